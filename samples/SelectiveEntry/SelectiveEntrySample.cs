using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models.SelectiveEntry;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.SelectiveEntry;

public sealed class SelectiveEntrySample : ModelSample<SelectiveEntryFit>
{
    private static readonly SelectiveEntryModel Defaults = new();

    private readonly Option<string> firmCovariates = new("--firm-covariates")
    {
        Description = "Firms' cost shifters. Default: log(1 + distance) from rows of potential bidders, or small from counts by group.",
        HelpName = "FORMULA",
    };

    private readonly Option<double> lowestCost = Number("--lowest-cost", "The lowest possible cost over the estimate.", Defaults.LowestCost);
    private readonly Option<double> highestCost = Number("--highest-cost", "The highest possible cost over the estimate.", Defaults.HighestCost);
    private readonly Option<double> reserve = Number("--reserve", "The highest bid accepted, over the estimate.", Defaults.Reserve);
    private readonly Option<double> near = Number("--near", "The second set of regressions keeps auctions with two firms within this distance.", 15);
    private readonly Option<bool> estimateReserve = new("--estimate-reserve") { Description = "Estimate the reserve, starting from --reserve." };

    private readonly Option<double?> correlation = new("--signal-correlation")
    {
        Description = "Hold selection: 0 is none, 1 perfect.",
        HelpName = "RHO",
    };

    private readonly Option<double?> bidError = new("--bid-error") { Description = "Hold the s.d. of the error in log bids.", HelpName = "SD" };
    private readonly Option<double?> outlierShare = new("--outlier-share") { Description = "Hold the share of outliers.", HelpName = "SHARE" };

    private readonly Option<double?> heterogeneitySd = new("--heterogeneity-sd")
    {
        Description = "Hold the s.d. of a project's unobserved log cost; the paper has 0.",
        HelpName = "SD",
    };

    private readonly Option<bool> exact = new("--exact")
    {
        Description = "Use the paper's likelihood, with no bid error, outliers or standard errors.",
    };

    private readonly Option<bool> profile = new("--profile") { Description = "Give selection, the cost s.d. and entry costs profile intervals." };

    protected override string Description => "Selective entry, distance and local market power (Einav and Esponda).";

    protected override int DefaultAuctions => 865;

    protected override bool SolvesProblems => true;

    protected override IEnumerable<string> ExtraRoles => [SelectiveEntryModel.DistanceRole];

    protected override void AddOptions(RootCommand command)
    {
        base.AddOptions(command);
        foreach (var option in new Option[] { firmCovariates, lowestCost, highestCost, reserve, estimateReserve, correlation, bidError,
            outlierShare, heterogeneitySd, exact, profile, near })
        {
            command.Add(option);
        }
    }

    protected override (BidData Data, IReadOnlyDictionary<string, double> Truth) Simulate(int auctions, long seed, SampleContext context)
    {
        if (context.Has(lowestCost) || context.Has(highestCost))
            throw new BidDataException("--lowest-cost and --highest-cost need a FILE: the simulated market has the default bounds.");
        var market = new SelectiveEntryMarket { Reserve = context.Get(reserve) };
        market = context.Get(exact) ? market with { BidErrorSd = 0, OutlierShare = 0 } : market;
        return (market.Simulate(auctions, seed, context.Progress, context.Cancellation), market.Truth);
    }

    protected override SelectiveEntryFit Estimate(BidData data, SampleContext context) => new SelectiveEntryModel
    {
        CostShifters = Covariates(context),
        FirmShifters = context.Get(firmCovariates) is { } text ? new Formula(text) : null,
        LowestCost = context.Get(lowestCost),
        HighestCost = context.Get(highestCost),
        Reserve = context.Get(reserve),
        EstimateReserve = context.Get(estimateReserve),
        FixedSignalCorrelation = context.Get(correlation),
        FixedBidErrorSd = context.Get(bidError),
        FixedOutlierShare = context.Get(outlierShare),
        FixedHeterogeneitySd = context.Get(heterogeneitySd),
        ExactLikelihood = context.Get(exact),
        ProfileIntervals = context.Get(profile) ? true : null,
    }.Estimate(data, context.Progress, context.Cancellation);

    protected override IEnumerable<Reportable> Analyse(SelectiveEntryFit fit, BidData data, JsonObject json, SampleContext context)
    {
        if (fit.NoSelection is { } test)
            json["noSelection"] = new JsonObject { ["method"] = test.Method, ["statistic"] = test.Statistic, ["pValue"] = test.PValue };
        if (data.Has(SelectiveEntryModel.DistanceRole))
        {
            yield return DistanceRegressions.Of(data);
            yield return DistanceRegressions.Of(data, context.Get(near));
        }

        context.Progress.Report(new("counterfactuals", 0, 2));
        var project = fit.MedianProject().Solve(new() { Tolerance = 1e-4 }, context.Cancellation).ToReport();
        yield return project with
        {
            Tables = [.. project.Tables.Select(
            table => table with { Title = $"The median project: {table.Title.ToLowerInvariant()}" })]
        };

        var policies = new JsonArray();
        json["counterfactuals"] = policies;
        foreach (var compare in new[] { fit.CompareHelpForDistantFirms, fit.CompareMarketPower })
        {
            var comparison = compare(null, context.Cancellation);
            foreach (var policy in comparison.Policies)
            {
                policies.Add(new JsonObject
                {
                    ["group"] = comparison.Title,
                    ["name"] = policy.Name,
                    ["level"] = Measures(policy.Level),
                    ["change"] = Measures(policy.Change)
                });
            }

            yield return comparison;
        }

        if (IsSimulated(context))
        {
            var figures = DistanceEffects.OfPapersExample(context.Cancellation).ToReport();
            yield return figures with
            {
                Tables =
                [figures.Tables[0] with { Title = "The paper's example: entry and bids against a rival's location" }]
            };
        }
    }

    protected override Func<JsonObject> Solve(Problem problem)
    {
        problem.Only("costVariance", "signalVariance", "reserve", "firms", "lowestCost", "highestCost");
        var outcome = new SelectiveEntryProject
        {
            CostSd = Root(problem["costVariance"]),
            SignalSd = Root(problem["signalVariance"]),
            Reserve = problem["reserve"].Number(),
            LowestCost = problem.Find("lowestCost")?.Number() ?? 0,
            HighestCost = problem.Find("highestCost")?.Number() ?? 1,
            Firms = [.. problem["firms"].Items().Select(firm => new SelectiveFirm(
                firm.Only("location", "entryCost", "subsidy", "preference")["location"].Number(), firm["entryCost"].Number())
            {
                Subsidy = firm.Find("subsidy")?.Number() ?? 0,
                Preference = firm.Find("preference")?.Number() ?? 0,
            })],
        }.Solve();
        return () => new()
        {
            ["entryProbabilities"] = Json.List(outcome.EntryProbabilities),
            ["bestBid"] = outcome.BestBid,
            ["expectedBids"] = Json.List(outcome.ExpectedBids),
            ["winProbabilities"] = Json.List(outcome.WinProbabilities),
            ["expectedPayment"] = outcome.ExpectedPayment,
            ["noAwardProbability"] = outcome.NoAwardProbability,
            ["entryError"] = outcome.MeshError,
            ["equilibria"] = Json.List(outcome.Equilibria.Select(
                other => new JsonObject { ["entryProbabilities"] = Json.List(other.EntryProbabilities), ["stable"] = other.IsStable })),
            ["warnings"] = Json.List(outcome.Warnings.Select(warning => (JsonNode)warning)),
        };
    }

    private static double Root(Problem variance) =>
        variance.Number() >= 0 ? Math.Sqrt(variance.Number())
            : throw new BidDataException(FormattableString.Invariant($"{variance.Path} is {variance.Number()}, but must be at least 0."));

    private static Option<double> Number(string name, string description, double usual) =>
        new(name) { Description = description, HelpName = "X", DefaultValueFactory = _ => usual };

    private static JsonObject Measures(SelectiveEntryMeasures measures) => new(
        new[] { measures.ProcurementCost, measures.SocialCost, measures.InefficiencyCost, measures.Markup, measures.NearestFirmMarkup,
            measures.Bidders, measures.NoAwardProbability }
            .Select(measure => KeyValuePair.Create<string, JsonNode?>(measure.Name, FitJson.Of(measure))));
}
