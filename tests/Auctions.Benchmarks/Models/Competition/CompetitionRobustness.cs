using Auctions.Distributions;
using Auctions.Models.Competition;
using MathNet.Numerics.Distributions;

namespace Auctions.Benchmarks.Models.Competition;

/// <summary>The winners' margin from the default search, on 400 auctions.</summary>
internal sealed class CompetitionRobustness : IRobustnessCase
{
    public string Name => "competition";

    public IReadOnlyList<MarketKind> Kinds =>
    [
        Kind("no plan holders", true, (market, draw) => market with
        {
            CostSkew = draw(-0.3, 0.5), SpreadFactorSd = draw(0, 0.5), LevelPerLogBidder = draw(-0.15, 0.15),
        }),
        Kind("a sale", true, (market, _) => market with { HighBidWins = true }),
        Kind("entry, rivals seen or unseen", true, (market, draw) => market with
        {
            HasPlanHolders = true, PlanHolders = (4, 11), Rivals = draw(0, 1) < 0.5 ? Rivals.Seen : Rivals.Unseen,
            CostSd = draw(0.1, 0.25), EntryCostLogSd = draw(0.3, 1.5),
        }),
        Kind("Weibull costs", false, (market, draw) => Shaped(market, Distribution.Weibull(draw(3, 9), 1))),
        Kind("normal costs", false, (market, draw) =>
            Shaped(market, Distribution.TruncatedNormal(1, draw(0.08, 0.22), 0.05, 3))),
        Kind("uniform costs", false, (market, draw) => Shaped(market, Distribution.Uniform(draw(0.4, 0.9), 1.3))),
        Kind("shifted gamma costs", false,
            (market, draw) => Shaped(market, Distribution.From(new Gamma(draw(1.5, 6), 12)).Shift(0.7))),
    ];

    private static CompetitionMarket Shaped(CompetitionMarket market, Distribution costs) =>
        market with { CostFamily = (level, _) => costs.Scale(Math.Exp(level)) };

    private static MarketKind Kind(
        string name, bool holds, Func<CompetitionMarket, Func<double, double, double>, CompetitionMarket> change) =>
        new(name, holds, random =>
        {
            double Draw(double low, double high) => low + (high - low) * random.NextUniform();
            var market = change(new()
            {
                HasSmallFirms = false,
                HasPlanHolders = false,
                Preference = 0,
                CostSkew = 0,
                CostTails = 1,
                CostSd = Draw(0.04, 0.3),
                HeterogeneitySd = Draw(0.03, 0.3),
                SlipShare = Draw(0, 0.015),
                BiddersConstant = Draw(0.1, 1.4),
            }, Draw);
            var fit = new CompetitionModel { HighBidWins = market.HighBidWins }
                .Estimate(market.Simulate(400, random.NextIndex(int.MaxValue)));
            return Answer.Of(fit, fit.WinnersMargin, market.TrueWinnersMargin());
        });
}
