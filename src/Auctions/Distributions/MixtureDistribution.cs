using System.Collections.Immutable;

namespace Auctions.Distributions;

internal sealed class MixtureDistribution : JointlyEvaluated
{
    private readonly (double Weight, Distribution Component)[] parts;

    public MixtureDistribution(double[] weights, Distribution[] components)
        : this(Checked(weights, components))
    {
    }

    private MixtureDistribution((double Weight, Distribution Component)[] parts)
        : base(parts.Min(part => part.Component.Lower), parts.Max(part => part.Component.Upper))
    {
        this.parts = parts;
        var points = parts.SelectMany(part => part.Component.Kinks.Add(part.Component.Lower).Add(part.Component.Upper));
        Kinks = [.. points.Where(x => x > Lower && x < Upper).Distinct().Order()];
    }

    public override ImmutableArray<double> Kinks { get; }

    public override double Mean => parts.Sum(part => part.Weight * part.Component.Mean);

    public override string ToString() => string.Join(" + ", parts.Select(part => Text.Of($"{part.Weight:G4} {part.Component}")));

    protected override (double, double, double) Inside(double x)
    {
        double cdf = 0, survival = 0, density = 0;
        foreach (var (weight, component) in parts)
        {
            var at = component.At(x);
            cdf += weight * at.Cdf;
            survival += weight * at.Survival;
            density += weight * at.Density;
        }

        return (Math.Min(cdf, 1), Math.Min(survival, 1), density);
    }

    private static (double, Distribution)[] Checked(double[] weights, Distribution[] components)
    {
        if (weights.Length != components.Length)
            throw new ArgumentException($"There are {Text.Count(weights.Length, "weight")} for {Text.Count(components.Length, "component")}.", nameof(weights));
        double sum = weights.Sum(weight => Require.Between(weight, 0, 1, nameof(weights)));
        if (Math.Abs(sum - 1) > 1e-9)
            throw new ArgumentException(Text.Of($"The weights sum to {sum}, but must sum to 1."), nameof(weights));
        return [.. weights.Zip(components, (weight, component) => (weight / sum, Require.NotNull(component))).Where(part => part.Item1 > 0)];
    }
}
