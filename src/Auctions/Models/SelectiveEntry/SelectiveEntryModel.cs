using System.Text.Json.Serialization;
using Auctions.Data;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Einav and Esponda's model of selective entry, estimated by maximum likelihood with every auction's equilibrium solved at each evaluation. It
/// needs bids, estimates and potential bidders: a row for each, counts of small and large ones, or one count. Amounts are shares of the estimate.
/// </summary>
/// <example><c>new SelectiveEntryModel { FirmShifters = "log(1 + distance) + small" }.Estimate(data)</c></example>
public sealed record SelectiveEntryModel : IModel<SelectiveEntryFit>
{
    /// <summary>The role of a firm's distance from the site.</summary>
    public const string DistanceRole = "distance";

    /// <summary>
    /// The role that gives each auction's preference. Where it is absent or empty, <see cref="Preference"/> holds.
    /// </summary>
    public const string PreferenceRole = EstimationSample.PreferenceRole;

    // What Reserve reads as until it is set. No estimate uses it.
    private const double UnstatedReserve = 1.5;

    /// <summary>m, the project's traits in the location x = m'β + z'γ. By default the log of the estimate.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>
    /// z, the firm's traits in x. By default log(1 + distance), where every potential bidder has a row with one; otherwise <c>small</c>, where the
    /// data say how many potential bidders are; otherwise none.
    /// </summary>
    public Formula? FirmShifters { get; init; }

    /// <summary>The lowest possible cost over the estimate: the paper's 0.</summary>
    public double LowestCost { get; init => field = Require.NonNegative(value, nameof(LowestCost)); } = 0.3;

    /// <summary>The highest possible cost over the estimate: the paper's 1.</summary>
    public double HighestCost { get; init => field = Require.Positive(value, nameof(HighestCost)); } = 2;

    /// <summary>
    /// The highest bid accepted, over the estimate and as bids count. A firm that expects no rival bids this, so
    /// markups and selection rest on it. Unless it is set, the likelihood is profiled over the reserve, and the 1.5
    /// that this then reads is not used: the fit's reserve is <see cref="SelectiveEntryParameters.Reserve"/>.
    /// </summary>
    [JsonIgnore]
    public double Reserve { get => StatedReserve ?? UnstatedReserve; init => StatedReserve = value; }

    /// <summary>
    /// Whether the reserve is estimated even though <see cref="Reserve"/> is set, which is then one of the starts.
    /// </summary>
    public bool EstimateReserve { get; init; }

    /// <summary>
    /// The preference in the data: a small firm's bid counts as bid / (1 + this). By default there is none.
    /// </summary>
    [Stored(Since = 2)]
    public double Preference { get; init => field = Require.Inside(value, -0.5, 1, nameof(Preference)); }

    /// <summary>
    /// A value at which to hold the correlation of signal and cost: 0 is no selection and 1 perfect selection. By default it is estimated.
    /// </summary>
    public double? FixedSignalCorrelation
    {
        get;
        init => field = value is { } held ? Require.Between(held, 0, 1, nameof(FixedSignalCorrelation)) : null;
    }

    /// <summary>A value at which to hold the s.d. of the error in the log of a recorded bid. By default it is estimated.</summary>
    public double? FixedBidErrorSd
    {
        get;
        init => field =
            value is { } held ? Require.Between(held, ParameterLayout.LeastBidError, 1, nameof(FixedBidErrorSd)) : null;
    }

    /// <summary>
    /// A value at which to hold the share of potential bidders whose records owe nothing to the model. By default it is estimated.
    /// </summary>
    public double? FixedOutlierShare { get; init => field = value is { } held ? Require.Between(held, 0, 0.5, nameof(FixedOutlierShare)) : null; }

    /// <summary>
    /// A value at which to hold the s.d. of the log of an unobserved factor that scales all of an auction's costs and its reserve; the
    /// paper has 0. By default it is estimated if bids in one auction move together, and 0 if they do not.
    /// </summary>
    public double? FixedHeterogeneitySd { get; init => field = value is { } held ? Require.Between(held, 0, 1, nameof(FixedHeterogeneitySd)) : null; }

    /// <summary>
    /// Whether to maximise the paper's own likelihood, with no error and no outliers. One bid outside its equilibrium support makes that 0, and it
    /// has no standard errors, so it suits simulated data only. Unless the reserve is set, it is the highest bid.
    /// </summary>
    public bool ExactLikelihood { get; init; }

    /// <summary>
    /// Whether the data hold every auction without a bid. If not, the likelihood is conditioned on one. By default, true if they hold about
    /// as many as entry implies.
    /// </summary>
    public bool? RecordsEmptyAuctions { get; init; }

    /// <summary>
    /// Whether the signal correlation, cost s.d. and entry costs get profile-likelihood intervals. By default the correlation does, when it
    /// is weakly identified.
    /// </summary>
    public bool? ProfileIntervals { get; init; }

    /// <summary>
    /// The most steps of the main search, by default 100. The limits of the other searches, and on their work, move in
    /// proportion.
    /// </summary>
    [Stored(Since = 2)]
    public int? MaxIterations { get; init => field = Require.Limit(value, nameof(MaxIterations)); }

    [JsonInclude, JsonPropertyName("reserve")]
    internal double? StatedReserve
    {
        get;
        init => field = value is { } stated ? Require.Positive(stated, nameof(Reserve)) : null;
    }

    internal bool EstimatesReserve => EstimateReserve || StatedReserve is null;

    /// <summary>Estimates the model from starts that the data give.</summary>
    /// <exception cref="BidDataException">A column is missing, a shifter is collinear, or the data cannot identify the model.</exception>
    public SelectiveEntryFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new SelectiveEstimator(new EntrySample(this, Require.NotNull(data)), progress, cancellation).Run();
}
