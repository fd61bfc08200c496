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

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details()
    {
        double middle = (SmallestSize + LargestSize) / 2;
        yield return new Plot(
            "Surplus", "Specification", "Surplus", PlotSeries.Of("Estimate", x => Surplus(Math.Min(x, LargestSize)), SmallestSize, LargestSize));
        yield return new Plot("Cost of a change to a contract of middle size", "Change in size", "Extra cost",
            PlotSeries.Of("Estimate", change => ChangeCost(middle, middle + change), ChangeRange[0], ChangeRange[1]));
    }
}
