using System.Collections.Immutable;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.Competition;

/// <summary>
/// The mean of a statistic over some auctions, in the data and in the model, with the standard error of the gap.
/// </summary>
internal sealed record FitCheck(
    string Statistic, string Dimension, string Class, int Auctions, double Data, double Model, double Error);

/// <summary>
/// Sets the data beside draws from the fitted model. Bids are drawn given who bid, and entry given the project.
/// </summary>
internal sealed class FitChecks
{
    public const string Winning = "Log winning bid / estimate", Gap = "Gap to the second bid", Bidders = "Bidders";
    public const string Wins = "Share of awards", Share = "Share of auctions";
    public const string ByBidders = "bidders", BySize = "size", ByGroup = "group";

    // Enough that the noise of a class's mean is under a seventh of the data's own.
    private const int TotalDraws = 200_000, FewestDraws = 50, MostDraws = 500;

    private readonly Specification specification;
    private readonly Row[] rows;

    public FitChecks(Likelihood likelihood, RecordedAuction[] auctions, double[] theta, BidderCounts? counts,
        CancellationToken cancellation)
    {
        specification = likelihood.Layout.Specification;
        var equilibria = new Equilibria<NoSlopes>(new(likelihood.Layout, theta), cancellation);
        equilibria.States(likelihood.Games);
        var (draws, each) = (new Draws(equilibria), Math.Clamp(TotalDraws / auctions.Length, FewestDraws, MostDraws));
        rows = Cores.Map(auctions.Length,
            a => Compare(likelihood.Observations[a], auctions[a], draws, counts, each, new(0, a)), cancellation);
        Diagnostics = equilibria.Diagnostics;
    }

    public DiagnosticList Diagnostics { get; }

    /// <summary>The projects, each weighted by one over its chance of being in the file.</summary>
    public ImmutableArray<Letting> Lettings =>
        [.. rows.Select(row => row.Auction.Letting with { Weight = 1 / row.Recorded })];

    public ImmutableArray<BidderCountFit> WinningBids =>
        Headline.ByBidders(rows.Select(row => (row.Count, row.Winning.Data, row.Winning.Model)));

    public ImmutableArray<FitStatistic> Statistics
    {
        get
        {
            var bidOn = rows.Where(row => row.Auction.LogBids.Length > 0).ToList();
            double Mean(Func<Row, double> bid) =>
                bidOn.Sum(row => row.Auction.LogBids.Length * bid(row)) / bidOn.Sum(row => row.Auction.LogBids.Length);
            FitStatistic meanBid = new("meanBid", Mean(row => row.MeanBid.Data), Mean(row => row.MeanBid.Model));
            double firms = rows.Sum(row => row.Auction.Letting.PlanHolders.Sum());
            return firms == 0
                ? [meanBid]
                : [meanBid,
                    new("entryRate", rows.Sum(row => row.Count) / firms, rows.Sum(row => row.Bidders.Sum()) / firms)];
        }
    }

    public ImmutableArray<FitCheck> All =>
        [.. ByCount().Concat(ByThirds()).Concat(ByGroups()).Where(check => check.Auctions > 0)];

    private static FitCheck Check(
        string statistic, string dimension, string name, IEnumerable<(double Data, double Model)> pairs)
    {
        var known = pairs.Where(pair => double.IsFinite(pair.Data + pair.Model)).ToList();
        return new(statistic, dimension, name, known.Count, known.Select(pair => pair.Data).Mean(),
            known.Select(pair => pair.Model).Mean(),
            known.Select(pair => pair.Data - pair.Model).StandardDeviation() / Math.Sqrt(known.Count));
    }

    private IEnumerable<FitCheck> ByCount() =>
        rows.GroupBy(row => row.Count).OrderBy(alike => alike.Key).SelectMany(alike => new[]
        {
            Check(Winning, ByBidders, Text.Of($"{alike.Key}"), alike.Select(row => row.Winning)),
            Check(Gap, ByBidders, Text.Of($"{alike.Key}"), alike.Select(row => row.Gap)),
            Check(Share, ByBidders, Text.Of($"{alike.Key}"),
                rows.Select(row => (row.Count == alike.Key ? 1.0 : 0, row.Chances.ElementAtOrDefault(alike.Key)))),
        });

    private IEnumerable<FitCheck> ByThirds() => rows.OrderBy(row => row.LogUnit).Chunk((rows.Length + 2) / 3)
        .Zip(["smallest third", "middle third", "largest third"]).SelectMany(third => new[]
        {
            Check(Winning, BySize, third.Second, third.First.Select(row => row.Winning)),
            Check(Gap, BySize, third.Second, third.First.Select(row => row.Gap)),
            Check(Bidders, BySize, third.Second, third.First.Select(row => ((double)row.Count, row.Bidders.Sum()))),
        });

    private IEnumerable<FitCheck> ByGroups() => specification.GroupNames
        .Take(specification.Groups > 1 ? specification.Groups : 0)
        .SelectMany((name, k) => new[]
        {
            Check(Winning, ByGroup, name,
                rows.Where(row => row.Winner == k).Select(row => (row.Winning.Data, row.Given[k].Winning))),
            Check(Gap, ByGroup, name, rows.Where(row => row.Winner == k).Select(row => (row.Gap.Data, row.Given[k].Gap))),
            Check(Wins, ByGroup, name,
                rows.Where(row => row.Winner >= 0).Select(row => (row.Winner == k ? 1.0 : 0, row.Given[k].Wins))),
            Check(Bidders, ByGroup, name, rows.Where(_ => specification.HasEntry)
                .Select(row => ((double)row.Auction.Bidders[k], row.Bidders[k]))),
        });

    private Row Compare(Observation auction, RecordedAuction recorded, Draws draws, BidderCounts? counts, int each,
        SeededRandom random)
    {
        var (letting, bids) = (auction.Letting, auction.LogBids);
        var (cells, unit) = (draws.Cells(letting), draws.Mixture.LogUnit(letting));
        double[] posterior = [.. draws.Given(auction).Select(cell => cell.Weight)];
        double meanBid = 0;
        var sums = new (double Wins, double Winning, double Gap)[specification.Groups];
        for (int d = 0; d < each && bids.Length > 0; d++)
        {
            var cell = cells[random.NextWeighted(posterior)];
            var drawn = draws.Bids(cell.State, auction.Bidders, letting.Preference, random);
            ref var sum = ref sums[drawn.Winner];
            sum = (sum.Wins + 1, sum.Winning + cell.Level + drawn.Winning - unit, sum.Gap + drawn.Gap);
            meanBid += Math.Exp(cell.Level + 0.5 * cell.LevelSd * cell.LevelSd) * drawn.MeanBid / each;
        }

        bool whole = bids.Length > 0 && bids.Length == auction.Bidders.Total;
        var (chances, bidders, inFile) =
            counts is null ? Entry(cells.Select(cell => (cell.State, cell.Weight)), letting) : Counted(counts, letting);
        return new(auction, unit, inFile, chances, bidders, whole ? auction.Groups[0] : -1,
            (whole ? Math.Log(recorded.Bids[auction.Order[0]].Amount) - unit : double.NaN,
                sums.Sum(sum => sum.Winning) / each),
            (whole && bids.Length > 1 ? Math.Abs(bids[1] - bids[0]) : double.NaN, sums.Sum(sum => sum.Gap) / each),
            (recorded.Bids.Select(bid => bid.Amount).Mean(), meanBid),
            [.. sums.Select(sum => (sum.Wins / each, sum.Winning / sum.Wins, sum.Gap / sum.Wins))]);
    }

    private static (double[], double[], double) Counted(BidderCounts counts, Letting letting)
    {
        double[] chances = [0, .. counts.Chances(letting)[1..]];
        return (chances, [chances.Select((chance, n) => n * chance).Sum()], 1);
    }

    // The chance of each number of bidders and each group's mean number, given that the auction is in the file; and the
    // chance of that.
    private (double[], double[], double) Entry(
        IEnumerable<(EntryState<NoSlopes> State, double Weight)> cells, Letting letting)
    {
        var firms = specification.Game(letting).Firms;
        double[] chances = new double[firms.Total + 1], bidders = new double[2], first = new double[firms[0] + 1],
            second = new double[firms[1] + 1];
        foreach (var (state, weight) in cells)
        {
            Binomial.Fill(state.Groups[0].Bids.Value, first);
            Binomial.Fill(state.Groups[^1].Bids.Value, second);
            for (int i = 0; i < first.Length; i++)
            {
                for (int j = Math.Max(specification.FewestRecorded - i, 0); j < second.Length; j++)
                {
                    double chance = weight * first[i] * second[j];
                    (chances[i + j], bidders[0], bidders[1]) =
                        (chances[i + j] + chance, bidders[0] + i * chance, bidders[1] + j * chance);
                }
            }
        }

        double inFile = chances.Sum();
        return ([.. chances.Select(chance => chance / inFile)], [.. bidders.Select(count => count / inFile)], inFile);
    }

    // Given is by the winner's group.
    private sealed record Row(
        Observation Auction, double LogUnit, double Recorded, double[] Chances, double[] Bidders, int Winner,
        (double Data, double Model) Winning, (double Data, double Model) Gap, (double Data, double Model) MeanBid,
        (double Wins, double Winning, double Gap)[] Given)
    {
        public int Count => Auction.Bidders.Total;
    }
}
