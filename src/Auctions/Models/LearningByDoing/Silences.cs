using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// How long new and small firms stay in each state, how often they appear in it, and when they leave. An exit is never seen. A firm appears at
/// a rate λ and leaves at a rate x, so its silence at the end is shared between the two by the EM algorithm.
/// </summary>
internal sealed class Silences
{
    private static readonly FixedPointOptions Rounds = new() { Tolerance = 1e-9, MaxIterations = 100_000 };

    // The gaps that ended in an appearance, summed for each firm, and those that never ended. Both are by state.
    private readonly (int State, Stay[] Ended, Stay[] Silent)[] states;

    // Old small firms' sightings at work and when free, and the years in which those were possible.
    private readonly (int Cluster, double BusySightings, double BusyYears, double FreeSightings, double FreeYears)[] small;

    public Silences(BidSample sample)
    {
        var firstDay = sample.Panel.Rows.Where(row => row.Classified).DistinctBy(row => row.FirmIndex)
            .ToDictionary(row => row.FirmIndex, sample.Units.Day);
        int Cluster(int firm) => sample.Units.Cluster(firm, firstDay[firm]);
        Stay Total(int firm, IReadOnlyCollection<Gap> gaps) => new(sample.Units.OfFirm[firm], Cluster(firm),
            gaps.Count, gaps.Sum(gap => gap.Sightings), gaps.Sum(gap => gap.Years), gaps.Sum(gap => gap.BusyYears));
        var all = sample.Panel.Sweep.Gaps.ToLookup(gap => sample.Merged(gap.State));
        states = [.. all.Select(state => (
            state.Key,
            state.Where(gap => gap.Sightings > 0).GroupBy(gap => gap.Firm).Select(firm => Total(firm.Key, [.. firm])).ToArray(),
            state.Where(gap => gap.Sightings == 0).Select(gap => Total(gap.Firm, [gap])).ToArray()))];
        small = [.. all[sample.States.Small].Where(gap => gap.Sightings > 0).GroupBy(gap => gap.Firm).Select(firm => (
            Cluster(firm.Key),
            firm.Sum(gap => gap.BusyYears == gap.Years ? gap.Sightings : 0.0),
            firm.Sum(gap => gap.BusyYears),
            firm.Sum(gap => gap.BusyYears == gap.Years ? 0.0 : gap.Sightings),
            firm.Sum(gap => gap.Years - gap.BusyYears)))];
    }

    /// <summary>How often an old small firm appears while it has a job, relative to when it has none; at most 1.</summary>
    public double BusyAvailability(double[] weights)
    {
        double busy = small.Sum(firm => weights[firm.Cluster] * firm.BusySightings) / small.Sum(firm => weights[firm.Cluster] * firm.BusyYears);
        double free = small.Sum(firm => weights[firm.Cluster] * firm.FreeSightings) / small.Sum(firm => weights[firm.Cluster] * firm.FreeYears);
        return double.IsFinite(busy / free) ? Math.Min(1, busy / free) : 1;
    }

    /// <summary>Splits the silences at the rates that these weights of the clusters imply, and adds the weighted sums to the tally.</summary>
    public void Count(Tally tally, double[] posteriors, double[] weights)
    {
        double availability = tally.Timing.BusyAvailability;
        void Add(int state, in Stay stay, (double Exit, double Alive, double Available) time)
        {
            for (int k = 0; k < tally.Types; k++)
            {
                double weight = weights[stay.Cluster] * posteriors[stay.Unit * tally.Types + k];
                tally[k, state, Sum.Sightings] += weight * stay.Sightings;
                tally[k, state, Sum.Years] += weight * time.Available;
                tally[k, state, Sum.Alive] += weight * time.Alive;
                tally[k, state, Sum.Exits] += weight * time.Exit;
            }
        }

        foreach (var (state, ended, silent) in states)
        {
            var (rate, exit) = Rates(ended, silent, availability, weights);
            foreach (var stay in ended)
                Add(state, stay, (0, stay.Years, stay.Available(availability)));
            foreach (var stay in silent)
                Add(state, stay, Expect(stay, rate, exit, availability));
        }
    }

    private static (double Rate, double Exit) Rates(Stay[] ended, Stay[] silent, double availability, double[] weights)
    {
        var (returns, alive, available) = (0.5, 1e-3, 1e-3);
        foreach (var stay in ended)
        {
            double weight = weights[stay.Cluster];
            (returns, alive, available) = (returns + weight * stay.Gaps, alive + weight * stay.Years, available + weight * stay.Available(availability));
        }

        double[] Step(double[] rates)
        {
            var sums = (Exit: 0.5, Alive: alive, Available: available);
            foreach (var stay in silent)
            {
                var (weight, part) = (weights[stay.Cluster], Expect(stay, rates[0], rates[1], availability));
                sums = (sums.Exit + weight * part.Exit, sums.Alive + weight * part.Alive, sums.Available + weight * part.Available);
            }

            return [returns / sums.Available, sums.Exit / sums.Alive];
        }

        static double Change(double[] rates, double[] next) => Math.Abs(next[0] / rates[0] - 1) + Math.Abs(next[1] / rates[1] - 1);
        var found = FixedPoint.Iterate(Step, [returns / available, 0.5], Rounds, Change)
            .OrThrow("The rates at which firms appear and leave did not settle.").Point;
        return (found[0], found[1]);
    }

    /// <summary>
    /// Given that a firm is never seen again: the chance that it left, and its expected time in the market and available to bid.
    /// </summary>
    private static (double Exit, double Alive, double Available) Expect(in Stay gap, double rate, double exit, double availability)
    {
        // Over a stretch of length L, with h = λ + x: the chances of staying unseen and of leaving unseen, and E[time of leaving; leaves unseen].
        (double Stay, double Leave, double Time) Stretch(double length, double appears)
        {
            if (length == 0)
                return (1, 0, 0);
            double h = appears + exit, stay = Math.Exp(-h * length);
            return (stay, exit / h * (1 - stay), exit / (h * h) * (1 - stay * (1 + h * length)));
        }

        var (busy, free) = (Stretch(gap.BusyYears, availability * rate), Stretch(gap.Years - gap.BusyYears, rate));
        double through = busy.Stay * (free.Stay + free.Leave), total = busy.Leave + through;
        double atWork = (busy.Time + through * gap.BusyYears) / total,
            idle = busy.Stay * (free.Time + free.Stay * (gap.Years - gap.BusyYears)) / total;
        return ((busy.Leave + busy.Stay * free.Leave) / total, atWork + idle, availability * atWork + idle);
    }

    /// <summary>The sum of some of one firm's <see cref="Gap"/>s in one state.</summary>
    private readonly record struct Stay(int Unit, int Cluster, int Gaps, int Sightings, double Years, double BusyYears)
    {
        public double Available(double availability) => Years - (1 - availability) * BusyYears;
    }
}
