namespace Auctions.Models;

/// <summary>The unit of a <see cref="Measure"/>.</summary>
public enum MeasureUnit
{
    /// <summary>The money of the bids, for one project.</summary>
    Money,

    /// <summary>A chance, from 0 to 1.</summary>
    Probability,

    /// <summary>One amount over another: 0.1 is 10%.</summary>
    Share,

    /// <summary>A number of firms, bids or wins.</summary>
    Count,
}

/// <summary>
/// A named quantity that a project brings about, in expectation. Every outcome offers those defined here, and a model may
/// define more. In a sale, sums that flow to the seller are negative, so that a lower cost is always better.
/// </summary>
public sealed class Measure
{
    /// <summary>Defines a measure.</summary>
    /// <param name="name">Its key in JSON, in camel case.</param>
    /// <param name="label">Its heading in a table.</param>
    /// <param name="unit">Its unit.</param>
    /// <param name="formula">
    /// Where it follows from other measures, how. Over several projects the formula is applied to their means, so that a ratio
    /// is one of totals. Without one, an outcome gives its amount, and amounts are averaged.
    /// </param>
    public Measure(string name, string label, MeasureUnit unit, Func<MeasureValues, double>? formula = null) =>
        (Name, Label, Unit, Formula, KeepsSign) =
            (Require.NotNull(name), Require.NotNull(label), unit, formula,
                unit is MeasureUnit.Count or MeasureUnit.Probability);

    /// <summary>The buyer's whole cost: <see cref="Payment"/> + <see cref="Transfers"/> + P(no award) × its cost.</summary>
    public static Measure ProcurementCost { get; } =
        new("procurementCost", "Procurement cost", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>The winning bid, given an award.</summary>
    public static Measure WinningBid { get; } = new("winningBid", "Winning bid", MeasureUnit.Money,
        values => values.PerAward(Math.Abs(values[Payment!])))
    {
        KeepsSign = true,
    };

    /// <summary>
    /// The winner's profit before entry costs, over its bid: 1 − <see cref="WinnerCost"/> / <see cref="Payment"/>.
    /// </summary>
    public static Measure WinnersMargin { get; } = new("winnersMargin", "Winners' margin", MeasureUnit.Share,
        values => values.PerAward(values[Payment!] - values[WinnerCost!]) / values[WinningBid]);

    /// <summary>The number of firms that enter.</summary>
    public static Measure Entrants { get; } = new("entrants", "Entrants", MeasureUnit.Count);

    /// <summary>The chance that the project is not awarded.</summary>
    public static Measure NoAward { get; } = new("noAwardProbability", "No award", MeasureUnit.Probability);

    /// <summary>The resources used: <see cref="WinnerCost"/> + <see cref="EntryCosts"/> + P(no award) × its cost.</summary>
    public static Measure SocialCost { get; } =
        new("socialCost", "Social cost", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>The winning bid, counting no award as 0.</summary>
    public static Measure Payment { get; } =
        new("payment", "Payment", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>The winner's cost of the work, counting no award as 0.</summary>
    public static Measure WinnerCost { get; } =
        new("winnerCost", "Winner's cost", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>What all entrants together spend on entering.</summary>
    public static Measure EntryCosts { get; } =
        new("entryCosts", "Entry costs", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>What the buyer pays beside the bid: subsidies and payments after the award, less fees.</summary>
    public static Measure Transfers { get; } = new("transfers", "Transfers", MeasureUnit.Money);

    /// <summary>What a project with no award is taken to cost. It is an assumption: bids do not reveal it.</summary>
    public static Measure NoAwardCost { get; } =
        new("noAwardCost", "Cost of no award", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>Its key in JSON.</summary>
    public string Name { get; }

    /// <summary>Its heading in a table.</summary>
    public string Label { get; }

    /// <summary>Its unit.</summary>
    public MeasureUnit Unit { get; }

    /// <summary>
    /// Whether it cannot change sign, as a price cannot and a profit can. Its intervals then stay on their side of 0.
    /// By default that holds of counts and chances.
    /// </summary>
    public bool KeepsSign { get; init; }

    internal Func<MeasureValues, double>? Formula { get; }

    /// <summary>Its label.</summary>
    public override string ToString() => Label;
}
