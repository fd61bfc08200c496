using System.ComponentModel;

namespace Auctions.Models.BidPreference;

public sealed partial record PreferenceOutcome
{
    /// <summary><see cref="SolverError"/>, under its name in release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double MaxRegret => SolverError;
}
