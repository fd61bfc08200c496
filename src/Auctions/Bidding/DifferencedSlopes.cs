using Auctions.Distributions;

namespace Auctions.Bidding;

/// <summary>
/// Derivatives as differences of tight solves. All start from one mesh, so that most of their errors cancel. They are found on two
/// meshes, and stand only if those agree.
/// </summary>
internal sealed class DifferencedSlopes : ISlopes
{
    private const double Agreement = 1e-3;
    private static readonly double[] Tolerances = [1e-9, 1e-10, 1e-11], CheckedRanks = [0.02, 0.1, 0.3, 0.5, 0.7, 0.9];
    private readonly Equilibrium origin;
    private readonly AuctionChange[] changes;
    private readonly Equilibrium[] moved;

    private DifferencedSlopes(FirstPriceAuction auction, AuctionChange[] changes, double tolerance)
    {
        var options = new EquilibriumOptions { Tolerance = tolerance };
        options = options with { WarmStart = auction.Solve(options) };
        (origin, this.changes) = (auction.Solve(options), changes);
        moved = [.. changes.Select(change => change.Moved.Solve(options))];
        Outcomes = [.. changes.Select((change, j) => Difference(origin, moved[j], change.Step))];
    }

    public OutcomeDerivative[] Outcomes { get; }

    public static DifferencedSlopes Of(FirstPriceAuction auction, AuctionChange[] changes)
    {
        DifferencedSlopes? before = null;
        foreach (double tolerance in Tolerances)
        {
            var slopes = new DifferencedSlopes(auction, changes, tolerance);
            if (before is not null && Enumerable.Range(0, changes.Length).All(j => slopes.AgreesWith(before, j)))
                return slopes;
            before = slopes;
        }

        throw new SolverException("The derivatives of this auction need differences of solves, and those are lost in the solver's error. "
            + "Take larger steps, such as 1e-4 of each parameter's scale.");
    }

    public double? Bid(int group, double cost, Span<double> slopes)
    {
        if (origin.Bid(group, cost) is not { } bid)
            return null;
        var rank = Rank.Of(origin.Auction.Groups[group].Costs, cost);
        double from = BidAt(origin, group, rank);
        for (int j = 0; j < changes.Length; j++)
            slopes[j] = (BidAt(moved[j], group, rank) - from) / changes[j].Step;
        return bid;
    }

    // A firm that the step takes past the reserve is counted as bidding it.
    private static double BidAt(Equilibrium equilibrium, int group, Rank rank) =>
        equilibrium.Bid(group, rank.In(equilibrium.Auction.Groups[group].Costs))
        ?? equilibrium.Path.Contest.Reserve * equilibrium.Auction.Unit(group);

    private static OutcomeDerivative Difference(Equilibrium from, Equilibrium to, double step)
    {
        double[] Slopes(Func<Equilibrium, IEnumerable<double>> read) => [.. read(to).Zip(read(from), (a, b) => (a - b) / step)];
        return new(
            Slopes(each => each.WinProbabilities), Slopes(each => each.ExpectedPayments), Slopes(each => each.ExpectedProfits),
            (to.NoAwardProbability - from.NoAwardProbability) / step, (to.ExpectedWinnerCost - from.ExpectedWinnerCost) / step);
    }

    private bool AgreesWith(DifferencedSlopes other, int change)
    {
        // Slopes of 0 come out as rounding, and are judged against how far the change moves the auction.
        var (ours, theirs) = (Summary(change), other.Summary(change));
        double size = Math.Max(ours.Max(Math.Abs), Reach(changes[change]));
        return ours.Zip(theirs).All(pair => Math.Abs(pair.First - pair.Second) <= Agreement * size);
    }

    private double Reach(AuctionChange change)
    {
        var contest = origin.Path.Contest;
        double reach = Math.Abs(change.ReserveSlope) / contest.Scale;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            reach = Math.Max(reach, Math.Abs(change.PresenceSlope(k)));
            foreach (double cost in CheckedRanks.Concat([0, 1]).Select(contest.Groups[k].Costs.Quantile).Where(double.IsFinite))
                reach = Math.Max(reach, Math.Abs(change.CostSlope(k, cost)) / contest.Scale);
        }

        return reach;
    }

    // The slopes of probabilities, and of profits and bids in spreads of costs.
    private List<double> Summary(int change)
    {
        double scale = origin.Path.Contest.Scale, step = changes[change].Step;
        List<double> slopes = [.. Outcomes[change].WinProbabilities, .. Outcomes[change].ExpectedProfits.Select(slope => slope / scale)];
        for (int k = 0; k < origin.Auction.Groups.Length; k++)
        {
            foreach (var rank in CheckedRanks.Select(share => new Rank(share, origin.Auction.HighBidWins)))
                slopes.Add((BidAt(moved[change], k, rank) - BidAt(origin, k, rank)) / (step * scale));
        }

        return slopes;
    }
}
