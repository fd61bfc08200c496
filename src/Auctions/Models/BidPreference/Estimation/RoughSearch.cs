using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Damped Gauss-Newton steps on a fit's criterion, for searches whose end is only compared with that fit. They skip the
/// probes and the measured Hessian that verify an optimum, which cost several times as much as the steps.
/// </summary>
/// <param name="system">The moments, whose derivatives come with their values.</param>
/// <param name="fit">Gives the weight.</param>
/// <param name="maxIterations">The most steps of one search.</param>
internal sealed class RoughSearch(MomentSystem system, GmmFit fit, int maxIterations)
{
    /// <summary>A search ends when a full step would gain less than this.</summary>
    public const double Tolerance = 0.05;

    // All the searches of one instance share this many evaluations for each step allowed to one, so none can stall.
    private const int EvaluationsPerIteration = 5;

    // No variable moves in one step by more than this many times its size, as entry is slow to solve at a wild point.
    private const double Reach = 2;
    private const double LeastDamping = 1e-6, MostDamping = 1e3;

    private readonly Matrix<double> root =
        Matrix<double>.Build.DenseOfRows(fit.WeightRoot.Select(row => row.AsEnumerable()));
    private long left = (long)EvaluationsPerIteration * maxIterations;

    /// <summary>The bounds and sizes of some parameters.</summary>
    public static SearchSpace Space(IReadOnlyList<Parameter> parameters, CancellationToken cancellation) => new(
        [.. parameters.Select(p => p.Lower)], [.. parameters.Select(p => p.Upper)],
        [.. parameters.Select(p => p.Scale!.Value)], new() { Tolerance = Tolerance }, cancellation);

    /// <summary>The lowest point reached. Its value is infinite if the start cannot be solved.</summary>
    public Minimum From(double[] start, SearchSpace space)
    {
        var objective = new Objective(ObjectiveForm.SumOfSquares,
            x => TallMatrix.Times(root, system.Means(x)), x => root * system.Jacobian(x), space);
        Trial At(double[] x) => left-- > 0 ? objective.At(x) : new(x, [], double.PositiveInfinity);
        var (at, damping, steps) = (At(start), LeastDamping, 0);
        for (; !at.Failed && objective.SlopeAt(at, null) is { } slope; steps++)
        {
            double[] Room(double[] bound) => [.. bound.Select((edge, k) =>
                Math.Clamp(edge - at.X[k], -Reach * space.Size(at.X, k), Reach * space.Size(at.X, k)))];
            double[]? Step(double ridge) => BoxQuadratic.Solve(
                slope.Curvature, [.. slope.Curvature.Diagonal().Select(c => ridge * c + 1e-150)], slope.Gradient,
                Room(space.Lower), Room(space.Upper));
            double Gain(double[] step) => BoxQuadratic.Gain(slope.Curvature, slope.Gradient, step);

            // The last step is so short that the quadratic model gives its end, with no evaluation.
            if (Step(LeastDamping) is { } full && Gain(full) < Tolerance)
                return new([.. space.Move(at.X, full)], at.Value - Gain(full), true, "", steps, objective.Evaluations);
            if (steps == maxIterations)
                break;

            var next = at;
            for (; !(next.Value < at.Value) && damping < MostDamping && Step(damping) is { } step;)
            {
                // Where the model is rejected, Gauss-Newton misjudges the curvature and promises what no step gives.
                if (Gain(step) < Tolerance / 2 && damping > LeastDamping)
                    return new([.. at.X], at.Value, left > 0, "", steps, objective.Evaluations);
                next = At(space.Move(at.X, step));
                double delivered = (at.Value - next.Value) / Gain(step);
                damping = delivered > 0.25 ? Math.Max(LeastDamping, damping / 5) : Math.Max(1e-3, damping * 8);
            }

            if (!(next.Value < at.Value))
                break;
            at = next;
        }

        return new([.. at.X], at.Value, false, "", steps, objective.Evaluations);
    }
}
