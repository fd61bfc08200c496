using Auctions.Data;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using Auctions.Tests.Models.LearningByDoing;

namespace Auctions.Benchmarks.Models.LearningByDoing;

/// <summary>
/// a1 on markets of 12 years and 2,400 to 3,600 auctions. The paper's markets come from the library's equilibrium, and
/// the others from <see cref="AnonymousMarket"/>, whose bidders do not see each other's states as the estimator
/// assumes.
/// </summary>
internal sealed class LearningRobustness : IRobustnessCase
{
    private const int Years = 12, Profiles = 100;

    // A premium of 1% of costs.
    private const double Slack = 0.01;

    public string Name => "learning-by-doing";

    public IReadOnlyList<MarketKind> Kinds { get; } =
    [
        new("the paper's market", true, r => Papers(r, Between(r, 0.05, 0.25))),
        new("placebo: the paper's market, where wins only lower exit", true, r => Papers(r, 0)),
        new("placebo: unequal bidding", true, r => Anonymous(r, new() { Bidding = Between(r, 0.5, 1.1) })),
        new("placebo: unequal exit", true, r => Anonymous(r, new() { Exit = Between(r, 0.5, 1.1) })),
        new("placebo: frequent bidders last, lettings are monthly, lone bidders profit", true, r => Anonymous(r,
            new() { Bidding = Between(r, 0.5, 1), Exit = Between(r, 0, 0.5), ExitByBidding = Between(r, 0.3, 0.8) },
            market => market with { LettingsPerYear = 12, LoneBidderMargin = Between(r, 0.1, 0.3) })),
        new("learning with unequal bidding and exit", false, r => Anonymous(r,
            new() { Premium = Between(r, 0.05, 0.25), Bidding = Between(r, 0.4, 0.9), Exit = Between(r, 0, 0.7) })),
        new("placebo: productivity by degrees, and costly firms leave", false, r => Anonymous(r,
            new() { Cost = Between(r, 0.02, 0.06), ExitByCost = Between(r, 0.2, 0.6), Bidding = Between(r, 0, 0.6) })),
        new("placebo: bidding grows with age", false, r => Anonymous(r, new(), market =>
            market with { RateGrowth = Between(r, 0.1, 0.4), ArrivalsPerYear = 0.6 * market.ArrivalsPerYear })),
        new("learning with skewed costs and project effects", false, r => Anonymous(r,
            new() { Premium = Between(r, 0.05, 0.25) },
            market => market with { Skew = Between(r, 0.1, 0.25), HeterogeneitySd = Between(r, 0.05, 0.15) })),
    ];

    private static double Between(SeededRandom random, double least, double most) =>
        least + (most - least) * random.NextUniform();

    private static Answer Papers(SeededRandom random, double premium)
    {
        double U(double least, double most) => Between(random, least, most);
        double cost = U(0.7, 1), sd = U(0.06, 0.14), gap = 1 + sd * U(0.6, 1.3), scale = U(0.9, 1), share = U(0.2, 0.6);
        double exit = U(0.3, 0.7), fall = U(0.8, 1), plans = U(5, 10), perYear = U(200, 300);
        var market = new LearningByDoingMarket
        {
            AuctionsPerYear = perYear,
            ArrivalsPerYear = perYear * U(0.18, 0.3),
            InitialPremium = premium,
            LearningRate = U(0.3, 1),
            SmallCosts = [cost, cost * gap],
            LargeCosts = [cost * scale, cost * gap * scale],
            CostLogSd = sd,
            BacklogEffect = U(0, 0.05),
            JobDays = U(30, 120),
            EntrantShares = [share, 1 - share],
            LargeFirms = [Math.Round(U(4, 8)), Math.Round(U(4, 8))],
            ExitRates = [.. Enumerable.Range(0, 5).Select(s => exit * Math.Pow(fall, s))],
            SmallExitRate = exit * Math.Pow(fall, 5),
            PlanRates = new(plans, plans * U(0.8, 1.2), U(15, 30)),
            EntryCosts = new(U(0.001, 0.005), U(0.002, 0.008), U(0.004, 0.012)),
            LoneBidderMargin = U(0, 0.2),
        };
        return Fit(market.Solve(120).Simulate((int)(Years * perYear), random.NextIndex(int.MaxValue)), premium);
    }

    private static Answer Anonymous(SeededRandom random, Spreads spreads,
        Func<AnonymousMarket, AnonymousMarket>? change = null)
    {
        double U(double least, double most) => Between(random, least, most);
        double rate = U(3, 7), exit = U(0.2, 0.5), perYear = U(200, 300);
        FirmProfile Draw()
        {
            double bidding = spreads.Bidding * random.NextNormal(), cost = random.NextNormal();
            return new(0.9 * Math.Exp(spreads.Cost * cost), spreads.Premium, rate * Math.Exp(bidding),
                exit * Math.Exp(spreads.Exit * random.NextNormal() - spreads.ExitByBidding * bidding
                    + spreads.ExitByCost * cost));
        }

        // Arrivals are set so that new and small firms make 2 to 4 of an auction's bids.
        FirmProfile[] profiles = [.. Enumerable.Range(0, Profiles).Select(_ => Draw())];
        var market = new AnonymousMarket(profiles)
        {
            AuctionsPerYear = perYear,
            ArrivalsPerYear = U(2, 4) * perYear / profiles.Average(firm => firm.BiddingRate / firm.ExitRate),
            LearningRate = U(0.3, 1),
            CostLogSd = U(0.06, 0.14),
            LargeBidders = U(0.5, 1.5),
        };
        return Fit((change?.Invoke(market) ?? market).Simulate(Years, random), spreads.Premium);
    }

    private static Answer Fit(BidData data, double premium)
    {
        var fit = new LearningByDoingModel { Bootstrap = new() { Replicates = 199 } }.Estimate(data);
        return Answer.Of(fit, fit.Parameters.InitialPremium, premium, Slack);
    }

    /// <summary>
    /// a1, the log s.d. of each trait among arrivals, and the slopes of log exit in log bidding and in cost's z.
    /// </summary>
    private readonly record struct Spreads(
        double Premium, double Cost, double Bidding, double Exit, double ExitByBidding, double ExitByCost);
}
