using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// The density of r = ln(winning bid / mean cost) = -a ln(n - 1) + y(s) + ln U, where y is <see cref="WeibullBids.Rise"/>, s is exponential
/// with rate n / (n - 1), and ln U is normal with s.d. τ and mean -τ²/2.
/// </summary>
/// <remarks>
/// The integral over s is a trapezoid rule, evenly spaced in √s and double-exponential at 0. The nodes lie closer than τ in y and serve all
/// auctions, so the incomplete gamma function is computed once for each node, and an auction adds up only the nodes near its own peak.
/// </remarks>
internal sealed class WinningBidDensity
{
    private const double Ramp = 4, Negligible = 30, Nudge = 1e-4;
    private const int MostNodes = 100_000;
    private readonly double a, tau;
    private readonly Node[] nodes;

    /// <summary>Prepares for values of r + a ln(n - 1) up to <paramref name="highest"/>.</summary>
    public WinningBidDensity(double a, double tau, double highest)
    {
        (this.a, this.tau) = (a, tau);

        // dy/d√s stays below 1.4 a, or 1.4 √a once a passes 1.
        double step = 1 / Math.Sqrt(1 / 0.09 + Math.Pow(1.8 * a / tau, 2)), top = highest + tau * tau / 2;
        double last = Math.Min(60 + 2 * (1 + a) * Math.Max(top, 0) / (tau * tau), 1e4);
        List<Node> table = [];
        for (int j = -12; table.Count < MostNodes; j++)
        {
            double decay = Math.Exp(-j / Ramp), w = j / Ramp - decay;
            double root = step * Ramp * (w > 36 ? w : Elementary.Log1p(Math.Exp(w))), slope = step * (1 + decay) / (1 + Math.Exp(-w));
            double s = root * root, y = WeibullBids.Rise(s, a);
            table.Add(new(s, Math.Log(2 * root * slope), y,
                (WeibullBids.Rise(s, a * (1 + Nudge)) - WeibullBids.Rise(s, a * (1 - Nudge))) / (2 * a * Nudge)));
            if (s > last || (s > 60 && y > top + 8 * tau))
                break;
        }

        nodes = [.. table];
    }

    /// <summary>The log density, and its derivatives in r, a and τ.</summary>
    public (double Log, double InR, double InA, double InTau) At(double r, int bidders)
    {
        var (rate, logRivals, x) = Centre(r, bidders);
        var (from, to, top) = Window(x, rate);
        double sum = 0, gaps = 0, squares = 0, shifts = 0;
        for (int j = from; j <= to; j++)
        {
            double weight = Math.Exp(Term(j, x, rate) - top), gap = x - nodes[j].Y;
            sum += weight;
            gaps += weight * gap;
            squares += weight * gap * gap;
            shifts += weight * gap * nodes[j].YInA;
        }

        double variance = tau * tau, inR = -gaps / (sum * variance);
        return (
            top + Math.Log(sum * rate / tau) - StandardNormal.LogSqrtTwoPi,
            inR,
            inR * logRivals + shifts / (sum * variance),
            inR * tau + (squares / (sum * variance) - 1) / tau);
    }

    /// <summary>For any r and n, the winner's expected markup given its bid.</summary>
    public Func<double, int, double> ExpectedMarkups()
    {
        double[] markups = [.. nodes.Select(node => WeibullBids.Markup(node.S, a))];
        return (r, bidders) =>
        {
            var (rate, _, x) = Centre(r, bidders);
            var (from, to, top) = Window(x, rate);
            double sum = 0, total = 0;
            for (int j = from; j <= to; j++)
            {
                double weight = Math.Exp(Term(j, x, rate) - top);
                (sum, total) = (sum + weight, total + weight * markups[j]);
            }

            return total / sum;
        };
    }

    /// <summary>The mean and the variance of r.</summary>
    public (double Mean, double Variance) Moments(int bidders)
    {
        var (rate, _, origin) = Centre(0, bidders);
        double Average(Func<double, double> f) => nodes.Sum(node => rate * Math.Exp(node.LogWeight - rate * node.S) * f(node.Y));
        double mean = Average(y => y);
        return (mean - origin, Average(y => (y - mean) * (y - mean)) + tau * tau);
    }

    private (double Rate, double LogRivals, double X) Centre(double r, int bidders)
    {
        double logRivals = Math.Log(bidders - 1);
        return (bidders / (bidders - 1.0), logRivals, r + a * logRivals + tau * tau / 2);
    }

    private double Term(int j, double x, double rate)
    {
        double z = (x - nodes[j].Y) / tau;
        return nodes[j].LogWeight - rate * nodes[j].S - 0.5 * z * z;
    }

    // The terms have a single peak.
    private (int From, int To, double Top) Window(double x, double rate)
    {
        int from = 0, to = nodes.Length - 1;
        while (from < to)
        {
            int middle = (from + to) / 2;
            (from, to) = Term(middle + 1, x, rate) > Term(middle, x, rate) ? (middle + 1, to) : (from, middle);
        }

        double top = Term(from, x, rate);
        while (from > 0 && Term(from - 1, x, rate) > top - Negligible)
            from--;
        while (to < nodes.Length - 1 && Term(to + 1, x, rate) > top - Negligible)
            to++;
        return (from, to, top);
    }

    private readonly record struct Node(double S, double LogWeight, double Y, double YInA);
}
