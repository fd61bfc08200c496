using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Auctions.Models.WinnersCurse.MomentParameters;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// Statistics that are 0 if the model holds, and that the estimator does not target. Each is null where the data do not
/// give it.
/// </summary>
internal sealed class Departures
{
    // A mean of fewer skewed terms is too far from normal to test.
    private const int FewestTerms = 20;

    private readonly AuctionSample sample;
    private readonly ModelledAuctions model;
    private readonly SignalModel signals;

    public Departures(AuctionSample sample, MomentConditions conditions, GmmFit fit)
    {
        double[] theta = [.. fit.Estimates.Values];
        (this.sample, model, signals) = (sample, conditions.At(theta), Signals(theta));
        PlanHolders = PlanHolderSlope();
        EntryVariance = ExcessEntryVariance();
        var spreads = new BidSpreads(sample, model, signals);
        if (spreads.Count >= FewestTerms)
            (LowGap, SpreadTrend, Tails) = (spreads.LowGap(), spreads.Trend(), spreads.Tails());
        NoiseVariance = BeyondBound(conditions, fit, Noise, "noise variance without its bound");
        PrivateVariance = BeyondBound(conditions, fit, Private, "private variance without its bound");
    }

    /// <summary>
    /// The elasticity of bids to potential bidders, given z and the entrants. If costly projects deter entry, a project
    /// on which more potential bidders gave the same entrants is costlier. This is Hausman's test of the number of
    /// entrants, with potential bidders as the instrument.
    /// </summary>
    public Estimate? PlanHolders { get; }

    /// <summary>The share by which the variance of the number of entrants exceeds that of independent entry.</summary>
    public Estimate? EntryVariance { get; }

    /// <summary>
    /// The share by which the log gap between the two lowest bids exceeds the model's. The winner's profit rests on
    /// that end of the bids, while the moments weigh both ends.
    /// </summary>
    public Estimate? LowGap { get; }

    /// <summary>
    /// The slope on 1 / n of an auction's spread of bids over the model's. Firms shade their bids by the rivals that
    /// they expect, so this tests that they expect n, the government among them.
    /// </summary>
    public Estimate? SpreadTrend { get; }

    /// <summary>
    /// The share by which the variance of log bids within auctions, over their squared mean difference, exceeds the
    /// model's. Slips raise it, and so do projects that differ in the spread of costs.
    /// </summary>
    public Estimate? Tails { get; }

    /// <summary>Where σe is at 0, the σe² that the moments ask for.</summary>
    public Estimate? NoiseVariance { get; }

    /// <summary>Where σa is at 0, the σa² that the moments ask for.</summary>
    public Estimate? PrivateVariance { get; }

    public IEnumerable<Estimate> All =>
        new[] { PlanHolders, EntryVariance, LowGap, SpreadTrend, Tails, NoiseVariance, PrivateVariance }
            .OfType<Estimate>();

    // One Gauss-Newton step, in which no other parameter may leave a bound.
    private static Estimate? BeyondBound(MomentConditions conditions, GmmFit fit, int variance, string name)
    {
        var items = fit.Estimates.Items;
        if (items[variance] is not { Value: < ZeroSd * ZeroSd, StandardError: > 0 } held)
            return null;
        double[] theta = [.. fit.Estimates.Values], gaps = conditions.Gaps(theta);
        bool Moves(int k) => k == variance
            || (items[k].StandardError > 0 && theta[k] > items[k].Minimum && theta[k] < items[k].Maximum);
        double[] steps = [.. items.Select((item, k) => Moves(k) ? 1e-3 * item.StandardError : 0)];
        var slopes = Differences.Jacobian(conditions.Gaps, theta, gaps, steps,
            [.. items.Select(item => item.Minimum)], [.. items.Select(item => item.Maximum)]);
        var root = Matrix<double>.Build.DenseOfRows(fit.WeightRoot.Select(row => row.AsEnumerable()));
        double[] back = new Orthogonalization(root * slopes, 1e-9, Enumerable.Range(0, theta.Length).Where(Moves))
            .Regress(TallMatrix.Times(root, gaps));
        return new(name, held.Value - back[variance], held.StandardError);
    }

    // An auction's mean log bid has a variance in proportion to σv² + s² / k, whose inverse is its weight.
    private Estimate? PlanHolderSlope()
    {
        const string name = "elasticity of bids to potential bidders, given entrants";
        var (data, z) = (sample.Data, sample.CostDesign);
        int[] used = [.. Enumerable.Range(0, sample.Count).Where(a => !data.Auctions[a].Bids.IsEmpty)];
        int[] entrants = [.. used.Select(a => sample.Entrants[a])];
        if (used.Length - entrants.Distinct().Count() - z.ColumnCount < FewestTerms || signals.SignalSd == 0)
            return null;
        var slope = new LinearRegression
        {
            Clusters = used,
            FixedEffects = [entrants],
            Weights = [.. used.Select(a => 1
                / (Math.Pow(signals.CommonCostSd, 2) + Math.Pow(signals.OwnSd, 2) / data.Auctions[a].Bids.Length))],
            OmitCollinear = true,
        }.Estimate(
            [.. used.Select(a => sample.LogBids[data.BidRange(a)].Average())],
            Matrix<double>.Build.Dense(used.Length, z.ColumnCount + 1,
                (i, j) => j < z.ColumnCount ? z[used[i], j] : Math.Log(sample.Potential[used[i]])),
            [.. z.Names, name]).Estimates[name];
        return slope.StandardError > 0 ? slope : null;
    }

    // The score of a shock to an auction's log odds of entry. It is the second orthogonal polynomial of the number of
    // entrants, so that error in the fitted mean does not move it.
    private Estimate? ExcessEntryVariance()
    {
        double excess = 0, noise = 0, expected = 0;
        for (int a = 0; a < sample.Count; a++)
        {
            double[] chances = model.EntrantChances(a);
            double mean = model.ExpectedEntrants(a), variance = model.EntrantVariance(a);
            if (!(variance > 1e-9))
                continue;
            double lean = chances.Select((chance, n) => chance * Math.Pow(n - mean, 3)).Sum() / variance;
            double Score(int n) => (n - mean) * (n - mean - lean) - variance;
            excess += Score(sample.Entrants[a]);
            noise += chances.Select((chance, n) => chance * Score(n) * Score(n)).Sum();
            expected += variance;
        }

        // An auction with two possible counts has a score of 0, apart from rounding.
        return noise > 1e-6 * expected
            ? new("excess variance of entrants", excess / expected, Math.Sqrt(noise) / expected)
            : null;
    }
}
