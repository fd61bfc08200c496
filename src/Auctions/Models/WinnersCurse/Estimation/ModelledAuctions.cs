using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.WinnersCurse;

/// <summary>The sample's auctions as the model has them at one θ, in homogenised units: their expected terms, or one simulation of them.</summary>
internal sealed class ModelledAuctions
{
    private const int AllDraws = 30_000, FewestDraws = 100;
    private readonly AuctionSample sample;
    private readonly AuctionStatistics statistics;
    private readonly double commonShare, ownShare;
    private readonly (double First, double Second, double Third, double Pair)[] moments;

    public ModelledAuctions(AuctionSample sample, AuctionStatistics statistics, double[] theta)
    {
        (this.sample, this.statistics) = (sample, statistics);
        var signals = MomentParameters.Signals(theta);
        (commonShare, ownShare) = signals.SignalSd is > 0 and var sd ? (signals.CommonCostSd / sd, signals.OwnSd / sd) : (0, 0);
        Unit = Math.Exp(signals.LogCostMean);
        Functions = SignalBids.Solve(signals, 1, sample.Potential.Max());
        moments = [.. Functions.Take(sample.Model.Simulations is null ? sample.Entrants.Max() : Functions.Length)
            .Select(bids => (Unit * bids.Mean, Unit * Unit * bids.Moment(2), Unit * Unit * Unit * bids.Moment(3), Unit * Unit * bids.PairMoment()))];

        // An entry cost is exp(index) times one lognormal that all auctions share, so the index divides the profits instead.
        Profits = [.. Functions.Select(bids => bids.Profit)];
        var entryCosts = Distribution.LogNormal(0, theta[^1]);
        double[] shifts = sample.OrthogonalEntry.Times(theta.AsSpan(MomentParameters.EntrySlopes..^1));
        Probabilities = new double[sample.Count];
        Cores.ForInRuns(sample.Count, run: 128, a =>
        {
            double scale = Math.Exp(Math.Clamp(-theta[MomentParameters.EntryLevel] - shifts[a], -300, 300));
            Probabilities[a] = SymmetricEntry.Probability(Profits.AsSpan(0, sample.Potential[a]), entryCosts, scale: scale);
        });
    }

    /// <summary>exp(μ), by which the functions' values are multiplied.</summary>
    public double Unit { get; }

    /// <summary>The bid functions of 1, 2, ... entrants.</summary>
    public SignalBids[] Functions { get; }

    /// <summary>An entrant's profit among 1, 2, ... entrants.</summary>
    public double[] Profits { get; }

    /// <summary>Each auction's entry probability.</summary>
    public double[] Probabilities { get; }

    /// <summary>The chances of 0 to N entrants, conditioned as the data are.</summary>
    public double[] EntrantChances(int auction)
    {
        var chances = new double[sample.Potential[auction] + 1];
        Binomial.Fill(Math.Max(Probabilities[auction], 1e-100), chances);
        if (!sample.ConditionedOnEntry)
            return chances;
        chances[0] = 0;
        double some = chances.Sum();
        foreach (ref double chance in chances.AsSpan())
            chance /= some;
        return chances;
    }

    /// <summary>The expected number of entrants, conditioned as the data are: N p, or N p / (1 - (1 - p)^N).</summary>
    public double ExpectedEntrants(int auction)
    {
        double p = Math.Max(Probabilities[auction], 1e-100), count = sample.Potential[auction];
        return sample.ConditionedOnEntry ? count * p / -Elementary.Expm1(count * Elementary.Log1p(-p)) : count * p;
    }

    /// <summary>The variance of that number.</summary>
    public double EntrantVariance(int auction)
    {
        double mean = ExpectedEntrants(auction);
        return EntrantChances(auction).Select((chance, n) => chance * (n - mean) * (n - mean)).Sum();
    }

    /// <summary>
    /// Adds an auction's expected terms. Those of bids are given its actual entrants, which the model makes independent of signals. That is
    /// more precise than integrating them out, and holds even if entry is modelled badly.
    /// </summary>
    public void AddExpected(int auction, Span<double> terms)
    {
        statistics.AddEntry(terms, auction, ExpectedEntrants(auction));
        if (sample.Data.Auctions[auction] is { Bids.Length: > 0 and var k, Entrants: var n })
            AddExpectedBids(terms, n, k, 1);
    }

    /// <summary>Adds what <see cref="AddSimulated"/> gives on average: the terms with the number of entrants integrated out.</summary>
    public void AddIntegrated(int auction, Span<double> terms)
    {
        statistics.AddEntry(terms, auction, ExpectedEntrants(auction));
        double[] chances = EntrantChances(auction);
        for (int n = 1; n < chances.Length; n++)
            AddExpectedBids(terms, n, n, chances[n]);
    }

    /// <summary>Adds the terms of one simulation of entry and bids. The draws come in an order that keeps them common across θ.</summary>
    public void AddSimulated(int auction, SeededRandom random, Span<double> terms)
    {
        double[] chances = EntrantChances(auction);
        int n = random.NextWeighted(chances);
        AddSimulatedBids(terms, n, chances.AsSpan(..n), random);
        statistics.AddEntry(terms, auction, n);
    }

    /// <summary>
    /// Rows whose products add up to the covariance of the sums of terms about <see cref="AddExpected"/>'s. Entry's are exact. Those of bids are
    /// simulated once for all auctions with the same numbers of entrants and bids, so that the order of the data does not matter.
    /// </summary>
    public Matrix<double> Deviations()
    {
        var rows = statistics.Rows((a, terms) => statistics.AddEntry(terms, a, Math.Sqrt(EntrantVariance(a))))
            .ToRowArrays().ToList();
        foreach (var ((n, k), count) in sample.Data.Auctions.Where(auction => !auction.Bids.IsEmpty).CountBy(a => (a.Entrants, a.Bids.Length)))
        {
            var (random, bids) = (new SeededRandom(n, k), new double[k]);
            int draws = Math.Max(FewestDraws, (int)((long)AllDraws * count / sample.Count));
            for (int draw = 0; draw < draws; draw++)
            {
                var terms = new double[statistics.Width];
                AddSimulatedBids(terms, n, bids, random);
                AddExpectedBids(terms, n, k, -1);
                foreach (ref double term in terms.AsSpan())
                    term *= Math.Sqrt((double)count / draws);
                rows.Add(terms);
            }
        }

        return Matrix<double>.Build.DenseOfRowArrays(rows);
    }

    private void AddSimulatedBids(Span<double> terms, int entrants, Span<double> bids, SeededRandom random)
    {
        double common = commonShare * random.NextNormal();
        foreach (ref double bid in bids)
            bid = Unit * Functions[entrants - 1].At(common + ownShare * random.NextNormal());
        AuctionStatistics.AddBids(terms, entrants, bids);
    }

    private void AddExpectedBids(Span<double> terms, int entrants, int bids, double chance)
    {
        var (first, second, third, pair) = moments[entrants - 1];
        double count = chance * bids;
        AuctionStatistics.AddBids(terms, entrants, bids > 1, count, count * first, count * second, count * third, count * pair);
    }
}
