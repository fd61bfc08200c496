using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>
/// What one bid says of its firm's cost or, in a sale, its value. With common values, that is its cost if it wins.
/// </summary>
/// <param name="Auction">The auction's id.</param>
/// <param name="Firm">The firm, where the data name it.</param>
/// <param name="Row">The bid's row in the source.</param>
/// <param name="Bid">The bid.</param>
/// <param name="Cost">
/// The expected cost, given all the auction's bids and that this one is no slip; NaN if it must be one.
/// </param>
/// <param name="Lower">The start of its 95% interval, which takes the parameters as known.</param>
/// <param name="Upper">The end.</param>
/// <param name="SlipProbability">The chance that the bid was wrongly recorded, or is no equilibrium bid.</param>
public sealed record EstimatedCost(
    string Auction, string? Firm, int Row, double Bid, double Cost, double Lower, double Upper, double SlipProbability);

/// <summary>The cost behind each usable bid, in the order of the source.</summary>
public sealed record BidCosts : Reportable
{
    private const int Listed = 10;

    internal BidCosts(IEnumerable<EstimatedCost> items, DiagnosticList diagnostics) =>
        (Items, Diagnostics) = ([.. items], diagnostics);

    /// <summary>The bids.</summary>
    public ImmutableArray<EstimatedCost> Items { get; }

    /// <summary>The fit's diagnostics, and what was left out of these data.</summary>
    public DiagnosticList Diagnostics { get; }

    /// <summary>All bids as a table, which <see cref="Table.WriteCsv(string)"/> writes.</summary>
    public Table ToTable() => new(
        Column.Of(Roles.Auction, Items.Select(item => item.Auction)),
        Column.Of(Roles.Firm, Items.Select(item => item.Firm)),
        Column.Of("row", Items.Select(item => item.Row)), Column.Of(Roles.Bid, Items.Select(item => item.Bid)),
        Column.Of("cost", Items.Select(item => item.Cost)), Column.Of("lower", Items.Select(item => item.Lower)),
        Column.Of("upper", Items.Select(item => item.Upper)),
        Column.Of("slipProbability", Items.Select(item => item.SlipProbability)));

    /// <summary>The first few bids.</summary>
    public override Report ToReport() => Report.Of(Diagnostics, new ReportTable(
        "The cost or value behind each bid", ["Auction", "Firm", "Bid", "Expected", "95% from", "to", "Slip"],
        Items.Take(Listed).Select(item => new Cell[]
        {
            item.Auction, item.Firm, item.Bid, item.Cost, item.Lower, item.Upper, Cell.Percent(item.SlipProbability),
        }),
        $"The first of {Text.Count(Items.Length, "bid")}, of which "
            + $"{Text.Of($"{Items.Count(item => item.SlipProbability > 0.5):N0}")} are likely slips."));
}
