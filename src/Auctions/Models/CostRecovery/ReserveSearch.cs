using System.Collections.Immutable;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>Builds a fit's <see cref="ReserveCurve"/>, where a failed auction counts as <paramref name="noAwardCost"/>.</summary>
internal sealed class ReserveSearch(CostRecoveryFit fit, double noAwardCost)
{
    private const string BestName = "bestReserve", GainName = "reserveGain", PaymentName = "expectedPayment", TotalName = "total";
    private readonly int sign = fit.Model.Sign;

    /// <summary>By revenue equivalence, which holds whether or not rivals are known, on the estimate and on every bootstrap replicate.</summary>
    public ReserveCurve OneGroup(CancellationToken cancellation)
    {
        var costs = fit.Costs[0];
        (int, double)[] counts = [.. fit.Lineups.Select(lineup => (lineup.Bidders[0], (double)lineup.Auctions / fit.AuctionCount))];
        SecondLowest Of(ImmutableArray<double> quantiles) => new([.. quantiles.Select(cost => sign * cost).Order()], counts, sign * noAwardCost);
        var estimate = Of(costs.Quantiles);
        var draws = Cores.Map(costs.Draws.Length, r => Of(costs.Draws[r]), cancellation);
        Estimate Banded(string name, Func<SecondLowest, double> statistic, bool percentile = false)
        {
            double value = statistic(estimate);
            double[] values = Cores.Map(draws.Length, r => statistic(draws[r]), cancellation);
            var (mean, error) = ArrayStatistics.MeanStandardDeviation(values);
            double End(int side) =>
                percentile ? values.QuantileCustom(0.5 + 0.475 * side, QuantileDefinition.R6) : mean + side * Estimate.Critical * error;
            return new Estimate(name, value, error).WithInterval(Math.Min(value, End(-1)), Math.Max(value, End(1)), IntervalKind.Bootstrap);
        }

        double best = estimate.Best();
        return new()
        {
            NoAwardCost = noAwardCost,
            WithoutReserve = Banded(PaymentName, curve => sign * curve.Total(double.PositiveInfinity)),
            Points = [.. Grid(20)
                .Select(reserve => Point(reserve, Banded(TotalName, curve => sign * curve.Total(sign * reserve)), estimate.Fails(sign * reserve)))],
            BestReserve = Banded(BestName, curve => sign * curve.Best(), percentile: true),
            Gain = Banded(GainName, curve => curve.Total(double.PositiveInfinity) - curve.Total(best)),
            Warnings = [.. Doubts(sign * best)],
        };
    }

    /// <summary>By solving every lineup's first-price equilibrium at every reserve.</summary>
    public ReserveCurve SeveralGroups(IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (Distribution, double)[] groups = [.. fit.Costs.Select(group => (group.ToDistribution(), group.Preference))];
        var solved = new Dictionary<double, (double Payment, double Fails)?[]>();
        void Solve(double reserve)
        {
            progress?.Report(new("reserve prices", solved.Count));
            solved[reserve] = Cores.Map(fit.Lineups.Length, l =>
            {
                try
                {
                    var auction = Lineup.Auction(fit.Lineups[l].Bidders, groups, fit.Model.HighBidWins) with
                    {
                        Reserve = double.IsFinite(reserve) ? reserve : null,
                    };
                    var equilibrium = auction.Solve(Lineup.Accuracy, cancellation);
                    return (equilibrium.ExpectedPayment, equilibrium.NoAwardProbability);
                }
                catch (SolverException)
                {
                    return ((double, double)?)null;
                }
            }, cancellation);
        }

        // Every reserve is judged on the same lineups: those that were solved at all of them.
        int[] Kept() => [.. Enumerable.Range(0, fit.Lineups.Length).Where(l => solved.Values.All(outcomes => outcomes[l] is not null))];
        ReservePoint At(double reserve)
        {
            int[] kept = Kept() is { Length: > 0 } some ? some : throw new SolverException(
                "No lineup's equilibrium could be solved at every reserve.");
            double Mean(Func<(double Payment, double Fails), double> value) =>
                kept.Sum(l => fit.Lineups[l].Auctions * value(solved[reserve][l]!.Value)) / kept.Sum(l => fit.Lineups[l].Auctions);
            return Point(reserve, new(TotalName, Mean(outcome => outcome.Payment + noAwardCost * outcome.Fails), double.NaN),
                Mean(outcome => outcome.Fails));
        }

        double none = sign * double.PositiveInfinity;
        foreach (double reserve in Grid(10).Prepend(none))
            Solve(reserve);
        double[] Reserves() => [.. solved.Keys.Where(double.IsFinite).Order()];
        double Best() => Reserves().MinBy(reserve => sign * At(reserve).Total.Value);
        for (int halving = 0; halving < 3; halving++)
        {
            double[] reserves = Reserves();
            int at = Array.IndexOf(reserves, Best());
            foreach (int side in new[] { at - 1, at + 1 }.Where(side => side >= 0 && side < reserves.Length))
                Solve((reserves[at] + reserves[side]) / 2);
        }

        double best = Best(), without = At(none).ExpectedPayment;
        int lost = fit.AuctionCount - Kept().Sum(l => fit.Lineups[l].Auctions);
        string[] leftOut = lost > 0 ? [$"The reserve prices leave out {Text.Count(lost, "auction")} whose equilibrium was not found."] : [];
        return new()
        {
            NoAwardCost = noAwardCost,
            WithoutReserve = new(PaymentName, without, double.NaN),
            Points = [.. Reserves().Select(At)],
            BestReserve = new(BestName, best, double.NaN),
            Gain = new(GainName, sign * (without - At(best).Total.Value), double.NaN),
            Warnings = [.. Doubts(best), .. leftOut],
        };
    }

    private ReservePoint Point(double reserve, Estimate total, double fails) => new(reserve, total.Value - fails * noAwardCost, fails, total);

    // Evenly spaced over nearly all costs as they count, but above 0.
    private IEnumerable<double> Grid(int points)
    {
        double Counted(RecoveredCosts group, double rank) => group.Quantile(rank) / Math.Pow(1 + group.Preference, sign);
        double to = fit.Costs.Max(group => Counted(group, 0.99)), from = Math.Max(fit.Costs.Min(group => Counted(group, 0.01)), to / 100);
        return to > 0
            ? MathNet.Numerics.Generate.LinearSpaced(points, from, to).Distinct()
            : throw new SolverException("Nearly all implied costs are negative, so no reserve price can be judged.");
    }

    private IEnumerable<string> Doubts(double best)
    {
        if (fit.Costs.All(group => group.Cdf(best) < 0.05) || fit.Costs.All(group => group.Cdf(best) > 0.95))
        {
            yield return "The best reserve lies in the outer 5% of the recovered costs, where few bids inform it: "
                + "the best may be no reserve, or no auction.";
        }

        if (fit.NegativeCostShare > 0.01 || fit.EquilibriumTest.PValue < 0.05)
        {
            yield return "The reserve prices rest on recovered costs that the model does not fully explain, "
                + "and a low reserve leans on the least credible of them.";
        }
    }
}
