using Auctions.Bidding.Collocation;
using Auctions.Distributions;
using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding;

/// <summary>Derivatives from the <see cref="Tangent"/> of a solved mesh. The slopes of bids are held at its nodes.</summary>
internal sealed class LinearisedSlopes : ISlopes
{
    private const int MostKeptElements = 2_000;

    [ThreadStatic]
    private static Tangent? idle;

    private readonly Equilibrium equilibrium;
    private readonly AuctionChange[] changes;

    // By group, element, change and node; and by group and change, for the margin at the far end.
    private readonly double[] bidSlopes, marginSlopes;

    private LinearisedSlopes(Equilibrium equilibrium, AuctionChange[] changes)
    {
        (this.equilibrium, this.changes, Outcomes) = (equilibrium, changes, new OutcomeDerivative[changes.Length]);
        marginSlopes = new double[Groups * changes.Length];
        bidSlopes = new double[marginSlopes.Length * Elements.Length * Size];
    }

    public OutcomeDerivative[] Outcomes { get; }

    /// <summary>The estimated error of the worst change, as a share of its size.</summary>
    public double Error { get; private set; }

    private Element[] Elements => equilibrium.Path.Elements;

    private int Groups => equilibrium.Auction.Groups.Length;

    /// <summary>Null if a change would move a corner of the solution, or a far end of a kind that is not linearised.</summary>
    public static LinearisedSlopes? Of(Equilibrium equilibrium, AuctionChange[] changes)
    {
        if (!IsSmooth(equilibrium.Path, changes))
            return null;
        var slopes = new LinearisedSlopes(equilibrium, changes);

        // Taken off the thread while in use, as the solver is.
        var tangent = idle is { } spare && spare.Capacity >= slopes.Groups ? spare : new Tangent(slopes.Groups);
        idle = null;
        bool solved = slopes.TrySolve(tangent);
        idle = tangent.Mesh.Capacity * tangent.Capacity <= MostKeptElements ? tangent : null;
        return solved ? slopes : null;
    }

    public double? Bid(int group, double cost, Span<double> slopes)
    {
        if (equilibrium.PlacedBid(group, cost, out var place) is not { } bid)
            return null;

        // The lowest cost of a group that starts late is placed at the end of its wait.
        var (e, t) = place ?? (Elements.Length, 0);
        while (e < Elements.Length && !Elements[e].IsActive(group))
            (e, t) = (e + 1, 0);
        double unit = equilibrium.Auction.Unit(group);
        if (e < Elements.Length)
        {
            Span<double> weights = stackalloc double[Size];
            Interpolate(t, weights);
            for (int j = 0; j < changes.Length; j++)
                slopes[j] = Dot(weights, NodalSlopes(group, e, j));
        }
        else
        {
            double counted = cost / unit, share = equilibrium.Path.TailShare(group, counted);
            var costs = equilibrium.Auction.Groups[group].Costs;
            var rank = Rank.Of(costs, cost);
            double quantile = rank.In(costs);
            for (int j = 0; j < changes.Length; j++)
            {
                changes[j].CostSlopes(group, [rank], [quantile], slopes.Slice(j, 1));
                slopes[j] += share * marginSlopes[group * changes.Length + j];
            }
        }

        for (int j = 0; j < changes.Length; j++)
            slopes[j] = slopes[j] * unit + bid * changes[j].UnitGrowth(group);
        return bid;
    }

    private static bool IsSmooth(BidPath path, AuctionChange[] changes)
    {
        var contest = path.Contest;
        bool smooth = path.Elements.Length > 0 && !contest.HasLoneBidder;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            var curve = contest.Groups[k];
            smooth &= curve.Costs.Kinks.IsEmpty && curve.Pieces is [var piece] && piece.HighCost >= contest.TopBid;
            foreach (var change in changes)
                smooth &= change.Moved.Groups[k].Costs.Kinks.IsEmpty && (curve.Presence < 1 || change.PresenceSlope(k) == 0);
        }

        return smooth;
    }

    private Span<double> NodalSlopes(int group, int element, int change) =>
        bidSlopes.AsSpan(((group * Elements.Length + element) * changes.Length + change) * Size, Size);

    private bool TrySolve(Tangent tangent)
    {
        var contest = equilibrium.Path.Contest;
        tangent.Linearise(equilibrium.Path);
        int nodes = Elements.Length * Size;
        var ranks = new Rank[Groups * nodes];
        double[] quantiles = new double[ranks.Length], costSlopes = new double[ranks.Length], growths = new double[Groups];
        for (int k = 0; k < Groups; k++)
        {
            var (costs, unit) = (equilibrium.Auction.Groups[k].Costs, equilibrium.Auction.Unit(k));
            for (int node = 0; node < nodes; node++)
                ranks[k * nodes + node] = Rank.Of(costs, unit * tangent.Mesh[node / Size].Costs(k)[node % Size]);
            costs.Quantiles(ranks.AsSpan(k * nodes, nodes), quantiles.AsSpan(k * nodes, nodes));
        }

        var (outcomes, reader) = (new OutcomeSlopes(equilibrium, tangent), new TangentReader(tangent, contest));
        for (int j = 0; j < changes.Length; j++)
        {
            if (FarEnd.Of(contest, changes[j]) is not var (growth, bidSlope))
                return false;
            for (int k = 0; k < Groups; k++)
            {
                var own = (k * nodes)..((k + 1) * nodes);
                changes[j].CostSlopes(k, ranks.AsSpan(own), quantiles.AsSpan(own), costSlopes.AsSpan(own));
                growths[k] = changes[j].PresenceSlope(k) / contest.Groups[k].Presence;
            }

            tangent.Solve(costSlopes, growths, growth, bidSlope);
            Outcomes[j] = outcomes.Along(changes[j]);
            Error = Math.Max(Error, double.IsFinite(Outcomes[j].ExpectedWinnerCost) ? reader.Error(changes[j].Step) : double.NaN);
            for (int k = 0; k < Groups; k++)
            {
                marginSlopes[k * changes.Length + j] = reader.LastMarginSlope(k);
                for (int e = 0; e < Elements.Length; e++)
                    reader.BidSlopes(k, e, NodalSlopes(k, e, j));
            }
        }

        return true;
    }
}
