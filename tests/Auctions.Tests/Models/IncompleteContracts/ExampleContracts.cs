using Auctions.Distributions;
using Auctions.Models.IncompleteContracts;

namespace Auctions.Tests.Models.IncompleteContracts;

/// <summary>Projects that the tests and the Monte Carlo studies share.</summary>
internal static class ExampleContracts
{
    /// <summary>The project of the manual: a fifth of its contracts are left unchanged, so the net gain has kinks.</summary>
    public static readonly IncompleteContractsProject Kinked = new()
    {
        Surplus = x => x + x * x / 2,
        ChangeCost = (x, z) => z - x + (z - x) * (z - x),
        Costs = x => Distribution.Uniform(0, 0.2).Shift(x + 0.68 * x * x),
        Signal = Distribution.Uniform(1, 5),
        NewDesign = signal => Distribution.Normal(signal, 0.45 * signal),
        SmallestSpecification = 0,
        LargestSpecification = 5,
    };
}
