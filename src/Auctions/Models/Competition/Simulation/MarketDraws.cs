using System.Collections.Concurrent;
using Auctions.Data;
using Auctions.Numerics;
using static Auctions.Models.Competition.ProjectGame;

namespace Auctions.Models.Competition;

/// <summary>Draws the auctions of a <see cref="CompetitionMarket"/>, and writes them as data.</summary>
internal sealed class MarketDraws(CompetitionMarket market)
{
    // Rounding to a step h adds h² / 12 to a variance: 0.3% of the estimates' and 0.5% of the spread factor's.
    private const double EstimateStep = 0.2, SpreadStep = 0.25, LeastSpreadStep = 0.01;
    private const double LeastSlip = 1.5, LargestSlip = 3;
    private const int MostAttempts = 10_000;

    private readonly MarketGames games = new(market);
    private readonly ConcurrentDictionary<(ProjectGame Game, Firms Holders, double LogEntryCost), Thresholds> entry =
        new();

    private bool GridsEstimates =>
        market is { SpreadElasticity: not 0, SpreadFactorSd: 0 } or { Reserve: not null, CostElasticity: not 1 };

    public BidData Simulate(Simulation simulation)
    {
        var rows = simulation.Draw((_, random) => Recorded(random)).SelectMany((auction, a) => auction.Bids
            .DefaultIfEmpty(new(Small: false, double.NaN, double.NaN))
            .Select(bid => (Id: a + 1, Auction: auction, Firm: bid))).ToList();
        List<Column> columns =
        [
            Column.Of(Roles.Auction, rows.Select(row => row.Id)),
            Column.Of(Roles.Bid, rows.Select(row => row.Firm.Bid)),
            Column.Of(Roles.Estimate, rows.Select(row => row.Auction.Estimate)),
            Column.Of(Roles.Bidders, rows.Select(row => row.Auction.Bids.Length)),
        ];
        if (market.HasSmallFirms)
        {
            columns.Add(Column.Of(Roles.Small,
                rows.Select(row => row.Auction.Bids is [] ? double.NaN : row.Firm.Small ? 1 : 0)));
        }

        if (market is { HasPlanHolders: true, HasSmallFirms: true })
        {
            columns.Add(Column.Of(Roles.PotentialSmall, rows.Select(row => row.Auction.Firms.Small)));
            columns.Add(Column.Of(Roles.PotentialLarge, rows.Select(row => row.Auction.Firms.Large)));
        }
        else if (market.HasPlanHolders)
        {
            columns.Add(Column.Of(Roles.Potential, rows.Select(row => row.Auction.Firms.Count)));
        }

        columns.Add(Column.Of(Simulation.CostColumn, rows.Select(row => row.Firm.Cost)));
        return Simulation.ToData(columns);
    }

    private static double Round(double value, double step) => step * Math.Round(value / step);

    private static int Uniform((int Fewest, int Most) range, SeededRandom random) =>
        range.Fewest + random.NextIndex(range.Most - range.Fewest + 1);

    private DrawnAuction Recorded(SeededRandom random)
    {
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            var auction = Draw(random);
            if (auction.Bids.Length > 0 || market.RecordsEmptyAuctions)
                return auction with { Bids = [.. auction.Bids.Select(bid => bid with { Bid = bid.Bid * Slip(random) })] };
        }

        throw new ArgumentException(Text.Of($"Nobody bid in {MostAttempts:N0} simulated auctions in a row. ")
            + "Lower the entry costs, ease the reserve, or set RecordsEmptyAuctions.");
    }

    private DrawnAuction Draw(SeededRandom random)
    {
        double size = random.NextNormal(), u = random.NextNormal(), v = random.NextNormal(), w = random.NextNormal();
        double logSize = market.EstimateLogSd * (GridsEstimates ? Round(size, EstimateStep) : size);
        double logEstimate = Math.Log(market.MedianEstimate) + logSize;
        double logSpread = market.SpreadElasticity * logSize + market.SpreadFactorSd * v;
        if (market.SpreadFactorSd > 0)
            logSpread = Round(logSpread, Math.Max(SpreadStep * market.SpreadFactorSd, LeastSpreadStep));

        var firms = market.HasPlanHolders ? PlanHolders(random) : Bidders(logEstimate, random);
        double logLevel = games.LogLevel(logEstimate, firms);
        var game = games.At(logSpread, logLevel);
        double logEntryCost =
            market.EntryConstant + market.EntryElasticity * logEstimate + market.EntryLoading * u
            + market.EntryShockSd * w;
        var thresholds = market.HasPlanHolders
            ? entry.GetOrAdd((game, firms, logEntryCost), key => key.Game.Enter(key.Holders, key.LogEntryCost))
            : Thresholds.Everybody;
        Entrant[] entrants =
        [
            .. Enumerable.Range(0, firms.Count).Select(i => new Entrant(i < firms.Small, random.NextNormal()))
                .Where(firm => firm.Signal < (firm.Small ? thresholds.Small : thresholds.Large)),
        ];

        double scale = Math.Exp(logEstimate + logLevel + market.HeterogeneitySd * u);
        var bids = game.Play(firms, thresholds, entrants, random);
        return new(Math.Exp(logEstimate), firms,
            [.. bids.Select(bid => new DrawnBid(bid.Small, scale * bid.Bid, scale * bid.Cost))]);
    }

    private Firms PlanHolders(SeededRandom random) =>
        new(market.HasSmallFirms ? Uniform(market.SmallPlanHolders, random) : 0, Uniform(market.PlanHolders, random));

    private Firms Bidders(double logEstimate, SeededRandom random)
    {
        double log = market.BiddersConstant + market.BiddersElasticity * logEstimate
            + market.BiddersLogSd * random.NextNormal();
        int count = (int)Math.Clamp(Math.Round(Math.Exp(log)), 1, CompetitionMarket.MostFirms);
        int small = market.HasSmallFirms
            ? Enumerable.Range(0, count).Count(_ => random.NextUniform() < market.SmallShare)
            : 0;
        return new(small, count - small);
    }

    // Every bid takes the same draws, so that the share of slips changes nothing else.
    private double Slip(SeededRandom random)
    {
        bool slips = random.NextUniform() < market.SlipShare, upwards = random.NextUniform() < 0.5;
        double factor = LeastSlip + (LargestSlip - LeastSlip) * random.NextUniform();
        return !slips ? 1 : upwards ? factor : 1 / factor;
    }

    private sealed record DrawnAuction(double Estimate, Firms Firms, DrawnBid[] Bids);
}
