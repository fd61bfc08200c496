using static Auctions.Models.MeasureUnit;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The measures that this model adds to those of <see cref="Measure"/>. <see cref="PreferenceMeasures{T}"/> defines
/// them.
/// </summary>
public static class BidPreferenceMeasure
{
    internal static readonly Measure AnyEntry = new("anyEntry", "Chance of an entrant", Probability);
    internal static readonly Measure InefficientAwards =
        new("inefficientAward", "Chance of an inefficient award", Probability);
    internal static readonly SmallAndLarge<Measure> PlanHolders = ByGroup("PlanHolders", "plan holders", Count);
    internal static readonly SmallAndLarge<Measure> Entrants = ByGroup("Entrants", "entrants", Count);
    internal static readonly SmallAndLarge<Measure> Revenue = ByGroup("Revenue", "revenue", Money);

    /// <summary>The share of each group's plan holders that enters.</summary>
    public static SmallAndLarge<Measure> EntryRate { get; } =
        ByGroup("EntryRate", "entry rate", Probability, (values, k) => Rate(values[Entrants[k]], values[PlanHolders[k]]));

    /// <summary>The chance that a firm of each group wins.</summary>
    public static SmallAndLarge<Measure> WinShare { get; } = ByGroup("WinShare", "win share", Probability);

    /// <summary>Each group's share of the money paid to winning firms. Large projects weigh more in it.</summary>
    public static SmallAndLarge<Measure> DollarShare { get; } = ByGroup("DollarShare", "share of dollars", Probability,
        (values, k) => Rate(values[Revenue[k]], values[Revenue.Small] + values[Revenue.Large]));

    /// <summary>Each group's total profit, with subsidies and after entry costs.</summary>
    public static SmallAndLarge<Measure> NetProfit { get; } = ByGroup("NetProfit", "net profit", Money);

    /// <summary>The share of awards at which another bidder had a lower cost than the winner.</summary>
    public static Measure InefficientShare { get; } = new("inefficientShare", "Share of inefficient awards", Probability,
        values => Rate(values[InefficientAwards], 1 - values[Measure.NoAward]));

    /// <summary>The excess of the winner's cost over the lowest among the bidders.</summary>
    public static Measure InefficiencyCost { get; } = new("inefficiencyCost", "Cost of inefficient awards", Money);

    internal static Measure NoEntry { get; } =
        new("noEntryProbability", "Chance of no entry", Probability, values => Math.Max(0, 1 - values[AnyEntry]));

    internal static Measure PaymentGivenEntry { get; } =
        new("paymentGivenEntry", "Payment, given entry", Money, values => values[Measure.Payment] / values[AnyEntry]);

    /// <summary>Those that follow from the others.</summary>
    internal static Measure[] Derived { get; } =
        [.. EntryRate.ToArray(), .. DollarShare.ToArray(), InefficientShare, NoEntry, PaymentGivenEntry];

    /// <summary>The typed form, from any value of each measure.</summary>
    internal static PreferenceMeasures<T> Each<T>(Func<Measure, T> value) => new()
    {
        ProcurementCost = value(Measure.ProcurementCost),
        PaymentGivenEntry = value(PaymentGivenEntry),
        NetSubsidy = value(Measure.Transfers),
        EntryProbabilities = Groups.Each(k => value(EntryRate[k])),
        Entrants = value(Measure.Entrants),
        NoEntryProbability = value(NoEntry),
        WinShares = Groups.Each(k => value(WinShare[k])),
        NetProfits = Groups.Each(k => value(NetProfit[k])),
        EntryCosts = value(Measure.EntryCosts),
        SocialCost = value(Measure.SocialCost),
        InefficientShare = value(InefficientShare),
        InefficiencyCost = value(InefficiencyCost),
    };

    private static SmallAndLarge<Measure> ByGroup(
        string name, string label, MeasureUnit unit, Func<MeasureValues, int, double>? formula = null) => Groups.Each(k =>
            new Measure(
            Groups.Names[k] + name, $"{(k == 0 ? "Small" : "Large")} firms' {label}", unit,
            formula is null ? null : values => formula(values, k)));

    private static double Rate(double count, double among) => among > 0 ? count / among : 0;
}
