namespace Auctions.Models.LearningByDoing;

/// <summary>Exposure times and transition counts by state: the statistics that need no bid distribution.</summary>
internal sealed class Exposure
{
    private readonly BidSample sample;
    private readonly Dictionary<(int Unit, int Cluster, int Cell, Sum Sum), double> sums = [];
    private readonly (int Cluster, double Days, int Count)[] jobs;
    private readonly BacklogTransitions backlog;
    private readonly double auctionsPerYear;

    public Exposure(BidSample sample)
    {
        this.sample = sample;
        var (panel, states, units) = (sample.Panel, sample.States, sample.Units);
        var rows = panel.Rows.Where(row => row.Classified).ToList();
        Years = panel.History.LastDay / FirmStates.DaysPerYear - panel.Rules.AbsenceYears;
        auctionsPerYear = panel.Data.AuctionTable[Data.Roles.Date].Dates().Count(date => date >= rows[0].Date) / Years;
        jobs = [.. rows.Where(row => row is { Won: true, Kind: FirmKind.OldSmall }).GroupBy(row => units.Cluster(row.FirmIndex, units.Day(row)))
            .Select(won => (won.Key, won.Sum(row => panel.Durations[row.Auction]), won.Count()))];

        // A large firm that has gone must not count as one that is idle, even if it comes back as a new one.
        List<LargeDay> days =
            panel.History.LargeDays.FindAll(day => day.Day <= panel.History.Firms[day.Firm].SpellEnds[day.Spell]);
        backlog = new(days, states.Levels, day => units.Cluster(day.Firm, day.Day));
        foreach (var day in days)
        {
            int cell = states.Cell(states.Large(day.Level), backlog.Band(day.Rivals));
            Add(day.Firm, day.Day, cell, Sum.Years, day.Auctions / auctionsPerYear);
            Add(day.Firm, day.Day, cell, Sum.RivalWins, day.RivalWins);
        }

        foreach (var row in rows.Where(row => row.Kind == FirmKind.OldLarge))
            Add(row.FirmIndex, units.Day(row), Cell(row), Sum.Appearances, 1);
        foreach (var row in rows.DistinctBy(row => (row.FirmIndex, row.Spell, sample.Merged(states.Of(row)))))
            Add(row.FirmIndex, units.Day(row), Cell(row), Sum.Firms, 1);
        Entries = [.. sums.Select(pair => (pair.Key.Unit, pair.Key.Cluster, pair.Key.Cell, pair.Key.Sum, pair.Value))];
        CellOfRow = [.. sample.Rows.Select(Cell)];
        EqualWeights = [.. Enumerable.Repeat(1.0, units.Clusters)];
        Spells = Spell.Of(sample);
        Timing = TimingAt(EqualWeights);
    }

    /// <summary>The sums that are seen directly. <see cref="TurnoverFit"/> has the others.</summary>
    public (int Unit, int Cluster, int Cell, Sum Sum, double Amount)[] Entries { get; }

    public Spell[] Spells { get; }

    public int[] CellOfRow { get; }

    /// <summary>The length of the data after the first years.</summary>
    public double Years { get; }

    /// <summary>The clusters' weights in the data themselves.</summary>
    public double[] EqualWeights { get; }

    public Timing Timing { get; }

    /// <summary>The timing that these weights of the clusters imply.</summary>
    public Timing TimingAt(double[] weights) => new(
        auctionsPerYear,
        jobs.Length == 0 ? sample.Panel.Durations.Average()
            : jobs.Sum(won => weights[won.Cluster] * won.Days) / jobs.Sum(won => weights[won.Cluster] * won.Count),
        backlog.Moves(weights));

    private int Cell(PanelRow row) => sample.States.Cell(sample.Merged(sample.States.Of(row)), backlog.Band(row.RivalBacklog));

    private void Add(int firm, int day, int cell, Sum sum, double amount)
    {
        var key = (sample.Units.OfFirm[firm], sample.Units.Cluster(firm, day), cell, sum);
        sums[key] = sums.GetValueOrDefault(key) + amount;
    }
}
