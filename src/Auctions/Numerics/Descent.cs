using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>
/// Damped Newton steps within bounds: the one engine behind Levenberg-Marquardt, BHHH and the quasi-Newton method. There are two models of the
/// curvature, the one that the terms' Jacobian gives and a secant estimate, and each step uses the one that predicted the last step better.
/// Only a lower point is ever accepted, so the current point is always the best.
/// </summary>
internal sealed class Descent
{
    // No variable moves in one step by more than this many times its size, as an inner solver may be slow at a wild point.
    private const double Reach = 4;

    private readonly Objective objective;
    private readonly SearchSpace space;
    private readonly double[] scale;
    private Matrix<double> secant;
    private Matrix<double>? hessian;
    private Trial current;
    private Slope? slope;
    private bool useSecant;
    private double damping = 1e-3;
    private int iterations;
    private int misses;

    private Descent(Objective objective, Trial start)
    {
        (this.objective, space) = (objective, objective.Space);
        scale = new double[space.Count];
        secant = Matrix<double>.Build.Dense(space.Count, space.Count);
        current = start;
    }

    private Matrix<double> Model => useSecant ? secant : slope!.Curvature;

    // The scores' outer product never promises more than half the number of terms, however far off the point is. So for a
    // likelihood that is vast, as at a start in the wrong units, a promise lost in its rounding is no sign of a maximum.
    private double Rounding => Math.Min(
        4e-16 * Math.Abs(current.Value),
        objective.Form == ObjectiveForm.Likelihood ? space.Options.NoiseTolerance : double.MaxValue);

    // The badly predicted steps after which the Hessian is measured: about as many as it costs.
    private int Patience => 3 + (objective.HasDerivatives ? 2 * space.Count : space.Count / 2);

    public static Minimum Run(Objective objective, double[] start) => new Descent(objective, objective.At(start)).Run();

    /// <summary>
    /// Goes on from a point, whose slope may be known, after so many iterations. Gives the last point and slope too.
    /// </summary>
    public static (Minimum Minimum, Trial At, Slope? Slope) Run(Objective objective, Trial start, Slope? slope, int iterations)
    {
        var descent = new Descent(objective, start) { slope = slope, iterations = iterations };
        return (descent.Run(), descent.current, descent.slope);
    }

    public static Minimum FailedStart(Objective objective, double[] start) =>
        new([.. start], double.NaN, false, $"the objective cannot be computed at the starting values ({objective.WhyFailed(start)})", 0,
            objective.Evaluations);

    private Minimum Run()
    {
        if (current.Failed)
            return FailedStart(objective, current.X);
        if (!Enumerable.Range(0, space.Count).Any(space.IsFree))
            return Stop(true, "every variable is fixed");

        // An objective in tiny units must not pass for converged at its start.
        double units = current.Value == 0 ? 1 : Math.Min(1, Math.Abs(current.Value));
        useSecant = !objective.HasCurvature;
        if (useSecant)
            secant = objective.DiagonalCurvature(current);
        slope ??= objective.SlopeAt(current, secant);
        if (slope is not null && objective.HasCurvature)
            secant = slope.Curvature;
        bool stalled = false;
        while (slope is not null)
        {
            double tolerance = (stalled ? Math.Max(space.Options.NoiseTolerance, space.Options.Tolerance) : space.Options.Tolerance * units)
                + Rounding;
            double decrement = objective.HasCurvature ? Decrement(slope.Curvature) : double.PositiveInfinity;

            // The secant model can be far out, so what it calls convergence is checked against the measured Hessian.
            bool measure = decrement > tolerance && hessian is null
                && (stalled || misses >= Patience || (useSecant && Decrement(Model) <= tolerance / 100));
            if (measure)
                MeasureCurvature();
            if (hessian is not null)
                decrement = Math.Min(decrement, Decrement(secant));

            if (decrement <= tolerance)
            {
                if (objective.HasDerivatives && Probe.HiddenGain(objective, current, slope, Model) > Math.Max(1e-2, 100 * tolerance))
                    return Stop(false, "the derivatives supplied vanish here, but the objective itself still slopes, so they are wrong");
                var (lower, flat) = Probe.Around(objective, current, slope, hessian, tolerance);
                if (lower is null)
                {
                    return flat ? Stop(false, "the objective is flat here in every variable")
                        : Stop(true, Text.Of($"a Newton step would gain {decrement:G2}"));
                }

                if (iterations < space.Options.MaxIterations)
                {
                    (stalled, damping) = (false, 1e-3);
                    Accept(lower);
                    continue;
                }
            }

            if (iterations >= space.Options.MaxIterations)
            {
                return Stop(false,
                    Text.Of($"the limit of {Text.Count(iterations, "iteration")} was reached; MaxIterations raises it"));
            }

            if (stalled && !(measure && hessian is not null))
            {
                return Stop(false, Text.Of($"no step improves the objective, though its derivatives promise a gain of {decrement:G2}: ")
                    + "it may be rough or undefined nearby, or its derivatives wrong");
            }

            stalled = !Step();
        }

        return Stop(false, "the objective's derivatives cannot be computed at the best point");
    }

    private Minimum Stop(bool converged, string reason) =>
        new([.. current.X], current.Value, converged, reason, iterations, objective.Evaluations);

    // What a full Newton step within the bounds would gain. It does not depend on the variables' units.
    private double Decrement(Matrix<double> curvature)
    {
        double[] ridge = [.. curvature.Diagonal().Select(c => 1e-12 * Math.Abs(c) + 1e-150)];
        double[]? step = BoxQuadratic.Solve(curvature, ridge, slope!.Gradient, Room(space.Lower, 1, double.PositiveInfinity),
            Room(space.Upper, 1, double.PositiveInfinity));
        return step is not null && BoxQuadratic.Gain(curvature, slope.Gradient, step) is var gain && double.IsFinite(gain)
            ? Math.Abs(gain)
            : double.PositiveInfinity;
    }

    private double[] Room(double[] bound, double share, double sizes) =>
        [.. bound.Select(
            (edge, k) => Math.Clamp(share * (edge - current.X[k]), -sizes * space.Size(current.X, k), sizes * space.Size(current.X, k)))];

    private bool Step()
    {
        var gradient = slope!.Gradient;
        var diagonal = Model.Diagonal();
        for (int k = 0; k < scale.Length; k++)
            scale[k] = Math.Max(Math.Max(scale[k] / 2, diagonal[k]), 1e-3 * Math.Abs(gradient[k]) / space.Size(current.X, k) + 1e-150);

        double share = 1, growth = 2;
        for (int attempt = 0; attempt < 40 && damping < 1e20; attempt++)
        {
            var model = Model;
            double[]? step = BoxQuadratic.Solve(
                model, [.. scale.Select(s => damping * s)], gradient, Room(space.Lower, share, Reach), Room(space.Upper, share, Reach));
            if (step is null && useSecant && objective.HasCurvature)
            {
                useSecant = false;
                continue;
            }

            if (step is not null)
            {
                double promised = BoxQuadratic.Gain(model, gradient, step);
                if (!(promised > 1e-16 * Math.Abs(current.Value)))
                    break;
                var trial = objective.At(space.Move(current.X, step));
                double gained = current.Value - trial.Value;
                if (gained > 0)
                {
                    damping = Math.Max(1e-13, damping * Math.Max(0.1, 1 - Math.Pow(2 * Math.Min(gained / promised, 1) - 1, 3)));
                    useSecant = !objective.HasCurvature || Math.Abs(BoxQuadratic.Gain(secant, gradient, step) - gained)
                        < Math.Abs(BoxQuadratic.Gain(slope.Curvature, gradient, step) - gained);
                    misses += Math.Abs(gained / promised - 1) > 0.5 ? 1 : 0;
                    Accept(gained > 1.5 * promised ? Extend(trial, step) : trial);
                    return true;
                }

                // The objective may be undefined on a bound itself, as at a zero variance: stop short of it.
                if (trial.Failed && share == 1 && trial.X.Where((x, k) => x != current.X[k] && (x == space.Lower[k] || x == space.Upper[k])).Any())
                {
                    share = 0.9;
                    continue;
                }
            }

            damping = Math.Max(damping * growth, 1e-7);
            growth *= 2;
        }

        damping = 1e-6;
        return false;
    }

    private void Accept(Trial trial)
    {
        var (before, model, gained) = (slope!, Model, current.Value - trial.Value);
        var s = Vector<double>.Build.Dense(space.Count, k => trial.X[k] - current.X[k]);
        (current, hessian) = (trial, null);
        iterations++;
        space.Report?.Invoke(iterations, current.Value);
        slope = objective.SlopeAt(current, model);
        if (slope is null)
            return;

        var y = slope.Gradient - before.Gradient;
        var updated = objective.Form == ObjectiveForm.SumOfSquares
            ? slope.Curvature + SecantUpdate.Structured(secant - before.Curvature, slope.Curvature, s, y)
            : !useSecant && gained > 1 ? SecantUpdate.Bfgs(slope.Curvature, s, y, shrink: true)
            : SecantUpdate.Bfgs(secant, s, y, shrink: false);
        secant = updated.ForAll(double.IsFinite) ? updated : secant;
    }

    // Far from the optimum the scores' outer product overstates the curvature by orders of magnitude, so a step that did well is doubled while that pays.
    private Trial Extend(Trial trial, double[] step)
    {
        double longest = Math.Min(1e12, Reach / step.Select((d, k) => Math.Abs(d) / space.Size(current.X, k)).Max());
        for (double length = 2; length <= longest; length *= 2)
        {
            var further = objective.At(space.Move(current.X, [.. step.Select(d => length * d)]));
            if (!(further.Value < trial.Value))
                break;
            trial = further;
        }

        return trial;
    }

    // Replaces the secant model by the Hessian, with its eigenvalues made positive.
    private void MeasureCurvature()
    {
        misses = 0;
        if ((hessian = objective.HessianAt(current, slope!, Model)) is null)
            return;
        secant = Probe.MadePositive(hessian, Probe.Movable(space, current.X, slope!.Gradient));
        useSecant = true;
    }
}
