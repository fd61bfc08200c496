using System.Collections.Immutable;

namespace Auctions.Numerics;

/// <summary>When <see cref="FixedPoint.Iterate"/> stops, and how far it steps.</summary>
public sealed record FixedPointOptions
{
    /// <summary>The iteration has converged when the distance from x to g(x) is below this. The default is 1e-9.</summary>
    public double Tolerance { get; init => field = Require.Positive(value, nameof(Tolerance)); } = 1e-9;

    /// <summary>The most evaluations of the map. The default is 1,000.</summary>
    public int MaxIterations { get; init => field = Require.AtLeast(value, 1, nameof(MaxIterations)); } = 1000;

    /// <summary>
    /// The share λ of each step that is taken, in x + λ (g(x) - x). The default, 1, is plain successive approximation.
    /// A smaller share is halved, down to 0.02, whenever ten iterations cut the residual by less than a tenth.
    /// </summary>
    public double Damping
    {
        get;
        init => field = Require.Between(Require.Positive(value, nameof(Damping)), 0, 1, nameof(Damping));
    } = 1;
}

/// <summary>Where a fixed-point iteration ended.</summary>
/// <param name="Point">g(x) at the last x. It is a fixed point only if <paramref name="Converged"/>.</param>
/// <param name="Converged">Whether the residual fell below the tolerance.</param>
/// <param name="Residual">The distance from the last x to g(x).</param>
/// <param name="Iterations">The number of evaluations of the map.</param>
public sealed record FixedPointResult(ImmutableArray<double> Point, bool Converged, double Residual, int Iterations)
{
    /// <summary>This result, if it converged.</summary>
    /// <param name="failure">What a failure means, as a sentence. The iterations and the residual are added to it.</param>
    /// <exception cref="SolverException">The iteration did not converge.</exception>
    public FixedPointResult OrThrow(string failure = "No fixed point was found.") => Converged
        ? this
        : throw new SolverException(
            Text.Of($"{failure} The residual was {Residual:G3} after {Text.Count(Iterations, "iteration")}."));
}

/// <summary>Solves x = g(x) by successive approximation.</summary>
/// <example><code>
/// double root = FixedPoint.Iterate(x => [Math.Cos(x[0])], [1]).OrThrow().Point[0];
/// </code></example>
public static class FixedPoint
{
    // Damped steps that cycle or stall are shortened: see FixedPointOptions.Damping.
    private const int ReviewPeriod = 10;
    private const double LeastProgress = 0.9, LeastDamping = 0.02;

    /// <summary>Iterates until the residual is below the tolerance, is NaN, or the iterations run out.</summary>
    /// <param name="map">g. It must leave its argument unchanged, and may reuse the array that it returns.</param>
    /// <param name="start">The first x.</param>
    /// <param name="options">The tolerance, cap and damping.</param>
    /// <param name="distance">The residual, from x and g(x). By default, their largest absolute difference.</param>
    /// <param name="cancellation">Stops the iteration.</param>
    public static FixedPointResult Iterate(
        Func<double[], double[]> map, IEnumerable<double> start, FixedPointOptions? options = null,
        Func<double[], double[], double>? distance = null, CancellationToken cancellation = default)
    {
        Require.NotNull(map);
        options ??= new();
        distance ??= LargestDifference;
        double[] x = [.. Require.NotNull(start)];
        double damping = options.Damping, reviewed = double.PositiveInfinity;
        for (int iteration = 1; ; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] image = map(x);
            if (image is null || image.Length != x.Length || (image == x && x.Length > 0))
            {
                throw new ArgumentException(
                    $"The map must return {Text.Count(x.Length, "value")}, in an array other than its argument.", nameof(map));
            }

            double residual = distance(x, image);
            bool converged = residual < options.Tolerance;
            if (converged || double.IsNaN(residual) || iteration == options.MaxIterations)
                return new([.. image], converged, residual, iteration);
            if (iteration % ReviewPeriod == 0)
            {
                if (damping is > LeastDamping and < 1 && residual >= LeastProgress * reviewed)
                    damping = Math.Max(damping / 2, LeastDamping);
                reviewed = residual;
            }

            for (int i = 0; i < x.Length; i++)
                x[i] = damping == 1 ? image[i] : x[i] + damping * (image[i] - x[i]);
        }
    }

    private static double LargestDifference(double[] x, double[] image)
    {
        double largest = 0;
        for (int i = 0; i < x.Length; i++)
            largest = Math.Max(largest, Math.Abs(image[i] - x[i]));
        return largest;
    }
}
