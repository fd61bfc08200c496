using System.Collections.Immutable;
using Auctions.Estimation;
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
    private readonly ParameterMap map = new();
    private readonly int covariates, location, scale, floor, shape;

    public BidSpecification(BidSample sample, int types)
    {
        (this.sample, Types, covariates) = (sample, types, sample.Projects.Covariates.ColumnCount);
        var names = sample.Projects.Covariates.Names;
        var cells = Enumerable.Range(0, Cells)
            .Select(x => sample.States.Name(x % States) + (types > 1 ? Text.Of($", type {x / States + 1}") : "")).ToList();
        int Add(string part, IEnumerable<string> terms, double centre, double sd) =>
            map.Add($"{part}: ", terms, (term, _) => term with { Start = centre, Scale = sd }).Start;

        Add("strength", cells, 0, 5);
        location = Add("location", [.. LocationTerms, .. names], 0, 2);
        scale = Add("log scale", [.. ScaleTerms, .. names], 0, 2);
        floor = Add("log floor", ScaleTerms[..5], 0, 2);
        shape = Add("log(shape - 1)", ScaleTerms[..2], 0, 1);
        Add("log blur", ["constant"], -3, 1);
        Add("log blur", ["v"], 0, 1);
        Add("bids", ["log odds of an outlier"], -6, 1.5);
        Entry = Terms.Length;
        if (HasEntry)
            Add("entry", [.. cells, .. FirmStates.Kinds.Select(kind => $"{FirmStates.Name(kind)} plan holders"), .. names], 0, 5);
        Mixing = Terms.Length;
        foreach (string origin in types > 1 ? ["entrants", "incumbents"] : Array.Empty<string>())
            Add($"log weight among {origin}", Enumerable.Range(1, types).Select(k => Text.Of($"type {k}")), 0, 3);
    }

    /// <summary>Start and Scale are the centre and width of a weak ridge penalty, for where the data say nothing.</summary>
    public ImmutableArray<Parameter> Terms => map.Parameters;

    public int Types { get; }

    public int States => sample.States.Count;

    public int Cells => Types * States;

    public bool HasEntry => sample.Panel.HasPlanHolders;

    /// <summary>The first parameter of entry; those before it are of bids.</summary>
    public int Entry { get; }

    public int Mixing { get; }

    private int Outlier => shape + 4;

    /// <summary>A start that knows only that bids are standardised. Any but number 0 is scattered around that.</summary>
    public double[] Neutral(int number)
    {
        const double scatter = 0.3;
        double[] p = [.. Terms.Select(term => term.Start)];
        (p[scale], p[floor], p[shape + 2], p[Outlier]) = (0.7, -1.5, -1.5, -4.5);
        var random = new SeededRandom(0, number);
        return number == 0 ? p : [.. p.Select(value => value + scatter * random.NextNormal())];
    }

    /// <summary>The ways from the coefficients of the covariates to those of the user's own.</summary>
    public IEnumerable<BlockBasis> Bases()
    {
        int[] starts = [location + LocationTerms.Length, scale + ScaleTerms.Length, Mixing - covariates];
        return starts.Take(HasEntry ? 3 : 2).Select(start => new BlockBasis(start, sample.CovariateMap));
    }

    /// <summary>x'β.</summary>
    public double Shift(double[] p, int auction) =>
        TallMatrix.Dot(p.AsSpan(location + LocationTerms.Length, covariates), sample.Covariates[auction]);

    public double Outliers(double[] p) => 1 / (1 + Math.Exp(-p[Outlier]));

    /// <summary>What the laws of all bidders in an auction share.</summary>
    public AuctionTerms At(double[] p, int auction)
    {
        double v = sample.InverseBidders(auction);
        return new()
        {
            Location = Shift(p, auction) + v * (p[location] + v * p[location + 1]),
            LocationByOwn = 1 + v * p[location + 2],
            LocationByRivals = p[location + 3] + v * p[location + 4],
            LogScale = p[scale] + v * (p[scale + 1] + v * p[scale + 2])
                + TallMatrix.Dot(p.AsSpan(scale + ScaleTerms.Length, covariates), sample.Covariates[auction]),
            ScaleByGap = p[scale + 3] + v * p[scale + 4],
            LogFloor = p[floor] + v * (p[floor + 1] + v * p[floor + 2]),
            FloorByGap = p[floor + 3] + v * p[floor + 4],
            Shape = 1 + Math.Exp(p[shape] + v * p[shape + 1]),
            Blur = BidLaw.LeastBlur + Math.Exp(p[shape + 2] + v * p[shape + 3]),
        };
    }

    public double LogScaleOfKind(double[] p, int state) =>
        sample.States.Kind(state) switch { FirmKind.New => p[scale + 5], FirmKind.OldLarge => p[scale + 6], _ => 0 };

    /// <summary>Adds the scores of some bids of one auction to the gradient, in every parameter of bids but the strengths.</summary>
    public void AddScores(int auction, in BidScores sums, Span<double> gradient)
    {
        double v = sample.InverseBidders(auction), m = sums.Location, s = sums.Scale, f = sums.Floor;
        Add(gradient[location..], 1, [m * v, m * v * v, sums.LocationOwn * v, sums.LocationRivals, sums.LocationRivals * v]);
        Add(gradient[(location + LocationTerms.Length)..], m, sample.Covariates[auction]);
        Add(gradient[scale..], 1, [s, s * v, s * v * v, sums.ScaleGap, sums.ScaleGap * v, sums.ScaleNew, sums.ScaleLarge]);
        Add(gradient[(scale + ScaleTerms.Length)..], s, sample.Covariates[auction]);
        Add(gradient[floor..], 1, [f, f * v, f * v * v, sums.FloorGap, sums.FloorGap * v]);
        Add(gradient[shape..], 1, [sums.Shape, sums.Shape * v, sums.Blur, sums.Blur * v, sums.Outlier]);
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
                .Concat(ByType(source.Mixing + Types, 1)) : new double[Terms.Length - Mixing],
        ];
    }

    private static void Add(Span<double> gradient, double weight, ReadOnlySpan<double> terms) =>
        TallMatrix.AddTo(gradient[..terms.Length], weight, terms);
}
