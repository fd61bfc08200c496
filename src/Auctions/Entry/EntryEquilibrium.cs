using System.Collections.Immutable;

namespace Auctions.Entry;

/// <summary>Entry probabilities p that are a best response to themselves: p = R(p).</summary>
/// <param name="Probabilities">The chance that a potential bidder enters, for each group or firm.</param>
/// <param name="Residual">The largest |R(p) - p|.</param>
/// <param name="LargestEigenvalue">The largest real part among the eigenvalues of dR/dp. With one group it is the slope of R.</param>
public sealed record EntryEquilibrium(ImmutableArray<double> Probabilities, double Residual, double LargestEigenvalue)
{
    /// <summary>Whether gradual adjustment, dp/dt = R(p) - p, returns here after a small shock to any group's probability.</summary>
    public bool IsStable => LargestEigenvalue < 1;

    /// <summary>Whether some group never enters or always does.</summary>
    public bool IsCorner => Probabilities.Any(p => p is 0 or 1);
}
