using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Four directions in which the thresholds and the parameters change. Eight would be three times slower without AVX-512.</summary>
internal sealed class Directions
{
    public Lanes[] Thresholds = [], Locations = [];

    /// <summary>The change of ln σ, which is the same for all groups even where a preference scales their σ.</summary>
    public Lanes LogSd;

    public Lanes Correlation, Reserve;

    /// <summary>The share of the bidding conditions' residuals to remove: 1 in a Newton step, 0 in a derivative.</summary>
    public Lanes Residual;

    /// <summary>False where only thresholds move, as in a Newton step, which saves the parameters' terms.</summary>
    public bool MovesParameters { get; init; }

    public Directions Clear(int groups)
    {
        if (Thresholds.Length < groups)
            (Thresholds, Locations) = (new Lanes[groups], new Lanes[groups]);
        Array.Clear(Thresholds, 0, groups);
        Array.Clear(Locations, 0, groups);
        LogSd = Correlation = Reserve = Residual = Lanes.Zero;
        return this;
    }
}
