using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Auctions as they are, then under each of some policies.</summary>
/// <param name="Title">What is compared.</param>
/// <param name="AuctionCount">How many auctions were averaged.</param>
/// <param name="Policies">The auctions as they are, then the policies.</param>
public sealed record SelectiveEntryPolicies(string Title, int AuctionCount, ImmutableArray<SelectiveEntryPolicy> Policies) : Reportable
{
    /// <summary>What the reader must know: several equilibria, weak identification, a fit that did not converge.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport() => new("", [ToTable()], Warnings);

    private ReportTable ToTable() => new(
        Title,
        ["Policy", "Procurement cost", "Change", "95% from", "to", "Social cost", "Inefficiency", "Markup", "Nearest firm's markup",
            "Bidders", "No award"],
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
            + "and include subsidies and the reserve for no award.");
}

/// <summary>The outcomes under one policy.</summary>
/// <param name="Name">The policy.</param>
/// <param name="Level">The outcomes.</param>
/// <param name="Change">The outcomes less those of the auctions as they are.</param>
public sealed record SelectiveEntryPolicy(string Name, SelectiveEntryMeasures Level, SelectiveEntryMeasures Change);

/// <summary>Outcomes averaged over auctions, with costs as shares of the estimate. <see cref="SelectiveEntryOutcome"/> defines them.</summary>
/// <param name="ProcurementCost">The buyer's cost.</param>
/// <param name="SocialCost">The cost in resources.</param>
/// <param name="InefficiencyCost">The winner's cost less the lowest among the bidders.</param>
/// <param name="Markup">The share of payments that winners keep.</param>
/// <param name="NearestFirmMarkup">The same for each auction's firm with the lowest location.</param>
/// <param name="Bidders">The number of bids.</param>
/// <param name="NoAwardProbability">The chance of no bid.</param>
public sealed record SelectiveEntryMeasures(
    Estimate ProcurementCost, Estimate SocialCost, Estimate InefficiencyCost, Estimate Markup, Estimate NearestFirmMarkup, Estimate Bidders,
        Estimate NoAwardProbability)
{
    internal const int Count = 7;

    internal static double[] Average(SelectiveEntryOutcome[] outcomes, SelectiveEntryTraits[] auctions)
    {
        double Share(Func<SelectiveEntryOutcome, double> amount) =>
            outcomes.Select((outcome, a) => amount(outcome) / auctions[a].Estimate).Average();
        var nearest = outcomes.Select(o => o.Project.Firms.Index().MinBy(firm => firm.Item.Location).Index)
            .Select((k, a) => (Wins: outcomes[a].WinProbabilities[k], Markup: outcomes[a].Markups[k]))
                .Where(firm => !double.IsNaN(firm.Markup)).ToList();
        return
        [
            Share(o => o.ProcurementCost), Share(o => o.SocialCost), Share(o => o.InefficiencyCost),
                1 - Share(o => o.ExpectedWinnerCost) / Share(o => o.ExpectedPayment),
            nearest.Sum(firm => firm.Wins * firm.Markup) / nearest.Sum(firm => firm.Wins), outcomes.Average(o => o.BidProbabilities.Sum()),
                outcomes.Average(o => o.NoAwardProbability),
        ];
    }

    internal static SelectiveEntryMeasures From(ImmutableArray<Estimate> x) => new(
        x[0] with { Name = "procurementCost" }, x[1] with { Name = "socialCost" }, x[2] with { Name = "inefficiencyCost" },
            x[3] with { Name = "markup" },
        x[4] with { Name = "nearestFirmMarkup" }, x[5] with { Name = "bidders" }, x[6] with { Name = "noAwardProbability" });
}
