using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Auctions.Numerics;

/// <summary>
/// Standard normals A and U = ρ A + s E with a fixed correlation ρ in [0, 1], where s = √(1 - ρ²) and E is independent of A. The joint
/// distribution function is good to about 1e-13 for arguments within ±6.
/// </summary>
internal sealed class BivariateNormal
{
    // ρ = 1 is taken as this much noise, which keeps every formula finite and moves no result by more than itself.
    private const double LeastNoise = 1e-9;

    // Eight Gauss points, in two halves: a 512-bit vector is several times slower where the processor has none.
    private readonly Points first, second;

    public BivariateNormal(double correlation)
    {
        Correlation = Require.Between(correlation, 0, 1);
        Noise = Math.Max(Math.Sqrt((1 - correlation) * (1 + correlation)), LeastNoise);

        // Φ2(h, k; r) - Φ(h) Φ(k) is the integral over θ in [0, asin r] of exp(-(h² + k² - 2 h k sin θ) / (2 cos² θ)) / 2π.
        double top = Math.Asin(Math.Min(Correlation, Noise));
        (first, second) = (new(top, 0), new(top, 4));
    }

    /// <summary>ρ.</summary>
    public double Correlation { get; }

    /// <summary>s.</summary>
    public double Noise { get; }

    /// <summary>P(A ≤ a, U ≤ u), given e = (u - ρ a) / s and the normal distribution function at the three.</summary>
    public double Cdf(double a, double u, double e, double cdfA, double cdfU, double cdfE) =>
        Correlation <= Noise
            ? cdfA * cdfU + Excess(a, u)
            // Split on E: {A ≤ a, E ≤ e} or {U ≤ u, E > e}. U and E have the correlation s, so the angle never passes 45 degrees.
            : cdfA * cdfE + cdfU * (1 - cdfE) - Excess(u, e);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Excess(double h, double k) => Vector256.Sum(first.Terms(h, k) + second.Terms(h, k));

    private readonly struct Points
    {
        private readonly Vector256<double> sines, scales, weights;

        public Points(double top, int from)
        {
            var rule = QuadratureRule.Legendre(8);
            sines = Vector256.Create([.. rule.Nodes[from..].ToArray().Select(t => Math.Sin(top * t))]);
            scales = Vector256.Create(-0.5) / (Vector256<double>.One - sines * sines);
            weights = Vector256.Create(rule.Weights[from..]) * (top / (2 * Math.PI));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<double> Terms(double h, double k) =>
            weights * Vector256.Exp(Vector256.Max((Vector256.Create(h * h + k * k) - sines * (2 * h * k)) * scales, Vector256.Create(-600.0)));
    }
}
