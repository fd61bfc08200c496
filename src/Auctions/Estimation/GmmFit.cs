using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Auctions.Estimation;

/// <summary>The result of <see cref="Gmm"/>.</summary>
public sealed record GmmFit : EstimatorFit
{
    /// <summary>m' W m at the estimates, where W is scaled for the mean moments, so that the efficient criterion is J.</summary>
    public required double Criterion { get; init; }

    /// <summary>Hansen's test that all the moments hold. A parameter on a bound uses up no degree of freedom.</summary>
    public required ChiSquaredTest JTest { get; init; }

    /// <summary>
    /// For each of <see cref="Gmm.Blocks"/>, the fall in J when its moments are left out and the parameters move to suit the
    /// rest: Eichenbaum, Hansen and Singleton's C statistic. It is empty where there is no J test.
    /// </summary>
    [Stored(Since = 2)]
    public ImmutableArray<ChiSquaredTest> BlockTests { get; init; } = [];

    /// <summary>The mean moments at the estimates, with the covariance that they would have at known parameters.</summary>
    public required Estimates Moments { get; init; }

    /// <summary>The rows of A, where the last step's weight is A'A.</summary>
    [JsonInclude]
    internal ImmutableArray<ImmutableArray<double>> WeightRoot { get; init; } = [];

    /// <summary>Each parameter's variance over the one that the criterion's curvature implies: 1 under an efficient weight.</summary>
    public required ImmutableArray<double> DesignEffects { get; init; }

    /// <summary>The number of weights used.</summary>
    public int Steps { get; init; }

    private protected override string Summary() =>
        JTest.DegreesOfFreedom == 0
            ? "Exactly identified."
            : Text.Of($"J = {JTest.Statistic:F2} on {JTest.DegreesOfFreedom} d.f., p = {JTest.PValue:F4}.")
                + (JTest.PValue < 0.05 && !BlockTests.IsEmpty ? " " + MomentBlocks.Blame(JTest, BlockTests) : "");
}
