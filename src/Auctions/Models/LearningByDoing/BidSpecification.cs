using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// How bids and entry depend on the state, and where each parameter lies in the vector. Every type in every state has a strength θ, lower for
/// lower bids. With r the rivals' mean strength, d = θ - r and v = 4 / n - 1,
/// <code>
/// location = θ + x'β + (v, v², θv, r, rv)'a      ln scale = x'γ + (1, v, v², d, dv, new, large)'b      ln floor = (1, v, v², d, dv)'c
/// P(bid | plans) = 1 - exp(-μ),  ln μ = η(type, state) + x'ξ + (plan holders of each kind)'ζ
/// </code>
/// </summary>
internal sealed class BidSpecification
{
    private static readonly string[] LocationTerms = ["v", "v^2", "own strength x v", "rivals' strength", "rivals' strength x v"];
    private static readonly string[] ScaleTerms = ["constant", "v", "v^2", "own less rivals' strength", "the same x v", "new", "old large"];
    private readonly BidSample sample;
    private readonly int covariates, location, scale, floor, shape;

    public BidSpecification(BidSample sample, int types)
    {
        (this.sample, Types, covariates) = (sample, types, sample.CovariateSds.Length);
        var names = sample.Projects.Covariates.Names;
        var cells = Enumerable.Range(0, Cells)
            .Select(x => sample.States.Name(x % States) + (types > 1 ? Text.Of($", type {x / States + 1}") : "")).ToList();
        int Add(string part, IEnumerable<string> terms, double centre, double sd)
        {
            int at = Terms.Count;
            Terms.AddRange(terms.Select(term => ($"{part}: {term}", centre, sd)));
            return at;
        }

        Add("strength", cells, 0, 5);
        location = Add("location", [.. LocationTerms, .. names], 0, 2);
        scale = Add("log scale", [.. ScaleTerms, .. names], 0, 2);
        floor = Add("log floor", ScaleTerms[..5], 0, 2);
        shape = Add("log(shape - 1)", ScaleTerms[..2], 0, 1);
        Add("log blur", ["constant"], -3, 1);
        Add("log blur", ["v"], 0, 1);
        Add("bids", ["log odds of an outlier"], -6, 1.5);
        Entry = Terms.Count;
        if (HasEntry)
            Add("entry", [.. cells, .. FirmStates.Kinds.Select(kind => $"{FirmStates.Name(kind)} plan holders"), .. names], 0, 5);
        Mixing = Terms.Count;
        foreach (string origin in types > 1 ? ["entrants", "incumbents"] : Array.Empty<string>())
            Add($"log weight among {origin}", Enumerable.Range(1, types).Select(k => Text.Of($"type {k}")), 0, 3);
    }

    /// <summary>Each parameter, with the centre and width of the weak normal penalty that keeps it finite where the data say nothing.</summary>
    public List<(string Name, double Centre, double Sd)> Terms { get; } = [];

    public int Types { get; }

    public int States => sample.States.Count;

    public int Cells => Types * States;

    public bool HasEntry => sample.Panel.HasPlanHolders;

    public int Outlier => shape + 4;

    /// <summary>The first parameter of entry; those before it are of bids.</summary>
    public int Entry { get; }

    public int Mixing { get; }

    /// <summary>A start that knows only that bids are standardised.</summary>
    public double[] Neutral()
    {
        double[] p = [.. Terms.Select(term => term.Centre)];
        (p[scale], p[floor], p[shape + 2], p[Outlier]) = (0.7, -1.5, -1.5, -4.5);
        return p;
    }

    /// <summary>x'β.</summary>
    public double Shift(double[] p, int auction) =>
        TallMatrix.Dot(p.AsSpan(location + LocationTerms.Length, covariates), sample.Covariates[auction]);

    public double Outliers(double[] p) => 1 / (1 + Math.Exp(-p[Outlier]));

    /// <summary>The parts of the distribution that all bidders in an auction share.</summary>
    public (double Shape, double Blur) Common(double[] p, int auction) =>
        (1 + Math.Exp(p[shape] + sample.Thinness(auction) * p[shape + 1]),
            WeibullBids.LeastBlur + Math.Exp(p[shape + 2] + sample.Thinness(auction) * p[shape + 3]));

    public WeibullBids Bids(double[] p, int auction, int state, double own, double rivals, double commonShape, double blur)
    {
        double v = sample.Thinness(auction), d = own - rivals;
        var kind = sample.States.Kind(state);
        double logScale = p[scale] + v * (p[scale + 1] + v * p[scale + 2]) + d * (p[scale + 3] + v * p[scale + 4])
            + (kind == FirmKind.New ? p[scale + 5] : kind == FirmKind.OldLarge ? p[scale + 6] : 0)
            + TallMatrix.Dot(p.AsSpan(scale + ScaleTerms.Length, covariates), sample.Covariates[auction]);
        return new(
            own + Shift(p, auction) + v * (p[location] + v * p[location + 1] + own * p[location + 2])
                + rivals * (p[location + 3] + v * p[location + 4]),
            Math.Exp(logScale),
            Math.Exp(p[floor] + v * (p[floor + 1] + v * p[floor + 2]) + d * (p[floor + 3] + v * p[floor + 4])),
            commonShape,
            blur);
    }

    /// <summary>Adds a weight times one bid's score to the gradient, and returns its part that is due to the rivals' mean strength.</summary>
    public double AddScore(double[] p, int auction, int cell, double rivals, in BidScore score, double weight, Span<double> gradient)
    {
        double v = sample.Thinness(auction), own = p[cell], d = own - rivals;
        double m = weight * score.Location, s = weight * score.Scale, f = weight * score.Floor;
        var kind = sample.States.Kind(cell % States);
        Add(gradient[location..], m, [v, v * v, own * v, rivals, rivals * v]);
        Add(gradient[(location + LocationTerms.Length)..], m, sample.Covariates[auction]);
        Add(gradient[scale..], s, [1, v, v * v, d, d * v, kind == FirmKind.New ? 1 : 0, kind == FirmKind.OldLarge ? 1 : 0]);
        Add(gradient[(scale + ScaleTerms.Length)..], s, sample.Covariates[auction]);
        Add(gradient[floor..], f, [1, v, v * v, d, d * v]);
        Add(gradient[shape..], weight * score.Shape, [1, v]);
        Add(gradient[(shape + 2)..], weight * score.Blur, [1, v]);
        double byGap = s * (p[scale + 3] + v * p[scale + 4]) + f * (p[floor + 3] + v * p[floor + 4]);
        gradient[cell] += m * (1 + v * p[location + 2]) + byGap;
        return m * (p[location + 3] + v * p[location + 4]) - byGap;
    }

    /// <summary>
    /// The parameters with type k taken from <paramref name="order"/>[k] of <paramref name="source"/>, which may have another number of
    /// types.
    /// </summary>
    public double[] From(BidSpecification source, double[] p, IReadOnlyList<int> order)
    {
        IEnumerable<double> ByType(int at, int width) => order.SelectMany(k => p.Skip(at + k * width).Take(width));
        return
        [
            .. ByType(0, States), .. p[source.Cells..source.Entry],
            .. HasEntry ? ByType(source.Entry, States).Concat(p[(source.Entry + source.Cells)..source.Mixing]) : [],
            .. source.Types == Types && Types > 1 ? ByType(source.Mixing, 1)
                .Concat(ByType(source.Mixing + Types, 1)) : new double[Terms.Count - Mixing],
        ];
    }

    internal static void Add(Span<double> gradient, double weight, ReadOnlySpan<double> terms)
    {
        for (int j = 0; j < terms.Length; j++)
            gradient[j] += weight * terms[j];
    }
}
