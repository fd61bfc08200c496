using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.Competition;
using MathNet.Numerics.Distributions;

namespace Auctions.Benchmarks.Models.Competition;

/// <summary>
/// The default search for a structure, given only the rules, on a market of the size of the California file.
/// </summary>
internal abstract class CompetitionCaseBase(string name, CompetitionMarket market, int replicates) : IMonteCarloCase
{
    protected const string Fixed = "preference cost, entry fixed", Free = "preference cost, entry free";

    private static readonly string[] Parameters = ["costSd", "heterogeneitySd", "costShift: small", "entryCostLogSd"];

    public string Name => name;

    public int Auctions => 700;

    public int Replicates => replicates;

    public virtual IEnumerable<string> Misspecified => [];

    public IEnumerable<KeyValuePair<string, double>> Truth
    {
        get
        {
            var (held, free) = market.TruePreferenceCost();
            return
            [
                new(ModelFit.WinnersMarginName, market.TrueWinnersMargin()), new(Fixed, held), new(Free, free),
                .. market.Truth.Where(pair => Parameters.Contains(pair.Key)),
            ];
        }
    }

    public Estimates? Estimate(int auctions, int seed)
    {
        var fit = new CompetitionModel { Preference = market.Preference }.Estimate(market.Simulate(auctions, seed));
        if (!fit.Converged)
            return null;
        Estimate[] items =
        [
            fit.WinnersMargin,
            .. fit.PriceRemoval().Policies.Zip([Fixed, Free], (row, label) =>
                row[CompetitionMeasure.WinningBidOverEstimate].RelativeChange.Negated() with { Name = label }),
            .. Parameters.Select(parameter => fit.Estimates[parameter]),
        ];
        return new([.. items], [.. items.Select(item => (System.Collections.Immutable.ImmutableArray<double>)
            [.. items.Select(other => other == item ? item.StandardError * item.StandardError : 0)])]);
    }
}

internal sealed class CompetitionCase() : CompetitionCaseBase("competition", new(), 100);

/// <summary>Costs that the model's family does not hold: gamma with shape 3, shifted, which start at a corner.</summary>
internal sealed class CompetitionGammaCase()
    : CompetitionCaseBase("competition-gamma", new() { CostFamily = ShiftedGamma }, 30)
{
    private const double Shape = 3;

    public override IEnumerable<string> Misspecified =>
        [ModelFit.WinnersMarginName, Fixed, Free, "costSd", "costShift: small"];

    private static Distribution ShiftedGamma(double logMedian, double spread)
    {
        double median = Math.Exp(logMedian), scale = median * spread / Math.Sqrt(Shape);
        return Distribution.From(new Gamma(Shape, 1)).Scale(scale).Shift(median - scale * Gamma.InvCDF(Shape, 1, 0.5));
    }
}
