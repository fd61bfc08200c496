using System.Collections.Concurrent;
using Auctions.Bidding;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>Alike firms with a common cost and noisy signals.</summary>
internal sealed class CommonCostGame(CompetitionMarket market, double spread) : LineupGame(market)
{
    private readonly ConcurrentDictionary<int, SignalBids> byRivals = new();

    private readonly SignalModel signals = new()
    {
        PrivateCostSd = spread * market.CostSd,
        CommonCostSd = spread * market.CommonCostSd,
        SignalNoiseSd = spread * market.SignalNoiseSd,
    };

    public override DrawnBid[] Play(Firms holders, Thresholds thresholds, Entrant[] entrants, SeededRandom random) =>
    [
        .. signals.Draw(entrants.Length, random).Select(draw =>
            new DrawnBid(Small: false, Among(entrants.Length).At(Math.Log(draw.Signal) / signals.SignalSd), draw.Cost)),
    ];

    protected override double Profit(Firms bidders, bool small) => Among(bidders.Count).Profit;

    protected override (double Payment, double Cost) Winner(Firms bidders)
    {
        var bids = Among(bidders.Count);
        return StandIns(bidders.Count) > 0
            ? (bids.LowBidOfFewer, bids.WinnerCostOfFewer)
            : (bids.LowBid, bids.WinnerCost);
    }

    private SignalBids Among(int bidders) =>
        byRivals.GetOrAdd(bidders - 1 + StandIns(bidders), rivals => SignalBids.Solve(signals, rivals, rivals)[0]);
}
