using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Derivatives on an element [0, 1] by the discontinuous Galerkin method at three Gauss points, which is of order 5 at the element's ends. A
/// quantity that is stable forwards takes its value from the element before, and one that is stable backwards from the element after, so that
/// both are damped however stiff they are. No point lies on an end, where the equations can be singular.
/// </summary>
internal static class Upwind
{
    public static readonly Stages Points = Stages.Of(i => QuadratureRule.Legendre(3).Nodes[i]);

    public static readonly Stages Weights = Stages.Of(i => QuadratureRule.Legendre(3).Weights[i]);

    /// <summary>The value at 0 is Start · values.</summary>
    public static readonly Stages Start = Basis(0);

    /// <summary>The value at 1 is End · values.</summary>
    public static readonly Stages End = Basis(1);

    /// <summary>y' = Forward y - FromBefore × (the last element's end value).</summary>
    public static readonly Stages FromBefore = Stages.Of(i => Start[i] / Weights[i]);

    public static readonly StageMatrix Forward = StageMatrix.Of((i, j) => Slope(i, j) + FromBefore[i] * Start[j]);

    /// <summary>y = (the last element's end value) + Rise y'.</summary>
    public static readonly StageMatrix Rise = Forward.Inverse();

    /// <summary>The mirror image: x = (the next element's start value) - Fall x'.</summary>
    public static readonly StageMatrix Fall = StageMatrix.Of((i, j) => Rise.Row(2 - i)[2 - j]);

    /// <summary>The weights that interpolate values at the points to t.</summary>
    public static Stages Basis(double t)
    {
        double x = t - 0.5, gap = Points.C - 0.5, scale = 1 / (gap * gap);
        return new(0.5 * x * (x - gap) * scale, 1 - x * x * scale, 0.5 * x * (x + gap) * scale);
    }

    /// <summary>The weights that integrate values at the points from t to 1. Simpson's rule is exact for them.</summary>
    public static Stages Remainder(double t) => (Basis(t) + Basis((t + 1) / 2) * 4 + End) * ((1 - t) / 6);

    // A central difference is exact for a quadratic.
    private static double Slope(int point, int basis) => Basis(Points[point] + 0.5)[basis] - Basis(Points[point] - 0.5)[basis];
}
