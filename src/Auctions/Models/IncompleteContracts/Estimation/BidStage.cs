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
    private readonly ContractSample sample;
    private readonly GapLikelihood gaps;

    public BidStage(ContractSample sample, CancellationToken cancellation)
    {
        if (!(sample.BidUnit > 0))
            throw new BidDataException("The bids within every auction are equal, so they say nothing of markups. Is the column of bids the right one?");
        (this.sample, Likelihood, gaps) = (sample, new(sample), new(sample));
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

        Gaps = gaps.Estimate(cancellation);
        Method = Gaps is null && sample.Model.Margins == MarginMethod.Gaps
            ? MarginMethod.Hazard
            : sample.Model.Margins!.Value;
        int[] blocks = [spread.Start, edge.Start, .. Gaps is null ? [] : new[] { Count + GapLikelihood.Shapes }];
        Bases = [.. blocks.Select(start => new BlockBasis(start, sample.SpreadMap))];
    }

    public BidLikelihood Likelihood { get; }

    /// <summary>Equation 23 as printed; null without shifters.</summary>
    public LinearFit? Regression { get; }

    /// <summary>The hazard of bids.</summary>
    public LikelihoodFit Fit { get; }

    /// <summary>The shape of costs, from the gaps between bids; null where they do not identify it.</summary>
    public LikelihoodFit? Gaps { get; }

    /// <summary>The method asked for, or the hazard where the gaps cannot serve.</summary>
    public MarginMethod Method { get; }

    public LikelihoodFit[] Fits => Gaps is null ? [Fit] : [Fit, Gaps];

    /// <summary>The parameters of all the <see cref="Fits"/>.</summary>
    public double[] Values => [.. Fits.SelectMany(fit => fit.Estimates.Values)];

    private int Count => Fit.Estimates.Count;

    /// <summary>The ways from the coefficients of <see cref="Contract.Spread"/> to those of the user's columns.</summary>
    public BlockBasis[] Bases { get; }

    /// <summary>Each bid's margin, laid out as <see cref="BidLikelihood.Margins"/> has them.</summary>
    public double[][] Margins(double[] theta) => Margins(sample, Likelihood, gaps, theta);

    /// <summary>The margins at another tail cut, before the gaps scale the winners'.</summary>
    public double[][] MarginsAt(double cut) => Method == MarginMethod.Kernel
        ? KernelMargins.Of(sample, cut)
        : Likelihood.Margins([.. Fit.Estimates.Values], cut);

    /// <summary>
    /// The winners' profits that the gaps imply, over those under these margins; null without the gaps.
    /// </summary>
    public Estimate? GapsOver(double[][] margins)
    {
        double found = gaps.Profit(margins);
        return Gaps?.Estimates.Delta("", theta => gaps.Profit(theta) / found);
    }

    /// <summary>The parameters and margins of a bootstrap sample; null if a search does not converge.</summary>
    public (double[] Theta, double[][] Margins)? Refit(ContractSample resampled, CancellationToken cancellation)
    {
        var (bids, between) = (new BidLikelihood(resampled), new GapLikelihood(resampled));
        double[]? hazard = StageEstimator.Refit(resampled, WarmStart(), bids.Contributions, bids.Scores, cancellation);
        double[]? shape = Gaps is null ? [] : StageEstimator.Refit(resampled,
            gaps.Parameters().StartingAt(Gaps.Estimates.Values), between.Contributions, between.Scores, cancellation);
        return hazard is null || shape is null
            ? null
            : ([.. hazard, .. shape], Margins(resampled, bids, between, [.. hazard, .. shape]));
    }

    private double[][] Margins(ContractSample of, BidLikelihood bids, GapLikelihood between, double[] theta) =>
        Method switch
        {
            MarginMethod.Kernel => KernelMargins.Of(of, of.Model.TailCut),
            MarginMethod.Hazard => bids.Margins(theta[..Count]),
            _ => between.ScaleWinners(bids.Margins(theta[..Count]), theta[Count..]),
        };

    private Parameter[] WarmStart() => map.Parameters.StartingAt(Fit.Estimates.Values);
}
