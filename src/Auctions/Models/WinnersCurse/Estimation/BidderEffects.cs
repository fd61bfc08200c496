using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.WinnersCurse;

/// <summary>Regressions of log bids on the bidders' own traits, which the model takes not to matter.</summary>
internal sealed class BidderEffects
{
    private readonly AuctionSample sample;
    private readonly BidData data;
    private readonly Design traits;
    private readonly double[] logBids;

    private BidderEffects(AuctionSample sample, Formula shifters)
    {
        (this.sample, data) = (sample, sample.Data.KeepCompleteBids(shifters));
        traits = shifters.Build(data.BidTable).WithoutConstant();
        logBids = [.. data.BidTable[Roles.Bid].Numbers().Select(bid => Math.Log(bid))];
    }

    /// <summary>Names the bids that lack a trait. The estimates still use them.</summary>
    public IEnumerable<Diagnostic> Omissions => data.Report.Diagnostics.Except(sample.Data.Report.Diagnostics)
        .Select(item => item with { Message = $"For the bidder shifters only: {item.Message}" });

    /// <summary>Null without bidder shifters.</summary>
    public static BidderEffects? Of(AuctionSample sample) =>
        sample.Model.BidderShifters is { Terms.Count: > 0 } shifters ? new(sample, shifters) : null;

    /// <summary>The paper's Table 12: the first step, ln b = ζ(n) + z'γ + e, with the traits added.</summary>
    public LinearFit Index()
    {
        var (z, auctionOf) = (sample.CostDesign, data.AuctionOfBid);
        var fit = new LinearRegression
        {
            Clusters = auctionOf,
            FixedEffects = [[.. auctionOf.Select(a => sample.Entrants[a])]],
            OmitCollinear = true,
        }.Estimate(
            logBids,
            Matrix<double>.Build.Dense(logBids.Length, z.ColumnCount + traits.ColumnCount,
                (bid, j) => j < z.ColumnCount ? z[auctionOf[bid], j] : traits[bid, j - z.ColumnCount]),
            [.. z.Names, .. traits.Names.Select(name => ParameterNames.Bidder + name)]);
        return fit with { Diagnostics = [.. Omissions, .. fit.Diagnostics] };
    }

    /// <summary>
    /// The slopes among the bids of one auction, where nothing about the project can pass for a trait's effect, and the
    /// share of those bids' variance that they explain.
    /// </summary>
    /// <exception cref="BidDataException">No trait differs between the bidders of an auction.</exception>
    public (Estimates Slopes, double Share) WithinAuctions()
    {
        var fit = new LinearRegression
        {
            Clusters = data.AuctionOfBid,
            FixedEffects = [data.AuctionOfBid],
            OmitCollinear = true,
        }.Estimate(logBids, traits.ToMatrix(), [.. traits.Names.Select(name => ParameterNames.Bidder + name)]);
        string[] kept =
            [.. fit.Estimates.Items.Where(item => item.Interval != IntervalKind.Fixed).Select(item => item.Name)];
        if (kept.Length == 0)
        {
            throw new BidDataException($"The bidder shifters \"{sample.Model.BidderShifters}\" never differ between "
                + "the bidders of an auction. A project's traits belong among the cost shifters.");
        }

        var groups = Enumerable.Range(0, sample.Count).Select(a => logBids[data.BidRange(a)])
            .Where(group => group.Length > 1).ToList();
        double within = groups.Sum(group => (group.Length - 1) * group.Variance()) / groups.Sum(g => g.Length - 1);
        return (fit.Estimates.Subset(kept), 1 - fit.ResidualSd * fit.ResidualSd / within);
    }
}
