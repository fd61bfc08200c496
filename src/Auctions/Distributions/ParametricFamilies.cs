using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Distributions;

internal sealed class UniformDistribution(double from, double to) : JointlyEvaluated(from, to)
{
    private readonly double width = to - from;

    public override double Mean => Lower + width / 2;

    public override string ToString() => Text.Of($"uniform on [{Lower:G6}, {Upper:G6}]");

    protected override (double, double, double) Inside(double x) => ((x - Lower) / width, (Upper - x) / width, 1 / width);

    protected override double InvertTail(double probability, bool upper) => upper ? Upper - probability * width : Lower + probability * width;
}

internal sealed class BetaDistribution(double a, double b, double from, double to) : JointlyEvaluated(from, to)
{
    // MathNet's functions lose about a + b roundings.
    private const double LargeShapes = 1e3;
    private readonly double width = to - from;
    private readonly double logBeta = SpecialFunctions.BetaLn(a, b);

    public override double Mean => Lower + width * a / (a + b);

    public override string ToString() => Text.Of($"beta({a:G6}, {b:G6}) on [{Lower:G6}, {Upper:G6}]");

    protected override (double, double, double) Inside(double x)
    {
        double left = (x - Lower) / width, right = (Upper - x) / width;
        if (a + b > LargeShapes && left > 0 && right > 0)
        {
            var (below, above, kernel) = IncompleteFunctions.Beta(a, b, left, right);
            return (below, above, kernel / (left * right * width));
        }

        double density = Math.Exp((a == 1 ? 0 : (a - 1) * Math.Log(left)) + (b == 1 ? 0 : (b - 1) * Math.Log(right)) - logBeta) / width;
        bool low = left < (a + 1) / (a + b + 2);
        double tail = low ? SpecialFunctions.BetaRegularized(a, b, left) : SpecialFunctions.BetaRegularized(b, a, right);
        return low ? (tail, 1 - tail, density) : (1 - tail, tail, density);
    }
}

internal sealed class NormalDistribution(double mean, double sd) : JointlyEvaluated(double.NegativeInfinity, double.PositiveInfinity)
{
    public override double Mean => mean;

    public override string ToString() => Text.Of($"normal({mean:G6}, {sd:G6})");

    /// <summary>The three functions of a variable whose normal score is z, where dx/dz is <paramref name="spread"/>.</summary>
    internal static (double, double, double) AtScore(double z, double spread)
    {
        var (density, tail) = StandardNormal.DensityAndCdf(-Math.Abs(z));
        return z < 0 ? (tail, 1 - tail, density / spread) : (1 - tail, tail, density / spread);
    }

    protected override (double, double, double) Inside(double x) => AtScore((x - mean) / sd, sd);

    protected override double InvertTail(double probability, bool upper) => mean + (upper ? -sd : sd) * StandardNormal.Quantile(probability);
}

internal sealed class LogNormalDistribution(double mu, double sigma) : JointlyEvaluated(0, double.PositiveInfinity)
{
    public override double Mean => Math.Exp(mu + sigma * sigma / 2);

    public override string ToString() => Text.Of($"lognormal({mu:G6}, {sigma:G6})");

    protected override (double, double, double) Inside(double x) =>
        sigma * x == 0 ? (0, 1, 0) : NormalDistribution.AtScore((Math.Log(x) - mu) / sigma, sigma * x);

    protected override double InvertTail(double probability, bool upper) =>
        Math.Exp(mu + (upper ? -sigma : sigma) * StandardNormal.Quantile(probability));
}

internal sealed class WeibullDistribution(double shape, double scale) : JointlyEvaluated(0, double.PositiveInfinity)
{
    public override double Mean => scale * SpecialFunctions.Gamma(1 + 1 / shape);

    public override string ToString() => Text.Of($"Weibull(shape {shape:G6}, scale {scale:G6})");

    protected override (double, double, double) Inside(double x)
    {
        if (x == 0)
            return (0, 1, shape * Math.Pow(0, shape - 1) / scale);
        double power = Math.Pow(x / scale, shape), survival = Math.Exp(-power);
        return (power > 0.5 ? 1 - survival : -Elementary.Expm1(-power), survival, survival == 0 ? 0 : shape * power / x * survival);
    }

    protected override double InvertTail(double probability, bool upper) =>
        scale * Math.Pow(upper ? -Math.Log(probability) : -Elementary.Log1p(-probability), 1 / shape);
}

/// <summary>A normal cut so far above its mean that the probability left would underflow: ratios of tails come from hazards.</summary>
internal sealed class NormalTailDistribution(double mean, double sd, double from) : JointlyEvaluated(from, double.PositiveInfinity)
{
    private readonly double cut = (from - mean) / sd, hazardAtCut = StandardNormal.Hazard((from - mean) / sd);

    public override string ToString() => Text.Of($"normal({mean:G6}, {sd:G6}) above {Lower:G6}");

    protected override (double, double, double) Inside(double x)
    {
        double past = (x - Lower) / sd, hazard = StandardNormal.Hazard(cut + past);
        double logSurvival = Math.Log(hazardAtCut / hazard) - past * (cut + past / 2), survival = Math.Exp(logSurvival);
        return (-Elementary.Expm1(logSurvival), survival, survival * hazard / sd);
    }
}
