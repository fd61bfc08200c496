using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The first step of section 5.2, by one likelihood: surplus, the cost of changes and bargaining power.
/// </summary>
internal sealed class ChangeStage : IChangeEstimator
{
    /// <summary>With fewer changed or unchanged contracts than this, the selection equation is not estimated.</summary>
    public const int Fewest = 10;

    private ChangeStage(ConstantPower constant, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        Constant = constant;
        (ChangeLikelihood, MaximumLikelihood, LikelihoodFit) Run(
            ChangeLikelihood likelihood, Parameter[] parameters, double[][] others)
        {
            var estimator =
                StageEstimator.Of(likelihood.Sample, parameters, likelihood.Contributions, likelihood.Scores);
            var fit = StageEstimator.Estimate(likelihood.Sample, estimator, others, progress, cancellation);
            return (likelihood, estimator, fit);
        }

        // The paper's logit is fitted unless the data show no effect of its shifters and give it no room to show one.
        if (constant.ShiftersMatter || (constant.EvenSplit is null && !constant.IsNearAnEnd))
        {
            double[][] starts = constant.LogitStarts();
            (Likelihood, Estimator, Fit) =
                Run(constant.Logit, ChangeStarts.Parameters(constant.Logit, starts[0]), starts[1..]);
            if (constant.ShiftersMatter || Fit.Diagnostics.Worst != Severity.Unreliable)
                return;
        }

        (Likelihood, Estimator, Fit) = Run(constant.Likelihood, constant.Final(), []);
        string[] held = [.. Likelihood.Sample.BargainingNames.Remove(Data.Design.Constant)
            .Select(name => ChangeLayout.BargainingPrefix + name)];
        var note = Diagnostic.Caution(DiagnosticCode.NotIdentified, "One bargaining power is fitted to all contracts. "
            + "It cannot be told clearly from 0 or 1, where the logit's shifters are not identified, and they show no "
            + Text.Of($"clear effect (p = {constant.SamePower.PValue:G2}). ")
            + "Their coefficients and effects are held at 0.", held);

        // The search's own word on a bound would read as one on the logit's constant.
        Fit = Fit with
        {
            Diagnostics =
            [
                .. Fit.Diagnostics.Where(
                    item => item is not { Code: DiagnosticCode.OnBound, Subjects: [ConstantPower.Name] }),
                .. held.Length > 0 ? [note] : Array.Empty<Diagnostic>(),
            ],
        };
    }

    public ConstantPower Constant { get; }

    public ChangeLikelihood Likelihood { get; }

    /// <summary>Null where the designs that were turned down are not seen.</summary>
    public BinaryFit? Probit => Likelihood.Sample.Contracts.All(c => c.DesignSeen) ? Constant.Starts.Probit : null;

    public MaximumLikelihood Estimator { get; }

    public LikelihoodFit Fit { get; }

    /// <summary>Whether the data leave bargaining power open, so that it is held at a half.</summary>
    public bool IsEvenSplit => Likelihood.Sample.LinearPower && Constant.EvenSplit is not null;

    public double[] Theta => [.. Fit.Estimates.Values];

    /// <summary>Each contract's bargaining power.</summary>
    public double[] Powers()
    {
        double[] theta = Theta;
        return Array.ConvertAll(Likelihood.Sample.Contracts, c => Likelihood.Layout.Power(theta, c.Bargaining));
    }

    /// <summary>The stage, or the reason why the data do not give it.</summary>
    public static (ChangeStage? Stage, Diagnostic? WhyNot) Estimate(
        ContractSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        if (ContractDiagnostics.WhyNoBargaining(sample) is { } lacking)
            return (null, lacking);

        // Called for its refusal of collinear shifters.
        _ = new LinearRegression().Estimate(
            [.. sample.Contracts.Select(c => c.Transfer)], Contract.Stack(sample.Contracts.Select(c => c.Bargaining)),
            [.. sample.BargainingNames.Select(name => ChangeLayout.BargainingPrefix + name)]);

        // As a check on the two-stage estimator, the likelihood takes none of its restrictions.
        var model = sample.Model.TwoStage
            ? sample.Model with { TwoStage = false, FixedAdoptionErrorSd = null } : sample.Model;
        bool?[] scalings = model.AdoptionErrorScalesWithSize is { } given ? [given]
            : model.TransferErrorScalesWithSize && sample.Model.FixedAdoptionErrorSd is null ? [true, false]
            : [null];
        ContractSample[] samples =
            [.. scalings.Select(scaled => sample with { Model = model with { AdoptionErrorScalesWithSize = scaled } })];
        if (samples.Min(each => ChangeChecks.IgnoreSurplus(each, cancellation).PValue)
            is > ChangeChecks.Doubt and var p)
        {
            return (null, ContractDiagnostics.Withheld("Whether a contract is changed does not depend on the surplus "
                + Text.Of($"of the change, as far as these data show (p = {p:F2}).")));
        }

        var constant =
            samples.Select(each => new ConstantPower(each, cancellation)).MaxBy(fit => fit.Best.LogLikelihood)!;
        var stage = new ChangeStage(constant, progress, cancellation);
        var (contracts, curves) = (sample.Contracts, stage.Likelihood.Curves(stage.Theta));
        double holdUp = stage.Powers().Select((power, j) => power * curves(j).NetGain(contracts[j].Size)).Sum();
        return holdUp > contracts.Sum(c => c.Price)
            ? (null, ContractDiagnostics.Withheld(
                "The likelihood of changes runs off to a hold-up above the whole price."))
            : (stage, null);
    }

    /// <summary>The parameters, starting from their estimates.</summary>
    public Parameter[] WarmStart() => Estimator.Parameters.StartingAt(Fit.Estimates.Values);

    public double[]? Refit(ChangeLikelihood resampled, CancellationToken cancellation) =>
        StageEstimator.Refit(resampled.Sample, WarmStart(), resampled.Contributions, resampled.Scores, cancellation);
}
