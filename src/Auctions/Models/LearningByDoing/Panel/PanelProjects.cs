using Auctions.Data;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>The auctions of a panel that can be estimated on: classified, with an estimate and with every covariate.</summary>
internal sealed class PanelProjects
{
    public PanelProjects(FirmPanel panel, Formula? costShifters)
    {
        panel.Data.RequireRoles(Roles.Estimate);
        var (all, formula) = (panel.Data, panel.Data.Shifters(costShifters));
        var kept = all.Without(auction => auction.Estimate is null, "without an estimate").KeepCompleteAuctions(formula);
        Diagnostics = [.. (kept.Report with { Findings = [.. kept.Report.Findings.Except(all.Report.Findings)] }).Diagnostics
            .Select(found => found with { Message = found.Message + " Such auctions still count in firms' histories." })];

        // The design is built on the auctions in use, so that a level seen only in the first years gets no column.
        var position = kept.Auctions.Select((auction, a) => (auction.RowNumber, a)).DistinctBy(pair => pair.RowNumber).ToDictionary();
        Auctions = [.. panel.Rows.Where(row => row.Classified && position.ContainsKey(all.Auctions[row.Auction].RowNumber))
            .GroupBy(row => row.Auction).Select(rows => rows.ToArray())];
        if (Auctions.Length == 0)
            throw new BidDataException("No auction after the first years has an estimate, every covariate and a named firm.");
        Covariates = formula.Build(kept.AuctionTable.Select(Auctions.Select(rows => position[all.Auctions[rows[0].Auction].RowNumber])))
            .WithoutConstant();
        Estimates = [.. Auctions.Select(rows => all.Auctions[rows[0].Auction].Estimate!.Value)];
        Entrants = [.. Auctions.Select(rows => all.Auctions[rows[0].Auction].Entrants)];
    }

    /// <summary>The rows of each auction, by date.</summary>
    public PanelRow[][] Auctions { get; }

    public Design Covariates { get; }

    public double[] Estimates { get; }

    /// <summary>The number of bidders, named or not.</summary>
    public int[] Entrants { get; }

    public DiagnosticList Diagnostics { get; }
}
