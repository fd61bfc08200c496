using Auctions.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The estimator's expectations over X* = x + Δ, with Δ / x normal, of the net surplus s = b Δ + θ₃ Δ (2x + Δ) - θ₆ Δ² - a₀.
/// Derivatives are in (b, θ₃, θ₆, a₀, σ_η, ν, τ).
/// </summary>
internal sealed class ChangeMoments
{
    public const int Parameters = 7;
    private const double Reach = 7;

    public ChangeMoments(in QuadraticChange p, double x)
    {
        double b = p.SurplusSlope - p.CostSlope, linear = b + 2 * p.SurplusCurvature * x, square = p.SurplusCurvature - p.CostCurvature,
            sd = p.AdoptionSd;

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
        var rule = QuadratureRule.Legendre(8);
        Span<double> moves = stackalloc double[Parameters];
        for (int i = 1; i < count; i++)
        {
            double width = cuts[i] - cuts[i - 1];
            for (int k = 0; k < rule.Order; k++)
            {
                double z = cuts[i - 1] + width * rule.Nodes[k], weight = width * rule.Weights[k] * StandardNormal.Density(z);
                double delta = x * (p.Drift + p.DriftSd * z), s = delta * (linear + square * delta) - p.FixedCost;
                var (density, tail) = StandardNormal.DensityAndCdf(-Math.Abs(s / sd));
                double adopted = weight * (s > 0 ? 1 - tail : tail), edge = weight * density / sd;
                double inSize = 2 * p.CostCurvature * delta - linear, inDrift = x * (linear + 2 * square * delta);
                Unchanged += weight * (s > 0 ? tail : 1 - tail);
                NetGain += s * adopted + sd * sd * edge;
                Cost += adopted * (p.FixedCost + delta * (p.CostSlope + p.CostCurvature * delta));
                MeanDensity += sd * edge;
                Slope += adopted * inSize;
                (moves[0], moves[1], moves[2], moves[3], moves[4], moves[5], moves[6]) = (delta, delta * (2 * x + delta), -delta * delta, -1,
                    -s / sd, inDrift, z * inDrift);
                for (int m = 0; m < Parameters; m++)
                {
                    UnchangedDerivatives[m] -= edge * moves[m];
                    SlopeDerivatives[m] += edge * moves[m] * inSize;
                }

                SlopeDerivatives[0] -= adopted;
                SlopeDerivatives[1] -= adopted * 2 * x;
                SlopeDerivatives[2] += adopted * 2 * delta;
                SlopeDerivatives[5] += adopted * 2 * p.CostCurvature * x;
                SlopeDerivatives[6] += adopted * 2 * p.CostCurvature * x * z;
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

    public double[] UnchangedDerivatives { get; } = new double[Parameters];

    public double[] SlopeDerivatives { get; } = new double[Parameters];
}
