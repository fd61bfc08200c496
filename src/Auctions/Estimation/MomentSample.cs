using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>
/// The mean moments at one θ with each cluster's influence on them, and the weights that follow. A weight W is kept as a root: W = A'A.
/// </summary>
internal sealed class MomentSample
{
    // A moment is redundant when less than this share of its standard deviation is its own.
    private const double Redundant = 1e-9;

    // With less than this share its own, a diagonal weight all but hides what a moment adds.
    private const double Crowded = 2e-3;

    private readonly double[] sizes;

    public MomentSample(Gmm gmm, double[] x, bool withFirstStep = true)
    {
        var rows = gmm.ContributionsAt(x);
        Observations = rows.RowCount;
        RegressionInput.CheckLength(gmm.Clusters, Observations, nameof(gmm.Clusters));
        Means = Gmm.ColumnMeans(rows);
        if (Array.FindIndex(Means, mean => !double.IsFinite(mean)) is >= 0 and var bad)
        {
            string where = rows.Column(bad).Find(value => !double.IsFinite(value)) is { } at ? $" in observation {at.Item1 + 1}" : "";
            throw new SolverException($"The moment {gmm.Moments[bad]} is not finite{where}.");
        }

        // Centred, so that a rejected model does not inflate its own covariance.
        double factor = Math.Sqrt(1 + (1.0 / gmm.Simulations ?? 0)) / Observations;
        sizes = [.. rows.EnumerateColumns().Select(column => factor * Math.Sqrt(column * column))];
        var centred = Matrix<double>.Build.Dense(Observations, Means.Length, (i, l) => factor * (rows.At(i, l) - Means[l]));
        Influence = new(centred, gmm.Clusters, l => ClusterSupport.Presence(rows, l));
        if (withFirstStep && gmm.FirstStep is not null)
            Influence = Influence.Plus(gmm.FirstStep([.. x]));
        Covariance = Influence.Covariance();
        if (!Covariance.ForAll(double.IsFinite))
            throw new SolverException("The moments' covariance is not finite.");
    }

    public int Observations { get; }

    public double[] Means { get; }

    public Influence Influence { get; }

    /// <summary>The covariance Ω of the mean moments.</summary>
    public Matrix<double> Covariance { get; }

    /// <summary>
    /// Whether some moment is nearly a combination of others, as with a year and its square among the instruments.
    /// </summary>
    public bool IsIllConditioned => Influence.Clusters.Length > 2 * Means.Length
        && new Orthogonalization(Influence.ToMatrix(), Crowded).Kept.Count < Basis.Kept.Count;

    private Orthogonalization Basis => field ??= new(
        Influence.ToMatrix(), Redundant,
        lengths: [.. sizes.Select((size, l) => Math.Max(Math.Sqrt(Covariance[l, l]), 1e-3 * size))]);

    /// <summary>The root of Ω⁻¹, without the redundant moments.</summary>
    public Matrix<double> EfficientRoot() => Basis.InverseRoot();

    /// <summary>The root of diag(Ω)⁻¹. A moment that does not vary is scaled by its size.</summary>
    public Matrix<double> DiagonalRoot() => Matrix<double>.Build.DenseDiagonal(Means.Length, Means.Length, l =>
        Math.Sqrt(Covariance[l, l]) is var sd && sd > 1e-12 * sizes[l] ? 1 / sd : sizes[l] > 0 ? 1 / sizes[l] : 1);

    public IEnumerable<Diagnostic> NameRedundant(IReadOnlyList<string> names, bool leftOut) => Basis.Dependent.Select(moment =>
        Diagnostic.Note(DiagnosticCode.RedundantMoment,
            $"The moment {names[moment.Column]} "
            + (moment.Sources.Length == 0 ? "does not vary across observations"
                : $"is redundant: it is a combination of {string.Join(", ", moment.Sources.Select(l => names[l]))}")
            + (leftOut ? ". It was left out." : ". The J test leaves it out.")));
}
