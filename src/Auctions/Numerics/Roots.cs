namespace Auctions.Numerics;

/// <summary>Roots of a function of one variable. Unlike MathNet's, the tolerance is on x alone, so the units of f do not matter.</summary>
public static class Roots
{
    // Enough to bisect the whole range of doubles.
    private const int MostNewtonSteps = 2500;

    // Newton's first steps often grow before they shrink, so this many need only stay inside the bracket.
    private const int FreeSteps = 6;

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

    /// <summary>
    /// A root between <paramref name="lower"/> and <paramref name="upper"/>, by Newton's method with a bisection whenever
    /// a step leaves the bracket or shrinks too slowly.
    /// </summary>
    /// <param name="f">The function's value and slope.</param>
    /// <param name="lower">One end of the bracket.</param>
    /// <param name="upper">The other, where f has the opposite sign.</param>
    /// <param name="guess">Where to start; the middle by default.</param>
    /// <param name="tolerance">The search ends with a step or a bracket shorter than this, or else at rounding.</param>
    /// <exception cref="SolverException">f has one sign at both ends or is NaN, or the steps run out.</exception>
    public static double Newton(
        Func<double, (double Value, double Slope)> f, double lower, double upper, double? guess = null, double tolerance = 0)
    {
        Require.NotNull(f);
        Require.Between(Require.Finite(upper), Require.Finite(lower), double.MaxValue, nameof(upper));
        Require.NonNegative(tolerance);
        double start = guess is { } given ? Require.Between(given, lower, upper, nameof(guess)) : Split(lower, upper);
        double atLower = Defined(f(lower).Value, lower), atUpper = Defined(f(upper).Value, upper);
        if (atLower == 0 || atUpper == 0)
            return atLower == 0 ? lower : upper;
        if (atLower > 0 == atUpper > 0)
            throw NotBracketed(lower, atLower, upper, atUpper);
        var equation = new DelegateEquation(f, Math.Sign(atUpper), tolerance);
        return Newton(ref equation, lower, upper, start, "The root", tolerance);
    }

    /// <summary>
    /// <see cref="TryNewton"/>, for a caller that cannot go on without the root, which it names as
    /// <paramref name="sought"/>.
    /// </summary>
    internal static double Newton<TEquation>(
        ref TEquation equation, double low, double high, double x, string sought, double width = 0)
        where TEquation : struct, INewtonEquation, allows ref struct
    {
        var end = Search(ref equation, low, high, ref x, width, MostNewtonSteps);
        return end == NewtonEnd.Found ? x : throw NotFound(sought, end, x);
    }

    /// <summary>
    /// Safeguarded Newton's method from <paramref name="x"/>, in a bracket that the caller knows to hold a root. Its ends
    /// may be infinite, and are not checked. A bracket narrower than <paramref name="width"/> also ends the search.
    /// </summary>
    /// <returns>Whether x is now the root. If not, it is the last point evaluated.</returns>
    internal static bool TryNewton<TEquation>(
        ref TEquation equation, double low, double high, ref double x, double width = 0, int mostSteps = MostNewtonSteps)
        where TEquation : struct, INewtonEquation, allows ref struct =>
        Search(ref equation, low, high, ref x, width, mostSteps) == NewtonEnd.Found;

    /// <summary>A root between a and b, where the function's values are already known.</summary>
    internal static double Between(Func<double, double> f, double a, double fa, double b, double fb, double tolerance)
    {
        if (Defined(fa, a) == 0 || Defined(fb, b) == 0)
            return fa == 0 ? a : b;
        if (fa > 0 == fb > 0)
            throw NotBracketed(a, fa, b, fb);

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

    private static NewtonEnd Search<TEquation>(
        ref TEquation equation, double low, double high, ref double x, double width, int mostSteps)
        where TEquation : struct, INewtonEquation, allows ref struct
    {
        double last = double.PositiveInfinity, beforeLast = last;
        for (int step = 1; !(high - low < width); step++)
        {
            var (excess, next, settled) = equation.At(x);
            if (double.IsNaN(excess))
                return NewtonEnd.Undefined;
            (low, high) = excess < 0 ? (x, high) : (low, x);
            bool inside = next >= low && next <= high && double.IsFinite(next);
            if (settled && inside)
            {
                x = next;
                return NewtonEnd.Found;
            }

            if (step > mostSteps)
                return NewtonEnd.OutOfSteps;
            bool trusted = TEquation.BisectionPeriod > 0
                ? step % TEquation.BisectionPeriod != 0
                : step <= FreeSteps || Math.Abs(next - x) < 0.5 * beforeLast;
            if (!(inside && trusted && next != x))
            {
                next = Split(low, high);
                if (!double.IsFinite(next))
                    return NewtonEnd.Unbounded;
                if (next <= low || next >= high)
                    break;
            }

            (beforeLast, last, x) = (last, Math.Abs(next - x), next);
        }

        return NewtonEnd.Found;
    }

    /// <summary>The middle of a bracket or, where it is open, a point well out towards the open end.</summary>
    internal static double Split(double low, double high) => (double.IsInfinity(low), double.IsInfinity(high)) switch
    {
        (false, false) => low / 2 + high / 2,
        (false, true) => low + 1 + 2 * Math.Abs(low),
        (true, false) => high - 1 - 2 * Math.Abs(high),
        _ => 0,
    };

    private static SolverException NotBracketed(double a, double fa, double b, double fb) =>
        new(Text.Of($"No root is bracketed: the function is {fa} at {a} and {fb} at {b}."));

    private static SolverException NotFound(string sought, NewtonEnd end, double x) =>
        new($"{sought} was not found: " + end switch
        {
            NewtonEnd.Undefined => Text.Of($"the function is NaN at {x}."),
            NewtonEnd.Unbounded => Text.Of($"the function keeps its sign as far as {x}."),
            _ => Text.Of($"Newton's method was still moving near {x} after {MostNewtonSteps} steps."),
        });

    private static double Defined(double value, double x) =>
        double.IsNaN(value) ? throw new SolverException(Text.Of($"The function whose root is sought is NaN at {x}.")) : value;

    private enum NewtonEnd { Found, Undefined, Unbounded, OutOfSteps }

    // The sign makes the function rise across the bracket. An infinite slope gives a step of 0 anywhere, so it never settles.
    private readonly struct DelegateEquation(Func<double, (double Value, double Slope)> f, int sign, double tolerance)
        : INewtonEquation
    {
        public NewtonStep At(double x)
        {
            var (value, slope) = f(x);
            double step = -value / slope;
            bool settled = double.IsFinite(slope) && Math.Abs(step) <= tolerance + 4.5e-16 * Math.Abs(x);
            return value == 0 ? NewtonStep.Root(x) : new(sign * value, x + step, settled);
        }
    }
}
