using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Reporting;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The result of a <see cref="HomogeneousContractsModel"/>.</summary>
public sealed record HomogeneousContractsFit : ModelFit
{
    [JsonConstructor]
    internal HomogeneousContractsFit()
    {
    }

    /// <summary>The options used.</summary>
    public required HomogeneousContractsModel Model { get; init; }

    /// <summary>The least estimate in the data, at which the surplus is set to 0.</summary>
    public required double SmallestSize { get; init; }

    /// <summary>The greatest estimate in the data.</summary>
    public required double LargestSize { get; init; }

    /// <summary>The least and the greatest x* - x among the changed contracts.</summary>
    public required ImmutableArray<double> ChangeRange { get; init; }

    /// <summary>The surplus, in rising powers of the size scaled to run from -1 to 1.</summary>
    public required ImmutableArray<double> SurplusCoefficients { get; init; }

    /// <summary>The cost of a change, in rising powers of x* - x, or as x times powers of x* / x - 1 under constant returns.</summary>
    public required ImmutableArray<double> CostCoefficients { get; init; }

    /// <summary>The bargaining power and the hold-up, typed. The others are null.</summary>
    [JsonIgnore]
    public IncompleteContractsParameters Parameters => new(Estimates);

    [Stored(Since = 2)]
    [JsonInclude]
    internal SeriesCosts? Costs { get; init; }

    /// <inheritdoc />
    protected override string Title => "Incomplete contracts, by constructive identification";

    /// <summary>π(x), within the range of sizes.</summary>
    public double Surplus(double size) =>
        Polynomial.Evaluate(
            SeriesEstimator.Scaled(Require.Between(size, SmallestSize, LargestSize), SmallestSize, LargestSize),
            [.. SurplusCoefficients]);

    /// <summary>a(x, x*). It is identified only for changes that are sometimes made.</summary>
    public double ChangeCost(double size, double newDesign) =>
        Contract.Dot(
            SeriesEstimator.CostTerms(Model, Require.Between(size, SmallestSize, LargestSize), Require.Finite(newDesign)),
            [.. CostCoefficients], 0);

    /// <summary>
    /// The cost of the initial specification below which this share of contractors' costs lie, at a size (Lemma 3).
    /// Shares run from 0.01 to 0.99. Where the data list only winning bids, they are those that winners reach.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// The fit has no distribution of costs; a diagnostic says why.
    /// </exception>
    public double CostQuantile(double size, double share) => Costs is null
        ? throw new InvalidOperationException("This fit has no distribution of costs: that needs competing bids, "
            + "and a fit saved in format 1 does not hold it.")
        : Costs.Quantile(
            SeriesEstimator.Scaled(Require.Between(size, SmallestSize, LargestSize), SmallestSize, LargestSize),
            Require.Between(share, Costs.Shares[0], Costs.Shares[^1]));

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details()
    {
        double middle = (SmallestSize + LargestSize) / 2;
        yield return new Plot(
            "Surplus", "Specification", "Surplus", PlotSeries.Of("Estimate", x => Surplus(Math.Min(x, LargestSize)), SmallestSize, LargestSize));
        yield return new Plot("Cost of a change to a contract of middle size", "Change in size", "Extra cost",
            PlotSeries.Of("Estimate", change => ChangeCost(middle, middle + change), ChangeRange[0], ChangeRange[1]));
        if (Costs is not null)
        {
            yield return new Plot("Costs of a contract of middle size", "Cost", "Share of contractors",
                new PlotSeries("Estimate", Costs.Shares.Select(share => CostQuantile(middle, share)), Costs.Shares));
        }
    }
}
