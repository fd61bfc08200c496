using System.ComponentModel;
using System.Text.Json.Serialization;
using Auctions.Data;
using Auctions.Estimation;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Estimates how new firms' costs fall with experience, apart from the selection of firms that were cheap all along (Jeziorski,
/// Krasnokutskaya and Tiererova, 2017). It fits both the estimator without types, of their section 6, and the one with types, of their
/// section 5.
/// </summary>
/// <example><code>
/// var fit = new LearningByDoingModel { DiscountFactor = 0.9 }.Estimate(data);
/// double a1 = fit.Parameters.InitialPremium.Value;
/// </code></example>
public sealed record LearningByDoingModel : IModel<LearningByDoingFit>
{
    /// <summary>
    /// The value now of a payment in a year. Bids cannot identify it. It is raised to the time between auctions; 0 gives static costs.
    /// </summary>
    public double DiscountFactor { get; init => field = Require.Between(value, 0, 0.9999, nameof(DiscountFactor)); } = 0.9;

    /// <summary>Project covariates of log(bid / estimate) and of entry; the log of the estimate by default.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>How bids become a panel.</summary>
    public PanelRules Rules { get; init => field = Require.NotNull(value, nameof(Rules)); } = new();

    /// <summary>The number of types. By default types are added until Schwarz's criterion stops falling.</summary>
    public int? Types { get; init => field = value is { } types ? Require.Between(types, 1, 8, nameof(Types)) : null; }

    /// <summary>The most types that the criterion may choose.</summary>
    public int MaxTypes { get; init => field = Require.Between(value, 1, 8, nameof(MaxTypes)); } = 4;

    /// <summary>
    /// The share of winning bids, at the bottom, that is given the markup at the top of that share. The default is 10%, or 20 to 30% where
    /// a project effect is taken out, and up to 40% if that is needed to keep costs above a tenth of their bids. The fit shows how results
    /// move with it.
    /// </summary>
    [JsonIgnore]
    public double? WinningBidTailCut
    {
        get => TailCut;
        init => TailCut = value is { } cut ? Require.Between(cut, 0.001, 0.7, nameof(WinningBidTailCut)) : null;
    }

    /// <summary><see cref="WinningBidTailCut"/>, under the name that saved fits use.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double? TailCut { get; init => field = value is { } cut ? Require.Between(cut, 0.001, 0.7, nameof(TailCut)) : null; }

    /// <summary>
    /// Whether to take out of each auction's bids a project effect that the covariates miss. The paper assumes that there is none; if there
    /// is, it passes for private information and inflates markups. By default it is taken out if it is over 5% of the variance of log bids.
    /// </summary>
    public bool? RemoveProjectEffects { get; init; }

    /// <summary>
    /// The bootstrap by firm, behind every interval and no estimate: 499 replicates by default, and at least 199.
    /// </summary>
    public Bootstrap Bootstrap
    {
        get;
        init
        {
            Require.AtLeast(Require.NotNull(value, nameof(Bootstrap)).Replicates, 199, nameof(Bootstrap.Replicates));
            field = value;
        }
    } = new() { Replicates = 499 };

    /// <summary>
    /// The most steps of each search of the likelihood (by default 2,000, or 40 to compare starts), and the most rounds
    /// of beliefs about rivals' types (by default 8). Raise it if a fit stops at a limit.
    /// </summary>
    [Stored(Since = 2)]
    public int? MaxIterations { get; init => field = Require.Limit(value, nameof(MaxIterations)); }

    /// <summary>Estimates the model on data with the roles <c>firm</c>, <c>date</c> and <c>estimate</c>.</summary>
    /// <exception cref="BidDataException">A role is missing, or there are too few bids by new or by old small firms.</exception>
    public LearningByDoingFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var sample = new BidSample(FirmPanel.Build(data, Rules, cancellation), CostShifters, RemoveProjectEffects);
        var exposure = new Exposure(sample);
        var search = new TypeSearch(this, sample, progress, cancellation);
        double cut = WinningBidTailCut
            ?? new[] { search.Pooled, search.Chosen }.Max(
                mixture => MarkupInversion.DefaultCut(sample, mixture, cancellation));
        CostEstimator Costs(FiniteMixture mixture) => new(this, sample, exposure, mixture, cut, progress, cancellation);
        var pooled = Costs(search.Pooled);
        var typed = search.Chosen.Types == 1 ? pooled : Costs(search.Chosen);
        return new FitBuilder(this, sample, exposure, pooled, typed).Build(search, cancellation);
    }
}
