namespace Auctions.Models.LearningByDoing;

/// <summary>A firm's time in one state, and what it did in it.</summary>
/// <param name="State">The state.</param>
/// <param name="Visits">The dates on which it appeared.</param>
/// <param name="Extras">Its appearances beyond the first of each date.</param>
/// <param name="BusyVisits">The visits that it made while it had a job.</param>
/// <param name="Free">The years without a job.</param>
/// <param name="Busy">The years with one. Only an old small firm has any.</param>
/// <param name="Exits">The chance that it left.</param>
internal readonly record struct Stay(
    int State, int Visits, int Extras, int BusyVisits, double Free, double Busy, double Exits = 0);

/// <summary>One spell of a new or small firm in the market.</summary>
/// <param name="Unit">The unit whose type it has.</param>
/// <param name="Cluster">Its cluster in the bootstrap.</param>
/// <param name="Origin">0 if it began as a new firm, 1 as an old small one, and 2 as a censored one.</param>
/// <param name="Stays">The gaps that ended in an appearance, summed by state.</param>
/// <param name="Silence">The gap after its last appearance, in which it may have left. None if it grew large.</param>
internal sealed record Spell(int Unit, int Cluster, int Origin, Stay[] Stays, Stay? Silence)
{
    public const int Origins = 3;

    public static Spell[] Of(BidSample sample)
    {
        var (panel, states, units) = (sample.Panel, sample.States, sample.Units);
        var firstDay = panel.Rows.Where(row => row.Classified).DistinctBy(row => row.FirmIndex)
            .ToDictionary(row => row.FirmIndex, units.Day);

        // A firm that returns after an absence starts another spell, so a silence is only known to last that long.
        Stay Read(Gap gap)
        {
            int state = sample.Merged(gap.State), visits = Math.Min(gap.Appearances, 1);
            double years = Math.Min(gap.Years, panel.Rules.AbsenceYears);
            double busy = state == states.Small ? Math.Min(gap.BusyYears, years) : 0;
            return new(state, visits, gap.Appearances - visits, busy == years ? visits : 0, years - busy, busy);
        }

        static Stay Total(Stay a, Stay b) => new(a.State, a.Visits + b.Visits, a.Extras + b.Extras,
            a.BusyVisits + b.BusyVisits, a.Free + b.Free, a.Busy + b.Busy);

        List<Spell> spells = [];
        foreach (var firm in panel.History.Gaps.GroupBy(gap => gap.Firm, Read))
        {
            for (Stay[] left = [.. firm]; left.Length > 0;)
            {
                Stay[] ended = [.. left.TakeWhile(gap => gap.Visits > 0)];
                spells.Add(new(units.OfFirm[firm.Key], units.Cluster(firm.Key, firstDay[firm.Key]),
                    Math.Max(0, left[0].State - states.Cap + 1),
                    [.. ended.GroupBy(gap => gap.State).Select(gaps => gaps.Aggregate(Total))],
                    ended.Length < left.Length ? left[ended.Length] : null));
                left = [.. left.Skip(ended.Length + 1)];
            }
        }

        return [.. spells];
    }
}
