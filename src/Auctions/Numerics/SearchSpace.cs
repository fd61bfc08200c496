using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>The box in which a search runs, with each variable's typical size. A variable with equal bounds is fixed.</summary>
internal sealed record SearchSpace(double[] Lower, double[] Upper, double[] Typical, MinimizeOptions Options, CancellationToken Cancellation)
{
    public int Count => Lower.Length;

    /// <summary>The variables whose typical sizes are guesses, which a search may raise in place.</summary>
    public int[] Guessed { get; init; } = [];

    /// <summary>Told the iteration and the objective after each step.</summary>
    public Action<int, double>? Report { get; init; }

    public static SearchSpace Around(
        IReadOnlyList<double> start, IReadOnlyList<double>? lower, IReadOnlyList<double>? upper, MinimizeOptions? options,
        CancellationToken cancellation)
    {
        int count = Require.NotNull(start).Count;
        double[] low = [.. lower ?? Enumerable.Repeat(double.NegativeInfinity, count)],
            high = [.. upper ?? Enumerable.Repeat(double.PositiveInfinity, count)];
        if (low.Length != count || high.Length != count)
            throw new ArgumentException($"There are {low.Length} lower and {high.Length} upper bounds for {count} variables.", nameof(start));
        for (int k = 0; k < count; k++)
            Require.Between(Require.Finite(start[k], $"start[{k}]"), low[k], high[k], $"start[{k}]");
        return new(low, high, [.. start.Select((x, k) => TypicalSize(x, low[k], high[k]))], options ?? new(), cancellation);
    }

    public static double TypicalSize(double start, double lower, double upper) =>
        Math.Max(Math.Abs(start), upper > lower ? Math.Min(0.1, upper - lower) : 1);

    public bool IsFree(int k) => Lower[k] < Upper[k];

    public double Size(double[] x, int k) => Math.Max(Math.Abs(x[k]), Typical[k]);

    /// <summary>x + step, cut to the box. A step that reaches a bound lands exactly on it.</summary>
    public double[] Move(double[] x, double[] step) =>
        [.. x.Select((value, k) => step[k] <= Lower[k] - value ? Lower[k]
            : step[k] >= Upper[k] - value ? Upper[k]
            : Math.Clamp(value + step[k], Lower[k], Upper[k]))];

    /// <summary>The same space with variable k held at a value.</summary>
    public SearchSpace Holding(int k, double value)
    {
        double[] lower = [.. Lower], upper = [.. Upper];
        lower[k] = upper[k] = value;
        return this with { Lower = lower, Upper = upper };
    }

    /// <summary>
    /// Steps for first derivatives: relative to the variable's size, but a small part of the width 1 / √curvature of the valley.
    /// </summary>
    public double[] Steps(double[] x, double value, Matrix<double>? curvature) =>
        Options.DerivativeStep is { } step ? Steps(x, value, null, step, 0) : Steps(x, value, curvature, 1e-5, 3e-3);

    /// <summary>The longer steps that second derivatives need.</summary>
    public double[] WideSteps(double[] x, double value, Matrix<double>? curvature) =>
        Options.DerivativeStep is > 3e-3 and var step
            ? Steps(x, value, null, step, 0)
            : Steps(x, value, curvature, curvature is null ? 1e-4 : 3e-3, 2e-2);

    /// <summary>The numerical Jacobian of f, whose value at x is known.</summary>
    public Matrix<double> Jacobian(Func<double[], double[]?> f, double[] x, double[] atX, double[] steps) =>
        Options.ParallelDerivatives && Count > 0
            ? Matrix<double>.Build.DenseOfColumnArrays(
                Cores.Map(Count, k => Differences.Column(f, x, atX, k, steps[k], Lower[k], Upper[k]), Cancellation))
            : Differences.Jacobian(f, x, atX, steps, Lower, Upper, Cancellation);

    private double[] Steps(double[] x, double value, Matrix<double>? curvature, double ofSize, double ofWidth) =>
        [.. x.Select((at, k) =>
        {
            double width = curvature?[k, k] is > 0 and var c ? Math.Sqrt(Math.Max(1, 1e-4 * Math.Abs(value)) / c) : double.PositiveInfinity;
            double step = double.IsFinite(width) ? Math.Min(ofSize * Size(x, k), ofWidth * width) : ofSize * Size(x, k);
            return IsFree(k) ? Math.Max(step, 1e-10 * Math.Abs(at)) : 0;
        })];
}
