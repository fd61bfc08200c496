namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Who shares a type, and what the bootstrap draws. A unit is a firm, or a group of large firms. A cluster is a firm or, as the few grouped
/// firms' types are as good as known, one year of such a firm.
/// </summary>
internal sealed class FirmUnits
{
    /// <summary>Origins, each with its own shares of the types. A group has even odds.</summary>
    public const int Entrant = 0, Incumbent = 1, Group = 2;

    private readonly Dictionary<(int Firm, int Year), int> clusters = [];
    private readonly int firstDay;

    public FirmUnits(BidSample sample)
    {
        var panel = sample.Panel;
        firstDay = panel.Rows[0].Date.DayNumber;
        Groups = PairwiseGroups.Find(
            sample.Bids.Where(i => sample.Rows[i].Kind == FirmKind.OldLarge).GroupBy(i => sample.AuctionOf[i])
                .Select(bids => bids.Select(i => (sample.Rows[i].FirmIndex, sample.Effects.Comparable[i])).ToArray()),
            sample.Effects.ErrorSd);

        List<int> origins = [.. Groups.Select(_ => Group)];
        OfFirm = [.. panel.History.Firms.Select(_ => -1)];
        for (int g = 0; g < Groups.Count; g++)
            Array.ForEach(Groups[g].Firms, firm => OfFirm[firm] = g);
        foreach (var first in panel.Rows.DistinctBy(row => row.FirmIndex).Where(row => OfFirm[row.FirmIndex] < 0))
        {
            OfFirm[first.FirmIndex] = origins.Count;
            origins.Add(first.Classified ? Entrant : Incumbent);
        }

        Origins = [.. origins];
        OfRow = [.. sample.Rows.Select(row => row.FirmIndex < 0 ? -1 : OfFirm[row.FirmIndex])];
        FirstRows = [.. Origins.Select(_ => -1)];
        foreach (var (row, unit) in OfRow.Index().Where(row => row.Item >= 0).DistinctBy(row => row.Item))
            FirstRows[unit] = row;
        foreach (var key in panel.Rows.Where(row => row.Classified).Select(row => Key(row.FirmIndex, Day(row)))
            .Concat(panel.History.LargeDays.Select(day => Key(day.Firm, day.Day))))
        {
            clusters.TryAdd(key, clusters.Count);
        }

        ClusterOfRow = [.. sample.Rows.Select(row => row.FirmIndex < 0 ? -1 : Cluster(row.FirmIndex, Day(row)))];
    }

    public List<(int[] Firms, double Score)> Groups { get; }

    public int[] Origins { get; }

    public int[] OfFirm { get; }

    /// <summary>-1 for a bidder without a name.</summary>
    public int[] OfRow { get; }

    /// <summary>-1 for a unit that has no row in the sample.</summary>
    public int[] FirstRows { get; }

    public int[] ClusterOfRow { get; }

    public int Count => Origins.Length;

    public int Clusters => clusters.Count;

    public int Day(PanelRow row) => row.Date.DayNumber - firstDay;

    public int Cluster(int firm, int day) => clusters[Key(firm, day)];

    private (int, int) Key(int firm, int day) => (firm, OfFirm[firm] < Groups.Count ? (int)(day / FirmStates.DaysPerYear) : 0);
}
