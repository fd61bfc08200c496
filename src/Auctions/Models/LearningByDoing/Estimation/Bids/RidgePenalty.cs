using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The likelihood's penalty: half the sum of squares of r = A p - c, with one row for each parameter, and one for each
/// departure of a cell from type + state.
/// </summary>
internal sealed class RidgePenalty
{
    // How far a type's effect may differ between states before the penalty resists: in standard deviations of bids, and in the entry index.
    private const double StrengthInteraction = 0.3, EntryInteraction = 0.7;
    private static readonly double[] Signs = [Math.Sqrt(0.5), -Math.Sqrt(0.5)];
    private readonly Matrix<double> rows;
    private readonly Vector<double> centre;

    /// <summary>With a row for each parameter alone, whose Start and Scale are its centre and width.</summary>
    public RidgePenalty(IReadOnlyList<Parameter> terms)
    {
        rows = Matrix<double>.Build.DenseOfDiagonalArray([.. terms.Select(term => 1 / term.Scale!.Value)]);
        centre = Vector<double>.Build.DenseOfEnumerable(terms.Select(term => term.Start / term.Scale!.Value));
    }

    public RidgePenalty(BidSpecification specification)
        : this(specification.Terms)
    {
        static Matrix<double> LessMean(int size) => Matrix<double>.Build.DenseIdentity(size) - 1.0 / size;
        var departures = LessMean(specification.Types).KroneckerProduct(LessMean(specification.States));
        (int At, double Sd)[] blocks = [(0, StrengthInteraction), (specification.Entry, EntryInteraction)];
        foreach (var (at, sd) in blocks.Take(specification.Types == 1 ? 0 : specification.HasEntry ? 2 : 1))
        {
            rows = rows.Resize(rows.RowCount + specification.Cells, rows.ColumnCount);
            rows.SetSubMatrix(rows.RowCount - specification.Cells, at, departures / sd);
        }

        centre = Vector<double>.Build.Dense([.. centre, .. new double[rows.RowCount - centre.Count]]);
    }

    public Vector<double> Gradient(double[] p) => -rows.TransposeThisAndMultiply(Distances(p));

    /// <summary>
    /// Each -r²/2 as two terms, -r²/4 ± r/√2, so that the outer product of their scores is its curvature near r = 0.
    /// </summary>
    public IEnumerable<double> Terms(double[] p) => Distances(p).SelectMany(r => Signs.Select(sign => r * (sign - r / 4)));

    public IEnumerable<double[]> Scores(double[] p) =>
        Distances(p).SelectMany((r, row) => Signs.Select(sign => (rows.Row(row) * (sign - r / 2)).ToArray()));

    private Vector<double> Distances(double[] p) => rows * Vector<double>.Build.Dense(p) - centre;
}
