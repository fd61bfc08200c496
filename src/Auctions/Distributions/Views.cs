using System.Collections.Immutable;

namespace Auctions.Distributions;

/// <summary>The distribution of factor × X + shift.</summary>
internal sealed class AffineView : JointlyEvaluated
{
    private readonly Distribution source;
    private readonly double factor, shift;

    private AffineView(Distribution source, double factor, double shift)
        : base((factor > 0 ? source.Lower : source.Upper) * factor + shift, (factor > 0 ? source.Upper : source.Lower) * factor + shift)
    {
        RequireInterval(Lower, Upper);
        (this.source, this.factor, this.shift) = (source, factor, shift);
        Kinks = source.Kinks.IsEmpty ? [] : [.. source.Kinks.Select(kink => kink * factor + shift).Order()];
    }

    public override ImmutableArray<double> Kinks { get; }

    public override double Mean => source.Mean * factor + shift;

    public static Distribution Of(Distribution source, double factor, double shift) =>
        factor == 1 && shift == 0 ? source : new AffineView(source, factor, shift);

    public override string ToString() => Text.Of($"{factor:G6} x ({source}){(shift == 0 ? "" : Text.Of($" + {shift:G6}"))}");

    protected override (double, double, double) Inside(double x)
    {
        var (cdf, survival, density) = source.At(Math.Clamp((x - shift) / factor, source.Lower, source.Upper));
        return factor > 0 ? (cdf, survival, density / factor) : (survival, cdf, -density / factor);
    }

    protected override double InvertTail(double probability, bool upper) =>
        (upper == factor > 0 ? source.UpperQuantile(probability) : source.Quantile(probability)) * factor + shift;
}

/// <summary>A distribution given that it lies in an interval. Differences are taken in whichever tail keeps their digits.</summary>
internal sealed class TruncatedView : JointlyEvaluated
{
    private readonly Distribution source;
    private readonly (double Cdf, double Survival, double Density) start, end;
    private readonly double mass;

    public TruncatedView(Distribution source, double lower, double upper)
        : base(lower, upper)
    {
        (this.source, start, end) = (source, source.At(lower), source.At(upper));
        mass = start.Cdf < 0.5 ? end.Cdf - start.Cdf : start.Survival - end.Survival;
        if (!(mass > 1e-290))
            throw new ArgumentException(Text.Of($"The support is empty: {source} has no probability between {lower} and {upper}."), nameof(lower));
        Kinks = source.Kinks.RemoveAll(kink => kink <= lower || kink >= upper);
    }

    public override ImmutableArray<double> Kinks { get; }

    public override string ToString() => Text.Of($"{source} truncated to [{Lower:G6}, {Upper:G6}]");

    internal override void Quantiles(ReadOnlySpan<Rank> ranks, Span<double> results)
    {
        const int Batch = 64;
        Span<Rank> inner = stackalloc Rank[Math.Min(Batch, ranks.Length)];
        for (int from = 0; from < ranks.Length; from += Batch)
        {
            int count = Math.Min(Batch, ranks.Length - from);
            for (int i = 0; i < count; i++)
                inner[i] = InSource(ranks[from + i]);
            source.Quantiles(inner[..count], results.Slice(from, count));
        }

        foreach (ref double x in results)
            x = Math.Clamp(x, Lower, Upper);
    }

    protected override (double, double, double) Inside(double x)
    {
        var (cdf, survival, density) = source.At(x);
        double below = start.Cdf < 0.5 ? cdf - start.Cdf : start.Survival - survival;
        double above = end.Survival < 0.5 ? survival - end.Survival : end.Cdf - cdf;
        return (Math.Clamp(below / mass, 0, 1), Math.Clamp(above / mass, 0, 1), density / mass);
    }

    protected override double InvertTail(double probability, bool upper) => InSource(new(probability, upper)).In(source);

    private Rank InSource(Rank rank)
    {
        double part = rank.Tail * mass;
        var (cdf, survival) = rank.IsUpper ? (end.Cdf - part, end.Survival + part) : (start.Cdf + part, start.Survival - part);
        return new(Math.Max(Math.Min(cdf, survival), 0), IsUpper: !(cdf < survival));
    }
}
