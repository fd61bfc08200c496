using System.Globalization;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.IncompleteContracts;

/// <summary>One large market against its truth; markups under other shapes of costs; and what two of the paper's choices would give.</summary>
internal sealed class ContractAccuracyStudy : IStudy
{
    public string Name => "contracts-accuracy";

    public bool Run(string[] args)
    {
        int size = args is ["--auctions", var text] ? int.Parse(text, CultureInfo.InvariantCulture) : 20_000;
        var market = new IncompleteContractsMarket();
        var (data, truth) = (market.Simulate(size, 1), market.Truth);
        var fit = new IncompleteContractsModel().Estimate(data);
        var worst = truth.Select(pair => (Name: pair.Key,
            Errors: Math.Abs(fit.Estimates[pair.Key].Value - pair.Value) / fit.Estimates[pair.Key].StandardError)).MaxBy(row => row.Errors);
        Console.WriteLine(fit.Estimates.Subset(truth.Keys).ToTable(Text.Count(size, "contract"), truth));
        Console.WriteLine(Text.Of($"Unchanged: {fit.Fit[0].Data:P1}. ")
            + Text.Of($"The farthest of {truth.Count} from the truth is {worst.Name}, by {worst.Errors:F2} standard errors.\n"));

        var paper = new IncompleteContractsModel { FixedAdoptionErrorSd = 1 }.Estimate(data);
        Console.WriteLine(paper.Estimates.Subset("bargainingPower", "holdUp", "surplusCurvature", "changeCostCurvature")
            .ToTable("With the s.d. of eta set to 1", truth));

        (string Name, Distribution Shape)[] shapes =
        [
            ("half-normal (default)", market.CostShape), ("exponential", Distribution.Weibull(1, 0.1).Shift(1)),
                ("uniform", Distribution.Uniform(1, 1.4)),
            ("Weibull, shape 2", Distribution.Weibull(2, 0.25).Shift(1)), ("lognormal", Distribution.LogNormal(0, 0.12)),
        ];
        Console.WriteLine(new ReportTable(
            "Mean markups by the shape of costs", ["Costs", "True", "Estimate", "Std. error", "Winners: true", "Estimate", "Std. error",
                "Winners' profit: true", "Estimate", "From residuals"],
            shapes.Select(shape =>
            {
                var other = market with { CostShape = shape.Shape };
                var (bids, known) = (other.Simulate(size, 1), other.Truth);
                var estimates = new IncompleteContractsModel().Estimate(bids).Estimates;
                Cell[] Cells(string name) =>
                    [Cell.Percent(known[name], 2), Cell.Percent(estimates[name].Value, 2), Cell.Percent(estimates[name].StandardError, 2)];
                return (Cell[])[shape.Name, .. Cells("markupOverCost"), .. Cells("winningMarkupOverCost"), known["winnerProfit"],
                    estimates["winnerProfit"].Value, ProfitFromResiduals(bids)];
            })));
        return fit.Converged && worst.Errors < 3.5;
    }

    // Section 5.2.2 as printed: each auction's effect is its mean bid, and the residuals' density is smoothed for each number of bidders.
    private static double ProfitFromResiduals(BidData data) => data.Auctions.GroupBy(auction => auction.Entrants).Sum(group =>
    {
        static double[] Residuals(Auction a) => [.. a.Bids.Select(bid => (bid.Bid - a.Bids.Average(other => other.Bid)) / a.Estimate!.Value)];
        var residuals = Distribution.Smoothed(group.SelectMany(Residuals));
        return group.Sum(a => Residuals(a).Min() is var e ? a.Estimate!.Value * residuals.Survival(e) / ((group.Key - 1) * residuals.Density(e)) : 0);
    }) / data.Auctions.Length;
}
