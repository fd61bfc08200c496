using System.Text.Json.Serialization;
using Auctions.Reporting;
using MathNet.Numerics;

namespace Auctions.Estimation;

/// <summary>A test whose statistic is chi-squared under its hypothesis: Wald, likelihood ratio, or Hansen's J.</summary>
/// <param name="Name">What is tested.</param>
/// <param name="Statistic">The statistic; NaN where it cannot be computed.</param>
/// <param name="DegreesOfFreedom">The number of restrictions.</param>
public sealed record ChiSquaredTest(string Name, double Statistic, int DegreesOfFreedom) : Reportable
{
    /// <summary>
    /// Where the covariance rests on few clusters, its degrees of freedom ν; otherwise null. The statistic W on q
    /// restrictions is then Hotelling's: W (ν - q + 1) / (ν q) is F(q, ν - q + 1), and there is no p-value for more
    /// restrictions than ν.
    /// </summary>
    [Stored(Since = 2)]
    [JsonInclude]
    public double? CovarianceDegreesOfFreedom { get; internal init; }

    /// <summary>The chance of a larger statistic under the hypothesis; NaN where there is nothing to test.</summary>
    public double PValue =>
        DegreesOfFreedom < 1 || double.IsNaN(Statistic) || DegreesOfFreedom > CovarianceDegreesOfFreedom ? double.NaN
        : double.IsPositiveInfinity(Statistic) ? 0
        : CovarianceDegreesOfFreedom is { } freedom ? SpecialFunctions.BetaRegularized(
            (freedom - DegreesOfFreedom + 1) / 2, DegreesOfFreedom / 2.0, freedom / (freedom + Math.Max(Statistic, 0)))
        : SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, Math.Max(Statistic, 0) / 2);

    private string Label =>
        CovarianceDegreesOfFreedom is { } freedom ? Text.Of($"{Name} (Hotelling, {freedom:0.#} d.f.)") : Name;

    /// <summary>Several tests as one table.</summary>
    public static ReportTable Table(string title, params IEnumerable<ChiSquaredTest> tests) =>
        new(title, ["Test", "Chi-squared", "d.f.", "p-value"],
            Require.NotNull(tests).Select(
                test => new Cell[] { test.Label, Cell.Fixed(test.Statistic, 2), test.DegreesOfFreedom, Cell.Fixed(test.PValue, 4) }));

    /// <inheritdoc />
    public override Report ToReport() => Table("Test", this).ToReport();
}
