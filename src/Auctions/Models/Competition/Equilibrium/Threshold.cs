using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>The draw at which a firm is indifferent to entering.</summary>
internal static class Threshold
{
    private const double Farthest = GroupEntry<NoSlopes>.Farthest, Tolerance = 1e-9, Move = 1e-4, LeastProfit = 1e-12;

    /// <summary>The root of a residual that rises with the threshold, or the limit that it lies beyond.</summary>
    public static double Find(Func<double, double> residual)
    {
        var (near, atNear) = (0.0, residual(0));
        double direction = atNear > 0 ? -1 : 1;
        foreach (double distance in new[] { 1, 2.5, Farthest })
        {
            double far = direction * distance, atFar = residual(far);
            if (!(atFar * direction < 0))
                return Roots.Between(residual, near, atNear, far, atFar, Tolerance);
            (near, atNear) = (far, atFar);
        }

        return near;
    }

    /// <summary>
    /// With selection or unseen rivals: mean + σ z = ln(Π(z) + subsidy), where Π is the profit of the firm whose signal
    /// is z. The search is on plain numbers, and derivatives follow by the implicit function theorem.
    /// </summary>
    public static Dual<T> OfAlikeFirms<T>(AlikeCosts<T> costs, AlikeCosts<NoSlopes> plain, Game game, double entryNode)
        where T : unmanaged, ISlopes<T>
    {
        double Plain(double at) => Residual(plain, game, entryNode, at).Value;
        double z = Find(Plain);
        return T.Count == 0 || Math.Abs(z) == Farthest
            ? z
            : ((Dual<T>)z).MovingWith(Residual(costs, game, entryNode, z),
                -2 * Move / (Plain(z + Move) - Plain(z - Move)));
    }

    private static Dual<T> Residual<T>(AlikeCosts<T> costs, Game game, double entryNode, double z)
        where T : unmanaged, ISlopes<T>
    {
        var primitives = costs.Primitives;
        var gain = costs.MarginalProfit(z, game.Firms.Total) + game.SubsidyOf(0) * primitives.EstimateOverScale;
        return primitives.EntryMean(0, entryNode) + z * primitives[Input.EntryLogSd] - gain.AtLeast(LeastProfit).Log();
    }
}
