using System.Collections.ObjectModel;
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
    /// <summary>The measure of each number above, in order, under that number's name in camel case.</summary>
    public static IReadOnlyDictionary<string, Measure> Measures { get; } =
        new ReadOnlyDictionary<string, Measure>(new OrderedDictionary<string, Measure>
        {
            ["meanPayment"] = Measure.WinningBid,
            ["winnerCost"] = new("winnerCostPerAward", "Winner's cost, given an award", MeasureUnit.Money,
                values => values.PerAward(values[Measure.WinnerCost])),
            ["bidders"] = Measure.Entrants,
            ["newFirmWinShare"] = new("newFirmWinShare", "New firms' share of awards", MeasureUnit.Share),
            ["fiveYearSurvival"] = new("fiveYearSurvival", "Arrivals left after 5 years", MeasureUnit.Share),
            ["meanExperience"] = new("meanExperience", "Wins per arrival while new", MeasureUnit.Count),
            ["establishedShare"] = new("establishedShare", "Arrivals that become old", MeasureUnit.Share),
            ["smallFirms"] = new("smallFirms", "Old small firms", MeasureUnit.Count),
        });

    /// <summary>The number of bidders is Poisson, and any bid leads to an award.</summary>
    internal double NoAward => Math.Exp(-Bidders);

    internal double[] ToArray() =>
        [MeanPayment, WinnerCost, Bidders, NewFirmWinShare, FiveYearSurvival, MeanExperience, EstablishedShare, SmallFirms];

    internal MeasureValues Values(double noAwardCost, double entryCosts) =>
        new MeasureValues((1 - NoAward) * MeanPayment, (1 - NoAward) * WinnerCost, Bidders, NoAward, noAwardCost, entryCosts)
            .Offering(Measures["winnerCost"])
            .With([.. Measures.Values.Zip(ToArray()).Where(pair => pair.First.Formula is null)]);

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
