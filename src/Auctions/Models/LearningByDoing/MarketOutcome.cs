using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>The long run of a market. Money is in units of the engineer's estimate.</summary>
/// <param name="MeanPayment">The mean payment for a project that is awarded.</param>
/// <param name="WinnerCost">The mean cost of the firm that does the work.</param>
/// <param name="Bidders">The mean number of bids in an auction.</param>
/// <param name="NewFirmWinShare">The share of awards that go to new firms.</param>
/// <param name="FiveYearSurvival">The share of arrivals that are still in the market after five years.</param>
/// <param name="MeanExperience">The mean number of wins that an arrival makes while it is new.</param>
/// <param name="EstablishedShare">The share of arrivals that ever become old small firms.</param>
/// <param name="SmallFirms">The number of old small firms.</param>
public sealed record MarketOutcome(
    double MeanPayment, double WinnerCost, double Bidders, double NewFirmWinShare,
    double FiveYearSurvival, double MeanExperience, double EstablishedShare, double SmallFirms)
{
    internal static IReadOnlyList<string> Names { get; } =
        ["meanPayment", "winnerCost", "bidders", "newFirmWinShare", "fiveYearSurvival", "meanExperience", "establishedShare", "smallFirms"];

    internal double[] ToArray() =>
        [MeanPayment, WinnerCost, Bidders, NewFirmWinShare, FiveYearSurvival, MeanExperience, EstablishedShare, SmallFirms];

    internal static MarketOutcome Of(ObliviousEquilibrium solution)
    {
        var (market, states) = (solution.Market, solution.Market.States);
        double PerAuction(double[] perBid, Func<int, bool> state) =>
            perBid.Select((value, x) => state(x % states.Count) ? value * solution.Bidders[x] : 0).Sum();
        double awards = PerAuction(solution.Wins, _ => true), newWins = PerAuction(solution.Wins, state => state < states.Cap);
        double arrivals = market.ArrivalsPerYear / market.AuctionsPerYear;
        double Survival(Matrix<double> step) => step.Power((int)Math.Round(5 * market.AuctionsPerYear)).Row(0).Sum();
        return new(
            PerAuction(solution.Paid, _ => true) / awards,
            PerAuction(solution.Incurred, _ => true) / awards,
            solution.Bidders.Sum(),
            newWins / awards,
            solution.Steps.Select((step, type) => market.EntrantShares[type] * Survival(step)).Sum(),
            newWins / arrivals,
            PerAuction(solution.Wins, state => state == states.Cap - 1) / arrivals,
            solution.Firms.Where((_, x) => states.Kind(x % states.Count) == FirmKind.OldSmall).Sum());
    }
}
