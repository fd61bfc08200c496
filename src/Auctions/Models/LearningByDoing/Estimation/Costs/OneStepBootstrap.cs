using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The one-step Bayesian bootstrap of the sufficient statistics, by cluster. In a replicate the maxima of the
/// likelihoods of bids and of turnover move by one Newton step and the statistics follow to first order, so that it
/// needs no pass over the bids. It holds sampling error alone.
/// </summary>
internal sealed class OneStepBootstrap
{
    private const double Step = 1e-5, MostLogChange = 10;

    // Half a standard deviation: at that distance the slope of a weighted mean gives the Bayesian bootstrap's variance,
    // even in a thin cell.
    private const double Displacement = 0.5;

    // Beyond this number, clusters are displaced together, with alternating signs, so that the cost stays linear in the data.
    private const int MostDisplaced = 2000;
    private readonly Exposure exposure;
    private readonly SufficientStatistics original;
    private readonly CompetitionElasticities competition;
    private readonly (int At, double Value)[][] clusterSums;

    // By cluster: the scores of bids, and those followed by the scores of turnover.
    private readonly double[][] bidScores, clusterScores;
    private readonly Matrix<double> inverseHessian, byScore;

    public OneStepBootstrap(
        BidSample sample, Exposure exposure, InvertedBids inverted,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.exposure, original) = (exposure, inverted.Sums);
        var (mixture, likelihood, point) = (inverted.Mixture, inverted.Mixture.Likelihood, inverted.Mixture.Point);
        var count = new StatisticsAccumulator(sample, exposure, likelihood, inverted.Turnover);
        likelihood.Evaluate(point, cancellation);
        clusterSums = count.ByCluster(inverted.Bids);
        bidScores = likelihood.Scores(sample.Units.ClusterOfRow, sample.Units.Clusters);
        clusterScores =
            [.. bidScores.Zip(inverted.Turnover.ClusterScores(bidScores.Length), (a, b) => (double[])[.. a, .. b])];
        competition = new(sample, likelihood, count, inverted.Bids, original);

        var bids = new StaticBid[inverted.Bids.Length];
        Vector<double> Gradient(double[] p)
        {
            likelihood.Evaluate(p, cancellation);
            return mixture.Gradient(p);
        }

        (inverseHessian, var ofBids, IsMaximum) = Linearise(point, Gradient, original, (moved, j) =>
        {
            progress?.Report(new($"derivatives with {Text.Count(mixture.Types, "type")}", j, point.Length));
            return count.Total(j < mixture.Specification.Entry
                ? MarkupInversion.Of(sample, likelihood, moved, inverted.TailCut, cancellation, bids) : inverted.Bids);
        });
        likelihood.Evaluate(point, cancellation);
        var turnover = inverted.Turnover;
        byScore = ofBids.Append(Linearise(
            turnover.Point, turnover.Gradient, count.OfTurnover(turnover.Point),
                (moved, _) => count.OfTurnover(moved)).ByScore);
    }

    /// <summary>Whether the likelihood of bids curves down in every direction at the estimate.</summary>
    public bool IsMaximum { get; }

    /// <summary>The sandwich covariance of the likelihood's parameters.</summary>
    public Matrix<double> Covariance() =>
        TallMatrix.Gram(TallMatrix.TimesTransposed(Matrix<double>.Build.DenseOfRowArrays(bidScores), inverseHessian));

    /// <summary>
    /// The covariance of some statistics over the replicates, without draws: the sum of the outer products of their slopes in
    /// the clusters' weights, which are independent and of variance 1 (the infinitesimal jackknife).
    /// </summary>
    public Matrix<double> Covariance(Func<SufficientStatistics, double[]> statistics, CancellationToken cancellation)
    {
        double[] centre = statistics(original);
        int groups = Math.Min(clusterScores.Length, MostDisplaced);
        double[][] slopes = Cores.Map(groups, source =>
        {
            double[] weights = [.. exposure.EqualWeights];
            for (int c = source; c < weights.Length; c += groups)
                weights[c] += c / groups % 2 == 0 ? Displacement : -Displacement;
            return statistics(Replicate(weights)).Zip(centre, (moved, at) => (moved - at) / Displacement).ToArray();
        }, cancellation);
        return TallMatrix.Gram(Matrix<double>.Build.DenseOfRowArrays(slopes));
    }

    /// <summary>
    /// One replicate. Exponential weights, unlike draws of clusters, leave no cell empty and let the number of firms vary, as it does
    /// between samples.
    /// </summary>
    public SufficientStatistics Reweighted(SeededRandom random) =>
        Replicate(Array.ConvertAll(clusterScores, _ => -Math.Log(random.NextUniform())));

    /// <summary>The inverse of a likelihood's curvature, and the statistics' slopes in its score.</summary>
    /// <param name="point">The maximum.</param>
    /// <param name="gradient">The likelihood's gradient.</param>
    /// <param name="centre">The statistics at the maximum.</param>
    /// <param name="sums">The statistics at the point of the last gradient, given the parameter that moved.</param>
    private static (Matrix<double> Inverse, Matrix<double> ByScore, bool IsMaximum) Linearise(
        double[] point, Func<double[], Vector<double>> gradient, SufficientStatistics centre,
        Func<double[], int, SufficientStatistics> sums)
    {
        var hessian = Matrix<double>.Build.Dense(point.Length, point.Length);
        var slopes = Matrix<double>.Build.Dense(centre.Values.Length, point.Length);
        for (int j = 0; j < point.Length; j++)
        {
            // Curvatures differ a millionfold, so the error of a forward difference can make a maximum look like a
            // saddle.
            double[] below = [.. point], above = [.. point];
            (below[j], above[j]) = (point[j] - Step, point[j] + Step);
            hessian.SetColumn(j, (gradient(below) - gradient(above)) / (2 * Step));
            slopes.SetColumn(j,
                [.. sums(above, j).Values.Zip(centre.Values, (after, before) => (after - before) / Step)]);
        }

        hessian = (hessian + hessian.Transpose()) / 2;
        var factor = Cholesky.Factor(point.Length, (i, j) => hessian[i, j]);
        var inverse =
            factor?.Inverse() ?? Probe.MadePositive(hessian, [.. Enumerable.Range(0, point.Length)]).Inverse();
        return (inverse, TallMatrix.TimesTransposed(slopes, inverse), factor is not null);
    }

    private SufficientStatistics Replicate(double[] weights)
    {
        var sums = new SufficientStatistics(original.States, original.Types, exposure.TimingAt(weights));
        double[] values = sums.Values, score = new double[byScore.ColumnCount];
        for (int c = 0; c < weights.Length; c++)
        {
            TallMatrix.AddTo(score, weights[c] - 1, clusterScores[c]);
            foreach (var (at, value) in clusterSums[c])
                values[at] += weights[c] * value;
        }

        competition.Apply(sums);

        // The first-order change is applied to the logs, so that a thin cell's sums stay positive and their ratios stay sane.
        double[] change = TallMatrix.Times(byScore, score);
        for (int j = 0; j < values.Length; j++)
        {
            values[j] *= original.Values[j] > 0
                ? Math.Exp(Math.Clamp(change[j] / original.Values[j], -MostLogChange, MostLogChange))
                : 0;
        }

        return sums;
    }
}
