using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>One group of a <see cref="CostRecoveryMarket"/>.</summary>
/// <param name="Name">Its label in the data.</param>
/// <param name="Costs">Its costs, as multiples of the project's estimate.</param>
/// <param name="FewestBidders">Its least number of bidders in an auction. Every number up to <paramref name="MostBidders"/> is as likely.</param>
/// <param name="MostBidders">Its greatest number of bidders.</param>
public sealed record MarketGroup(string Name, Distribution Costs, int FewestBidders, int MostBidders)
{
    /// <summary>Its bid preference δ.</summary>
    public double Preference { get; init; }
}

/// <summary>A market of first-price auctions with private costs, in which bidders know their rivals and bid as in the solved equilibrium.</summary>
public sealed record CostRecoveryMarket : IMarket
{
    private const int Points = 2000;

    /// <summary>The groups. Their least numbers of bidders must add up to two or more.</summary>
    public ImmutableArray<MarketGroup> Groups { get; init; } = [new("all", Distribution.TruncatedNormal(0.9, 0.15, 0.6, 1.3), 2, 5)];

    /// <summary>Whether the highest bid wins, so that the groups' costs are values.</summary>
    public bool HighBidWins { get; init; }

    /// <summary>The estimate of the average project.</summary>
    public double TypicalEstimate { get; init => field = Require.Positive(value, nameof(TypicalEstimate)); } = 500_000;

    /// <summary>The standard deviation of log estimates. With 0 the data have no estimate.</summary>
    public double EstimateLogSd { get; init => field = Require.NonNegative(value, nameof(EstimateLogSd)); } = 0.8;

    /// <summary>The estimator with this market's rules.</summary>
    public CostRecoveryModel Model => new()
    {
        HighBidWins = HighBidWins,
        Preferences = Groups.Where(group => Groups.Length > 1 && group.Preference != 0)
            .ToImmutableDictionary(group => group.Name, group => group.Preference),
    };

    /// <summary>The true values, under the names that a fit uses. Reading this solves every lineup.</summary>
    public IReadOnlyDictionary<string, double> Truth
    {
        get
        {
            var markups = Solve().SelectMany(lineup => Groups.Index().Where(group => lineup.Bidders[group.Index] > 0).Select(group => (
                Group: group.Index,
                Part: (Enumerable.Range(0, Points).Select(i => group.Item.Costs.Quantile((i + 0.5) / Points))
                    .Select(cost => Math.Abs(1 - cost / lineup.Bid(group.Index, cost))).ToArray(), (double)lineup.Bidders[group.Index])))).ToArray();
            Dictionary<string, double> truth = [];
            truth[CostStatistics.MedianMarkup] = new PooledSample(markups.Select(entry => entry.Part)).Quantile(0.5);
            foreach (var (k, group) in Groups.Index())
            {
                string Name(string statistic) => CostStatistics.Name(statistic, group.Name, Groups.Length);
                truth[Name(CostStatistics.MedianMarkup)] = new PooledSample(markups.Where(entry => entry.Group == k)
                    .Select(entry => entry.Part)).Quantile(0.5);
                truth[Name(CostStatistics.MeanCost)] = TypicalEstimate * group.Costs.Mean;
                foreach (var (name, rank) in CostStatistics.Quartiles)
                    truth[Name(name)] = TypicalEstimate * group.Costs.Quantile(rank);
            }

            if (EstimateLogSd > 0)
                truth[Shifters.Name(Formula.LogEstimate)] = 1;
            foreach (var (name, value) in HighBidWins ? truth.ToArray() : [])
                truth[CostStatistics.InSale(name)] = value;
            return truth;
        }
    }

    /// <summary>One row for each bid. The column <c>cost</c> has the true cost. Log estimates are centred exactly on the typical one's.</summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var lineups = Solve();
        var draws = new Simulation(auctions, seed, progress, cancellation).Draw((_, random) =>
        {
            var lineup = lineups[random.NextIndex(lineups.Length)];
            return (LogSize: EstimateLogSd * random.NextNormal(), Bids: lineup.Bidders.SelectMany((n, k) => Enumerable.Repeat(k, n))
                .Select(k => (Group: k, Cost: Groups[k].Costs.Draw(random)))
                    .Select(bid => (bid.Group, bid.Cost, Bid: lineup.Bid(bid.Group, bid.Cost))).ToArray());
        });
        double centre = draws.Average(draw => draw.LogSize);
        var rows = draws.SelectMany((draw, a) =>
            draw.Bids.Select(bid => (Auction: a + 1, Size: TypicalEstimate * Math.Exp(draw.LogSize - centre), bid.Group, bid.Cost, bid.Bid)));
        List<Column> columns = [Column.Of(Roles.Auction, rows.Select(row => row.Auction)),
            Column.Of(Roles.Bid, rows.Select(row => row.Size * row.Bid))];
        if (EstimateLogSd > 0)
            columns.Add(Column.Of(Roles.Estimate, rows.Select(row => row.Size)));
        if (Groups.Length > 1)
            columns.Add(Column.Of(CostRecoveryModel.GroupRole, rows.Select(row => Groups[row.Group].Name)));
        return Simulation.ToData([.. columns, Column.Of(Simulation.CostColumn, rows.Select(row => row.Size * row.Cost))]);
    }

    private (int[] Bidders, Func<int, double, double> Bid)[] Solve()
    {
        if (Groups.IsDefaultOrEmpty
            || Groups.Sum(group =>
                Require.Between(group.FewestBidders, 0, Require.Count(group.MostBidders, 1, 500))) < 2)
        {
            throw new ArgumentException("Every auction needs two bidders: the groups' least numbers must add up to 2 or more.");
        }

        if (Groups.DistinctBy(group => group.Name).Count() < Groups.Length)
            throw new ArgumentException("Each group needs a name of its own.");
        int[][] lineups = [[]];
        foreach (var group in Groups)
        {
            lineups = [.. lineups.SelectMany(start =>
                Enumerable.Range(group.FewestBidders, group.MostBidders - group.FewestBidders + 1).Select(n => start.Append(n).ToArray()))];
        }
        return Cores.Map(lineups.Length, l =>
        {
            var equilibrium = Lineup.Auction(lineups[l], [.. Groups.Select(group => (group.Costs, group.Preference))], HighBidWins).Solve();
            int[] position = [.. lineups[l].Select((_, k) => Lineup.Position(lineups[l], k))];
            return (lineups[l], (Func<int, double, double>)((k, cost) => equilibrium.Bid(position[k], cost) ?? cost));
        });
    }
}
