using System.Collections.Concurrent;
using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// Elements of Radau collocation over the standardised log signal t, for the bidders' first-order condition
/// inertia(t) β'(t) = β(t) - c(t). It is stable only downwards in t, and turns into β = c as signals become equal; Radau's method is exact in that limit.
/// </summary>
internal sealed class SignalMesh
{
    private const int Stages = 8;

    // Narrowest where the lowest of many signals lies, since bids bend there.
    private static readonly double[] UsualBreaks = [-8, -6, -4.6, -3.6, -2.8, -2, -1.2, -0.3, 0.7, 1.8, 3, 4.5, 6.2, 8.5, 11.5];

    // On [0, 1]: the Radau points, which include 0, and then 1, where the element above hands over its value.
    private static readonly double[] Points = RadauPoints();
    private static readonly double[] Barycentric = Lagrange.BarycentricWeights(Points);
    private static readonly double[] Slopes = [.. Enumerable.Range(0, Stages * (Stages + 1)).Select(k => Slope(k / (Stages + 1), k % (Stages + 1)))];
    private static readonly double[] RadauWeights =
    [
        .. Enumerable.Range(0, Stages)
            .Select(j => QuadratureRule.Legendre(Stages).Average(x => Interpolate(x, [.. Points.Select((_, k) => k == j ? 1.0 : 0)]))),
    ];

    private static readonly ConcurrentDictionary<(int Beyond, int Pieces), SignalMesh> Built = new();

    private readonly double[] breaks;

    private SignalMesh(double[] coarse, int pieces)
    {
        breaks = new double[(coarse.Length - 1) * pieces + 1];
        for (int e = 0; e < breaks.Length - 1; e++)
            breaks[e] = double.Lerp(coarse[e / pieces], coarse[e / pieces + 1], (double)(e % pieces) / pieces);
        breaks[^1] = coarse[^1];

        Nodes = new double[(breaks.Length - 1) * Stages + 1];
        Mass = new double[Nodes.Length];
        for (int i = 0; i < Nodes.Length - 1; i++)
        {
            double width = breaks[i / Stages + 1] - breaks[i / Stages];
            Nodes[i] = breaks[i / Stages] + width * Points[i % Stages];
            Mass[i] = width * RadauWeights[i % Stages] * StandardNormal.Density(Nodes[i]);
        }

        Nodes[^1] = breaks[^1];
    }

    /// <summary>The collocation points, increasing, and then the upper end.</summary>
    public double[] Nodes { get; }

    /// <summary>Quadrature weights at the nodes for a standard normal t.</summary>
    public double[] Mass { get; }

    /// <summary>The mesh for expectations. The third moment of bids has its weight near t = 3σ, so the top moves out with σ.</summary>
    public static SignalMesh Usual(double signalSd, int mostRivals, int refinement)
    {
        int beyond = (int)(1.5 * signalSd + 0.25), pieces = refinement * Math.Max(Pieces(signalSd), mostRivals > 100 ? 2 : 1);
        return Built.GetOrAdd(
            (beyond, pieces),
            key => new([.. UsualBreaks, .. Enumerable.Range(1, key.Beyond).Select(k => UsualBreaks[^1] + 2 * k)], key.Pieces));
    }

    /// <summary>A mesh that starts at a signal beyond the usual one, and reaches far enough up to forget its end.</summary>
    public static SignalMesh From(double t, double signalSd) => new(Generate.LinearRange(t, 1, Math.Max(t, 5) + 8 + signalSd), Pieces(signalSd));

    /// <summary>Whether <paramref name="t"/> lies inside, and far enough below the top for the end condition to be forgotten.</summary>
    public bool Covers(double t) => t >= breaks[0] && t <= breaks[^1] - 5.3;

    /// <summary>The bids at the nodes. The belief at node i is <paramref name="beliefs"/>[i × <paramref name="stride"/>].</summary>
    public double[] Solve(ReadOnlySpan<SignalBelief> beliefs, int stride)
    {
        const int Width = Stages + 1;
        var bids = new double[Nodes.Length];

        // At the top take β' = c'. The error dies away downwards.
        SignalBelief top = beliefs[(Nodes.Length - 1) * stride], below = beliefs[(Nodes.Length - 2) * stride];
        bids[^1] = top.CostIfTied * (1 + top.Inertia * Math.Log(top.CostIfTied / below.CostIfTied) / (Nodes[^1] - Nodes[^2]));

        Span<double> system = stackalloc double[Stages * Width];
        for (int e = breaks.Length - 2; e >= 0; e--)
        {
            // Unknowns are the bids less the one handed over. Row i: β - c = inertia β', scaled to stay finite.
            double handed = bids[(e + 1) * Stages];
            for (int i = 0; i < Stages; i++)
            {
                var belief = beliefs[(e * Stages + i) * stride];
                double pull = 1 / (1 + belief.Inertia / (breaks[e + 1] - breaks[e]));
                for (int j = 0; j < Stages; j++)
                    system[i * Width + j] = (pull - 1) * Slopes[i * Width + j];
                system[i * Width + i] += pull;
                system[i * Width + Stages] = pull * (belief.CostIfTied - handed);
            }

            Eliminate(system, bids.AsSpan(e * Stages, Stages));
            for (int i = 0; i < Stages; i++)
                bids[e * Stages + i] += handed;
        }

        return bids;
    }

    /// <summary>The collocation polynomial through <paramref name="values"/>, at a <paramref name="t"/> inside the mesh.</summary>
    public double ValueAt(double t, double[] values)
    {
        int e = Array.BinarySearch(breaks, t);
        e = Math.Clamp(e >= 0 ? e : ~e - 1, 0, breaks.Length - 2);
        return Interpolate((t - breaks[e]) / (breaks[e + 1] - breaks[e]), values.AsSpan(e * Stages, Stages + 1));
    }

    // Bids grow as exp(σ t), so elements shrink as σ grows.
    private static int Pieces(double signalSd) => 1 + (int)(signalSd / 0.8);

    // Gaussian elimination with row pivoting on an augmented Stages x (Stages + 1) matrix.
    private static void Eliminate(Span<double> system, Span<double> solution)
    {
        const int Width = Stages + 1;
        for (int k = 0; k < Stages; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < Stages; i++)
                pivot = Math.Abs(system[i * Width + k]) > Math.Abs(system[pivot * Width + k]) ? i : pivot;
            for (int j = k; j < Width && pivot != k; j++)
                (system[k * Width + j], system[pivot * Width + j]) = (system[pivot * Width + j], system[k * Width + j]);
            double inverse = system[k * Width + k] = 1 / system[k * Width + k];
            for (int i = k + 1; i < Stages; i++)
            {
                double factor = system[i * Width + k] * inverse;
                for (int j = k + 1; j < Width; j++)
                    system[i * Width + j] -= factor * system[k * Width + j];
            }
        }

        for (int k = Stages - 1; k >= 0; k--)
        {
            double rest = system[k * Width + Stages];
            for (int j = k + 1; j < Stages; j++)
                rest -= system[k * Width + j] * solution[j];
            solution[k] = rest * system[k * Width + k];
        }
    }

    private static double Interpolate(double x, ReadOnlySpan<double> values)
    {
        double top = 0, bottom = 0;
        for (int j = 0; j <= Stages; j++)
        {
            if (x == Points[j])
                return values[j];
            double weight = Barycentric[j] / (x - Points[j]);
            (top, bottom) = (top + weight * values[j], bottom + weight);
        }

        return top / bottom;
    }

    // The derivative at point i of the Lagrange polynomial of point j.
    private static double Slope(int i, int j) => i != j
        ? Barycentric[j] / (Barycentric[i] * (Points[i] - Points[j]))
        : Points.Where(x => x != Points[i]).Sum(x => 1 / (Points[i] - x));

    // The roots of P(n - 1) + P(n), of which one lies between each two Gauss points.
    private static double[] RadauPoints()
    {
        double[] gauss = QuadratureRule.Legendre(Stages).Nodes.ToArray();
        return [0, .. gauss.Zip(gauss.Skip(1), (low, high) => Roots.Find(LegendreSum, low, high)), 1];

        static double LegendreSum(double x)
        {
            double z = 2 * x - 1, before = 1, p = z;
            for (int k = 1; k < Stages; k++)
                (before, p) = (p, ((2 * k + 1) * z * p - k * before) / (k + 1));
            return (before + p) / 100;
        }
    }
}
