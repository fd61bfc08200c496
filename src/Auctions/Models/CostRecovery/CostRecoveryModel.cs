using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Data;
using Auctions.Estimation;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Guerre, Perrigne and Vuong's (2000) estimator: each bid's cost is the one for which that bid is the best reply to the bids seen in like
/// auctions. Costs are private and independent given the covariates, which scale them by exp(x'β). Where the high bid wins, read "value" for "cost".
/// </summary>
/// <example><code>
/// var fit = new CostRecoveryModel { CostShifters = "log(Estimate) + log(WorkDays)" }.Estimate(data);
/// double markup = fit.Parameters.MedianMarkup.Value, margin = fit.WinnersMargin.Value;
/// </code></example>
public sealed record CostRecoveryModel : IModel<CostRecoveryFit>
{
    /// <summary>The role that sorts bidders into groups.</summary>
    public const string GroupRole = "group";

    /// <summary>The covariates x, which describe auctions. By default the log of the estimate, where the data have one.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>
    /// Whether the highest bid wins. Read such data with an infinite <see cref="DataRules.OutlierRatio"/>, as low bids are no errors
    /// there.
    /// </summary>
    public bool HighBidWins { get; init; }

    /// <summary>
    /// Whether bidders know how many rivals of each group they face. If not, they know how often each lineup occurs among contested
    /// auctions: among those with as many potential bidders, where the data give that number.
    /// </summary>
    public bool RivalsKnown { get; init; } = true;

    /// <summary>
    /// Whether each group has a cost distribution of its own. Groups come from the role <see cref="GroupRole"/>, or else from the role
    /// <c>small</c>, as "small" and "large". Data with neither have one group.
    /// </summary>
    public bool SeparateGroups { get; init; } = true;

    /// <summary>δ by group: its bids count as bid / (1 + δ), or bid × (1 + δ) where the high bid wins, in every auction.</summary>
    public ImmutableDictionary<string, double> Preferences { get; init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>A family to fit to the homogenised bids and invert by <see cref="BidInversion"/>. By default they are smoothed by kernels.</summary>
    public BidFamily? Family { get; init; }

    /// <summary>With a <see cref="Family"/>, its <see cref="InversionRules.TailCut"/>.</summary>
    public double? TailCut { get; init => field = value is { } cut ? Require.Inside(cut, 0, 1, nameof(TailCut)) : null; }

    /// <summary>The kernel's reach on each side of the median bid, as a share of the bids. By default it is cross-validated.</summary>
    public double? Bandwidth
    {
        get; init =>
        field = value is { } reach ? Require.Between(Require.Positive(reach, nameof(Bandwidth)), 0, 1, nameof(Bandwidth)) : null;
    }

    /// <summary>
    /// A lineup of bidders in which a group has fewer bids than this, or bids in under 10 auctions, shares its bid
    /// distributions with the nearest lineups.
    /// </summary>
    public int FewestBids { get; init => field = Require.AtLeast(value, BidCells.FewestInGroup, nameof(FewestBids)); } = 60;

    /// <summary>The bootstrap by auction, behind every interval, band and test. Null gives point estimates alone.</summary>
    public Bootstrap? Bootstrap { get; init; } = new();

    /// <summary>1 where the low bid wins, otherwise -1. Money times this is lower the more aggressive it is.</summary>
    internal int Sign => HighBidWins ? -1 : 1;

    /// <summary>What a bid reveals, for messages and labels.</summary>
    internal string Noun => HighBidWins ? "value" : "cost";

    /// <summary>Recovers the cost of every bid that had a rival.</summary>
    /// <exception cref="BidDataException">There are too few bids, or a column or group is missing.</exception>
    public CostRecoveryFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        if (Family is null ? TailCut is not null : Bandwidth is not null)
        {
            throw new ArgumentException(
                Family is null ? "A tail cut needs a family of bids: lognormal or Weibull." : "A bandwidth cannot go with a family of bids.");
        }
        return new Recovery(this, Require.NotNull(data).InDirection(HighBidWins)).Run(progress, cancellation);
    }
}
