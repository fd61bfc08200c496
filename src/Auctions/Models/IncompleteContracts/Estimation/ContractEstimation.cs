using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Runs the stages that the data allow, and gathers their results.</summary>
internal sealed class ContractEstimation
{
    private static readonly double[] OtherCuts = [0.001, 0.01, 0.05, 0.1, 0.25];
    private readonly ContractSample sample;
    private readonly IProgress<ProgressReport>? progress;
    private readonly CancellationToken cancellation;
    private readonly List<Diagnostic?> diagnostics;
    private readonly ChangeStage? joint;
    private readonly IChangeEstimator? changes;
    private readonly BidStage? bids;
    private readonly ContractAverages averages;
    private readonly double[] theta;
    private readonly BlockBasis[] bases;

    public ContractEstimation(ContractSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.progress, this.cancellation) = (progress, cancellation);
        diagnostics = [.. sample.Data.Report.Diagnostics];
        (joint, var whyNot) = ChangeStage.Estimate(sample, progress, cancellation);
        diagnostics.Add(whyNot);
        changes = joint is not null && sample.Model.TwoStage
            ? new TwoStageEstimator(sample, joint, cancellation) : joint;
        this.sample = sample = changes?.Likelihood.Sample ?? sample;
        progress?.Report(new("bids", 0));
        int contested = sample.Contracts.Count(c => c.Bids.Length > 0);
        bids = contested < BidStage.Fewest ? null : new(sample, cancellation);
        diagnostics.AddRange(ContractDiagnostics.OfContests(contested, sample.Contracts.Length));
        averages = new(sample, sample, changes?.Likelihood, bids is not null);
        theta = [.. changes?.Fit.Estimates.Values ?? []];
        bases = [.. bids?.Bases.Select(basis => basis with { Start = theta.Length + basis.Start }) ?? []];
    }

    public IncompleteContractsFit Fit()
    {
        double[][] margins = bids?.Margins(bids.Values) ?? [];
        LikelihoodFit[] fits = [.. new[] { changes?.Fit, bids?.Fit }.OfType<LikelihoodFit>()];
        bool converged = fits.All(fit => fit.Converged);
        var stacked = BlockBasis.Restate(bases, averages.Stack(changes?.Fit, bids, margins, cancellation));

        // An average that depends on an unreliable parameter without a standard error has none either.
        string[] lost = [.. averages.Names.Where(name => double.IsNaN(stacked[name].StandardError))];
        diagnostics.AddRange(fits.SelectMany(fit => fit.Diagnostics).Select(item =>
            item is { Severity: Severity.Unreliable, Subjects: [_, ..] }
                ? item with { Subjects = [.. item.Subjects, .. lost] }
                : item));

        // The margin keeps its analytic error, where it has one.
        bool kernel = bids?.Method == MarginMethod.Kernel;
        var all = kernel ? stacked : stacked.Subset(stacked.Names.Remove(ModelFit.WinnersMarginName));
        if (sample.Model.Bootstrap is { } bootstrap && converged)
        {
            Contract[] byId = [.. sample.Data.OrderById().Select(j => sample.Contracts[j])];
            var result = (bootstrap with { Corrected = true }).Resample(
                all, byId.Length, drawn => Replicate(Array.ConvertAll(drawn, j => byId[j]))?[..all.Count],
                progress, cancellation);
            all = result.Estimates;
            diagnostics.AddRange(result.Diagnostics);
        }
        else
        {
            all = sample.Model.NeedsBootstrap
                ? Estimates.WithoutErrors([.. all.Names], [.. all.Values])
                : ContractIntervals.Improve(all, converged ? joint : null, progress, cancellation);
        }

        all = sample.LinearPower ? joint!.Constant.Restate(all) : all;
        string[] effects = [.. averages.Names.Remove(ModelFit.WinnersMarginName).Skip(averages.Headlines.Length)];
        var estimates = all.Subset([.. averages.Headlines, .. all.Names.Except(averages.Names)]);
        var curves = changes?.Likelihood.Curves(theta);
        ImmutableArray<ContractHoldUp> contracts = curves is null ? [] : [.. sample.Contracts.Select((c, j) => Describe(c, j, curves(j)))];
        double[]? holdUps = curves is null ? null : [.. contracts.Select(contract => contract.HoldUp)];
        double[]? prices = curves is null || !sample.FitsPrices ? null
            : [.. sample.Contracts.Select((c, j) => changes!.Likelihood.MeanPrice(c, theta, curves(j)))];
        ImmutableArray<FitStatistic> statistics = curves is null ? [] : Statistics(contracts, prices);
        var checks = joint is null ? null : new ChangeChecks(joint, cancellation);
        ImmutableArray<TailCutEffect> cuts = bids is null ? [] : [.. OtherCuts.Select(AtCut)];
        if (changes is not null)
        {
            string[] stage = [.. ContractDiagnostics.OnBargaining, .. effects, .. changes.Fit.Estimates.Names];
            diagnostics.AddRange(checks!.Diagnostics(stage));
            diagnostics.AddRange(ContractDiagnostics.OfBargaining(sample, joint!, estimates, stage));
        }

        if (bids is not null)
            diagnostics.AddRange(ContractDiagnostics.OfBids(bids, estimates, cuts, sample.Model.TailCut));
        var reduced = new ReducedForms(sample, diagnostics);
        return new()
        {
            Converged = converged,
            StopReason = fits.FirstOrDefault(fit => !fit.Converged)?.StopReason
                ?? (fits.Length > 0 ? "every likelihood is at its maximum" : "only regressions were run"),
            AuctionCount = sample.Contracts.Length,
            BidCount = sample.Data.BidCount,
            Estimates = estimates,
            Fit = statistics,
            LogLikelihood = fits.Length > 0 && changes is not TwoStageEstimator
                ? fits.Sum(fit => fit.LogLikelihood)
                : null,
            Model = sample.Model with
            {
                Bootstrap = sample.Model.Bootstrap?.Whole(),
                Margins = bids?.Method ?? sample.Model.Margins,
            },
            Probit = joint?.Probit,
            TransferRegression = reduced.Transfers(),
            PriceRegression = reduced.Prices(),
            IncompletenessLogit = reduced.Incompleteness(cancellation),
            BidRegression = bids?.Regression,
            BargainingEffects = effects.Length > 0 ? all.Subset(effects) : null,
            Tests = checks is null
                ? []
                : [.. ContractDiagnostics.Tests(sample, estimates, joint!), .. checks.Tests, joint!.Constant.NoPower],
            Contracts = contracts,
            MedianChangeShifters = sample.MedianChange,
            Bids = bids is null ? [] : [.. sample.Contracts.SelectMany((c, j) => c.Bids.Select((_, i) => Recover(j, i, margins[j], holdUps?[j])))],
            Markups = bids is null ? [] : MarkupSummary.Of(sample, margins, holdUps),
            TailCutSensitivity = cuts,
            WinnersMargin = bids is null
                ? new("", double.NaN, double.NaN)
                : kernel ? all[ModelFit.WinnersMarginName] : Headline.Margin(stacked[ModelFit.WinnersMarginName]),
            FitByBidders = ReducedForms.ByBidders(sample.Contracts, prices ?? reduced.MeanPrices()),
            Diagnostics = [.. diagnostics.OfType<Diagnostic>().DistinctBy(item => item.Message)],
        };
    }

    // Both stages on a bootstrap sample, from their estimates on the data; null if one does not converge.
    private double[]? Replicate(Contract[] drawn)
    {
        var resampled = sample with { Contracts = drawn };
        var change = changes is null ? null : new ChangeLikelihood(resampled);
        if ((change is null ? [] : changes!.Refit(change, cancellation)) is not { } first
            || (bids is null ? ([], []) : bids.Refit(resampled, cancellation)) is not var (second, margins))
        {
            return null;
        }

        double[] means = new ContractAverages(resampled, sample, change, bids is not null).Values(first, margins);
        return BlockBasis.Restate(bases, [.. first, .. second, .. means]);
    }

    private TailCutEffect AtCut(double cut)
    {
        double[] values = averages.Values(theta, bids!.MarginsAt(cut));
        double? Value(string name) => averages.Names.IndexOf(name) is >= 0 and var k ? values[k] : null;
        return new(
            cut, Value(ContractAverages.Markup), Value(ContractAverages.WinnerMarkup), Value(ContractAverages.NaiveMarkup)!.Value,
                Value(ContractAverages.NaiveWinnerMarkup)!.Value);
    }

    private ContractHoldUp Describe(Contract c, int j, SizeCurves curves)
    {
        var at = changes!.Likelihood.Layout;
        var change = at.Change(theta, c.Change);
        var moments = new ChangeMoments(change, c.Size);
        double power = at.Power(theta, c.Bargaining);

        // E[a + γ s + ε; changed], where s is the net gain less η.
        double transfer = moments.Cost + power * moments.NetGain
            + (theta[at.Correlation] * theta[at.TransferSd] * c.ErrorScale - power * change.AdoptionSdAt(c.Size))
                * moments.MeanDensity;
        return new(sample.Data.Auctions[j].Id, c.Size, c.Price, c.Bidders, power, 1 - moments.Unchanged, power * curves.NetGain(c.Size), transfer);
    }

    private RecoveredContractBid Recover(int j, int i, double[] margins, double? holdUp)
    {
        var auction = sample.Data.Auctions[j];
        double bid = auction.Bids[i].Bid, margin = bid * margins.Skip(i * BidLikelihood.Nodes).Take(BidLikelihood.Nodes).Average();
        return new(auction.Id, auction.Bids[i].Firm, bid, margin, bid - margin + holdUp);
    }

    private ImmutableArray<FitStatistic> Statistics(ImmutableArray<ContractHoldUp> contracts, double[]? prices) =>
    [
        new("shareUnchanged", sample.Contracts.Average(c => c.Changed ? 0.0 : 1),
            1 - contracts.Average(c => c.ChangeProbability)),
        new(ContractAverages.Transfer, sample.Contracts.Average(c => c.Transfer), contracts.Average(c => c.ExpectedTransfer)),
        .. prices is null
            ? []
            : new FitStatistic[] { new("meanWinningBid", contracts.Average(c => c.Price), prices.Average()) },
    ];
}
