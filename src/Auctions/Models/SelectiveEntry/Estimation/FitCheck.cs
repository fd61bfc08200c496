using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The data beside the model at the estimates, with its errors and outliers and conditioned as the data are; and what should worry the
/// reader.
/// </summary>
internal sealed class FitCheck
{
    /// <summary>
    /// The row that sets the winning bid of the policy tables, without errors or outliers, against the data's.
    /// </summary>
    public const string EquilibriumWinningBid = "equilibriumWinningBidOverEstimate";

    // Other equilibria are looked for in this many auctions.
    private const int Searched = 60;

    // The margin's slopes are taken on this many auctions, as each slope solves them all again.
    private const int Differentiated = 32;

    // The equilibrium's winning bid misses the data's if it is further off than both of these: a share, and standard
    // errors.
    private const double LargeMiss = 0.025, ClearMiss = 3;

    private readonly Row[] rows;

    public FitCheck(EntrySample sample, SampleLikelihood likelihood, Estimates searched, CancellationToken cancellation)
    {
        double[] theta = [.. searched.Values];
        Ranking = sample.Ranking(theta);
        int[] looked = Systematic.Sample(Ranking, Searched);
        var solved = likelihood.EachGame(theta, (auctions, solver) =>
        {
            var found = new ThresholdEquilibrium(solver);
            var winners = LowestBid.OfGame(sample, auctions, solver.System, theta);
            bool several = auctions.Any(looked.Contains) && ThresholdSearch.HasOther(found, fromEven: true);
            double paid = sample.Auctions[auctions[0]].Firms.Zip(
                found.Groups, (firm, own) => firm.Count * own.Payment * (1 + firm.Preference)).Sum();
            double awarded = found.Game.Groups.Zip(found.Groups, (group, own) => group.Count * own.Winning).Sum();
            return auctions.Zip(winners, (a, winner) => (Rows: Rows(sample, a, found, theta), Winner: winner,
                Several: several && looked.Contains(a), WinningBid: paid / awarded)).ToArray();
        });
        rows = [.. solved.SelectMany(auction => auction.Rows)];
        WinnersMargin = Margin(
            [.. Ranking.Select(a => solved[a].Winner).Where(winner => winner.Bidders > 1)], searched, cancellation);
        double[] winning = [.. sample.Records.Select(WinningBid)];
        ByBidders = Headline.ByBidders(sample.Data.Auctions.Select(
            (auction, a) => (auction.Entrants, Math.Log(winning[a]), solved[a].Winner.AtEstimates.LogBid)));
        List<FitStatistic> statistics =
        [
            MeanBid("meanBid", rows, row => row.Estimate), MeanBid("meanBidOverEstimate", rows, _ => 1), EntryRate("entryRate", rows),
        ];
        var won = winning.Zip(solved,
            (data, model) => (Data: data, model.Winner.AtEstimates.Recorded, Equilibrium: model.WinningBid))
            .Where(bid => double.IsFinite(bid.Data + bid.Recorded + bid.Equilibrium)).ToList();
        if (won.Count > 0)
        {
            FitStatistic baseline = new(
                EquilibriumWinningBid, won.Average(bid => bid.Data), won.Average(bid => bid.Equilibrium));
            statistics.AddRange(new("winningBidOverEstimate", baseline.Data, won.Average(bid => bid.Recorded)),
                baseline);
            DiagnoseBaseline(baseline, Math.Sqrt(won.Sum(bid => Math.Pow(bid.Equilibrium - bid.Data, 2))) / won.Count);
        }

        foreach (int j in Enumerable.Range(0, sample.Shifters.Length).Where(j => sample.Shifters[j].StartsWith(Firm, StringComparison.Ordinal)))
        {
            foreach (var half in rows.GroupBy(row => row.Firm.Shifters[j] > sample.Centres[j]).OrderBy(half => half.Key))
            {
                string which = $"{(half.Key ? "high" : "low")} {sample.Shifters[j][Firm.Length..]}";
                statistics.AddRange(EntryRate($"entryRate: {which}", half), MeanBid($"meanBidOverEstimate: {which}", half, _ => 1));
            }
        }

        Statistics = [.. statistics];
        Plots = [ByCompetition("Entry and competition", "Share that bid", part => EntryRate("", part)),
            ByCompetition("Bids and competition", "Mean bid / estimate", part => MeanBid("", part, _ => 1))];

        if (solved.Count(auction => auction.Several) is > 0 and var several)
        {
            Caution(DiagnosticCode.SeveralEquilibria,
                $"{several} of the {looked.Length} auctions searched "
                + "have more than one stable equilibrium at the estimates. "
                + "The likelihood follows the one reached from even entry at the starting values, and is wrong if firms play another.");
        }

        if (rows.Where(row => row.EntryCost <= 0).Sum(row => row.Firm.Count) is > 0 and var free)
        {
            Caution(DiagnosticCode.ImpossibleCosts,
                $"The entry cost α + δx is not positive for {Text.Count(free, "potential bidder")}. "
                + "They always enter, and their entry lowers the social cost.", EntryConstant, Labels[EntrySlope]);
        }

        Diagnose(sample, theta);
    }

    /// <summary>See <see cref="EntrySample.Ranking"/>.</summary>
    public ImmutableArray<int> Ranking { get; }

    public ImmutableArray<FitStatistic> Statistics { get; }

    public ImmutableArray<Plot> Plots { get; }

    public Estimate WinnersMargin { get; }

    public ImmutableArray<BidderCountFit> ByBidders { get; }

    public List<Diagnostic> Diagnostics { get; } = [];

    private void Caution(DiagnosticCode code, string message, params IEnumerable<string> subjects) =>
        Diagnostics.Add(Diagnostic.Caution(code, message, subjects));

    // The bid that is lowest as it counts, over the estimate. It is NaN if one is missing, as that may have won.
    private static double WinningBid(GroupRecord[] records) =>
        records.Any(group => group.LogBids.Length < group.Bidders)
        ? double.NaN
        : Math.Exp(records.SelectMany(group => group.LogBids.Zip(group.LogCounted))
            .DefaultIfEmpty((First: double.NaN, Second: 0)).MinBy(bid => bid.Second).First);

    private void DiagnoseBaseline(FitStatistic winningBid, double standardError)
    {
        double allowed = Math.Max(LargeMiss * winningBid.Data, ClearMiss * standardError);
        if (Math.Abs(winningBid.Model - winningBid.Data) > allowed)
        {
            Diagnostics.Add(Diagnostic.Unreliable(DiagnosticCode.PoorFit,
                Text.Of($"The equilibrium's mean winning bid is {winningBid.Model:0.0%} of the estimate, ")
                + Text.Of($"against {winningBid.Data:0.0%} in the data. Policies are priced on that equilibrium, ")
                + "without bid errors or outliers, so they do not describe this market. "
                + "Use the general model, CompetitionModel.", Measure.ProcurementCost.Name, Measure.WinningBid.Name));
        }
    }

    // The error joins that of the parameters, by the delta method, and that of a ratio of sums over sampled auctions.
    private Estimate Margin(LowestBid[] contested, Estimates searched, CancellationToken cancellation)
    {
        static double Of(Winner[] winners) => 1 - winners.Sum(winner => winner.Cost) / winners.Sum(winner => winner.Bid);
        Winner[] all = [.. contested.Select(auction => auction.AtEstimates)];
        LowestBid[] few = Systematic.Sample(contested, Differentiated), distinct = [.. few.Distinct()];
        double margin = Of(all), error = double.NaN;
        try
        {
            double sampling = Math.Sqrt(all.Sum(w => Math.Pow(w.Cost - (1 - margin) * w.Bid, 2))) / all.Sum(w => w.Bid);
            var ofFew = searched.Delta("", theta =>
            {
                var moved = Cores.Map(distinct.Length, j => distinct[j].At(theta), cancellation);
                return Of(Array.ConvertAll(few, auction => moved[Array.IndexOf(distinct, auction)]));
            }, cancellation);
            error = double.Hypot(ofFew.StandardError, sampling);
        }
        catch (SolverException)
        {
            // Reported below, like a parameter without a standard error.
        }

        if (double.IsNaN(error))
        {
            Caution(DiagnosticCode.NotComputed, all.Length == 0 ? "There is no winners' margin: no auction has two bids."
                : "The winners' margin has no standard error: a parameter has none, "
                    + "or an auction could not be solved near the estimates.",
                ModelFit.WinnersMarginName);
        }

        return Headline.Margin(new(ModelFit.WinnersMarginName, margin, error));
    }

    private static Row[] Rows(EntrySample sample, int a, ThresholdEquilibrium found, double[] theta)
    {
        var (auction, outliers) = (sample.Projects[a], theta[Contamination]);
        double Bidding(int k) => (1 - outliers) * found.Groups[k].Bidding + outliers / 2;
        double seen = sample.IsConditioned
            ? 1 - auction.Firms.Select((firm, k) => Math.Pow(1 - Bidding(k), firm.Count)).Aggregate((p, q) => p * q)
            : 1;
        return [.. auction.Firms.Select((firm, k) =>
        {
            // An error multiplies the mean bid by exp(τ² / 2), and an outlier's mean is 1 / (1 - scale²).
            double modelled = found.Groups[k].Bidding > 0
                ? found.Groups[k].Bidding * found.Groups[k].MeanBid * (1 + firm.Preference)
                    * Math.Exp(theta[BidError] * theta[BidError] / 2)
                : 0;
            double total = (1 - outliers) * modelled
                + outliers / 2 / (1 - AuctionLikelihood.OutlierScale * AuctionLikelihood.OutlierScale);
            return new Row(a, auction.Estimate, auction.PotentialBidders, firm, sample.Records[a][k], firm.Count * Bidding(k) / seen,
                total / Bidding(k), sample.Layout.EntryCostOf(theta, sample.Auctions[a].Firms[k]));
        })];
    }

    private static FitStatistic EntryRate(string name, IEnumerable<Row> part) =>
        new(name, part.Sum(row => (double)row.Record.Bidders) / part.Sum(row => row.Firm.Count),
            part.Sum(row => row.Bidders) / part.Sum(row => row.Firm.Count));

    // The model's mean is over the bids that were recorded.
    private static FitStatistic MeanBid(string name, IEnumerable<Row> part, Func<Row, double> unit)
    {
        var bids = part.SelectMany(
            row => row.Record.LogBids.Select(log => (Data: unit(row) * Math.Exp(log), Model: unit(row) * row.MeanBid)))
                .DefaultIfEmpty((Data: double.NaN, Model: double.NaN)).ToList();
        return new(name, bids.Average(bid => bid.Data), bids.Average(bid => bid.Model));
    }

    private Plot ByCompetition(string title, string label, Func<IEnumerable<Row>, FitStatistic> statistic)
    {
        var sizes = rows.GroupBy(row => row.Potential).OrderBy(size => size.Key)
            .Select(size => (Firms: (double)size.Key, Value: statistic(size))).ToList();
        return new(title, "Potential bidders", label,
            new PlotSeries("Data", sizes.Select(size => size.Firms), sizes.Select(size => size.Value.Data), PlotStyle.Points),
            new PlotSeries("Model", sizes.Select(size => size.Firms), sizes.Select(size => size.Value.Model)));
    }

    private void Diagnose(EntrySample sample, double[] theta)
    {
        if (sample.Bids.Count(bid => Math.Log(bid / theta[Reserve]) > 1e-9 + 2 * theta[BidError]) is var above
            && above > 0.02 * sample.Data.BidCount && !sample.Model.EstimatesReserve)
        {
            Caution(DiagnosticCode.PoorFit,
                Text.Of($"{Text.Count(above, "bid")} of {sample.Data.BidCount:N0} are well above the reserve of ")
                + Text.Of($"{theta[Reserve]:G3} times the estimate, and count as ")
                + $"{(theta[Heterogeneity] > 0 ? "bids on projects dearer than they look" : "outliers")}. "
                    + "Markups and entry costs rest on the reserve: leave it unset, and see its profile.",
                Labels[EntryCost], ModelFit.WinnersMarginName);
        }

        if (theta[Contamination] > 0.05)
        {
            Caution(DiagnosticCode.PoorFit,
                Text.Of($"The model treats {theta[Contamination]:0%} of potential bidders as outliers, ")
                + "so it describes these data only in part.",
                Labels[Contamination], ModelFit.WinnersMarginName);
        }

        if (WinnersMargin.Value < 0)
        {
            Diagnostics.Add(Reported(Diagnostic.Unreliable(DiagnosticCode.ImpossibleCosts,
                "Winners bid below their costs on average: the fit puts the spread of bids down to an error "
                + Text.Of($"of s.d. {theta[BidError]:G2}, and gives costs one of only {theta[Sd]:G2}. ")
                + "Use the general model, CompetitionModel.",
                Labels[Sd], Labels[Correlation], Labels[EntryCost], Labels[EntrySlope])));
        }
        else if (theta[BidError] > 0.6 * theta[Sd])
        {
            Caution(DiagnosticCode.PoorFit,
                Text.Of($"The error in log bids has an s.d. of {theta[BidError]:G2}, against {theta[Sd]:G2} for costs: ")
                + "much of the spread of bids is not explained by the model.", Labels[BidError]);
            Caution(DiagnosticCode.Approximation,
                "The winners' margin counts the error in bids, which is mostly negative in the "
                + "lowest, so it is well below the equilibrium margin of the policy tables.", ModelFit.WinnersMarginName);
        }

        // The model makes an auction's bids independent, so residuals that move together show a cost that the shifters miss.
        double[][] residuals = [.. rows.GroupBy(row => row.Auction).Select(auction =>
            auction.SelectMany(row => row.Record.LogBids.Select(log => Math.Clamp(Math.Exp(log) / row.MeanBid - 1, -0.5, 0.5))).ToArray())];
        if (theta[Heterogeneity] == 0 && StartingValues.IntraclassCorrelation(residuals) is > 0 and var together)
        {
            Caution(DiagnosticCode.DoubtfulAssumption,
                Text.Of($"Bids in one auction move together: their residuals have a correlation of {together:F2}, where the model has 0. ")
                + "It takes a project's unobserved cost for differences between firms, and so overstates their spread and markups. "
                    + "Add cost shifters, or hold heterogeneitySd above 0.", Labels[Sd], CostPrecision,
                    ModelFit.WinnersMarginName);
        }
    }

    private sealed record Row(
        int Auction, double Estimate, int Potential, FirmTraits Firm,
        GroupRecord Record, double Bidders, double MeanBid, double EntryCost);
}
