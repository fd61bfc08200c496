using Auctions.Data;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Numerics;

namespace Auctions.Screens;

/// <summary>
/// A competitive market in which a ring rigs some auctions: the best bid is made worse, and the others cover it. The
/// data name firms and dates, and the column "rigged" has the truth.
/// </summary>
public sealed record RiggedMarket : IMarket
{
    private const int Firms = 30, RingSize = 6, Days = 4 * 365;

    /// <summary>The market before any rigging. By default its firms are alike, and it records no plan holders.</summary>
    public CompetitionMarket Market { get; init => field = Require.NotNull(value, nameof(Market)); } = new()
    {
        HasSmallFirms = false,
        HasPlanHolders = false,
        Preference = 0,
        BiddersConstant = 0.6,
        SpreadFactorSd = 0.3,
    };

    /// <summary>The chance that an auction with two bids or more is rigged.</summary>
    public double RiggedShare { get; init => field = Require.Between(value, 0, 1, nameof(RiggedShare)); } = 0.15;

    /// <summary>The share by which the winning bid is raised or, in a sale, divided.</summary>
    public double Overcharge { get; init => field = Require.Between(value, 0, 10, nameof(Overcharge)); } = 0.13;

    /// <summary>The range over which a cover bid's distance from the winning one is uniform, as shares of it.</summary>
    public (double Least, double Most) Cover
    {
        get;
        init => field = (
            Require.Between(value.Least, 0, 10, nameof(Cover)),
            Require.Between(value.Most, value.Least, 10, nameof(Cover)));
    } = (0.025, 0.055);

    /// <inheritdoc />
    public IReadOnlyDictionary<string, double> Truth => Market.Truth;

    /// <inheritdoc />
    public BidData Simulate(
        int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var honest = Market.Simulate(auctions, seed, progress, cancellation);
        var (rows, sign, random) = (honest.Source.RowCount, Market.HighBidWins ? -1 : 1, new SeededRandom(seed, -1));
        var (bids, firms) = (honest.Source[Roles.Bid].Numbers().ToArray(), new string?[rows]);
        var (dates, rigged) = (new DateOnly[rows], new bool[rows]);
        int turn = 0;
        foreach (var (a, auction) in honest.Auctions.Index())
        {
            bool ring = random.NextUniform() < RiggedShare && auction.Bids.Length > 1;
            int winner = ring ? turn++ % RingSize : -1;

            // The ring's members win in turn, and cover each other as far as they go.
            int[] names = [.. Enumerable.Range(0, Math.Max(Firms, auction.Bids.Length))
                .OrderBy(firm => (firm != winner, ring && firm >= RingSize, random.NextUniform()))];
            double price = auction.Bids.Select(bid => sign * bid.Bid).DefaultIfEmpty().Min() * sign
                * Math.Pow(1 + Overcharge, sign);
            foreach (var (rank, bid) in auction.Bids.OrderBy(bid => sign * bid.Bid).Index())
            {
                double cover = rank == 0 ? 0 : double.Lerp(Cover.Least, Cover.Most, random.NextUniform());
                (firms[bid.Row], bids[bid.Row]) =
                    (Text.Of($"Firm {names[rank] + 1:00}"), ring ? price * Math.Pow(1 + cover, sign) : bid.Bid);
            }

            foreach (int row in auction.Rows)
            {
                (dates[row], rigged[row]) =
                    (new DateOnly(2020, 1, 1).AddDays((int)((long)Days * a / honest.Auctions.Length)), ring);
            }
        }

        return Simulation.ToData(honest.Source.With(
            Column.Of(Roles.Bid, bids), Column.Of(Roles.Firm, firms), Column.Of(Roles.Date, dates),
            Column.Of("rigged", rigged)).Columns);
    }
}
