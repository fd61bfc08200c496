using Auctions.Reporting;

namespace Auctions.Bidding;

/// <summary>What an <see cref="Equilibrium"/> shows.</summary>
internal static class EquilibriumReport
{
    private static readonly double[] Shares = [0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99];

    public static Report Of(Equilibrium equilibrium)
    {
        var (groups, second) = (equilibrium.Auction.Groups, equilibrium.SecondPrice);
        string cost = equilibrium.Auction.HighBidWins ? "value" : "cost", title = equilibrium.Auction.HighBidWins ? "Value" : "Cost";
        string Name(int k) => groups[k].Name ?? Text.Of($"Group {k + 1}");

        var byGroup = new ReportTable(
            "Bidders",
            ["Group", "Bidders", "Present", "Preference", "Wins", "Profit per bidder", "Wins at second price"],
            groups.Select((group, k) => new Cell[]
            {
                Name(k), group.Bidders, Cell.Percent(group.EntryProbability), Cell.Percent(group.Preference),
                Cell.Percent(equilibrium.WinProbabilities[k], 2), equilibrium.ExpectedProfits[k], Cell.Percent(second.WinProbabilities[k], 2),
            }));
        var outcome = new ReportTable(
            "Outcome",
            ["", "First price", "Second price"],
            [
                ["Expected payment", equilibrium.ExpectedPayment, second.ExpectedPayment],
                [$"Winner's expected {cost}", equilibrium.ExpectedWinnerCost, second.ExpectedWinnerCost],
                ["No award", Cell.Percent(equilibrium.NoAwardProbability, 2), Cell.Percent(second.NoAwardProbability, 2)],
                ["Best bid, as it counts", equilibrium.BestBid, Cell.Empty],
                ["Inefficient awards", Cell.Percent(equilibrium.InefficientShare, 2), Cell.Empty],
                ["Expected loss from them", equilibrium.InefficiencyCost, Cell.Empty],
            ],
            Text.Of($"No bidder gains more than {equilibrium.MaxRegret:0.0e+0} of the expected payment by changing its bid."));
        var bids = new ReportTable(
            $"Bids at each group's quantiles of {cost}",
            ["Group", "Quantile", title, "Bid", "Chance of winning"],
            groups.SelectMany((group, k) => Shares.Select(share =>
            {
                double own = group.Costs.Quantile(share);
                double? bid = equilibrium.Bid(k, own);
                return new Cell[] { Name(k), Cell.Percent(share, 0), own, bid, Cell.Percent(bid is { } made ? equilibrium.WinProbability(k, made) : 0, 2) };
            })));
        var curves = groups.Select((group, k) =>
            PlotSeries.Of(Name(k), own => equilibrium.Bid(k, own) ?? double.NaN, group.Costs.Quantile(0.001), group.Costs.Quantile(0.999)));
        return new("First-price equilibrium", [byGroup, outcome, bids])
        {
            Diagnostics = equilibrium.Diagnostics,
            Plots = [new Plot("Bid functions", title, "Bid", curves)],
        };
    }
}
