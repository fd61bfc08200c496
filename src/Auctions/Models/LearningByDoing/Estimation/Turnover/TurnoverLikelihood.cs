using Auctions.Numerics;
using static Auctions.Models.LearningByDoing.TurnoverSpecification;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The likelihood of new and small firms' appearances, at one point. A firm appears on a date at a Poisson rate, with a
/// Poisson number of further appearances on it, and exits at another rate. An exit is never seen: it is the missing
/// datum in the silence after a firm's last appearance. The object is for one caller at a time.
/// </summary>
internal sealed class TurnoverLikelihood
{
    private readonly TurnoverSpecification specification;
    private readonly int types, classes;
    private readonly double logAvailability, availability;
    private readonly double[][] shares;

    // By state × classes + class.
    private readonly Rates[] logs, rates;

    // Of the spell last read: its posterior by type × classes + class, that by class, and its silence in each class.
    private readonly double[] joint, posterior;
    private readonly Stay[] silences;

    public TurnoverLikelihood(TurnoverSpecification specification, double[] p)
    {
        (this.specification, types, classes) = (specification, specification.Types, specification.Classes);
        (logAvailability, availability) = (p[Availability], Math.Exp(p[Availability]));
        (logs, shares) = (specification.LogRates(p), specification.Shares(p));
        rates = Array.ConvertAll(logs,
            log => new Rates(Math.Exp(log.Visits), Math.Exp(log.Extras), Math.Exp(log.Exits)));
        (joint, posterior, silences) = (new double[types * classes], new double[classes], new Stay[classes]);
    }

    public Rates this[int state, int group] => rates[state * classes + group];

    /// <summary>The chance of each class, for the spell last read.</summary>
    public ReadOnlySpan<double> Posterior => posterior;

    /// <summary>The log-likelihood of a spell, given what bids say of each unit's type.</summary>
    public double Read(Spell spell, double[] typePosteriors)
    {
        for (int c = 0; c < classes; c++)
        {
            double log = 0;
            foreach (ref readonly var stay in spell.Stays.AsSpan())
            {
                int at = stay.State * classes + c;
                log += stay.Visits * logs[at].Visits + stay.BusyVisits * logAvailability
                    - rates[at].Visits * (stay.Free + availability * stay.Busy)
                        - rates[at].Exits * (stay.Free + stay.Busy)
                    + stay.Extras * logs[at].Extras - stay.Visits * rates[at].Extras;
            }

            posterior[c] =
                log + (spell.Silence is { } gap ? Math.Log(Unseen(gap, this[gap.State, c], out silences[c])) : 0);
        }

        double level = Elementary.ToShares(posterior), total = 0;
        for (int k = 0; k < types; k++)
        {
            double[] prior = shares[spell.Origin * types + k];
            for (int c = 0; c < classes; c++)
                total += joint[k * classes + c] = typePosteriors[spell.Unit * types + k] * prior[c] * posterior[c];
        }

        Array.Clear(posterior);
        for (int at = 0; at < joint.Length; at++)
            posterior[at % classes] += joint[at] /= total;
        return level + Math.Log(total);
    }

    /// <summary>The appearances of the spell last read, and those that a class's rates predict.</summary>
    public (double Seen, double Expected) Appearances(Spell spell, int group)
    {
        var stays = Enumerable.Range(0, StayCount(spell)).Select(j => StayOf(spell, j, group));
        return (stays.Sum(stay => stay.Visits + stay.Extras),
            stays.Sum(stay => this[stay.State, group].Appearances * (stay.Free + availability * stay.Busy)));
    }

    /// <summary>
    /// Adds the score of the spell last read: that of its complete data, averaged over what is not seen.
    /// </summary>
    public void AddScore(Spell spell, double[] gradient)
    {
        void Add(int rate, int state, int group, double score)
        {
            gradient[specification.Constant(rate)] += score;
            gradient[specification.Trend(rate)] += score * specification.Progress(state);
            gradient[specification.OfState(rate, state)] += score;
            gradient[specification.OfClass(rate, group)] += specification.IsCensored(state) ? 0 : score;
        }

        for (int c = 0; c < classes; c++)
        {
            for (int j = 0; j < StayCount(spell); j++)
            {
                var stay = StayOf(spell, j, c);
                var (rate, weight) = (this[stay.State, c], posterior[c]);
                Add(Visits, stay.State, c,
                    weight * (stay.Visits - rate.Visits * (stay.Free + availability * stay.Busy)));
                Add(Extras, stay.State, c, weight * (stay.Extras - stay.Visits * rate.Extras));
                Add(Exits, stay.State, c, weight * (stay.Exits - rate.Exits * (stay.Free + stay.Busy)));
                gradient[Availability] += weight * (stay.BusyVisits - rate.Visits * availability * stay.Busy);
            }
        }

        for (int k = 0; k < types; k++)
        {
            double ofType = 0;
            for (int c = 0; c < classes; c++)
                ofType += joint[k * classes + c];
            for (int c = 0; c < classes; c++)
            {
                double score = joint[k * classes + c] - ofType * shares[spell.Origin * types + k][c];
                gradient[specification.ShareByType(c, k)] += score;
                gradient[specification.ShareByOrigin(c, spell.Origin)] += score;
            }
        }
    }

    /// <summary>
    /// By state × classes + class: the discounted appearances that await a firm which stays in the state until it
    /// exits, from the next period on.
    /// </summary>
    public double[] Horizons(double discountFactor, double period) => Array.ConvertAll(rates, rate =>
    {
        double keep = Math.Pow(discountFactor * Math.Exp(-rate.Exits), period);
        return rate.Appearances * period * keep / (1 - keep);
    });

    /// <summary>Adds the spell last read to the sums of appearances, exits and <see cref="Horizons"/>.</summary>
    public void AddSums(Spell spell, double[] horizons, SufficientStatistics sums)
    {
        for (int at = 0; at < joint.Length; at++)
        {
            var (k, c) = Math.DivRem(at, classes);
            for (int j = 0; j < StayCount(spell); j++)
            {
                var stay = StayOf(spell, j, c);
                var (state, rate, weight) = (stay.State, this[stay.State, c], joint[at]);
                double years = weight * (stay.Free + Math.Min(1, availability) * stay.Busy);
                double expected = years * rate.Appearances;
                sums[k, state, Sum.Appearances] += weight * (stay.Visits + stay.Extras);
                sums[k, state, Sum.Years] += years;
                sums[k, state, Sum.Alive] += weight * (stay.Free + stay.Busy);
                sums[k, state, Sum.Exits] += weight * stay.Exits;
                sums[k, state, Sum.BusyVisits] += weight * stay.BusyVisits;
                sums[k, state, Sum.BusyExpected] += weight * stay.Busy * rate.Visits;
                sums[k, state, Sum.Expected] += expected;
                sums[k, state, Sum.Rate] += expected * rate.Appearances;
                sums[k, state, Sum.Horizon] += expected * horizons[state * classes + c];
                if (state < sums.States.Cap)
                    sums[k, state, Sum.HorizonAfterWin] += expected * horizons[(state + 1) * classes + c];
            }
        }
    }

    private static int StayCount(Spell spell) => spell.Stays.Length + (spell.Silence is null ? 0 : 1);

    private Stay StayOf(Spell spell, int index, int group) =>
        index < spell.Stays.Length ? spell.Stays[index] : silences[group];

    /// <summary>
    /// The chance of a silence and, given it, the chance that the firm left and its expected time in the market.
    /// </summary>
    private double Unseen(in Stay gap, in Rates rate, out Stay expected)
    {
        // Over a stretch, with h = λ + x: the chances of staying unseen and of leaving unseen, and
        // E[time of leaving; leaves unseen].
        static (double Stay, double Leave, double Time) Stretch(double length, double appears, double exit)
        {
            if (length == 0)
                return (1, 0, 0);
            double h = appears + exit, stay = Math.Exp(-h * length);
            return (stay, exit / h * (1 - stay), exit / (h * h) * (1 - stay * (1 + h * length)));
        }

        var busy = Stretch(gap.Busy, availability * rate.Visits, rate.Exits);
        var free = Stretch(gap.Free, rate.Visits, rate.Exits);
        double through = busy.Stay * (free.Stay + free.Leave), total = busy.Leave + through;
        expected = gap with
        {
            Busy = (busy.Time + through * gap.Busy) / total,
            Free = busy.Stay * (free.Time + free.Stay * gap.Free) / total,
            Exits = (busy.Leave + busy.Stay * free.Leave) / total,
        };
        return total;
    }
}
