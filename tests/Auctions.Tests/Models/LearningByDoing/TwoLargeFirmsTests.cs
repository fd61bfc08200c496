using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;

namespace Auctions.Tests.Models.LearningByDoing;

/// <summary>
/// Two large firms meet every day, and each tracks both backlogs. With one rival the value of losing is one number, so the game is solved
/// exactly, by iterating on the Bellman equation with a static auction in each of its nine states.
/// </summary>
public class TwoLargeFirmsTests
{
    private const int Levels = 3, Days = 12_000;
    private const double Discount = 0.8, JobEnds = 0.3;
    private static readonly (int Own,
        int Rival)[] All = [.. from own in Enumerable.Range(0, Levels) from rival in Enumerable.Range(0, Levels) select (own, rival)];

    [Fact]
    public void Values_and_costs_with_the_rivals_backlog_are_recovered_from_bids()
    {
        var (values, winValues, auctions) = Solve();
        var (table, draws) = Simulate(winValues, auctions);
        var panel = FirmPanel.Build(BidData.From(table), new() { BacklogLevels = Levels });

        // The bids' distribution is the true one, so this tests the panel, the transitions and the value equation, and not the Weibull fit.
        var (states, moves) = (panel.States, new BacklogTransitions(panel.History.LargeDays, Levels, _ => 0));
        var sums = new SufficientStatistics(states, 1, new(365.25, 1, moves.Moves([1])));
        int Cell(int own, double rival) => states.Cell(states.Large(own), moves.Band(rival));
        foreach (var day in panel.History.LargeDays)
        {
            sums[0, Cell(day.Level, day.Rivals), Sum.Years] += day.Auctions / 365.25;
            sums[0, Cell(day.Level, day.Rivals), Sum.RivalWins] += day.RivalWins;
        }

        List<(int Cell, double Static, double Tie, double Truth)> bids = [];
        foreach (var row in panel.Rows.Where(row => row.Classified))
        {
            (row.Backlog, (int)row.RivalBacklog).Should().Be(draws[row.RowNumber - 1].State);
            var auction = auctions[row.Backlog, (int)row.RivalBacklog];
            double win = 1 - auction.BidCdf(1, row.Bid), markup = win / auction.BidDensity(1, row.Bid),
                tie = row.RivalBacklog < Levels - 1 ? 1 : 0;
            if (!double.IsFinite(markup))
                continue;
            int cell = Cell(row.Backlog, row.RivalBacklog);
            foreach (var (sum, amount) in new[] { (Sum.Appearances, 1), (Sum.Rows, 1), (Sum.Net, win * markup), (Sum.TiedWins, win * tie) })
                sums[0, cell, sum] += amount;
            bids.Add((cell, row.Bid - markup, tie, draws[row.RowNumber - 1].Cost));
        }

        var found = new ValueFunctions(sums, Math.Pow(Discount, 365.25));
        foreach (var (own, rival) in All)
            found.Value(0, Cell(own, rival)).Should().BeApproximately(values[own, rival], 0.015 * values[own, rival]);
        double Error(Func<int, double, double> winValue) => bids.Average(bid => Math.Abs(bid.Static + winValue(bid.Cell, bid.Tie) - bid.Truth));
        Error((cell, tie) => found.WinValue(0, cell, tie)).Should().BeLessThan(0.002);
        Error((cell, _) => found.WinValue(0, cell, 0)).Should()
            .BeGreaterThan(0.01, "a firm that ignored its rival's backlog would bid otherwise");
    }

    private static Distribution Costs(int level) => Distribution.LogNormal(0.08 * level, 0.1);

    private static (double[,] Values, double[,] WinValues, Equilibrium[,] Auctions) Solve()
    {
        var (values, winValues, auctions) = (new double[Levels, Levels], new double[Levels, Levels], new Equilibrium[Levels, Levels]);
        double Left(int jobs, int left) => MathNet.Numerics.Distributions.Binomial.PMF(1 - JobEnds, Math.Min(jobs, Levels - 1), left);
        double Next(int own, int rival) =>
            Discount * All.Sum(next => Left(own, next.Own) * Left(rival, next.Rival) * values[next.Own, next.Rival]);
        for (double change = 1; change > 1e-4;)
        {
            foreach (var (own, rival) in All)
                winValues[own, rival] = Next(own + 1, rival) - Next(own, rival + 1);
            var updated = new double[Levels, Levels];
            foreach (var (own, rival) in All)
            {
                var auction = new FirstPriceAuction(new BidderGroup(1, Costs(own).Shift(-winValues[own, rival])),
                    new BidderGroup(1, Costs(rival).Shift(-winValues[rival, own])));
                auctions[own, rival] = auction.Solve(new() { Tolerance = 1e-6, WarmStart = auctions[own, rival] });
                updated[own, rival] = auctions[own, rival].ExpectedProfits[0] + Next(own, rival + 1);
            }

            (change, values) = (All.Max(state => Math.Abs(updated[state.Own, state.Rival] - values[state.Own, state.Rival])), updated);
        }

        return (values, winValues, auctions);
    }

    private static (Table Table, List<((int, int) State, double Cost)> Draws) Simulate(double[,] winValues, Equilibrium[,] auctions)
    {
        var random = new SeededRandom(5);
        List<int>[] ends = [[], []];
        List<((int, int), double)> draws = [];
        List<(int Day, int Firm, double Bid, int Duration)> rows = [];
        for (int day = 0; day < Days; day++)
        {
            int[] jobs = [.. ends.Select(firm => firm.Count(end => end > day))];
            double[] costs = [.. jobs.Select(level => Costs(level).Draw(random))];
            double[] bids = [.. costs.Select((cost, i) => auctions[jobs[i], jobs[1 - i]].Bid(0, cost - winValues[jobs[i], jobs[1 - i]])!.Value)];
            int winner = bids[0] <= bids[1] ? 0 : 1, duration = jobs[winner] == Levels - 1 ? 1
                : (int)Math.Ceiling(Math.Log(random.NextUniform()) / Math.Log(1 - JobEnds));
            ends[winner] = [.. ends[winner].Where(end => end > day), day + duration];
            rows.AddRange(bids.Select((bid, i) => (day, i, bid, duration)));
            draws.AddRange(costs.Select((cost, i) => ((jobs[i], jobs[1 - i]), cost)));
        }

        var start = new DateOnly(1950, 1, 1);
        return (Table.FromRecords(
            rows.Select(row => new { Auction = row.Day, Date = start.AddDays(row.Day), row.Firm, row.Bid, row.Duration, Small = 0 })), draws);
    }
}
