using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The likelihood of changes with one bargaining power for all, searched on [0, 1] itself. A logit flattens towards
/// both ends, where a search stalls and the shifters lose their meaning. This fit starts the logit's, stands in for it
/// near the ends, and gives the tests of no power and of the same power.
/// </summary>
internal sealed class ConstantPower
{
    /// <summary>The parameter that holds the power.</summary>
    public const string Name = ChangeLayout.BargainingPrefix + Design.Constant;

    // A start that has not arrived after this many steps is running off.
    private const int ScoutSteps = 80;

    // Within this many standard errors of 0 or 1, too little is left for shifters to move.
    private const double Clear = 4;

    // A fit whose standard error is above this is tried at these powers, to see whether the data tell them apart.
    private const double Vague = 0.15;
    private static readonly double[] Probes = [0.5, 0.1, 0.9];

    // The power that stands for 0 in a logit.
    private const double Least = 1e-6;

    private readonly CancellationToken cancellation;
    private readonly int power;
    private readonly Lazy<LikelihoodFit> shifted;
    private readonly LikelihoodFit none;

    public ConstantPower(ContractSample sample, CancellationToken cancellation)
    {
        (this.cancellation, Logit) = (cancellation, new(sample));
        var linear = sample with { LinearPower = true };
        Likelihood = new(sample.BargainingNames.Contains(Design.Constant) ? linear : linear with
        {
            BargainingNames = [Design.Constant, .. sample.BargainingNames],
            Contracts = Array.ConvertAll(sample.Contracts, c => c with { Bargaining = [1, .. c.Bargaining] }),
        });
        var at = Likelihood.Layout;
        power = at.Bargaining.Start + Likelihood.Sample.BargainingNames.IndexOf(Design.Constant);
        Starts = new(Likelihood, cancellation);
        int steps = sample.Model.MaxIterations ?? ScoutSteps;
        var scout = sample with { Model = sample.Model with { MaxIterations = steps } };
        List<LikelihoodFit> ends = [.. Starts.All().Where((start, k) => k == 0 || double.IsFinite(Sum(start)))
            .Select(start => Search(Parameters(start), scout))];
        Best = ends.MaxBy(end => end.LogLikelihood)!;

        none = Holding(0);
        if (none.LogLikelihood > Best.LogLikelihood + StageEstimator.SameMaximum)
            Best = Search(Parameters([.. none.Estimates.Values]), sample);
        double next = ends.Where(end => end.Converged).Select(end => Best.LogLikelihood - end.LogLikelihood)
            .Where(gap => gap > StageEstimator.SameMaximum).DefaultIfEmpty(double.NaN).Min();
        OtherMaximum = double.IsNaN(next) ? null : Diagnostic.Caution(DiagnosticCode.SeveralOptima,
            "With one bargaining power for all, the starts led to different optima. The best is used; "
            + Text.Of($"the log-likelihood of the next is worse by {next:G3}."));
        if (!(Best.Converged && Best.Estimates[power].StandardError < Vague)
            && Array.ConvertAll(Probes, Holding) is var probes
            && probes.All(probe => Ratio("", Best, probe, 1).PValue > 0.05))
        {
            EvenSplit = probes[0];
        }

        shifted = new(() => Shifters == 0
            ? Best
            : Search(FreeShifters(ChangeStarts.Parameters(Likelihood, [.. Best.Estimates.Values])), scout));
    }

    /// <summary>The likelihood in which power is linear in its shifters, which always have a constant.</summary>
    public ChangeLikelihood Likelihood { get; }

    /// <summary>The paper's likelihood, on the same sample.</summary>
    public ChangeLikelihood Logit { get; }

    public ChangeStarts Starts { get; }

    /// <summary>The highest point that the starts reached, with the shifters at 0.</summary>
    public LikelihoodFit Best { get; }

    /// <summary>
    /// Where the data reject no power from 0.1 to 0.9, the fit at 0.5; otherwise null. Such data still give γ σ_η, and
    /// so the hold-up, while the maximum is apt to lie at a vanishing share of a boundless surplus.
    /// </summary>
    public LikelihoodFit? EvenSplit { get; }

    public Diagnostic? OtherMaximum { get; }

    /// <summary>Whether the power cannot be told clearly from 0 or from 1.</summary>
    public bool IsNearAnEnd => Best.Estimates[power] is var found
        && !(Math.Min(found.Value, 1 - found.Value) > Clear * found.StandardError);

    /// <summary>
    /// The likelihood ratio against a power that is linear in the shifters, whose coefficients, unlike the logit's,
    /// stay identified at no power. That fit has no bounds, so a power on one counts as a further restriction.
    /// </summary>
    public ChiSquaredTest SamePower => Ratio("Bargaining power is the same in every contract", shifted.Value, Best,
        Shifters + (Shifters > 0 && Best.Estimates[power].Value is 0 or 1 ? 1 : 0));

    public bool ShiftersMatter => SamePower.PValue < ChangeChecks.Level;

    /// <summary>The likelihood ratio. It is conservative, as no power lies on a bound.</summary>
    public ChiSquaredTest NoPower => Ratio("Contractors have no bargaining power",
        ShiftersMatter ? shifted.Value : Best, none, ShiftersMatter ? Shifters + 1 : 1);

    private int Shifters => Likelihood.Layout.Bargaining.Length - 1;

    /// <summary>
    /// The estimates with the power restated as the logit's constant, which its name means. An even split that the data
    /// did not choose gets the whole range as its interval.
    /// </summary>
    public Estimates Restate(Estimates estimates)
    {
        foreach (string name in EvenSplit is null ? [] : new[] { Name, ContractAverages.Power })
        {
            estimates = estimates.With(
                new Estimate(name, Probes[0], double.NaN).Within(0, 1).WithInterval(0, 1, IntervalKind.Profile));
        }

        static double Inside(double power) => Math.Clamp(power, Least, 1 - Least);
        static double LogOdds(double power) => double.IsNaN(power) ? power : SpecialFunctions.Logit(Inside(power));
        var (k, found) = (estimates.IndexOf(Name), estimates[Name]);
        double slope = 1 / (Inside(found.Value) * (1 - Inside(found.Value)));
        var restated = new Estimate(Name, LogOdds(found.Value), slope * found.StandardError)
            .WithInterval(LogOdds(found.Lower), LogOdds(found.Upper), IntervalKind.Transformed);
        return new(estimates.Items.SetItem(k, restated), [.. estimates.Covariance.Select((row, i) =>
            row.Select((entry, j) => entry * (i == k ? slope : 1) * (j == k ? slope : 1)).ToImmutableArray())]);
    }

    /// <summary>The parameters of the fit to report, starting from its estimates.</summary>
    public Parameter[] Final() => Parameters([.. (EvenSplit ?? Best).Estimates.Values], held: EvenSplit is not null);

    /// <summary>
    /// Starts for the logit: from the power that is linear in the shifters, and from the constant one.
    /// </summary>
    public double[][] LogitStarts() => [.. new[] { shifted.Value, Best }.Distinct().Select(fit =>
    {
        double[] theta = [.. Logit.Layout.Parameters.Select(p => fit.Estimates[p.Name].Value)];
        double[] linear = [.. fit.Estimates.Values];
        ChangeStarts.SetPower(
            Logit, theta, j => Likelihood.Layout.Power(linear, Likelihood.Sample.Contracts[j].Bargaining));
        return theta;
    })];

    private static ChiSquaredTest Ratio(string name, LikelihoodFit free, LikelihoodFit held, int restrictions) =>
        new(name, Math.Max(2 * (free.LogLikelihood - held.LogLikelihood), 0), restrictions);

    // The power is bounded, and the shifters are held at 0.
    private Parameter[] Parameters(double[] start, bool held = false)
    {
        var (all, block) = (ChangeStarts.Parameters(Likelihood, start), Likelihood.Layout.Bargaining);
        for (int k = block.Start; k < block.Start + block.Length; k++)
        {
            all[k] = k == power
                ? all[k] with { Start = Math.Clamp(start[k], 0, 1), Lower = 0, Upper = 1, Fixed = held }
                : all[k] with { Start = 0, Fixed = true };
        }

        return all;
    }

    // A constant that was added to a formula without one may repeat its columns.
    private Parameter[] FreeShifters(Parameter[] all)
    {
        int first = Likelihood.Layout.Bargaining.Start;
        foreach (var (k, _) in RegressionInput.Basis(Likelihood.Sample.Contracts.Select(c => c.Bargaining)).Dependent)
            all[first + k] = all[first + k] with { Fixed = true };
        return all;
    }

    // The search starts from the best point, or keeps either side's share of σ_η, whichever is the highest.
    private LikelihoodFit Holding(double value)
    {
        double[] warm = [.. Best.Estimates.Values];
        var (found, sd) = (warm[power], warm[Likelihood.Layout.AdoptionSd]);
        warm[power] = value;
        double[] sds = Likelihood.Sample.Model.FixedAdoptionErrorSd is null
            ? [sd * found / value, sd * (1 - found) / (1 - value)]
            : [sd];
        var starts = sds.Where(each => each is > 0 and < double.PositiveInfinity)
            .Select(each => Starts.At(each, value, 0));
        return Search(Parameters(starts.Append(warm).MaxBy(Sum)!, held: true), Likelihood.Sample);
    }

    private double Sum(double[] theta) => Likelihood.Contributions(theta).Sum();

    private LikelihoodFit Search(Parameter[] parameters, ContractSample limits) =>
        StageEstimator.Search(limits, parameters, Likelihood.Contributions, Likelihood.Scores, cancellation);
}
