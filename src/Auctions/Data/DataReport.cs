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
    /// <summary>A sentence for each finding that needs attention, for a fit's warnings.</summary>
    public ImmutableArray<string> Warnings => [.. Findings.Where(finding => finding.IsWarning).Select(finding => finding.ToString())];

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
