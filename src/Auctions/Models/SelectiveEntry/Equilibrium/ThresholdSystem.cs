namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The equilibrium conditions of a <see cref="ThresholdGame"/> at given values of the unknowns. One instance is reused from game to game, on
/// one thread. With c_k the cost that bids b, y_k = -ln(1 - G_k(c_k)), Y = Σ n_k y_k and the reserve r:
/// <code>
/// (b - c_k) (Y' - y_k') = b'       y_k = 0 at the lowest bid       b reaches r as the bidders run out
/// Π_k = E Ψ_k(the cost that ties with the lowest rival bid, or r) = e_k
/// </code>
/// Where a group makes no bid y_k is flat, and c_k is the cost that would make that bid, so late starters and groups that have run out need no
/// cases of their own. The independent variable is that of <see cref="ThresholdMesh"/>; the bids that remain at its end are at r.
/// </summary>
internal sealed partial class ThresholdSystem
{
    private readonly ThresholdMesh mesh = new();
    private Entrants[] entrants = [];
    private CostPoint[] points = [], atReserve = [];
    private Stages[] costs = [], bidSlopes = [], rooms = [], slopes = [], rivals = [], totalSlopes = [], unbeaten = [];
    private double[] edgeRooms = [], lasts = [], profits = [], tops = [];
    private double reached;

    public ThresholdGame Game { get; private set; } = null!;

    public int Groups { get; private set; }

    public int Elements { get; private set; }

    /// <summary>Y at the reserve: exp(-End) is the chance of no bid.</summary>
    public double End => mesh.End;

    /// <summary>The lowest bid that is ever made.</summary>
    public double BestBid => Game.Reserve - edgeRooms[0];

    /// <summary>A copy of the unknowns.</summary>
    public ThresholdState State =>
        new([.. entrants.Take(Groups).Select(group => group.Threshold)], costs[..(Groups * Elements)], bidSlopes[..Elements]);

    public ref readonly Entrants EntrantsOf(int k) => ref entrants[k];

    public ref readonly CostPoint AtReserve(int k) => ref atReserve[k];

    public ref readonly CostPoint Point(int k, int e, int i) => ref points[3 * (k * Elements + e) + i];

    /// <summary>Π_k, the profit that a firm at its threshold expects before its entry cost.</summary>
    public double Profit(int k) => profits[k];

    public Stages Costs(int k, int e) => costs[k * Elements + e];

    /// <summary>r - b.</summary>
    public Stages Rooms(int e) => rooms[e];

    /// <summary>r - b at the start of an element, or at the end of the mesh.</summary>
    public double EdgeRoom(int e) => edgeRooms[e];

    /// <summary>b'. Like every slope, it is per element.</summary>
    public Stages BidSlopes(int e) => bidSlopes[e];

    /// <summary>y_k'.</summary>
    public Stages Slopes(int k, int e) => slopes[k * Elements + e];

    /// <summary>y_k at the end of the mesh.</summary>
    public double Last(int k) => lasts[k];

    /// <summary>exp(-Y): the chance that no bid is lower.</summary>
    public Stages Unbeaten(int e) => unbeaten[e];

    /// <summary>exp(-Y) at the end of the mesh.</summary>
    public double UnbeatenAtLast => Math.Exp(-reached);

    public Stages Survival(int k, int e) => new(Point(k, e, 0).Survival, Point(k, e, 1).Survival, Point(k, e, 2).Survival);

    public Stages Y(int k, int e) => new(Point(k, e, 0).Y, Point(k, e, 1).Y, Point(k, e, 2).Y);

    public Stages Margins(int k, int e) => new Stages(Game.Reserve) - Costs(k, e) - rooms[e];

    /// <summary>Takes the unknowns from a state, whose thresholds are moved within the game's range.</summary>
    public void Load(ThresholdGame game, ThresholdState state)
    {
        Reset(game, state.Thresholds, state.Elements);
        state.Costs.CopyTo(costs, 0);
        state.BidSlopes.CopyTo(bidSlopes, 0);
        PlaceBids();
        Evaluate();
    }

    private static void Grow<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            array = new T[length];
    }

    private void Reset(ThresholdGame game, ReadOnlySpan<double> thresholds, int elements)
    {
        (Game, Groups, Elements) = (game, game.Groups.Length, elements);
        Grow(ref entrants, Groups);
        Grow(ref atReserve, Groups);
        Grow(ref profits, Groups);
        Grow(ref lasts, Groups);
        Grow(ref costs, Groups * elements);
        Grow(ref slopes, Groups * elements);
        Grow(ref rivals, Groups * elements);
        Grow(ref points, 3 * Groups * elements);
        Grow(ref aims, 3 * elements);
        Grow(ref bidSlopes, elements);
        Grow(ref rooms, elements);
        Grow(ref totalSlopes, elements);
        Grow(ref unbeaten, elements);
        Grow(ref edgeRooms, elements + 1);
        Grow(ref tops, Groups);
        Grow(ref heights, Groups);
        Grow(ref byRemaining, 3 * Groups);
        for (int k = 0; k < Groups; k++)
            SetThreshold(k, thresholds[k]);
        mesh.Set(game, tops, elements);
    }

    private void SetThreshold(int k, double threshold)
    {
        entrants[k] = Game.EntrantsOf(k, threshold);
        atReserve[k] = entrants[k].At(Game.Reserve);
        tops[k] = atReserve[k].Y;
    }

    private void PlaceBids()
    {
        edgeRooms[Elements] = mesh.Beyond * Upwind.Weights.Dot(bidSlopes[Elements - 1]);
        for (int e = Elements - 1; e >= 0; e--)
        {
            (rooms[e], edgeRooms[e]) = (new Stages(edgeRooms[e + 1]) + Upwind.Fall * bidSlopes[e],
                edgeRooms[e + 1] + Upwind.Weights.Dot(bidSlopes[e]));
        }
    }

    private Stages Shortfalls(int k, int e) => new(Point(k, e, 0).Shortfall, Point(k, e, 1).Shortfall, Point(k, e, 2).Shortfall);

    // Ψ at the last bid of the mesh, which is what a firm that has beaten every bid before it gets.
    private double LastShortfall(int k) => atReserve[k].Shortfall - atReserve[k].Posterior * edgeRooms[Elements];

    private void Evaluate()
    {
        for (int k = 0; k < Groups; k++)
            EvaluateGroup(k);
        Differentiate();
    }

    private void EvaluateGroup(int k)
    {
        Span<double> all = stackalloc double[3 * Elements];
        for (int e = 0; e < Elements; e++)
            (all[3 * e], all[3 * e + 1], all[3 * e + 2]) = (Costs(k, e).A, Costs(k, e).B, Costs(k, e).C);
        entrants[k].At(all, points.AsSpan(k * all.Length, all.Length));
    }

    private void Differentiate()
    {
        Array.Clear(lasts);
        Array.Clear(profits);
        for (int e = 0; e < Elements; e++)
        {
            // A firm's rivals are summed from both sides, as the total less its own part would lose them when it dwarfs them.
            Stages level = default, before = default, after = default;
            for (int k = 0; k < Groups; k++)
            {
                var y = Y(k, e);
                var slope = slopes[k * Elements + e] = Upwind.Forward * (y - new Stages(lasts[k]));
                rivals[k * Elements + e] = before + slope * (Game.Groups[k].Count - 1);
                (lasts[k], level, before) = (Upwind.End.Dot(y), level + y * Game.Groups[k].Count, before + slope * Game.Groups[k].Count);
            }

            (totalSlopes[e], unbeaten[e]) = (before, (level * -1).Exp());
            for (int k = Groups - 1; k >= 0; k--)
            {
                rivals[k * Elements + e] += after;
                after += Slopes(k, e) * Game.Groups[k].Count;
                profits[k] += Upwind.Weights.Dot(Shortfalls(k, e) * unbeaten[e] / Survival(k, e) * rivals[k * Elements + e]);
            }

            reached = Upwind.End.Dot(level);
        }

        for (int k = 0; k < Groups; k++)
            profits[k] += Math.Exp(lasts[k] - reached) * LastShortfall(k);
    }
}
