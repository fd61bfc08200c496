using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.WinnersCurse;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.WinnersCurse;

public sealed class WinnersCurseSample : ModelSample<WinnersCurseFit>
{
    private readonly Option<string> entryCovariates =
        Cli.Formula("--entry-covariates", "Entry-cost shifters. Default: the log of the estimate.");
    private readonly Option<string> bidderCovariates =
        Cli.Formula("--bidder-covariates", "Bidders' traits, to test that firms are alike. Default: small, if given.");
    private readonly Option<int?> simulations =
        Cli.Option<int?>("--simulations", "S",
            "Simulate the moments S times an auction; the paper has 50. Default: exact moments.");
    private readonly Option<string> weighting =
        Cli.Choice<GmmWeighting>("--weighting",
            "How the moments are weighted. Default: two steps, then the fitted model's covariance.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();

    protected override string Description => "Costs, entry costs and entry policies under the winner's curse (De Silva and Rosa).";

    protected override int DefaultAuctions => 450;

    protected override bool SolvesProblems => true;

    protected override IEnumerable<Option> Options =>
        [entryCovariates, bidderCovariates, simulations, weighting, maxIterations];

    protected override IMarket Market(int auctions, SampleContext context) => new WinnersCurseMarket();

    protected override WinnersCurseModel Model(SampleContext context) => new()
    {
        CostShifters = Covariates(context),
        EntryShifters = context.Formula(entryCovariates),
        BidderShifters = context.Formula(bidderCovariates),
        Simulations = context.Get(simulations),
        Seed = Seed(context),
        MaxIterations = context.Get(maxIterations),
        Weighting = context.Choice<GmmWeighting>(weighting),
    };

    protected override IEnumerable<Reportable> Analyse(WinnersCurseFit fit, BidData data, JsonObject json, SampleContext context)
    {
        json["jTest"] = FitJson.Of(fit.JTest);
        json["blockTests"] = Json.List(fit.BlockTests.Select(FitJson.Of));
        json["assumptionTests"] = Json.List(fit.AssumptionTests.Select(FitJson.Of));
        json["moments"] = Json.List(fit.Moments.Select(FitJson.Of));
        yield return fit.Model.Describe(data);

        var project = fit.MedianProject();
        string estimate = project.Estimate is { } amount ? $" and an estimate of {(Cell)amount}" : "";
        yield return fit.Summary(cancellation: context.Cancellation).ToTable("The median project") with
        {
            Notes =
            [
                $"It has {project.PotentialBidders} potential bidders{estimate}. "
                + "The policies below are for this project."
                + (fit.Diagnostics.Worst == Severity.Unreliable ? " These figures rest on UNRELIABLE estimates." : ""),
            ],
        };
        yield return Report.Combine("", project.Bidding((int)Math.Ceiling(Math.Max(1, project.Solve().Entrants)))) with { Tables = [] };

        var incentives = fit.EntryByPotentialBidders(cancellation: context.Cancellation);
        json["entryByPotentialBidders"] = Json.List(incentives.Rows.Select(row => new JsonObject
        {
            ["potentialBidders"] = row.PotentialBidders,
            ["uncertainty"] = row.Uncertainty,
            ["profit"] = FitJson.Of(row.Profit),
            ["profitChange"] = FitJson.Of(row.ProfitChange),
            ["entryProbability"] = FitJson.Of(row.EntryProbability),
            ["entryChange"] = FitJson.Of(row.EntryChange),
        }));
        yield return incentives;

        var policies = new JsonArray();
        json["counterfactuals"] = policies;
        foreach (var price in new[] { fit.PriceUncertainty, fit.PriceSubsidies, fit.PriceEntryRights })
        {
            var table = price(null, context.Cancellation);
            foreach (var row in table.Policies.Prepend(table.Baseline))
                policies.Add(Policy(table.Title, row));
            yield return table;
        }

        yield return fit.SubsidyCurve(cancellation: context.Cancellation);
    }

    protected override Func<JsonObject> Solve(Problem problem)
    {
        problem.Only("mu", "sigmaA", "sigmaV", "sigmaE", "potentialBidders", "entryLogMean", "entryLogSd");
        var outcome = new WinnersCurseProject
        {
            Signals = new()
            {
                LogCostMean = problem["mu"].Number(),
                PrivateCostSd = problem["sigmaA"].Number(),
                CommonCostSd = problem["sigmaV"].Number(),
                SignalNoiseSd = problem["sigmaE"].Number(),
            },
            PotentialBidders = problem["potentialBidders"].Count(),
            EntryCostLogMean = problem["entryLogMean"].Number(),
            EntryCostLogSd = problem["entryLogSd"].Number(),
        }.Solve();
        return () => new()
        {
            ["entryProbability"] = outcome.EntryProbability,
            ["expectedProfit"] = outcome.ExpectedProfit,
            ["profitByEntrants"] = Json.List(outcome.ProfitByEntrants),
            ["meanBidByEntrants"] = Json.List(outcome.MeanBidByEntrants),
            ["bidError"] = outcome.SolverError,
            ["entryResidual"] = outcome.EntryResidual,
        };
    }

    private static JsonObject Policy(string group, PolicyRow row)
    {
        Measure[] measures =
        [
            WinnersCurseOutcome.MeanBidMeasure, WinnersCurseOutcome.LowBidMeasure, Measure.Entrants, Measure.ProcurementCost,
            Measure.SocialCost,
        ];
        JsonObject Each(Func<PolicyMeasure, Estimate> part) =>
            new(measures.Select(m => KeyValuePair.Create<string, JsonNode?>(m.Name, FitJson.Of(m.Label, part(row[m])))));
        return new()
        {
            ["group"] = group,
            ["name"] = row.Name,
            ["entryFee"] = FitJson.Of("Entry fee", row[WinnersCurseOutcome.EntryFeeMeasure].Level),
            ["level"] = Each(item => item.Level),
            ["change"] = Each(item => item.RelativeChange),
        };
    }
}
