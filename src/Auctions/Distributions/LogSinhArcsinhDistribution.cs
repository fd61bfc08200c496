using System.Numerics;
using Auctions.Numerics;

namespace Auctions.Distributions;

/// <summary>ln X = mu + stretch (S(Z) - S(0)), with S(z) = sinh((asinh z + skew) / tails) and Z standard normal.</summary>
internal sealed class LogSinhArcsinhDistribution : JointlyEvaluated
{
    // The normal tail and density are 0 as doubles beyond this score.
    private const double LastScore = 40;
    private readonly double mu, sigma, skew, tails, centre, stretch;

    public LogSinhArcsinhDistribution(double mu, double sigma, double skew, double tails)
        : base(0, double.PositiveInfinity)
    {
        (this.mu, this.sigma, this.skew, this.tails) = (mu, sigma, skew, tails);
        (centre, stretch) = (Shape(0), 2 * sigma / (Shape(1) - Shape(-1)));
    }

    /// <summary>The trapezoid rule in u = asinh z, since a heavy tail puts the mean where no probability is a double.</summary>
    public override double Mean
    {
        get
        {
            const int PerUnit = 512, From = -4, To = 20;
            double sum = 0;
            for (int i = From * PerUnit; i <= To * PerUnit; i++)
            {
                double u = (double)i / PerUnit, z = Math.Sinh(u);
                sum += Math.Cosh(u) * Math.Exp(LogAt(z) + StandardNormal.LogDensity(z));
            }

            return tails < 0.5 ? double.PositiveInfinity : sum / PerUnit;
        }
    }

    public override string ToString() => Text.Of($"log sinh-arcsinh({mu:G6}, {sigma:G6}, skew {skew:G6}, tails {tails:G6})");

    internal override void Quantiles(ReadOnlySpan<Rank> ranks, Span<double> results)
    {
        // The last vector is padded, so that a rank has the same quantile wherever it stands.
        Span<double> lanes = stackalloc double[Vector<double>.Count], signs = stackalloc double[Vector<double>.Count];
        for (int from = 0; from < ranks.Length; from += lanes.Length)
        {
            for (int i = 0; i < lanes.Length; i++)
            {
                var rank = ranks[Math.Min(from + i, ranks.Length - 1)];
                (lanes[i], signs[i]) = (rank.Tail, rank.IsUpper ? 1 : -1);
            }

            var size = -NormalKernels.Quantile(new(lanes));
            var arc = new Vector<double>(signs) * Vector.Log(size + Vector.SquareRoot(size * size + Vector<double>.One));
            var grown = Vector.Exp((arc + Vector.Create(skew)) / tails);
            var shape = 0.5 * (grown - Vector<double>.One / grown);
            Vector.Exp(Vector.Create(mu) + stretch * (shape - Vector.Create(centre))).CopyTo(lanes);
            lanes[..Math.Min(lanes.Length, ranks.Length - from)].CopyTo(results[from..]);
        }
    }

    protected override (double, double, double) Inside(double x)
    {
        if (x == 0)
            return (0, 1, 0);
        double shape = centre + (Math.Log(x) - mu) / stretch, root = Math.Sqrt(1 + shape * shape);
        double grown = Math.Exp(tails * Math.CopySign(Math.Log(Math.Abs(shape) + root), shape) - skew), shrunk = 1 / grown;
        double z = 0.5 * (grown - shrunk);
        return Math.Abs(z) > LastScore ? (z < 0 ? (0, 1, 0) : (1, 0, 0))
            : NormalDistribution.AtScore(z, 2 * stretch * root / (tails * (grown + shrunk)) * x);
    }

    protected override double InvertTail(double probability, bool upper) =>
        Math.Exp(LogAt((upper ? -1 : 1) * StandardNormal.Quantile(probability)));

    private double LogAt(double z) => mu + stretch * (Shape(z) - centre);

    private double Shape(double z) => Math.Sinh((Math.Asinh(z) + skew) / tails);
}
