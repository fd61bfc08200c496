namespace Auctions.Numerics;

/// <summary>Roots of a function of one variable. Unlike MathNet's, the tolerance is on x alone, so the units of f do not matter.</summary>
public static class Roots
{
    /// <summary>
    /// A root between <paramref name="lower"/> and <paramref name="upper"/>, to <paramref name="tolerance"/> or to rounding, by Chandrupatla's
    /// mix of bisection and inverse quadratic interpolation. Infinite values of f are allowed.
    /// </summary>
    /// <exception cref="SolverException">f has one sign at both ends, or is NaN.</exception>
    public static double Find(Func<double, double> f, double lower, double upper, double tolerance = 0)
    {
        Require.NotNull(f);
        return Between(f, Require.Finite(lower), f(lower), Require.Finite(upper), f(upper), Require.NonNegative(tolerance));
    }

    /// <summary>A root found by stepping out from <paramref name="guess"/> on both sides, doubling the step, until the sign changes.</summary>
    /// <exception cref="SolverException">No change of sign is found within the bounds.</exception>
    public static double FindFrom(
        Func<double, double> f, double guess, double step, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        double tolerance = 0)
    {
        Require.Positive(step);
        Require.NonNegative(tolerance);
        double atGuess = Defined(Require.NotNull(f)(Require.Between(Require.Finite(guess), lower, upper, nameof(guess))), guess);
        if (atGuess == 0)
            return guess;
        (double X, double F)[] ends = [(guess, atGuess), (guess, atGuess)];
        for (int round = 0; round < 200; round++, step *= 2)
        {
            for (int side = 0; side < 2; side++)
            {
                double x = Math.Clamp(side == 0 ? guess + step : guess - step, lower, upper);
                if (x == ends[side].X || double.IsNaN(ends[side].F))
                    continue;
                double value = f(x);
                if (!double.IsNaN(value) && Math.Sign(value) != Math.Sign(atGuess))
                    return Between(f, ends[side].X, ends[side].F, x, value, tolerance);
                ends[side] = (x, value);
            }
        }

        throw new SolverException(Text.Of($"No root was found from {ends[1].X} to {ends[0].X}: the function kept its sign at every point tried."));
    }

    /// <summary>A root between a and b, where the function's values are already known.</summary>
    internal static double Between(Func<double, double> f, double a, double fa, double b, double fb, double tolerance)
    {
        if (Defined(fa, a) == 0 || Defined(fb, b) == 0)
            return fa == 0 ? a : b;
        if (fa > 0 == fb > 0)
            throw new SolverException(Text.Of($"No root is bracketed: the function is {fa} at {a} and {fb} at {b}."));

        // The floor ends the search for a root at exactly 0, where a relative tolerance never would.
        double floor = 1e-32 * Math.Abs(b - a), t = double.IsFinite(fa - fb) ? Math.Clamp(fa / (fa - fb), 0.05, 0.95) : 0.5;
        for (int step = 0; step < 500; step++)
        {
            double x = a + t * (b - a), fx = Defined(f(x), x), c = a, fc = fa;
            if (fx > 0 != fa > 0)
                (c, fc, b, fb) = (b, fb, a, fa);
            (a, fa) = (x, fx);
            double best = Math.Abs(fa) < Math.Abs(fb) ? a : b;
            double least = (4.5e-16 * Math.Abs(best) + tolerance / 2 + floor) / Math.Abs(b - a);
            if (fa == 0 || least > 0.5)
                return best;
            double xi = (a - b) / (c - b), phi = (fa - fb) / (fc - fb);
            t = phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi
                ? fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
                : 0.5;
            t = Math.Clamp(t, least, 1 - least);
        }

        throw new SolverException(Text.Of($"The root between {a} and {b} was not located in 500 steps."));
    }

    private static double Defined(double value, double x) =>
        double.IsNaN(value) ? throw new SolverException(Text.Of($"The function whose root is sought is NaN at {x}.")) : value;
}
