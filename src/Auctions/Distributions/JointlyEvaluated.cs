namespace Auctions.Distributions;

/// <summary>The base of the built-in distributions, which compute F, 1 - F and f in one go and only inside their support.</summary>
internal abstract class JointlyEvaluated(double lower, double upper) : Distribution
{
    public sealed override double Lower => lower;

    public sealed override double Upper => upper;

    public sealed override double Density(double x) => At(x).Density;

    public sealed override double Cdf(double x) => At(x).Cdf;

    public sealed override double Survival(double x) => At(x).Survival;

    internal sealed override (double Cdf, double Survival, double Density) At(double x)
    {
        if (x > lower && x < upper)
            return Inside(x);
        double density = double.IsFinite(Require.NotNaN(x)) && (x == lower || x == upper) ? Inside(x).Density : 0;
        return x <= lower ? (0, 1, density) : (1, 0, density);
    }

    /// <summary>The three functions at a finite point of the closed support.</summary>
    protected abstract (double Cdf, double Survival, double Density) Inside(double x);
}
