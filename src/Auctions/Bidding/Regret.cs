using Auctions.Bidding.Collocation;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// The most that any bidder gains by deviating from given bid functions. It knows nothing of the solver: it calls the bid
/// functions, inverts them by bracketing, and takes chances of winning from the cost distributions.
/// </summary>
/// <remarks>
/// Bids at a ladder of each group's quantiles form a grid. Every cost on the ladder, and every cost that makes a grid bid, is tried
/// against every grid bid and against small steps to either side. The worst cases are then searched without a grid.
/// Under an infinite density, costs that a double cannot tell apart hold real probability and make a range of bids. They are
/// taken as one type that mixes as the solution says, and each bid in the mix is tried like any other.
/// </remarks>
internal sealed class Regret
{
    private const double Deepest = 1e-12, Unbeaten = 1e-24;
    private const int Searches = 12;
    private readonly CostCurve[] groups;
    private readonly Func<int, double, double> strategy;
    private readonly BidPath mixing;
    private readonly double reserve;
    private readonly double[][] costs, bids;

    // Each group's cost below which there is taken to be none. Against a value deep in a heavy tail, far rarer rivals
    // still count.
    private readonly double[] floors;

    private Regret(BidPath path, Func<int, double, double> strategy)
    {
        (reserve, mixing, this.strategy) = (path.Contest.Reserve, path, strategy);
        groups = [.. path.Contest.Groups.Select(group => group.Whole)];
        costs = [.. groups.Select(Ladder)];
        floors = [.. groups.Select(group => group.Costs.Quantile(Unbeaten * group.Costs.Cdf(reserve)))];
        bids = [.. costs.Select((ladder, k) => ladder.Select(cost => strategy(k, cost)).ToArray())];
    }

    /// <summary>The largest gain, in money: <paramref name="unit"/> converts each group's amounts as they count.</summary>
    public static double Of(BidPath path, Func<int, double, double> strategy, Func<int, double> unit) =>
        new Regret(path, strategy).Search(unit);

    private double[] Ladder(CostCurve group)
    {
        var distribution = group.Costs;
        int steps = Math.Max(12, 120 / groups.Length);
        double mass = distribution.Cdf(reserve), factor = groups.Length > 4 ? 30 : 4;
        List<double> ladder = [distribution.Lower, distribution.Upper, reserve, .. distribution.Kinks];
        ladder.AddRange(Enumerable.Range(0, steps).Select(i => distribution.Quantile(mass * (i + 0.5) / steps)));
        for (double tail = Deepest; tail < 0.5 / steps; tail *= factor)
            ladder.AddRange([distribution.Quantile(mass * tail), distribution.UpperQuantile(Math.Min(1, distribution.Survival(reserve) + mass * tail))]);
        ladder.RemoveAll(cost => !double.IsFinite(cost) || cost > Math.Min(reserve, distribution.Upper));
        return mass == 0 ? [] : [.. ladder.Distinct().Order()];
    }

    private double Search(Func<int, double> unit)
    {
        double[] grid = [.. bids.SelectMany(own => own).Append(reserve)
            .Append(mixing.LowestBid).Where(double.IsFinite).Distinct().Order()];
        var offers = grid.Select(bid => OfferAt(bid)).ToArray();
        var cases = new List<(double Gain, int Group, double Cost, double Own, double Low, double High)>();
        var near = new Offer?[grid.Length, 2];
        for (int k = 0; k < groups.Length; k++)
        {
            double money = Math.Abs(unit(k));
            double[] chances = [.. offers.Select(offer => offer.Chance(groups, k))];
            int contested = chances.Count(chance => chance > 1e-16);
            var types = costs[k].Select((cost, i) => (Cost: cost, Index: Array.BinarySearch(grid, bids[k][i]), Shared: i > 0 && bids[k][i - 1] == bids[k][i]))
                .Concat(offers.Select((offer, i) => (Cost: offer.Costs[k], Index: i, Shared: false))
                    .Take(contested).Where(type => offers[type.Index].Mixes[k] || Makes(k, type.Cost, grid[type.Index])));
            foreach (var (cost, index, shared) in types.Where(type => CanOccur(groups[k].Costs, type.Cost)))
            {
                // A bid that many costs share must be worth making even if it loses ties, or two such masses could pass at one bid.
                double bid = grid[index], own = (bid - cost) * (shared && IsMass(k, bid) ? OfferAt(bid, losesTies: true).Chance(groups, k) : chances[index]);
                int best = index;
                for (int i = 0; i < contested; i++)
                    best = (grid[i] - cost) * chances[i] > (grid[best] - cost) * chances[best] ? i : best;
                double gain = Math.Max(0, (grid[best] - cost) * chances[best]) - own;
                if (best == index && index < contested)
                    gain += LocalGain(k, cost, index);
                cases.Add((gain * money, k, cost, own, grid[Math.Max(best - 1, 0)], grid[Math.Min(best + 1, grid.Length - 1)]));
            }

            // The peak of a parabola through the bid and a step to either side. It only ranks the cases.
            double LocalGain(int group, double cost, int index)
            {
                if (index == 0 || index == grid.Length - 1)
                    return 0;
                double bid = grid[index], step = 0.25 * Math.Min(bid - grid[index - 1], grid[index + 1] - bid), here = (bid - cost) * chances[index];
                double below = (bid - step - cost) * (near[index, 0] ??= OfferAt(bid - step)).Chance(groups, group) - here;
                double above = (bid + step - cost) * (near[index, 1] ??= OfferAt(bid + step)).Chance(groups, group) - here;
                return Math.Max(below, above) >= 0 ? Math.Max(below, above) : -(above - below) * (above - below) / (8 * (above + below));
            }
        }

        double worst = 0;
        foreach (var (_, group, cost, own, low, high) in cases.OrderByDescending(item => item.Gain).Take(Searches))
        {
            double found = (Math.Max(0, Maximum(bid => (bid - cost) * OfferAt(bid).Chance(groups, group), low, high, grid)) - own) * Math.Abs(unit(group));
            worst = Math.Max(worst, found);
        }

        return worst;
    }

    // Golden-section search, which needs no smoothness. The grid bids in the range count too, since the profit may jump at one.
    private static double Maximum(Func<double, double> profit, double low, double high, double[] grid)
    {
        const double Golden = 0.381966011250105;
        double best = grid.Where(bid => bid >= low && bid <= high).Max(profit), middle = low + Golden * (high - low), value = profit(middle);
        for (int step = 0; step < 36; step++)
        {
            double next = high - middle > middle - low ? middle + Golden * (high - middle) : middle - Golden * (middle - low), trial = profit(next);
            if (trial > value)
                (low, high, middle, value) = next > middle ? (middle, high, next, trial) : (low, middle, next, trial);
            else
                (low, high) = next > middle ? (low, next) : (next, high);
        }

        return Math.Max(best, value);
    }

    // Leaves out an upper tail that a double cannot tell from nothing, but not the end of a support that is reached.
    private static bool CanOccur(Distribution distribution, double cost) =>
        distribution.Survival(cost) > 1e-200 || distribution.UpperQuantile(1e-200) >= cost - 1e-12 * Math.Abs(cost);

    private bool Makes(int group, double cost, double bid) =>
        costs[group].Length > 0 && cost > costs[group][0] && cost < costs[group][^1] && Math.Abs(strategy(group, cost) - bid) <= 1e-13 * Math.Abs(bid);

    private bool IsMass(int group, double bid) =>
        groups[group].Costs.Cdf(Threshold(group, bid, losesTies: true)) - groups[group].Costs.Cdf(Threshold(group, bid, losesTies: false)) > 1e-6;

    private Offer OfferAt(double bid, bool losesTies = false)
    {
        var offer = new Offer(new double[groups.Length], new double[groups.Length], new bool[groups.Length]);
        for (int k = 0; k < groups.Length; k++)
        {
            offer.Costs[k] = Threshold(k, bid, losesTies);
            (double y, offer.Mixes[k]) = YAt(k, offer.Costs[k], bid, losesTies);
            offer.Y[k] = Math.Min(y, 1e3);
        }

        return offer;
    }

    // The solution has a say only in how the probability within a few roundings of the cost is spread over bids.
    private (double Y, bool Mixes) YAt(int group, double cost, double bid, bool losesTies)
    {
        var curve = groups[group];
        var point = curve.At(cost);
        double step = CostCurve.Rounding * Math.Abs(cost);
        if (!(point.Hazard * step > 1e-11) || cost + step > reserve)
            return (point.Y, false);
        double first = curve.At(cost - step).Y, last = curve.At(cost + step).Y;
        var mixed = mixing.Invert(group, bid, inclusive: losesTies);
        return (Math.Clamp(mixed.Y, first, Math.Max(first, last)), mixed.Y > first && mixed.Y < last && mixed.Hazard > 0);
    }

    // The cost below which a group's bids beat the given one. A tie is never a root, so the search runs to the edge of a mass of bids.
    private double Threshold(int group, double bid, bool losesTies)
    {
        double[] ladder = costs[group], made = bids[group];
        double Excess(double other) => other != bid ? other - bid : (losesTies ? -1 : 1) * (1e-17 * Math.Abs(bid) + 1e-300);
        int above = 0;
        while (above < made.Length && Excess(made[above]) < 0)
            above++;
        if (above == 0)
        {
            double floor = floors[group];
            return made.Length > 0 && double.IsFinite(floor) && floor < ladder[0] && Excess(strategy(group, floor)) < 0
                ? Roots.Find(cost => Excess(strategy(group, cost)), floor, ladder[0],
                    1e-12 * Math.Min(ladder[0] - floor, Math.Abs(ladder[0])))
                : double.NegativeInfinity;
        }

        // Costs beyond the ladder are rare, but a bid in a rival's heavy tail is high enough to make them count.
        double low = ladder[above - 1];
        double high = above < made.Length ? ladder[above] : Math.Min(Math.Min(bid, reserve), groups[group].Costs.Upper);
        if (above == made.Length && (high <= low || Excess(strategy(group, high)) < 0))
            return Math.Max(low, high);
        return Roots.Find(cost => Excess(strategy(group, cost)), low, high, 1e-12 * (high - low));
    }

    /// <summary>A bid, by the cost and the y below which each group beats it, and whether that cost mixes over it.</summary>
    private sealed record Offer(double[] Costs, double[] Y, bool[] Mixes)
    {
        public double Chance(CostCurve[] groups, int group)
        {
            double total = 0;
            for (int k = 0; k < groups.Length; k++)
                total += (groups[k].Bidders - (k == group ? 1 : 0)) * Y[k];
            return Math.Exp(-total);
        }
    }
}
