using System.Collections.Immutable;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>One cost quantile with its 95% bands. Without a bootstrap the bands are NaN.</summary>
/// <param name="Probability">The share of costs below it.</param>
/// <param name="Cost">The quantile.</param>
/// <param name="StandardError">The standard error of the undersmoothed estimate, on which the bands are centred.</param>
/// <param name="Lower">The lower end of the interval for this quantile alone.</param>
/// <param name="Upper">Its upper end.</param>
/// <param name="UniformLower">The lower edge of the band that holds all quantiles from 5% to 95% at once.</param>
/// <param name="UniformUpper">Its upper edge.</param>
public readonly record struct CostBand(double Probability, double Cost, double StandardError, double Lower, double Upper, double UniformLower,
    double UniformUpper);

/// <summary>One group's distribution of costs on the average project, pooled over the lineups in which it bid.</summary>
public sealed record RecoveredCosts
{
    internal const double FirstBanded = 0.05, LastBanded = 0.95;

    /// <summary>The probabilities of <see cref="Quantiles"/>: every 1% from 0 to 1, and closer in the tails.</summary>
    public static ImmutableArray<double> Ranks { get; } = [0, 0.001, 0.0025, 0.005, .. Enumerable.Range(1, 99).Select(i => i / 100.0), 0.995,
        0.9975, 0.999, 1];

    /// <summary>The group's name; empty where there are no groups.</summary>
    public required string Group { get; init; }

    /// <summary>The group's bid preference.</summary>
    public required double Preference { get; init; }

    /// <summary>The cost quantiles at <see cref="Ranks"/>. They never fall.</summary>
    public required ImmutableArray<double> Quantiles { get; init; }

    /// <summary>The quantiles of the group's homogenised bids at <see cref="Ranks"/>.</summary>
    public required ImmutableArray<double> BidQuantiles { get; init; }

    /// <summary>The quantiles from 5% to 95% with their bands. Beyond those, too few bids lie on one side for a band to hold.</summary>
    public required ImmutableArray<CostBand> Bands { get; init; }

    /// <summary>Each bootstrap replicate's quantiles, kept where there is one group, for the bands of counterfactuals.</summary>
    public required ImmutableArray<ImmutableArray<double>> Draws { get; init; }

    /// <summary>The cost below which a share <paramref name="probability"/> lies.</summary>
    public double Quantile(double probability) => Polyline.Through(Ranks.AsSpan(), Quantiles.AsSpan(), Require.Between(probability, 0, 1));

    /// <summary>The share of costs at or below <paramref name="cost"/>.</summary>
    public double Cdf(double cost) => Polyline.Through(Quantiles.AsSpan(), Ranks.AsSpan(), Require.NotNaN(cost));

    /// <summary>The uniform band read the other way: bounds on <see cref="Cdf"/> that hold at all costs at once.</summary>
    public (double Lower, double Upper) CdfBand(double cost)
    {
        Require.NotNaN(cost);
        return double.IsNaN(Bands[0].StandardError)
            ? (double.NaN, double.NaN)
            : (Bands.Where(band => band.UniformUpper <= cost).Select(band => band.Probability).DefaultIfEmpty(0).Max(),
                Bands.Where(band => band.UniformLower > cost).Select(band => band.Probability).DefaultIfEmpty(1).Min());
    }

    /// <summary>A smooth distribution through these quantiles, for solving auctions.</summary>
    public Distribution ToDistribution()
    {
        double[] ranks = [0, 0.005, 0.02, .. Enumerable.Range(1, 19).Select(i => i / 20.0), 0.98, 0.995, 1], values = [.. ranks.Select(Quantile)];

        // A fit saved in format 1 may hold negative costs.
        values = Array.ConvertAll(values, cost => Math.Max(cost, 0));

        // Equal costs are spread a little, as an equilibrium needs a density.
        double least = Math.Max(0.02 * (Quantile(0.95) - Quantile(0.05)), 1e-9 * Math.Abs(Quantile(0.5)));
        for (int i = 1; i < values.Length; i++)
            values[i] = Math.Max(values[i], values[i - 1] + least * (ranks[i] - ranks[i - 1]));
        return Distribution.Tabulated(values, ranks);
    }
}
