namespace Auctions.Models.LearningByDoing;

/// <summary>One firm's record up to the date that the panel has reached. Days count from the first auction.</summary>
internal sealed class FirmHistory(int index, string name, PanelRules rules)
{
    private readonly List<(int Day, double Days, double Amount)> jobs = [];
    private bool incumbent;
    private int wins;

    public int Index => index;

    public string Name => name;

    /// <summary>The last day on which it has been seen in each of its spells in the market. An absence ends a spell.</summary>
    public List<int> SpellEnds { get; } = [];

    /// <summary>The first day on which all the jobs that it won as an old firm are finished.</summary>
    public double FreeFrom { get; private set; }

    /// <summary>What the role <c>small</c> last said. Where one day's rows disagree, the firm is small.</summary>
    public bool? Small { get; set; }

    public bool IsAbsent(int day) => SpellEnds.Count == 0 || day - SpellEnds[^1] > rules.AbsenceYears * FirmStates.DaysPerYear;

    /// <summary>Notes that the firm appears on this day. After an absence it starts afresh.</summary>
    public void See(int day)
    {
        if (IsAbsent(day))
        {
            (wins, incumbent) = (0, day < rules.AbsenceYears * FirmStates.DaysPerYear);
            SpellEnds.Add(day);
        }

        SpellEnds[^1] = day;
    }

    public void Win(int day, double days, double amount)
    {
        jobs.Add((day, days, amount));
        if (incumbent || wins >= rules.ExperienceCap)
            FreeFrom = Math.Max(FreeFrom, day + days);
        wins++;
    }

    /// <summary>The state that the wins recorded so far imply on this day.</summary>
    public PanelRow StateOn(int day)
    {
        double span = rules.ReceiptYears * FirmStates.DaysPerYear, seen = Math.Clamp(day, 1, span), receipts = 0, worked = 0;
        jobs.RemoveAll(job => day - job.Day > span && day >= job.Day + job.Days);
        int unfinished = 0;
        foreach (var (start, days, amount) in jobs)
        {
            receipts += day - start <= span ? amount : 0;
            worked += Math.Min(days, day - start);
            unfinished += day < start + days ? 1 : 0;
        }

        int perLevel = Math.Max(1, (int)(2 * worked / seen / rules.BacklogLevels));
        bool learning = wins < rules.ExperienceCap, small = Small ?? receipts <= rules.LargeReceipts * seen / span;
        var kind = learning && !incumbent ? FirmKind.New : small ? FirmKind.OldSmall : FirmKind.OldLarge;
        return new()
        {
            Firm = name,
            FirmIndex = index,
            Spell = SpellEnds.Count - 1,
            Kind = kind,
            Experience = wins,
            Censored = kind == FirmKind.OldSmall && learning && rules.SeparateCensored,
            Jobs = unfinished,
            Backlog = Math.Min(rules.BacklogLevels - 1, unfinished / perLevel),
        };
    }
}
