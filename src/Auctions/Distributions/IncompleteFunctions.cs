using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Distributions;

/// <summary>
/// The regularised incomplete gamma and beta functions, each tail to its own digits. MathNet's gamma is 0 below x = 1e-15, and
/// both of its functions lose a digit for each power of ten in the shapes.
/// </summary>
internal static class IncompleteFunctions
{
    // From the first shape, four terms of Stirling's series reach rounding; from the second, two of Temme's reach 1e-11.
    private const double StirlingShape = 25, TemmeShape = 1e5;

    // The continued fractions take about the square root of the shape in terms.
    private const int MostTerms = 1_000_000;

    /// <summary>P(a, x), Q(a, x) and x^a exp(-x) / Γ(a), which is the density of ln x.</summary>
    public static (double Below, double Above, double Kernel) Gamma(double a, double x)
    {
        double kernel = GammaKernel(a, x);
        if (kernel == 0)
            return x < a ? (0, 1, 0) : (1, 0, 0);
        bool low = x < (a < TemmeShape ? a + 1 : a);
        double tail = a >= TemmeShape ? TemmeTail(a, x)
            : low ? kernel * GammaSeries(a, x)
            : kernel / Fraction(x + 1 - a, n => (n * (a - n), x + 1 - a + 2 * n));
        return low ? (tail, 1 - tail, kernel) : (1 - tail, tail, kernel);
    }

    /// <summary>I_x(a, b), its complement and x^a y^b / B(a, b), given both x and y = 1 - x.</summary>
    public static (double Below, double Above, double Kernel) Beta(double a, double b, double x, double y)
    {
        double total = a + b, kernel = GammaKernel(a, total * x) / GammaKernel(total, total) * GammaKernel(b, total * y);
        bool low = x < (a + 1) / (total + 2);
        double tail = kernel == 0 ? 0 : kernel / (low ? BetaFraction(a, b, x) : BetaFraction(b, a, y));
        return low ? (tail, 1 - tail, kernel) : (1 - tail, tail, kernel);
    }

    private static double GammaKernel(double a, double x)
    {
        if (x == 0 || x == double.PositiveInfinity)
            return 0;
        if (a < StirlingShape)
            return Math.Exp(a * Math.Log(x) - x - SpecialFunctions.GammaLn(a));
        double r = 1 / (a * a), stirling = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / a;
        return Math.Sqrt(a / Math.Tau) * Math.Exp(-a * Deviance(a, x) - stirling);
    }

    // μ - ln(1 + μ), where μ = x / a - 1. Near 0 the two cancel, so it is summed in v = μ / (2 + μ).
    private static double Deviance(double a, double x)
    {
        double mu = (x - a) / a, v = mu / (2 + mu), sum = 0;
        if (Math.Abs(v) > 0.1)
            return mu - Math.Log(x / a);
        for (int n = 17; n >= 3; n -= 2)
            sum = (sum + 1.0 / n) * v * v;
        return v * (mu - 2 * sum);
    }

    private static double GammaSeries(double a, double x)
    {
        double term = 1 / a, sum = term;
        for (int n = 1; term > 1e-17 * sum; n++)
            sum += term *= x / (a + n);
        return sum;
    }

    // The smaller tail by Temme's uniform expansion: Q = Φ(-z) + φ(z) (c0 + c1 / a) / √a, where z = η √a and η² / 2 is
    // the deviance.
    private static double TemmeTail(double a, double x)
    {
        double sign = x < a ? -1 : 1, eta = sign * Math.Sqrt(2 * Deviance(a, x));
        double c0 = Polynomial.Evaluate(eta, -1.0 / 3, 1.0 / 12, -2.0 / 135, 1.0 / 864, 1.0 / 2835, -139.0 / 777600);
        double c1 = -1.0 / 540 - eta * (1.0 / 288 - eta / 378);
        var (density, tail) = StandardNormal.DensityAndCdf(-Math.Abs(eta) * Math.Sqrt(a));
        return tail + sign * density * (c0 + c1 / a) / Math.Sqrt(a);
    }

    private static double BetaFraction(double a, double b, double x) => a * Fraction(1, n =>
    {
        double m = n / 2, factor = n % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m);
        return (factor * x / ((a + n - 1) * (a + n)), 1);
    });

    // first + a_1 / (b_1 + a_2 / (b_2 + ...)), by Lentz's method. Odd and even terms differ much in size, so two in a
    // row must settle.
    private static double Fraction(double first, Func<int, (double A, double B)> terms)
    {
        static double OffZero(double value) => value == 0 ? 1e-300 : value;
        double value = first, c = first, d = 0;
        for (int n = 1, settled = 0; n <= MostTerms; n++)
        {
            var (a, b) = terms(n);
            (c, d) = (OffZero(b + a / c), 1 / OffZero(b + a * d));
            value *= c * d;
            settled = Math.Abs(c * d - 1) < 1e-15 ? settled + 1 : 0;
            if (settled == 2)
                return value;
        }

        throw new SolverException("A distribution's shape is too large for its probabilities to be computed. Use a normal.");
    }
}
