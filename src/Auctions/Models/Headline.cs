using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>The winning bids of the auctions with one number of bidders, in the data and in the model.</summary>
/// <param name="Bidders">The number of bidders.</param>
/// <param name="Auctions">How many auctions had it.</param>
/// <param name="Data">The geometric mean of winning bid / estimate. Without estimates, the fitted scale stands in.</param>
/// <param name="Model">The same in the model, for the same auctions.</param>
public sealed record BidderCountFit(int Bidders, int Auctions, double Data, double Model);

/// <summary>What every fit reports alike: the winners' margin, and winning bids against the data.</summary>
public static class Headline
{
    /// <summary>
    /// The bid that won: the lowest, or the highest in a sale, as bids count. It is NaN unless every entrant's bid is
    /// usable, since a missing one may have won.
    /// </summary>
    /// <param name="auction">The auction.</param>
    /// <param name="counted">What a bid counts as, the lowest winning: by default the bid itself.</param>
    public static double WinningBid(Auction auction, Func<Bidder, double>? counted = null) =>
        Require.NotNull(auction).Bids.IsEmpty || auction.Bids.Length < auction.Entrants
            ? double.NaN
            : auction.Bids.MinBy(counted ?? (bidder => bidder.Bid)).Bid;

    /// <summary>The rows of <see cref="ModelFit.FitByBidders"/>.</summary>
    /// <param name="auctions">
    /// Each auction's number of bidders, its ln(winning bid / estimate), and the model's expectation of that logarithm given
    /// the number. An auction for which either is NaN is left out on both sides.
    /// </param>
    public static ImmutableArray<BidderCountFit> ByBidders(IEnumerable<(int Bidders, double Data, double Model)> auctions) =>
    [
        .. Require.NotNull(auctions).Where(auction => double.IsFinite(auction.Data + auction.Model))
            .GroupBy(auction => auction.Bidders).OrderBy(alike => alike.Key)
            .Select(alike => new BidderCountFit(
                alike.Key, alike.Count(), Math.Exp(alike.Average(a => a.Data)), Math.Exp(alike.Average(a => a.Model)))),
    ];

    /// <summary>
    /// A buyer's margin from the delta method, with the normal interval of its logarithm where it is plainly above 0.
    /// </summary>
    internal static Estimate Margin(Estimate normal) =>
        normal.Value is not (>= 0 and <= 1) ? normal
        : normal.Lower > 0 ? normal.Within(0, 1).OnLogScale()
        : normal.Within(0, 1);

    internal static IEnumerable<ReportTable> Tables(ModelFit fit)
    {
        var margin = fit.WinnersMargin;
        if (!double.IsNaN(margin.Value))
        {
            double[] shares = [margin.Value, margin.StandardError, margin.Lower, margin.Upper];
            yield return new ReportTable(
                "Winners' margin", ["Estimate", "Std. error", "95% from", "to"], [[.. shares.Select(x => Cell.Percent(x, 2))]],
                "The winner's profit before entry costs, as a share of the winning bid, in auctions with two bids or more.")
                .WithCaveats([fit.Caveats.About(margin.Name)]);
        }

        if (!fit.FitByBidders.IsEmpty)
        {
            yield return new(
                "Winning bids by the number of bidders", ["Bidders", "Auctions", "Data", "Model", "Gap"],
                fit.FitByBidders.Select(row => new Cell[]
                {
                    row.Bidders, row.Auctions, Cell.Fixed(row.Data, 4),
                    Cell.Fixed(row.Model, 4), Cell.Percent(row.Model / row.Data - 1),
                }),
                "Geometric means of the winning bid over the estimate, or over the project's fitted scale without one, "
                    + "in the auctions whose winning bid is known.");
        }
    }
}
