using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The best fit with the reserve held at one value: a point of <see cref="SelectiveEntryFit.ReserveProfile"/>.
/// </summary>
public sealed record ProfiledReserve
{
    [JsonConstructor]
    internal ProfiledReserve()
    {
    }

    /// <summary>The reserve, over the estimate.</summary>
    public double Reserve => Working[ParameterLayout.Reserve];

    /// <summary>The log-likelihood, to about 0.1.</summary>
    public required double LogLikelihood { get; init; }

    /// <summary>Whether the search reached a maximum. If not, the numbers are its best point.</summary>
    public required bool Converged { get; init; }

    /// <summary>The correlation of signal and cost.</summary>
    public double SignalCorrelation => Working[ParameterLayout.Correlation];

    /// <summary>The entry cost of the mean potential bidder, over the estimate.</summary>
    public double MeanEntryCost => Working[ParameterLayout.EntryCost];

    /// <summary>The s.d. of costs, over the estimate.</summary>
    public double CostSd => Working[ParameterLayout.Sd];

    /// <summary>All the parameters, in the layout of <see cref="SelectiveEntryFit.WorkingEstimates"/>.</summary>
    [JsonInclude]
    internal ImmutableArray<double> Working { get; init; } = [];

    internal static ReportTable Table(ImmutableArray<ProfiledReserve> profile) => new(
        "Profile of the reserve",
        ["Reserve", "Log-likelihood", "Below the best", "Signal correlation", "Mean entry cost", "Cost s.d."],
        profile.Select(point => new Cell[]
        {
            Cell.Fixed(point.Reserve, 3), Cell.Fixed(point.LogLikelihood, 1), Cell.Fixed(point.Shortfall(profile), 1),
            Cell.Fixed(point.SignalCorrelation, 3), point.MeanEntryCost, point.CostSd,
        }),
        [
            "The other parameters are estimated again at each reserve. "
                + "The data reject one that is more than 1.9 below the best.",
            .. profile.Where(point => !point.Converged)
                .Select(point => Text.Of($"The search at {point.Reserve:G3} did not converge.")),
        ]);

    internal double Shortfall(ImmutableArray<ProfiledReserve> profile) =>
        profile.Max(other => other.LogLikelihood) - LogLikelihood;
}

/// <summary>The same policies, priced on the fit at each reserve of a profile.</summary>
public sealed record ReserveSensitivity : Reportable
{
    internal ReserveSensitivity(ImmutableArray<ProfiledReserve> profile, ImmutableArray<PolicyTable> tables) =>
        (Profile, Tables) = (profile, tables);

    /// <summary>The fits, from the lowest reserve.</summary>
    public ImmutableArray<ProfiledReserve> Profile { get; }

    /// <summary>The policies at each of them, without intervals.</summary>
    public ImmutableArray<PolicyTable> Tables { get; }

    /// <inheritdoc />
    public override Report ToReport()
    {
        Cell[] Row(string name, Func<PolicyTable, Cell> cell) => [name, .. Tables.Select(cell)];
        static double Level(PolicyTable table, Measure measure) => table.Baseline[measure].Level.Value;
        static Cell Share(PolicyTable table, Measure measure) =>
            Cell.Percent(Level(table, measure) / Level(table, SelectiveEntryOutcome.EstimateMeasure));
        Cell[][] rows =
        [
            ["Log-likelihood below the best", .. Profile.Select(point => Cell.Fixed(point.Shortfall(Profile), 1))],
            Row("Procurement cost / estimate", table => Share(table, Measure.ProcurementCost)),
            Row("Winning bid / estimate", table => Share(table, Measure.WinningBid)),
            Row(Measure.WinnersMargin.Label, table => Cell.Percent(Level(table, Measure.WinnersMargin))),
            Row(Measure.NoAward.Label, table => Cell.Percent(Level(table, Measure.NoAward))),
            .. Tables[0].Policies.Select((policy, i) =>
                Row(policy.Name, table =>
                    Cell.Percent(table.Policies[i][Measure.ProcurementCost].RelativeChange.Value, 2))),
        ];
        return Report.Of(
            [.. Tables.SelectMany(table => table.Diagnostics).Distinct()],
            new ReportTable("Policies across the reserve",
                ["Reserve", .. Profile.Select(point => Text.Of($"{point.Reserve:F3}"))], rows,
                "A policy's row is its change in the procurement cost.", Tables[0].Scope));
    }
}
