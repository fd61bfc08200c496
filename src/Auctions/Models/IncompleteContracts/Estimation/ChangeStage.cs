using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The first step of section 5.2: surplus, the cost of changes and bargaining power. The paper's probit gives the start.</summary>
internal sealed class ChangeStage
{
    /// <summary>With fewer changed or unchanged contracts than this, the selection equation is not estimated.</summary>
    public const int Fewest = 10;

    // Beyond these powers the logit is too flat to start on.
    private const double LeastStart = 0.02, MostStart = 0.98;

    // The further starts: bargaining power near either end, with errors correlated either way.
    private static readonly (double Power, double Correlation)[] Corners = [(0.1, 0.5), (0.9, -0.5)];

    private readonly ContractSample sample;
    private readonly ChangeLayout at;

    public ChangeStage(ContractSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.sample, Likelihood) = (sample, new(sample));
        at = Likelihood.Layout;
        _ = new LinearRegression().Estimate(
            [.. sample.Contracts.Select(c => c.Transfer)], Contract.Stack(sample.Contracts.Select(c => c.Bargaining)),
                [.. sample.BargainingNames.Select(name => ChangeLayout.BargainingPrefix + name)]);
        var designs = Designs();
        string[] names =
        [
            .. sample.ChangeNames.Select(name => name == Data.Design.Constant ? "X* - X" : $"(X* - X):{name}"), "X*^2 - X^2", "-(X* - X)^2",
            .. at.FixedCost < 0 ? Array.Empty<string>() : ["-1"],
        ];
        var probit = new BinaryRegression().Estimate(
            [.. designs.Select(c => c.Changed ? 1.0 : 0)], Contract.Stack(designs.Select(Terms)), names, cancellation);
        Probit = sample.Contracts.All(c => c.DesignSeen) ? probit : null;
        var (starts, others) = Starts([.. probit.Estimates.Values]);
        Estimator = StageEstimator.Of(sample, Parameters(starts[0]), Likelihood.Contributions, Likelihood.Scores)
            with
        { Starts = starts[1..] };
        Fit = StageEstimator.Estimate(sample, Estimator, others, progress, cancellation);
    }

    public ChangeLikelihood Likelihood { get; }

    /// <summary>Null where the designs that were turned down are not seen.</summary>
    public BinaryFit? Probit { get; }

    public MaximumLikelihood Estimator { get; }

    public LikelihoodFit Fit { get; }

    /// <summary>The parameters, starting from their estimates.</summary>
    public Parameter[] WarmStart() => Estimator.Parameters.StartingAt(Fit.Estimates.Values);

    /// <summary>Tests the procurer's condition, by letting the price's slope in x depart from it as freely as in equation 18.</summary>
    public ChiSquaredTest ConditionTest(CancellationToken cancellation)
    {
        double[] Extra(Contract c) => [.. c.Level.Select(w => w * (c.Size / sample.Reference - 1)), Math.Pow(c.Size / sample.Reference - 1, 2)];
        double[][] rows = Array.ConvertAll(sample.Contracts, c => (double[])[.. c.Level, .. Extra(c)]);

        // The test is the same in any basis of the added terms, and well conditioned in an orthonormal one.
        var basis = RegressionInput.Basis(rows);
        double[][] terms = basis.InverseRoot().ToRowArrays()[basis.Kept.Count(k => k < sample.LevelNames.Length)..];
        Parameter[] added = [.. terms.Select((_, k) =>
            new Parameter(Text.Of($"departure {k}"), 0) { Scale = sample.Reference * Math.Sqrt(rows.Length) })];
        var likelihood = new ChangeLikelihood(sample with
        {
            Contracts = [.. sample.Contracts.Zip(rows, (c, row) =>
                c with { Level = [.. c.Level, .. terms.Select(term => Contract.Dot(row, term, 0))] })],
            LevelNames = [.. sample.LevelNames, .. added.Select(p => p.Name)],
        });
        Parameter[] parameters = [.. WarmStart()[..at.PriceSd], .. added, .. WarmStart()[at.PriceSd..]];
        var fit = StageEstimator.Estimate(
            StageEstimator.Of(sample, parameters, likelihood.Contributions, likelihood.Scores, loose: true),
            null, cancellation);
        var test = fit.Estimates.WaldTest(added.Select(p => p.Name));
        return test with { Name = "The procurer's first-order condition holds", Statistic = fit.Converged ? test.Statistic : double.NaN };
    }

    private double[] Terms(Contract c)
    {
        double delta = c.Design - c.Size;
        return [.. c.Change.Select(z => z * delta), delta * (c.Design + c.Size), -delta * delta, .. at.FixedCost < 0 ? Array.Empty<double>() : [-1]];
    }

    // For a start alone, designs that were not seen are spread over the tails of those that were.
    private Contract[] Designs()
    {
        var (mean, sd) = Drift();
        Contract[] designs = [.. sample.Contracts];
        int hidden = 0;
        foreach (int j in sample.Data.OrderById().Where(j => !designs[j].DesignSeen))
        {
            double score = (++hidden % 4 == 0 ? 1 : -1) * (1 + hidden % 3 * 0.75);
            designs[j] = designs[j] with { Design = designs[j].Size * (1 + mean + sd * score) };
        }

        return designs;
    }

    private (double Mean, double Sd) Drift() => sample.Contracts.Where(c => c.DesignSeen).Select(c => c.Design / c.Size - 1).MeanStandardDeviation();

    // The probit gives s / σ_η. In a regression of transfers, that index has the coefficient γ σ_η, and Δ² has θ₆, which gives σ_η.
    private (double[][] Likely, IEnumerable<double[]> Others) Starts(double[] beta)
    {
        int shifters = sample.ChangeNames.Length;
        Contract[] changed = [.. sample.Contracts.Where(c => c.Changed)];
        double[] slopes = RegressionInput.Basis(changed.Select(Terms).Select(terms =>
            (double[])[Contract.Dot(terms, beta, 0), .. terms[..shifters], .. terms[(shifters + 1)..]]))
            .Regress([.. changed.Select(c => c.Transfer)]);
        double implied = -slopes[shifters + 1] / beta[shifters + 1], typical = changed.Select(c => c.Transfer).RootMeanSquare();
        double[] At(double power, double correlation) => Start(
            beta, sample.Model.FixedAdoptionErrorSd ?? Math.Clamp(Math.Abs(slopes[0]) / power, 1e-3 * typical, 10 * typical),
            power, correlation, changed);
        double sd = sample.Model.FixedAdoptionErrorSd ?? implied;
        double[][] fromData = sd > 0 ? [Start(beta, sd, Math.Clamp(slopes[0] / sd, LeastStart, MostStart), 0, changed)] : [];
        return ([.. fromData, At(0.5, 0)], Corners.Select(corner => At(corner.Power, corner.Correlation)));
    }

    private double[] Start(double[] beta, double adoptionSd, double power, double correlation, Contract[] changed)
    {
        int shifters = sample.ChangeNames.Length;
        var theta = new double[at.Parameters.Length];
        (theta[at.SurplusCurvature], theta[at.CostCurvature], theta[at.AdoptionSd]) = (adoptionSd * beta[shifters],
            adoptionSd * beta[shifters + 1], adoptionSd);
        if (at.FixedCost >= 0)
            theta[at.FixedCost] = adoptionSd * beta[^1];
        (theta[at.Drift], theta[at.DriftSd]) = Drift();
        theta[at.Correlation] = correlation;
        RegressionInput.Basis(changed.Select(c => c.Bargaining))
            .Regress([.. changed.Select(_ => SpecialFunctions.Logit(power))]).CopyTo(theta, at.Bargaining.Start);

        double[] left = [.. changed.Select(c =>
            c.Transfer - at.Change(theta, c.Change).Cost(c.Size, c.Design) - power * adoptionSd * Contract.Dot(Terms(c), beta, 0))];
        double[] costs = RegressionInput.Basis(changed.Select(c => Terms(c)[..shifters])).Regress(left);
        for (int k = 0; k < shifters; k++)
            (theta[at.Cost.Start + k], theta[at.Surplus.Start + k]) = (costs[k], costs[k] + adoptionSd * beta[k]);
        theta[at.TransferSd] = Math.Max(left.RootMeanSquare(), 1e-6 * sample.Reference);
        if (at.PriceSd < 0)
            return theta;

        var curves = Likelihood.Curves(theta);
        double[] level = [.. sample.Contracts.Select((c, j) =>
            (c.Price - Likelihood.PriceRise(c, at.Change(theta, c.Change), power, curves(j))) / c.Size)];
        Levels().Regress(level).CopyTo(theta, at.Price.Start);
        theta[at.PriceSd] = Math.Max(level.RootMeanSquare(), 1e-6);
        return theta;
    }

    private Orthogonalization Levels() =>
        RegressionInput.Basis(sample.Contracts.Select(c => Array.ConvertAll(c.Level, w => w / c.Size)));

    // Adds to the layout the scales and bounds that depend on the start.
    private Parameter[] Parameters(double[] start)
    {
        Parameter[] all = at.Parameters.StartingAt(start);
        void Positive(int k, double size) => all[k] = all[k] with { Lower = Math.Min(1e-7 * size, start[k]), Scale = start[k] };
        if (at.FixedCost >= 0)
            all[at.FixedCost] = all[at.FixedCost] with { Scale = start[at.AdoptionSd] };
        Positive(at.TransferSd, sample.Reference);
        Positive(at.AdoptionSd, sample.Reference);
        Positive(at.DriftSd, 1);
        all[at.AdoptionSd] = all[at.AdoptionSd] with { Fixed = sample.Model.FixedAdoptionErrorSd is not null };
        if (at.PriceSd >= 0)
        {
            Positive(at.PriceSd, 1);
            foreach (var (k, _) in Levels().Dependent)
                all[at.Price.Start + k] = all[at.Price.Start + k] with { Fixed = true };
        }

        return all;
    }
}
