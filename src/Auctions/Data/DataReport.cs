using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Data;

/// <summary>What was read, what was wrong with it, and what was done. Nothing is left out of the data without a finding here.</summary>
/// <param name="RowCount">The rows read.</param>
/// <param name="AuctionCount">The auctions kept.</param>
/// <param name="BidCount">The usable bids in them.</param>
/// <param name="Findings">The findings, in the order in which they arose.</param>
public sealed record DataReport(int RowCount, int AuctionCount, int BidCount, ImmutableArray<DataFinding> Findings) : Reportable
{
    // Rows up to this share of the number of auctions are too few to move an estimate, whatever was done with them.
    private const double FewRows = 0.05;

    /// <summary>
    /// A diagnostic for each finding that needs attention: a note if it concerns few rows, and otherwise a caution.
    /// </summary>
    public DiagnosticList Diagnostics => [.. Findings.Where(finding => finding.IsWarning).Select(finding =>
    {
        bool harmless = !finding.MayHideRows && !finding.Rows.IsEmpty && finding.Rows.Length <= FewRows * AuctionCount;
        var severity = harmless ? Severity.Note : Severity.Caution;
        return new Diagnostic(DiagnosticCode.DataFinding, severity, finding.ToString()) { Rows = finding.Rows };
    })];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    /// <inheritdoc />
    public override Report ToReport()
    {
        var counts = new ReportTable("Data", ["Rows read", "Auctions", "Usable bids"], [[RowCount, AuctionCount, BidCount]]);
        var findings = new ReportTable(
            "Findings in the data", ["Found", "Done", "Rows"], Findings.Select(
                finding => new Cell[] { finding.Found, finding.Action, finding.RowList(8) }));
        return new Report("", Findings.IsEmpty ? [counts] : [counts, findings]);
    }
}
