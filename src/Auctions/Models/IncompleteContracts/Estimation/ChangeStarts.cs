using Auctions.Estimation;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The paper's probit for a change, and the starting points that it and a regression of transfers imply.
/// </summary>
internal sealed class ChangeStarts
{
    // The further starts: bargaining power near either end, with errors correlated either way.
    private static readonly (double Power, double Correlation)[] Corners = [(0.1, 0.5), (0.9, -0.5)];

    private readonly ContractSample sample;
    private readonly ChangeLikelihood likelihood;
    private readonly ChangeLayout at;
    private readonly Contract[] changed;
    private readonly double[] beta;

    public ChangeStarts(ChangeLikelihood likelihood, CancellationToken cancellation)
    {
        (this.likelihood, sample, at) = (likelihood, likelihood.Sample, likelihood.Layout);
        changed = [.. sample.Contracts.Where(c => c.Changed)];
        var designs = Designs();
        string[] names =
        [
            .. sample.ChangeNames.Select(name => name == Data.Design.Constant ? "X* - X" : $"(X* - X):{name}"),
            "X*^2 - X^2", "-(X* - X)^2", .. at.FixedCost < 0 ? Array.Empty<string>() : ["-1"],
        ];
        Probit = new BinaryRegression().Estimate([.. designs.Select(c => c.Changed ? 1.0 : 0)],
            Contract.Stack(designs.Select(c => ProbitTerms(sample, c))), names, cancellation);
        beta = [.. Probit.Estimates.Values];
    }

    /// <summary>Its coefficients are those of s / σ_η. Designs that were not seen are made up for it.</summary>
    public BinaryFit Probit { get; }

    /// <summary>The terms of the net surplus.</summary>
    public static double[] Terms(ContractSample sample, Contract c)
    {
        double delta = c.Design - c.Size;
        return
        [
            .. c.Change.Select(z => z * delta), delta * (c.Design + c.Size), -delta * delta,
            .. sample.Model.HasFixedChangeCost ? [-1] : Array.Empty<double>(),
        ];
    }

    /// <summary>The same, over how much wider η is at this size than at the median.</summary>
    public static double[] ProbitTerms(ContractSample sample, Contract c) =>
        Array.ConvertAll(Terms(sample, c), term => term / (c.Size / sample.AdoptionUnit ?? 1));

    /// <summary>
    /// The starts, each with one power for all. In a regression of transfers, the probit's index has the coefficient
    /// γ σ_η, and Δ² has θ₆, which gives σ_η. That is the first start, wherever the power lies.
    /// </summary>
    public IEnumerable<double[]> All()
    {
        int shifters = sample.ChangeNames.Length;
        double[] slopes = OverChanged(
            terms => [Contract.Dot(terms, beta, 0), .. terms[..shifters], .. terms[(shifters + 1)..]], c => c.Transfer);
        double held = slopes[0], implied = -slopes[shifters + 1] / beta[shifters + 1];
        double typical = changed.Select(c => c.Transfer).RootMeanSquare();
        double Sd(double guess) => sample.Model.FixedAdoptionErrorSd
            ?? (double.IsNaN(guess) ? typical : Math.Clamp(guess, 1e-5 * typical, 10 * typical));
        if ((sample.Model.FixedAdoptionErrorSd ?? implied) > 0)
            yield return At(Sd(implied), Math.Clamp(held / Sd(implied), 0, 1), 0);
        yield return At(Sd(Math.Abs(held) + Math.Abs(implied - held)), 0.5, 0);
        foreach (var (power, correlation) in Corners)
            yield return At(Sd(Math.Abs(held) / power), power, correlation);
    }

    /// <summary>The point that fits the transfers and prices best, given these three and the probit.</summary>
    public double[] At(double adoptionSd, double power, double correlation)
    {
        int shifters = sample.ChangeNames.Length;
        var theta = new double[at.Parameters.Length];
        (theta[at.AdoptionSd], theta[at.Correlation]) = (adoptionSd, correlation);
        (theta[at.Drift], theta[at.DriftSd]) = Drift();
        SetNetSurplus(theta);
        SetPower(likelihood, theta, _ => power);

        // With the surplus's slopes still at 0, what is left of the transfer gives them.
        double Left(Contract c) => c.Transfer - at.Change(theta, c.Change).Transfer(c.Size, c.Design, power);
        OverChanged(terms => terms[..shifters], Left).CopyTo(theta, at.Surplus.Start);
        SetNetSurplus(theta);
        theta[at.TransferSd] =
            Math.Max(changed.Select(c => Left(c) / c.ErrorScale).RootMeanSquare(), 1e-6 * sample.Reference);
        if (at.PriceSd < 0)
            return theta;

        var curves = likelihood.Curves(theta);
        double[] level = [.. sample.Contracts.Select((c, j) =>
            (c.Price - likelihood.PriceRise(c, at.Change(theta, c.Change), power, curves(j))) / c.Size)];
        double[] fitted = Levels(sample).Regress(level);
        fitted.CopyTo(theta, at.Price.Start);
        theta[at.PriceSd] = Math.Max(
            sample.Contracts.Select((c, j) => level[j] - Contract.Dot(c.Level, fitted, 0) / c.Size)
                .RootMeanSquare(), 1e-6);
        return theta;
    }

    /// <summary>
    /// Sets the cost of changes and the surplus's curvature, so that the net surplus is σ_η times the probit's.
    /// </summary>
    public void SetNetSurplus(double[] theta)
    {
        var (shifters, sd) = (sample.ChangeNames.Length, theta[at.AdoptionSd]);
        for (int k = 0; k < shifters; k++)
            theta[at.Cost.Start + k] = theta[at.Surplus.Start + k] - sd * beta[k];
        (theta[at.SurplusCurvature], theta[at.CostCurvature]) = (sd * beta[shifters], sd * beta[shifters + 1]);
        if (at.FixedCost >= 0)
            theta[at.FixedCost] = sd * beta[^1];
    }

    /// <summary>
    /// Sets the coefficients of bargaining power to give about these powers, by the contracts' positions.
    /// </summary>
    public static void SetPower(ChangeLikelihood likelihood, double[] theta, Func<int, double> power)
    {
        // Beyond this and its complement the logit is too flat to start on.
        const double least = 0.02;
        var sample = likelihood.Sample;
        double Index(int j) =>
            sample.LinearPower ? power(j) : SpecialFunctions.Logit(Math.Clamp(power(j), least, 1 - least));
        RegressionInput.Basis(sample.Contracts.Select(c => c.Bargaining))
            .Regress([.. sample.Contracts.Select((_, j) => Index(j))])
            .CopyTo(theta, likelihood.Layout.Bargaining.Start);
    }

    /// <summary>The layout's parameters, with the scales and bounds that depend on the start.</summary>
    public static Parameter[] Parameters(ChangeLikelihood likelihood, double[] start)
    {
        var (at, sample) = (likelihood.Layout, likelihood.Sample);
        Parameter[] all = at.Parameters.StartingAt(start);
        void Positive(int k, double size) =>
            all[k] = all[k] with { Lower = Math.Min(1e-7 * size, start[k]), Scale = start[k] };
        if (at.FixedCost >= 0)
            all[at.FixedCost] = all[at.FixedCost] with { Scale = start[at.AdoptionSd] };
        Positive(at.TransferSd, sample.Reference);
        Positive(at.AdoptionSd, sample.Reference);
        Positive(at.DriftSd, 1);
        all[at.AdoptionSd] = all[at.AdoptionSd] with { Fixed = sample.Model.FixedAdoptionErrorSd is not null };
        if (at.PriceSd >= 0)
        {
            Positive(at.PriceSd, 1);
            foreach (var (k, _) in Levels(sample).Dependent)
                all[at.Price.Start + k] = all[at.Price.Start + k] with { Fixed = true };
        }

        return all;
    }

    private static Numerics.Orthogonalization Levels(ContractSample sample) =>
        RegressionInput.Basis(sample.Contracts.Select(c => Array.ConvertAll(c.Level, w => w / c.Size)));

    // Least squares on functions of the terms, weighted as ε is.
    private double[] OverChanged(Func<double[], double[]> regressors, Func<Contract, double> outcome) => RegressionInput
        .Basis(changed.Select(c => Array.ConvertAll(regressors(Terms(sample, c)), term => term / c.ErrorScale)))
        .Regress([.. changed.Select(c => outcome(c) / c.ErrorScale)]);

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

    private (double Mean, double Sd) Drift() =>
        sample.Contracts.Where(c => c.DesignSeen).Select(c => c.Design / c.Size - 1).MeanStandardDeviation();
}
