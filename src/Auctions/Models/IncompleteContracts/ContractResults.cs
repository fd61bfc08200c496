using Auctions.Estimation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>What the fitted model expects of one contract at the time of its auction.</summary>
/// <param name="Auction">The auction's id.</param>
/// <param name="Size">The engineer's estimate, X.</param>
/// <param name="Price">The winning bid.</param>
/// <param name="Bidders">The number of bidders.</param>
/// <param name="BargainingPower">γ(w).</param>
/// <param name="ChangeProbability">The chance that the contract is changed.</param>
/// <param name="HoldUp">δ, the contractor's expected share of the net surplus of a change.</param>
/// <param name="ExpectedTransfer">The expected payment after the award.</param>
public sealed record ContractHoldUp(
    string Auction, double Size, double Price, int Bidders, double BargainingPower, double ChangeProbability, double HoldUp, double ExpectedTransfer);

/// <summary>One bid and what it implies, averaged over what its auction's bids leave unknown of the auction's effect.</summary>
/// <param name="Auction">The auction's id.</param>
/// <param name="Firm">The firm, where the data name it.</param>
/// <param name="Bid">The bid.</param>
/// <param name="Margin">The bid plus the hold-up, less the cost. The bid less this is the cost as it would be read from bids alone.</param>
/// <param name="Cost">The cost of the initial specification (21); null where the hold-up is not identified.</param>
public sealed record RecoveredContractBid(string Auction, string? Firm, double Bid, double Margin, double? Cost);

/// <summary>Mean markups at another cut in the lower tail of bids.</summary>
/// <param name="TailCut">The share cut.</param>
/// <param name="MarkupOverCost">Over all bids; null where the hold-up is not identified.</param>
/// <param name="WinningMarkupOverCost">Over winning bids; null likewise.</param>
/// <param name="MarkupOverCostIgnoringHoldUp">Over all bids, read from the bids alone.</param>
/// <param name="WinningMarkupOverCostIgnoringHoldUp">Over winning bids, read from the bids alone.</param>
public sealed record TailCutEffect(
    double TailCut, double? MarkupOverCost, double? WinningMarkupOverCost,
    double MarkupOverCostIgnoringHoldUp, double WinningMarkupOverCostIgnoringHoldUp);

/// <summary>The main estimates of an <see cref="IncompleteContractsFit"/>. One that the data do not identify is null.</summary>
public sealed class IncompleteContractsParameters
{
    private readonly Estimates estimates;

    internal IncompleteContractsParameters(Estimates estimates) => this.estimates = estimates;

    /// <summary>γ, the contractor's bargaining power, averaged over contracts.</summary>
    public Estimate? BargainingPower => estimates.Find(ContractAverages.Power);

    /// <summary>δ, the expected hold-up per contract, in money.</summary>
    public Estimate? HoldUp => estimates.Find(ContractAverages.HoldUp);

    /// <summary>The mean markup over cost.</summary>
    public Estimate? MarkupOverCost => estimates.Find(ContractAverages.Markup);

    /// <summary>The winners' mean markup over cost.</summary>
    public Estimate? WinningMarkupOverCost => estimates.Find(ContractAverages.WinnerMarkup);

    /// <summary>The mean markup as it would be read from bids alone.</summary>
    public Estimate? MarkupOverCostIgnoringHoldUp => estimates.Find(ContractAverages.NaiveMarkup);

    /// <summary>The winners' mean markup as it would be read from bids alone.</summary>
    public Estimate? WinningMarkupOverCostIgnoringHoldUp => estimates.Find(ContractAverages.NaiveWinnerMarkup);

    /// <summary>θ₃, the coefficient of x² in the surplus.</summary>
    public Estimate? SurplusCurvature => estimates.Find(ChangeLayout.SurplusCurvatureName);

    /// <summary>θ₆, the coefficient of (x* - x)² in the cost of a change.</summary>
    public Estimate? ChangeCostCurvature => estimates.Find(ChangeLayout.CostCurvatureName);

    /// <summary>σ, the standard deviation of the transfer's error ε.</summary>
    public Estimate? TransferErrorSd => estimates.Find(ChangeLayout.TransferSdName);

    /// <summary>The standard deviation of the error η in the decision to change.</summary>
    public Estimate? AdoptionErrorSd => estimates.Find(ChangeLayout.AdoptionSdName);

    /// <summary>ρ, the correlation of the two errors.</summary>
    public Estimate? ErrorCorrelation => estimates.Find(ChangeLayout.CorrelationName);

    /// <summary>A term of the surplus's slope: θ₁ for the constant, θ₂ for the job.</summary>
    public Estimate? SurplusSlope(string term = Data.Design.Constant) => Term(ChangeLayout.SurplusPrefix, term);

    /// <summary>A term of the slope of the cost of a change: θ₄ for the constant, θ₅ for the job.</summary>
    public Estimate? ChangeCostSlope(string term = Data.Design.Constant) => Term(ChangeLayout.CostPrefix, term);

    /// <summary>λ, a term's coefficient in the logit of bargaining power.</summary>
    public Estimate? Bargaining(string term) => Term(ChangeLayout.BargainingPrefix, term);

    private Estimate? Term(string prefix, string term) => BargainingPower is null ? null : estimates[prefix + Require.NotNull(term)];
}
