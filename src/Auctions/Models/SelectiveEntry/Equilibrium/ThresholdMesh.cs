using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The independent variable of a <see cref="ThresholdSystem"/>, and its mesh. Y alone will not do: when a strong firm's rivals run out the bid
/// leaps to the reserve within a sliver of Y. Nor will the bid, as costs are unstable in it. With z_k = y_k(r) - y_k, the rivalry that remains is
/// R = (Σ z_i z_j over pairs of firms) / Σ z_i, and the variable is
/// <code>
/// T = depth × ln(1 + Y / N) / ln(1 + End / N) - ln(R / R at the lowest bid).
/// </code>
/// The points lie at fixed values of T, so they move smoothly with the parameters. They stop where R has fallen by exp(-depth) or more.
/// </summary>
internal sealed class ThresholdMesh
{
    private ThresholdGame game = null!;
    private double[] tops = [], remaining = [], originByTop = [];
    private Stages[] targets = [];
    private double depth, perGrowth, origin;
    private int elements;

    /// <summary>Y at the reserve.</summary>
    public double End { get; private set; }

    /// <summary>
    /// The rise of the bid beyond the mesh, over its rise in the last element. It falls like R, or like R² where costs reach the reserve.
    /// </summary>
    public double Beyond { get; private set; }

    /// <summary>Sets the mesh for groups whose y at the reserve are <paramref name="atReserve"/>.</summary>
    public void Set(ThresholdGame of, double[] atReserve, int count)
    {
        (game, tops, End) = (of, atReserve, 0);
        if (count != elements)
            Lay(count);
        if (remaining.Length < game.Groups.Length)
            (remaining, originByTop) = (new double[game.Groups.Length], new double[game.Groups.Length]);
        for (int k = 0; k < game.Groups.Length; k++)
            End += game.Groups[k].Count * (remaining[k] = tops[k]);
        (perGrowth, origin) = (depth / Elementary.Log1p(End / game.Firms), LogRivalry(originByTop));
    }

    /// <summary>The slope of T, at every point, in a group's y at the reserve through R at the lowest bid.</summary>
    public double OriginByTop(int k) => originByTop[k];

    /// <summary>T at an element's points.</summary>
    public Stages Targets(int e) => targets[e];

    /// <summary>T at the groups' y, with its slopes: in y_k it is n_k ByLevel + byRemaining[k], and in End it is ByEnd.</summary>
    public (double Value, double ByLevel, double ByEnd) Place(ReadOnlySpan<double> y, Span<double> byRemaining)
    {
        double level = 0;
        for (int k = 0; k < game.Groups.Length; k++)
            (level, remaining[k]) = (level + game.Groups[k].Count * y[k], Math.Max(tops[k] - y[k], 1e-16 * tops[k]));
        double progress = perGrowth * Elementary.Log1p(level / game.Firms);
        return (progress + origin - LogRivalry(byRemaining), perGrowth / (game.Firms + level),
            -progress * perGrowth / (depth * (game.Firms + End)));
    }

    // Towards the end it is R rather than T that is linear within an element, as the bid and every y then nearly are.
    private void Lay(int count)
    {
        (elements, depth, targets) = (count, Math.Clamp(7 + 3 * Math.Log(count / 16.0), 5, 14), new Stages[count]);
        for (int e = 0; e < count; e++)
        {
            double start = Edge(e), length = Edge(e + 1) - start, bend = length * Math.Min(1, 1.2 * Edge(e + 1) / (2 * depth));
            targets[e] = Stages.Of(i => start - length / bend * Elementary.Log1p(Upwind.Points[i] * Elementary.Expm1(-bend)));
        }

        Beyond = 1 / Elementary.Expm1(1.1 * (Edge(count) - Edge(count - 1)));
    }

    // Elements are short at first, where costs are singular in Y.
    private double Edge(int e)
    {
        double t = (double)e / elements;
        return 2 * depth * (0.001 * t + 0.999 * 1.05 * t * t * t * t / (t * t + 0.05));
    }

    // A firm's rivals are summed from both sides, as the total less its own part would lose them when it dwarfs them.
    private double LogRivalry(Span<double> slopes)
    {
        double total = 0, pairs = 0, after = 0;
        for (int k = 0; k < game.Groups.Length; k++)
        {
            int count = game.Groups[k].Count;
            slopes[k] = total + (count - 1) * remaining[k];
            pairs += count * remaining[k] * (total + (count - 1) * remaining[k] / 2);
            total += count * remaining[k];
        }

        double perPairs = 1 / pairs, perTotal = 1 / total;
        for (int k = game.Groups.Length - 1; k >= 0; k--)
        {
            slopes[k] = game.Groups[k].Count * ((slopes[k] + after) * perPairs - perTotal);
            after += game.Groups[k].Count * remaining[k];
        }

        return Math.Log(pairs * perTotal);
    }
}
