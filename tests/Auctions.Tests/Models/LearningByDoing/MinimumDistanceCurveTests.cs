using Auctions.Estimation;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Models.LearningByDoing;

public class MinimumDistanceCurveTests
{
    private static readonly int[] Wins = [0, 1, 2, 3, 4];

    // The covariance is that of Noise.
    private static readonly MinimumDistanceCurve Curve =
        new(Wins, Matrix<double>.Build.Dense(5, 5, (i, j) => i == j ? 9e-4 : Math.Abs(i - j) == 1 ? -4e-4 : 0));

    [Fact]
    public void An_exact_curve_is_recovered()
    {
        var (premium, rate, distance) = Curve.Fit([.. Wins.Select(s => 0.2 * Math.Exp(-0.7 * s))]);

        premium.Should().BeApproximately(0.2, 1e-6);
        rate.Should().BeApproximately(0.7, 1e-5);
        distance.Should().BeApproximately(0, 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.04)]
    public void Intervals_hold_where_the_rate_is_weakly_identified(double premium)
    {
        var random = new SeededRandom(2);
        var covered = Enumerable.Range(0, 120).Select(_ =>
        {
            double[][] draws = [.. Enumerable.Range(0, 199).Select(_ => Noise(random))];
            double[] premia = [.. Noise(random).Select((error, s) => premium * Math.Exp(-0.5 * s) + error)];
            var best = Curve.Fit(premia);
            var (a1, a2, _) =
                Curve.Intervals(premia, draws, new Estimate("a1", best.Premium, 0.02), new Estimate("a2", best.Rate, 1));
            return (a1.Covers(premium), a2.Covers(0.5));
        }).ToList();

        covered.Count(pair => pair.Item1).Should().BeInRange(107, 119);
        covered.Count(pair => pair.Item2).Should().BeInRange(107, 119);
    }

    // As in the model, an error in one state's value moves the premia on both sides of it.
    private static double[] Noise(SeededRandom random)
    {
        double[] values = [.. Enumerable.Range(0, 6).Select(_ => 0.02 * random.NextNormal())];
        return [.. Wins.Select(s => values[s + 1] - values[s] + 0.01 * random.NextNormal())];
    }
}
