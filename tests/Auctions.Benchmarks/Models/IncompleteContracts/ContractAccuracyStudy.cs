using System.Globalization;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.IncompleteContracts;

/// <summary>
/// One large market against its truth; markups under other shapes of costs; and what the paper's own estimators would
/// give.
/// </summary>
internal sealed class ContractAccuracyStudy : IStudy
{
    private static readonly Bootstrap Fewest = new() { Replicates = 2 };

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

        foreach (double? sd in new double?[] { null, 1 })
        {
            var paper = new IncompleteContractsModel { TwoStage = true, FixedAdoptionErrorSd = sd, Bootstrap = Fewest }
                .Estimate(data);
            Console.WriteLine(Text.Of($"Two stages, with the s.d. of eta {(sd is null ? "estimated" : "set to 1")}: ")
                + Text.Of($"bargaining power {paper.Parameters.BargainingPower!.Value:F3}, ")
                + $"{paper.Diagnostics.About("bargainingPower").Worst?.ToString() ?? "not marked"}.\n");
        }

        (string Name, Distribution Shape)[] shapes =
        [
            ("half-normal (default)", market.CostShape), ("exponential", Distribution.Weibull(1, 0.1).Shift(1)),
                ("uniform", Distribution.Uniform(1, 1.4)),
            ("Weibull, shape 2", Distribution.Weibull(2, 0.25).Shift(1)), ("lognormal", Distribution.LogNormal(0, 0.12)),
        ];
        Console.WriteLine(new ReportTable(
            "Mean markups by the shape of costs", ["Costs", "True", "Estimate", "Std. error", "Winners: true", "Estimate", "Std. error",
                "Winners' profit: true", "Estimate", "By the hazard", "By the kernel"],
            shapes.Select(shape =>
            {
                var other = market with { CostShape = shape.Shape };
                var (bids, known) = (other.Simulate(size, 1), other.Truth);
                var estimates = new IncompleteContractsModel().Estimate(bids).Estimates;

                // Margins need no final sizes, and only their values are wanted.
                var bidsAlone = BidData.From(
                    new Table(bids.Source.Columns.Where(column => column.Name != ContractRoles.FinalSize)));
                double Profit(MarginMethod method) => new IncompleteContractsModel
                {
                    Margins = method,
                    Bootstrap = method == MarginMethod.Kernel ? Fewest : null,
                }.Estimate(bidsAlone).Estimates["winnerProfit"].Value;
                Cell[] Cells(string name) =>
                    [Cell.Percent(known[name], 2), Cell.Percent(estimates[name].Value, 2), Cell.Percent(estimates[name].StandardError, 2)];
                return (Cell[])[shape.Name, .. Cells("markupOverCost"), .. Cells("winningMarkupOverCost"), known["winnerProfit"],
                    estimates["winnerProfit"].Value, Profit(MarginMethod.Hazard), Profit(MarginMethod.Kernel)];
            })));
        return fit.Converged && worst.Errors < 3.5;
    }
}
