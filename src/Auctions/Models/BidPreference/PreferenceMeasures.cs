namespace Auctions.Models.BidPreference;

/// <summary>What a policy brings about, as expected for one project, or on average over many. Amounts are in the user's money.</summary>
public sealed record PreferenceMeasures<T>
{
    /// <summary>
    /// The payment to the winner, plus subsidies, less taxes. A project with no award is charged
    /// <see cref="BidPreferenceProject.NoAwardCost"/>, so that no policy looks cheap by keeping firms out.
    /// </summary>
    public required T ProcurementCost { get; init; }

    /// <summary>The payment to the winner, given that some firm enters.</summary>
    public required T PaymentGivenEntry { get; init; }

    /// <summary>Subsidies paid less taxes received.</summary>
    public required T NetSubsidy { get; init; }

    /// <summary>The share of each group's plan holders that enters.</summary>
    public required SmallAndLarge<T> EntryProbabilities { get; init; }

    /// <summary>The number of entrants.</summary>
    public required T Entrants { get; init; }

    /// <summary>The chance that no firm enters.</summary>
    public required T NoEntryProbability { get; init; }

    /// <summary>The chance that a firm of each group wins. The rest goes to the government, or to nobody.</summary>
    public required SmallAndLarge<T> WinShares { get; init; }

    /// <summary>Each group's total profit, with subsidies and after entry costs.</summary>
    public required SmallAndLarge<T> NetProfits { get; init; }

    /// <summary>The entry costs that all entrants bear.</summary>
    public required T EntryCosts { get; init; }

    /// <summary>The winner's cost of the work plus all entry costs. A project with no award is charged as in <see cref="ProcurementCost"/>.</summary>
    public required T SocialCost { get; init; }

    /// <summary>The share of awards at which another bidder had a lower cost than the winner.</summary>
    public required T InefficientShare { get; init; }

    /// <summary>The excess of the winner's cost over the lowest among the bidders.</summary>
    public required T InefficiencyCost { get; init; }

    /// <summary>The measures in the order above.</summary>
    internal T[] ToArray() =>
    [
        ProcurementCost, PaymentGivenEntry, NetSubsidy, .. EntryProbabilities.ToArray(), Entrants, NoEntryProbability, .. WinShares.ToArray(),
        .. NetProfits.ToArray(), EntryCosts, SocialCost, InefficientShare, InefficiencyCost,
    ];
}
