using Auctions.Bidding;
using Auctions.Distributions;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The auctions of one period, as static ones in effective costs. Bidders see each other's class: an old firm's type and backlog, and a new
/// firm's experience but not its type. A class is numbered as its state of the lowest type, and a set of bidders is a count for each class.
/// </summary>
internal sealed class StageAuctions
{
    private const double Tolerance = 1e-4;
    private readonly ObliviousEquilibrium solution;
    private readonly FirmStates states;
    private readonly Distribution[] costs;

    public StageAuctions(ObliviousEquilibrium solution)
    {
        (this.solution, states) = (solution, solution.Market.States);
        var market = solution.Market;
        Distribution[] own = [.. solution.WinValues.Select((value, x) =>
            Distribution.LogNormal(Math.Log(market.MedianCost(x)), market.CostLogSd).Shift(-value))];
        Classes = [.. own.Select((_, x) => x).Where(x => ClassOf(x) == x && market.PlanChance(x % states.Count) > 0)];
        costs = [.. own.Select((cost, x) => x < states.Cap && market.Types > 1
            ? Distribution.Mixture(Members(x).Select(Share), Members(x).Select(y => own[y])) : cost)];
    }

    public int[] Classes { get; }

    public int ClassOf(int x) => x % states.Count < states.Cap ? x % states.Count : x;

    public IEnumerable<int> Members(int group) =>
        group < states.Cap ? Enumerable.Range(0, solution.Market.Types).Select(k => k * states.Count + group) : [group];

    /// <summary>The mean number of bidders of a class.</summary>
    public double Bidders(int group) => Members(group).Sum(Mean);

    /// <summary>The chance that a bidder of its class is in state x.</summary>
    public double Share(int x) => Mean(x) / Bidders(ClassOf(x));

    public double EffectiveCost(int x, double normal) =>
        solution.Market.MedianCost(x) * Math.Exp(solution.Market.CostLogSd * normal) - solution.WinValues[x];

    /// <summary>Solves the auction, with the groups in the order given.</summary>
    public Equilibrium Solve(IEnumerable<(int Class, int Count)> bidders, Equilibrium? near, CancellationToken cancellation) =>
        new FirstPriceAuction(bidders.Select(
            group => new BidderGroup(group.Count, costs[group.Class])
            {
                Preference = solution.Market.PreferenceOf(group.Class % states.Count),
            }))
            .Solve(new EquilibriumOptions { Tolerance = Tolerance, WarmStart = near }, cancellation);

    // A state that no firm reaches still needs a value, and so a place among the sampled bidders.
    private double Mean(int x) => Math.Max(solution.Bidders[x], 1e-9);
}
