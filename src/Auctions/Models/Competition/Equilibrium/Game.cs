namespace Auctions.Models.Competition;

/// <summary>The rules of bidding. The reserve is a multiple of the estimate times the project factor.</summary>
internal readonly record struct BiddingRules(double Preference, double? Reserve, bool SecondPrice = false);

/// <summary>All that an equilibrium depends on, beside the parameters and the project's unseen factors.</summary>
/// <param name="Firms">The plan holders or, where entry is not modelled, the bidders.</param>
/// <param name="Rules">The rules.</param>
internal sealed record Game(Lineup Firms, BiddingRules Rules)
{
    /// <summary>What an entrant of group 0 and of group 1 is paid, in the reserve's units.</summary>
    public (double Baseline, double Small) Subsidy { get; init; }

    /// <summary>The game whose entry is kept; null if entry responds.</summary>
    public Game? Held { get; init; }

    public double SubsidyOf(int group) => group == 0 ? Subsidy.Baseline : Subsidy.Small;
}
