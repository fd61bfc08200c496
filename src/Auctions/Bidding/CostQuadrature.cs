using Auctions.Bidding.Collocation;
using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>Quadrature over a cost shared by all groups, on panels that are split until each group's density is resolved.</summary>
internal static class CostQuadrature
{
    private const int Order = 12;

    /// <summary>One node: its cost, its weight in dt, each group's weight in p_k dF_k, and each group's y_k.</summary>
    public delegate void Visitor(double cost, double width, double[] masses, double[] y);

    /// <summary>Visits costs up to <paramref name="limit"/>, or to where no bidder could still be unbeaten.</summary>
    public static void Integrate(CostCurve[] curves, double limit, IEnumerable<double> cuts, Visitor visit)
    {
        var rule = QuadratureRule.Legendre(Order);
        int groups = curves.Length;
        double[] masses = new double[groups], y = new double[groups], corrections = new double[groups];
        double[,] densities = new double[Order, groups], levels = new double[Order, groups];

        var ends = curves.SelectMany(curve => curve.Costs.Kinks.Concat([curve.Costs.Lower, curve.Costs.Upper]).Concat(
            [curve.Costs.Quantile(1e-20), curve.Costs.Quantile(0.5), curve.Costs.UpperQuantile(1e-20)]));
        double[] points = [.. ends.Concat(cuts).Append(limit).Where(point => double.IsFinite(point) && point <= limit).Distinct().Order()];
        for (int i = 1; i < points.Length; i++)
            Panel(points[i - 1], points[i], depth: 0);

        void Panel(double from, double to, int depth)
        {
            double total = 0, largest = 0, rise = 0, error = 0, middle = (from + to) / 2;
            foreach (var curve in curves)
            {
                double reached = Math.Min(curve.At(from).Y, 1e3);
                (total, largest) = (total + curve.Bidders * reached, Math.Max(largest, reached));
            }

            double stake = Math.Exp(largest - total);
            if (stake < 1e-18)
                return;
            for (int k = 0; k < groups; k++)
            {
                var (curve, sum) = (curves[k], 0.0);
                for (int i = 0; i < Order; i++)
                {
                    var point = curve.At(from + (to - from) * rule.Nodes[i]);
                    double density = point.Hazard * Math.Exp(-point.Y);
                    (densities[i, k], levels[i, k]) = (double.IsFinite(density) && density > 0 ? density : 1e-300, point.Y);
                    sum += densities[i, k] * rule.Weights[i];
                }

                // Scaling to the exact probability of the panel also accounts for an infinite density that no node can resolve.
                double left = Math.Exp(-curve.At(from).Y), mass = Math.Max(0, left - Math.Exp(-curve.At(to).Y));
                corrections[k] = mass / sum;
                error = Math.Max(error, Math.Abs(sum * (to - from) - mass));
                rise += mass > 0 ? curve.Bidders * mass / left : 0;
            }

            if ((error * stake > 1e-12 || (rise > 3 && stake > 1e-14)) && depth < 60 && to - from > 1e-13 * Math.Abs(middle))
            {
                Panel(from, middle, depth + 1);
                Panel(middle, to, depth + 1);
                return;
            }

            for (int i = 0; i < Order; i++)
            {
                for (int k = 0; k < groups; k++)
                    (masses[k], y[k]) = (rule.Weights[i] * densities[i, k] * corrections[k], levels[i, k]);
                visit(from + (to - from) * rule.Nodes[i], (to - from) * rule.Weights[i], masses, y);
            }
        }
    }
}
