using Auctions.Bidding;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// The equilibria of a <see cref="SignalModel"/> for each number of rivals. That solver is exact to about 1e-11, so
/// derivatives are differences.
/// </summary>
internal sealed class SignalSolutions<T>
    where T : unmanaged, ISlopes<T>
{
    private const double Move = 1e-6;
    private const int Batch = 12;

    private readonly Dual<T>[] sds;
    private readonly Cache<(int Batch, int Moved), SignalBids[]> solved;

    public SignalSolutions(Primitives<T> primitives)
    {
        Primitives = primitives;
        sds = [.. new[] { Input.CostSd, Input.CommonSd, Input.NoiseSd }.Select(k => primitives.Spread * primitives[k])];
        if (sds.Any(sd => sd.Value > SignalModel.LargestSd - Move))
            throw new SolverException("The costs or signals are too widely spread.");
        solved = new(key => SignalBids.Solve(Model(key.Moved), Batch * key.Batch + 1, Batch * (key.Batch + 1)));
    }

    public Primitives<T> Primitives { get; }

    public SignalModel Model(int moved = -1)
    {
        double At(int k) => sds[k].Value + (k == moved ? Move : 0);
        return new() { PrivateCostSd = At(0), CommonCostSd = At(1), SignalNoiseSd = At(2) };
    }

    /// <summary>Any numbers that follow from an equilibrium.</summary>
    public Dual<T>[] Read(int rivals, Func<SignalModel, SignalBids, double[]> read)
    {
        double[] At(int moved) => read(Model(moved), solved[((rivals - 1) / Batch, moved)][(rivals - 1) % Batch]);
        var results = Array.ConvertAll(At(-1), value => (Dual<T>)value);
        for (int k = 0; T.Count > 0 && k < sds.Length; k++)
        {
            foreach (var (i, value) in At(k).Index())
                results[i] = results[i].MovingWith(sds[k], (value - results[i].Value) / Move);
        }

        return results;
    }
}

/// <summary>Bids with a common cost, given its normal score. Profits and awards are averages over that score.</summary>
internal sealed class SignalBidding<T>(SignalSolutions<T> solutions, double commonScore) : Bidding<T>, ILineupProfits<T>
    where T : unmanaged, ISlopes<T>
{
    public Dual<T> BidChance(int group) => 1;

    public Dual<T> Profit(Lineup bidders, int group) => solutions.Read(Rivals(bidders), (_, bids) => [bids.Profit])[0];

    protected override BidSchedule<T> SolveSchedule(Lineup bidders)
    {
        int rivals = Rivals(bidders);
        double Signal(SignalModel model, double z) =>
            (model.CommonCostSd * commonScore + model.OwnSd * z) / model.SignalSd;
        var logBids = solutions.Read(rivals,
            (model, bids) => [.. ScoreGrid.Coarse.Select(z => Math.Log(bids.At(Signal(model, z))))]);
        return new(solutions.Primitives.Step, ScoreGrid.Types(logBids, g =>
        {
            var (model, belief) = (solutions.Model(), new SignalBelief[1]);
            new SignalBeliefs(model, 1).At(Signal(model, ScoreGrid.Coarse[g]), rivals, belief);
            return belief[0].CostIfWinning / Math.Exp(logBids[g].Value);
        }));
    }

    protected override Award<T> SolveAward(Lineup bidders)
    {
        bool standIn = Rivals(bidders) == bidders.Total;
        var award = solutions.Read(Rivals(bidders),
            (_, bids) => standIn ? [bids.LowBidOfFewer, bids.WinnerCostOfFewer] : [bids.LowBid, bids.WinnerCost]);
        return new(award[0], award[1], 0, 0);
    }

    private int Rivals(Lineup bidders) =>
        solutions.Primitives.Specification.Structure.StandIn == StandIn.Always
            ? bidders.Total
            : Math.Max(bidders.Total - 1, 1);
}
