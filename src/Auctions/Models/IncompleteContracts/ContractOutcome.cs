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
    double ProcurerSurplus, double ContractorSurplus)
{
    /// <summary>The measure of <see cref="Specification"/>.</summary>
    public static Measure SpecificationMeasure { get; } = new("specification", "Specification", MeasureUnit.Money);

    /// <summary>The measure of <see cref="HoldUp"/>.</summary>
    public static Measure HoldUpMeasure { get; } = new("holdUp", "Hold-up", MeasureUnit.Money);

    /// <summary>The measure of <see cref="ProcurerSurplus"/>. A fit identifies its differences, but not its level.</summary>
    public static Measure ProcurerSurplusMeasure { get; } = new("procurerSurplus", "Procurer's surplus", MeasureUnit.Money);

    /// <summary>The expected extra cost of the changes that are made, whoever pays it.</summary>
    internal double ChangeCost { get; init; }

    internal double UsualNoAwardCost => 1.25 * (Price + Transfer);

    // The winner's cost is net of the hold-up, so the margin is its whole profit. The hold-up uses no resources, and
    // changes do.
    internal MeasureValues Values(double entrants, double noAwardCost)
    {
        double noAward = AwardProbability > 1 - 1e-12 ? 0 : 1 - AwardProbability;
        var values = new MeasureValues(Price, Price - ContractorSurplus, entrants, noAward, noAwardCost, transfers: Transfer);
        return values.With(
            (Measure.SocialCost, values[Measure.SocialCost] + HoldUp + ChangeCost), (SpecificationMeasure, Specification),
            (HoldUpMeasure, HoldUp), (ProcurerSurplusMeasure, ProcurerSurplus));
    }
}
