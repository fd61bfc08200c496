using Auctions.Estimation;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// A series estimator: Theorem 1 with polynomials for the unknown functions. Scales and points of evaluation are those
/// of the original data.
/// </summary>
internal sealed class SeriesEstimator
{
    private readonly HomogeneousContractsModel model;
    private readonly double[] quartiles;
    private readonly double medianChange, changeUnit;

    public SeriesEstimator(HomogeneousContractsModel model, Contract[] contracts)
    {
        this.model = model;
        double[] sizes = [.. contracts.Select(c => c.Size)], changes = [.. contracts.Where(c => c.Changed).Select(c => c.Design - c.Size)];
        int unchanged = sizes.Length - changes.Length, least = 5 * model.TransferDegree * model.TransferDegree;
        if (changes.Length < least || (model.UpfrontPayer == UpfrontPayer.Contractor && unchanged < ChangeStage.Fewest))
        {
            throw new BidDataException($"Equation 9 needs at least {least} contracts with a transfer and {ChangeStage.Fewest} with none, "
                + $"but there are {changes.Length} and {unchanged}.");
        }

        (Smallest, Largest, ChangeRange) = (sizes.Min(), sizes.Max(), [changes.Min(), changes.Max()]);
        if (Smallest == Largest || ChangeRange[0] == ChangeRange[1])
            throw new BidDataException("The estimates and the changes in size must both vary between contracts.");
        (quartiles, medianChange, changeUnit) = ([sizes.LowerQuartile(), sizes.Median(), sizes.UpperQuartile()], changes.Median(),
            changes.RootMeanSquare());
    }

    public static string[] Names { get; } =
        [ContractAverages.Power, ContractAverages.HoldUp, "surplusSlope: lower quartile", "surplusSlope: median",
            "surplusSlope: upper quartile", "changeCost: median change"];

    public double Smallest { get; }

    public double Largest { get; }

    public double[] ChangeRange { get; }

    /// <summary>A size on the scale from -1 to 1.</summary>
    public static double Scaled(double x, double smallest, double largest) => 2 * (x - smallest) / (largest - smallest) - 1;

    /// <summary>The terms that the cost of a change is a sum of.</summary>
    public static double[] CostTerms(HomogeneousContractsModel model, double x, double design) => model.CostForm == ChangeCostForm.ChangeAlone
        ? Powers(design - x, model.TransferDegree)
        : Array.ConvertAll(Powers(design / x - 1, model.TransferDegree), term => x * term);

    /// <summary>Each contract's expected price, which depends on its size alone.</summary>
    public double[] MeanPrices(Contract[] contracts) => [.. Price(contracts).Evaluate(contracts.Select(c => U(c.Size)))];

    /// <summary>The coefficients of the surplus in the scaled size and of the cost's terms, and the values of <see cref="Names"/>.</summary>
    public ((double[] Surplus, double[] Cost) Shapes, double[] Values) Run(Contract[] contracts)
    {
        double half = (Largest - Smallest) / 2;
        Contract[] changed = [.. contracts.Where(c => c.Changed)];
        var priceSlope = Price(contracts).Differentiate();

        // y(x, x*), and y₁ by a central difference with x* held.
        double[] surface = Regress(changed.Select(c => Surface(c.Size, c.Design)), changed.Select(c => c.Transfer));
        double Transfer(double x, double design) => Contract.Dot(Surface(x, design), surface, 0);
        double h = 1e-4 * changeUnit;

        // Equation 9 is E[(1 - D) π'(X) - φ'(X) - D y₁ | X] = 0. If the procurer pays up front, π' = φ' - (1 - γ) / γ E[D y₁ | X] instead.
        // The weight vanishes at the ends of the range, where a fitted slope is least reliable.
        bool contractorPays = model.UpfrontPayer == UpfrontPayer.Contractor;
        int terms = model.SurplusDegree;
        double[,] left = new double[terms, terms], right = new double[terms, 2];
        foreach (var c in contracts)
        {
            double u = U(c.Size), weight = 1 - u * u,
                inTransfer = c.Changed ? (Transfer(c.Size + h, c.Design) - Transfer(c.Size - h, c.Design)) / (2 * h) : 0;
            double[] basis = Powers(u, terms - 1);
            for (int i = 0; i < terms; i++)
            {
                right[i, 0] += weight * basis[i] * priceSlope.Evaluate(u);
                right[i, 1] += weight * basis[i] * inTransfer * half;
                for (int k = 0; k < terms && !(contractorPays && c.Changed); k++)
                    left[i, k] += weight * basis[i] * basis[k];
            }
        }

        var slopes = Matrix<double>.Build.DenseOfArray(left).Solve(Matrix<double>.Build.DenseOfArray(right));
        if (!slopes.ForAll(double.IsFinite))
            throw new BidDataException("The unchanged contracts have too few distinct sizes for this SurplusDegree.");
        Polynomial fromPrice = new Polynomial(slopes.Column(0).ToArray())
            .Integrate(), fromTransfer = new Polynomial(slopes.Column(1).ToArray()).Integrate();
        double Rise(Polynomial p, Contract c) => p.Evaluate(U(c.Design)) - p.Evaluate(U(c.Size));

        // The surplus is known only over the sizes that are announced, so only changes that stay within them show the bargaining power.
        Contract[] inside = [.. changed.Where(c => c.Design >= Smallest && c.Design <= Largest)];
        if (inside.Length < 5 * model.TransferDegree)
        {
            throw new BidDataException(
                $"Only {Text.Count(inside.Length, "final size")} within the range of the estimates, where the surplus is identified.");
        }

        // y = γ φ + (1 - γ) a. If the procurer pays, a = φ - y / γ, which is linear in (1 - γ) / γ.
        double[] fitted = Regress(
            inside.Select(c => (double[])[.. CostTerms(model, c.Size, c.Design),
                Rise(fromTransfer, c) + (contractorPays ? Rise(fromPrice, c) : Transfer(c.Size, c.Design))]),
            inside.Select(c => contractorPays ? c.Transfer : Rise(fromPrice, c) - c.Transfer));
        double power = contractorPays ? fitted[^1] : 1 / (1 + fitted[^1]);
        double[] cost = [.. fitted[..^1].Select(g => contractorPays ? g / (1 - power) : g)];
        var surplus = contractorPays ? fromPrice + fromTransfer : fromPrice - fitted[^1] * fromTransfer;
        surplus -= surplus.Evaluate(-1);
        double Cost(double x, double design) => Contract.Dot(CostTerms(model, x, design), cost, 0);
        double holdUp = changed.Sum(c => c.Transfer - (contractorPays ? Cost(c.Size, c.Design) : 0)) / contracts.Length;
        return ((surplus.Coefficients, cost), [power, holdUp, .. quartiles.Select(x => surplus.Differentiate().Evaluate(U(x)) / half),
            Cost(quartiles[1], quartiles[1] + medianChange)]);
    }

    /// <summary>δ(x) = E[y - a | x] in the scaled size, given the coefficients of the cost of a change.</summary>
    public Polynomial HoldUp(Contract[] contracts, double[] cost) => new(RegressionInput
        .Basis(contracts.Select(c => Powers(U(c.Size), model.SurplusDegree + 1)))
        .Regress([.. contracts.Select(c => c.Changed && model.UpfrontPayer == UpfrontPayer.Contractor
            ? c.Transfer - Contract.Dot(CostTerms(model, c.Size, c.Design), cost, 0)
            : c.Transfer)]));

    /// <summary>
    /// Whether transfers are a difference of surpluses plus a cost of the assumed form, against any surface of their
    /// degree: a Wald test with the HC3 covariance. A fit that is exact to rounding passes.
    /// </summary>
    public ChiSquaredTest FormTest(Contract[] contracts)
    {
        Contract[] changed = [.. contracts.Where(c => c.Changed)];
        double[] paid = Array.ConvertAll(changed, c => c.Transfer);
        double[][] assumed = Array.ConvertAll(changed, c => (double[])[.. CostTerms(model, c.Size, c.Design),
            .. Powers(U(c.Design), model.SurplusDegree).Zip(Powers(U(c.Size), model.SurplusDegree), (a, b) => a - b)
                .Skip(2)]);
        var rows = Contract.Stack(assumed.Zip(changed, (row, c) => (double[])[.. row, .. Surface(c.Size, c.Design)]));

        // In an orthonormal basis the added terms come last, and a contract's leverage is its row's squared length.
        var basis = new Numerics.Orthogonalization(rows, RegressionInput.Collinear);
        var terms = rows.TransposeAndMultiply(basis.InverseRoot());
        int first = basis.Kept.Count(k => k < assumed[0].Length), count = terms.ColumnCount - first;
        var outcome = Vector<double>.Build.Dense(paid);
        Vector<double> beta = terms.TransposeThisAndMultiply(outcome), residuals = outcome - terms * beta;
        if (count == 0 || beta.SubVector(first, count).L2Norm() < 1e-6 * outcome.L2Norm())
            return new("", 0, count);
        double[] leverages = [.. terms.EnumerateRows().Select(row => row * row)];
        var influence = Matrix<double>.Build.Dense(
            paid.Length, count, (j, k) => terms[j, first + k] * residuals[j] / (1 - leverages[j]));
        var added = beta.SubVector(first, count);
        return new("", added * influence.TransposeThisAndMultiply(influence).Solve(added), count);
    }

    /// <summary>A size on the scale from -1 to 1.</summary>
    public double U(double x) => Scaled(x, Smallest, Largest);

    // The terms of a polynomial in the size and its change.
    private double[] Surface(double x, double design)
    {
        double[] a = Powers(U(x), model.TransferDegree), b = Powers((design - x) / changeUnit, model.TransferDegree);
        var terms = new double[a.Length * (a.Length + 1) / 2];
        for (int i = 0, at = 0; i < a.Length; i++)
        {
            for (int k = 0; i + k < a.Length; k++)
                terms[at++] = a[i] * b[k];
        }

        return terms;
    }

    private Polynomial Price(Contract[] contracts) =>
        new(Regress(contracts.Select(c => Powers(U(c.Size), model.SurplusDegree + 3)), contracts.Select(c => c.Price)));

    public static double[] Powers(double x, int degree)
    {
        var powers = new double[degree + 1];
        powers[0] = 1;
        for (int k = 1; k <= degree; k++)
            powers[k] = powers[k - 1] * x;
        return powers;
    }

    private static double[] Regress(IEnumerable<double[]> rows, IEnumerable<double> outcome)
    {
        var basis = RegressionInput.Basis(rows);
        return basis.Dependent.Count == 0
            ? basis.Regress([.. outcome])
            : throw new BidDataException(
                "The sizes take too few values for these degrees, or the surplus is linear, so that bargaining power is not identified.");
    }
}
