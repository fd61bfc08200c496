using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Auctions as they are, then under each of some policies.</summary>
/// <param name="Title">What is compared.</param>
/// <param name="AuctionCount">How many auctions were averaged.</param>
/// <param name="Policies">The auctions as they are, then the policies.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record SelectiveEntryPolicies(string Title, int AuctionCount, ImmutableArray<SelectiveEntryPolicy> Policies) : Reportable
{
    /// <summary>What the reader must know: several equilibria, weak identification, a fit that did not converge.</summary>
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    private DiagnosticList Diagnostics { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, ToTable());

    internal static SelectiveEntryPolicies From(PolicyTable table, int auctions)
    {
        double estimate = table.Baseline[SelectiveEntryOutcome.EstimateMeasure].Level.Value;
        var policies = table.Rows.Select(row => new SelectiveEntryPolicy(row.Name,
            SelectiveEntryMeasures.From(row, item => item.Level, estimate),
            SelectiveEntryMeasures.From(row, item => item.Difference, estimate)));
        return new(table.Title, auctions, [.. policies]) { Diagnostics = table.Diagnostics };
    }

    private ReportTable ToTable() => new(
        Title,
        ["Policy", "Procurement cost", "Change", "95% from", "to", "Social cost", "Inefficiency", "Markup",
            "Strongest firm's markup", "Bidders", "No award"],
        Policies.Select((policy, i) => (Cell[])
        [
            policy.Name, Cell.Percent(policy.Level.ProcurementCost.Value, 2),
            .. new[] { policy.Change.ProcurementCost.Value, policy.Change.ProcurementCost.Lower, policy.Change.ProcurementCost.Upper }
                .Select(x => Cell.Percent(i == 0 ? null : x, 2)),
            Cell.Percent(policy.Level.SocialCost.Value, 2), Cell.Percent(policy.Level.InefficiencyCost.Value, 2),
                Cell.Percent(policy.Level.Markup.Value),
            Cell.Percent(policy.Level.NearestFirmMarkup.Value), Cell.Fixed(policy.Level.Bidders.Value, 2),
                Cell.Percent(policy.Level.NoAwardProbability.Value),
        ]),
        $"Means over {Text.Count(AuctionCount, "auction")}, with entry free. Costs are shares of the estimate, "
            + "and include subsidies and the cost of no award.");
}

/// <summary>The outcomes under one policy.</summary>
/// <param name="Name">The policy.</param>
/// <param name="Level">The outcomes.</param>
/// <param name="Change">The outcomes less those of the auctions as they are.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record SelectiveEntryPolicy(string Name, SelectiveEntryMeasures Level, SelectiveEntryMeasures Change);

/// <summary>Outcomes averaged over auctions, with costs as shares of the estimate. <see cref="SelectiveEntryOutcome"/> defines them.</summary>
/// <param name="ProcurementCost">The buyer's cost.</param>
/// <param name="SocialCost">The cost in resources.</param>
/// <param name="InefficiencyCost">The winner's cost less the lowest among the bidders.</param>
/// <param name="Markup">The share of payments that winners keep.</param>
/// <param name="NearestFirmMarkup">The same for each auction's firm with the lowest location.</param>
/// <param name="Bidders">The number of bids.</param>
/// <param name="NoAwardProbability">The chance of no bid.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record SelectiveEntryMeasures(
    Estimate ProcurementCost, Estimate SocialCost, Estimate InefficiencyCost, Estimate Markup, Estimate NearestFirmMarkup, Estimate Bidders,
        Estimate NoAwardProbability)
{
    internal static SelectiveEntryMeasures From(PolicyRow row, Func<PolicyMeasure, Estimate> part, double estimate)
    {
        Estimate Of(Measure measure)
        {
            var (amount, unit) = (part(row[measure]), measure.Unit == MeasureUnit.Money ? estimate : 1);
            return new Estimate(measure == Measure.WinnersMargin ? "markup" : measure.Name,
                amount.Value / unit, amount.StandardError / unit)
                .WithInterval(amount.Lower / unit, amount.Upper / unit, amount.Interval);
        }

        return new(
            Of(Measure.ProcurementCost), Of(Measure.SocialCost), Of(SelectiveEntryOutcome.InefficiencyMeasure),
            Of(Measure.WinnersMargin),
            Of(SelectiveEntryOutcome.NearestFirmMarkupMeasure), Of(SelectiveEntryOutcome.BiddersMeasure), Of(Measure.NoAward));
    }
}
