using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models.Competition;
using Auctions.Models.SelectiveEntry;
using Auctions.Numerics;

namespace Auctions.Benchmarks.SelectiveEntry;

/// <summary>
/// The signal correlation, with no reserve stated. All but the markets with distances come from the general model's
/// simulator, which shares no equilibrium code with the estimator.
/// </summary>
internal sealed class SelectiveRobustnessCase : IRobustnessCase
{
    // A correlation this small is no finding of selection.
    private const double Slack = 0.1;

    public string Name => "selective-entry";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        new("other reserves", true, random => Fit(Alike(random), random)),
        new("placebo", true, random => Fit(Placebo(random), random)),
        new("project factor", true,
            random => Fit(Alike(random) with { HeterogeneitySd = Between(random, 0.05, 0.15) }, random)),
        new("placebo with a project factor", true,
            random => Fit(Placebo(random) with { HeterogeneitySd = Between(random, 0.05, 0.15) }, random)),
        new("distances", true, Distances),
        new("skewed costs", false, random => Fit(Skewed(Alike(random), random), random)),
        new("placebo with skewed costs", false, random => Fit(Skewed(Placebo(random), random), random)),
        new("placebo with private entry costs", false,
            random => Fit(Placebo(random) with { EntryCostLogSd = Between(random, 0.3, 1.5) }, random)),
        new("placebo with rivals seen", false, random => Fit(Placebo(random) with { Rivals = Rivals.Seen }, random)),
        new("dear projects draw fewer", false, random => Fit(Alike(random) with
        {
            HeterogeneitySd = Between(random, 0.05, 0.15),
            EntryLoading = Between(random, 0.2, 0.6),
            EntryShockSd = Between(random, 0, 0.5),
        }, random)),
    ];

    private static double Between(SeededRandom random, double low, double high) =>
        low + (high - low) * random.NextUniform();

    private static CompetitionMarket Alike(SeededRandom random)
    {
        double mean = Between(random, 0.8, 1.1), sd = Between(random, 0.06, 0.18);
        return new()
        {
            HasSmallFirms = false,
            Preference = 0,
            Rivals = Rivals.Unseen,
            CostConstant = 0,
            CostElasticity = 1,
            HeterogeneitySd = 0,
            CostSd = sd,
            CostFamily = (_, _) => Distribution.TruncatedNormal(mean, sd, 0.3, 2),
            Reserve = mean + Between(random, 1, 5) * sd,
            SignalCorrelation = Between(random, 0.3, 0.95),
            PlanHolders = (2 + random.NextIndex(2), 7 + random.NextIndex(7)),
            EntryConstant = Math.Log(Between(random, 0.04, 0.2) * sd),
            EntryElasticity = 0,
            EntryShockSd = 0,
            EntryCostLogSd = 0,
        };
    }

    // Without selection entry must cost more to keep some firms out.
    private static CompetitionMarket Placebo(SeededRandom random)
    {
        var market = Alike(random);
        double entryCost = Between(random, 0.15, 0.4) * market.CostSd;
        return market with { SignalCorrelation = 0, EntryConstant = Math.Log(entryCost) };
    }

    // Lognormal costs, or more skewed.
    private static CompetitionMarket Skewed(CompetitionMarket market, SeededRandom random) => market with
    {
        CostFamily = null,
        CostSkew = Between(random, 0, 0.4),
        CostTails = 1,
        Reserve = 1 + Between(random, 1.5, 5) * market.CostSd,
    };

    // Half of the markets record bids exactly, and half with an error.
    private static Answer Fit(CompetitionMarket market, SeededRandom random)
    {
        var table = market.Simulate(300 + random.NextIndex(600), random.NextIndex(int.MaxValue)).Source;
        double error = random.NextUniform() < 0.5 ? 0 : Between(random, 0.01, 0.03);
        double[] bids = [.. table[Roles.Bid].Numbers().Select(bid => bid * Math.Exp(error * random.NextNormal()))];
        var fit = new SelectiveEntryModel { CostShifters = "1" }.Estimate(
            BidData.From(table.With(Column.Of(Roles.Bid, bids))));
        return Answer.Of(fit, fit.Parameters.SignalCorrelation, market.SignalCorrelation, Slack);
    }

    private static Answer Distances(SeededRandom random)
    {
        double sd = Between(random, 0.07, 0.16);
        var market = new SelectiveEntryMarket
        {
            CostConstant = Between(random, 0.7, 0.95),
            EstimateSlope = 0,
            DistanceSlope = Between(random, 0.01, 0.05),
            CostSd = sd,
            SignalCorrelation = Between(random, 0.45, 0.92),
            EntryCostConstant = Between(random, 0.04, 0.15) * sd,
            EntryCostSlope = Between(random, 0, 0.01),
            Reserve = Between(random, 1.15, 1.8),
            BidErrorSd = Between(random, 0.01, 0.04),
            OutlierShare = Between(random, 0, 0.03),
            MedianPotentialBidders = 3.5,
        };
        var fit = new SelectiveEntryModel { CostShifters = "1" }.Estimate(
            market.Simulate(250, random.NextIndex(int.MaxValue)));
        return Answer.Of(fit, fit.Parameters.SignalCorrelation, market.SignalCorrelation, Slack);
    }
}
