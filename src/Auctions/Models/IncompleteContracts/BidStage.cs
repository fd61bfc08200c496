using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The second step of section 5.2: the paper's regression of bids, and the distribution of bids within an auction.</summary>
internal sealed class BidStage
{
    /// <summary>With fewer contested auctions than this, no markups are estimated.</summary>
    public const int Fewest = 20;

    private const string HazardPrefix = "bidHazard: ", EdgePrefix = "bidEdge: ";
    private const double LeastHazard = 0.01, GreatestHazard = 1000;
    private readonly MaximumLikelihood estimator;

    public BidStage(ContractSample sample, CancellationToken cancellation)
    {
        if (!(sample.BidUnit > 0))
            throw new BidDataException("The bids within every auction are equal, so they say nothing of markups. Is the column of bids the right one?");
        Likelihood = new(sample);
        var bids = Likelihood.Contested.SelectMany(j => sample.Contracts[j].Bids.Select(bid => (Auction: j, Bid: bid))).ToArray();
        int[] auctions = [.. bids.Select(row => row.Auction)];
        if (!sample.BidNames.IsEmpty)
        {
            Regression = new LinearRegression { FixedEffects = [auctions], Clusters = auctions, OmitCollinear = true }.Estimate(
                [.. bids.Select(row => row.Bid.Bid / sample.Contracts[row.Auction].Size)],
                Matrix<double>.Build.Dense(bids.Length, sample.BidNames.Length, (i, k) => bids[i].Bid.Shifters[k]), sample.BidNames);
        }

        double[] scales = [.. sample.SpreadNames.Select((_, k) => Contract.ScaleOf(sample.Contracts.Select(c => c.Spread), k))];
        estimator = new()
        {
            Parameters =
            [
                .. sample.BidNames.Select((name, k) => new Parameter("bid: " + name, 0)
                {
                    Scale = Contract.ScaleOf(bids.Select(row => row.Bid.Shifters), k),
                    Fixed = Regression!.Estimates[k].Interval == IntervalKind.Fixed,
                }),
                .. sample.SpreadNames.Select((name, k) => new Parameter("bidSpread: " + name, 0) { Scale = scales[k] }),
                .. sample.SpreadNames.Select((name, k) =>
                    new Parameter(EdgePrefix + name, 0) { Scale = scales[k], Lower = -scales[k], Upper = scales[k] }),
                .. Enumerable.Range(0, BidHazard.Terms)
                    .Select(k => new Parameter(Text.Of($"{HazardPrefix}{k}"), 2 + k * k) { Lower = LeastHazard, Upper = GreatestHazard }),
            ],
            Contributions = Likelihood.Contributions,
            Scores = Likelihood.Scores,
            Clusters = Likelihood.Contested,
            Search = new() { Tolerance = 1e-7 },
        };
        Fit = CautiousErrors.Estimate(estimator, null, cancellation);

        // The hazard's coefficients are bounded only to keep it positive, so one that ends on a bound is held there without a warning.
        // Where bids begin with a hazard near 0, nothing is left for the edge's shifters to scale.
        bool OnBound(Estimate e) =>
            (e.Name.StartsWith(HazardPrefix, StringComparison.Ordinal) && e.Value is <= 1.01 * LeastHazard or >= GreatestHazard)
            || (e.Name.StartsWith(EdgePrefix, StringComparison.Ordinal)
                && (Math.Abs(e.Value) >= e.Maximum || Fit.Estimates[HazardPrefix + "0"].Value <= 1.01 * LeastHazard));
        if (Fit.Converged && Fit.Estimates.Items.Any(OnBound))
        {
            Parameter[] held = [.. estimator.Parameters.Zip(Fit.Estimates.Items, (p, e) =>
                p with { Start = e.Value, Fixed = p.Fixed || OnBound(e) })];
            Fit = CautiousErrors.Estimate(estimator with { Parameters = held }, null, cancellation);
        }
    }

    public BidLikelihood Likelihood { get; }

    /// <summary>Equation 23 as printed; null without shifters.</summary>
    public LinearFit? Regression { get; }

    public LikelihoodFit Fit { get; }

    /// <summary>The estimates on a bootstrap sample, from those on the data; null if they do not converge.</summary>
    public double[]? Refit(BidLikelihood likelihood, CancellationToken cancellation)
    {
        var fit = new MaximumLikelihood
        {
            Parameters = [.. estimator.Parameters.Zip(Fit.Estimates.Items, (p, estimate) => p with { Start = estimate.Value })],
            Contributions = likelihood.Contributions,
            Scores = likelihood.Scores,
            Errors = StandardErrors.OuterProduct,
            Search = new() { Tolerance = 1e-4 },
        }.Estimate(null, cancellation);
        return fit.Converged ? [.. fit.Estimates.Values] : null;
    }
}
