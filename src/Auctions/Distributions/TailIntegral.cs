namespace Auctions.Distributions;

/// <summary>The integral of g(Q(p)) over one half of a distribution, by tanh-sinh quadrature, which tolerates singular ends.</summary>
internal static class TailIntegral
{
    public static double Of(Distribution distribution, Func<double, double> g, bool upper)
    {
        double Integrand(double p) => g(upper ? distribution.UpperQuantile(p) : distribution.Quantile(p));
        var cuts = distribution.Kinks.Select(kink => upper ? distribution.Survival(kink) : distribution.Cdf(kink));
        double sum = 0, from = 0;
        foreach (double to in cuts.Where(p => p > 0 && p < 0.5).Append(0.5).Distinct().Order())
        {
            sum += Adaptive(Integrand, from, to, depth: 0);
            from = to;
        }

        return sum;
    }

    // A valley in the density is nearly a jump in Q, which only splitting resolves.
    private static double Adaptive(Func<double, double> f, double from, double to, int depth)
    {
        const double Step = 0.125;
        double fine = 0, coarse = 0, size = 0, width = to - from;
        for (int j = from == 0 ? -36 : -26; j <= 26; j++)
        {
            double near = 1 / (1 + Math.Exp(Math.PI * Math.Sinh(Math.Abs(j) * Step)));
            double term = Step * Math.PI * Math.Cosh(j * Step) * near * (1 - near) * f(j < 0 ? from + width * near : to - width * near);
            fine += term;
            size += Math.Abs(term);
            coarse += j % 2 == 0 ? 2 * term : 0;
        }

        return depth < 24 && width * Math.Abs(fine - coarse) > 1e-11 * size
            ? Adaptive(f, from, from + width / 2, depth + 1) + Adaptive(f, from + width / 2, to, depth + 1)
            : width * fine;
    }
}
