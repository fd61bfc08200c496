using Auctions.Bidding.Collocation;
using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding;

/// <summary>Expectations over an auction. In the first-price auction, group k wins at Y with density n_k y_k' exp(-Y).</summary>
internal static class Outcomes
{
    public static AuctionOutcome FirstPrice(FirstPriceAuction auction, BidPath path)
    {
        var contest = path.Contest;
        int groups = contest.Groups.Length;
        double[] wins = new double[groups], payments = new double[groups], profits = new double[groups];
        Span<double> weights = stackalloc double[Size], slopes = stackalloc double[Size];
        foreach (var element in path.Elements)
        {
            Weigh(path, element, weights);
            for (int k = 0; k < groups; k++)
            {
                Slopes(Forward, element.Y(k), element.LeftY[k], slopes);
                for (int i = 0; element.IsActive(k) && i < Size; i++)
                {
                    double chance = weights[i] * slopes[i];
                    wins[k] += chance;
                    payments[k] += chance * element.Bids[i];
                    profits[k] += chance * Math.Max(0, element.Bids[i] - element.Costs(k)[i]);
                }
            }
        }

        // The chance of an award is known, and the payment would multiply any error in it by the whole bid.
        double total = 0;
        for (int k = 0; k < groups; k++)
            total += contest.Groups[k].Bidders * Math.Max(0, wins[k]);
        double correction = total > 0 ? (contest.IsComplete ? -Numerics.Elementary.Expm1(-contest.End) : 1) / total : 1;
        for (int k = 0; k < groups; k++)
            (wins[k], payments[k]) = (wins[k] * correction, payments[k] * correction);
        return InMoney(auction, contest, wins, payments, profits);
    }

    /// <summary>The quadrature weights of an element's nodes, times exp(-Y).</summary>
    public static void Weigh(BidPath path, Element element, Span<double> weights)
    {
        for (int i = 0; i < Size; i++)
            weights[i] = Weights[i] * Math.Exp(-element.Start - element.Length * Nodes[i]);

        // What lies beyond a cut tail goes as the last node does.
        if (element == path.Elements[^1] && !path.Contest.IsComplete)
            weights[^1] += Math.Exp(-element.End) / element.Length;
    }

    /// <summary>Everybody bids its cost. A bidder's profit is the integral over t of F(t) times the chance that no rival lies below t.</summary>
    public static AuctionOutcome SecondPrice(FirstPriceAuction auction, Contest contest)
    {
        int groups = contest.Groups.Length;
        double[] wins = new double[groups], payments = new double[groups], profits = new double[groups];
        CostQuadrature.Integrate(contest.Groups, contest.Reserve, [], (cost, width, masses, y) =>
        {
            for (int k = 0; k < groups; k++)
            {
                double chance = Unbeaten(contest.Groups, k, y), profit = -Numerics.Elementary.Expm1(-y[k]) * chance * width;
                wins[k] += masses[k] * chance;
                payments[k] += masses[k] * chance * cost + profit;
                profits[k] += profit;
            }
        });
        return InMoney(auction, contest, wins, payments, profits);
    }

    /// <summary>The expected lowest cost present, counted where there is an award.</summary>
    public static double EfficientCost(FirstPriceAuction auction, Contest contest)
    {
        CostCurve[] actual = [.. contest.Groups.Select((curve, k) => new CostCurve(
            curve.TailProfit > 0 ? curve.Costs.Scale(Math.Abs(auction.Unit(k))) : auction.Groups[k].Costs.Scale(auction.Sign),
            curve.Bidders, curve.Presence))];
        double[] limits = [.. actual.Select((_, k) => contest.Reserve * Math.Abs(auction.Unit(k)))];
        double[] atLimits = [.. actual.Select((curve, k) => curve.At(limits[k]).Y)], unbid = new double[actual.Length];
        double total =
            -contest.Groups.Select((curve, k) => curve.Bidders * curve.TailProfit * Math.Abs(auction.Unit(k))).Sum();
        CostQuadrature.Integrate(actual, limits.Max(), limits, (cost, _, masses, y) =>
        {
            // A lowest cost that the reserve keeps out counts only if a preferred rival bids.
            for (int k = 0; k < actual.Length; k++)
                unbid[k] = Math.Max(y[k], atLimits[k]);
            for (int k = 0; k < actual.Length; k++)
                total += actual[k].Bidders * masses[k] * cost * (Unbeaten(actual, k, y) - (cost > limits[k] ? Unbeaten(actual, k, unbid) : 0));
        });
        return auction.Sign * total;
    }

    /// <summary>A winner is efficient if every rival lies beyond both its bid and its cost.</summary>
    public static double InefficientShare(FirstPriceAuction auction, BidPath path)
    {
        var curves = path.Contest.Groups;
        Span<double> weights = stackalloc double[Size], slopes = stackalloc double[Size];
        double[] y = new double[curves.Length];
        double awards = 0, inefficient = 0;
        foreach (var element in path.Elements.Where(element => element.Start < 30))
        {
            // The integrand has kinks where bid functions cross, so the elements that matter are cut finer.
            int panels = 1 + (int)(128 * Math.Exp(-element.Start) * Math.Min(1, element.Length / Math.Min(1, path.Contest.End)) / Math.Sqrt(curves.Length));
            for (int node = 0; node < panels * Size; node++)
            {
                double t = (node / Size + Nodes[node % Size]) / panels, reached = element.Start + element.Length * t;
                Interpolate(t, weights);
                for (int k = 0; k < curves.Length; k++)
                    y[k] = Dot(weights, element.Y(k));
                for (int k = 0; k < curves.Length; k++)
                {
                    if (!element.IsActive(k))
                        continue;
                    Slopes(Forward, element.Y(k), element.LeftY[k], slopes);
                    double chance = curves[k].Bidders * Dot(weights, slopes) * Weights[node % Size] / panels * Math.Exp(-reached);
                    double cost = Dot(weights, element.Costs(k)) * auction.Unit(k), undercut = 0;
                    for (int j = 0; j < curves.Length; j++)
                        undercut += j == k ? 0 : curves[j].Bidders * Math.Max(0, curves[j].At(cost / auction.Unit(j)).Y - y[j]);
                    (awards, inefficient) = (awards + chance, inefficient - chance * Numerics.Elementary.Expm1(-undercut));
                }
            }
        }

        return awards > 0 ? Math.Clamp(inefficient / awards, 0, 1) : 0;
    }

    private static double Unbeaten(CostCurve[] curves, int group, double[] y)
    {
        double total = 0;
        for (int k = 0; k < curves.Length; k++)
            total += curves[k].Bidders > (k == group ? 1 : 0) ? (curves[k].Bidders - (k == group ? 1 : 0)) * y[k] : 0;
        return Math.Exp(-total);
    }

    // From one potential bidder's expectations, as bids count, to the group's in its own money.
    private static AuctionOutcome InMoney(FirstPriceAuction auction, Contest contest, double[] wins, double[] payments, double[] profits)
    {
        for (int k = 0; k < wins.Length; k++)
        {
            var group = auction.Groups[k];
            payments[k] = wins[k] > 0 ? payments[k] * group.Bidders * auction.Unit(k) : 0;
            wins[k] = Math.Clamp(wins[k] * group.Bidders, 0, 1);
            profits[k] = (Math.Max(0, profits[k]) + contest.Groups[k].TailProfit)
                * Math.Abs(auction.Unit(k)) / group.EntryProbability;
        }

        return new(auction, wins, payments, profits, contest.IsComplete ? Math.Exp(-contest.End) : 0);
    }
}
