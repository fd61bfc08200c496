namespace Auctions.Models.IncompleteContracts;

/// <summary>The mean contract of a fit with its specification held, under one bargaining power for all or as it is.</summary>
internal sealed record ObservedContracts(
    ContractOutcome Today, double NetGain, double Bidders, double? Power = null) : IProject
{
    // Bidders compete the hold-up away, so it moves money from the price to the transfer, and nothing else.
    public IOutcome Solve(SolveContext context)
    {
        double rise = Power * NetGain - Today.HoldUp ?? 0;
        var values = Today.Values(Bidders, Today.UsualNoAwardCost);
        return new PlainOutcome(values.With(
            (Measure.Payment, Today.Price - rise), (Measure.WinnerCost, values[Measure.WinnerCost] - rise),
            (Measure.Transfers, Today.Transfer + rise), (ContractOutcome.HoldUpMeasure, Today.HoldUp + rise)));
    }
}
