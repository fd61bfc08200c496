using Auctions.Data;

namespace Auctions.Models.BidPreference;

/// <summary>How the moments are weighted.</summary>
public enum MomentWeighting
{
    /// <summary>By the inverse of the covariance that the fitted model gives them, widened only where the data are plainly noisier.</summary>
    Model,

    /// <summary>By the inverse of their sample covariance, in two steps. With some fifty moments this is biased below several thousand auctions.</summary>
    Sample,
}

/// <summary>
/// Bid preferences with endogenous entry (Krasnokutskaya and Seim 2010), estimated by GMM on moments of bids and of entrants.
/// The data need the roles estimate, small, potential-small and potential-large.
/// </summary>
/// <example><code>
/// var fit = new BidPreferenceModel { CostShifters = "log(estimate) + log(days)" }.Estimate(data);
/// Console.WriteLine(fit.Compare(("No preference", p => p.WithPreference(0))));
/// </code></example>
public sealed record BidPreferenceModel : IModel<BidPreferenceFit>
{
    /// <summary>The role that gives each auction's preference, as a fraction. Where it is absent or empty, <see cref="Preference"/> holds.</summary>
    public const string PreferenceRole = EstimationSample.PreferenceRole;

    internal const double UsualTailCut = 0.1;

    /// <summary>x, in the mean of ln(bid / estimate); the log of the estimate by default. A preference that varies is added to them.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>y, in the log of the s.d. of log bids; the log of the estimate by default.</summary>
    public Formula? SpreadShifters { get; init; }

    /// <summary>
    /// z, in the mean of entry cost / estimate before truncation, or of its log; the log of the estimate by default.
    /// </summary>
    public Formula? EntryShifters { get; init; }

    /// <summary>The distribution of entry costs; by default the paper's truncated normal.</summary>
    [Stored(Since = 2)]
    public EntryCostFamily EntryCostFamily { get; init => field = Defined(value); }

    /// <summary>Whether the numbers of small and large bidders enter the spread of bids as well as their mean.</summary>
    public bool BiddersShiftSpread { get; init; }

    /// <summary>δ, the preference in force in the data: a small firm's bid counts as bid / (1 + δ).</summary>
    public double Preference { get; init => field = Require.Inside(value, -0.5, 1, nameof(Preference)); } = 0.05;

    /// <summary>
    /// The share of the lowest bids that is cut before costs and profits are read from them. By default 10%, and more in any
    /// project whose recovered costs would otherwise come near 0.
    /// </summary>
    public double? TailCut { get; init => field = value is { } cut ? Require.Between(cut, 0.001, 0.5, nameof(TailCut)) : null; }

    /// <summary>The number of Gauss-Hermite nodes for u.</summary>
    public int Nodes { get; init => field = Require.Between(value, 3, 100, nameof(Nodes)); } = 11;

    /// <summary>If set, u is integrated by this many stratified draws for each auction, in place of the nodes.</summary>
    public int? Simulations { get; init => field = value is { } draws ? Require.Between(draws, 10, 10_000, nameof(Simulations)) : null; }

    /// <summary>P, the highest power of the bid residual that is matched.</summary>
    public int HighestBidMoment { get; init => field = Require.Between(value, 2, 8, nameof(HighestBidMoment)); } = 4;

    /// <summary>The number of classes of project size, of equal counts by estimate, within which entry is matched.</summary>
    public int SizeClasses { get; init => field = Require.Between(value, 1, 10, nameof(SizeClasses)); } = 3;

    /// <summary>
    /// The fewest entrants with which an auction is in the data: 0, 1, or 2 if those with one bid were dropped. Auctions with fewer are left
    /// out. By default 0 if the data hold about as many auctions without entrants as their single bids imply, and otherwise 1.
    /// </summary>
    public int? FewestEntrants { get; init => field = value is { } fewest ? Require.Between(fewest, 0, 2, nameof(FewestEntrants)) : null; }

    /// <summary>How the moments are weighted.</summary>
    public MomentWeighting Weighting
    {
        get;
        init => field = Enum.IsDefined(value) ? value : throw Require.OutOfRange(nameof(Weighting), (int)value, "Model or Sample");
    }

    /// <summary>The seed of the draws of u. Without <see cref="Simulations"/> nothing is drawn.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// The most steps of each search. By default 300 for the estimates, 30 from the second start, and 20 for a profile
    /// interval or the trial of lognormal entry costs.
    /// </summary>
    [Stored(Since = 2)]
    public int? MaxIterations { get; init => field = Require.Limit(value, nameof(MaxIterations)); }

    /// <summary>Estimates the model from default starts.</summary>
    /// <exception cref="BidDataException">A role is missing, or the data cannot identify the model.</exception>
    public BidPreferenceFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new PreferenceEstimator(new PreferenceData(Require.NotNull(data), this), progress, cancellation).Run();

    internal static EntryCostFamily Defined(EntryCostFamily family) => Enum.IsDefined(family)
        ? family
        : throw Require.OutOfRange(nameof(EntryCostFamily), (int)family, "TruncatedNormal or LogNormal");
}
