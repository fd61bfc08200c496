using System.Collections.Immutable;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>
/// Which parameters the data determine at an estimate, judged from a root J of their information J'J: the scores of a likelihood, or the
/// weighted Jacobian of moments. Those that cannot be told apart get no standard error, and the rest keep theirs.
/// </summary>
internal sealed class Identification
{
    private const double Singular = 1e-6;
    private const double NearlySingular = 3e-4;

    // A parameter is named among the nearly collinear if it supplies this share of another's column.
    private const double Crowd = 0.01;

    private readonly IReadOnlyList<Parameter> parameters;
    private readonly double[] x;
    private readonly SearchSpace space;
    private readonly SearchBasis? mixed;
    private readonly HashSet<int> unidentified = [];
    private readonly List<Diagnostic> found = [];

    /// <summary>
    /// With a <paramref name="mixed"/> basis, all that is given and all but the final results are in its variables.
    /// </summary>
    public Identification(
        IReadOnlyList<Parameter> parameters, double[] x, SearchSpace space, Matrix<double> root, SearchBasis? mixed)
    {
        (this.parameters, this.x, this.space, this.mixed) = (parameters, x, space, mixed);
        double[] lengths = [.. root.EnumerateColumns().Select(column => Math.Sqrt(column * column))];
        int[] free = [.. Enumerable.Range(0, x.Length).Where(space.IsFree)];
        OnBound = [.. free.Where(
            k => Math.Min(x[k] - space.Lower[k], space.Upper[k] - x[k]) <= 1e-4 * Math.Min(space.Size(x, k), 1 / lengths[k]))];

        // On a bound the slope often vanishes, as for σ at 0, and what is left of it is noise. Such a parameter is held where it is.
        var basis = new Orthogonalization(root, Singular, free.Except(OnBound).Concat(OnBound.Where(k => lengths[k] * space.Size(x, k) > 0.1)));
        Kept = [.. basis.Kept];
        Inverse = TallMatrix.Gram(basis.InverseRoot());
        foreach (var (k, sources) in basis.Dependent.Where(column => !OnBound.Contains(column.Column)))
        {
            unidentified.UnionWith([k, .. sources]);
            string message = sources.Length == 0
                ? $"{Names(k)} is not identified: the objective does not depend on it at the estimate. It has no standard error."
                : $"The Jacobian is singular: {Names([.. sources, k])} cannot be told apart, and have no standard errors. "
                    + "Fix one of them.";
            found.Add(Diagnostic.Unreliable(DiagnosticCode.NotIdentified, message, Subjects([.. sources, k])));
        }

        // The share of a parameter's column that no other column explains is 1 / (its length times its standard error).
        int[] entangled = [.. Kept.Where(k => !unidentified.Contains(k) && lengths[k] * Math.Sqrt(Inverse[k, k]) > 1 / NearlySingular)];
        if (entangled.Length > 0)
        {
            found.Add(Diagnostic.Caution(DiagnosticCode.WeakIdentification,
                $"The Jacobian is nearly singular: the data can barely tell {Names(entangled)} from the other parameters.",
                Subjects(entangled)));
        }

        if (mixed is not null && free.Where(k => mixed.Shares[k] < NearlySingular).ToArray() is [_, ..] crowded)
        {
            bool TakesPart(int j, int k) =>
                Math.Abs(mixed.Directions[j, k]) * lengths[j] / mixed.Shares[j] > Crowd * lengths[k] / mixed.Shares[k];
            int[] all = [.. free.Where(j => crowded.Any(k => TakesPart(j, k)))];
            found.Add(Diagnostic.Note(DiagnosticCode.Collinear,
                $"{Names(all)} are nearly collinear, so each alone is imprecise. "
                + "What they imply together, and the other estimates, are not affected.", Subjects(all)));
        }

        int[] loose = [.. Kept.Except(entangled).Where(k => !unidentified.Contains(k) && lengths[k] * space.Size(x, k) < 1e-2)];
        if (loose.Length > 0)
        {
            found.Add(Diagnostic.Caution(DiagnosticCode.WeakIdentification,
                $"The objective is nearly flat in {Names(loose)}: the data say little about the value, "
                + "and its standard error is unreliable.", Subjects(loose)));
        }
    }

    /// <summary>The free parameters that lie on a bound.</summary>
    public int[] OnBound { get; }

    /// <summary>The parameters treated as estimated. The others are held where they are.</summary>
    public int[] Kept { get; private set; }

    /// <summary>(J'J)⁻¹ in the kept parameters, and 0 elsewhere.</summary>
    public Matrix<double> Inverse { get; }

    /// <summary>
    /// The inverse of an information matrix in the kept parameters, holding those on bounds if need be; null if it is not positive
    /// definite.
    /// </summary>
    public Matrix<double>? Invert(Matrix<double> information)
    {
        foreach (int[] set in new[] { Kept, [.. Kept.Except(OnBound)] })
        {
            if (Cholesky.Factor(set.Length, (i, j) => information[set[i], set[j]])?.Inverse() is not { } block)
                continue;
            Kept = set;
            return Matrix<double>.Build.Dense(
                x.Length, x.Length, (i, j) => set.Contains(i) && set.Contains(j) ? block[Array.IndexOf(set, i), Array.IndexOf(set, j)] : 0);
        }

        return null;
    }

    /// <summary>The influence with NaN for what is not identified, so that no later step can take it for known.</summary>
    public Influence Marked(Influence influence) => unidentified.Count == 0
        ? InParameters(influence)
        : InParameters(influence).Through(
            Matrix<double>.Build.DenseDiagonal(x.Length, x.Length, k => unidentified.Contains(k) ? double.NaN : 1));

    /// <summary>An influence in the basis, restated for the parameters.</summary>
    public Influence InParameters(Influence influence) => mixed is null ? influence : influence.Through(mixed.Directions);

    /// <summary>A covariance in the basis, restated for the parameters.</summary>
    public Matrix<double> InParameters(Matrix<double> covariance) =>
        mixed is null ? covariance : (mixed.Directions * covariance).TransposeAndMultiply(mixed.Directions);

    /// <summary>The estimates with their bounds. What was found is added to <paramref name="diagnostics"/>.</summary>
    public Estimates Summarise(IReadOnlyList<double> values, Matrix<double> covariance, List<Diagnostic> diagnostics)
    {
        covariance = InParameters(covariance);
        foreach (int k in OnBound)
        {
            bool lower = x[k] - space.Lower[k] <= space.Upper[k] - x[k];
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.OnBound,
                Text.Of($"{Names(k)} is on its {(lower ? "lower" : "upper")} bound, {(lower ? space.Lower[k] : space.Upper[k]):G6}")
                + (Kept.Contains(k)
                    ? ", where the normal approximation does not hold."
                    : ". It has no standard error, and the others take it as known."),
                Subjects(k)));
        }

        diagnostics.AddRange(found);
        double Entry(int i, int j) =>
            (unidentified.Contains(i) && space.IsFree(j)) || (unidentified.Contains(j) && space.IsFree(i)) ? double.NaN
            : Kept.Contains(i) && Kept.Contains(j) ? covariance[i, j] : 0;
        return new(
            [.. parameters.Select((p, k) =>
                (space.IsFree(k) ? new Estimate(p.Name, values[k], Kept.Contains(k) ? Math.Sqrt(Entry(k, k)) : double.NaN)
                    : new Estimate(p.Name, x[k], 0) { Interval = IntervalKind.Fixed })
                .Within(p.Lower, p.Upper))],
            [.. x.Select((_, i) => x.Select((_, j) => Entry(i, j)).ToImmutableArray())]);
    }

    /// <summary>
    /// For each parameter, its variance over the variance that the objective's curvature implies. Dividing a profile statistic by it restores
    /// the chi-squared distribution under clustering, a first step or an inefficient weight.
    /// </summary>
    public static double[] DesignEffects(Estimates estimates, Matrix<double> implied) =>
        [.. estimates.Items.Select((item, k) =>
            item.StandardError * item.StandardError / implied[k, k] is > 0 and < double.PositiveInfinity and var ratio ? ratio : 1)];

    private string Names(params int[] indices) => string.Join(", ", Subjects(indices));

    private IEnumerable<string> Subjects(params int[] indices) => indices.Select(k => parameters[k].Name);
}
