using System.ComponentModel;

namespace Auctions.Models.SelectiveEntry;

public sealed partial record SelectiveEntryOutcome
{
    /// <summary><see cref="SolverError"/>, under its name in release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double MeshError => SolverError;
}
