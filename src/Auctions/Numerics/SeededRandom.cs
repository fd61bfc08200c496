using System.Numerics;

namespace Auctions.Numerics;

/// <summary>
/// A random stream fixed by a seed and a stream number, the same on every platform and .NET version (xoshiro256++,
/// seeded by SplitMix64). Give each auction or replicate its own stream: one stream is not safe to share between threads.
/// </summary>
public sealed class SeededRandom
{
    private const ulong Golden = 0x9E3779B97F4A7C15;
    private readonly ulong key;
    private ulong s0, s1, s2, s3;

    /// <summary>Stream number <paramref name="stream"/> of <paramref name="seed"/>.</summary>
    public SeededRandom(long seed, long stream = 0)
    {
        key = Mix(Mix((ulong)seed + Golden) + (ulong)stream * Golden);
        ulong counter = key;
        s0 = Mix(counter += Golden);
        s1 = Mix(counter += Golden);
        s2 = Mix(counter += Golden);
        s3 = Mix(counter + Golden);
    }

    /// <summary>
    /// An independent stream that depends on this one's seed and number and on <paramref name="stream"/>, but not on the draws made so far.
    /// </summary>
    public SeededRandom Fork(long stream) => new((long)key, stream);

    /// <summary>A uniform draw strictly between 0 and 1.</summary>
    public double NextUniform() => ((NextBits() >> 12) + 0.5) / (1UL << 52);

    /// <summary>A standard normal draw, by inversion of one uniform draw.</summary>
    public double NextNormal() => StandardNormal.Quantile(NextUniform());

    /// <summary>A uniform draw from 0 to <paramref name="count"/> - 1.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)Require.AtLeast(count, 1), out _);

    /// <summary>An index drawn in proportion to the weights, by inversion of one uniform draw.</summary>
    internal int NextWeighted(ReadOnlySpan<double> weights)
    {
        double total = 0;
        foreach (double weight in weights)
            total += weight;
        int index = 0;
        for (double left = total * NextUniform(); index < weights.Length - 1 && (left -= weights[index]) >= 0;)
            index++;
        return index;
    }

    private ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s0 + s3, 23) + s0;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
