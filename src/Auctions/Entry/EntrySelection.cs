namespace Auctions.Entry;

/// <summary>The rule that picks one entry equilibrium where there are several. Each rule prefers a stable equilibrium to an unstable one.</summary>
public enum EntrySelection
{
    /// <summary>The stable equilibrium with the most expected entrants.</summary>
    MostEntry,

    /// <summary>The stable equilibrium with the fewest expected entrants.</summary>
    LeastEntry,

    /// <summary>The stable equilibrium nearest to the start, such as the equilibrium before a change of policy.</summary>
    NearestToStart,
}
