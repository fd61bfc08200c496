using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>The long run under one bid preference for new firms.</summary>
/// <param name="Preference">δ.</param>
/// <param name="Outcome">The stationary market under it.</param>
/// <param name="Changes">Each outcome less its value without a preference, under its name in camel case, such as <c>meanPayment</c>.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record LearningByDoingPolicy(double Preference, MarketOutcome Outcome, ImmutableArray<Estimate> Changes);

/// <summary>
/// What bid preferences for new firms do to their survival, their experience and the cost of procurement. Stationary markets are compared.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record LearningByDoingPolicies : Reportable
{
    private static readonly string[] Labels =
    [
        "Payment / estimate", "Winner's cost / estimate", "Bids per auction", "New firms' share of awards",
        "Share of arrivals left after 5 years", "Wins per arrival while new", "Share of arrivals that become old", "Old small firms",
    ];

    internal LearningByDoingPolicies()
    {
    }

    /// <summary>The market without a preference.</summary>
    public required MarketOutcome Baseline { get; init; }

    /// <summary>That market beside the data. It is solved from the estimated costs and rates, and is not fitted to these numbers.</summary>
    public required ImmutableArray<FitStatistic> Fit { get; init; }

    /// <summary>Each preference, in increasing order.</summary>
    public required ImmutableArray<LearningByDoingPolicy> Policies { get; init; }

    /// <summary>What the reader must know before trusting the effects.</summary>
    public required ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    private DiagnosticList Diagnostics { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport()
    {
        double[] baseline = Baseline.ToArray();
        var table = new ReportTable(
            "Bid preference for new firms, in the long run",
            ["Outcome", "Without", "Preference", "Change", "95% from", "to", "No award, level"],
            Labels.SelectMany((label, j) => Policies.Select((effect, e) => new Cell[]
            {
                e == 0 ? label : "", e == 0 ? Cell.Fixed(baseline[j], 4) : Cell.Empty, Cell.Percent(effect.Preference),
                Cell.Fixed(effect.Changes[j].Value, 4), Cell.Fixed(effect.Changes[j].Lower, 4), Cell.Fixed(effect.Changes[j].Upper, 4),
                Cell.Percent(effect.Outcome.NoAward, 2),
            })),
            "The number of arrivals and of large firms is held fixed, and the years of transition are not counted.",
            Text.Of($"Payments and costs are given an award. Without a preference, the chance of no award is {Baseline.NoAward:0.00%}."));
        Plot Chart(string outcome, string title)
        {
            int j = MarketOutcome.Measures.Keys.ToList().IndexOf(outcome);
            var points = Policies.Select(effect => (X: effect.Preference, Y: effect.Changes[j]))
                .Append((X: 0, Y: new(outcome, 0, 0))).DistinctBy(point => point.X).OrderBy(point => point.X).ToList();
            return new(title, "Preference for new firms", Labels[j] + ", change",
                Curve.Of("Change", points.Select(point => point.X), points.Select(point => point.Y)));
        }

        return Report.Of(Diagnostics, ObservedMarket.Table(Fit), table) with
        {
            Plots = [Chart("meanPayment", "Long-run cost of procurement"),
                Chart("fiveYearSurvival", "Survival of new firms"), Chart("meanExperience", "Experience of new firms")],
        };
    }

    internal static LearningByDoingPolicies From(PolicyTable table, ObservedMarket observed)
    {
        static MarketEquilibrium Solved(PolicyRow row) => (MarketEquilibrium)row.Outcome!;
        static LearningByDoingPolicy Policy(PolicyRow row) => new(Solved(row).Market.Preference, Solved(row).Outcome,
            [.. MarketOutcome.Measures.Select(named => row[named.Value].Difference with { Name = named.Key })]);
        return new()
        {
            Baseline = Solved(table.Baseline).Outcome,
            Fit = observed.Against(Solved(table.Baseline).Outcome),
            Policies = [.. table.Policies.Select(Policy)],
            Diagnostics = table.Diagnostics,
            Warnings = table.Diagnostics.Messages,
        };
    }
}
