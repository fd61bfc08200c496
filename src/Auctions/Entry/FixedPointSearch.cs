using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Entry;

/// <summary>Local methods for p = R(p) on the unit cube, with dR/dp by differences.</summary>
internal sealed class FixedPointSearch(int dimension, EntryResponse response, double tolerance, CancellationToken cancellation)
{
    private const double DifferenceStep = 1e-6;

    /// <summary>Damped Newton steps, which reach unstable equilibria as well as stable ones. Null if they stall.</summary>
    public double[]? Newton(double[] start)
    {
        double[] p = start, gap = Gap(p);
        for (int iteration = 0; iteration < 40 && Size(gap) > tolerance; iteration++)
        {
            double[] step = Step(p, gap, damping: 0);
            for (double length = 1; ; length /= 2)
            {
                if (length < 1e-3 || !step.All(double.IsFinite))
                    return null;
                double[] trial = Move(p, step, length), trialGap = Gap(trial);
                if (Norm(trialGap) < (1 - 1e-4 * length) * Norm(gap))
                {
                    (p, gap) = (trial, trialGap);
                    break;
                }
            }
        }

        return Size(gap) <= tolerance ? p : null;
    }

    /// <summary>
    /// Follows dp/dt = R(p) - p by implicit steps, which lengthen while the linearisation holds and end as Newton steps.
    /// It gets past the flat and steep stretches that stall <see cref="Newton"/>.
    /// </summary>
    public double[]? Adjust(double[] start)
    {
        double[] p = start, gap = Gap(p);
        double time = 0.25;
        for (int iteration = 0; iteration < 400 && Size(gap) > tolerance; iteration++)
        {
            double[] step = Step(p, gap, 1 / time);

            // A long implicit step runs against the flow where the flow diverges.
            if (step.Zip(gap, (s, g) => s * g).Sum() is not (> 0 and < double.PositiveInfinity))
            {
                time /= 4;
                continue;
            }

            double[] trial = Move(p, step, 1), trialGap = Gap(trial);
            double surprise = Norm([.. trialGap.Select((g, k) => g - step[k] / time)]) / Norm(gap);
            if (surprise < 0.7)
                (p, gap) = (trial, trialGap);
            time *= surprise < 0.2 ? 3 : surprise < 0.7 ? 1 : 0.3;
        }

        return Size(gap) <= tolerance ? p : Newton(p);
    }

    /// <summary>The equilibrium at p, and its index: the sign of det(I - dR/dp), or 0 where that is too near 0 to tell.</summary>
    public (EntryEquilibrium Equilibrium, int Index) Describe(double[] p)
    {
        // A group whose best response is exactly 0 or 1 is put there, if the equilibrium survives it.
        double[] gap = Gap(p), snapped = [.. p.Select((x, k) => x + gap[k] is 0 or 1 ? x + gap[k] : x)];
        if (!snapped.SequenceEqual(p) && Gap(snapped) is var snappedGap && Size(snappedGap) <= tolerance)
            (p, gap) = (snapped, snappedGap);

        // MathNet's eigenvalue routine fails on the blocks of zeros that corners give, so the diagonal is shifted away from 0.
        var slopes = Slopes(p, gap);
        double shift = 1 + slopes.InfinityNorm();
        var eigenvalues = (slopes + shift * Matrix<double>.Build.DenseIdentity(dimension)).Evd(Symmetricity.Asymmetric).EigenValues - shift;
        int index = eigenvalues.Any(value => (value - 1).Magnitude < 1e-4) ? 0 : eigenvalues.Count(value => value.Real > 1) % 2 == 0 ? 1 : -1;
        return (new([.. p], Size(gap), eigenvalues.Max(value => value.Real)), index);
    }

    private double[] Gap(double[] p)
    {
        cancellation.ThrowIfCancellationRequested();
        var gap = new double[dimension];
        response(p, gap);
        for (int k = 0; k < dimension; k++)
        {
            if (gap[k] is not (>= -1e-12 and <= 1 + 1e-12))
            {
                string at = string.Join(", ", p.Select(x => Text.Of($"{x:G6}")));
                throw new SolverException(Text.Of($"The entry response of group {k + 1} at p = ({at}) is {gap[k]}, which is not a probability."));
            }

            gap[k] = Math.Clamp(gap[k], 0, 1) - p[k];
        }

        return gap;
    }

    private Matrix<double> Slopes(double[] p, double[] gap)
    {
        var slopes = Matrix<double>.Build.Dense(dimension, dimension);
        for (int j = 0; j < dimension; j++)
        {
            double[] moved = [.. p];
            moved[j] += p[j] > 0.5 ? -DifferenceStep : DifferenceStep;
            double[] movedGap = Gap(moved);
            for (int k = 0; k < dimension; k++)
                slopes[k, j] = (movedGap[k] - gap[k]) / (moved[j] - p[j]) + (k == j ? 1 : 0);
        }

        return slopes;
    }

    private double[] Step(double[] p, double[] gap, double damping) =>
        [.. (Matrix<double>.Build.DenseIdentity(dimension) * (1 + damping) - Slopes(p, gap)).LU().Solve(Vector<double>.Build.Dense(gap))];

    private static double[] Move(double[] p, double[] step, double length) => [.. p.Select((x, k) => Math.Clamp(x + length * step[k], 0, 1))];

    private static double Size(double[] gap) => gap.Max(Math.Abs);

    private static double Norm(double[] gap) => Math.Sqrt(gap.Sum(g => g * g));
}
