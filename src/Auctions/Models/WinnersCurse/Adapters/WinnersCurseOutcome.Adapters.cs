using System.ComponentModel;

namespace Auctions.Models.WinnersCurse;

public sealed partial record WinnersCurseOutcome
{
    /// <summary><see cref="SolverError"/>, under its name in release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double BidError => SolverError;
}
