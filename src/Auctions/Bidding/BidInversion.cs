using System.Collections.Immutable;
using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// The costs that make fitted lognormal or Weibull bids an equilibrium of one first-price auction (Guerre, Perrigne and Vuong, 2000):
/// cost = b + W(b) / W'(b), where W(b) is the chance that the bid b wins. Where the high bid wins, read "value" for "cost".
/// </summary>
/// <remarks>
/// Every group's bids are truncated at one most aggressive bid, as bids count: see <see cref="InversionRules.TailCut"/>.
/// Bids go in and come out as they are made and paid.
/// </remarks>
/// <example><code>
/// var inversion = new BidInversion([FittedBids.LogNormal(0, 0.18, bidders: 4)]);
/// double cost = inversion.Cost(0, bid: 1.1), profit = inversion.ExpectedProfit(0);
/// </code></example>
public sealed class BidInversion
{
    internal const double UsualCut = 0.05;
    private const double DeepestCut = 0.99;
    private readonly FittedRivals rivals;

    /// <summary>Sets up the auction among <paramref name="groups"/>, which later calls name by position.</summary>
    public BidInversion(IEnumerable<FittedBids> groups, InversionRules? rules = null)
    {
        Groups = [.. Require.NotNull(groups)];
        Rules = rules ?? new();
        foreach (var group in Groups)
        {
            if (!Enum.IsDefined(Require.NotNull(group).Family))
                throw Require.OutOfRange(nameof(group.Family), (int)group.Family, "LogNormal or Weibull");
            Require.Finite(group.Location);
            Require.Between(group.Scale, 1e-8, 10);
            Require.AtLeast(group.Bidders, 0);
            Require.Between(Require.Positive(group.EntryProbability), 0, 1, "group.EntryProbability");
            Require.Inside(group.Preference, -1, double.PositiveInfinity);
        }

        if (Groups.Sum(group => (long)group.Bidders) < 2)
        {
            throw new ArgumentException("A bid without a possible rival says nothing of its cost: the groups need two bidders in all.",
                nameof(groups));
        }
        rivals = Rules.TailCut is { } cut ? new(Groups, Rules, Require.Inside(cut, 0, 1, nameof(Rules.TailCut))) : DefaultCut();
    }

    /// <summary>The groups, as given.</summary>
    public ImmutableArray<FittedBids> Groups { get; }

    /// <summary>The rules, as given.</summary>
    public InversionRules Rules { get; }

    /// <summary>The share of all bids that was cut: the one asked for, or the default that was found.</summary>
    public double TailCut => rivals.TailCut;

    /// <summary>The group's most aggressive bid: its lowest, or its highest where the high bid wins.</summary>
    public double BestBid(int group) => rivals.Bid(Checked(group), rivals.Cut);

    /// <summary>
    /// The bid at which a share <paramref name="rank"/> of the group's truncated bids is more aggressive. A uniform rank draws a bid.
    /// </summary>
    public double BidAtRank(int group, double rank) =>
        Require.Between(rank, 0, 1) == 0 ? BestBid(group) : rivals.Bid(Checked(group), rivals.Quantile(group, Elementary.Log1p(-rank)));

    /// <summary>The cost for which <paramref name="bid"/> is best. A bid beyond <see cref="BestBid"/> is given the markup at that bid.</summary>
    /// <exception cref="SolverException">No rival has any chance of bidding near <paramref name="bid"/>.</exception>
    public double Cost(int group, double bid) =>
        bid * CostRatio(group, rivals.Position(Checked(group), Require.Positive(bid)));

    /// <summary>The chance that <paramref name="bid"/> wins.</summary>
    public double WinProbability(int group, double bid) => rivals.Against(group, Position(group, bid)).Win;

    /// <summary>
    /// For each group, the chance that the rival who ties with <paramref name="bid"/> belongs to it. In a dynamic auction these weigh
    /// the values of losing to each rival.
    /// </summary>
    public ImmutableArray<double> MarginalRivals(int group, double bid)
    {
        var parts = new double[Groups.Length];
        rivals.Against(group, Position(group, bid), parts);
        double total = parts.Sum();
        return [.. parts.Select(part => part / total)];
    }

    /// <summary>The mean of <paramref name="function"/> of the bid over the group's truncated bids.</summary>
    public double Average(int group, Func<double, double> function)
    {
        Require.NotNull(function);
        return rivals.Nodes(Checked(group)).Sum(node => node.Weight * function(rivals.Bid(group, node.X)));
    }

    /// <summary>The expected profit of one bidder of the group who bids, before it learns its cost.</summary>
    public double ExpectedProfit(int group)
    {
        Checked(group);
        if (Rules.LoneBidWins && !Groups.Where((rival, j) => rival.EntryProbability == 1 && rival.Bidders > (j == group ? 1 : 0)).Any())
        {
            throw new InvalidOperationException(
                "Profit has no bound where any bid may win alone. Add a rival who is certain, or turn LoneBidWins off.");
        }
        return rivals.Nodes(group).Sum(node =>
        {
            var (win, hazard) = rivals.Against(group, node.X);
            return win > 0 ? node.Weight * rivals.Bid(group, node.X) * win * FirstOrderCondition.Margin(hazard) : 0;
        });
    }

    /// <summary>The chance that one bidder of the group who bids wins.</summary>
    public double WinProbability(int group) => Average(group, bid => WinProbability(group, bid));

    /// <summary>The mean cost of the group's bidders.</summary>
    public double MeanCost(int group) => Average(group, bid => Cost(group, bid));

    /// <summary>Whether every group's implied costs are positive and rise with its bids, over all but the last millionth of them.</summary>
    public bool IsRational() => Enumerable.Range(0, Groups.Length).All(group => Groups[group].Bidders == 0 || IsRational(group));

    private bool IsRational(int group)
    {
        double last = rivals.Quantile(group, Math.Log(1e-6)), before = double.NegativeInfinity;
        foreach (double x in rivals.Nodes(group).Select(node => node.X).TakeWhile(x => x < last).Prepend(rivals.Cut))
        {
            double hazard = rivals.Against(group, x).Hazard;
            if (!(hazard > 0))
                return false;
            double cost = rivals.Bid(group, x) * (1 - rivals.Sign * FirstOrderCondition.Margin(hazard));
            if (!(cost > 0 && rivals.Sign * cost >= before))
                return false;
            before = rivals.Sign * cost;
        }

        return true;
    }

    // Margins are not capped: the default cut keeps them in range, and IsRational judges any other.
    private double CostRatio(int group, double x)
    {
        var against = new RivalsOf(rivals, group);
        return 1 - rivals.Sign * FirstOrderCondition.Margin(ref against, x, rivals.Cut, double.PositiveInfinity);
    }

    private double Position(int group, double bid) => Math.Max(rivals.Position(Checked(group), Require.Positive(bid)), rivals.Cut);

    private int Checked(int group) =>
        Groups[Require.Between(group, 0, Groups.Length - 1)].Bidders > 0
            ? group
            : throw new ArgumentException(Text.Of($"Group {group} has no bidder in this auction."), nameof(group));

    // The markup at the cut is 1 / R there, and R rises with the cut.
    private FittedRivals DefaultCut()
    {
        double Slack(FittedRivals at) =>
            Math.Log(FirstOrderCondition.WidestMargin * Enumerable.Range(0, Groups.Length).Where(k => Groups[k].Bidders > 0)
                .Min(k => at.Against(k, at.Cut).Hazard) + 1e-300);

        var usual = new FittedRivals(Groups, Rules, UsualCut);
        if (Rules.HighBidWins || Slack(usual) >= 0)
            return usual;
        if (Slack(new(Groups, Rules, DeepestCut)) < 0)
        {
            throw new SolverException(
                "These bids are so dispersed, or one bidder so far ahead, that cutting 99% of them still implies costs near or below 0.");
        }
        return new(Groups, Rules, Roots.Find(cut => Slack(new(Groups, Rules, cut)), UsualCut, DeepestCut, 1e-13));
    }

    private readonly struct RivalsOf(FittedRivals rivals, int group) : IRivalHazard
    {
        public double Unit => 1;

        public double At(double position) => rivals.Against(group, position).Hazard;
    }
}
