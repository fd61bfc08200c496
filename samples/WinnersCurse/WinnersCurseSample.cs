using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models.WinnersCurse;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.WinnersCurse;

public sealed class WinnersCurseSample : ModelSample<WinnersCurseFit>
{
    private readonly Option<string> entryCovariates = new("--entry-covariates")
    {
        Description = "Entry-cost shifters. Default: the log of the estimate.",
        HelpName = "FORMULA",
    };

    private readonly Option<int?> simulations = new("--simulations")
    {
        Description = "Simulate the moments S times an auction; the paper has 50. Default: exact moments.",
        HelpName = "S",
    };

    private readonly Option<string> weighting = new("--weighting")
    {
        Description = "How the moments are weighted. Default: two steps, then the fitted model's covariance.",
        HelpName = SampleContext.Words<GmmWeighting>(),
    };

    protected override string Description => "Costs, entry costs and entry policies under the winner's curse (De Silva and Rosa).";

    protected override int DefaultAuctions => 450;

    protected override bool SolvesProblems => true;

    protected override void AddOptions(RootCommand command)
    {
        base.AddOptions(command);
        command.Add(entryCovariates);
        command.Add(simulations);
        command.Add(weighting);
    }

    protected override (BidData Data, IReadOnlyDictionary<string, double> Truth) Simulate(int auctions, long seed, SampleContext context)
    {
        var market = new WinnersCurseMarket();
        return (market.Simulate(auctions, seed, context.Progress, context.Cancellation), market.Truth);
    }

    protected override WinnersCurseFit Estimate(BidData data, SampleContext context) => new WinnersCurseModel
    {
        CostShifters = Covariates(context),
        EntryShifters = context.Get(entryCovariates) is { } text ? new Formula(text) : null,
        Simulations = context.Get(simulations),
        Seed = Seed(context),
        Weighting = context.Choice<GmmWeighting>(weighting),
    }.Estimate(data, context.Progress, context.Cancellation);

    protected override IEnumerable<Reportable> Analyse(WinnersCurseFit fit, BidData data, JsonObject json, SampleContext context)
    {
        json["jTest"] = new JsonObject
        {
            ["statistic"] = fit.JTest.Statistic,
            ["degreesOfFreedom"] = fit.JTest.DegreesOfFreedom,
            ["pValue"] = fit.JTest.PValue,
        };
        json["moments"] = Json.List(fit.Moments.Select(FitJson.Of));
        yield return fit.Model.Describe(data);

        var project = fit.MedianProject();
        string estimate = project.Estimate is { } amount ? $" and an estimate of {(Cell)amount}" : "";
        yield return fit.Summary(cancellation: context.Cancellation).ToTable("The median project") with
        {
            Notes = [$"It has {project.PotentialBidders} potential bidders{estimate}. The policies below are for this project."],
        };
        yield return Report.Combine("", project.Bidding((int)Math.Ceiling(Math.Max(1, project.Solve().Entrants)))) with { Tables = [] };

        var policies = new JsonArray();
        json["counterfactuals"] = policies;
        foreach (var compare in new[] { fit.CompareUncertainty, fit.CompareSubsidies, fit.CompareEntryRights })
        {
            var comparison = compare(null, context.Cancellation);
            foreach (var policy in comparison.Policies)
                policies.Add(Policy(comparison.Title, policy));
            yield return comparison;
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
            ["bidError"] = outcome.BidError,
            ["entryResidual"] = outcome.EntryResidual,
        };
    }

    private static JsonObject Policy(string group, WinnersCursePolicy policy) => new()
    {
        ["group"] = group,
        ["name"] = policy.Name,
        ["entryFee"] = FitJson.Of(policy.EntryFee),
        ["level"] = Outcomes(policy.Level),
        ["change"] = Outcomes(policy.Change),
    };

    private static JsonObject Outcomes(WinnersCurseMeasures outcomes) => new()
    {
        ["meanBid"] = FitJson.Of(outcomes.MeanBid),
        ["lowBid"] = FitJson.Of(outcomes.LowBid),
        ["entrants"] = FitJson.Of(outcomes.Entrants),
        ["procurementCost"] = FitJson.Of(outcomes.ProcurementCost),
        ["socialCost"] = FitJson.Of(outcomes.SocialCost),
    };
}
