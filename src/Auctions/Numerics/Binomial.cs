namespace Auctions.Numerics;

/// <summary>Binomial probabilities for all counts at once.</summary>
internal static class Binomial
{
    /// <summary>Fills <paramref name="weights"/>[k] with the chance of k successes in <paramref name="weights"/>.Length - 1 trials.</summary>
    public static void Fill(double probability, Span<double> weights)
    {
        // Outwards from the mode, so that nothing underflows on the way to a weight that matters. No division waits for the last weight.
        int trials = weights.Length - 1, mode = Math.Min(trials, (int)((trials + 1) * probability));
        double odds = probability / (1 - probability), sum = weights[mode] = 1, weight = 1;
        for (int k = mode; k < trials; k++)
            sum += weights[k + 1] = weight *= odds * (trials - k) / (k + 1);
        weight = 1;
        for (int k = mode; k > 0; k--)
            sum += weights[k - 1] = weight *= k / (odds * (trials - k + 1));
        double scale = 1 / sum;
        foreach (ref double each in weights)
            each *= scale;
    }
}
