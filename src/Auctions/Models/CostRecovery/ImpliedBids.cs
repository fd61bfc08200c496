using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// The homogenised bids beside those of the equilibrium solved from the recovered costs. A group has one cost distribution in all lineups,
/// so a gap also shows that who bids depends on costs.
/// </summary>
internal sealed class ImpliedBids
{
    private const int Points = 1000;
    private readonly Recovery run;
    private readonly ImmutableArray<RecoveredCosts> costs;

    public ImpliedBids(Recovery run, ImmutableArray<RecoveredCosts> costs, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.run, this.costs) = (run, costs);
        var cells = run.Cells;
        progress?.Report(new("solving the equilibrium of the recovered costs", 0));
        var outcomes = costs.Length == 1 ? OneGroup() : SeveralGroups(cancellation);
        if (costs.Length > 1 && !run.Model.RivalsKnown)
            Warnings.Add("With several groups, the fit table and the reserve prices solve each lineup as if bidders knew their rivals.");

        // Both sides are taken over the same auctions: those with every bid usable, in lineups that were solved.
        var auctions = new double[outcomes.Length];
        var winners = new double[costs.Length];
        List<double> bids = new(run.Bids.Length);
        double payments = 0;
        double Counted(int bid) => run.Model.Sign * run.Residuals[bid] - Elementary.Log1p(cells.Preferences[cells.GroupOf[bid]]);
        foreach (var (a, auction) in run.Data.Auctions.Index().Where(entry => outcomes[cells.LineupOf[entry.Index]] is not null))
        {
            if (auction.Bids.Length < auction.Entrants)
                continue;
            int winner = run.Data.BidRange(a).Start.Value;
            for (int bid = winner, end = winner + auction.Entrants; bid < end; bid++)
            {
                bids.Add(Math.Exp(run.Residuals[bid]));
                winner = Counted(bid) < Counted(winner) ? bid : winner;
            }

            payments += Math.Exp(run.Residuals[winner]);
            winners[cells.GroupOf[winner]]++;
            auctions[cells.LineupOf[a]]++;
        }

        if (outcomes.Select((outcome, l) => outcome is null ? run.Sample.AuctionsIn[l] : 0).Sum() is > 0 and var unsolved)
        {
            Warnings.Add($"No equilibrium was found from the recovered costs for {Text.Count((long)unsolved, "auction")}. "
                + "The fit table leaves them out on both sides.");
        }

        if (bids.Count == 0)
        {
            Warnings.Add("There is no fit table, as it needs auctions in which every bidder's bid is known.");
            return;
        }

        double total = auctions.Sum();
        double Average(Func<Outcome, double> value) =>
            outcomes.Select((outcome, l) => auctions[l] > 0 ? auctions[l] * value(outcome!) : 0).Sum() / total;
        var data = new PooledSample([([.. bids], 1)]);
        var model = new PooledSample(
            outcomes.SelectMany((outcome, l) => outcome?.Bids.Select((values, k) => (values, auctions[l] * cells.Lineups[l][k])) ?? []));
        Statistics =
        [
            new("meanBid", data.Mean, model.Mean),
            new("medianBid", data.Quantile(0.5), model.Quantile(0.5)),
            new("bidSd", data.Sd, model.Sd),
            new("meanWinningBid", payments / total, Average(outcome => outcome.Payment)),
            .. cells.Groups.Where(_ => costs.Length > 1)
                .Select((name, k) => new FitStatistic($"winShare: {name}", winners[k] / total, Average(outcome => outcome.Wins[k]))),
        ];
        double[] ranks = [.. Enumerable.Range(1, 49).Select(i => i / 50.0)];
        Plots.Add(new("Fit of bids, average project", "Bid", "Share of bids below",
            new PlotSeries("Data", ranks.Select(data.Quantile), ranks, PlotStyle.Points),
            new PlotSeries("Equilibrium", ranks.Select(model.Quantile), ranks)));
    }

    public List<FitStatistic> Statistics { get; } = [];

    public List<Plot> Plots { get; } = [];

    public List<string> Warnings { get; } = [];

    private Outcome?[] OneGroup()
    {
        int sign = run.Model.Sign;
        double[] ranks = [.. Enumerable.Range(0, Points).Select(i => (i + 0.5) / Points)],
            signed = [.. ranks.Select(u => sign * costs[0].Quantile(u)).Order()];
        var outcomes = new Outcome?[run.Cells.Lineups.Length];
        foreach (var (_, lineups) in run.Cells.Situations)
        {
            double[] bids = [.. RandomRivalBids.Solve(signed, [.. lineups.Select(l => (run.Cells.Lineups[l][0], run.Sample.AuctionsIn[l]))])
                .Select(bid => sign * bid)];
            foreach (int l in lineups)
            {
                double Beyond(int i) => Math.Pow(1 - (double)i / Points, run.Cells.Lineups[l][0]);
                outcomes[l] = new([bids], bids.Select((bid, i) => bid * (Beyond(i) - Beyond(i + 1))).Sum(), [1]);
            }
        }

        return outcomes;
    }

    private Outcome?[] SeveralGroups(CancellationToken cancellation)
    {
        (Distributions.Distribution Costs, double Preference)[] groups = [.. costs.Select(group => (group.ToDistribution(), group.Preference))];
        double[][] quantiles = [.. groups.Select(group =>
            Enumerable.Range(0, Points).Select(i => group.Costs.Quantile((i + 0.5) / Points)).ToArray())];
        return Cores.Map(run.Cells.Lineups.Length, l =>
        {
            int[] bidders = run.Cells.Lineups[l];
            int Position(int k) => bidders.Take(k).Count(n => n > 0);
            try
            {
                var solved = Lineup.Auction(bidders, groups, run.Model.HighBidWins).Solve(Lineup.Accuracy, cancellation);
                return new Outcome(
                    [.. bidders.Select((n, k) => n > 0 ? Array.ConvertAll(quantiles[k], cost => solved.Bid(Position(k), cost) ?? cost) : [])],
                    solved.ExpectedPayment,
                    [.. bidders.Select((n, k) => n > 0 ? solved.WinProbabilities[Position(k)] : 0)]);
            }
            catch (SolverException)
            {
                return null;
            }
        }, cancellation);
    }

    /// <summary>Each group's bids at evenly spaced ranks, the expected payment, and each group's chance of winning.</summary>
    private sealed record Outcome(double[][] Bids, double Payment, double[] Wins);
}
