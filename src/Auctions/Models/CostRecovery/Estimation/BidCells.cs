using Auctions.Data;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Sorts bids into the cells whose distributions are estimated. A lineup is a number of bidders from each group. A stratum is a set of
/// lineups that share bid distributions, and a cell is one group's bids in one stratum.
/// </summary>
internal sealed class BidCells
{
    public const int FewestInGroup = 20;

    /// <summary>The bootstrap draws auctions, and misses all of so many with a chance below exp(-10).</summary>
    public const int FewestAuctions = 10;
    private const int MostGroups = 12;

    public BidCells(CostRecoveryModel model, BidData data)
    {
        string?[]? labels = Labels(model, data);
        Groups = labels is null ? [""] : [.. labels.OfType<string>().Distinct().Order(StringComparer.Ordinal)];
        if (Groups.Length > MostGroups)
        {
            throw new BidDataException(
                $"The bidders fall into {Groups.Length} groups, and at most {MostGroups} can be told apart. Use a coarser column for the groups.");
        }
        if (model.Preferences.Keys.Order(StringComparer.Ordinal).FirstOrDefault(name => labels is null || !Groups.Contains(name)) is { } unknown)
        {
            string problem = labels is null
                ? "the bidders are not in groups: that needs the role \"group\" or \"small\"."
                : $"the groups are: {string.Join(", ", Groups)}.";
            throw new BidDataException($"A preference is given for the group \"{unknown}\", but {problem}");
        }

        Preferences = [.. Groups.Select(name =>
            Require.Inside(model.Preferences.GetValueOrDefault(name), -1, double.PositiveInfinity, "The preference"))];
        (LineupOf, GroupOf) = (new int[data.Auctions.Length], new int[data.BidCount]);
        Dictionary<string, int> known = [];
        List<Tally> lineups = [];
        for (int a = 0, row = 0, bid = 0; a < LineupOf.Length; a++)
        {
            var auction = data.Auctions[a];
            int[] bidders = new int[Groups.Length];
            int first = bid, potential = model.RivalsKnown ? 0 : auction.PotentialBidders ?? 0;
            foreach (var bidder in auction.Bidders)
            {
                int group = labels is null ? 0 : Array.IndexOf(Groups, labels[row++]);
                if (bidder.Entered)
                    bidders[group]++;
                if (bidder.HasBid)
                    GroupOf[bid++] = group;
            }

            bidders[0] += auction.Entrants - bidders.Sum();
            string key = Key(bidders, potential);
            if (known.TryAdd(key, lineups.Count))
                lineups.Add(new(bidders, potential, new int[Groups.Length], new int[Groups.Length]));
            LineupOf[a] = known[key];
            for (int i = first; i < bid; i++)
                lineups[LineupOf[a]].Bids[GroupOf[i]]++;
            for (int k = 0; k < Groups.Length; k++)
                lineups[LineupOf[a]].Auctions[k] += GroupOf.AsSpan(first..bid).Contains(k) ? 1 : 0;
        }

        for (int k = 0; k < Groups.Length; k++)
        {
            if (lineups.Sum(lineup => lineup.Bids[k]) is < FewestInGroup and var count)
            {
                throw new BidDataException(
                    $"{(Groups.Length > 1 ? $"The group \"{Groups[k]}\" has" : "The data have")} {Text.Count(count, "usable bid")} "
                    + $"in contested auctions, and a bid distribution needs at least {FewestInGroup}.");
            }
        }

        Lineups = [.. lineups.Select(lineup => lineup.Bidders)];
        (Strata, Thin) = Stratify(lineups, model);
        UsualBidders = Array.ConvertAll(Strata, members =>
            members.Sum(l => (double)lineups[l].Bids.Sum() * Lineups[l].Sum())
            / members.Sum(l => lineups[l].Bids.Sum()));
        PoolsPotentials = Strata.Any(members => members.Any(l => lineups[l].Potential != lineups[members[0]].Potential));
        Situations = model.RivalsKnown
            ? [.. Strata.SelectMany((members, s) => members.Select(lineup => (s, new[] { lineup })))]
            : [.. Strata.Select((members, s) => (s, members))];
        SituationOf = new int[Lineups.Length];
        foreach (var (s, situation) in Situations.Index())
            Array.ForEach(situation.Lineups, lineup => SituationOf[lineup] = s);
        Cells = [.. Strata.SelectMany((members, s) =>
            Enumerable.Range(0, Groups.Length).Where(k => members.Any(l => Lineups[l][k] > 0)).Select(k => (s, k)))];
        var cellAt = Cells.Index().ToDictionary(cell => cell.Item, cell => cell.Index);
        var auctionOf = data.AuctionOfBid;
        CellOf = [.. GroupOf.Select(
            (group, bid) => cellAt[(Situations[SituationOf[LineupOf[auctionOf[bid]]]].Stratum, group)])];
    }

    /// <summary>The groups' names; one empty name where there are no groups.</summary>
    public string[] Groups { get; }

    public double[] Preferences { get; }

    /// <summary>The bidders of each lineup, by group.</summary>
    public int[][] Lineups { get; }

    /// <summary>The lineups of each stratum.</summary>
    public int[][] Strata { get; }

    /// <summary>By stratum, the mean over its bids of the number of bidders.</summary>
    public double[] UsualBidders { get; }

    /// <summary>The lineups that have too few bids or auctions for bid distributions of their own.</summary>
    public HashSet<int> Thin { get; }

    /// <summary>The sets of lineups that bidders cannot tell apart: single ones where rivals are known.</summary>
    public (int Stratum, int[] Lineups)[] Situations { get; }

    public (int Stratum, int Group)[] Cells { get; }

    /// <summary>Whether some stratum mixes numbers of potential bidders that uncertain bidders can tell apart.</summary>
    public bool PoolsPotentials { get; }

    /// <summary>By lineup.</summary>
    public int[] SituationOf { get; }

    /// <summary>By auction.</summary>
    public int[] LineupOf { get; }

    /// <summary>By bid.</summary>
    public int[] GroupOf { get; }

    /// <summary>By bid.</summary>
    public int[] CellOf { get; }

    /// <summary>Leaves out the auctions in which some bidder's group is not known.</summary>
    public static BidData WithKnownGroups(CostRecoveryModel model, BidData data) => Labels(model, data) is not { } labels
        ? data
        : data.ExcludeAuctions(
            a => data.Auctions[a].Bidders.Where((bidder, i) => bidder.Entered && labels[data.BidderRange(a).Start.Value + i] is not null)
                .Count() < data.Auctions[a].Entrants,
            "in which the group of some bidder is not known");

    /// <summary>Such as "3 bidders" or "2 large + 1 small", for one lineup; "5 to 9 bidders" for several.</summary>
    public string Describe(int[] lineups)
    {
        int least = lineups.Min(l => Lineups[l].Sum()), most = lineups.Max(l => Lineups[l].Sum());
        return lineups.Length == 1 && Groups.Length > 1
            ? string.Join(" + ", Lineups[lineups[0]].Select((n, k) => n > 0 ? $"{n} {Groups[k]}" : null).OfType<string>())
            : least == most ? $"{least} bidders" : $"{least} to {most} bidders";
    }

    /// <summary>The same for one group's bids.</summary>
    public string Describe(int group, int[] lineups) =>
        (Groups.Length > 1 ? $"{Groups[group]} among " : "") + Describe(lineups);

    public string DescribeCell(int cell) => Describe(Cells[cell].Group, Strata[Cells[cell].Stratum]);

    private static string Key(int[] bidders, int potential) => $"{potential}:{string.Join(',', bidders)}";

    // One for each listed firm; null for a firm that stayed out.
    private static string?[]? Labels(CostRecoveryModel model, BidData data)
    {
        if (!model.SeparateGroups || !(data.Has(CostRecoveryModel.GroupRole) || data.Has(Roles.Small)))
            return null;
        var given = data.Has(CostRecoveryModel.GroupRole) ? data.BidderTable[CostRecoveryModel.GroupRole].Texts() : [];
        return [.. data.Auctions.SelectMany(auction => auction.Bidders).Select((bidder, row) =>
            !bidder.Entered ? null : !given.IsEmpty ? given[row] : bidder.Small switch { true => "small", false => "large", null => null })];
    }

    // Starting from what bidders can tell apart, the thinnest stratum joins its nearest neighbour until every cell has enough bids.
    private (int[][] Strata, HashSet<int> Thin) Stratify(List<Tally> lineups, CostRecoveryModel model)
    {
        int[] needed = [.. Groups.Select((_, k) => Math.Min(model.FewestBids, lineups.Sum(lineup => lineup.Bids[k])))];
        int[] auctions = [.. Groups.Select((_, k) =>
            Math.Min(FewestAuctions, lineups.Sum(lineup => lineup.Auctions[k])))];
        Stratum Of(int[] members)
        {
            double[] bids = [.. Groups.Select((_, k) => (double)members.Sum(l => lineups[l].Bids[k]))];
            int[] lacking = [.. Enumerable.Range(0, Groups.Length).Where(k => members.Any(l => Lineups[l][k] > 0)
                && (bids[k] < needed[k] || members.Sum(l => lineups[l].Auctions[k]) < auctions[k]))];
            double size = members.Sum(l =>
                lineups[l].Bids.Sum() * Math.Log(model.RivalsKnown ? Lineups[l].Sum() : lineups[l].Potential + 1)) / bids.Sum();
            return new(members, bids, bids.Sum(), size, lacking);
        }

        static double Distance(Stratum a, Stratum b) =>
            Math.Abs(a.LogSize - b.LogSize) + (b.Lacking.Length == 0 ? 0.05 : 0)
            + 0.25 * a.Bids.Select((n, k) => Math.Abs(n / a.Total - b.Bids[k] / b.Total)).Sum();

        List<Stratum> strata = [.. Enumerable.Range(0, lineups.Count).GroupBy(l => model.RivalsKnown ? l : lineups[l].Potential)
            .Select(members => Of([.. members])).OrderBy(stratum => Lineups[stratum.Members[0]].Sum()).ThenBy(stratum => stratum.LogSize)
            .ThenBy(stratum => Key(Lineups[stratum.Members[0]], 0), StringComparer.Ordinal)];
        HashSet<int> thinLineups =
            [.. strata.Where(stratum => stratum.Lacking.Length > 0).SelectMany(stratum => stratum.Members)];
        while (strata.Where(stratum => stratum.Lacking.Length > 0).MinBy(stratum => stratum.Total) is { } thin)
        {
            strata.Remove(thin);
            var nearest = strata.Where(other => thin.Lacking.Any(k => other.Bids[k] > 0)).MinBy(other => Distance(thin, other))!;
            strata[strata.IndexOf(nearest)] = Of([.. nearest.Members, .. thin.Members]);
        }

        return ([.. strata.OrderBy(stratum => stratum.LogSize).Select(stratum => stratum.Members)], thinLineups);
    }

    /// <summary>A lineup, with each group's number of bids in it and of auctions that have one.</summary>
    private sealed record Tally(int[] Bidders, int Potential, int[] Bids, int[] Auctions);

    private sealed record Stratum(int[] Members, double[] Bids, double Total, double LogSize, int[] Lacking);
}
