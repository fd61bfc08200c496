using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// Symmetric lognormal costs that bidders see with noise: ln C = μ + σv·v + σa·a and ln X = ln C + σe·e, where v is common to an
/// auction, a and e are the bidder's own, and all three are standard normal. A bidder knows only its signal X.
/// </summary>
/// <remarks>
/// Values are independent private at σv = σe = 0, affiliated private at σe = 0 and pure common at σa = 0. Results are continuous
/// as any of the three goes to 0.
/// </remarks>
/// <example><c>new SignalModel { PrivateCostSd = 0.2, CommonCostSd = 0.23, SignalNoiseSd = 0.16 }.Solve(bidders: 4).Bid(1.0)</c></example>
public sealed record SignalModel
{
    internal const double LargestSd = 2;
    internal const int MostBidders = 2000;

    /// <summary>μ, the mean of log cost.</summary>
    public double LogCostMean { get; init => field = Require.Between(value, -200, 200, nameof(LogCostMean)); }

    /// <summary>σa, the standard deviation of the bidder's own part of log cost; from 0 to 2.</summary>
    public double PrivateCostSd { get; init => field = Require.Between(value, 0, LargestSd, nameof(PrivateCostSd)); }

    /// <summary>σv, the standard deviation of the part of log cost that an auction's bidders share; from 0 to 2.</summary>
    public double CommonCostSd { get; init => field = Require.Between(value, 0, LargestSd, nameof(CommonCostSd)); }

    /// <summary>σe, the standard deviation of the error in a bidder's log signal; from 0 to 2.</summary>
    public double SignalNoiseSd { get; init => field = Require.Between(value, 0, LargestSd, nameof(SignalNoiseSd)); }

    /// <summary>s, the standard deviation of log signals given the common part.</summary>
    internal double OwnSd => double.Hypot(PrivateCostSd, SignalNoiseSd);

    /// <summary>σ, the standard deviation of log signals.</summary>
    internal double SignalSd => double.Hypot(OwnSd, CommonCostSd);

    /// <summary>The equilibrium of a first-price low-bid auction among <paramref name="bidders"/> bidders, with no reserve price.</summary>
    public SymmetricEquilibrium Solve(int bidders) => new(this, Require.Between(bidders, 2, MostBidders));

    /// <summary>Draws one auction's costs and signals.</summary>
    public (double Cost, double Signal)[] Draw(int bidders, SeededRandom random)
    {
        double common = LogCostMean + CommonCostSd * Require.NotNull(random).NextNormal();
        var draws = new (double, double)[Require.AtLeast(bidders, 0)];
        for (int i = 0; i < bidders; i++)
        {
            double logCost = common + PrivateCostSd * random.NextNormal();
            draws[i] = (Math.Exp(logCost), Math.Exp(logCost + SignalNoiseSd * random.NextNormal()));
        }

        return draws;
    }
}
