using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Screens;

/// <summary>Tests of pairs of firms. They compare bids within auctions, so the project factor drops out.</summary>
internal static class PairScreens
{
    public const int FewestMeetings = 10;

    // A firm's usual level is shrunk towards 0 as if it had this many more bids there.
    private const double PriorBids = 2;
    private const int Sweeps = 20;

    /// <summary>Every test, with Benjamini and Hochberg's q-value over all of them.</summary>
    /// <param name="auctions">Those with two usable bids or more, in the order of their dates.</param>
    /// <param name="sign">1 if the low bid wins, and -1 if the high one does.</param>
    /// <param name="dated">Whether that order is known.</param>
    public static ImmutableArray<PairScore> Run(Auction[] auctions, int sign, bool dated)
    {
        (string? Firm, double Bid)[][] bids = Array.ConvertAll(
            auctions, auction => auction.Bids.Select(bid => (bid.Firm, sign * Math.Log(bid.Bid))).ToArray());
        PairScore[] tests =
        [
            .. Together(bids).Concat(dated ? Turns(bids) : []).OrderBy(test => test.PValue)
                .ThenBy(test => test.First, StringComparer.Ordinal).ThenBy(test => test.Second, StringComparer.Ordinal),
        ];
        double least = 1;
        for (int rank = tests.Length; rank > 0; rank--)
        {
            tests[rank - 1] = tests[rank - 1] with
            {
                QValue = least = Math.Min(least, tests[rank - 1].PValue * tests.Length / rank),
            };
        }

        return [.. tests];
    }

    // After Bajari and Ye: given each firm's usual level, bids are exchangeable, so two of m firms are (m + 1) / 3 places
    // apart on average, with the variance (m + 1)(m − 2) / 18.
    private static IEnumerable<PairScore> Together((string? Firm, double Bid)[][] auctions)
    {
        var levels = FirmLevels(auctions);
        var sums = new Dictionary<
            (string, string), (int Count, int Adjacent, double Expected, double Excess, double Variance)>();
        foreach (var auction in auctions.Where(auction => auction.Length > 2))
        {
            int m = auction.Length;
            string?[] ranked = [.. auction.OrderBy(bid => bid.Bid - Level(levels, bid.Firm)).Select(bid => bid.Firm)];
            for (int i = 0; i < m; i++)
            {
                for (int j = i + 1; j < m; j++)
                {
                    if (Pair(ranked[i], ranked[j]) is not { } pair)
                        continue;
                    var sum = sums.GetValueOrDefault(pair);
                    sums[pair] = (sum.Count + 1, sum.Adjacent + (j == i + 1 ? 1 : 0), sum.Expected + 2.0 / m,
                        sum.Excess + (j - i) - (m + 1) / 3.0, sum.Variance + (m + 1) * (m - 2) / 18.0);
                }
            }
        }

        return
            from entry in sums
            let sum = entry.Value
            where sum.Count >= FewestMeetings
            select new PairScore(
                entry.Key.Item1, entry.Key.Item2, sum.Count,
                StandardNormal.Cdf((sum.Excess + 0.5) / Math.Sqrt(sum.Variance)),
                Text.Of($"Their bids move together: side by side {sum.Adjacent} times, ")
                + Text.Of($"where {sum.Expected:0} are expected."));
    }

    // Wald and Wolfowitz's test of runs, on the auctions in which both bid and one of them won.
    private static IEnumerable<PairScore> Turns((string? Firm, double Bid)[][] auctions) =>
        from auction in auctions
        let winner = auction.MinBy(bid => bid.Bid).Firm
        from loser in auction.Select(bid => bid.Firm).Distinct()
        let pair = Pair(winner, loser)
        where pair is not null
        group winner by pair!.Value into wins
        let order = wins.ToArray()
        let firsts = order.Count(winner => winner == wins.Key.Item1)
        where order.Length >= FewestMeetings && firsts > 0 && firsts < order.Length
        let changes = order.Skip(1).Where((winner, before) => winner != order[before]).Count()
        select new PairScore(
            wins.Key.Item1, wins.Key.Item2, order.Length, AtLeastRuns(changes + 1, firsts, order.Length - firsts),
            Text.Of($"They take turns: the winner changes {changes} times, ")
            + Text.Of($"where {2.0 * firsts * (order.Length - firsts) / order.Length:0} are expected."));

    private static double AtLeastRuns(int runs, int first, int second)
    {
        double all = SpecialFunctions.BinomialLn(first + second, first);
        double Share(int ofFirst, int ofSecond) => Math.Exp(
            SpecialFunctions.BinomialLn(first - 1, ofFirst - 1)
            + SpecialFunctions.BinomialLn(second - 1, ofSecond - 1) - all);
        return Math.Min(1, Enumerable.Range(runs, first + second - runs + 1)
            .Sum(count => Share(count / 2, count - count / 2) + Share(count - count / 2, count / 2)));
    }

    private static (string, string)? Pair(string? one, string? other) =>
        one is null || other is null || one == other ? null
        : string.CompareOrdinal(one, other) < 0 ? (one, other) : (other, one);

    private static double Level(Dictionary<string, double> levels, string? firm) => levels.GetValueOrDefault(firm ?? "");

    // Firm effects beside auction effects, by alternating means.
    private static Dictionary<string, double> FirmLevels((string? Firm, double Bid)[][] auctions)
    {
        Dictionary<string, double> levels = [];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            levels = (
                from auction in auctions
                let project = auction.Average(bid => bid.Bid - Level(levels, bid.Firm))
                from bid in auction
                where bid.Firm is not null
                group bid.Bid - project by bid.Firm!)
                .ToDictionary(firm => firm.Key, firm => firm.Sum() / (firm.Count() + PriorBids));
        }

        return levels;
    }
}
