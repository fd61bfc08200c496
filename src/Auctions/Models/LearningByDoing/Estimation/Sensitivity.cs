using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The main estimates under other assumptions. The bootstrap holds sampling error alone, so what a wrong assumption
/// would do is shown here.
/// </summary>
internal sealed class Sensitivity
{
    // An illustration of a wrong bid distribution, and no estimate of one.
    private const double MarkupError = 0.1;
    private static readonly double[] Cuts = [0.05, 0.1, 0.2, 0.4];

    public Sensitivity(BidSample sample, Exposure exposure, CostEstimator costs, CancellationToken cancellation)
    {
        var (inverted, states) = (costs.Inverted, sample.States);
        var types = Enumerable.Range(0, costs.Mixture.Types);
        string[] columns =
            ["Initial premium", "Learning rate", .. types.Select(k => Text.Of($"Old small cost, type {k + 1}")),
            "Backlog effect", "Winners' margin"];
        Cell[] Row(Cell label, SufficientStatistics sums)
        {
            var values = costs.PlugIn.Values(sums);
            var market = costs.MarketOf(sums, values);
            return [label, Cell.Fixed(market.InitialPremium, 4), market.LearningRate,
                .. market.SmallCosts.Select(cost => (Cell)cost),
                market.Truth.ContainsKey(ParameterNames.BacklogEffect) ? Cell.Fixed(market.BacklogEffect, 4)
                    : Cell.Empty,
                Cell.Percent(values.WinnersMargin())];
        }

        SufficientStatistics At(double cut, TurnoverFit turnover) =>
            InvertedBids.Of(sample, exposure, costs.Mixture, turnover, cut, cancellation).Sums;
        var cuts = Cuts.Append(inverted.TailCut).Distinct().Order()
            .Select(cut => (Cut: cut, Sums: At(cut, inverted.Turnover))).ToList();
        ToTailCut = new("Sensitivity to the tail cut", ["Cut", .. columns],
            cuts.Select(row => Row(Cell.Percent(row.Cut), row.Sums)),
            Text.Of($"The estimates use {inverted.TailCut:0.0%}, and their intervals take it as known."));
        double[] margins = [.. cuts.Select(row => costs.PlugIn.Values(row.Sums).WinnersMargin())];
        Margins = (margins.Min(), margins.Max());

        Cell[] Changed(string label, Action<SufficientStatistics, int, int> change)
        {
            var sums = new SufficientStatistics(states, inverted.Sums.Types, inverted.Sums.Timing);
            inverted.Sums.Values.CopyTo(sums.Values, 0);
            foreach (var (k, cell) in from k in types from cell in Enumerable.Range(0, states.Cells) select (k, cell))
                change(sums, k, cell);
            return Row(label, sums);
        }

        Cell[] Markups(double change) =>
            Changed(Text.Of($"Markups {Math.Abs(change):0%} {(change < 0 ? "lower" : "higher")}"),
            (sums, k, cell) =>
            {
                sums[k, cell, Sum.Cost] -= change * sums[k, cell, Sum.Markup];
                sums[k, cell, Sum.Net] *= 1 + change;
                sums[k, cell, Sum.WinningMarkups] *= 1 + change;
            });
        ToAssumptions = new("Sensitivity to other assumptions", ["Assumption", .. columns],
            [
                Row("As estimated", inverted.Sums),
                Row("Firms have the same rates", At(inverted.TailCut, costs.Alike)),
                Changed("A win changes no rate",
                    (sums, k, cell) => sums[k, cell, Sum.HorizonAfterWin] = sums[k, cell, Sum.Horizon]),
                Changed("Lone bidders earn nothing",
                    (sums, k, cell) => sums[k, cell, Sum.Lone] = sums[k, cell, Sum.LoneBids] = 0),
                Markups(-MarkupError),
                Markups(MarkupError),
            ],
            "The rates are those of appearing and of exit. No interval includes any of these changes.");
    }

    public ReportTable ToTailCut { get; }

    public ReportTable ToAssumptions { get; }

    /// <summary>The range of the winners' margin over the tail cuts.</summary>
    public (double Least, double Most) Margins { get; }
}
