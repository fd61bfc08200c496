using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>
/// The polynomials that are orthonormal on a sample, as R's poly() gives them, kept as their recurrence so that they
/// can be evaluated on other rows: q₀ = 1 / b₀, and b(k+1) q(k+1) = (x - a(k)) q(k) - b(k) q(k-1).
/// </summary>
/// <param name="Variable">The variable as the formula writes it, such as "poly(days, 2)".</param>
/// <param name="Centres">a, one for each degree.</param>
/// <param name="Scales">b, which has one more.</param>
internal sealed record PolynomialBasis(string Variable, ImmutableArray<double> Centres, ImmutableArray<double> Scales)
{
    /// <summary>The basis of a sample, by Stieltjes' procedure.</summary>
    public static PolynomialBasis Of(string variable, double[] x, int degree)
    {
        if (x.Distinct().Take(degree + 1).Count() is var distinct && distinct <= degree)
        {
            throw new BidDataException(
                Text.Of($"{Names.Quote(variable)} needs {degree + 1} distinct values, but has {distinct}. ")
                + "For new rows, use the formula of the fit or of the design.");
        }

        List<double> centres = [], scales = [Math.Sqrt(x.Length)];
        double[] before = new double[x.Length], last = [.. x.Select(_ => 1 / scales[0])];
        for (int k = 0; k < degree; k++)
        {
            centres.Add(x.Zip(last, (value, q) => value * q * q).Sum());
            double[] next = Step(x, centres[k], scales[k], last, before);
            scales.Add(Math.Sqrt(next.Sum(q => q * q)));
            (before, last) = (last, Array.ConvertAll(next, q => q / scales[^1]));
        }

        return new(variable, [.. centres], [.. scales]);
    }

    /// <summary>The polynomials of degree 1 and up, at each x.</summary>
    public IEnumerable<double[]> At(double[] x)
    {
        double[] before = new double[x.Length], last = [.. x.Select(_ => 1 / Scales[0])];
        for (int k = 0; k < Centres.Length; k++)
        {
            (before, last) = (last, Array.ConvertAll(Step(x, Centres[k], Scales[k], last, before), q => q / Scales[k + 1]));
            yield return last;
        }
    }

    public bool Equals(PolynomialBasis? other) =>
        other is not null && Variable == other.Variable
            && Centres.SequenceEqual(other.Centres) && Scales.SequenceEqual(other.Scales);

    public override int GetHashCode() => HashCode.Combine(Variable, Centres.Length);

    private static double[] Step(double[] x, double centre, double scale, double[] last, double[] before) =>
        [.. x.Select((value, i) => (value - centre) * last[i] - scale * before[i])];
}
