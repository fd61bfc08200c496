using Auctions.Data;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The time from one appearance of a firm to its next, or to the end of the data where <paramref name="Appearances"/>
/// is 0.
/// </summary>
/// <param name="Firm">The firm's index.</param>
/// <param name="State">Its state meanwhile.</param>
/// <param name="Years">The length of the gap.</param>
/// <param name="BusyYears">The part of it, at the start, up to the last date with auctions on which the firm had a
/// job.</param>
/// <param name="Appearances">The auctions in which it appears on the day that ends the gap.</param>
internal readonly record struct Gap(int Firm, int State, double Years, double BusyYears, int Appearances);

/// <summary>A large firm on a date with auctions: its level of backlog and its rivals' mean level, before and after that day's awards.</summary>
internal readonly record struct LargeDay(int Firm, int Letting, int Auctions, int Level, int LevelAfter, double Rivals, double RivalsAfter)
{
    public int Day { get; init; }

    public int Spell { get; init; }

    public int Wins { get; init; }

    /// <summary>The day's wins by other large firms whose backlog could still rise.</summary>
    public int RivalWins { get; init; }
}

/// <summary>
/// Goes through the auctions by date, reading every firm's state before any of that day's awards is recorded. A day's auctions
/// go by id and their firms by name, so that the numbers of firms, which the bootstrap's draws follow, do not depend on
/// the rows' order.
/// </summary>
internal sealed class PanelBuilder
{
    private readonly BidData data;
    private readonly PanelRules rules;
    private readonly FirmStates states;
    private readonly Dictionary<string, FirmHistory> byName = new(StringComparer.Ordinal);
    private readonly SortedDictionary<int, FirmHistory> large = [];
    private readonly Dictionary<int, (int Day, int State, double FreeFrom)> open = [];
    private readonly List<int> lettingDays = [];

    public PanelBuilder(
        BidData data, PanelRules rules, DateOnly[] dates, double[] durations, double[]? won, CancellationToken cancellation)
    {
        (this.data, this.rules, states) = (data, rules, new(rules.ExperienceCap, rules.BacklogLevels));
        int first = dates.Min().DayNumber, letting = 0;
        LastDay = dates.Max().DayNumber - first;
        foreach (var auctions in data.OrderById().GroupBy(a => dates[a]).OrderBy(group => group.Key))
        {
            cancellation.ThrowIfCancellationRequested();
            Letting(letting++, auctions.Key, auctions.Key.DayNumber - first, [.. auctions], durations, won);
        }

        foreach (var firm in Firms)
            Close(firm, LastDay, 0);
    }

    public int LastDay { get; }

    public List<FirmHistory> Firms { get; } = [];

    public List<PanelRow> Rows { get; } = [];

    public List<Gap> Gaps { get; } = [];

    public List<LargeDay> LargeDays { get; } = [];

    private static double MeanOfOthers(int total, int own, int count) => count > 1 ? (double)(total - own) / (count - 1) : 0;

    private void Letting(int letting, DateOnly date, int day, int[] auctions, double[] durations, double[]? won)
    {
        lettingDays.Add(day);
        bool classified = day >= rules.AbsenceYears * FirmStates.DaysPerYear;
        var present = auctions.SelectMany(a => data.Auctions[a].Bidders).Where(bidder => bidder.Firm is not null)
            .OrderBy(bidder => bidder.Firm, StringComparer.Ordinal).GroupBy(bidder => Find(bidder.Firm!)).ToList();
        var before = new Dictionary<int, PanelRow>();
        foreach (var appearances in present)
        {
            var firm = appearances.Key;
            if (firm.IsAbsent(day))
                Close(firm, LastDay, 0);
            else
                Close(firm, day, appearances.Count());
            firm.See(day);
            firm.Small = appearances.Max(bidder => bidder.Small) ?? firm.Small;
            before[firm.Index] = firm.StateOn(day);
            large[firm.Index] = firm;
        }

        foreach (var firm in large.Values.ToList())
        {
            if (!before.ContainsKey(firm.Index))
                before[firm.Index] = firm.StateOn(day);
            if (firm.IsAbsent(day) || before[firm.Index].Kind != FirmKind.OldLarge)
                large.Remove(firm.Index);
        }

        int total = large.Keys.Sum(firm => before[firm].Backlog);
        List<int> winners = [];
        foreach (int a in auctions)
        {
            var bidders = data.Auctions[a].Bidders;
            int[] order = [.. Enumerable.Range(0, bidders.Length)
                .OrderBy(i => bidders[i].Firm, StringComparer.Ordinal).ThenBy(i => bidders[i].Bid)];
            int winner = Winner(a, order, won);
            foreach (int i in order)
            {
                if (bidders[i].Firm is not { } name)
                    continue;
                var state = before[byName[name].Index];
                Rows.Add(state with
                {
                    Auction = a,
                    Date = date,
                    RowNumber = bidders[i].RowNumber,
                    Entered = bidders[i].Entered,
                    Bid = bidders[i].Bid,
                    Won = i == winner,
                    Classified = classified,
                    RivalBacklog = state.Kind == FirmKind.OldLarge ? MeanOfOthers(total, state.Backlog, large.Count) : 0,
                });
                if (i != winner)
                    continue;
                byName[name].Win(day, durations[a], bidders[i].HasBid ? bidders[i].Bid : data.Auctions[a].Estimate ?? 0);
                winners.Add(state.FirmIndex);
            }
        }

        if (!classified)
            return;
        foreach (var firm in present.Select(appearances => appearances.Key))
            open[firm.Index] = (day, states.Of(firm.StateOn(day)), firm.FreeFrom);
        RecordLargeFirms(letting, day, auctions.Length, before, winners);
    }

    private void RecordLargeFirms(int letting, int day, int auctions, Dictionary<int, PanelRow> before, List<int> winners)
    {
        var after = large.Values.ToDictionary(firm => firm.Index,
            firm => winners.Contains(firm.Index) ? firm.StateOn(day).Backlog : before[firm.Index].Backlog);
        int total = large.Keys.Sum(firm => before[firm].Backlog), totalAfter = after.Values.Sum();
        var rising = winners.FindAll(firm => large.ContainsKey(firm) && before[firm].Backlog < rules.BacklogLevels - 1);
        foreach (int firm in large.Keys)
        {
            int level = before[firm].Backlog;
            LargeDays.Add(new(firm, letting, auctions, level, after[firm],
                MeanOfOthers(total, level, large.Count), MeanOfOthers(totalAfter, after[firm], large.Count))
            {
                Day = day,
                Spell = before[firm].Spell,
                Wins = winners.Count(winner => winner == firm),
                RivalWins = rising.Count(winner => winner != firm),
            });
        }
    }

    // The lowest of the bids that are said to have won, or else of all. A tie goes to the first in the given order.
    private int Winner(int auction, int[] order, double[]? won)
    {
        var bidders = data.Auctions[auction].Bidders;
        int[] stated = Array.FindAll(order, i => won?[data.BidderRange(auction).Start.Value + i] == 1);
        return (stated.Length > 0 ? stated : order.Where(i => bidders[i].HasBid))
            .OrderBy(i => bidders[i].HasBid ? bidders[i].Bid : double.PositiveInfinity).FirstOrDefault(-1);
    }

    private void Close(FirmHistory firm, int day, int appearances)
    {
        if (!open.Remove(firm.Index, out var gap) || states.Kind(gap.State) == FirmKind.OldLarge)
            return;

        // Time counts for the letting that ends it. Otherwise, with monthly lettings, busy time would hold too few of
        // them.
        int at = lettingDays.BinarySearch((int)Math.Ceiling(gap.FreeFrom) - 1),
            lastBusy = lettingDays[Math.Max(0, at < 0 ? ~at - 1 : at)];
        double days = day - gap.Day, busy = gap.State < states.Small ? 0 : Math.Clamp(lastBusy - gap.Day, 0, days);
        Gaps.Add(new(firm.Index, gap.State, days / FirmStates.DaysPerYear, busy / FirmStates.DaysPerYear, appearances));
    }

    private FirmHistory Find(string name)
    {
        if (!byName.TryGetValue(name, out var firm))
            Firms.Add(byName[name] = firm = new(Firms.Count, name, rules));
        return firm;
    }
}
