using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>A <see cref="PolicyTable"/> in the form of release 0.1.0.</summary>
/// <param name="Title">The heading.</param>
/// <param name="Policies">The project as it is, and then each policy.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record WinnersCursePolicies(string Title, ImmutableArray<WinnersCursePolicy> Policies) : Reportable
{
    private const string Margins = "Under each row are the ends of its 95% interval.";

    /// <summary>What the reader must know of the policies and of the fit behind them.</summary>
    public ImmutableArray<string> Warnings { get => Diagnostics.Messages; init => Diagnostics = Diagnostics.WithMessages(value); }

    private DiagnosticList Diagnostics { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport()
    {
        bool fees = Policies.Any(policy => policy.EntryFee.Value != 0);
        var levels = Policies.SelectMany(policy =>
            Rows(policy.Name, fees ? [.. policy.Level.All, policy.EntryFee] : policy.Level.All, value => value, policy));
        var changes = Policies.Skip(1)
            .SelectMany(policy => Rows(policy.Name, policy.Change.All, value => Cell.Percent(value, 2), policy));
        var names = WinnersCurseMeasures.Names;
        return Report.Of(
            Diagnostics,
            new ReportTable(Title,
                ["Policy", .. fees ? names.Add("Entry fee") : names, Measure.NoAward.Label], levels, Margins),
            new ReportTable($"{Title}: change from the project as it is", ["Policy", .. names, "No award, level"], changes));
    }

    internal static WinnersCursePolicies From(PolicyTable table) =>
        new(table.Title, [.. table.Rows.Select(WinnersCursePolicy.From)]) { Diagnostics = table.Diagnostics };

    private static Cell[][] Rows(string name, Estimate[] estimates, Func<double, Cell> show, WinnersCursePolicy policy) =>
    [
        [name, .. estimates.Select(estimate => show(estimate.Value)), Cell.Percent(policy.Outcome.NoEntryProbability, 2)],
        ["  from", .. estimates.Select(estimate => estimate.StandardError == 0 ? Cell.Empty : show(estimate.Lower)),
            Cell.Empty],
        ["  to", .. estimates.Select(estimate => estimate.StandardError == 0 ? Cell.Empty : show(estimate.Upper)), Cell.Empty],
    ];
}
