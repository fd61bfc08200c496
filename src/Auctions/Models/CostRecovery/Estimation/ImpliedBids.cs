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
    public const string MeanWinningBid = "meanWinningBid";

    // Bids are taken at evenly spaced ranks. Chances of winning, which cost more, are taken at every fifth.
    private const int Points = 1000, Stride = 5;
    private readonly Recovery run;
    private readonly ImmutableArray<RecoveredCosts> costs;

    public ImpliedBids(
        Recovery run, Winners winners, ImmutableArray<RecoveredCosts> costs, IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        (this.run, this.costs) = (run, costs);
        var cells = run.Cells;
        progress?.Report(new($"solving the equilibrium of the recovered {run.Model.Noun}s", 0));
        var outcomes = costs.Length == 1 ? OneGroup() : SeveralGroups(cancellation);
        if (costs.Length > 1 && !run.Model.RivalsKnown)
        {
            Diagnostics.Add(Diagnostic.Caution(DiagnosticCode.Approximation,
                "With several groups, the fit table and the reserve prices solve each lineup as if bidders knew their rivals."));
        }

        // Both sides are taken over the same auctions: those with every bid usable, in lineups that were solved.
        Outcome? OutcomeOf(Winner winner) => outcomes[cells.LineupOf[winner.Auction]];
        Winner[] used = [.. winners.All.Where(winner => OutcomeOf(winner) is not null)];
        if (outcomes.Select((outcome, l) => outcome is null ? run.Sample.AuctionsIn[l] : 0).Sum() is > 0 and var unsolved)
        {
            Diagnostics.Add(Diagnostic.Caution(DiagnosticCode.SolverFailed,
                $"No equilibrium was found from the recovered {run.Model.Noun}s for "
                + $"{Text.Count((long)unsolved, "auction")}. The fit table leaves them out on both sides."));
        }

        if (used.Length == 0)
        {
            Diagnostics.Add(Diagnostic.Caution(DiagnosticCode.NotComputed,
                "There is no fit table, as it needs auctions in which every bidder's bid is known."));
            return;
        }

        LogWinningBids = [.. used.Select(winner => (run.Data.Auctions[winner.Auction].Entrants,
            Math.Log(winner.Homogenised), Model: OutcomeOf(winner)!.LogPayment))
                .Where(row => double.IsFinite(row.Model))];
        ByBidders = Headline.ByBidders(
            used.Select(winner => (run.Data.Auctions[winner.Auction].Entrants, Math.Log(winner.Weight),
            Math.Log(winner.Weight / winner.Homogenised) + OutcomeOf(winner)!.LogPayment)));
        if (used.Count(winner => !double.IsFinite(OutcomeOf(winner)!.LogPayment)) is > 0 and var undefined)
        {
            Diagnostics.Add(Diagnostic.Caution(DiagnosticCode.NotComputed,
                $"The winning bids by number of bidders leave out {Text.Count(undefined, "auction")}, "
                + "in which the recovered costs imply some bids of 0, and so no geometric mean."));
        }

        var auctions = new double[outcomes.Length];
        List<double> bids = new(run.Bids.Length);
        foreach (var winner in used)
        {
            auctions[cells.LineupOf[winner.Auction]]++;
            bids.AddRange(run.Residuals.AsSpan(run.Data.BidRange(winner.Auction)));
        }

        var data = new PooledSample([([.. bids.Select(Math.Exp)], 1)]);
        var model = new PooledSample(
            outcomes.SelectMany((outcome, l) => outcome?.Bids.Select((values, k) => (values, auctions[l] * cells.Lineups[l][k])) ?? []));
        Statistics =
        [
            new("meanBid", data.Mean, model.Mean),
            new("medianBid", data.Quantile(0.5), model.Quantile(0.5)),
            new("bidSd", data.Sd, model.Sd),
            new(MeanWinningBid, used.Average(winner => winner.Homogenised),
                used.Average(winner => OutcomeOf(winner)!.Payment)),
            .. cells.Groups.Where(_ => costs.Length > 1).Select((name, k) => new FitStatistic($"winShare: {name}",
                used.Average(winner => cells.GroupOf[winner.Bid] == k ? 1 : 0),
                used.Average(winner => OutcomeOf(winner)!.Wins[k]))),
        ];
        double[] ranks = [.. Enumerable.Range(1, 49).Select(i => i / 50.0)];
        Plots.Add(new("Fit of bids, average project", "Bid", "Share of bids below",
            new PlotSeries("Data", ranks.Select(data.Quantile), ranks, PlotStyle.Points),
            new PlotSeries("Equilibrium", ranks.Select(model.Quantile), ranks)));
    }

    /// <summary>By auction, the homogenised log winning bid and the equilibrium's mean of it.</summary>
    public (int Bidders, double Data, double Model)[] LogWinningBids { get; } = [];

    public List<FitStatistic> Statistics { get; } = [];

    public List<Plot> Plots { get; } = [];

    public ImmutableArray<BidderCountFit> ByBidders { get; } = [];

    public List<Diagnostic> Diagnostics { get; } = [];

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
                double[] wins = [.. bids.Select((_, i) => Beyond(i) - Beyond(i + 1))];
                double Mean(Func<double, double> of) => bids.Select((bid, i) => of(bid) * wins[i]).Sum();
                outcomes[l] = new([bids], Mean(bid => bid), Mean(Math.Log), [1]);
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
            int Position(int k) => Lineup.Position(bidders, k);
            try
            {
                var solved = Lineup.Auction(bidders, groups, run.Model.HighBidWins).Solve(Lineup.Accuracy, cancellation);
                double[][] bids =
                    [.. bidders.Select((n, k) =>
                        n > 0 ? Array.ConvertAll(quantiles[k], cost => solved.Bid(Position(k), cost) ?? cost) : [])];
                (double Bid, double Chance)[] wins =
                    [.. bids.SelectMany((own, k) => own.Where((_, i) => i % Stride == Stride / 2)
                    .Select(bid => (bid, bidders[k] * solved.WinProbability(Position(k), bid))))];
                return new Outcome(
                    bids, solved.ExpectedPayment,
                    wins.Sum(win => win.Chance * Math.Log(win.Bid)) / wins.Sum(win => win.Chance),
                    [.. bidders.Select((n, k) => n > 0 ? solved.WinProbabilities[Position(k)] : 0)]);
            }
            catch (SolverException)
            {
                return null;
            }
        }, cancellation);
    }

    /// <summary>
    /// Each group's bids at evenly spaced ranks, the mean of the payment and of its log, and each group's chance of
    /// winning.
    /// </summary>
    private sealed record Outcome(double[][] Bids, double Payment, double LogPayment, double[] Wins);
}
