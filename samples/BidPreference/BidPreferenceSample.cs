using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models.BidPreference;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.BidPreference;

public sealed class BidPreferenceSample : ModelSample<BidPreferenceFit>
{
    private readonly Option<double> preference = new("--preference")
    {
        Description = "The small firms' discount in force in the data. The role preference gives it per auction.",
        DefaultValueFactory = _ => 0.05,
    };

    private readonly Option<string> spreadCovariates = new("--spread-covariates")
    {
        Description = "Shifters of the spread of bids. Default: the log of the estimate.",
        HelpName = "FORMULA",
    };

    private readonly Option<string> entryCovariates = new("--entry-covariates")
    {
        Description = "Entry-cost shifters. Default: the log of the estimate.",
        HelpName = "FORMULA",
    };

    private readonly Option<double?> tailCut = new("--tail-cut")
    {
        Description = "The share of the lowest bids that is cut. Default: 0.1, or more where costs need it.",
    };

    private readonly Option<int?> draws = new("--simulations")
    {
        Description = "Integrate u by S draws an auction. Default: quadrature.",
        HelpName = "S",
    };

    private readonly Option<int?> fewestEntrants = new("--fewest-entrants")
    {
        Description = "2 if auctions with one bid were dropped from the file.",
    };

    private readonly Option<string> weighting = new("--weighting")
    {
        Description = "Whose covariance weights the moments. Default: model.",
        HelpName = SampleContext.Words<MomentWeighting>(),
    };

    private readonly Option<double?> reserve = new("--reserve")
    {
        Description = "In counterfactuals, a reserve as a multiple of the estimate times u, in place of the government's bid.",
    };

    private readonly Option<double?> targetShare = new("--target-share")
    {
        Description = "The small firms' share of awards to aim for. Default: 0.1 above the present one.",
    };

    private readonly Option<int> projects = new("--projects")
    {
        Description = "The most projects solved for the sample's mean; 0 for no limit.",
        HelpName = "N",
        DefaultValueFactory = _ => 1000,
    };

    private readonly Option<bool> estimatesOnly = new("--estimates-only")
    {
        Description = "Skip the counterfactuals and the refits at other tail cuts.",
    };

    protected override string Description => "The cost of bid preferences when entry responds (Krasnokutskaya and Seim).";

    protected override int DefaultAuctions => 700;

    protected override IEnumerable<string> ExtraRoles => [BidPreferenceModel.PreferenceRole];

    protected override bool SolvesProblems => true;

    protected override void AddOptions(RootCommand command)
    {
        base.AddOptions(command);
        foreach (var option in new Option[] { preference, spreadCovariates, entryCovariates, tailCut, draws, fewestEntrants, weighting, reserve,
            targetShare, projects, estimatesOnly })
        {
            command.Add(option);
        }
    }

    protected override (BidData Data, IReadOnlyDictionary<string, double> Truth) Simulate(int auctions, long seed, SampleContext context)
    {
        var market = new BidPreferenceMarket { Preference = context.Get(preference) };
        market = market with { TailCut = context.Get(tailCut) ?? market.TailCut };
        return (market.Simulate(auctions, seed, context.Progress, context.Cancellation), market.Truth);
    }

    protected override BidPreferenceFit Estimate(BidData data, SampleContext context)
    {
        // Checked now, so that a mistyped option does not wait for the fit.
        _ = Pricing(context);
        if (context.Get(targetShare) is { } share and not (>= 0 and <= 1))
            throw new ArgumentException(FormattableString.Invariant($"--target-share is {share}, but must be a fraction from 0 to 1."));
        Formula? Shifters(Option<string> option) => context.Get(option) is { } text ? new Formula(text) : null;
        return new BidPreferenceModel
        {
            CostShifters = Covariates(context),
            SpreadShifters = Shifters(spreadCovariates),
            EntryShifters = Shifters(entryCovariates),
            Preference = context.Get(preference),
            TailCut = context.Get(tailCut),
            Simulations = context.Get(draws),
            FewestEntrants = context.Get(fewestEntrants),
            Weighting = context.Choice<MomentWeighting>(weighting) ?? MomentWeighting.Model,
            Seed = Seed(context),
        }.Estimate(data, context.Progress, context.Cancellation);
    }

    protected override IEnumerable<Reportable> Analyse(BidPreferenceFit fit, BidData data, JsonObject json, SampleContext context)
    {
        var (progress, cancellation, options) = (context.Progress, context.Cancellation, Pricing(context));
        json["jTest"] =
            new JsonObject { ["statistic"] = fit.JTest.Statistic, ["degreesOfFreedom"] = fit.JTest.DegreesOfFreedom, ["pValue"] = fit.JTest.PValue };
        json["moments"] = Json.List(fit.Moments.Select(FitJson.Of));
        var costs = fit.Costs(new() { MostProjects = 1000, SlopeProjects = 40 }, progress, cancellation);
        json["costs"] = new JsonObject { ["small"] = ResultJson.Of(costs.Small), ["large"] = ResultJson.Of(costs.Large) };
        yield return costs;
        if (context.Get(estimatesOnly))
            yield break;

        var cost = fit.Policies(options).CostOfPreference(progress, cancellation);
        json["preferenceCost"] = ResultJson.Of(cost);
        yield return cost;
        yield return fit.CompareEntry(options with { MostProjects = Math.Min(options.MostProjects ?? 90, 90) }, cancellation);
        yield return fit.CostDensities();

        var median = fit.MedianTraits;
        var policies = fit.Policies(median, options);
        var comparisons = new JsonArray();
        json["counterfactuals"] = comparisons;
        Report Listed(PolicyComparison comparison)
        {
            comparisons.Add(ResultJson.Of(comparison));
            return comparison.ToReport() with { Tables = [comparison.Summary()] };
        }

        PreferencePolicy shares = new() { SubsidiesAreShares = true };
        PreferencePolicy[] usualPolicies =
        [
            new(),
            PreferencePolicy.Discount(-0.05),
            shares with { SmallSubsidy = 0.01 },
            shares with { LargeSubsidy = -0.01 },
            new() { SetAside = true },
        ];
        var usual = policies.Compare(usualPolicies, progress, cancellation);
        yield return Listed(usual);
        yield return Listed(fit.Policies(median, options with { Intervals = false }).DiscountCurve(progress: progress, cancellation: cancellation));
        yield return Listed(policies.CheapestDiscount(progress: progress, cancellation: cancellation));
        double target = context.Get(targetShare) ?? Math.Min(1, Math.Round(usual.Baseline.WinShares.Small.Value + 0.1, 2));
        yield return Listed(policies.CheapestPolicy(target, progress: progress, cancellation: cancellation));
        yield return fit.Project(median, options).Schedules(11, cancellation);
        yield return fit.TailCutSensitivity(data, progress: progress, cancellation: cancellation);
    }

    protected override Func<JsonObject> Solve(Problem problem)
    {
        static FirmGroup Firms(Problem group) => new(
            group.Only("potentialBidders", "costs", "entryCosts", "subsidy")["potentialBidders"].Count(),
            DistributionReader.Read(group["costs"]), DistributionReader.Read(group["entryCosts"]));
        problem.Only("preference", "small", "large", "reserve", "heterogeneitySd", "setAside");
        var outcome = new BidPreferenceProject
        {
            Small = Firms(problem["small"]),
            Large = Firms(problem["large"]),
            Policy = new()
            {
                SmallFirmDiscount = problem.Find("preference")?.Number() ?? 0,
                SmallSubsidy = problem["small"].Find("subsidy")?.Number() ?? 0,
                LargeSubsidy = problem["large"].Find("subsidy")?.Number() ?? 0,
                SetAside = problem.Find("setAside")?.Flag() ?? false,
            },
            Reserve = problem.Find("reserve")?.Number(),
            HeterogeneitySd = problem.Find("heterogeneitySd")?.Number() ?? 0,
        }.Solve();
        return () => ResultJson.Of(outcome);
    }

    private PolicyOptions Pricing(SampleContext context) =>
        new() { MostProjects = context.Get(projects) is not 0 and var count ? count : null, Reserve = context.Get(reserve) };
}
