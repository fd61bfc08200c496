using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>The estimates of a <see cref="WinningBidModel"/>.</summary>
/// <param name="MeanCost">
/// μ, the mean of C: the mean cost where every covariate is 0; NaN if that is far outside the data.
/// </param>
/// <param name="Shape">α, the Weibull shape of C.</param>
/// <param name="HeterogeneitySd">σ, the standard deviation of U itself, not of its log.</param>
/// <param name="CostCoefficients">β, in the order of the formula.</param>
/// <param name="MedianMarkup">The median of (bid - cost) / bid over all bids, seen or not.</param>
/// <param name="MedianWinningMarkup">The same over winning bids.</param>
public sealed record WinningBidParameters(
    Estimate MeanCost, Estimate Shape, Estimate HeterogeneitySd, ImmutableArray<Estimate> CostCoefficients, Estimate MedianMarkup,
    Estimate MedianWinningMarkup);

/// <summary>The result of a <see cref="WinningBidModel"/>.</summary>
public sealed record WinningBidFit : ModelFit
{
    [JsonConstructor]
    internal WinningBidFit()
    {
    }

    /// <summary>The options used.</summary>
    public required WinningBidModel Model { get; init; }

    /// <summary>Each winning bid, with the winner's expected cost given that bid. U is unseen, so the cost itself is not revealed.</summary>
    public required ImmutableArray<RecoveredBid> Bids { get; init; }

    /// <summary>The numbers of bidders that occur in the data.</summary>
    public required ImmutableArray<int> BidderCounts { get; init; }

    /// <summary>The density of homogenised winning bids, in the data and in the model.</summary>
    [JsonInclude]
    internal Plot DensityPlot { get; init; } = null!;

    /// <summary>The estimates by name.</summary>
    [JsonIgnore]
    public WinningBidParameters Parameters => new(
        Estimates[WinningBidModel.MeanCost], Estimates[WinningBidModel.Shape], Estimates[WinningBidModel.HeterogeneitySd],
        Estimates.WithPrefix(Shifters.Prefix), Estimates[WinningBidModel.MedianMarkup],
            Estimates[WinningBidModel.MedianWinningMarkup]);

    /// <inheritdoc />
    protected override string Title => "Costs from winning bids";

    /// <summary>The distribution of C, for a <c>FirstPriceAuction</c> under other rules. Scale it by exp(x'β) for a project.</summary>
    /// <exception cref="InvalidOperationException">Covariates of 0 are far outside the data.</exception>
    public Distribution Costs() => double.IsNaN(Parameters.MeanCost.Value)
        ? throw new InvalidOperationException(
            "Costs at covariates of 0 are not known. Centre the covariates, as in year - 2020.")
        : Weibull(Parameters.MeanCost.Value, Parameters.Shape.Value);

    /// <summary>The expected winning bid with this many bidders, as a multiple of the project's mean cost.</summary>
    public Estimate ExpectedWinningBid(int bidders)
    {
        Require.AtLeast(bidders, 2);
        return Parameters.Shape.Transform("expectedWinningBid", shape => WeibullBids.MeanWinning(bidders, 1 / shape));
    }

    /// <summary>
    /// The engine for the project at the covariates' means and U = 1, with delta-method intervals. In other projects the
    /// reserve and the cost of no award are taken to scale with U, as costs do.
    /// </summary>
    /// <param name="bidders">The number of bidders; by default those of the data, as often as they occur.</param>
    /// <param name="noAwardCost">What a failed auction costs the buyer; by default the 95% quantile of costs.</param>
    public Counterfactuals<CostRecoveryProject> Counterfactuals(int? bidders = null, double? noAwardCost = null)
    {
        // A fit saved in format 1 knows which numbers of bidders occur, but not how often.
        bool old = FitByBidders.IsEmpty;
        ImmutableArray<Lineup> lineups = bidders is { } given ? [new([Require.AtLeast(given, 2, nameof(bidders))], 1)]
            : old ? [.. BidderCounts.Select(n => new Lineup([n], 1))]
            : [.. FitByBidders.Select(row => new Lineup([row.Bidders], row.Auctions))];
        var used = Estimates.Subset(old ? WinningBidModel.MeanCost : WinningBidModel.AverageMeanCost, WinningBidModel.Shape);
        double stated =
            Require.Finite(noAwardCost ?? Weibull(used[0].Value, used[1].Value).Quantile(0.95), nameof(noAwardCost));
        string project = !old ? "average project"
            : "project whose covariates are 0" + (bidders is null ? ", with each number of bidders as likely" : "");
        CostRecoveryProject At(double[] x) =>
            new(RevenueEquivalence.Weibull(x[0], x[1]).Solve, lineups) { NoAwardCost = stated };
        return new(this, Uncertainty.Delta(used), [new(At)])
        {
            Scope = $"For the {project}, at a common factor of 1: a reserve is taken to move with it. "
                + "Bidders are assumed to keep coming.",
            Shown = [CostRecoveryProject.ReserveMeasure],
        };
    }

    /// <summary>Compares policies for the average project, with the data's numbers of bidders.</summary>
    /// <example><c>fit.Compare(("Six bidders", p => p.WithBidders(6)))</c></example>
    public PolicyTable Compare(
        params IEnumerable<(string Name, Func<CostRecoveryProject, CostRecoveryProject> Change)> policies) =>
        Counterfactuals().Compare(policies);

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details()
    {
        double a = 1 / Parameters.Shape.Value, scale = 1 / SpecialFunctions.Gamma(1 + a);
        yield return new ReportTable(
            "Competition",
            ["Bidders", "Winning bid", "Std. error", "Winner's cost", "Winner's margin"],
            BidderCounts.Take(12).Select(n => (Bidders: n, Bid: ExpectedWinningBid(n), Cost: Math.Pow(n, -a)))
                .Select(row =>
                    new Cell[] { row.Bidders, row.Bid.Value, row.Bid.StandardError, row.Cost, Cell.Percent(1 - row.Cost / row.Bid.Value) }),
            "Expected values, as multiples of the project's mean cost.");
        yield return DensityPlot;

        var costs = Distribution.Weibull(1 / a, scale);
        double from = costs.Quantile(0.005), to = costs.Quantile(0.99);
        yield return new Plot("Private costs", "Cost / mean cost", "Density", PlotSeries.Of("Costs", costs.Density, from, to));
        yield return new Plot("Bid functions", "Cost / mean cost", "Bid / mean cost",
            new[] { BidderCounts[0], BidderCounts[BidderCounts.Length / 2], BidderCounts[^1] }.Distinct().Select(n => PlotSeries.Of(
                $"{n} bidders", cost =>
                    WeibullBids.Lowest(n, a) * Math.Exp(WeibullBids.Rise((n - 1) * Math.Pow(cost / scale, 1 / a), a)), from, to)));
    }

    private static Distribution Weibull(double mean, double shape) =>
        Distribution.Weibull(shape, mean / SpecialFunctions.Gamma(1 + 1 / shape));
}
