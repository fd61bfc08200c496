using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Models.LearningByDoing;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.LearningByDoing;

/// <summary>
/// How far the fitted bid distribution moves markups, on a market so long that sampling error is small. The simulator knows each bid's true
/// markup over its effective cost. The argument is the number of auctions.
/// </summary>
internal sealed class LearningBidsStudy : IStudy
{
    public string Name => "learning-bids";

    public bool Run(string[] args)
    {
        int auctions = args is [var size] ? int.Parse(size, null) : 10_000;
        var market = new LearningByDoingMarket();
        var solved = market.Solve();
        var played = new MarketSimulator(solved, 1).Run(auctions, null, default).ToList();
        var random = new Numerics.SeededRandom(1);
        List<SimulatedAuction> varied = [.. played.Select(auction =>
            auction with { Scale = auction.Scale * Math.Exp(0.1 * random.NextNormal()) })];

        List<Cell[]> rows = [];
        double Add(string name, List<SimulatedAuction> sample, LearningByDoingModel model)
        {
            var fit = (model with { Types = 2, Bootstrap = new() { Replicates = 199 } }).Estimate(MarketSimulator.ToData(sample));
            var source = sample.SelectMany(auction => auction.Holders.DefaultIfEmpty().Select(holder => (Auction: auction, Holder: holder!)))
                .ToList();
            var bids = fit.Costs.Select(cost =>
            {
                var (auction, holder) = source[cost.RowNumber - 1];
                double truth = holder.Bid - holder.Cost
                    + solved.Solution.WinValues[holder.Type * market.States.Count + holder.State];
                return new Bid(auction.Holders.Count(rival => rival.Bid > 0), holder.Won,
                    holder.Bid, truth, (cost.Bid - cost.MyopicCost) / auction.Scale);
            }).ToList();
            if (rows.Count == 0)
            {
                rows.Add([.. Errors("Two-parameter Weibull", [.. bids.GroupBy(bid => bid.Bidders).SelectMany(PlainWeibull)]),
                    Cell.Empty, Cell.Empty]);
            }

            rows.Add([.. Errors(name, bids), fit.Parameters.InitialPremium.Value, fit.Parameters.SmallCosts[0].Value]);
            return bids.Sum(bid => bid.Found) / bids.Sum(bid => bid.Truth) - 1;
        }

        double error = Add("The default", played, new());
        Add("A 5% cut", played, new() { TailCut = 0.05 });
        Add("A 20% cut", played, new() { TailCut = 0.2 });
        Add("Project effects of s.d. 0.1, taken out", varied, new());
        Add("The same, left in", varied, new() { RemoveProjectEffects = false });
        Console.Write(new ReportTable(
            "Learning by doing: error of the mean markup",
            ["Bids fitted by", "All bids", "Winning bids", "2 bidders", "3 or 4", "5 or more", "a1", "Old small cost, type 1"],
            rows,
            $"The true a1 is {market.InitialPremium}, and the true cost {market.SmallCosts[0]}."));
        return Math.Abs(error) < 0.05;
    }

    private static Cell[] Errors(string name, List<Bid> bids)
    {
        Cell Error(Func<Bid, bool> keep) => Cell.Percent(bids.Where(keep).Sum(bid => bid.Found) / bids.Where(keep).Sum(bid => bid.Truth) - 1);
        return [name, Error(_ => true), Error(bid => bid.Won), Error(bid => bid.Bidders == 2),
            Error(bid => bid.Bidders is 3 or 4), Error(bid => bid.Bidders > 4)];
    }

    // Maximum likelihood for each number of bidders, and the library's inversion.
    private static IEnumerable<Bid> PlainWeibull(IGrouping<int, Bid> bids)
    {
        double[] logs = [.. bids.Select(bid => Math.Log(bid.Amount))];
        var fit = new MaximumLikelihood
        {
            Parameters = [new("location", 0), new("scale", 0.1) { Lower = 1e-3 }],
            Contributions = p => [.. logs.Select(y => (y - p[0]) / p[1] - Math.Exp((y - p[0]) / p[1]) - Math.Log(p[1]))],
        }.Estimate().Estimates;
        var inversion = new BidInversion([new(BidFamily.Weibull, fit[0].Value, fit[1].Value, bids.Key)]);
        return bids.Select(bid => bid with { Found = bid.Amount - inversion.Cost(0, bid.Amount) });
    }

    private sealed record Bid(int Bidders, bool Won, double Amount, double Truth, double Found);
}
