using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The EM estimator of new and small firms' exit rates. In each state a firm appears at a Poisson rate λ and exits at a
/// rate x. An exit is never seen: it is the missing datum in the censored gap that follows a firm's last appearance.
/// </summary>
internal sealed class ExitRateEstimator
{
    private const int MostRounds = 100_000;
    private readonly FixedPointOptions rounds;

    // Each state's rates in the data themselves, from which a replicate's are sought.
    private readonly Dictionary<int, double[]> starts;

    // The gaps that ended in an appearance, summed for each firm, and those that never ended. Both are by state.
    private readonly (int State, GapTotal[] Ended, GapTotal[] Censored)[] states;

    // Old small firms' appearances at work and when free, and the years in which those were possible.
    private readonly (int Cluster, double BusyAppearances, double BusyYears, double FreeAppearances, double FreeYears)[] small;

    public ExitRateEstimator(BidSample sample, double[] equalWeights, int? maxIterations)
    {
        rounds = new() { Tolerance = 1e-9, MaxIterations = Math.Max(MostRounds, maxIterations ?? 0) };
        var firstDay = sample.Panel.Rows.Where(row => row.Classified).DistinctBy(row => row.FirmIndex)
            .ToDictionary(row => row.FirmIndex, sample.Units.Day);
        int Cluster(int firm) => sample.Units.Cluster(firm, firstDay[firm]);
        GapTotal Total(int firm, IReadOnlyCollection<Gap> gaps) => new(sample.Units.OfFirm[firm], Cluster(firm),
            gaps.Count, gaps.Sum(gap => gap.Appearances), gaps.Sum(gap => gap.Years), gaps.Sum(gap => gap.BusyYears));
        var all = sample.Panel.History.Gaps.ToLookup(gap => sample.Merged(gap.State));
        states = [.. all.Select(state => (
            state.Key,
            state.Where(gap => gap.Appearances > 0).GroupBy(gap => gap.Firm)
                .Select(firm => Total(firm.Key, [.. firm])).ToArray(),
            state.Where(gap => gap.Appearances == 0).Select(gap => Total(gap.Firm, [gap])).ToArray()))];
        small = [.. all[sample.States.Small].Where(gap => gap.Appearances > 0).GroupBy(gap => gap.Firm).Select(firm => (
            Cluster(firm.Key),
            firm.Sum(gap => gap.BusyYears == gap.Years ? gap.Appearances : 0.0),
            firm.Sum(gap => gap.BusyYears),
            firm.Sum(gap => gap.BusyYears == gap.Years ? 0.0 : gap.Appearances),
            firm.Sum(gap => gap.Years - gap.BusyYears)))];
        starts = states.ToDictionary(at => at.State,
            at => Rates(at.Ended, at.Censored, BusyAvailability(equalWeights), equalWeights, null));
    }

    /// <summary>How often an old small firm appears while it has a job, relative to when it has none; at most 1.</summary>
    public double BusyAvailability(double[] weights)
    {
        double busy = small.Sum(firm => weights[firm.Cluster] * firm.BusyAppearances)
            / small.Sum(firm => weights[firm.Cluster] * firm.BusyYears);
        double free = small.Sum(firm => weights[firm.Cluster] * firm.FreeAppearances)
            / small.Sum(firm => weights[firm.Cluster] * firm.FreeYears);
        return double.IsFinite(busy / free) ? Math.Min(1, busy / free) : 1;
    }

    /// <summary>Adds the expected exits and times at risk, at the rates that these weights of the clusters imply.</summary>
    public void Count(SufficientStatistics sums, double[] posteriors, double[] weights)
    {
        double availability = sums.Timing.BusyAvailability;
        void Add(int state, in GapTotal stay, (double Exit, double Alive, double Available) time)
        {
            for (int k = 0; k < sums.Types; k++)
            {
                double weight = weights[stay.Cluster] * posteriors[stay.Unit * sums.Types + k];
                sums[k, state, Sum.Appearances] += weight * stay.Appearances;
                sums[k, state, Sum.Years] += weight * time.Available;
                sums[k, state, Sum.Alive] += weight * time.Alive;
                sums[k, state, Sum.Exits] += weight * time.Exit;
            }
        }

        foreach (var (state, ended, censored) in states)
        {
            double[] rates = Rates(ended, censored, availability, weights, starts[state]);
            foreach (var stay in ended)
                Add(state, stay, (0, stay.Years, stay.Available(availability)));
            foreach (var stay in censored)
                Add(state, stay, Expect(stay, rates[0], rates[1], availability));
        }
    }

    // λ and x.
    private double[] Rates(GapTotal[] ended, GapTotal[] censored, double availability, double[] weights, double[]? start)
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
            foreach (var stay in censored)
            {
                var (weight, part) = (weights[stay.Cluster], Expect(stay, rates[0], rates[1], availability));
                sums = (sums.Exit + weight * part.Exit, sums.Alive + weight * part.Alive, sums.Available + weight * part.Available);
            }

            return [returns / sums.Available, sums.Exit / sums.Alive];
        }

        static double Change(double[] rates, double[] next) =>
            Math.Abs(next[0] / rates[0] - 1) + Math.Abs(next[1] / rates[1] - 1);
        return [.. FixedPoint.Iterate(Step, start ?? [returns / available, 0.5], rounds, Change)
            .OrThrow("The rates at which firms appear and leave did not settle: raise MaxIterations.").Point];
    }

    /// <summary>
    /// The E step. Given that a firm is never seen again: the chance that it left, and its expected time in the market
    /// and available to bid.
    /// </summary>
    private static (double Exit, double Alive, double Available) Expect(
        in GapTotal gap, double rate, double exit, double availability)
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
    private readonly record struct GapTotal(int Unit, int Cluster, int Gaps, int Appearances, double Years, double BusyYears)
    {
        public double Available(double availability) => Years - (1 - availability) * BusyYears;
    }
}
