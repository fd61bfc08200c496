using System.Numerics;
using System.Runtime.CompilerServices;

namespace Auctions.Numerics;

/// <summary>
/// The standard normal distribution, with relative accuracy near 1e-15 in both tails. The forms on spans use vector instructions, give the
/// same bits as the scalar ones, and may write their results over their arguments.
/// </summary>
public static class StandardNormal
{
    internal const double LogSqrtTwoPi = 0.91893853320467274178;

    private interface IKernel
    {
        static abstract Vector<double> At(Vector<double> argument);
    }

    /// <summary>The density φ(z).</summary>
    public static double Density(double z) => NormalKernels.Density(NormalKernels.Distance(Vector.Create(z))).ToScalar();

    /// <summary>φ at each of <paramref name="z"/>.</summary>
    public static void Density(ReadOnlySpan<double> z, Span<double> results)
    {
        Check(z, results);
        int i = 0, width = Vector<double>.Count;
        if (z.Length >= width)
        {
            // Each vector's polynomial runs beside the next one's reduction: alone, either mostly waits for its own last step.
            var reduced = NormalKernels.Reduce(NormalKernels.Distance(new(z)));
            for (i = width; i <= z.Length - width; i += width)
            {
                var next = NormalKernels.Reduce(NormalKernels.Distance(new(z[i..])));
                NormalKernels.Density(reduced).CopyTo(results[(i - width)..]);
                reduced = next;
            }

            NormalKernels.Density(reduced).CopyTo(results[(i - width)..]);
        }

        for (; i < z.Length; i++)
            results[i] = Density(z[i]);
    }

    /// <summary>ln φ(z).</summary>
    public static double LogDensity(double z) => -0.5 * z * z - LogSqrtTwoPi;

    /// <summary>The distribution function Φ(z). For the upper tail 1 - Φ(z), call it at -z.</summary>
    public static double Cdf(double z) => CdfKernel.At(Vector.Create(z)).ToScalar();

    /// <summary>Φ at each of <paramref name="z"/>.</summary>
    public static void Cdf(ReadOnlySpan<double> z, Span<double> results) => Map<CdfKernel>(z, results);

    /// <summary>φ(z) and Φ(z), for the cost of Φ alone.</summary>
    public static (double Density, double Cdf) DensityAndCdf(double z)
    {
        Vector<double> all = Vector.Create(z), x = NormalKernels.Distance(all), density = NormalKernels.Density(x);
        return (density.ToScalar(), NormalKernels.Cdf(all, x, density).ToScalar());
    }

    /// <summary>φ and Φ at each of <paramref name="z"/>, for the cost of Φ alone.</summary>
    public static void DensityAndCdf(ReadOnlySpan<double> z, Span<double> densities, Span<double> cdfs)
    {
        Check(z, densities);
        Check(z, cdfs);
        if (densities.Overlaps(cdfs))
            throw new ArgumentException("The two results must not overlap.", nameof(cdfs));
        int i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> some = new(z[i..]), x = NormalKernels.Distance(some), density = NormalKernels.Density(x);
            density.CopyTo(densities[i..]);
            NormalKernels.Cdf(some, x, density).CopyTo(cdfs[i..]);
        }

        for (; i < z.Length; i++)
            (densities[i], cdfs[i]) = DensityAndCdf(z[i]);
    }

    /// <summary>ln Φ(z), which stays finite where Φ underflows.</summary>
    public static double LogCdf(double z) => z > 0 ? Elementary.Log1p(-Cdf(-z)) : LogDensity(z) + Math.Log(Mills(-z));

    /// <summary>The hazard φ(z) / (1 - Φ(z)). At -z it is the inverse Mills ratio φ(z) / Φ(z).</summary>
    public static double Hazard(double z)
    {
        if (z >= 0)
            return 1 / Mills(z);
        var (density, cdf) = DensityAndCdf(-z);
        return density / cdf;
    }

    /// <summary>The z with Φ(z) = <paramref name="probability"/>; infinite at 0 and 1.</summary>
    public static double Quantile(double probability) => QuantileKernel.At(Vector.Create(probability)).ToScalar();

    /// <summary>The quantile of each of <paramref name="probabilities"/>.</summary>
    public static void Quantile(ReadOnlySpan<double> probabilities, Span<double> results) => Map<QuantileKernel>(probabilities, results);

    // (1 - Φ(x)) / φ(x) for x ≥ 0. Far out it is Laplace's continued fraction 1/(x + 1/(x + 2/(x + ...))).
    private static double Mills(double x)
    {
        if (x <= NormalKernels.Reach)
            return NormalApproximations.Mills(Vector.Create(x)).ToScalar();
        double tail = x;
        for (int k = 8; k > 0; k--)
            tail = x + k / tail;
        return 1 / tail;
    }

    private static void Map<TKernel>(ReadOnlySpan<double> arguments, Span<double> results)
        where TKernel : struct, IKernel
    {
        Check(arguments, results);
        int i = 0;
        for (; i <= arguments.Length - Vector<double>.Count; i += Vector<double>.Count)
            TKernel.At(new(arguments[i..])).CopyTo(results[i..]);
        for (; i < arguments.Length; i++)
            results[i] = TKernel.At(Vector.Create(arguments[i])).ToScalar();
    }

    private static void Check(ReadOnlySpan<double> arguments, Span<double> results)
    {
        if (results.Length != arguments.Length || (arguments.Overlaps(results, out int offset) && offset != 0))
        {
            throw new ArgumentException(
                "The results need a span as long as the arguments', and either the same one or one apart from it.", nameof(results));
        }
    }

    private readonly struct CdfKernel : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> At(Vector<double> argument)
        {
            var x = NormalKernels.Distance(argument);
            return NormalKernels.Cdf(argument, x, NormalKernels.Density(x));
        }
    }

    private readonly struct QuantileKernel : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> At(Vector<double> argument) => NormalKernels.Quantile(argument);
    }
}
