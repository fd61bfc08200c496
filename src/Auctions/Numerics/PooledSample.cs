namespace Auctions.Numerics;

/// <summary>Samples pooled with weights. Each value stands at the middle of its share of the total weight.</summary>
internal sealed class PooledSample
{
    private readonly double[] values, ranks;

    /// <summary>Each part's weight is shared equally among its values.</summary>
    public PooledSample(IEnumerable<(double[] Values, double Weight)> parts)
    {
        var kept = parts.Where(part => part.Weight > 0 && part.Values.Length > 0).ToArray();
        int count = kept.Sum(part => part.Values.Length), at = 0;
        (values, ranks) = (new double[count], new double[count]);
        double total = kept.Sum(part => part.Weight), before = 0;
        foreach (var (part, weight) in kept)
        {
            part.CopyTo(values, at);
            Array.Fill(ranks, weight / (total * part.Length), at, part.Length);
            at += part.Length;
        }

        Array.Sort(values, ranks);
        double squares = 0, origin = values[count / 2];
        for (int i = 0; i < count; i++)
        {
            Mean += ranks[i] * values[i];
            squares += ranks[i] * (values[i] - origin) * (values[i] - origin);
            (ranks[i], before) = (before + ranks[i] / 2, before + ranks[i]);
        }

        Sd = Math.Sqrt(Math.Max(squares - (Mean - origin) * (Mean - origin), 0));
    }

    public double Mean { get; }

    public double Sd { get; }

    public double Quantile(double probability) => Polyline.Through(ranks, values, probability);
}
