using Auctions.Models.Competition;
using Auctions.Models.WinnersCurse;
using Auctions.Numerics;

namespace Auctions.Benchmarks.WinnersCurse;

/// <summary>The signal noise σe, on markets of 300 to 1,500 auctions from the general simulator.</summary>
internal class WinnersCurseRobustness : IRobustnessCase
{
    // A noise of this size is under 1% of the variance of log signals in the paper's market.
    private const double NoiseSlack = 0.03;

    public virtual string Name => "winners-curse";

    public IReadOnlyList<MarketKind> Kinds =>
    [
        Kind("common values", true, r => Market(r, noise: Between(r, 0.06, 0.3))),
        Kind("placebo: affiliated private values", true, r => Market(r, noise: 0)),
        Kind("nearly pure common values", true, r => Market(r, Between(r, 0.1, 0.3), own: Between(r, 0, 0.05))),
        Kind("placebo: nearly independent values", true,
            r => Market(r, noise: 0) with { CommonCostSd = Between(r, 0.01, 0.06) }),
        Kind("costly projects draw fewer bidders", false, r => Loaded(Market(r, Between(r, 0.06, 0.2)), r, 1)),
        Kind("placebo: costly projects draw more bidders", false, r => Loaded(Market(r, noise: 0), r, -1)),
        Kind("a shock to entry alone", false, r => Shocked(Market(r, Between(r, 0.06, 0.2)), r)),
        Kind("a project factor that firms see", false,
            r => Market(r, Between(r, 0.06, 0.2)) with { HeterogeneitySd = Between(r, 0.06, 0.18) }),
        Kind("the government is no rival", false,
            r => Market(r, Between(r, 0.06, 0.2)) with { StandIn = StandIn.ForLoneBidder }),
        Kind("unequal spreads and slips", false, r => Market(r, Between(r, 0.06, 0.2)) with
        {
            SpreadFactorSd = Between(r, 0.2, 0.45),
            SlipShare = Between(r, 0, 0.015),
        }),
        Kind("placebo: skewed private costs", false,
            r => Private(r) with { CostSkew = Between(r, 0.2, 0.7), CostTails = Between(r, 0.85, 1.2) }),
        Kind("placebo: selective entry, rivals unseen", false,
            r => Private(r) with { SignalCorrelation = Between(r, 0.3, 0.8), Rivals = Rivals.Unseen }),
        Kind("placebo: small firms with higher costs", false, r => Private(r) with
        {
            HasSmallFirms = true,
            SmallCostShift = Between(r, 0.03, 0.2),
            SmallPlanHolders = (0, 4),
            PlanHolders = (2, 5),
        }),
    ];

    protected virtual Answer Judge(WinnersCurseFit fit, CompetitionMarket market) =>
        Answer.Of(fit, fit.Parameters.SignalNoiseSd, market.SignalNoiseSd, NoiseSlack);

    private static double Between(SeededRandom random, double low, double high) =>
        double.Lerp(low, high, random.NextUniform());

    // The paper's model, with entry costs placed so that 30 to 70% of plan holders bid.
    private static CompetitionMarket Market(SeededRandom random, double noise, double? own = null)
    {
        double costSd = own ?? Between(random, 0.06, 0.25), entrySd = Between(random, 0.4, 2.2);
        double estimate = Math.Exp(Between(random, 11, 15)), elasticity = Between(random, 0.93, 1.03);
        double entryElasticity = Between(random, -0.25, 0.25), rate = Between(random, 0.3, 0.7);
        int fewest = 2 + random.NextIndex(3), most = fewest + 4 + random.NextIndex(9);
        double entrants = rate * (fewest + most) / 2;
        double roughProfit = 1.8 * double.Hypot(costSd, noise) / (entrants * (entrants + 1));
        return new()
        {
            MedianEstimate = estimate,
            EstimateLogSd = Between(random, 0.4, 1.2),
            CostElasticity = elasticity,
            CostConstant = (1 - elasticity) * Math.Log(estimate) + Between(random, -0.2, 0.1),
            CostSd = costSd,
            CommonCostSd = Between(random, 0.08, 0.3),
            SignalNoiseSd = noise,
            PlanHolders = (fewest, most),
            EntryConstant = Math.Log(roughProfit) - entrySd * StandardNormal.Quantile(rate)
                - entryElasticity * Math.Log(estimate),
            EntryElasticity = entryElasticity,
            EntryCostLogSd = entrySd,
            RecordsEmptyAuctions = random.NextUniform() < 0.3,
            StandIn = StandIn.Always,
            HasSmallFirms = false,
            Preference = 0,
            HeterogeneitySd = 0,
            EntryShockSd = 0,
            CostSkew = 0,
            CostTails = 1,
        };
    }

    private static CompetitionMarket Private(SeededRandom random) =>
        Market(random, noise: 0) with { CommonCostSd = 0, HeterogeneitySd = Between(random, 0.06, 0.18) };

    private static CompetitionMarket Loaded(CompetitionMarket market, SeededRandom random, int sign) => market with
    {
        HeterogeneitySd = Between(random, 0.06, 0.18),
        EntryLoading = sign * market.EntryCostLogSd * Between(random, 0.15, 0.6),
    };

    private static CompetitionMarket Shocked(CompetitionMarket market, SeededRandom random) =>
        market with { EntryShockSd = market.EntryCostLogSd * Between(random, 0.15, 0.6) };

    private MarketKind Kind(string name, bool meetsAssumptions, Func<SeededRandom, CompetitionMarket> draw) =>
        new(name, meetsAssumptions, random =>
        {
            var market = draw(random);
            var data = market.Simulate((int)(300 * Math.Pow(5, random.NextUniform())), random.NextIndex(int.MaxValue));
            return Judge(new WinnersCurseModel().Estimate(data), market);
        });
}

/// <summary>The winners' margin, on the same markets.</summary>
internal sealed class WinnersCurseMarginRobustness : WinnersCurseRobustness
{
    public override string Name => "winners-curse-margin";

    protected override Answer Judge(WinnersCurseFit fit, CompetitionMarket market) =>
        Answer.Of(fit, fit.WinnersMargin, market.TrueWinnersMargin());
}
