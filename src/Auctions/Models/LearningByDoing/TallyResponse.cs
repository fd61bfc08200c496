using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The tally of a fitted mixture, and what it would be if the clusters had other weights. In a bootstrap replicate the likelihood's maximum moves
/// by one Newton step and the tally follows to first order, so that a replicate costs microseconds; the steps after the tally are solved in full.
/// </summary>
internal sealed class TallyResponse
{
    private const double Step = 1e-5, MostLogChange = 10;

    // Fitted bids only approximate an equilibrium's, most of all at the bottom. To allow for that, the log of the tail cut has this standard
    // deviation between replicates, which moves profits by about as much as the approximation does in simulated markets.
    private const double CutLogSd = 0.5;

    // There the markups of one kind of firm are also off by about this share, whatever the cut, and differently for each kind.
    private const double MarkupLogSd = 0.04;
    private readonly BidSample sample;
    private readonly Exposure exposure;
    private readonly TypeMixture mixture;
    private double[][] clusterTallies = [], clusterScores = [];
    private double[] byCut = [];
    private Matrix<double>? inverseHessian, byScore;

    public TallyResponse(BidSample sample, Exposure exposure, TypeMixture mixture, double tailCut, CancellationToken cancellation)
    {
        (this.sample, this.exposure, this.mixture) = (sample, exposure, mixture);
        Bids = Invert(mixture.Point, tailCut, cancellation);
        Tally = Total(Bids);
    }

    public StaticBid[] Bids { get; }

    public Tally Tally { get; }

    /// <summary>Whether the likelihood curves down in every direction at the estimate.</summary>
    public bool IsMaximum { get; private set; }

    public Tally WithTailCut(double tailCut, CancellationToken cancellation) => Total(Invert(mixture.Point, tailCut, cancellation));

    /// <summary>Takes the derivatives that <see cref="Reweighted"/> needs.</summary>
    public void Differentiate(double tailCut, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var (likelihood, point) = (mixture.Likelihood, mixture.Point);
        likelihood.Evaluate(point, cancellation);
        clusterScores = likelihood.Scores(sample.Units.ClusterOfRow, sample.Units.Clusters);
        Tally[] clusters = [.. clusterScores.Select(_ => new Tally(sample.States, mixture.Types))];
        Count(Bids, cluster => clusters[cluster]);
        clusterTallies = [.. clusters.Select(cluster => cluster.Values)];

        var gradient = mixture.Gradient(point);
        var (hessian, slopes) = (Matrix<double>.Build.Dense(point.Length, point.Length),
            Matrix<double>.Build.Dense(Tally.Values.Length, point.Length));
        for (int j = 0; j < point.Length; j++)
        {
            progress?.Report(new($"derivatives with {Text.Count(mixture.Types, "type")}", j, point.Length));
            double[] moved = [.. point];
            moved[j] += Step;
            likelihood.Evaluate(moved, cancellation);
            hessian.SetColumn(j, (gradient - mixture.Gradient(moved)) / Step);
            var tally = Total(j < mixture.Specification.Entry ? Invert(moved, tailCut, cancellation) : Bids);
            slopes.SetColumn(j, [.. tally.Values.Zip(Tally.Values, (after, before) => (after - before) / Step)]);
        }

        likelihood.Evaluate(point, cancellation);
        hessian = (hessian + hessian.Transpose()) / 2;
        var factor = Cholesky.Factor(point.Length, (i, j) => hessian[i, j]);
        IsMaximum = factor is not null;
        inverseHessian = factor?.Inverse() ?? Probe.MadePositive(hessian, [.. Enumerable.Range(0, point.Length)]).Inverse();
        byScore = slopes * inverseHessian;
        double[] At(double steps) => WithTailCut(Math.Min(0.9, tailCut * Math.Exp(steps * CutLogSd)), cancellation).Values;
        byCut = [.. At(1).Zip(At(-1), (deeper, shallower) => (deeper - shallower) / 2)];
    }

    /// <summary>The sandwich covariance of the likelihood's parameters.</summary>
    public Matrix<double> Covariance() => TallMatrix.Gram(Matrix<double>.Build.DenseOfRowArrays(clusterScores) * inverseHessian!);

    /// <summary>
    /// One replicate. Exponential weights, unlike draws of clusters, leave no cell empty and let the number of firms vary, as it does
    /// between samples.
    /// </summary>
    public Tally Reweighted(SeededRandom random)
    {
        double cut = random.NextNormal();
        double[] score = new double[mixture.Point.Length], values = [.. Tally.Values];
        for (int c = 0; c < clusterScores.Length; c++)
        {
            double weight = -Math.Log(random.NextUniform());
            TallMatrix.AddTo(score, weight - 1, clusterScores[c]);
            TallMatrix.AddTo(values, weight - 1, clusterTallies[c]);
        }

        // The first-order change is applied to the logs, so that a thin cell's sums stay positive and their ratios stay sane.
        var change = byScore! * Vector<double>.Build.Dense(score);
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = Tally.Values[j] > 0 ? Math.Max(values[j], 0)
                * Math.Exp(Math.Clamp((change[j] + cut * byCut[j]) / Tally.Values[j], -MostLogChange, MostLogChange)) : 0;
        }

        var tally = new Tally(sample.States, mixture.Types, values);
        double[] factors = [.. FirmStates.Kinds.Select(_ => Math.Exp(MarkupLogSd * random.NextNormal()))];
        for (int state = 0; state < sample.States.Count; state++)
            ScaleMarkups(tally, state, factors[(int)sample.States.Kind(state)]);
        return tally;
    }

    private static void ScaleMarkups(Tally tally, int state, double factor)
    {
        foreach (int cell in tally.CellsOf(state))
        {
            for (int k = 0; k < tally.Types; k++)
            {
                // The mean cost moves, and its variance stays.
                double before = tally[k, cell, Sum.Cost], after = before - (factor - 1) * tally[k, cell, Sum.Markup];
                tally[k, cell, Sum.CostSquared] += (after * after - before * before) / Math.Max(tally[k, cell, Sum.Bids], 1e-9);
                tally[k, cell, Sum.Cost] = after;
                tally[k, cell, Sum.Net] *= factor;
                tally[k, cell, Sum.Gross] *= factor;
            }
        }
    }

    private StaticBid[] Invert(double[] p, double tailCut, CancellationToken cancellation) =>
        StaticCosts.Of(sample, mixture.Likelihood, p, tailCut, cancellation);

    private Tally Total(StaticBid[] bids)
    {
        var total = new Tally(sample.States, mixture.Types);
        Count(bids, _ => total);
        return total;
    }

    private void Count(StaticBid[] bids, Func<int, Tally> ofCluster)
    {
        var (likelihood, types) = (mixture.Likelihood, mixture.Types);
        foreach (var (unit, cluster, cell, sum, amount) in exposure.Entries)
        {
            for (int k = 0; k < types; k++)
                ofCluster(cluster)[k, cell, sum] += likelihood.Posteriors[unit * types + k] * amount;
        }

        for (int i = 0; i < bids.Length; i++)
        {
            // A lone bidder counts with no profit. A contested bid that is not usable says nothing, and does not count.
            int unit = sample.Units.OfRow[i], cell = exposure.CellOfRow[i], bidders = sample.Entrants(sample.AuctionOf[i]);
            bool entered = i < sample.Starts[sample.AuctionOf[i]] + bidders, read = !double.IsNaN(sample.Y[i]);
            if (unit < 0 || (entered && bidders > 1 && !read))
                continue;
            var tally = ofCluster(sample.Units.ClusterOfRow[i]);
            double profit = bids[i].Win * bids[i].Markup, cost = bids[i].Bid - bids[i].Markup;
            for (int k = 0; k < types; k++)
            {
                double weight = likelihood.Posteriors[unit * types + k], index = likelihood.Entry.Indices[i * types + k];
                if (weight < 1e-14)
                    continue;
                tally[k, cell, Sum.Rows] += weight;
                double informative = weight * likelihood.Entry.Stays[i * types + k];
                tally[k, cell, Sum.EntryIndex] += entered ? informative * index : 0;
                if (!read)
                    continue;

                // With exponential entry costs a plan holder nets gain × (1 - p / μ), and it is seen to bid with probability p = 1 - exp(-μ).
                tally[k, cell, Sum.Net] += weight * profit * (mixture.Specification.HasEntry ? 1 / (1 - likelihood.Entry.Stays[i * types + k]) - 1 / index : 1);
                tally[k, cell, Sum.Gross] += informative * profit;
                tally[k, cell, Sum.Bids] += weight;
                tally[k, cell, Sum.Cost] += weight * cost;
                tally[k, cell, Sum.CostSquared] += weight * cost * cost;
                tally[k, cell, Sum.Markup] += weight * bids[i].Markup;
                tally[k, cell, Sum.Tie] += weight * bids[i].Tie;
                tally[k, cell, Sum.TiedWins] += weight * bids[i].Win * bids[i].Tie;
            }
        }
    }
}
