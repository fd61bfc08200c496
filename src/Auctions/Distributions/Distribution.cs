using System.Collections.Immutable;
using Auctions.Numerics;

namespace Auctions.Distributions;

/// <summary>
/// A continuous distribution of costs, values, signals or entry costs. Make one with a static method such as
/// <see cref="Uniform"/>, or derive from this class: the support, <see cref="Density"/> and <see cref="Cdf"/> are enough.
/// A derived class must be immutable, and should override <see cref="Survival"/> if it can do better than 1 - F in the upper tail.
/// </summary>
public abstract partial class Distribution
{
    /// <summary>The lower end of the support, which may be minus infinity.</summary>
    public abstract double Lower { get; }

    /// <summary>The upper end of the support, which may be infinity.</summary>
    public abstract double Upper { get; }

    /// <summary>The points inside the support at which the density is not smooth, increasing. Solvers put mesh points there.</summary>
    public virtual ImmutableArray<double> Kinks => [];

    /// <summary>The mean; by quadrature unless overridden.</summary>
    public virtual double Mean => Expect(x => x);

    /// <summary>The density f(x); 0 outside the support.</summary>
    public abstract double Density(double x);

    /// <summary>The distribution function F(x); 0 below the support and 1 above it.</summary>
    public abstract double Cdf(double x);

    /// <summary>1 - F(x). The built-in distributions keep its digits when it is small.</summary>
    public virtual double Survival(double x) => 1 - Cdf(x);

    /// <summary>The x with F(x) = <paramref name="probability"/>.</summary>
    public double Quantile(double probability) =>
        Require.Between(probability, 0, 1) <= 0.5 ? FromTail(probability, upper: false) : FromTail(1 - probability, upper: true);

    /// <summary>The x with 1 - F(x) = <paramref name="probability"/>, accurate however small that is.</summary>
    public double UpperQuantile(double probability) =>
        Require.Between(probability, 0, 1) <= 0.5 ? FromTail(probability, upper: true) : FromTail(1 - probability, upper: false);

    /// <summary>One draw, by inversion of one uniform draw.</summary>
    public double Draw(SeededRandom random) => Quantile(Require.NotNull(random).NextUniform());

    /// <summary>E g(X) for a smooth g, by quadrature over the quantiles, split at the kinks and graded towards every split.</summary>
    public double Expect(Func<double, double> g)
    {
        Require.NotNull(g);
        return TailIntegral.Of(this, g, upper: false) + TailIntegral.Of(this, g, upper: true);
    }

    /// <summary>The distribution of <paramref name="factor"/> × X. A negative factor mirrors it.</summary>
    public Distribution Scale(double factor) =>
        Require.Finite(factor) == 0 ? throw Require.OutOfRange(nameof(factor), factor, "other than 0") : AffineView.Of(this, factor, 0);

    /// <summary>The distribution of X + <paramref name="amount"/>.</summary>
    public Distribution Shift(double amount) => AffineView.Of(this, 1, Require.Finite(amount));

    /// <summary>The distribution of X given that it lies between the bounds, either of which may be infinite.</summary>
    public Distribution Truncate(double lower, double upper)
    {
        RequireInterval(lower, upper);
        return lower <= Lower && upper >= Upper ? this : new TruncatedView(this, Math.Max(lower, Lower), Math.Min(upper, Upper));
    }

    /// <summary>F, 1 - F and f together, which is what solvers ask for and is often cheaper than three calls.</summary>
    internal virtual (double Cdf, double Survival, double Density) At(double x)
    {
        double cdf = Cdf(x);
        return (cdf, cdf <= 0.5 ? 1 - cdf : Survival(x), Density(x));
    }

    /// <summary>The quantiles at many ranks, which a family may find with vector instructions.</summary>
    internal virtual void Quantiles(ReadOnlySpan<Rank> ranks, Span<double> results)
    {
        for (int i = 0; i < ranks.Length; i++)
            results[i] = ranks[i].In(this);
    }

    internal static void RequireInterval(double lower, double upper)
    {
        if (Require.NotNaN(lower) >= Require.NotNaN(upper))
            throw new ArgumentException(Text.Of($"The support is empty: lower is {lower}, but must be below upper, {upper}."), nameof(lower));
    }

    /// <summary>
    /// The point that cuts off <paramref name="probability"/>, in (0, 1/2], in the lower or the <paramref name="upper"/> tail.
    /// Found by Newton's method unless overridden with a closed form.
    /// </summary>
    protected virtual double InvertTail(double probability, bool upper) => TailInversion.Solve(this, probability, upper);

    private double FromTail(double probability, bool upper) =>
        probability == 0 ? (upper ? Upper : Lower) : Math.Clamp(InvertTail(probability, upper), Lower, Upper);
}
