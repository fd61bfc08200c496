using Auctions.Data;
using Auctions.Estimation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>How an <see cref="IncompleteContractsModel"/> reads margins from bids.</summary>
public enum MarginMethod
{
    /// <summary>
    /// As <see cref="Hazard"/>, with the winners' margins scaled to the mean that the gaps between an auction's bids
    /// imply in equilibrium. That mean needs no tail cut.
    /// </summary>
    Gaps,

    /// <summary>From the fitted hazard of bids, with the auction's effect integrated out, and the tail cut.</summary>
    Hazard,

    /// <summary>
    /// The paper's inversion (21), from a kernel density of the residuals of regression 23, with the tail cut. Standard
    /// errors come from a bootstrap, by default of 200 replicates.
    /// </summary>
    Kernel,
}

/// <summary>
/// An and Tang's (2015) estimator of surplus, the cost of changes, bargaining power and markups, from bids, transfers and final sizes.
/// A formula left null takes the paper's terms, as far as the data have them. Formulas may name the derived columns <c>meanFringe</c>,
/// <c>meanUtilization</c>, <c>meanDistance</c>, <c>rivalUtilization</c> and <c>rivalDistance</c>.
/// </summary>
/// <example><c>new IncompleteContractsModel { BargainingShifters = "bidders + job" }.Estimate(data).Parameters.BargainingPower</c></example>
public sealed record IncompleteContractsModel : IModel<IncompleteContractsFit>
{
    /// <summary>
    /// w, in the logit of the contractor's bargaining power. By default the three auction means, the number of bidders and the job.
    /// </summary>
    public Formula? BargainingShifters { get; init; }

    /// <summary>What shifts the slopes of the surplus (15) and of the cost of changes (16). By default the job.</summary>
    public Formula? ChangeShifters { get; init; }

    /// <summary>What shifts the expected price, beside the two formulas above. By default nothing: size is already in the model.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>v, in the logit for incompleteness (22). By default the estimate, its square, the job and their product.</summary>
    public Formula? IncompletenessShifters { get; init; }

    /// <summary>
    /// z, the firm's terms in the bid regression (23). By default fringe, utilization, distance and the rivals' least of the last two.
    /// </summary>
    public Formula? BidShifters { get; init; }

    /// <summary>
    /// What shifts the spread of log bids within an auction, and how sharply they begin. By default the log of the number of bidders.
    /// </summary>
    public Formula? BidSpreadShifters { get; init; }

    /// <summary>Whether the procurer's first-order condition joins the likelihood. Turn it off where the fit rejects it.</summary>
    public bool UseProcurerCondition { get; init; } = true;

    /// <summary>Whether a change has a cost, of either sign, that does not depend on its size. The paper has none.</summary>
    public bool HasFixedChangeCost { get; init; }

    /// <summary>Whether the standard deviation of ε is proportional to the estimate. It is then reported at the median one.</summary>
    public bool TransferErrorScalesWithSize { get; init; }

    /// <summary>
    /// Whether the standard deviation of η is proportional to the estimate. It is then reported at the median one. By
    /// default it is if ε's is too and the likelihood is higher so; the fit's <c>Model</c> shows the choice.
    /// </summary>
    [Stored(Since = 2)]
    public bool? AdoptionErrorScalesWithSize { get; init; }

    /// <summary>
    /// Whether to use the paper's two-stage estimator (20) in place of the joint likelihood, which then only checks it.
    /// Standard errors come from a bootstrap, by default of 200 replicates.
    /// </summary>
    [Stored(Since = 2)]
    public bool TwoStage { get; init; }

    /// <summary>
    /// How margins are read from bids. By default <see cref="MarginMethod.Gaps"/>, or
    /// <see cref="MarginMethod.Hazard"/> if <see cref="TailCut"/> is changed.
    /// </summary>
    [Stored(Since = 2)]
    public MarginMethod? Margins
    {
        get;
        init => field = value is not { } method || Enum.IsDefined(method)
            ? value
            : throw Require.OutOfRange(nameof(Margins), (int)method, "Gaps, Hazard or Kernel");
    }

    /// <summary>The standard deviation of η, in money. By default it is estimated. The paper sets it to a million dollars.</summary>
    public double? FixedAdoptionErrorSd { get; init => field = value is { } sd ? Require.Positive(sd, nameof(FixedAdoptionErrorSd)) : null; }

    /// <summary>The share of bids, from the lowest, that keep the markup at the cut. See <see cref="Bidding.InversionRules.TailCut"/>.</summary>
    public double TailCut { get; init => field = Require.Inside(value, 0, 1, nameof(TailCut)); } = Bidding.BidInversion.UsualCut;

    /// <summary>A bootstrap by contract over every stage. Without one, standard errors come from the stages' stacked influence functions.</summary>
    public Bootstrap? Bootstrap { get; init; }

    /// <summary>The most steps of each search of a likelihood. By default 300.</summary>
    [Stored(Since = 2)]
    public int? MaxIterations { get; init => field = Require.Limit(value, nameof(MaxIterations)); }

    /// <summary>Estimates all that the data identify, and warns of what they do not.</summary>
    /// <exception cref="BidDataException">The roles <c>estimate</c> or <c>transfer</c> are missing, or a formula cannot be used.</exception>
    public IncompleteContractsFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new ContractEstimation(new ContractSample(data, this), progress, cancellation).Fit();

    /// <summary>Whether an option has no analytic standard errors.</summary>
    internal bool NeedsBootstrap => TwoStage || Margins == MarginMethod.Kernel;
}
