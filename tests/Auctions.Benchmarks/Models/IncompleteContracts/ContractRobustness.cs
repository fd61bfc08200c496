using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.IncompleteContracts;
using Auctions.Numerics;
using Auctions.Tests.Models.IncompleteContracts;
using MathNet.Numerics;

namespace Auctions.Benchmarks.Models.IncompleteContracts;

/// <summary>Mean bargaining power, by the joint likelihood.</summary>
internal sealed class BargainingPowerRobustness : IRobustnessCase
{
    private static readonly IncompleteContractsModel Usual = new(),
        Scaled = new() { TransferErrorScalesWithSize = true };

    public string Name => "contracts-power";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        Kind("power that varies", true, (d, m) => m with { Power = d.VaryingPower() }),
        Kind("placebo", true, (_, m) => m with { Power = (_, _) => 0 }),
        Kind("little power", true, (d, m) => m with { Power = d.Power(0.02, 0.1) }),
        Kind("nearly all the power", true, (d, m) => m with { Power = d.Power(0.9, 1) }),
        Kind("rejected designs unseen", true,
            (d, m) => m with { Power = d.VaryingPower(), HidesRejectedDesigns = true }),
        Kind("placebo, rejected designs unseen", true,
            (_, m) => m with { Power = (_, _) => 0, HidesRejectedDesigns = true }),
        Kind("errors that grow, allowed for", true, (d, m) => d.Widened(m), Scaled),
        Kind("prices without the condition, allowed for", true, (_, m) => m with { ProportionalPrices = true },
            new() { UseProcurerCondition = false }),
        Kind("errors that grow", false, (d, m) => d.Widened(m)),
        Kind("prices without the condition", false, (_, m) => m with { ProportionalPrices = true }),
        Kind("placebo, changes whatever their surplus", false, (d, m) => d.Indifferent(m)),
        Kind("the same, rejected designs unseen", false,
            (d, m) => d.Indifferent(m) with { HidesRejectedDesigns = true }),
        Kind("placebo, costs of changes with constant returns", false, (_, m) =>
            m with { Power = (_, _) => 0, ChangeCost = (x, change) => x * m.ChangeCost(1, change / x) }),
        Kind("a fixed cost of changes", false, (d, m) => d.Between(-1, 1) * m.Errors(1).Adoption is var cost
            ? m with { ChangeCost = (x, change) => cost + m.ChangeCost(x, change) } : m),
        Kind("a surplus that is not quadratic", false, (d, m) => d.Between(0.5, 0.9) is var bend
            ? m with { Surplus = x => m.Surplus(Math.Pow(Math.Max(x, 0), bend)) / bend } : m),
        Kind("skewed designs and errors", false, (d, m) => m with { Shock = d.Skewed() }),
    ];

    /// <summary>A fit that withholds the number stands as NaN, with its diagnostics.</summary>
    internal static Answer Headline(ModelFit fit, Estimate? found, string name, double truth, double slack = 0) =>
        Answer.Of(fit, found ?? new(name, double.NaN, double.NaN), truth, slack);

    private static MarketKind Kind(
        string name, bool meets, Func<ContractDraws, PlainMarket, PlainMarket> vary,
            IncompleteContractsModel? model = null) =>
        new(name, meets, random =>
        {
            var draws = new ContractDraws(random);
            var (data, power, _) = vary(draws, draws.Market()).Simulate(draws.Contracts(), random);
            var fit = (model ?? Usual).Estimate(data);
            return Headline(fit, fit.Parameters.BargainingPower, "bargainingPower", power, ContractDraws.PowerSlack);
        });
}

/// <summary>The winners' mean markup over cost.</summary>
internal sealed class WinnersMarkupRobustness : IRobustnessCase
{
    public string Name => "contracts-markup";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        Kind("lognormal costs", true, (_, m) => m),
        Kind("lognormal costs, no bargaining power", true, (_, m) => m with { Power = (_, _) => 0 }),
        Kind("Weibull costs above a floor", true, (d, m) =>
            m with { Costs = Distribution.Weibull(d.Between(0.9, 3), d.Between(0.1, 0.4)).Shift(1) }),
        Kind("beta costs", true, (d, m) =>
            m with { Costs = Distribution.Beta(d.Between(0.8, 4), d.Between(1, 4), 1, d.Between(1.3, 2)) }),
        Kind("costs skewed to the left", true, (d, m) => m with { Costs = Distribution.Weibull(d.Between(8, 20), 1) }),
        Kind("two groups of firms", true, (d, m) => m with
        {
            Costs = Distribution.Beta(d.Between(1, 3), d.Between(1, 3), 1, d.Between(1.4, 1.8)),
            FringeHandicap = d.Between(0.03, 0.12),
        }),
        Kind("projects that differ in spread", false, (d, m) => m with { SpreadSd = d.Between(0.2, 0.5) }),
        Kind("an unknown number of rivals", false, (_, m) => m with { UnknownRivals = true }),
        Kind("errors in bids", false, (d, m) => m with { BidErrorSd = d.Between(0.005, 0.03) }),
        Kind("changes whatever their surplus", false, (d, m) => d.Indifferent(m)),
    ];

    private static MarketKind Kind(string name, bool meets, Func<ContractDraws, PlainMarket, PlainMarket> vary) =>
        new(name, meets, random =>
        {
            var draws = new ContractDraws(random);
            var (data, _, markup) = vary(draws, draws.Market()).Simulate(draws.Contracts(), random);
            var fit = new IncompleteContractsModel().Estimate(data);
            return BargainingPowerRobustness.Headline(
                fit, fit.Parameters.WinningMarkupOverCost, "winningMarkupOverCost", markup);
        });
}

/// <summary>
/// Bargaining power by the series estimator of section 3, whose model has no η and one number of bidders.
/// </summary>
internal sealed class HomogeneousContractsRobustness : IRobustnessCase
{
    public string Name => "contracts-series";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        Kind("some power", true, (_, m) => m),
        Kind("placebo", true, (_, m) => m with { Power = (_, _) => 0 }),
        Kind("skewed designs and errors", true, (d, m) => m with { Shock = d.Skewed() }),
        Kind("placebo, skewed designs and errors", true, (d, m) => m with { Power = (_, _) => 0, Shock = d.Skewed() }),
        Kind("an error in the decision to change", false, (d, m) => d.Between(0.1, 0.5) * m.Errors(1).Transfer is var sd
            ? m with { Errors = x => (m.Errors(x).Transfer, sd) } : m),
        Kind("prices without the condition", false, (_, m) => m with { ProportionalPrices = true }),
        Kind("placebo, changes whatever their surplus", false, (d, m) => d.Indifferent(m)),
        Kind("costs of changes with constant returns", false, (_, m) =>
            m with { ChangeCost = (x, change) => x * m.ChangeCost(1, change / x) }),
    ];

    private static MarketKind Kind(string name, bool meets, Func<ContractDraws, PlainMarket, PlainMarket> vary) =>
        new(name, meets, random =>
        {
            var draws = new ContractDraws(random);
            var (usual, bidders) = (draws.Market(), 2 + random.NextIndex(5));

            // Equation 9 rests on the unchanged contracts, so designs are spread widely.
            var market = usual with
            {
                Errors = x => (usual.Errors(x).Transfer, 1e-5),
                Correlation = 0,
                DriftSd = Math.Min(usual.Drift * draws.Between(0.8, 1.6), 0.25),
                FewestBidders = bidders,
                MostBidders = bidders,
                HeterogeneitySd = draws.Between(0, 0.04),
            };
            var (data, power, _) = vary(draws, market).Simulate(3 * draws.Contracts(), random);
            var fit = new HomogeneousContractsModel { Bootstrap = new() { Replicates = 99 } }.Estimate(data);
            return Answer.Of(fit, fit.Parameters.BargainingPower!, power, ContractDraws.PowerSlack);
        });
}

/// <summary>The random primitives that the three studies share.</summary>
internal sealed class ContractDraws(SeededRandom random)
{
    /// <summary>An error in bargaining power that is too small to matter.</summary>
    public const double PowerSlack = 0.05;

    public double Between(double low, double high) => low + (high - low) * random.NextUniform();

    public int Contracts() => (int)Between(700, 2000);

    /// <summary>
    /// A market that meets the assumptions. At size 1, changes pay up to some way above the mean one.
    /// </summary>
    public PlainMarket Market()
    {
        double slope = Between(0.5, 1.1), curvature = Between(0.05, 0.4), net = curvature * Between(-0.3, 1);
        double drift = Between(0.06, 0.25), spread = drift / Between(1.2, 2.2), rise = net + 2 * curvature;
        double costCurvature = curvature + rise / (drift + Between(1, 2.5) * spread), gain = rise * drift / 2;
        var errors = (gain * Between(0.2, 1), gain * Between(0.1, 0.5));
        return new()
        {
            Surplus = x => x * (slope + curvature * x),
            ChangeCost = (_, change) => change * (slope - net + costCurvature * change),
            Power = Power(0.15, 0.85),
            LogSizeSd = Between(0.3, 0.7),
            Drift = drift,
            DriftSd = spread,
            Errors = _ => errors,
            Correlation = Between(-0.6, 0.6),
            MostBidders = 5 + random.NextIndex(6),
            Costs = Distribution.LogNormal(0, Between(0.05, 0.2)),
            HeterogeneitySd = Between(0.02, 0.15),
        };
    }

    public Func<int, int, double> Power(double low, double high)
    {
        double power = Between(low, high);
        return (_, _) => power;
    }

    public Func<int, int, double> VaryingPower()
    {
        double level = Between(-1.5, 1.5), perBidder = Between(-0.3, 0.3), major = Between(-1, 1);
        return (bidders, job) => SpecialFunctions.Logistic(level + perBidder * (bidders - 4) + major * job);
    }

    /// <summary>Sizes over two orders of magnitude, with both errors in proportion.</summary>
    public PlainMarket Widened(PlainMarket market) => market with
    {
        LogSizeSd = Between(0.8, 1.1),
        Errors = x => (x * market.Errors(1).Transfer, x * market.Errors(1).Adoption),
    };

    /// <summary>
    /// Changes that are made more often in large contracts, whatever their surplus, and paid at cost.
    /// </summary>
    public PlainMarket Indifferent(PlainMarket market)
    {
        double level = Between(1, 3), slope = Between(0, 2);
        return market with
        {
            Power = (_, _) => 0,
            ChanceOfChange = x => SpecialFunctions.Logistic(level + slope * Math.Log(x)),
            Drift = Between(0, market.Drift),
            ProportionalPrices = true,
        };
    }

    /// <summary>A standardised lognormal.</summary>
    public Func<double, double> Skewed()
    {
        double sigma = Between(0.2, 0.5);
        return z => (Math.Exp(sigma * (z - sigma / 2)) - 1) / Math.Sqrt(Math.Exp(sigma * sigma) - 1);
    }
}
