using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// Tests of what the likelihood of changes assumes. Bargaining power is a ratio of curvatures, so a wrong form for the
/// selection, the transfer or the price passes straight into it.
/// </summary>
internal sealed class ChangeChecks
{
    /// <summary>
    /// A p-value under the first marks the estimates unreliable, and one under the second brings a caution. With five
    /// tests, the first marks about one sound fit in a hundred.
    /// </summary>
    public const double Level = 0.002, Doubt = 0.01;

    private const int SizeGroups = 5;

    // The log-likelihood by which changes made at random must win: about a p-value of Level, had they two parameters
    // more.
    private const double RandomLead = 6;

    private readonly ChangeStage stage;
    private readonly ContractSample sample;
    private readonly ChangeLayout at;
    private readonly double[] theta, powers;
    private readonly bool allSeen;
    private readonly CancellationToken cancellation;
    private readonly ChiSquaredTest? condition, fixedSd, selection;
    private readonly ChiSquaredTest transfers, bySize;

    public ChangeChecks(ChangeStage stage, CancellationToken cancellation)
    {
        (this.stage, this.cancellation, sample, at) =
            (stage, cancellation, stage.Likelihood.Sample, stage.Likelihood.Layout);
        (theta, powers, allSeen) = (stage.Theta, stage.Powers(), sample.Contracts.All(c => c.DesignSeen));
        condition = sample.FitsPrices && stage.Fit.Converged ? Condition() : null;
        fixedSd = sample.Model.FixedAdoptionErrorSd is not null && stage.Fit.Converged ? FixedSd() : null;
        selection = allSeen ? Selection() : null;
        (transfers, bySize) = (Transfers(), BySize());
    }

    public IEnumerable<ChiSquaredTest> Tests =>
        new[] { condition, fixedSd, selection, bySize, transfers }.OfType<ChiSquaredTest>();

    /// <summary>
    /// The likelihood ratio for the terms of the net surplus, in a probit that has a constant and size as well. It is
    /// NaN where some designs are not seen.
    /// </summary>
    public static ChiSquaredTest IgnoreSurplus(ContractSample sample, CancellationToken cancellation) =>
        sample.Contracts.All(c => c.DesignSeen)
            ? ProbitRatio("", sample, c => [.. SizeTerms(sample, c), Math.Pow(SizeTerms(sample, c)[^1], 2)],
                c => ChangeStarts.ProbitTerms(sample, c), cancellation)
            : new("", double.NaN, 0);

    /// <summary>An entry for each check, null where it passes.</summary>
    /// <param name="all">The names of all that rests on the stage.</param>
    public Diagnostic?[] Diagnostics(string[] all)
    {
        static Diagnostic? Judge(ChiSquaredTest? test, string finding, string remedy, string[] subjects) =>
            test is not { PValue: < Doubt and var p } ? null : new(
                ModelRejected, p < Level ? Severity.Unreliable : Severity.Caution,
                Text.Of($"{finding} (p = {p:G2}), which biases the estimates. {remedy}")
                + ContractDiagnostics.GeneralModel)
            { Subjects = [.. subjects] };

        var model = sample.Model;
        string scale = model.TransferErrorScalesWithSize ? "" : "Try TransferErrorScalesWithSize (--scale-errors). ";
        string constant = model.HasFixedChangeCost ? ""
            : "The paper's selection equation has no constant: try HasFixedChangeCost (--fixed-change-cost). ";

        // Where every design is seen, their distribution moves the hold-up, and bargaining power hardly at all.
        string[] onDesigns = allSeen ? ContractDiagnostics.HoldUps : all;
        double widening = Widening(), lead = allSeen ? 0 : LeadOfRandomChanges();
        double[] drifts = [.. sample.Contracts.Where(c => c.DesignSeen).Select(c => c.Design / c.Size)];
        bool even = !(Math.Abs(Math.Log(widening)) > Math.Max(
            0.4, 4 * Math.Sqrt(2.0 / sample.Contracts.Count(c => c.Changed))));
        return
        [
            Judge(condition, "The data reject the procurer's first-order condition",
                "Try UseProcurerCondition = false (--no-procurer-condition). ", all),
            Judge(fixedSd, "The data reject the given spread of η", "Leave FixedAdoptionErrorSd unset. ", all),
            Judge(selection, "Changes are not made as their net surplus says", constant + scale, all),
            Judge(bySize, "The model misses the share of unchanged contracts at some sizes", constant + scale,
                onDesigns),
            Judge(transfers, "Transfers are not a quadratic cost plus a share of the net surplus",
                even ? "" : scale, all),
            !(lead > RandomLead) ? null : Diagnostic.Unreliable(ModelRejected,
                Text.Of($"Changes made whatever their surplus fit these data better, by {lead:F0} in log-likelihood. ")
                + ContractDiagnostics.GeneralModel, all),
            even ? null : Diagnostic.Unreliable(DoubtfulAssumption,
                Text.Of($"The transfer's errors are {widening:F1} times as wide in large contracts as in small ones, ")
                + $"which biases the estimates. {(widening > 1 ? scale : "")}{ContractDiagnostics.GeneralModel}", all),
            !(drifts.Kurtosis() > 3) ? null : Diagnostic.Caution(DoubtfulAssumption,
                "Relative changes in size have much "
                + "heavier tails than the normal over which the hold-up is averaged. Check the largest.", onDesigns),
        ];
    }

    private static double[] SizeTerms(ContractSample sample, Contract c) => [1, Math.Log(c.Size / sample.Reference)];

    private static BinaryFit Probit(
        ContractSample sample, Func<Contract, double[]> terms, CancellationToken cancellation) =>
        new BinaryRegression { OmitCollinear = true }.Estimate(
            [.. sample.Contracts.Select(c => c.Changed ? 1.0 : 0)], Contract.Stack(sample.Contracts.Select(terms)),
            [.. terms(sample.Contracts[0]).Select((_, k) => Text.Of($"term {k}"))], cancellation);

    private static ChiSquaredTest ProbitRatio(
        string name, ContractSample sample, Func<Contract, double[]> kept, Func<Contract, double[]> added,
        CancellationToken cancellation)
    {
        static int Free(BinaryFit fit) => fit.Estimates.Items.Count(item => item.Interval != IntervalKind.Fixed);
        BinaryFit held = Probit(sample, kept, cancellation),
            free = Probit(sample, c => [.. kept(c), .. added(c)], cancellation);
        return new(name, Math.Max(2 * (free.LogLikelihood - held.LogLikelihood), 0), Free(free) - Free(held));
    }

    // Lets the price's slope in x depart from the procurer's condition as freely as in equation 18.
    private ChiSquaredTest Condition()
    {
        double[] Extra(Contract c) =>
            [.. c.Level.Select(w => w * (c.Size / sample.Reference - 1)), Math.Pow(c.Size / sample.Reference - 1, 2)];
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
        Parameter[] parameters = [.. stage.WarmStart()[..at.PriceSd], .. added, .. stage.WarmStart()[at.PriceSd..]];
        var fit = StageEstimator.Estimate(
            StageEstimator.Of(sample, parameters, likelihood.Contributions, likelihood.Scores, loose: true),
            null, cancellation);

        // Without the condition the other parameters may be too loose for a Wald test, and the likelihood ratio serves.
        var wald = fit.Estimates.WaldTest(added.Select(p => p.Name));
        const string name = "The procurer's first-order condition holds";
        return fit.Converged && double.IsFinite(wald.Statistic) && !sample.LinearPower
            ? wald with { Name = name }
            : new(name, Gain(fit), added.Length);
    }

    private ChiSquaredTest FixedSd()
    {
        var free = stage.WarmStart();
        free[at.AdoptionSd] = free[at.AdoptionSd] with { Fixed = false };
        return new("η has the given spread", Gain(
            StageEstimator.Search(
                sample, free, stage.Likelihood.Contributions, stage.Likelihood.Scores, cancellation)), 1);
    }

    private double Gain(LikelihoodFit wider) => Math.Max(2 * (wider.LogLikelihood - stage.Fit.LogLikelihood), 0);

    private ChiSquaredTest Selection() => ProbitRatio(
        "Changes depend on their net surplus alone", sample, c => ChangeStarts.ProbitTerms(sample, c),
        c => [.. SizeTerms(sample, c), c.Design / c.Size - 1, Math.Pow(c.Design / c.Size - 1, 2)], cancellation);

    // The binomial deviance of the unchanged contracts in groups by size. It is conservative, as the fit has used them.
    private ChiSquaredTest BySize()
    {
        double[] sizes = [.. sample.Contracts.Select(c => c.Size).Order()];
        double[] ends = [.. Enumerable.Range(1, SizeGroups - 1).Select(k => sizes[k * sizes.Length / SizeGroups])];
        static double Term(double seen, double expected) => seen > 0 ? 2 * seen * Math.Log(seen / expected) : 0;
        double[] deviances = [.. sample.Contracts.GroupBy(c => ends.Count(end => c.Size >= end)).Select(group =>
        {
            double seen = group.Count(c => !c.Changed), count = group.Count();
            double expected = group.Sum(c => new ChangeMoments(at.Change(theta, c.Change), c.Size).Unchanged);
            return Term(seen, expected) + Term(count - seen, count - expected);
        })];
        return new("The share unchanged is the model's at each size", deviances.Sum(), deviances.Length);
    }

    // The transfer's residuals, less their mean given a change, in units of ε at the median size.
    private (Contract Contract, double Residual)[] Residuals() =>
    [
        .. sample.Contracts.Zip(powers).Where(pair => pair.First.Changed).Select(pair =>
        {
            var (c, p) = (pair.First, at.Change(theta, pair.First.Change));
            double selected = theta[at.Correlation] * theta[at.TransferSd]
                * StandardNormal.Hazard(-p.NetSurplus(c.Size, c.Design) / p.AdoptionSdAt(c.Size));
            return (c, (c.Transfer - p.Transfer(c.Size, c.Design, pair.Second)) / c.ErrorScale - selected);
        }),
    ];

    // n R² of the residuals on the model's own terms and on other shapes, as in Ramsey's RESET. It is conservative too.
    private ChiSquaredTest Transfers()
    {
        var residuals = Residuals();
        double[][] rows = Array.ConvertAll(residuals, pair =>
        {
            var c = pair.Contract;
            double x = c.Size / sample.Reference, r = c.Design / c.Size - 1;
            double[] terms = [.. ChangeStarts.Terms(sample, c), 1, x, x * r * r, x * r * r * r, x * r * Math.Log(x)];
            return Array.ConvertAll(terms, term => term / c.ErrorScale);
        });
        var basis = RegressionInput.Basis(rows);
        double[] beta = basis.Regress([.. residuals.Select(pair => pair.Residual)]);
        double explained = rows.Sum(row => Math.Pow(Contract.Dot(row, beta, 0), 2));
        return new("Transfers have the model's form",
            explained / residuals.Average(pair => pair.Residual * pair.Residual), basis.Kept.Count);
    }

    // The spread of the transfer's residuals in the larger half of the changed contracts, over that in the smaller.
    private double Widening()
    {
        var residuals = Residuals();
        double median = residuals.Select(pair => pair.Contract.Size).Median();
        double Spread(bool large) =>
            residuals.Where(pair => pair.Contract.Size >= median == large).Select(pair => pair.Residual)
                .RootMeanSquare();
        return Spread(large: true) / Spread(large: false);
    }

    // Where designs are hidden no probit shows whether changes follow their surplus. The rival is a model in which size
    // alone sets the chance of a change, and designs and transfers are normal whatever is decided.
    private double LeadOfRandomChanges()
    {
        static double Normal(double count, double sd) => count * (StandardNormal.LogDensity(1) - Math.Log(sd));
        Contract[] changed = [.. sample.Contracts.Where(c => c.Changed)];
        double[] drifts = [.. sample.Contracts.Where(c => c.DesignSeen).Select(c => c.Design / c.Size)];
        double[][] rows =
            Array.ConvertAll(
                changed, c => Array.ConvertAll(ChangeStarts.Terms(sample, c), term => term / c.ErrorScale));
        double[] paid = Array.ConvertAll(changed, c => c.Transfer / c.ErrorScale),
            beta = RegressionInput.Basis(rows).Regress(paid);
        double random = Probit(sample, c => SizeTerms(sample, c), cancellation).LogLikelihood
            + Normal(drifts.Length, drifts.PopulationStandardDeviation())
            + Normal(changed.Length, rows.Zip(paid, (row, y) => y - Contract.Dot(row, beta, 0)).RootMeanSquare())
            - changed.Sum(c => Math.Log(c.ErrorScale));
        var withoutPrices =
            new ChangeLikelihood(sample with { Model = sample.Model with { UseProcurerCondition = false } });
        return random - withoutPrices.Contributions(theta[..withoutPrices.Layout.Parameters.Length]).Sum();
    }
}
