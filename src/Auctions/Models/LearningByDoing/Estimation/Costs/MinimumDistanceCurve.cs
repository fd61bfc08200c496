using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Efficient minimum distance for the learning curve (step 3 of the paper's section 5): a1 exp(-a2 s) is fitted to new
/// firms' cost premia, weighted by the inverse of their covariance. An error in one state's value moves the
/// premia on either side of it in opposite directions, so this is far more precise than diagonal weights.
/// </summary>
internal sealed class MinimumDistanceCurve
{
    public const double SlowestRate = 0.02, FastestRate = 4;
    private const int GridPoints = 60;
    private readonly int[] wins;
    private readonly Matrix<double> whiten;
    private readonly double[] rates, lengths;
    private readonly Vector<double>[] directions;

    /// <summary>Sets the weights from the covariance of the premia, which are at these levels of experience.</summary>
    public MinimumDistanceCurve(int[] wins, Matrix<double> covariance)
    {
        this.wins = wins;
        var factor = Cholesky.Factor(wins.Length, (i, j) => covariance[i, j] * (i == j ? 1 + 1e-9 : 1))
            ?? throw new SolverException("The cost premia of new firms do not vary between bootstrap replicates, "
                + "so the learning curve cannot be weighted.");
        whiten = factor.Upper().Transpose().Inverse();
        rates = MathNet.Numerics.Generate.LogSpaced(GridPoints, Math.Log10(SlowestRate), Math.Log10(FastestRate));
        (lengths, directions) = ([.. rates.Select(rate => Shape(rate).L2Norm())], [.. rates.Select(rate => Shape(rate).Normalize(2))]);
    }

    /// <summary>The best a1 and a2, and the distance left.</summary>
    public (double Premium, double Rate, double Distance) Fit(double[] premia)
    {
        var y = Whitened(premia);
        double[] along = Project(y);
        int best = Enumerable.Range(0, GridPoints).MaxBy(g => Math.Abs(along[g]));
        double Explained(double rate) => Math.Pow(Shape(rate).Normalize(2) * y, 2);
        var (at, least) = Minimize.Scalar(rate => -Explained(rate),
            rates[Math.Max(best - 1, 0)], rates[Math.Min(best + 1, GridPoints - 1)], 3, 1e-5);
        var shape = Shape(at);
        return (shape * y / (shape * shape), Math.Clamp(at, SlowestRate, FastestRate), y * y + least);
    }

    /// <summary>
    /// The values that a test of the rise in the distance does not reject. With little learning a2 is barely identified and that rise is not
    /// chi-squared, so each value's critical value is simulated from the premia's replicates, as in Hansen's (1999)
    /// grid bootstrap.
    /// </summary>
    public (Estimate Premium, Estimate Rate, double NoLearning) Intervals(
        double[] premia, double[][] draws, Estimate premium, Estimate rate)
    {
        double[] observed = Project(Whitened(premia));
        double[][] overlaps = [.. directions.Select(Project)];
        double[] means = [.. premia.Select((_, i) => draws.Select(draw => draw[i]).Mean())];
        double[][] noise = [.. draws.Select(draw => Project(Whitened(draw) - Whitened(means)))];
        double PValue(double a1, int g, Func<double[], double> rise)
        {
            double seen = rise(observed);
            var drawn = new double[GridPoints];
            return (1.0 + noise.Count(error =>
            {
                for (int j = 0; j < GridPoints; j++)
                    drawn[j] = a1 * lengths[g] * overlaps[g][j] + error[j];
                return rise(drawn) >= seen;
            })) / (noise.Length + 1);
        }

        double OfPremium(double a1) =>
            PValue(a1, Restricted(observed, a1).At, along => Best(along) - Restricted(along, a1).Explained);
        double OfRate(int g) => PValue(observed[g] / lengths[g], g, along => Best(along) - along[g] * along[g]);
        double End(int sign)
        {
            // The set need not be connected, so the search comes in from far outside.
            double step = sign * premium.StandardError / 4, outer = premium.Value + 32 * step;
            while (Math.Abs(outer - premium.Value) > Math.Abs(step) && OfPremium(outer - step) < 0.05)
                outer -= step;
            double inner = outer - step;
            for (int halving = 0; halving < 3; halving++)
                (inner, outer) = OfPremium((inner + outer) / 2) < 0.05 ? (inner, (inner + outer) / 2) : ((inner + outer) / 2, outer);
            return outer;
        }

        int[] kept = [.. Enumerable.Range(0, GridPoints).Where(g => OfRate(g) >= 0.05)];
        double Edge(int g, int sign) => Math.Sqrt(rates[g] * rates[Math.Clamp(g + sign, 0, GridPoints - 1)]);
        var (low, high) = kept.Length == 0 ? (rate.Value, rate.Value)
            : (Math.Min(rate.Value, Edge(kept[0], -1)), Math.Max(rate.Value, Edge(kept[^1], 1)));
        return (premium.WithInterval(End(-1), End(1), IntervalKind.Profile),
            rate.WithInterval(low, high, IntervalKind.Profile), OfPremium(0));
    }

    /// <summary>The fit with its <see cref="Intervals"/>, and standard errors from fitting each replicate.</summary>
    public (Estimate Premium, Estimate Rate, double NoLearning) Summarise(double[] premia, double[][] draws)
    {
        var (best, fits) = (Fit(premia), Array.ConvertAll(draws, Fit));
        var (premium, rate, noLearning) = Intervals(premia, draws,
            new(ParameterNames.InitialPremium, best.Premium, fits.Select(fit => fit.Premium).StandardDeviation()),
            new(ParameterNames.LearningRate, best.Rate, fits.Select(fit => fit.Rate).StandardDeviation()));
        return (premium.CutTo(ParameterNames.Range(premium.Name)), rate.CutTo(ParameterNames.Range(rate.Name)),
            noLearning);
    }

    private static double Best(double[] along) => Math.Pow(ArrayStatistics.MaximumAbsolute(along), 2);

    // The most of the squared length that a curve with this a1 explains, and the rate at which it does.
    private (double Explained, int At) Restricted(double[] along, double a1)
    {
        var best = (Explained: double.NegativeInfinity, At: 0);
        for (int g = 0; g < GridPoints; g++)
        {
            double explained = a1 * lengths[g] * (2 * along[g] - a1 * lengths[g]);
            best = explained > best.Explained ? (explained, g) : best;
        }

        return best;
    }

    private Vector<double> Whitened(double[] premia) => whiten * Vector<double>.Build.Dense(premia);

    private Vector<double> Shape(double rate) => Whitened([.. wins.Select(s => Math.Exp(-rate * s))]);

    private double[] Project(Vector<double> y) => [.. directions.Select(direction => direction * y)];
}
