using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The second step of section 5.2: the paper's regression of bids, and the distribution of bids within an auction.</summary>
internal sealed class BidStage
{
    /// <summary>With fewer contested auctions than this, no markups are estimated.</summary>
    public const int Fewest = 20;

    private const double LeastHazard = 0.01, GreatestHazard = 1000;

    // Exponential bids have this hazard in the sample's unit, which is five of their standard deviations.
    private const double FlatHazard = 5;
    private readonly ParameterMap map = new();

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
        map.Add("bid: ", sample.BidNames, (p, k) => p with
        {
            Scale = Contract.ScaleOf(bids.Select(row => row.Bid.Shifters), k),
            Fixed = Regression!.Estimates[k].Interval == IntervalKind.Fixed,
        });
        var spread = map.Add("bidSpread: ", sample.SpreadNames, (p, k) => p with { Scale = scales[k] });
        var edge = map.Add("bidEdge: ", sample.SpreadNames,
            (p, k) => p with { Scale = scales[k], Lower = -scales[k], Upper = scales[k] });
        Bases = [new(spread.Start, sample.SpreadMap), new(edge.Start, sample.SpreadMap)];
        var hazard = map.Add("bidHazard: ", Enumerable.Range(0, BidHazard.Terms).Select(k => Text.Of($"{k}")),
            (p, k) => p with { Start = 2 + k * k, Lower = LeastHazard, Upper = GreatestHazard });
        var estimator = StageEstimator.Of(sample, map.Parameters, Likelihood.Contributions, Likelihood.Scores)
            with
        { Clusters = Likelihood.Contested };

        // The first start is a hazard that rises, and the other a flat one: bids that begin at their densest.
        double[] flat = [.. map.Parameters.Select((_, k) => k < hazard.Start ? 0 : FlatHazard)];
        Fit = StageEstimator.Estimate(sample, estimator, [flat], null, cancellation);
        Diagnostic[] optima = [.. Fit.Diagnostics.Where(item => item.Code == DiagnosticCode.SeveralOptima)];

        // The hazard's coefficients are bounded only to keep it positive, so one that ends on a bound is held there without a warning.
        // Where bids begin with a hazard near 0, nothing is left for the edge's shifters to scale.
        bool Vanishes(int k) => Fit.Estimates[k].Value <= 1.01 * LeastHazard;
        bool[] held = [.. Fit.Estimates.Items.Select((e, k) => k >= hazard.Start
            ? Vanishes(k) || e.Value >= GreatestHazard
            : k >= edge.Start && (Math.Abs(e.Value) >= e.Maximum || Vanishes(hazard.Start)))];
        if (Fit.Converged && held.Contains(true))
        {
            var parameters = WarmStart().Select((p, k) => p with { Fixed = p.Fixed || held[k] });
            Fit = StageEstimator.Estimate(estimator with { Parameters = [.. parameters] }, null, cancellation);
            Fit = Fit with { Diagnostics = [.. optima, .. Fit.Diagnostics] };
        }
    }

    public BidLikelihood Likelihood { get; }

    /// <summary>Equation 23 as printed; null without shifters.</summary>
    public LinearFit? Regression { get; }

    public LikelihoodFit Fit { get; }

    /// <summary>The ways from the coefficients of <see cref="Contract.Spread"/> to those of the user's columns.</summary>
    public BlockBasis[] Bases { get; }

    /// <summary>The parameters, starting from their estimates.</summary>
    public Parameter[] WarmStart() => map.Parameters.StartingAt(Fit.Estimates.Values);
}
