using System.Collections.Concurrent;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using MathNet.Numerics.Distributions;

namespace Auctions.Benchmarks.Models.BidPreference;

/// <summary>One market of the robustness study, with its fit. The cases for several headlines share it.</summary>
/// <param name="Fit">From the default starts.</param>
/// <param name="TrueMargin">The winners' margin.</param>
/// <param name="TrueProjects">The equally likely true projects with given traits.</param>
internal sealed record PreferenceTrial(
    BidPreferenceFit Fit, double TrueMargin, Func<BidPreferenceTraits, IEnumerable<BidPreferenceProject>> TrueProjects)
{
    private static readonly ConcurrentDictionary<(string Kind, double Stream), PreferenceTrial> Done = [];

    // The estimator's own assumptions include lognormal bids, which no equilibrium gives.
    private static readonly (string Name, bool MeetsAssumptions, Func<Draws, PreferenceTrial> Run)[] All =
    [
        ("lognormal bids", true, d => d.LogNormalBids(EntryCostFamily.TruncatedNormal)),
        ("equilibrium, lognormal costs", false, d => d.Equilibrium(Distribution.LogNormal)),
        ("lognormal bids and entry costs, so fitted", true, d => d.LogNormalBids(EntryCostFamily.LogNormal)),
        ("right-skewed costs", false, d => d.Equilibrium(d.ShiftedGamma())),
        ("placebo: alike groups, no preference", true, d =>
            d.LogNormalBids(EntryCostFamily.TruncatedNormal, alike: true)),
        ("lognormal entry costs, fitted as truncated normal", false, d =>
            d.Equilibrium(Distribution.LogNormal, d.Between(1, 2.5))),
        ("placebo: alike groups, equilibrium with a preference", false, d => d.Equilibrium(d.AnySkew(), alike: true)),
        ("costs of any skew, lognormal entry costs so fitted", false,
            d => d.Equilibrium(d.AnySkew(), d.Between(0.7, 2), EntryCostFamily.LogNormal)),
        ("projects of unlike spreads, and slips", false, d => d.Equilibrium(Distribution.LogNormal, untidy: true)),
        ("equilibrium, many bidders", false, d => d.Equilibrium(Distribution.LogNormal, crowded: true)),
    ];

    /// <summary>The project whose policies are priced: of median size, with 2 small and 4 large plan holders.</summary>
    public BidPreferenceTraits Traits => Fit.MedianTraits with { PotentialBidders = new(2, 4) };

    public static MarketKind[] Kinds(Func<PreferenceTrial, Answer> answer) => [.. All.Select(kind => new MarketKind(
        kind.Name, kind.MeetsAssumptions,
        random => answer(Done.GetOrAdd((kind.Name, random.NextUniform()), _ => kind.Run(new(random))))))];

    private sealed class Draws(SeededRandom random)
    {
        public double Between(double low, double high) => low + (high - low) * random.NextUniform();

        // With a skewness of 1.2 to 2.
        public Func<double, double, Distribution> ShiftedGamma()
        {
            double shape = Between(1, 3);
            return (level, sd) => Distribution.From(new Gamma(shape, Math.Sqrt(shape) / sd))
                .Shift(1 - sd * Math.Sqrt(shape)).Scale(Math.Exp(level));
        }

        public Func<double, double, Distribution> AnySkew()
        {
            double skew = Between(-0.2, 0.6), tails = Between(0.9, 1.3);
            return (level, sd) => Distribution.LogSinhArcsinh(level, sd, skew, tails);
        }

        public PreferenceTrial LogNormalBids(EntryCostFamily family, bool alike = false)
        {
            var frame = Frame();
            double level = Between(-0.1, 0.2), sd = Between(0.07, 0.18), perBidder = -sd * Between(0.08, 0.2);
            GroupParameters<double> Group()
            {
                double slope = Between(-0.03, 0.01), size = Math.Log(frame.MedianEstimate),
                    cost = sd * Between(0.1, 0.35);
                return new()
                {
                    Bid = [level + sd * Between(-0.3, 0.3) - slope * size, slope],
                    BidPerBidder = new(perBidder, perBidder),
                    Spread = [Math.Log(sd * Between(0.85, 1.15)) + 0.03 * size, -0.03],
                    Entry = [family == EntryCostFamily.LogNormal ? Math.Log(cost) : cost, 0],
                    EntryCostSd = family == EntryCostFamily.LogNormal ? Between(0.6, 2) : cost * Between(0.4, 1),
                };
            }

            var large = Group();
            var market = frame with { Large = large, Small = alike ? large : Group(), EntryCostFamily = family };

            // Under a preference, alike bids would mean unlike costs.
            market = alike ? market with { Preference = 0 } : market;
            var (model, data) =
                (new BidPreferenceModel { EntryCostFamily = family }, market.Simulate(Auctions(), Seed()));
            var fit = model.Estimate(data);
            var known = fit with { WorkingEstimates = Estimates.WithoutErrors(market.Layout.Names, market.Working) };
            double margin =
                new WinningBids(new(data, model), market.Working).Margin(known.WorkingEstimates, default).Value;
            return new(fit, margin, traits => [known.Project(traits with { TailCut = market.TailCut })]);
        }

        public PreferenceTrial Equilibrium(
            Func<double, double, Distribution> costs, double? entryLogSd = null,
            EntryCostFamily fitted = EntryCostFamily.TruncatedNormal, bool alike = false, bool untidy = false,
            bool crowded = false)
        {
            var frame = crowded
                ? Frame() with { MostPlanHolders = new(7 + random.NextIndex(3), 10 + random.NextIndex(4)) } : Frame();
            double sd = Between(0.08, 0.2), gap = alike ? 0 : sd * Between(-0.2, 0.6),
                ratio = alike ? 1 : Between(0.9, 1.2);
            Distribution EntryCosts()
            {
                double cost = sd * Between(0.1, 0.35) / (crowded ? 3 : 1);
                return entryLogSd is { } logSd
                    ? Distribution.LogNormal(Math.Log(cost), logSd)
                    : Distribution.TruncatedNormal(cost, cost * Between(0.4, 1), 0, double.PositiveInfinity);
            }

            var large = EntryCosts();
            var small = alike ? large : EntryCosts();
            double[] spreads = untidy ? [1 / Between(1.2, 1.6), Between(1.2, 1.6)] : [1];
            var market = new EquilibriumMarket(frame, [.. spreads.Select(spread => new BidPreferenceProject
            {
                Small = new(1, costs(spread * gap, spread * sd * ratio), small),
                Large = new(1, costs(0, spread * sd), large),
                HeterogeneitySd = frame.HeterogeneitySd,
                Estimate = 1,
            }.WithPreference(frame.Preference))]);
            (BidData data, double margin) = market.Simulate(Auctions(), Seed(), untidy ? Between(0, 0.02) : 0);
            return new(new BidPreferenceModel { EntryCostFamily = fitted }.Estimate(data), margin,
                traits => market.Projects(traits.PotentialBidders));
        }

        private BidPreferenceMarket Frame() => new()
        {
            HeterogeneitySd = Between(0.05, 0.3),
            Preference = Between(0.02, 0.1),
            MedianEstimate = Math.Pow(10, Between(4, 7)),
            EstimateLogSd = Between(0.4, 1.2),
            MostPlanHolders = new(3 + random.NextIndex(4), 4 + random.NextIndex(6)),
        };

        private int Auctions() => 500 + random.NextIndex(700);

        private long Seed() => random.NextIndex(int.MaxValue);
    }
}
