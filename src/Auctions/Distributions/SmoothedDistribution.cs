using MathNet.Numerics.Statistics;

namespace Auctions.Distributions;

/// <summary>
/// A reflected kernel estimate held as a B-spline. The sample is binned, the bins are blurred by a Gaussian, and each carries
/// a B-spline of degree 7, so that the density has six continuous derivatives and an evaluation touches nine numbers.
/// </summary>
internal sealed class SmoothedDistribution : JointlyEvaluated
{
    private const int Degree = 8, Pad = Degree / 2, MostBins = 2_000_000;
    private readonly double[] weights, below, above;
    private readonly double spacing, bandwidth;
    private readonly int bins, count;

    public SmoothedDistribution(double[] sample, double? bandwidth, double? lower, double? upper)
        : base(Require.Finite(lower ?? Checked(sample).Min(), nameof(lower)), Require.Finite(upper ?? Checked(sample).Max(), nameof(upper)))
    {
        count = Checked(sample).Length;
        RequireInterval(Lower, Upper);
        this.bandwidth = Require.Positive(bandwidth ?? Silverman(sample), nameof(bandwidth));
        double span = (Upper - Lower) / this.bandwidth;
        if (2 * span > MostBins)
            throw new ArgumentException(Text.Of($"The sample spans {span:G3} bandwidths. Drop its outliers or widen the bandwidth."), nameof(sample));
        bins = Math.Max(Degree, (int)Math.Ceiling(2 * span));
        spacing = (Upper - Lower) / bins;
        weights = Blur(Bin(sample));

        // below[j] is the weight between the lower end and bin j - Pad, counted negative in the mirror image; above likewise.
        below = new double[bins + 2 * Pad + 1];
        above = new double[below.Length];
        for (int j = 1; j <= bins + Pad; j++)
        {
            below[Pad + j] = below[Pad + j - 1] + weights[Mirror(j - 1)];
            above[Pad + bins - j] = above[Pad + bins - j + 1] + weights[Mirror(bins - j)];
        }

        for (int j = 1; j <= Pad; j++)
            (below[Pad - j], above[Pad + bins + j]) = (-below[Pad + j], -above[Pad + bins - j]);
    }

    public override string ToString() => Text.Of($"{count} values smoothed with bandwidth {bandwidth:G4} on [{Lower:G6}, {Upper:G6}]");

    protected override (double, double, double) Inside(double x)
    {
        double position = (x - Lower) / spacing + 0.5;
        int cell = Math.Min((int)position, bins);
        double t = position - cell, cdf = 0, survival = 0, density = 0;

        // Cox and de Boor's recursion on equal knots. F's splines are one degree above those of its derivative.
        Span<double> basis = stackalloc double[Degree + 1];
        basis[0] = 1;
        for (int degree = 1; degree <= Degree; degree++)
        {
            for (int j = 0; degree == Degree && j < Degree; j++)
                density += basis[j] * weights[Mirror(cell - Pad + j)];
            double carried = 0, inverse = 1.0 / degree;
            for (int j = 0; j < degree; j++)
            {
                double share = basis[j] * inverse;
                basis[j] = carried + (j + 1 - t) * share;
                carried = (t + degree - j - 1) * share;
            }

            basis[degree] = carried;
        }

        for (int j = 0; j <= Degree; j++)
        {
            cdf += basis[j] * below[cell + j];
            survival += basis[j] * above[cell + j];
        }

        return (Math.Clamp(cdf, 0, 1), Math.Clamp(survival, 0, 1), density / spacing);
    }

    private static double[] Checked(double[] sample)
    {
        foreach (double value in sample)
            Require.Finite(value, nameof(sample));
        return Array.Exists(sample, value => value != sample[0])
            ? sample
            : throw new ArgumentException("The sample needs at least two different values.", nameof(sample));
    }

    private static double Silverman(double[] sample)
    {
        double sd = sample.StandardDeviation(), quartiles = sample.InterquartileRange() / 1.34;
        return 0.9 * (quartiles > 0 ? Math.Min(sd, quartiles) : sd) * Math.Pow(sample.Length, -0.2);
    }

    private int Mirror(int bin)
    {
        while (bin < 0 || bin >= bins)
            bin = bin < 0 ? -1 - bin : 2 * bins - 1 - bin;
        return bin;
    }

    private double[] Bin(double[] sample)
    {
        var shares = new double[bins];
        foreach (double value in sample)
        {
            double position = (Require.Between(value, Lower, Upper, nameof(sample)) - Lower) / spacing - 0.5;
            int bin = (int)Math.Floor(position);
            shares[Mirror(bin)] += (bin + 1 - position) / sample.Length;
            shares[Mirror(bin + 1)] += (position - bin) / sample.Length;
        }

        return shares;
    }

    // In squared bins, linear binning has variance 1/6 and the spline Degree/12; the Gaussian supplies the rest of the bandwidth.
    private double[] Blur(double[] shares)
    {
        double sd = Math.Sqrt(Math.Pow(Math.Min(bandwidth / spacing, 4 * bins), 2) - (2.0 + Degree) / 12);
        int reach = (int)Math.Ceiling(9 * sd);
        double[] kernel = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(j => Math.Exp(-0.5 * j * j / (sd * sd)))];
        double total = kernel.Sum();
        var blurred = new double[bins];
        for (int bin = 0; bin < bins; bin++)
        {
            for (int j = -reach; shares[bin] > 0 && j <= reach; j++)
                blurred[Mirror(bin + j)] += shares[bin] * kernel[j + reach] / total;
        }

        return blurred;
    }
}
