namespace Auctions.Models.BidPreference;

/// <summary>Positions in the vector of a project's expectations. These add up over projects, and the measures are their sums and ratios.</summary>
internal static class Totals
{
    // Money first. NetProfit, Potential, Entrants and Wins are each followed by the large firms' value.
    public const int Payment = 0, Fallback = 1, Subsidy = 2, NetProfit = 3, EntryCosts = 5, WorkCost = 6, InefficiencyCost = 7;
    public const int Potential = 8, Entrants = 10, Wins = 12, AnyEntry = 14, Awards = 15, InefficientAwards = 16, Count = 17;

    public static readonly string[] Labels =
    [
        "Government's cost", "Payment, given entry", "Subsidies less taxes", "Small firms' entry rate", "Large firms' entry rate", "Entrants",
            "Chance of no entry",
        "Small firms' win share", "Large firms' win share", "Small firms' net profit", "Large firms' net profit", "Entry costs", "Social cost",
        "Share of inefficient awards", "Cost of inefficient awards",
    ];

    public static bool IsMoney(int position) => position % Count < Potential;

    /// <summary>Whether the measure at this position in <see cref="Labels"/> is a probability.</summary>
    public static bool IsShare(int measure) => measure is 3 or 4 or 6 or 7 or 8 or 13;

    public static double ProcurementCost(ReadOnlySpan<double> t) => t[Payment] + t[Fallback] + t[Subsidy];

    /// <summary>The measures, in the order of <see cref="Labels"/>.</summary>
    public static double[] Measures(ReadOnlySpan<double> t) =>
    [
        ProcurementCost(t), t[Payment] / t[AnyEntry], t[Subsidy], Rate(t[Entrants], t[Potential]), Rate(t[Entrants + 1], t[Potential + 1]),
        t[Entrants] + t[Entrants + 1], Math.Max(0, 1 - t[AnyEntry]), t[Wins], t[Wins + 1], t[NetProfit], t[NetProfit + 1], t[EntryCosts],
        t[WorkCost] + t[EntryCosts], Rate(t[InefficientAwards], t[Awards]), t[InefficiencyCost],
    ];

    public static PreferenceMeasures<T> Named<T>(ReadOnlySpan<T> m) => new()
    {
        ProcurementCost = m[0],
        PaymentGivenEntry = m[1],
        NetSubsidy = m[2],
        EntryProbabilities = new(m[3], m[4]),
        Entrants = m[5],
        NoEntryProbability = m[6],
        WinShares = new(m[7], m[8]),
        NetProfits = new(m[9], m[10]),
        EntryCosts = m[11],
        SocialCost = m[12],
        InefficientShare = m[13],
        InefficiencyCost = m[14],
    };

    private static double Rate(double count, double among) => among > 0 ? count / among : 0;
}
