using Auctions.Data;
using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// De Silva and Rosa's model of costly entry and the winner's curse. It needs bids and each auction's number of potential bidders.
/// A regression of log bids gives the cost index; the method of moments then gives the distributions of signals and entry costs.
/// </summary>
/// <example><c>new WinnersCurseModel { CostShifters = "log(Estimate) + log(WorkDays)" }.Estimate(data)</c></example>
public sealed record WinnersCurseModel : IModel<WinnersCurseFit>
{
    /// <summary>z, the project's traits that scale all its costs by exp(z'γ). By default the log of the estimate.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>
    /// w, the traits that shift entry costs beyond that scale, by exp(w'α). By default the log of the estimate, where the data have one.
    /// </summary>
    public Formula? EntryShifters { get; init; }

    /// <summary>
    /// The bidders' own traits, such as backlog and distance. They enter no estimate, but test that firms are alike,
    /// and give the paper's Table 12. By default the role <c>small</c>, where at least 20 auctions have bids of both
    /// sizes; "1" is none.
    /// </summary>
    [Stored(Since = 2)]
    public Formula? BidderShifters { get; init; }

    /// <summary>
    /// S, to match moments simulated S times for each auction, as the paper does with 50. By default the moments are exact, which is faster
    /// and more precise.
    /// </summary>
    public int? Simulations { get; init => field = value is { } count ? Require.Between(count, 1, 100_000, nameof(Simulations)) : null; }

    /// <summary>The seed of those simulations.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most steps of each search; by default that of <see cref="Numerics.MinimizeOptions"/>.</summary>
    [Stored(Since = 2)]
    public int? MaxIterations { get; init => field = Require.Limit(value, nameof(MaxIterations)); }

    /// <summary>
    /// How the moments are weighted. By default, two steps and then a third under the moments' covariance in the fitted model, unless the data
    /// reject that model at the 1% level.
    /// </summary>
    public GmmWeighting? Weighting { get; init; }

    /// <summary>
    /// Whether the data hold every auction that nobody entered. If not, such auctions are left out, and the model's moments are conditioned on
    /// entry as the data are. By default, true if the data hold about as many as their single-bid auctions imply.
    /// </summary>
    public bool? RecordsEmptyAuctions { get; init; }

    /// <summary>A value at which to hold σa; 0 gives pure common values. By default it is estimated.</summary>
    public double? FixedPrivateCostSd { get; init => field = Sd(value, nameof(FixedPrivateCostSd)); }

    /// <summary>A value at which to hold σv; 0 gives independent signals. By default it is estimated.</summary>
    public double? FixedCommonCostSd { get; init => field = Sd(value, nameof(FixedCommonCostSd)); }

    /// <summary>A value at which to hold σe; 0 gives private values, with no winner's curse. By default it is estimated.</summary>
    public double? FixedSignalNoiseSd { get; init => field = Sd(value, nameof(FixedSignalNoiseSd)); }

    /// <summary>A value at which to hold σd. By default it is estimated, from how entry falls as potential bidders rise.</summary>
    public double? FixedEntryCostLogSd
    {
        get;
        init => field = value is { } sd
            ? Require.Between(sd, MomentParameters.LeastEntryCostLogSd, MomentParameters.MostEntryCostLogSd, nameof(FixedEntryCostLogSd))
            : null;
    }

    /// <summary>Estimates the model from starts that the data give. Standard errors include the error in the cost index.</summary>
    /// <exception cref="BidDataException">A column is missing, a shifter is collinear, or the data cannot identify the model.</exception>
    public WinnersCurseFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new WinnersCurseEstimator(new AuctionSample(this, Require.NotNull(data)), progress, cancellation).Run();

    /// <summary>
    /// The paper's Tables 2 and 3: a probit of entry and a regression of log bids, on the cost shifters and competition, clustered by auction.
    /// With <see cref="BidderShifters"/>, its Table 12 too.
    /// </summary>
    public WinnersCurseRegressions Describe(BidData data)
    {
        var sample = new AuctionSample(this, Require.NotNull(data));
        var z = sample.CostDesign;
        Matrix<double> Regressors(IReadOnlyList<int> auctions, int[] competition) => Matrix<double>.Build.Dense(
            auctions.Count, z.ColumnCount + 2, (i, j) => j == 0 ? 1 : j <= z.ColumnCount ? z[auctions[i], j - 1] : competition[auctions[i]]);

        int[] all = [.. Enumerable.Range(0, sample.Count)];
        var ofBid = sample.Data.AuctionOfBid;
        return new(
            new BinaryRegression { Trials = sample.Potential, Clusters = all, OmitCollinear = true }
                .Estimate([.. sample.Entrants.Select(n => (double)n)], Regressors(all, sample.Potential),
                [Design.Constant, .. z.Names, "potential bidders"]),
            new LinearRegression { Clusters = ofBid, OmitCollinear = true }
                .Estimate(sample.LogBids, Regressors(ofBid, sample.Entrants), [Design.Constant, .. z.Names, "bidders"]))
        {
            Asymmetries = BidderEffects.Of(sample)?.Index(),
        };
    }

    private static double? Sd(double? value, string name) => value is { } sd ? Require.Between(sd, 0, MomentParameters.MostSd, name) : null;
}
