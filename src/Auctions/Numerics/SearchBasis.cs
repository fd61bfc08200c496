using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>
/// Variables u, with x = T u, in which an objective's nearly collinear variables are orthogonal: what centring does for the
/// slope of a calendar year, for any function. Only variables without bounds are mixed, so the box stays a box.
/// </summary>
internal sealed class SearchBasis
{
    // With less than this share of its column its own, a variable costs numerical second derivatives three digits or more.
    private const double Crowded = 0.02;

    // Below this share, what is left of a column cannot be told from rounding.
    private const double LeastShare = 1e-11;

    // A new variable's typical size is at most this many times the width of its valley.
    private const double Widths = 100;

    private readonly double[] typical;

    private SearchBasis(Matrix<double> directions, double[] typical, double[] shares) =>
        (Directions, this.typical, Shares) = (directions, typical, shares);

    /// <summary>T, which is upper triangular with a unit diagonal.</summary>
    public Matrix<double> Directions { get; }

    /// <summary>The share of each variable's column that was its own; 1 for one that was left alone.</summary>
    public double[] Shares { get; }

    /// <summary>The basis that the terms' Jacobian at a point calls for; null if the variables will do as they are.</summary>
    public static SearchBasis? Find(Objective objective, Trial at, Slope? slope)
    {
        var space = objective.Space;
        int[] open = [.. Enumerable.Range(0, space.Count)
            .Where(k => double.IsInfinity(space.Lower[k]) && double.IsInfinity(space.Upper[k]))];
        if (slope is null || !objective.HasCurvature || !IsCrowded(slope.Curvature, open))
            return null;

        var (directions, columns) = (Matrix<double>.Build.DenseIdentity(space.Count), slope.Jacobian.Clone());
        double[] typical = [.. space.Typical], shares = [.. typical.Select(_ => 1.0)],
            steps = space.Steps(at.X, at.Value, slope.Curvature);
        List<int> earlier = [];
        foreach (int k in open)
        {
            // Gram-Schmidt. A numerical column is too rough to subtract from, so the slope along each new direction is
            // measured.
            var others = new Orthogonalization(columns, 0, earlier);
            Vector<double> direction = directions.Column(k), column = columns.Column(k);
            double whole = column.L2Norm(), share = 1;
            while (share > LeastShare)
            {
                double[] rest = column.ToArray(), weights = others.Regress(rest);
                double own = Math.Sqrt(TallMatrix.Dot(rest, rest));
                if (own > Crowded * column.L2Norm())
                {
                    directions.SetColumn(k, direction);
                    columns.SetColumn(k, column);
                    (shares[k], typical[k]) = (share, Math.Min(typical[k] / share, Math.Max(typical[k], Widths / own)));
                    earlier.Add(k);
                    break;
                }

                direction -= directions * Vector<double>.Build.Dense(weights);
                share = own / whole;
                if (!(share > LeastShare) || Measure(objective, at, direction, steps[k] / share, own) is not { } measured)
                    break;
                column = measured;
            }
        }

        return shares.Any(share => share < 1) ? new(directions, typical, shares) : null;
    }

    public double[] ToVariables(double[] u) => TallMatrix.Times(Directions, u);

    public double[] FromVariables(IReadOnlyList<double> x)
    {
        double[] u = [.. x];
        for (int k = u.Length - 1; k > 0; k--)
        {
            for (int j = 0; j < k; j++)
                u[j] -= Directions[j, k] * u[k];
        }

        return u;
    }

    /// <summary>The objective as a function of u.</summary>
    public Objective Restate(Objective objective) =>
        objective.Through(Directions, objective.Space with { Typical = [.. typical] });

    // The pivots of the Gram matrix are the squares of what is each column's own.
    private static bool IsCrowded(Matrix<double> gram, int[] open)
    {
        int[] felt = [.. open.Where(k => gram[k, k] > 0)];
        return Cholesky.Factor(felt.Length, (i, j) => gram[felt[i], felt[j]])?.Upper() is not { } factor
            || felt.Where((k, i) => factor[i, i] < Crowded * Math.Sqrt(gram[k, k])).Any();
    }

    // Null unless two lengths of step agree, which noise does not, and nor does a direction in which nothing changes.
    private static Vector<double>? Measure(
        Objective objective, Trial at, Vector<double> direction, double step, double expected)
    {
        Vector<double>? Central(double h)
        {
            Trial Side(double t) => objective.Far([.. at.X.Select((x, k) => x + t * direction[k])]);
            return (Side(h), Side(-h)) is ({ Failed: false } up, { Failed: false } down)
                ? Vector<double>.Build.Dense(at.Terms.Length, i => (up.Terms[i] - down.Terms[i]) / (2 * h))
                : null;
        }

        return (Central(step), Central(step / 3)) is ({ } wide, { } narrow)
            && (wide - narrow).L2Norm() < 1e-3 * narrow.L2Norm()
            && narrow.L2Norm() > 1e-3 * expected && narrow.L2Norm() < 1e3 * expected
            ? narrow
            : null;
    }
}
