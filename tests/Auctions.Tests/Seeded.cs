using CsCheck;

namespace Auctions.Tests;

internal static class Seeded
{
    public static Gen<T> Among<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(i => choices[i]);

    /// <summary>Checks a property on cases that are the same in every run. CsCheck's own seed fixes only the first case.</summary>
    public static void ForAll<T>(this Gen<T> cases, int count, Action<T> check)
    {
        for (uint i = 0; i < count; i++)
            cases.Sample(check, seed: new PCG(i, 0x9E3779B97F4A7C15 * (i + 1)).ToString(), iter: 1, threads: 1);
    }
}
