using Auctions.Reporting;

namespace Auctions.Screens;

/// <summary>The tables and charts of a <see cref="ScreenResult"/>.</summary>
internal static class ScreenReport
{
    private const int Shown = 20, Bins = 20;

    public static Report Of(ScreenResult result) => Report.Combine(
        "Screens for collusion",
        [
            Market(result), .. Overcharge(result), Auctions(result), .. Pairs(result), Report.Of(result.Diagnostics),
            .. Plots(result),
        ]);

    private static ReportTable Market(ScreenResult result) => new(
        "The market", ["Test", "p-value", "Finding"],
        result.MarketTests.Select(test => new Cell[] { test.Name, Cell.Fixed(test.PValue, 3), test.Finding }).Append(
        [
            "All together", Cell.Fixed(result.MarketPValue, 3), result.MarketPValue <= MarketScreens.Level
                ? "The bids depart from the model of competition."
                : "The bids are in keeping with the model of competition.",
        ]),
        "A flag is a reason to look, and no proof. A cartel that covers the whole market, or imitates competition, "
        + "will pass.");

    private static ReportTable[] Overcharge(ScreenResult result) =>
        result.Overcharge is not var (auctions, share, amount) ? [] :
    [
        new(
            $"The overcharge in {Text.Count(auctions, "auction")} said to be rigged",
            ["Measure", "Estimate", "95% from", "to"],
            [
                [
                    "Share of the competitive price", Cell.Percent(share.Value), Cell.Percent(share.Lower),
                    Cell.Percent(share.Upper),
                ],
                ["Amount", Cell.Fixed(amount.Value, 0), Cell.Fixed(amount.Lower, 0), Cell.Fixed(amount.Upper, 0)],
            ],
            "Against the forecast for the same number of bidders. If the auctions were picked for their high scores, "
            + "it is overstated."),
    ];

    private static ReportTable Auctions(ScreenResult result) => new(
        "The most suspect auctions", ["Auction", "Score", "p-value", "Why"],
        result.Scores.OrderByDescending(score => score.Score).Take(Shown)
            .Select(score => new Cell[]
            {
                score.Auction, Cell.Fixed(score.Score, 1), Cell.Fixed(score.PValue, 3), score.Reason,
            }),
        Text.Of($"Of {result.Scores.Length:N0} auctions. ")
        + Text.Of($"Competition alone would give about {0.01 * result.Scores.Length:0.#} ")
        + "of them a p-value of 0.01 or less.");

    private static ReportTable[] Pairs(ScreenResult result) => result.Pairs.IsEmpty ? [] :
    [
        new(
            "The most suspect pairs of firms", ["Firm", "Other firm", "Auctions", "q-value", "Why"],
            result.Pairs.Where((pair, rank) => rank < Shown && (rank < 3 || pair.QValue <= MarketScreens.Level))
                .Select(pair => new Cell[]
                {
                    pair.First, pair.Second, pair.Auctions, Cell.Fixed(pair.QValue, 3), pair.Reason,
                }),
            Text.Of($"{result.Pairs.Count(pair => pair.QValue <= MarketScreens.Level):N0} ")
            + Text.Of($"of {result.Pairs.Length:N0} tests have a ")
            + "q-value of 0.05 or less, and one in twenty of such is expected by chance. Honest neighbours share their "
            + "distance to a job, and full order books make firms take turns."),
    ];

    private static Plot[] Plots(ScreenResult result)
    {
        double[] middles = [.. Enumerable.Range(0, Bins).Select(bin => (bin + 0.5) / Bins)];
        var counts = result.Scores.CountBy(score => (int)(Bins * score.PValue - 1e-9)).ToDictionary();
        double expected = (double)result.Scores.Length / Bins, error = 2 * Math.Sqrt(expected * (1 - 1.0 / Bins));
        return
        [
            new("Auctions by p-value", "p-value (suspect ones are on the left)", "Auctions",
                new PlotSeries("Competition", middles, middles.Select(_ => expected))
                    .WithBand(middles.Select(_ => Math.Max(expected - error, 0)), middles.Select(_ => expected + error)),
                new PlotSeries("Data", middles, middles.Select((_, bin) => (double)counts.GetValueOrDefault(bin)),
                    PlotStyle.Points)),
            .. result.Trend.Length < 2 ? Array.Empty<Plot>() :
            [
                new("Flagged auctions over time", "Year", "Share flagged at the 5% level",
                    new PlotSeries("Data", result.Trend.Select(point => point.Year),
                        result.Trend.Select(point => point.Share)),
                    new PlotSeries("Competition", result.Trend.Select(point => point.Year),
                        result.Trend.Select(_ => MarketScreens.Level), PlotStyle.Dashed)),
            ],
        ];
    }
}
