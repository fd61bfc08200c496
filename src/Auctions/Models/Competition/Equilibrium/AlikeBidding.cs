using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// The symmetric equilibrium with private costs: b(c) = c + ∫ Q(t) dt / Q(c), from c up to the reserve, where Q is the
/// chance of winning.
/// </summary>
internal sealed class AlikeBidding<T> : Bidding<T>, ILineupProfits<T>
    where T : unmanaged, ISlopes<T>
{
    private const int Cells = AlikeCosts<T>.Cells;

    private readonly AlikeCosts<T> costs;
    private readonly Dual<T>? threshold;
    private readonly int? unseenRivals;
    private readonly Lazy<BidSchedule<T>> unseenSchedule;
    private readonly Cache<int, Dual<T>> profits;

    // Thousands of these may be alive, so their grids are rebuilt if memory was needed in between.
    private readonly WeakReference<Bidders<T>?> kept = new(null);

    /// <summary>
    /// For entry below a threshold, or by all; and for bidders who see each other, or only the other plan holders.
    /// </summary>
    public AlikeBidding(AlikeCosts<T> costs, Dual<T>? threshold = null, int? unseenRivals = null)
    {
        (this.costs, this.threshold, this.unseenRivals) = (costs, threshold, unseenRivals);
        unseenSchedule = new(() => ScheduleOf(0));
        profits = new(count =>
        {
            var above = Bidders.Survival;
            return costs.Rent(g => above[g].Power(SeenRivals(count)) * (1 - above[g]));
        });
    }

    public Bidders<T> Bidders
    {
        get
        {
            if (!kept.TryGetTarget(out var bidders))
                kept.SetTarget(bidders = costs.Bidders(threshold));
            return bidders;
        }
    }

    public Dual<T> BidChance(int group) => Bidders.Chance;

    public Dual<T> Profit(Lineup bidders, int group) => profits[bidders.Total];

    protected override BidSchedule<T> SolveSchedule(Lineup bidders) =>
        unseenRivals is null ? ScheduleOf(bidders.Total) : unseenSchedule.Value;

    protected override Award<T> SolveAward(Lineup bidders)
    {
        var (above, bids) = (Bidders.Survival, Bids(bidders.Total));
        Dual<T> payment = 0, cost = 0, left = 1;
        for (int g = 0; g < Cells; g++)
        {
            var right = above[g + 1].Power(bidders.Total);
            payment += 0.5 * (left - right) * (bids[g] + bids[g + 1]);
            cost += 0.5 * (left - right) * (costs.Costs[g] + costs.Costs[g + 1]);
            left = right;
        }

        return new(payment, cost, 0, 0);
    }

    // (1 − e^−d) / d: the mean of Q over a cell in which its logarithm falls evenly by d, as a share of its first value.
    private static Dual<T> MeanDecay(in Dual<T> d, double decay)
    {
        double x = d.Value, mean = Math.Abs(x) < 1e-4 ? 1 - x / 2 + x * x / 6 : (1 - decay) / x;
        return d.Chain(mean, Math.Abs(x) < 1e-4 ? x / 3 - 0.5 : (decay - mean) / x);
    }

    private int SeenRivals(int count) =>
        costs.Reserve is not null ? count - 1 : costs.StandInAlways ? count : Math.Max(count - 1, 1);

    private Dual<T>[] Bids(int count)
    {
        var (bidders, c) = (Bidders, costs.Costs);
        bool mayBeAlone = costs.Reserve is not null && (unseenRivals is not null || count == 1);

        // Nobody's cost is above the last node, where Q may be 0. It is taken to fall tenfold in the last cell.
        Dual<T> LogWin(int g) => g == Cells && !mayBeAlone ? LogWin(g - 1) - Math.Log(10)
            : unseenRivals is { } rivals ? costs.WinChance(bidders, rivals, g).AtLeast(1e-300).Log()
            : SeenRivals(count) * bidders.Survival[g].AtLeast(1e-300).Log();
        var bids = new Dual<T>[Cells + 1];
        Dual<T> margin = mayBeAlone ? costs.Reserve!.Value - c[Cells] : 0, next = LogWin(Cells);
        bids[Cells] = c[Cells] + margin;
        for (int g = Cells - 1; g >= 0; g--)
        {
            var here = LogWin(g);
            var decay = (next - here).Exp();
            margin = margin * decay + (c[g + 1] - c[g]) * MeanDecay(here - next, decay.Value);
            (bids[g], next) = (c[g] + margin, here);
        }

        return bids;
    }

    private BidSchedule<T> ScheduleOf(int count)
    {
        var (above, bids, masses) = (Bidders.Survival, Bids(count), new Dual<T>[Cells + 1]);
        for (int g = 0; g <= Cells; g++)
        {
            masses[g] = 0.5 * (above[Math.Max(g - 1, 0)] - above[Math.Min(g + 1, Cells)]);
            bids[g] = (costs.Sign * bids[g]).Log();
        }

        return new(costs.Primitives.Step, new TypeGrid<T>(bids, masses, CostShares(count)));
    }

    private Func<double[]> CostShares(int count) =>
        () => [.. Bids(count).Select((bid, g) => Math.Pow(costs.Costs[g].Value / bid.Value, costs.Sign))];
}
