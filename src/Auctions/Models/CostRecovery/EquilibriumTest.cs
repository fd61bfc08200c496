namespace Auctions.Models.CostRecovery;

/// <summary>The test that implied costs rise with bids, without which no distribution of private costs can have produced those bids.</summary>
/// <param name="Statistic">The largest fall in mean implied cost from one range of bids to a higher one, in standard errors. Below 0, none falls.</param>
/// <param name="PValue">The bootstrap's chance of so large a fall in equilibrium; NaN where it could not be tested.</param>
/// <param name="Where">The bids among which the largest fall lies.</param>
public sealed record EquilibriumTest(double Statistic, double PValue, string Where);
