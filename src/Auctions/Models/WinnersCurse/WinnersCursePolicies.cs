using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>Policies for one project, side by side.</summary>
/// <param name="Title">The heading.</param>
/// <param name="Policies">The project as it is, and then each policy.</param>
public sealed record WinnersCursePolicies(string Title, ImmutableArray<WinnersCursePolicy> Policies) : Reportable
{
    private const string Margins = "Under each row is its 95% margin: the interval is the value plus and minus that.";

    /// <summary>What the reader must know of the fit behind these numbers: that it did not converge, or that the data reject it.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport()
    {
        bool fees = Policies.Any(policy => policy.EntryFee.Value != 0);
        var levels = Policies.SelectMany(policy => Rows(policy.Name, fees ? [.. policy.Level.All, policy.EntryFee] : policy.Level.All, value => value));
        var changes = Policies.Skip(1).SelectMany(policy => Rows(policy.Name, policy.Change.All, value => Cell.Percent(value, 2)));
        return new(
            "",
            [
                new ReportTable(Title, ["Policy", .. WinnersCurseMeasures.Names, .. fees ? ["Entry fee"] : Array.Empty<string>()], levels, Margins),
                new ReportTable($"{Title}: change from the project as it is", ["Policy", .. WinnersCurseMeasures.Names], changes),
            ],
            Policies.SelectMany(policy => policy.Outcome.Warnings.Select(warning => (policy.Name, warning))).GroupBy(found => found.warning)
                .Select(group => $"{group.Key} This concerns: {string.Join("; ", group.Select(found => found.Name))}.").Concat(Warnings));
    }

    private static Cell[][] Rows(string name, Estimate[] estimates, Func<double, Cell> show) =>
    [
        [name, .. estimates.Select(estimate => show(estimate.Value))],
        ["  ±", .. estimates.Select(estimate => estimate.StandardError == 0 ? Cell.Empty : show(estimate.Upper - estimate.Value))],
    ];
}
