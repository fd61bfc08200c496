using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The one-step Bayesian bootstrap of the sufficient statistics, by cluster. In a replicate the likelihood's maximum moves
/// by one Newton step and the statistics follow to first order, so that it needs no pass over the bids.
/// </summary>
internal sealed class OneStepBootstrap
{
    private const double Step = 1e-5, MostLogChange = 10;

    // Fitted bids only approximate an equilibrium's, most of all at the bottom. To allow for that, the log of the tail cut has this standard
    // deviation between replicates, which moves profits by about as much as the approximation does in simulated markets.
    private const double CutLogSd = 0.5;

    // There the markups of one kind of firm are also off by about this share, whatever the cut, and differently for each kind.
    private const double MarkupLogSd = 0.04;

    // And a large firm's by this much more at each level of backlog. The cost of a win is the gap between two levels' profits, over several bids.
    private const double LevelLogSd = 0.025;

    // Half a standard deviation: at that distance the slope of a weighted mean gives the Bayesian bootstrap's variance,
    // even in a thin cell.
    private const double Displacement = 0.5;

    // Beyond this number, clusters are displaced together, with alternating signs, so that the cost stays linear in the data.
    private const int MostDisplaced = 2000;
    private readonly Exposure exposure;
    private readonly SufficientStatistics original;
    private readonly CompetitionElasticities competition;
    private readonly (int At, double Value)[][] clusterSums;
    private readonly double[][] clusterScores;
    private readonly double[] posteriors, byCut;
    private readonly Matrix<double> inverseHessian, byScore;

    public OneStepBootstrap(
        BidSample sample, Exposure exposure, InvertedBids inverted,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.exposure, original) = (exposure, inverted.Sums);
        var (mixture, likelihood, point) = (inverted.Mixture, inverted.Mixture.Likelihood, inverted.Mixture.Point);
        var count = new StatisticsAccumulator(sample, exposure, likelihood);
        likelihood.Evaluate(point, cancellation);
        (posteriors, clusterSums) = ([.. likelihood.Posteriors], count.ByCluster(inverted.Bids));
        clusterScores = likelihood.Scores(sample.Units.ClusterOfRow, sample.Units.Clusters);
        competition = new(sample, likelihood, count, inverted.Bids, original);

        var (gradient, bids) = (mixture.Gradient(point), new StaticBid[inverted.Bids.Length]);
        var hessian = Matrix<double>.Build.Dense(point.Length, point.Length);
        var slopes = Matrix<double>.Build.Dense(original.Values.Length, point.Length);
        for (int j = 0; j < point.Length; j++)
        {
            progress?.Report(new($"derivatives with {Text.Count(mixture.Types, "type")}", j, point.Length));
            double[] moved = [.. point];
            moved[j] += Step;
            likelihood.Evaluate(moved, cancellation);
            hessian.SetColumn(j, (gradient - mixture.Gradient(moved)) / Step);
            var sums = count.Total(j < mixture.Specification.Entry
                ? MarkupInversion.Of(sample, likelihood, moved, inverted.TailCut, cancellation, bids) : inverted.Bids);
            slopes.SetColumn(j, [.. sums.Values.Zip(original.Values, (after, before) => (after - before) / Step)]);
        }

        likelihood.Evaluate(point, cancellation);
        hessian = (hessian + hessian.Transpose()) / 2;
        var factor = Cholesky.Factor(point.Length, (i, j) => hessian[i, j]);
        IsMaximum = factor is not null;
        inverseHessian = factor?.Inverse() ?? Probe.MadePositive(hessian, [.. Enumerable.Range(0, point.Length)]).Inverse();
        byScore = TallMatrix.TimesTransposed(slopes, inverseHessian);
        double[] At(double steps) => InvertedBids.Of(
            sample, exposure, mixture, Math.Min(0.9, inverted.TailCut * Math.Exp(steps * CutLogSd)), cancellation).Sums.Values;
        byCut = [.. At(1).Zip(At(-1), (deeper, shallower) => (deeper - shallower) / 2)];
    }

    /// <summary>Whether the likelihood curves down in every direction at the estimate.</summary>
    public bool IsMaximum { get; }

    // The normal errors in a replicate: of the cut, of each kind's markups, and of those at each level of backlog.
    private int Allowances => 1 + FirmStates.Kinds.Count + original.States.Levels;

    /// <summary>The sandwich covariance of the likelihood's parameters.</summary>
    public Matrix<double> Covariance() =>
        TallMatrix.Gram(TallMatrix.TimesTransposed(Matrix<double>.Build.DenseOfRowArrays(clusterScores), inverseHessian));

    /// <summary>
    /// The covariance of some statistics over the replicates, without draws: the sum of the outer products of their slopes in
    /// each cluster's weight and each allowance, which are independent and of variance 1 (the infinitesimal jackknife).
    /// </summary>
    public Matrix<double> Covariance(Func<SufficientStatistics, double[]> statistics, CancellationToken cancellation)
    {
        double[] centre = statistics(original);
        int groups = Math.Min(clusterScores.Length, MostDisplaced);
        double[][] slopes = Cores.Map(groups + Allowances, source =>
        {
            double[] weights = [.. exposure.EqualWeights], errors = new double[Allowances];
            if (source >= groups)
                errors[source - groups] = Displacement;
            for (int c = source; c < weights.Length && source < groups; c += groups)
                weights[c] += c / groups % 2 == 0 ? Displacement : -Displacement;
            return statistics(Replicate(weights, errors)).Zip(centre, (moved, at) => (moved - at) / Displacement).ToArray();
        }, cancellation);
        return TallMatrix.Gram(Matrix<double>.Build.DenseOfRowArrays(slopes));
    }

    /// <summary>
    /// One replicate. Exponential weights, unlike draws of clusters, leave no cell empty and let the number of firms vary, as it does
    /// between samples.
    /// </summary>
    public SufficientStatistics Reweighted(SeededRandom random)
    {
        double cut = random.NextNormal();
        double[] weights = Array.ConvertAll(clusterScores, _ => -Math.Log(random.NextUniform()));
        return Replicate(weights, [cut, .. Enumerable.Range(1, Allowances - 1).Select(_ => random.NextNormal())]);
    }

    private SufficientStatistics Replicate(double[] weights, double[] errors)
    {
        var sums = new SufficientStatistics(original.States, original.Types, exposure.TimingAt(weights));
        double[] values = sums.Values, score = new double[byScore.ColumnCount];
        for (int c = 0; c < weights.Length; c++)
        {
            TallMatrix.AddTo(score, weights[c] - 1, clusterScores[c]);
            foreach (var (at, value) in clusterSums[c])
                values[at] += weights[c] * value;
        }

        exposure.Exits.Count(sums, posteriors, weights);
        competition.Apply(sums);

        // The first-order change is applied to the logs, so that a thin cell's sums stay positive and their ratios stay sane.
        double[] change = TallMatrix.Times(byScore, score);
        for (int j = 0; j < values.Length; j++)
        {
            values[j] *= original.Values[j] > 0
                ? Math.Exp(Math.Clamp((change[j] + errors[0] * byCut[j]) / original.Values[j], -MostLogChange, MostLogChange))
                : 0;
        }

        for (int state = 0; state < sums.States.Count; state++)
        {
            var kind = sums.States.Kind(state);
            double ofLevel = kind == FirmKind.OldLarge ? errors[1 + FirmStates.Kinds.Count + sums.States.Level(state)] : 0;
            ScaleMarkups(sums, state, Math.Exp(MarkupLogSd * errors[1 + (int)kind] + LevelLogSd * ofLevel));
        }

        return sums;
    }

    private static void ScaleMarkups(SufficientStatistics sums, int state, double factor)
    {
        sums.Scale(state, Sum.Net, factor);
        sums.Scale(state, Sum.Gross, factor);
        sums.Scale(state, Sum.WinningMarkups, factor);
        foreach (int cell in sums.States.CellsOf(state))
        {
            for (int k = 0; k < sums.Types; k++)
            {
                // The mean cost moves, and its variance stays.
                double before = sums[k, cell, Sum.Cost], after = before - (factor - 1) * sums[k, cell, Sum.Markup];
                sums[k, cell, Sum.CostSquared] += (after * after - before * before) / Math.Max(sums[k, cell, Sum.Bids], 1e-9);
                sums[k, cell, Sum.Cost] = after;
            }
        }
    }
}
