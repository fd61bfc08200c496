using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>How the terms t_i that a function returns make up the objective.</summary>
internal enum ObjectiveForm
{
    /// <summary>The one term is the objective.</summary>
    Plain,

    /// <summary>Σ t_i², whose curvature is near 2 J'J (Gauss-Newton).</summary>
    SumOfSquares,

    /// <summary>-Σ t_i for log-likelihoods t_i, whose curvature is near J'J (BHHH).</summary>
    Likelihood,
}

/// <summary>A point with its terms and objective. Where they cannot be computed the objective is infinite.</summary>
internal sealed record Trial(double[] X, double[] Terms, double Value)
{
    public bool Failed => !double.IsFinite(Value);
}

/// <summary>The terms' Jacobian, the objective's gradient, and the curvature that the Jacobian alone implies (0 for a plain objective).</summary>
internal sealed record Slope(Matrix<double> Jacobian, Vector<double> Gradient, Matrix<double> Curvature);

/// <summary>
/// An objective and its derivatives. A NaN or a <see cref="SolverException"/> from the user's function is a failed trial, not an error.
/// </summary>
internal sealed class Objective(ObjectiveForm form, Func<double[], double[]> terms, Func<double[], Matrix<double>>? jacobian, SearchSpace space)
{
    private int evaluations;

    public SearchSpace Space => space;

    public ObjectiveForm Form => form;

    public bool HasCurvature => form != ObjectiveForm.Plain;

    public bool HasDerivatives => jacobian is not null;

    public int Evaluations => evaluations;

    public Trial At(double[] x)
    {
        space.Cancellation.ThrowIfCancellationRequested();
        if (Differences.Try(Terms, x) is not { } values)
            return new(x, [], double.PositiveInfinity);

        // Compensated, as a search near its end compares sums of many terms that differ in their last digits.
        double sum = 0, lost = 0;
        foreach (double t in values)
        {
            double term = form == ObjectiveForm.SumOfSquares ? t * t : form == ObjectiveForm.Likelihood ? -t : t, next = sum + term;
            lost += Math.Abs(sum) >= Math.Abs(term) ? sum - next + term : term - next + sum;
            sum = next;
        }

        return new(x, values, double.IsFinite(sum) ? sum + lost : double.PositiveInfinity);
    }

    /// <summary>
    /// The same at a point far from any that a search has reached, which the user's function may refuse outright.
    /// </summary>
    public Trial Far(double[] x)
    {
        try
        {
            return At(x);
        }
        catch (Exception error) when (error is ArgumentException or ArithmeticException)
        {
            return new(x, [], double.PositiveInfinity);
        }
    }

    /// <summary>This objective as a function of u, where x = T u. Its evaluations count as this one's too.</summary>
    public Objective Through(Matrix<double> t, SearchSpace restated) => new(
        form, u => Terms(TallMatrix.Times(t, u)),
        jacobian is null ? null : u =>
            TallMatrix.TimesTransposed(OfFree(jacobian(TallMatrix.Times(t, u))), t.Transpose()), restated);

    /// <summary>What goes wrong at a point that failed.</summary>
    public string WhyFailed(double[] x)
    {
        try
        {
            double[] values = terms([.. x]);
            int bad = Array.FindIndex(values, value => !double.IsFinite(value));
            return bad < 0 ? "it overflows"
                : form == ObjectiveForm.Plain ? Text.Of($"it is {values[bad]}")
                : Text.Of($"term {bad + 1} of {values.Length} is {values[bad]}");
        }
        catch (SolverException error)
        {
            return error.Message.TrimEnd('.');
        }
    }

    /// <summary>
    /// The derivatives, or null where they cannot be had. <paramref name="curvature"/> is the best guess so far, and sets the steps.
    /// </summary>
    public Slope? SlopeAt(Trial at, Matrix<double>? curvature)
    {
        if (jacobian is not null && Analytic(at) is { } exact)
            return exact;
        double[] steps = space.Steps(at.X, at.Value, curvature);
        for (int round = 0; ; round++)
        {
            var slope = From(at, space.Jacobian(Terms, at.X, at.Terms, steps));
            if (slope is null || !HasCurvature || round == 3)
                return slope;

            // A variable on a far smaller scale than was assumed needs its derivative taken again.
            double[] better = space.Steps(at.X, at.Value, slope.Curvature);
            if (Enumerable.Range(0, steps.Length).All(k => steps[k] <= 10 * better[k]))
                return slope;
            steps = [.. better.Select((step, k) => Math.Max(step, 1e-4 * steps[k]))];
        }
    }

    /// <summary>The objective's second derivatives by differences, or null where they cannot be had.</summary>
    public Matrix<double>? HessianAt(Trial at, Slope slope, Matrix<double>? curvature)
    {
        double[] steps = space.WideSteps(at.X, at.Value, curvature);
        if (jacobian is not null)
        {
            // Only the gradient of a sum of squares needs the terms themselves.
            double[]? Gradient(double[] x) => (form == ObjectiveForm.SumOfSquares ? At(x) : at with { X = x }) is { Failed: false } trial
                ? AnalyticGradient(trial)
                : null;
            var h = space.Jacobian(Gradient, at.X, slope.Gradient.ToArray(), steps);
            if (h.ForAll(double.IsFinite))
                return (h + h.Transpose()) / 2;
        }

        for (int attempt = 0; attempt < 3; attempt++, steps = [.. steps.Select(step => step / 8)])
        {
            if (SecondDifferences(at, steps) is { } h)
                return h;
        }

        return null;
    }

    /// <summary>The size of the second derivative in each variable alone, with a step that shrinks until it suits that variable's units.</summary>
    public Matrix<double> DiagonalCurvature(Trial at) => Matrix<double>.Build.DenseOfDiagonalArray([.. at.X.Select((_, k) =>
    {
        double step = 1e-3 * space.Size(at.X, k), floor = 1e-6 * Math.Abs(at.Value) / Math.Pow(space.Size(at.X, k), 2);
        for (int round = 0; round < 8 && space.IsFree(k); round++, step /= 30)
        {
            if (SecondDifferences(at, [.. at.X.Select((_, j) => j == k ? step : 0)])?[k, k] is { } bend
                && Math.Abs(bend) * step * step <= Math.Max(1, Math.Abs(at.Value))) { return Math.Max(Math.Abs(bend), floor); } }

        return floor;
    })]);

    private double[] Terms(double[] x)
    {
        Interlocked.Increment(ref evaluations);

        // Copied, as the function may reuse its array.
        return [.. terms(x)];
    }

    // A fixed variable's column may hold anything.
    private Matrix<double> OfFree(Matrix<double> j) =>
        Matrix<double>.Build.Dense(j.RowCount, j.ColumnCount, (i, k) => space.IsFree(k) ? j.At(i, k) : 0);

    private Slope? Analytic(Trial at) =>
        Supplied(at) is { } j ? From(at, OfFree(j)) : null;

    // The Hessian takes 2 K gradients, and none of them needs the curvature, which costs K times as much.
    private double[]? AnalyticGradient(Trial at) =>
        Supplied(at) is { } j ? [.. GradientFrom(at, j).Select((slope, k) => space.IsFree(k) ? slope : 0)] : null;

    private Matrix<double>? Supplied(Trial at)
    {
        try
        {
            var j = jacobian!([.. at.X]);
            if (j.RowCount != at.Terms.Length || j.ColumnCount != space.Count)
            {
                throw new ArgumentException($"The derivatives are {j.RowCount} by {j.ColumnCount}, "
                    + $"but must be {at.Terms.Length} by {space.Count}: a column for each parameter, fixed or not.");
            }

            return j;
        }
        catch (SolverException)
        {
            return null;
        }
    }

    private Vector<double> GradientFrom(Trial at, Matrix<double> j) => TallMatrix.TransposedTimes(
        j, Array.ConvertAll(at.Terms, t => form == ObjectiveForm.SumOfSquares ? 2 * t : form == ObjectiveForm.Likelihood ? -1 : 1));

    private Slope? From(Trial at, Matrix<double> j)
    {
        var gradient = GradientFrom(at, j);
        var curvature = TallMatrix.Gram(j) * (form == ObjectiveForm.SumOfSquares ? 2 : form == ObjectiveForm.Likelihood ? 1 : 0);
        return gradient.ForAll(double.IsFinite) && curvature.ForAll(double.IsFinite) ? new(j, gradient, curvature) : null;
    }

    // K (K + 1) evaluations, about a centre that is moved just far enough from any bound.
    private Matrix<double>? SecondDifferences(Trial at, double[] steps)
    {
        double[] h = [.. steps.Select((step, k) => Math.Min(step, (space.Upper[k] - space.Lower[k]) / 4))];
        double[] centre = [.. at.X.Select((x, k) => Math.Clamp(x, space.Lower[k] + h[k], space.Upper[k] - h[k]))];
        double middle = centre.SequenceEqual(at.X) ? at.Value : At(centre).Value;
        int[] free = [.. Enumerable.Range(0, h.Length).Where(k => h[k] > 0)];
        (int I, int J)[] pairs = [.. free.SelectMany(i => free.Where(j => j <= i).Select(j => (i, j)))];
        double Side((int I, int J) pair, int sign) =>
            At(space.Move(centre, [.. h.Select((step, k) => k == pair.I || k == pair.J ? sign * step : 0)])).Value - middle;
        double Bend(int p) => Side(pairs[p], 1) + Side(pairs[p], -1);
        double[] bends = space.Options.ParallelDerivatives
            ? Cores.Map(pairs.Length, Bend, space.Cancellation)
            : [.. Enumerable.Range(0, pairs.Length).Select(Bend)];

        var bend = pairs.Zip(bends).ToDictionary();
        var hessian = Matrix<double>.Build.Dense(h.Length, h.Length);
        foreach (var (i, j) in pairs)
            hessian[i, j] = hessian[j, i] = (i == j ? bend[(i, i)] : (bend[(i, j)] - bend[(i, i)] - bend[(j, j)]) / 2) / (h[i] * h[j]);
        return hessian.ForAll(double.IsFinite) ? hessian : null;
    }
}
