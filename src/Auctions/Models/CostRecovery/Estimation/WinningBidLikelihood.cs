using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.CostRecovery;

/// <summary>The likelihood of winning bids in θ = (a, τ, ln mean cost, slopes): see <see cref="WinningBidDensity"/>.</summary>
/// <param name="logBids">The log of each auction's winning bid.</param>
/// <param name="bidders">Its number of bidders.</param>
/// <param name="shifters">Its cost shifters, a constant first.</param>
internal sealed class WinningBidLikelihood(double[] logBids, int[] bidders, Matrix<double> shifters)
{
    public const double LeastA = 0.001, MostA = 5, LeastTau = 0.001, MostTau = 3;
    private const int Block = 128;
    private static readonly double[] PrivateShares = [0.5, 0.1, 0.9];
    private (double[] Theta, double[] Logs, Matrix<double> Scores)? last;

    public double[] Contributions(double[] theta) => [.. Evaluate(theta).Logs];

    public Matrix<double> Scores(double[] theta) => Evaluate(theta).Scores.Clone();

    /// <summary>Each auction's r, and the density that covers them.</summary>
    public (double[] Residuals, WinningBidDensity Density) At(double[] theta)
    {
        var index = shifters * Vector<double>.Build.DenseOfArray(theta[2..]);
        double[] residuals = [.. logBids.Select((y, i) => y - index[i])];
        return (residuals, new(theta[0], theta[1], residuals.Max() + theta[0] * Math.Log(bidders.Max() - 1)));
    }

    /// <summary>
    /// Starts from a regression on the shifters, which give bidders' own costs a small, a middling and a large part of its residual
    /// variance.
    /// </summary>
    public IEnumerable<double[]> Starts(LinearFit regression) => PrivateShares.Select(share =>
    {
        // y(s) has a standard deviation near a / 2.
        double a = Math.Clamp(2 * regression.ResidualSd * Math.Sqrt(share), 2 * LeastA, MostA / 2);
        double[] theta = [a, Math.Clamp(regression.ResidualSd * Math.Sqrt(1 - share), 2 * LeastTau, MostTau / 2), .. regression.Estimates.Values];
        theta[2] += theta[1] * theta[1] / 2 - bidders.Average(n => Math.Log(WeibullBids.MeanWinning(n, a)));
        return theta;
    });

    // The search asks for the value and then the scores at the same point.
    private (double[] Theta, double[] Logs, Matrix<double> Scores) Evaluate(double[] theta)
    {
        if (last is { } known && known.Theta.AsSpan().SequenceEqual(theta))
            return known;
        var (residuals, density) = At(theta);
        var logs = new double[logBids.Length];
        var scores = Matrix<double>.Build.Dense(logs.Length, theta.Length);
        Cores.ForInRuns(logs.Length, Block, i =>
        {
            var (log, inR, inA, inTau) = density.At(residuals[i], bidders[i]);
            logs[i] = log - logBids[i];
            scores.At(i, 0, inA);
            scores.At(i, 1, inTau);
            for (int k = 2; k < theta.Length; k++)
                scores.At(i, k, -inR * shifters.At(i, k - 2));
        });
        last = ([.. theta], logs, scores);
        return last.Value;
    }
}
