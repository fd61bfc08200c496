using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Reporting;
using Auctions.Samples.Common;
using Auctions.Screens;

namespace Auctions.Samples.Screens;

public sealed class ScreensSample : DataSample
{
    private readonly Option<double> preference =
        Cli.Option("--preference", "SHARE", 0.0, "The small firms' preference in the data, such as 0.05.");
    private readonly Option<double?> reserve = Cli.Option<double?>("--reserve", "R",
        "The reserve in the data, as a multiple of the estimate times the project factor. Default: none.");
    private readonly Option<bool> sale = Cli.Flag("--high-bid-wins", "The auctions are sales.");
    private readonly Option<string> clean = Cli.Option<string>("--clean", "CONDITION",
        "The auctions taken as competitive, such as \"year(date) >= 2020\". Default: most of them.");
    private readonly Option<string> rigged = Cli.Option<string>("--rigged", "CONDITION",
        "The auctions said to be rigged, such as a column of flags. Gives their overcharge.");
    private readonly Option<string> breakDate =
        Cli.Option<string>("--break", "YYYY-MM-DD", "The date of a suspected change in conduct. Default: the likeliest.");

    protected override string Description => "Screens auctions, pairs of firms and the market for signs of collusion.";

    protected override int DefaultAuctions => 600;

    protected override IEnumerable<string> ExtraRoles => [CompetitionModel.PreferenceRole];

    protected override IEnumerable<Option> Options => [preference, reserve, sale, clean, rigged, breakDate];

    protected override DataRules Rules(SampleContext context) => new() { HighBidWins = context.Get(sale) };

    protected override IMarket Market(int auctions, SampleContext context) => new RiggedMarket
    {
        Market = new RiggedMarket().Market with
        {
            Preference = context.Get(preference),
            HasSmallFirms = context.Get(preference) != 0,
            Reserve = context.Get(reserve),
            HighBidWins = context.Get(sale),
        },
    };

    protected override SampleResult Execute(SampleContext context)
    {
        var screen = new CollusionScreen
        {
            Model = new()
            {
                CostShifters = Covariates(context),
                Preference = context.Get(preference),
                Reserve = context.Get(reserve),
                HighBidWins = context.Get(sale),
            },
            Clean = context.Get(clean),
            Rigged = context.Get(rigged),
            BreakDate = context.Get(breakDate) is not { } text ? null
                : DateOnly.TryParseExact(text, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
                    ? date
                : throw new BidDataException($"--break is \"{text}\", but must be a date such as 2020-03-24."),
            Seed = Seed(context),
        };
        var (data, _) = Load(context);
        long start = Stopwatch.GetTimestamp();
        var result = screen.Run(data, context.Progress, context.Cancellation);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        var report = Report.Combine(result.ToReport().Title, result, data.Report);
        var printed = JsonNode.Parse(report.ToJson())!;
        var json = new JsonObject
        {
            ["converged"] = result.Fit.Converged,
            ["seconds"] = seconds,
            ["marketPValue"] = result.MarketPValue,
            ["marketTests"] = Json.List(result.MarketTests.Select(test =>
                new JsonObject { ["name"] = test.Name, ["pValue"] = test.PValue, ["finding"] = test.Finding })),
            ["scores"] = Json.List(result.Scores.Select(score => new JsonObject
            {
                ["auction"] = score.Auction,
                ["score"] = score.Score,
                ["pValue"] = score.PValue,
                ["reason"] = score.Reason,
            })),
            ["pairs"] = Json.List(result.Pairs.Select(pair => new JsonObject
            {
                ["firms"] = new JsonArray(pair.First, pair.Second),
                ["auctions"] = pair.Auctions,
                ["pValue"] = pair.PValue,
                ["qValue"] = pair.QValue,
                ["reason"] = pair.Reason,
            })),
        };
        if (result.Overcharge is { } overcharge)
        {
            json["overcharge"] = new JsonObject
            {
                ["share"] = FitJson.Of(overcharge.Share),
                ["amount"] = FitJson.Of(overcharge.Amount),
            };
        }

        foreach (string key in new[] { "warnings", "diagnostics", "tables" })
            json[key] = printed[key]!.DeepClone();
        return new(report, json, result.Fit.Converged, result.Fit);
    }
}
