using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>Entry and bidding for one simulated project, with money in units of its scale.</summary>
internal abstract class ProjectGame(CompetitionMarket market)
{
    // A threshold this far out stands for everybody or nobody: the chance beyond it is 1e-9.
    private const int FarthestThreshold = 6;
    private const double ThresholdTolerance = 1e-9;

    protected CompetitionMarket Market => market;

    /// <summary>The equilibrium of entry.</summary>
    /// <param name="holders">The plan holders.</param>
    /// <param name="logEntryCost">The log entry cost of a large firm whose z is 0.</param>
    public abstract Thresholds Enter(Firms holders, double logEntryCost);

    /// <summary>Draws the entrants' costs, and gives the bids of those that bid.</summary>
    public abstract DrawnBid[] Play(Firms holders, Thresholds thresholds, Entrant[] entrants, SeededRandom random);

    /// <summary>
    /// The expected outcome when firms enter by these thresholds, whether or not they are an equilibrium.
    /// </summary>
    public abstract Awards Expect(Firms holders, Thresholds thresholds);

    /// <summary>1 if this many bidders imagine one more, and otherwise 0.</summary>
    protected int StandIns(int bidders) =>
        market.Reserve is null && (market.StandIn == StandIn.Always || bidders == 1) ? 1 : 0;

    /// <summary>A group's costs before entry.</summary>
    protected Distribution CostsOf(bool small, double spread)
    {
        double logMedian = small ? spread * market.SmallCostShift : 0;
        double logSpread = spread * market.CostSd * (small ? market.SmallCostSdRatio : 1);
        return market.CostFamily is { } family
            ? family(logMedian, logSpread)
                ?? throw new ArgumentException("CostFamily must give a distribution, but gave null.")
            : Distribution.LogSinhArcsinh(logMedian, logSpread, market.CostSkew, market.CostTails);
    }

    /// <summary>The highest threshold of alike firms at which the firm on it breaks even.</summary>
    /// <param name="marginalProfit">
    /// From a threshold that all follow, the expected profit of an entrant whose z equals it.
    /// </param>
    /// <param name="logEntryCost">The log entry cost of a firm whose z is 0.</param>
    protected Thresholds BreakEven(Func<double, double> marginalProfit, double logEntryCost)
    {
        double Gain(double z) => marginalProfit(z) - Math.Exp(logEntryCost + market.EntryCostLogSd * z);
        int below = FarthestThreshold;
        while (below >= -FarthestThreshold && Gain(below) < 0)
            below--;
        double threshold = below is >= -FarthestThreshold and < FarthestThreshold
            ? Roots.Find(Gain, below, below + 1, ThresholdTolerance)
            : Math.Max(below, -FarthestThreshold);
        return new(threshold, threshold);
    }

    /// <summary>The z below which a firm of each group enters.</summary>
    internal readonly record struct Thresholds(double Small, double Large)
    {
        public static Thresholds Everybody { get; } = new(double.PositiveInfinity, double.PositiveInfinity);
    }

    /// <summary>A firm that has entered, with its z.</summary>
    internal readonly record struct Entrant(bool Small, double Signal);

    /// <summary>A bid, with the true cost behind it.</summary>
    internal readonly record struct DrawnBid(bool Small, double Bid, double Cost);

    /// <summary>
    /// The chance of an award and the expected winning bid, which is 0 without one; then the expected winning bid and
    /// winner's cost, which count as 0 with fewer than two bids.
    /// </summary>
    internal readonly record struct Awards(double Chance, double Payment, double ContestedPayment, double ContestedCost)
    {
        /// <summary>Adds an event with this chance, number of bids, mean winning bid and mean winner's cost.</summary>
        public Awards With(double chance, int bids, double payment, double cost)
        {
            double contested = bids > 1 ? chance : 0;
            return new(
                Chance + chance, Payment + chance * payment,
                ContestedPayment + contested * payment, ContestedCost + contested * cost);
        }
    }

    /// <summary>Numbers of firms by group. Alike firms are all large.</summary>
    internal readonly record struct Firms(int Small, int Large)
    {
        public int Count => Small + Large;
    }
}
