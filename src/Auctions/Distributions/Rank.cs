namespace Auctions.Distributions;

/// <summary>A place in a distribution, by the probability of the nearer tail, which keeps its digits.</summary>
internal readonly record struct Rank(double Tail, bool IsUpper)
{
    // A rank that underflows must still have a finite quantile.
    private const double Least = 1e-290;

    public static Rank Of(Distribution distribution, double x)
    {
        var (cdf, survival, _) = distribution.At(x);
        return new(Math.Clamp(Math.Min(cdf, survival), Least, 0.5), survival < cdf);
    }

    public double In(Distribution distribution) => IsUpper ? distribution.UpperQuantile(Tail) : distribution.Quantile(Tail);
}
