using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The quartiles and the mean of markups over cost.</summary>
/// <param name="LowerQuartile">The 25th percentile.</param>
/// <param name="Median">The median.</param>
/// <param name="UpperQuartile">The 75th percentile.</param>
/// <param name="Mean">The mean.</param>
public sealed record MarkupQuartiles(double LowerQuartile, double Median, double UpperQuartile, double Mean);

/// <summary>A row of Tables 7 and 8: the markups of one group of bids.</summary>
/// <param name="Group">The group, such as "bidders 3 to 5".</param>
/// <param name="Bids">The number of its bids.</param>
/// <param name="WithHoldUp">Markups over the true cost; null where the hold-up is not identified.</param>
/// <param name="IgnoringHoldUp">Markups as they would be read from the bids alone.</param>
public sealed record MarkupSummary(string Group, int Bids, MarkupQuartiles? WithHoldUp, MarkupQuartiles IgnoringHoldUp)
{
    /// <summary>The paper's groups, as far as the data have their columns. Each bid counts at every value of its auction's effect.</summary>
    internal static ImmutableArray<MarkupSummary> Of(ContractSample sample, double[][] margins, double[]? holdUps)
    {
        Point[] bids = [.. sample.Contracts.SelectMany((c, j) => c.Bids.Select((bid, i) => new Point(j, i, bid)))];
        MarkupQuartiles Quartiles(Point[] members, double[]? holdUp)
        {
            double[] markups =
                [.. members.SelectMany(at => Enumerable.Range(at.Index * BidLikelihood.Nodes, BidLikelihood.Nodes)
                .Select(k => ContractAverages.MarkupOf(margins[at.Contract][k], at.Bid.Bid, holdUp?[at.Contract] ?? 0)))];
            return new(markups.LowerQuartile(), markups.Median(), markups.UpperQuartile(), markups.Average());
        }

        return [.. Groups(sample).Select(group => (group.Name, Bids: bids.Where(group.Holds).ToArray()))
            .Where(group => group.Bids.Length > 0).Select(group => new MarkupSummary(
                group.Name, group.Bids.Length, holdUps is null ? null : Quartiles(group.Bids, holdUps),
                Quartiles(group.Bids, null)))];
    }

    internal static ReportTable Table(ImmutableArray<MarkupSummary> rows)
    {
        static Cell[] Cells(MarkupQuartiles? q) =>
            q is null ? [] : [.. new[] { q.LowerQuartile, q.Median, q.UpperQuartile, q.Mean }.Select(share => Cell.Percent(share, 2))];
        bool both = rows[0].WithHoldUp is not null;
        string[] columns = ["25%", "Median", "75%", "Mean"];
        return new(
            both ? "Markups over cost, with the hold-up and ignoring it (Tables 7 and 8)" : "Markups over cost, ignoring the hold-up (Table 8)",
            ["Group", "Bids", .. columns, .. both ? columns.Select(column => "Ignoring: " + column) : []],
            rows.Select(row => (Cell[])[row.Group, row.Bids, .. Cells(row.WithHoldUp), .. Cells(row.IgnoringHoldUp)]),
            both ? "The margin in money is the same in both; the hold-up raises the cost that it is measured against."
                : "These are upper bounds: any hold-up raises the costs that the margins are measured against.");
    }

    private static IEnumerable<(string Name, Func<Point, bool> Holds)> Groups(ContractSample sample)
    {
        var (data, contracts) = (sample.Data, sample.Contracts);
        double[]? Column(string role) => data.Has(role) ? data.BidTable[role].NumbersDespiteDirt() : null;
        if (data.Has(ContractRoles.Job) && data.AuctionTable[ContractRoles.Job].Texts() is var jobs && jobs.Distinct().Count() <= 10)
        {
            foreach (string job in jobs.OfType<string>().Distinct().OrderDescending(StringComparer.Ordinal))
                yield return ($"job {job}", point => jobs[point.Contract] == job);
        }

        yield return ("winners", point => point.Bid.Bid == contracts[point.Contract].Price);
        yield return ("losers", point => point.Bid.Bid != contracts[point.Contract].Price);
        if (Column(ContractRoles.Fringe) is { } fringe)
        {
            yield return ("fringe", point => fringe[point.Bid.Row] > 0);
            yield return ("not fringe", point => fringe[point.Bid.Row] == 0);
        }

        if (Column(ContractRoles.Utilization) is { } use)
        {
            yield return ("utilization 0", point => use[point.Bid.Row] <= 0);
            yield return ("utilization under 0.3", point => use[point.Bid.Row] is > 0 and < 0.3);
            yield return ("utilization 0.3 or more", point => use[point.Bid.Row] >= 0.3);
        }

        if (Column(ContractRoles.Distance) is { } distance)
        {
            double near = distance.Where(double.IsFinite).Quantile(0.1), far = distance.Where(double.IsFinite).Quantile(0.9);
            yield return (Text.Of($"distance under {near:G4}"), point => distance[point.Bid.Row] < near);
            yield return (Text.Of($"distance {near:G4} to {far:G4}"), point => distance[point.Bid.Row] >= near && distance[point.Bid.Row] <= far);
            yield return (Text.Of($"distance over {far:G4}"), point => distance[point.Bid.Row] > far);
        }

        foreach (var (name, least, most) in new[] { ("2", 2, 2), ("3 to 5", 3, 5), ("6 to 8", 6, 8), ("over 8", 9, int.MaxValue) })
            yield return ($"{Roles.Bidders} {name}", point => contracts[point.Contract].Bidders >= least && contracts[point.Contract].Bidders <= most);
        yield return ("all", _ => true);
    }

    private readonly record struct Point(int Contract, int Index, ContractBid Bid);
}
