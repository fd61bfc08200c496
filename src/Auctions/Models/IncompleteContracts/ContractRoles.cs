namespace Auctions.Models.IncompleteContracts;

/// <summary>The roles that the model of incomplete contracts adds to <see cref="Data.Roles"/>.</summary>
public static class ContractRoles
{
    /// <summary>X*, the final design, valued at the prices of the engineer's estimate.</summary>
    public const string FinalSize = "final-size";

    /// <summary>Y, all that was paid beyond the winning bid. Exactly 0 marks a contract that was not changed.</summary>
    public const string Transfer = "transfer";

    /// <summary>1 for a fringe firm, otherwise 0.</summary>
    public const string Fringe = "fringe";

    /// <summary>The firm's backlog over its capacity.</summary>
    public const string Utilization = "utilization";

    /// <summary>The firm's distance from the site.</summary>
    public const string Distance = "distance";

    /// <summary>1 for major construction, 0 for minor work.</summary>
    public const string Job = "job";

    /// <summary>All of the above.</summary>
    public static IReadOnlyList<string> All { get; } = [FinalSize, Transfer, Fringe, Utilization, Distance, Job];
}
