using System.Runtime.Intrinsics;
using Auctions.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The estimator's expectations over X* = x + Δ, with Δ / x normal, of the net surplus s = b Δ + θ₃ Δ (2x + Δ) - θ₆ Δ² - a₀.
/// Derivatives are in (b, θ₃, θ₆, a₀, σ_η, ν, τ).
/// </summary>
internal readonly struct ChangeMoments
{
    public const int Parameters = 7;
    private const int Order = 8;
    private const double Reach = 7;

    // The derivatives in the first four parameters, and in the rest.
    private readonly (Vector256<double> Early, Vector256<double> Late) unchangedBy, slopeBy;

    public ChangeMoments(in QuadraticChange p, double x)
    {
        double b = p.SurplusSlope - p.CostSlope, linear = b + 2 * p.SurplusCurvature * x, square = p.SurplusCurvature - p.CostCurvature,
            sd = p.AdoptionSdAt(x);

        // Φ(s / σ_η) can be nearly a step, so panels end where the quadratic s crosses multiples of σ_η.
        Span<double> cuts = [-Reach, -4, -2, 0, 2, 4, Reach, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        int count = 7;
        for (int multiple = -6; multiple <= 6; multiple += 3)
        {
            double constant = -p.FixedCost - multiple * sd,
                q = -(linear + Math.CopySign(Math.Sqrt(linear * linear - 4 * square * constant), linear)) / 2;
            for (int side = 0; side < 2; side++)
            {
                if (((side == 0 ? q / square : constant / q) / x - p.Drift) / p.DriftSd is > -Reach and < Reach and var z)
                    cuts[count++] = z;
            }
        }

        cuts[..count].Sort();
        var rule = QuadratureRule.Legendre(Order);
        Span<double> scores = stackalloc double[2 * Order], densities = stackalloc double[2 * Order], tails = stackalloc double[2 * Order];
        for (int i = 1; i < count; i++)
        {
            double width = cuts[i] - cuts[i - 1];
            for (int k = 0; k < Order; k++)
            {
                double z = scores[k] = cuts[i - 1] + width * rule.Nodes[k], delta = x * (p.Drift + p.DriftSd * z);
                scores[Order + k] = -Math.Abs((delta * (linear + square * delta) - p.FixedCost) / sd);
            }

            StandardNormal.DensityAndCdf(scores, densities, tails);
            for (int k = 0; k < Order; k++)
            {
                double z = scores[k], weight = width * rule.Weights[k] * densities[k], density = densities[Order + k], tail = tails[Order + k];
                double delta = x * (p.Drift + p.DriftSd * z), s = delta * (linear + square * delta) - p.FixedCost;
                double adopted = weight * (s > 0 ? 1 - tail : tail), edge = weight * density / sd;
                double inSize = 2 * p.CostCurvature * delta - linear, inDrift = x * (linear + 2 * square * delta);
                Unchanged += weight * (s > 0 ? tail : 1 - tail);
                NetGain += s * adopted + sd * sd * edge;
                Cost += adopted * (p.FixedCost + delta * (p.CostSlope + p.CostCurvature * delta));
                MeanDensity += sd * edge;
                Slope += adopted * inSize;
                var moves = Vector256.Create(delta, delta * (2 * x + delta), -delta * delta, -1) * edge;
                var lateMoves = Vector256.Create(-s / p.AdoptionSd, inDrift, z * inDrift, 0) * edge;
                unchangedBy = (unchangedBy.Early - moves, unchangedBy.Late - lateMoves);
                slopeBy.Early += moves * inSize + Vector256.Create(-1, -2 * x, 2 * delta, 0) * adopted;
                slopeBy.Late += lateMoves * inSize + Vector256.Create(0, 1, z, 0) * (2 * p.CostCurvature * x * adopted);
            }
        }
    }

    /// <summary>The chance of no change.</summary>
    public double Unchanged { get; }

    /// <summary>E[(s + η)₊].</summary>
    public double NetGain { get; }

    /// <summary>E[a; changed].</summary>
    public double Cost { get; }

    /// <summary>E φ(s / σ_η), which is E[η; changed] / σ_η.</summary>
    public double MeanDensity { get; }

    /// <summary>E[Φ(s / σ_η) ∂s/∂x] of equation 19: the slope of the net gain in x, with the signal held.</summary>
    public double Slope { get; }

    public double UnchangedDerivative(int k) => k < 4 ? unchangedBy.Early[k] : unchangedBy.Late[k - 4];

    public double SlopeDerivative(int k) => k < 4 ? slopeBy.Early[k] : slopeBy.Late[k - 4];
}
