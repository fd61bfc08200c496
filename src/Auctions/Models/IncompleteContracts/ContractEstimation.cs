using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Runs the stages that the data allow, and gathers their results.</summary>
internal sealed class ContractEstimation
{
    private static readonly double[] OtherCuts = [0.001, 0.01, 0.05, 0.1, 0.25];
    private readonly ContractSample sample;
    private readonly IProgress<ProgressReport>? progress;
    private readonly CancellationToken cancellation;
    private readonly List<string> warnings;
    private readonly ChangeStage? changes;
    private readonly BidStage? bids;
    private readonly ContractAverages averages;
    private readonly double[] theta;

    public ContractEstimation(ContractSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.sample, this.progress, this.cancellation) = (sample, progress, cancellation);
        warnings = [.. sample.Data.Report.Warnings];
        if (ContractDiagnostics.WhyNoBargaining(sample) is { } noBargaining)
            warnings.Add(noBargaining);
        else
            changes = new(sample, progress, cancellation);
        progress?.Report(new("bids", 0));
        int contested = sample.Contracts.Count(c => c.Bids.Length > 0);
        if (contested < BidStage.Fewest)
            warnings.Add($"Markups are not estimated: they need two usable bids in at least {BidStage.Fewest} auctions, and {contested} have them.");
        else
            bids = new(sample, cancellation);
        if (bids is not null && contested < sample.Contracts.Length)
        {
            warnings.Add($"{Text.Count(sample.Contracts.Length - contested, "auction")} without two bids to compare: "
                + "no markups there, but used in the other stages.");
        }

        averages = new(sample, sample, changes?.Likelihood, bids is not null);
        theta = [.. changes?.Fit.Estimates.Values ?? []];
    }

    public IncompleteContractsFit Fit()
    {
        double[][] margins = bids?.Likelihood.Margins([.. bids.Fit.Estimates.Values]) ?? [];
        LikelihoodFit[] fits = [.. new[] { changes?.Fit, bids?.Fit }.OfType<LikelihoodFit>()];
        bool converged = fits.All(fit => fit.Converged);
        warnings.AddRange(fits.SelectMany(fit => fit.Warnings));
        var all = averages.Stack(changes, bids, margins, cancellation);
        if (sample.Model.Bootstrap is { } bootstrap && converged)
        {
            var result = bootstrap.Resample(all, sample.Contracts.Length, Replicate, progress, cancellation);
            all = result.Estimates;
            warnings.AddRange(result.Warnings);
        }
        else
        {
            all = ContractIntervals.Improve(all, converged ? changes : null, progress, cancellation);
        }

        string[] effects = [.. averages.Names.Skip(averages.Headlines.Length)];
        var estimates = all.Subset([.. averages.Headlines, .. all.Names.Except(averages.Names)]);
        var curves = changes?.Likelihood.Curves(theta);
        ImmutableArray<ContractHoldUp> contracts = curves is null ? [] : [.. sample.Contracts.Select((c, j) => Describe(c, j, curves(j)))];
        double[]? holdUps = curves is null ? null : [.. contracts.Select(contract => contract.HoldUp)];
        ImmutableArray<FitStatistic> statistics = curves is null ? [] : Statistics(contracts, curves);
        ImmutableArray<ChiSquaredTest> tests = changes is null ? [] : [.. ContractDiagnostics.Tests(sample, estimates),
            .. sample.Model.UseProcurerCondition && converged ? [changes.ConditionTest(cancellation)] : Array.Empty<ChiSquaredTest>()];
        if (changes is not null)
        {
            warnings.AddRange(ContractDiagnostics.OfBargaining(sample, estimates, statistics, tests));
            warnings.AddRange(ContractDiagnostics.OfErrors(sample, changes));
        }

        ImmutableArray<TailCutEffect> cuts = bids is null ? [] : [.. OtherCuts.Select(AtCut)];
        if (bids is not null)
            warnings.AddRange(ContractDiagnostics.OfBids(estimates, cuts));
        return new()
        {
            Converged = converged,
            StopReason = fits.FirstOrDefault(fit => !fit.Converged)?.StopReason
                ?? (fits.Length > 0 ? "every likelihood is at its maximum" : "only regressions were run"),
            AuctionCount = sample.Contracts.Length,
            BidCount = sample.Data.BidCount,
            Estimates = estimates,
            Fit = statistics,
            LogLikelihood = fits.Length > 0 ? fits.Sum(fit => fit.LogLikelihood) : null,
            Model = sample.Model with { Bootstrap = sample.Model.Bootstrap is { } used ? used with { Range = Range.All } : null },
            Probit = changes?.Probit,
            TransferRegression = ReducedForms.Transfers(sample, warnings),
            PriceRegression = ReducedForms.Prices(sample, warnings),
            IncompletenessLogit = ReducedForms.Incompleteness(sample, warnings, cancellation),
            BidRegression = bids?.Regression,
            BargainingEffects = effects.Length > 0 ? all.Subset(effects) : null,
            Tests = tests,
            Contracts = contracts,
            MedianChangeShifters = sample.MedianChange,
            Bids = bids is null ? [] : [.. sample.Contracts.SelectMany((c, j) => c.Bids.Select((_, i) => Recover(j, i, margins[j], holdUps?[j])))],
            Markups = bids is null ? [] : MarkupSummary.Of(sample, margins, holdUps),
            TailCutSensitivity = cuts,
            Warnings = [.. warnings.Distinct()],
        };
    }

    private double[]? Replicate(int[] drawn)
    {
        var resampled = sample.Select(drawn);
        var (change, bid) = (changes is null ? null : new ChangeLikelihood(resampled), bids is null ? null : new BidLikelihood(resampled));
        if ((change is null ? [] : changes!.Refit(change, cancellation)) is not { } first
            || (bid is null ? [] : bids!.Refit(bid, cancellation)) is not { } second)
        {
            return null;
        }

        return [.. first, .. second, .. new ContractAverages(resampled, sample, change, bid is not null).Values(first, bid?.Margins(second) ?? [])];
    }

    private TailCutEffect AtCut(double cut)
    {
        double[] values = averages.Values(theta, bids!.Likelihood.Margins([.. bids.Fit.Estimates.Values], cut));
        double? Value(string name) => averages.Names.IndexOf(name) is >= 0 and var k ? values[k] : null;
        return new(
            cut, Value(ContractAverages.Markup), Value(ContractAverages.WinnerMarkup), Value(ContractAverages.NaiveMarkup)!.Value,
                Value(ContractAverages.NaiveWinnerMarkup)!.Value);
    }

    private ContractHoldUp Describe(Contract c, int j, SizeCurves curves)
    {
        var at = changes!.Likelihood.Layout;
        var moments = new ChangeMoments(at.Change(theta, c.Change), c.Size);
        double power = at.Power(theta, c.Bargaining);

        // E[a + γ s + ε; changed], where s is the net gain less η.
        double transfer = moments.Cost + power * moments.NetGain
            + (theta[at.Correlation] * theta[at.TransferSd] * c.ErrorScale - power * theta[at.AdoptionSd]) * moments.MeanDensity;
        return new(sample.Data.Auctions[j].Id, c.Size, c.Price, c.Bidders, power, 1 - moments.Unchanged, power * curves.NetGain(c.Size), transfer);
    }

    private RecoveredContractBid Recover(int j, int i, double[] margins, double? holdUp)
    {
        var auction = sample.Data.Auctions[j];
        double bid = auction.Bids[i].Bid, margin = bid * margins.Skip(i * BidLikelihood.Nodes).Take(BidLikelihood.Nodes).Average();
        return new(auction.Id, auction.Bids[i].Firm, bid, margin, bid - margin + holdUp);
    }

    private ImmutableArray<FitStatistic> Statistics(ImmutableArray<ContractHoldUp> contracts, Func<int, SizeCurves> curves)
    {
        var (data, at) = (sample.Contracts, changes!.Likelihood.Layout);
        ImmutableArray<FitStatistic> statistics =
        [
            new(ContractDiagnostics.Unchanged, data.Average(c => c.Changed ? 0.0 : 1), 1 - contracts.Average(c => c.ChangeProbability)),
            new(ContractAverages.Transfer, data.Average(c => c.Transfer), contracts.Average(c => c.ExpectedTransfer)),
        ];
        return at.Price < 0 ? statistics : statistics.Add(new("meanWinningBid", data.Average(c => c.Price), data.Select((c, j) =>
            Contract.Dot(c.Level, theta, at.Price) + changes.Likelihood.PriceRise(
                c, at.Change(theta, c.Change), contracts[j].BargainingPower, curves(j))).Average()));
    }
}
