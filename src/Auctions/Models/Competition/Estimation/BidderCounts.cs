using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>
/// The number of bidders where there are no plan holders: exp(w'α + σ ε), rounded, with ε standard normal. The project's
/// level and spread are then modelled given that number, so this part of the likelihood stands alone.
/// </summary>
/// <param name="Searched">The constant, the coefficients of the orthonormal shifters, and σ.</param>
/// <param name="Fewest">The fewest bidders in the file. Smaller numbers count as this one.</param>
/// <param name="Most">The most.</param>
internal sealed record BidderCounts(Estimates Searched, int Fewest, int Most)
{
    private const double LeastSd = 0.02;

    // Forecasts allow for this many times the most bidders seen.
    private const double Headroom = 1.5;

    public static (BidderCounts Counts, double LogLikelihood, DiagnosticList Diagnostics) Of(
        Specification specification, Letting[] lettings, CancellationToken cancellation)
    {
        int[] counts = Array.ConvertAll(lettings, letting => letting.Bidders.Sum());
        var (fewest, most, map) = (counts.Min(), counts.Max(), new ParameterMap());
        map.Add(new Parameter(Name.Bidders + Data.Design.Constant, counts.Average(n => Math.Log(n)))
        {
            Scale = 0.1,
            Fixed = fewest == most,
        });
        map.Add(Name.Bidders, specification.Entry.Names,
            (parameter, _) => parameter with { Scale = 0.1, Fixed = fewest == most });
        map.Add(new Parameter(Name.BiddersLogSd, fewest == most ? LeastSd : 0.5)
        {
            Lower = LeastSd,
            Upper = 3,
            Fixed = fewest == most,
        });
        var fit = new MaximumLikelihood
        {
            Parameters = map.Parameters,
            Contributions = theta =>
            [
                .. counts.Select((n, a) => Math.Log(Math.Max(Chance(theta, lettings[a], n, fewest), 1e-300))),
            ],
        }.Estimate(null, cancellation);

        // These parameters bear on forecasts alone.
        return (new(fit.Estimates, fewest, most), fit.LogLikelihood, [.. fit.Diagnostics.Select(item =>
            Diagnostic.Note(DiagnosticCode.Approximation, $"In the model of the number of bidders: {item.Message}",
                item.Subjects))]);
    }

    /// <summary>The chance of each number from 0 up. That of 0 is extrapolated, and the others are given a bid.</summary>
    public double[] Chances(Letting letting)
    {
        double[] theta = [.. Searched.Values];
        return
        [
            .. Enumerable.Range(0, (int)(Headroom * Most) + 1)
                .Select(n => n == 0 || n >= Fewest ? Chance(theta, letting, n, Fewest) : 0),
        ];
    }

    /// <summary>The estimates in the user's columns.</summary>
    public Estimates Report(Shifters shifters) => Fewest == Most
        ? Searched.Subset(Searched.Names[0])
        : Searched.Delta(Searched.Names, theta =>
        {
            var (constant, slopes) = shifters.Restate(theta.AsSpan()[1..^1]);
            return [theta[0] + constant, .. slopes, theta[^1]];
        }).With(Searched[Name.BiddersLogSd]);

    private static double Chance(double[] theta, Letting letting, int count, int fewest)
    {
        double mean = theta[0] + new ParameterBlock(1, letting.Entry.Length).Times(theta, letting.Entry.AsSpan());
        double upper = (Math.Log(count + 0.5) - mean) / theta[^1];
        double lower = count <= fewest ? double.NegativeInfinity : (Math.Log(count - 0.5) - mean) / theta[^1];
        return lower > 0
            ? StandardNormal.Cdf(-lower) - StandardNormal.Cdf(-upper)
            : StandardNormal.Cdf(upper) - StandardNormal.Cdf(lower);
    }
}
