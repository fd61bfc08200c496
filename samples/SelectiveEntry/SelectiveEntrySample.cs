using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.SelectiveEntry;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.SelectiveEntry;

public sealed class SelectiveEntrySample : ModelSample<SelectiveEntryFit>
{
    private static readonly SelectiveEntryModel Defaults = new();

    private readonly Option<string> firmCovariates = Cli.Formula("--firm-covariates",
        "Firms' cost shifters. Default: log(1 + distance) from rows of potential bidders, or small from counts by group.");
    private readonly Option<double> lowestCost =
        Cli.Option("--lowest-cost", "X", Defaults.LowestCost, "The lowest possible cost over the estimate.");
    private readonly Option<double> highestCost =
        Cli.Option("--highest-cost", "X", Defaults.HighestCost, "The highest possible cost over the estimate.");
    private readonly Option<double?> reserve = Cli.Option<double?>(
        "--reserve", "X", "The highest bid accepted, over the estimate. Default: the likelihood is profiled over it.");
    private readonly Option<double> preference =
        Cli.Option("--preference", "X", Defaults.Preference,
            "The preference for small firms in the data, such as 0.05.");
    private readonly Option<double> near =
        Cli.Option("--near", "X", 15.0, "The second set of regressions keeps auctions with two firms within this distance.");
    private readonly Option<bool> estimateReserve =
        Cli.Flag("--estimate-reserve", "Estimate the reserve even with --reserve, which is then a start.");
    private readonly Option<double?> correlation =
        Cli.Option<double?>("--signal-correlation", "RHO", "Hold selection: 0 is none, 1 perfect.");
    private readonly Option<double?> bidError =
        Cli.Option<double?>("--bid-error", "SD", "Hold the s.d. of the error in log bids.");
    private readonly Option<double?> outlierShare =
        Cli.Option<double?>("--outlier-share", "SHARE", "Hold the share of outliers.");
    private readonly Option<double?> heterogeneitySd =
        Cli.Option<double?>("--heterogeneity-sd", "SD", "Hold the s.d. of a project's unobserved log cost; the paper has 0.");
    private readonly Option<bool> exact =
        Cli.Flag("--exact", "Use the paper's likelihood, with no bid error, outliers or standard errors.");
    private readonly Option<bool> profile =
        Cli.Flag("--profile", "Give selection, the cost s.d. and entry costs profile intervals.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();

    protected override string Description => "Selective entry, distance and local market power (Einav and Esponda).";

    protected override int DefaultAuctions => 865;

    protected override bool SolvesProblems => true;

    protected override IEnumerable<string> ExtraRoles =>
        [SelectiveEntryModel.DistanceRole, SelectiveEntryModel.PreferenceRole];

    protected override IEnumerable<Option> Options =>
    [
        firmCovariates, lowestCost, highestCost, reserve, estimateReserve, preference,
        correlation, bidError, outlierShare, heterogeneitySd,
        exact, profile, near, maxIterations,
    ];

    protected override IMarket Market(int auctions, SampleContext context)
    {
        if (context.Has(lowestCost) || context.Has(highestCost))
            throw new BidDataException("--lowest-cost and --highest-cost need a FILE: the simulated market has the default bounds.");
        if (context.Get(preference) != 0)
            throw new BidDataException("--preference needs a FILE: the simulated market has no small firms.");
        var market = context.Get(reserve) is { } stated ? new() { Reserve = stated } : new SelectiveEntryMarket();
        return context.Get(exact) ? market with { BidErrorSd = 0, OutlierShare = 0 } : market;
    }

    protected override SelectiveEntryModel Model(SampleContext context) =>
        (context.Get(reserve) is { } stated ? Defaults with { Reserve = stated } : Defaults) with
        {
            CostShifters = Covariates(context),
            FirmShifters = context.Formula(firmCovariates),
            LowestCost = context.Get(lowestCost),
            HighestCost = context.Get(highestCost),
            EstimateReserve = context.Get(estimateReserve),
            Preference = context.Get(preference),
            FixedSignalCorrelation = context.Get(correlation),
            FixedBidErrorSd = context.Get(bidError),
            FixedOutlierShare = context.Get(outlierShare),
            FixedHeterogeneitySd = context.Get(heterogeneitySd),
            ExactLikelihood = context.Get(exact),
            ProfileIntervals = context.Get(profile) ? true : null,
            MaxIterations = context.Get(maxIterations),
        };

    protected override IEnumerable<Reportable> Analyse(SelectiveEntryFit fit, BidData data, JsonObject json, SampleContext context)
    {
        if (fit.NoSelection is { } test)
        {
            json["noSelection"] = new JsonObject
            {
                ["method"] = test.Method,
                ["statistic"] = test.Statistic,
                ["pValue"] = test.PValue,
                ["isLowerBound"] = test.IsLowerBound,
            };
        }

        if (!fit.ReserveProfile.IsEmpty)
        {
            json["reserveProfile"] = Json.List(fit.ReserveProfile.Select(point => new JsonObject
            {
                ["reserve"] = point.Reserve,
                ["logLikelihood"] = point.LogLikelihood,
                ["converged"] = point.Converged,
                ["signalCorrelation"] = point.SignalCorrelation,
                ["meanEntryCost"] = point.MeanEntryCost,
                ["costSd"] = point.CostSd,
            }));
        }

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
        foreach (var price in new[] { fit.PriceHelpForDistantFirms, fit.PriceMarketPower })
        {
            var table = price(null, context.Cancellation);
            foreach (var row in table.Policies.Prepend(table.Baseline))
                policies.Add(Policy(table, row));
            yield return table;
        }

        if (!fit.ReserveProfile.IsEmpty)
            yield return fit.PriceAcrossReserves(null, context.Cancellation);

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
            ["entryError"] = outcome.SolverError,
            ["equilibria"] = Json.List(outcome.Equilibria.Select(
                other => new JsonObject { ["entryProbabilities"] = Json.List(other.EntryProbabilities), ["stable"] = other.IsStable })),
            ["warnings"] = Json.List(outcome.Warnings.Select(warning => (JsonNode)warning)),
        };
    }

    private static double Root(Problem variance) =>
        variance.Number() >= 0 ? Math.Sqrt(variance.Number())
            : throw new BidDataException(FormattableString.Invariant($"{variance.Path} is {variance.Number()}, but must be at least 0."));

    // Under "counterfactuals", money is a share of the estimate, a change is a difference, and every interval is normal.
    private static JsonObject Policy(PolicyTable table, PolicyRow row)
    {
        Measure[] measures =
        [
            Measure.ProcurementCost, Measure.SocialCost, SelectiveEntryOutcome.InefficiencyMeasure, Measure.WinnersMargin,
            SelectiveEntryOutcome.NearestFirmMarkupMeasure, SelectiveEntryOutcome.BiddersMeasure, Measure.NoAward,
        ];
        JsonObject Each(Func<PolicyMeasure, Estimate> part) => new(measures.Select(measure =>
        {
            double unit = measure.Unit == MeasureUnit.Money ? row[SelectiveEntryOutcome.EstimateMeasure].Level.Value : 1;
            var (name, amount) = (measure == Measure.WinnersMargin ? "markup" : measure.Name, part(row[measure]));
            return KeyValuePair.Create<string, JsonNode?>(name,
                FitJson.Of(new Estimate(name, amount.Value / unit, amount.StandardError / unit)));
        }));
        var (level, change) = (Each(item => item.Level), Each(item => item.Difference));
        return new() { ["group"] = table.Title, ["name"] = row.Name, ["level"] = level, ["change"] = change };
    }
}
