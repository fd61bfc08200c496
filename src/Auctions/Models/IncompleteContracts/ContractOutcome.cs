namespace Auctions.Models.IncompleteContracts;

/// <summary>What is expected of a contract before the award. A project that is not awarded counts as 0 in all but its specification.</summary>
/// <param name="Specification">x, the specification announced.</param>
/// <param name="AwardProbability">The chance that somebody bids; 1 without a price ceiling.</param>
/// <param name="Price">The initial price.</param>
/// <param name="ChangeProbability">The chance that the contract is changed.</param>
/// <param name="HoldUp">δ, the contractor's share of the net surplus of changes.</param>
/// <param name="Transfer">The payment after the award.</param>
/// <param name="ProcurerSurplus">π(x) less the price, plus the procurer's share of the net surplus of changes.</param>
/// <param name="ContractorSurplus">The winner's profit, hold-up included.</param>
public sealed record ContractOutcome(
    double Specification, double AwardProbability, double Price, double ChangeProbability, double HoldUp, double Transfer,
    double ProcurerSurplus, double ContractorSurplus);
