using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>The bids that won, and their margin: the mean of their markups, weighted by winning bid / estimate.</summary>
internal sealed class Winners
{
    // A replicate prices neighbouring winners together, in up to this many bins for each cost curve. That is as many as a
    // curve usually has nodes, and keeps the margin's cost small beside the curve's own.
    private const int Bins = 128;

    private readonly Dictionary<(int Situation, int Group), (double Bid, Winner[] Members)[]> bins = [];

    public Winners(Recovery run)
    {
        var (cells, sign) = (run.Cells, run.Model.Sign);
        double typical = run.Residuals.Average();
        double[] scales = Shifters.Scales(run.Data, a => Math.Exp(typical + run.Shifts[a]));
        double Counted(int bid) => sign * run.Residuals[bid] - Elementary.Log1p(cells.Preferences[cells.GroupOf[bid]]);
        List<Winner> all = [];
        foreach (var (a, auction) in run.Data.Auctions.Index().Where(entry => entry.Item.Bids.Length == entry.Item.Entrants))
        {
            int winner = run.Data.BidRange(a).Start.Value;
            for (int bid = winner + 1, end = winner + auction.Entrants; bid < end; bid++)
                winner = Counted(bid) < Counted(winner) ? bid : winner;
            all.Add(new(a, winner, Math.Exp(run.Residuals[winner]), run.Bids[winner] / scales[a]));
        }

        All = all;
        var alike = all.Where(winner => winner.Weight > 0)
            .ToLookup(winner => (cells.SituationOf[cells.LineupOf[winner.Auction]], cells.GroupOf[winner.Bid]));
        foreach (var curve in alike)
        {
            bins[curve.Key] = [.. curve.OrderBy(winner => winner.Homogenised).Chunk((curve.Count() + Bins - 1) / Bins)
                .Select(bin => (sign * bin.Average(winner => winner.Homogenised), bin))];
        }
    }

    /// <summary>One for each auction in which every bid is known, since a missing one may have won.</summary>
    public IReadOnlyList<Winner> All { get; }

    /// <summary>The margin under some cost curves, with each auction counted so many times; NaN without a winner.</summary>
    public double Margin(List<CostCurve> curves, int[] counts)
    {
        double profits = 0, payments = 0;
        foreach (var curve in curves)
        {
            foreach (var (bid, members) in bins.GetValueOrDefault((curve.Situation, curve.Group), []))
            {
                double weight = 0;
                foreach (var winner in members)
                    weight += counts[winner.Auction] * winner.Weight;
                profits += weight > 0 ? weight * Math.Abs(1 - curve.CostOf(bid) / bid) : 0;
                payments += weight;
            }
        }

        return profits / payments;
    }

    /// <summary>The margin of the listed bids, with an interval from the undersmoothed margin and its replicates.</summary>
    public Estimate Estimate(ImmutableArray<RecoveredBid> bids, double centre, IEnumerable<double> draws)
    {
        var known = All.Where(winner => winner.Weight > 0);
        double margin = known.Sum(winner => winner.Weight * bids[winner.Bid].Markup)
            / known.Sum(winner => winner.Weight);
        var estimate = new Inference(
            [margin], [centre], [.. draws.Where(double.IsFinite).Select(draw => ImmutableArray.Create(draw))])
            .Estimate(ModelFit.WinnersMarginName, 0);
        if (double.IsNaN(margin))
            return estimate;

        // Where the two estimates lie far apart, the interval would end at this one, which has a sampling error too.
        return (estimate with
        {
            Lower = Math.Min(estimate.Lower, margin - estimate.StandardError),
            Upper = Math.Max(estimate.Upper, margin + estimate.StandardError),
        }).Within(0);
    }
}

/// <summary>
/// An auction, the position of its winning bid, that bid for the average project, and that bid over the estimate.
/// </summary>
internal sealed record Winner(int Auction, int Bid, double Homogenised, double Weight);
