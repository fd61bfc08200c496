namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The part of the tally that needs no bid distribution: how long firms stay in each state, how often they appear in it, and when they
/// leave. An exit is never seen. A firm appears at a rate λ and leaves at a rate x, so its silence at the end is shared between the two by
/// the EM algorithm.
/// </summary>
internal sealed class Exposure
{
    private const int Rounds = 200;
    private readonly BidSample sample;
    private readonly Dictionary<(int Unit, int Cluster, int Cell, Sum Sum), double> sums = [];

    public Exposure(BidSample sample)
    {
        this.sample = sample;
        var (panel, states) = (sample.Panel, sample.States);
        var rows = panel.Rows.Where(row => row.Classified).ToList();
        Years = panel.Sweep.LastDay / FirmStates.DaysPerYear - panel.Rules.AbsenceYears;
        AuctionsPerYear = panel.Data.AuctionTable[Data.Roles.Date].Dates().Count(date => date >= rows[0].Date) / Years;
        var won = rows.FindAll(row => row is { Won: true, Kind: FirmKind.OldSmall });
        JobDays = won.Count > 0 ? won.Average(row => panel.Durations[row.Auction]) : panel.Durations.Average();
        var firstDay = rows.DistinctBy(row => row.FirmIndex).ToDictionary(row => row.FirmIndex, sample.Units.Day);

        Gap[] gaps = [.. panel.Sweep.Gaps.Select(gap => gap with { State = sample.Merged(gap.State) })];
        var ended = gaps.Where(gap => gap.State == states.Small && gap.Sightings > 0).ToLookup(gap => gap.BusyYears == gap.Years);
        double Rate(bool busy) =>
            ended[busy].Sum(gap => gap.Sightings) / ended.SelectMany(set => set).Sum(gap => busy ? gap.BusyYears : gap.Years - gap.BusyYears);
        BusyAvailability = Rate(true) / Rate(false) is var ratio && double.IsFinite(ratio) ? Math.Min(1, ratio) : 1;
        foreach (var state in gaps.GroupBy(gap => gap.State))
            AddGaps([.. state], firstDay);

        // A large firm that has gone for good must not count as one that is idle.
        List<LargeDay> days = panel.Sweep.LargeDays.FindAll(day => day.Day <= panel.Sweep.Firms[day.Firm].LastSeen);
        Backlog = new(days, states.Levels);
        foreach (var day in days)
        {
            int cell = Tally.Cell(states, states.Large(day.Level), Backlog.Band(day.Rivals));
            Add(day.Firm, day.Day, cell, Sum.Years, day.Auctions / AuctionsPerYear);
            Add(day.Firm, day.Day, cell, Sum.RivalWins, day.RivalWins);
        }

        foreach (var row in rows.Where(row => row.Kind == FirmKind.OldLarge))
            Add(row.FirmIndex, sample.Units.Day(row), Cell(row), Sum.Sightings, 1);
        foreach (var row in rows.DistinctBy(row => (row.FirmIndex, sample.Merged(states.Of(row)))))
            Add(row.FirmIndex, sample.Units.Day(row), Cell(row), Sum.Firms, 1);
        Entries = [.. sums.Select(pair => (pair.Key.Unit, pair.Key.Cluster, pair.Key.Cell, pair.Key.Sum, pair.Value))];
        CellOfRow = [.. sample.Rows.Select(Cell)];
    }

    public (int Unit, int Cluster, int Cell, Sum Sum, double Amount)[] Entries { get; }

    public int[] CellOfRow { get; }

    /// <summary>The length of the data after the first years.</summary>
    public double Years { get; }

    public double AuctionsPerYear { get; }

    public double JobDays { get; }

    /// <summary>How often an old small firm appears while it has a job, relative to when it has none; at most 1.</summary>
    public double BusyAvailability { get; }

    public BacklogMoves Backlog { get; }

    private int Cell(PanelRow row) => Tally.Cell(sample.States, sample.Merged(sample.States.Of(row)), Backlog.Band(row.RivalBacklog));

    private void Add(int firm, int day, int cell, Sum sum, double amount)
    {
        var key = (sample.Units.OfFirm[firm], sample.Units.Cluster(firm, day), cell, sum);
        sums[key] = sums.GetValueOrDefault(key) + amount;
    }

    private void AddGaps(Gap[] gaps, Dictionary<int, int> firstDay)
    {
        var (silent, ended) = (Array.FindAll(gaps, gap => gap.Sightings == 0), Array.FindAll(gaps, gap => gap.Sightings > 0));
        double alive = ended.Sum(gap => gap.Years) + 1e-3,
            available = ended.Sum(gap => gap.Years - (1 - BusyAvailability) * gap.BusyYears) + 1e-3;
        double rate = (ended.Length + 0.5) / available, exit = 0.5;
        for (int round = 0; round < Rounds; round++)
        {
            var expected = Array.ConvertAll(silent, gap => Expect(gap, rate, exit));
            double nextRate = (ended.Length + 0.5) / (available + expected.Sum(part => part.Available));
            double nextExit = (expected.Sum(part => part.Exit) + 0.5) / (alive + expected.Sum(part => part.Alive));
            bool settled = Math.Abs(nextRate / rate - 1) + Math.Abs(nextExit / exit - 1) < 1e-9;
            (rate, exit) = (nextRate, nextExit);
            if (settled)
                break;
        }

        foreach (var gap in gaps)
        {
            var part = gap.Sightings == 0 ? Expect(gap, rate, exit)
                : (Exit: 0, Alive: gap.Years, Available: gap.Years - (1 - BusyAvailability) * gap.BusyYears);
            foreach (var (sum, amount) in new[] { (Sum.Sightings, gap.Sightings),
                (Sum.Years, part.Available), (Sum.Alive, part.Alive), (Sum.Exits, part.Exit) })
            {
                Add(gap.Firm, firstDay[gap.Firm], gap.State, sum, amount);
            }
        }
    }

    /// <summary>
    /// Given that a firm is never seen again: the chance that it left, and its expected time in the market and available to bid.
    /// </summary>
    private (double Exit, double Alive, double Available) Expect(Gap gap, double rate, double exit)
    {
        // Over a stretch of length L, with h = λ + x: the chances of staying unseen and of leaving unseen, and E[time of leaving; leaves unseen].
        (double Stay, double Leave, double Time) Stretch(double length, double appears)
        {
            double h = appears + exit, stay = Math.Exp(-h * length);
            return (stay, exit / h * (1 - stay), exit / (h * h) * (1 - stay * (1 + h * length)));
        }

        var (busy, free) = (Stretch(gap.BusyYears, BusyAvailability * rate), Stretch(gap.Years - gap.BusyYears, rate));
        double through = busy.Stay * (free.Stay + free.Leave), total = busy.Leave + through;
        double atWork = (busy.Time + through * gap.BusyYears) / total,
            idle = busy.Stay * (free.Time + free.Stay * (gap.Years - gap.BusyYears)) / total;
        return ((busy.Leave + busy.Stay * free.Leave) / total, atWork + idle, BusyAvailability * atWork + idle);
    }
}
