using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.BidPreference;

public sealed class BidPreferenceSample : ModelSample<BidPreferenceFit>
{
    private readonly Option<double> preference =
        Cli.Option("--preference", null, 0.05,
            "The small firms' discount in force in the data. The role preference gives it per auction.");
    private readonly Option<string> spreadCovariates =
        Cli.Formula("--spread-covariates", "Shifters of the spread of bids. Default: the log of the estimate.");
    private readonly Option<string> entryCovariates =
        Cli.Formula("--entry-covariates", "Entry-cost shifters. Default: the log of the estimate.");
    private readonly Option<string> entryCosts =
        Cli.Choice<EntryCostFamily>("--entry-costs", "The distribution of entry costs. Default: truncated-normal.");
    private readonly Option<double?> tailCut =
        Cli.Option<double?>("--tail-cut", null,
            "The share of the lowest bids that is cut. Default: 0.1, or more where costs need it.");
    private readonly Option<int?> draws =
        Cli.Option<int?>("--simulations", "S", "Integrate u by S draws an auction. Default: quadrature.");
    private readonly Option<int?> fewestEntrants =
        Cli.Option<int?>("--fewest-entrants", null, "2 if auctions with one bid were dropped from the file.");
    private readonly Option<string> weighting =
        Cli.Choice<MomentWeighting>("--weighting", "Whose covariance weights the moments. Default: model.");
    private readonly Option<double?> reserve = Cli.Option<double?>(
        "--reserve", null,
        "In counterfactuals, a reserve as a multiple of the estimate times u, in place of the government's bid.");
    private readonly Option<double?> targetShare =
        Cli.Option<double?>("--target-share", null,
            "The small firms' share to aim for. Default: 0.1 above the present one.");
    private readonly Option<string> targetOf =
        Cli.Choice<ShareOf>("--target-of", "What --target-share is a share of. Default: awards.");
    private readonly Option<int> projects =
        Cli.Option("--projects", "N", 1000, "The most projects solved for the sample's mean; 0 for no limit.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();
    private readonly Option<bool> estimatesOnly =
        Cli.Flag("--estimates-only", "Skip the counterfactuals and the refits at other tail cuts.");

    protected override string Description => "The cost of bid preferences when entry responds (Krasnokutskaya and Seim).";

    protected override int DefaultAuctions => 700;

    protected override IEnumerable<string> ExtraRoles => [BidPreferenceModel.PreferenceRole];

    protected override bool SolvesProblems => true;

    protected override IEnumerable<Option> Options =>
    [
        preference, spreadCovariates, entryCovariates, entryCosts, tailCut, draws,
        fewestEntrants, weighting, reserve, targetShare, targetOf, projects,
        maxIterations, estimatesOnly,
    ];

    protected override IMarket Market(int auctions, SampleContext context)
    {
        var market = new BidPreferenceMarket { Preference = context.Get(preference) };
        if (context.Choice<EntryCostFamily>(entryCosts) == EntryCostFamily.LogNormal)
        {
            market = market with
            {
                EntryCostFamily = EntryCostFamily.LogNormal,
                Small = market.Small with { Entry = [-2.1, -0.1], EntryCostSd = 1.4 },
                Large = market.Large with { Entry = [-1.7, -0.14], EntryCostSd = 1.2 },
            };
        }

        return market with { TailCut = context.Get(tailCut) ?? market.TailCut };
    }

    protected override BidPreferenceModel Model(SampleContext context)
    {
        // Checked now, so that a mistyped option does not wait for the fit.
        _ = (Pricing(context), context.Choice<ShareOf>(targetOf));
        if (context.Get(targetShare) is { } share and not (>= 0 and <= 1))
            throw new ArgumentException(FormattableString.Invariant($"--target-share is {share}, but must be a fraction from 0 to 1."));
        return new()
        {
            CostShifters = Covariates(context),
            SpreadShifters = context.Formula(spreadCovariates),
            EntryShifters = context.Formula(entryCovariates),
            EntryCostFamily = context.Choice<EntryCostFamily>(entryCosts) ?? EntryCostFamily.TruncatedNormal,
            Preference = context.Get(preference),
            TailCut = context.Get(tailCut),
            Simulations = context.Get(draws),
            FewestEntrants = context.Get(fewestEntrants),
            Weighting = context.Choice<MomentWeighting>(weighting) ?? MomentWeighting.Model,
            Seed = Seed(context),
            MaxIterations = context.Get(maxIterations),
        };
    }

    protected override IEnumerable<Reportable> Analyse(BidPreferenceFit fit, BidData data, JsonObject json, SampleContext context)
    {
        var (progress, cancellation, options) = (context.Progress, context.Cancellation, Pricing(context));
        json["jTest"] = FitJson.Of(fit.JTest);
        json["blockTests"] = Json.List(fit.BlockTests.Select(FitJson.Of));
        json["moments"] = Json.List(fit.Moments.Select(FitJson.Of));
        var costs = fit.Costs(new() { MostProjects = 1000, SlopeProjects = 40 }, progress, cancellation);
        json["costs"] = new JsonObject { ["small"] = ResultJson.Of(costs.Small), ["large"] = ResultJson.Of(costs.Large) };
        yield return costs;
        if (context.Get(estimatesOnly))
            yield break;

        var cost = fit.Policies(options).PriceRemoval(progress, cancellation);
        json["preferenceCost"] = FitJson.OfPreferenceCost(cost, Measure.ProcurementCost, Measure.ProcurementCost);
        yield return cost;
        yield return cost.Details(ResultJson.Main);
        yield return fit.CompareEntry(options with { MostProjects = Math.Min(options.MostProjects ?? 90, 90) }, cancellation);
        yield return fit.CostDensities();

        var median = fit.MedianTraits;
        var policies = fit.Policies(median, options);
        var comparisons = new JsonArray();
        json["counterfactuals"] = comparisons;
        PolicyTable Listed(PolicyTable comparison)
        {
            comparisons.Add(ResultJson.Of(comparison));
            return comparison;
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
        var usual = policies.Price(usualPolicies, progress, cancellation);
        yield return Listed(usual);
        yield return Listed(fit.Policies(median, options with { Intervals = false })
            .PriceDiscounts(progress: progress, cancellation: cancellation));
        yield return Listed(policies.PriceCheapestDiscount(progress: progress, cancellation: cancellation));
        var shareOf = context.Choice<ShareOf>(targetOf) ?? ShareOf.Awards;
        var share = shareOf == ShareOf.Awards ? BidPreferenceMeasure.WinShare : BidPreferenceMeasure.DollarShare;
        double present = usual.Baseline[share.Small].Level.Value;
        double target = context.Get(targetShare) ?? Math.Min(1, Math.Round(present + 0.1, 2));
        yield return Listed(
            policies.PriceCheapestPolicies(shareOf, target, progress: progress, cancellation: cancellation));
        yield return Listed(fit.Policies(median, options with { Intervals = false })
            .PriceSubsidies(points: 11, progress: progress, cancellation: cancellation));
        yield return fit.Project(median, options).CostByBidders(points: 11, cancellation: cancellation);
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
