using MathNet.Numerics;
using Wrapped = MathNet.Numerics.Distributions;

namespace Auctions.Distributions;

/// <summary>
/// MathNet's distributions. Its functions lose the tails, so of the families known here only the parameters are read.
/// </summary>
internal static class MathNetFamilies
{
    private const double Infinity = double.PositiveInfinity;

    public static Distribution Of(Wrapped.IContinuousDistribution source) => source switch
    {
        Wrapped.Gamma d => new GammaDistribution(d.Shape, d.Rate),
        Wrapped.Erlang d => new GammaDistribution(d.Shape, d.Rate),
        Wrapped.ChiSquared d => new GammaDistribution(d.DegreesOfFreedom / 2, 0.5),
        Wrapped.Chi d => new Formula(d, 0, x => Chi(d.DegreesOfFreedom, x)),
        Wrapped.InverseGamma d => new Formula(d, 0, x => InverseGamma(d.Shape, d.Scale, x)),
        Wrapped.Beta d => Distribution.Beta(d.A, d.B),
        Wrapped.BetaScaled d => Distribution.Beta(d.A, d.B, d.Location, d.Location + d.Scale),
        Wrapped.FisherSnedecor d => new Formula(d, 0, x => Fisher(d.DegreesOfFreedom1, d.DegreesOfFreedom2, x)),
        Wrapped.StudentT { DegreesOfFreedom: Infinity } d => Distribution.Normal(d.Location, d.Scale),
        Wrapped.StudentT d => new Formula(d, -Infinity, x => Student(d.DegreesOfFreedom, (x - d.Location) / d.Scale, d.Scale)),
        Wrapped.Cauchy d => new Formula(d, -Infinity, x => Student(1, (x - d.Location) / d.Scale, d.Scale)),
        Wrapped.Normal d => Distribution.Normal(d.Mean, d.StdDev),
        Wrapped.LogNormal d => Distribution.LogNormal(d.Mu, d.Sigma),
        Wrapped.Weibull d => Distribution.Weibull(d.Shape, d.Scale),
        Wrapped.Exponential d => Distribution.Weibull(1, 1 / d.Rate),
        Wrapped.Rayleigh d => Distribution.Weibull(2, d.Scale * Math.Sqrt(2)),
        Wrapped.Pareto d => new Formula(d, d.Scale, x => Pareto(d.Shape, d.Scale, x)),

        // Several of the plain densities overflow on the way.
        _ => new DelegateDistribution(
            x => Math.Exp(source.DensityLn(x)), source.CumulativeDistribution, null, source.Minimum, source.Maximum, [])
        {
            DoubtsLowerTail = true,
        },
    };

    private static (double, double, double) Chi(double degrees, double x)
    {
        var (below, above, kernel) = IncompleteFunctions.Gamma(degrees / 2, x * x / 2);
        return (below, above, 2 * kernel / x);
    }

    private static (double, double, double) InverseGamma(double shape, double scale, double x)
    {
        var (below, above, kernel) = IncompleteFunctions.Gamma(shape, scale / x);
        return (above, below, kernel / x);
    }

    private static (double, double, double) Fisher(double first, double second, double x)
    {
        double odds = first * x / second;
        var (below, above, kernel) = IncompleteFunctions.Beta(first / 2, second / 2, 1 / (1 + 1 / odds), 1 / (1 + odds));
        return (below, above, kernel / x);
    }

    // t² is F(1, ν). The floor keeps the density defined at the centre, and moves nothing.
    private static (double, double, double) Student(double degrees, double t, double scale)
    {
        double size = Math.Max(Math.Abs(t), 1e-100), odds = size * size / degrees;
        var (_, outside, kernel) = IncompleteFunctions.Beta(0.5, degrees / 2, 1 / (1 + 1 / odds), 1 / (1 + odds));
        double tail = outside / 2, density = kernel / (size * scale);
        return t < 0 ? (tail, 1 - tail, density) : (1 - tail, tail, density);
    }

    private static (double, double, double) Pareto(double shape, double scale, double x)
    {
        double logSurvival = -shape * Numerics.Elementary.Log1p((x - scale) / scale), survival = Math.Exp(logSurvival);
        return (-Numerics.Elementary.Expm1(logSurvival), survival, shape / x * survival);
    }

    // A family with no upper end, by F, 1 - F and f.
    private sealed class Formula(
        Wrapped.IContinuousDistribution source, double from, Func<double, (double, double, double)> at)
        : JointlyEvaluated(from, Infinity)
    {
        public override string ToString() => source.GetType().Name;

        protected override (double, double, double) Inside(double x) =>
            x != 0 || Lower != 0 ? at(x) : (0, 1, source.Density(0) is >= 0 and var density ? density : 0);
    }

    private sealed class GammaDistribution(double shape, double rate) : JointlyEvaluated(0, Infinity)
    {
        private readonly double shape = Require.Positive(shape), rate = Require.Positive(rate);

        public override double Mean => shape / rate;

        public override string ToString() => Text.Of($"gamma(shape {shape:G6}, rate {rate:G6})");

        protected override (double, double, double) Inside(double x)
        {
            if (x == 0)
                return (0, 1, rate * Math.Pow(0, shape - 1));
            var (below, above, kernel) = IncompleteFunctions.Gamma(shape, rate * x);
            return (below, above, kernel / x);
        }

        // Near 0, F = x^a / Γ(a + 1) to every digit, and at a small shape the quantile may be below any double.
        protected override double InvertTail(double probability, bool upper)
        {
            double logCdf = upper ? Numerics.Elementary.Log1p(-probability) : Math.Log(probability);
            double x = Math.Exp((logCdf + SpecialFunctions.GammaLn(shape + 1)) / shape);
            return x < 1e-16 ? x / rate : base.InvertTail(probability, upper);
        }
    }
}
