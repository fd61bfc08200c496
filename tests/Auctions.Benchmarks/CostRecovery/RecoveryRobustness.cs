using Auctions.Distributions;
using Auctions.Models.Competition;
using Auctions.Models.CostRecovery;
using Auctions.Numerics;
using static Auctions.Benchmarks.CostRecovery.Draws;

namespace Auctions.Benchmarks.CostRecovery;

/// <summary>The winners' margin from all bids.</summary>
internal sealed class RecoveryRobustness : IRobustnessCase
{
    public string Name => "cost-recovery";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        Kind("any costs", true, Market),
        Kind("a sale", true, r => Market(r) with { Sale = true }),
        Kind("a small file", true, r => Market(r) with { Auctions = Whole(r, 60, 150) }),
        Kind("many bidders", true, Crowded),
        Kind("unknown rivals, declared", true, r => Market(r) with { RivalsKnown = false }, declared: true),
        new("two groups and a preference", true, r => FromGeneral(r, market => market with
        {
            HasSmallFirms = true,
            SmallCostShift = Between(r, -0.05, 0.15),
            Preference = Between(r, 0, 0.1),
            BiddersLogSd = 0.2,
        })),
        Kind("slight unseen project differences", false, r => WithUnseen(Market(r), Between(r, 0.01, 0.05))),
        Kind("large unseen project differences", false, r => WithUnseen(Market(r), Between(r, 0.05, 0.3))),
        Kind("no estimate", false, r => Market(r) with { HasEstimate = false }),
        Kind("unseen differences in spread", false, r => Market(r) with
        {
            Costs = Distribution.LogNormal(0, Between(r, 0.05, 0.15)),
            SpreadSd = Between(r, 0.2, 0.5),
        }),
        Kind("unknown rivals, not declared", false, r => Market(r) with { RivalsKnown = false }),
        Kind("risk aversion", false, r => Market(r) with { RiskAversion = Between(r, 0.1, 0.6) }),
        Kind("slips in bids", false, r => WithSlips(Market(r), Between(r, 0.005, 0.03))),
        new("common costs", false, r => FromGeneral(r, market => market with
        {
            CommonCostSd = Between(r, 0.05, 0.15),
            SignalNoiseSd = Between(r, 0.03, 0.12),
            CostSkew = 0,
            CostTails = 1,
        })),
        Kind("placebo: one cost for all, and noisy bids", false, Placebo),
        Kind("placebo, with unseen project differences", false, r => WithUnseen(Placebo(r), Between(r, 0.05, 0.3))),
    ];

    private static DrawnMarket Crowded(SeededRandom random)
    {
        int fewest = Whole(random, 12, 70);
        return new(AnyCosts(random), Whole(random, 40, 150), fewest, fewest + 10);
    }

    private static MarketKind Kind(string name, bool meets, Func<SeededRandom, DrawnMarket> draw,
        bool declared = false) =>
        new(name, meets, random =>
        {
            var market = draw(random);
            var (data, truth) = market.Simulate(random);
            var fit = new CostRecoveryModel { HighBidWins = market.Sale, RivalsKnown = !declared }.Estimate(data);
            return Answer.Of(fit, fit.WinnersMargin, truth, Slack);
        });

    private static Answer FromGeneral(SeededRandom random, Func<CompetitionMarket, CompetitionMarket> change)
    {
        var market = change(new()
        {
            HasPlanHolders = false,
            HasSmallFirms = false,
            HeterogeneitySd = 0,
            Preference = 0,
            CostSd = Between(random, 0.06, 0.25),
            CostSkew = Between(random, -0.2, 0.4),
            BiddersConstant = Between(random, 1, 1.6),
            BiddersElasticity = 0,
        });
        var model = new CostRecoveryModel();
        model = market.HasSmallFirms
            ? model with { Preferences = model.Preferences.Add("small", market.Preference) } : model;
        var fit = model.Estimate(market.Simulate(Whole(random, 300, 1500), random.NextIndex(int.MaxValue)));
        return Answer.Of(fit, fit.WinnersMargin, market.TrueWinnersMargin(), Slack);
    }
}

/// <summary>The winners' margin from winning bids. Kinds that do not say otherwise have no losing bids.</summary>
internal sealed class WinningBidRobustness : IRobustnessCase
{
    public string Name => "winning-bids";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        Kind("Weibull costs, unseen project differences", true, Weibull),
        Kind("the same, with losing bids", true, r => Weibull(r) with { HasLosingBids = true }),
        Kind("the same, in a small file", true, r => Weibull(r) with { Auctions = Whole(r, 60, 150) }),
        Kind("no estimate", true, r => Weibull(r) with { HasEstimate = false }),
        Kind("other costs", false, r => Weibull(r) with { Costs = AnyCosts(r) }),
        Kind("other costs, with losing bids", false, r =>
            Weibull(r) with { Costs = AnyCosts(r), HasLosingBids = true }),
        Kind("skewed unseen project differences", false, Skewed),
        Kind("unseen differences that go with the bidders", false, Related),
        Kind("the same differences, with losing bids", false, r => Related(r) with { HasLosingBids = true }),
        Kind("unknown rivals, with losing bids", false, r =>
            Weibull(r) with { RivalsKnown = false, HasLosingBids = true }),
        Kind("slips in bids", false, r => WithSlips(Weibull(r), Between(r, 0.005, 0.03))),
        Kind("placebo: one cost for all", false,
            r => WithUnseen(Placebo(r), Between(r, 0.05, 0.3)) with { HasLosingBids = false, Error = _ => 1 }),
    ];

    private static DrawnMarket Weibull(SeededRandom random) => WithUnseen(
        Market(random) with { Costs = Distribution.Weibull(Between(random, 2.5, 12), 1), HasLosingBids = false },
        Between(random, 0.04, 0.3));

    private static DrawnMarket Skewed(SeededRandom random)
    {
        double sd = Between(random, 0.05, 0.25), skew = Between(random, -0.5, 0.5);
        return Weibull(random) with { Unseen = (r, _) => sd * Math.Sinh(Math.Asinh(r.NextNormal()) + skew) };
    }

    private static DrawnMarket Related(SeededRandom random)
    {
        double sd = Between(random, 0.04, 0.3), slope = Between(random, -0.12, 0.12);
        return Weibull(random) with { Unseen = (r, n) => sd * r.NextNormal() + slope * Math.Log(n) };
    }

    private static MarketKind Kind(string name, bool meets, Func<SeededRandom, DrawnMarket> draw) =>
        new(name, meets, random =>
        {
            var (data, truth) = draw(random).Simulate(random);
            var fit = new WinningBidModel().Estimate(data);
            return Answer.Of(fit, fit.WinnersMargin, truth, Slack);
        });
}

/// <summary>The parts of a market that both studies draw.</summary>
internal static class Draws
{
    /// <summary>Half a point of margin.</summary>
    public const double Slack = 0.005;

    public static double Between(SeededRandom random, double from, double to) =>
        from + (to - from) * random.NextUniform();

    public static int Whole(SeededRandom random, int from, int to) => from + random.NextIndex(to - from + 1);

    public static Distribution AnyCosts(SeededRandom random) => random.NextIndex(5) switch
    {
        0 => Distribution.Uniform(1, Between(random, 1.2, 3)),
        1 => Distribution.LogNormal(0, Between(random, 0.05, 0.35)),
        2 => Distribution.Weibull(Between(random, 3, 12), 1),
        3 => Distribution.Beta(Between(random, 1, 4), Between(random, 1, 5), 0.6, Between(random, 1, 2)),
        _ => Distribution.LogSinhArcsinh(0, Between(random, 0.05, 0.2), Between(random, -0.3, 0.5),
            Between(random, 0.8, 1.3)),
    };

    public static DrawnMarket Market(SeededRandom random)
    {
        int fewest = Whole(random, 2, 4);
        return new(AnyCosts(random), Whole(random, 200, 1500), fewest, fewest + Whole(random, 2, 6));
    }

    public static DrawnMarket WithUnseen(DrawnMarket market, double sd) =>
        market with { Unseen = (r, _) => sd * r.NextNormal() };

    /// <summary>A share of the bids is too high or too low, by a factor of up to 2.</summary>
    public static DrawnMarket WithSlips(DrawnMarket market, double share) =>
        market with { Error = r => r.NextUniform() < share ? Math.Pow(2, Between(r, -1, 1)) : 1 };

    /// <summary>Bidders share one cost and so earn nothing, but for the noise in their bids.</summary>
    public static DrawnMarket Placebo(SeededRandom random)
    {
        double noise = Between(random, 0.002, 0.02);
        return Market(random) with
        {
            Costs = Distribution.Uniform(1, 1 + 1e-9),
            Error = r => Math.Exp(noise * r.NextNormal()),
        };
    }
}
