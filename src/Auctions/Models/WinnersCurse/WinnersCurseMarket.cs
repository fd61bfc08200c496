using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Numerics;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// A market to simulate, in which cost and entry cost shift with the log of the estimate. The defaults resemble De Silva and Rosa's Oklahoma
/// bridges: the median project has their estimate, index and parameters.
/// </summary>
public sealed record WinnersCurseMarket : IMarket
{
    private const string Shifter = Formula.LogEstimate;
    private const int MostPotentialBidders = 200;

    /// <summary>Homogenised costs and signals: μ, σa, σv and σe.</summary>
    public SignalModel Signals { get; init => field = Require.NotNull(value, nameof(Signals)); } =
        new() { LogCostMean = 0.2443, PrivateCostSd = 0.2041, CommonCostSd = 0.2313, SignalNoiseSd = 0.1573 };

    /// <summary>γ, the elasticity of cost to the estimate.</summary>
    public double CostElasticity { get; init => field = Require.Between(value, -5, 5, nameof(CostElasticity)); } = 0.964;

    /// <summary>The constant of α, the mean of the log of the homogenised entry cost.</summary>
    public double EntryConstant { get; init => field = Require.Between(value, -100, 100, nameof(EntryConstant)); } = -4.6217;

    /// <summary>The slope of α on the log of the estimate.</summary>
    public double EntryElasticity { get; init => field = Require.Between(value, -5, 5, nameof(EntryElasticity)); } = 0.1505;

    /// <summary>σd, the standard deviation of the log of an entry cost.</summary>
    public double EntryCostLogSd { get; init => field = Require.Inside(value, 0, 30, nameof(EntryCostLogSd)); } = 0.6974;

    /// <summary>The median of the engineer's estimates, which are lognormal.</summary>
    public double MedianEstimate { get; init => field = Require.Positive(value, nameof(MedianEstimate)); } = 216_237.85;

    /// <summary>The standard deviation of the log of the estimates.</summary>
    public double EstimateLogSd { get; init => field = Require.Between(value, 0, 5, nameof(EstimateLogSd)); } = 0.75;

    /// <summary>The median number of potential bidders. Their number is lognormal, rounded, and from 1 to 200.</summary>
    public double MedianPotentialBidders { get; init => field = Require.Between(value, 1, MostPotentialBidders, nameof(MedianPotentialBidders)); } = 5.5;

    /// <summary>The standard deviation of the log of the number of potential bidders.</summary>
    public double PotentialBiddersLogSd { get; init => field = Require.Between(value, 0, 2, nameof(PotentialBiddersLogSd)); } = 0.41;

    /// <summary>
    /// Whether an auction that nobody enters has a row. If not, it is replaced by another, as real files know only of auctions with bids.
    /// </summary>
    public bool RecordsEmptyAuctions { get; init; } = true;

    /// <summary>The true parameters, under the names that the default <see cref="WinnersCurseModel"/> gives them.</summary>
    public IReadOnlyDictionary<string, double> Truth => new Dictionary<string, double>
    {
        [ParameterNames.LogCostMean] = Signals.LogCostMean,
        [ParameterNames.PrivateCostSd] = Signals.PrivateCostSd,
        [ParameterNames.CommonCostSd] = Signals.CommonCostSd,
        [ParameterNames.SignalNoiseSd] = Signals.SignalNoiseSd,
        [ParameterNames.Entry + Design.Constant] = EntryConstant,
        [ParameterNames.Entry + Shifter] = EntryElasticity,
        [ParameterNames.EntryCostLogSd] = EntryCostLogSd,
        [ParameterNames.Cost + Shifter] = CostElasticity,
    };

    /// <summary>The true project with this estimate and number of potential bidders.</summary>
    public WinnersCurseProject Project(double estimate, int potentialBidders) => new()
    {
        Signals = Signals with { LogCostMean = Signals.LogCostMean + CostElasticity * Math.Log(Require.Positive(estimate)) },
        PotentialBidders = potentialBidders,
        EntryCostLogMean = EntryConstant + (EntryElasticity + CostElasticity) * Math.Log(estimate),
        EntryCostLogSd = EntryCostLogSd,
        Estimate = estimate,
    };

    /// <summary>Draws projects, entry costs and signals, and records the equilibrium bids with the true costs.</summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        Require.Between(auctions, 1, 1_000_000);
        var bids = SignalBids.Solve(Signals, 1,
            (int)Math.Clamp(MedianPotentialBidders * Math.Exp(9 * PotentialBiddersLogSd) + 1, 1, MostPotentialBidders));
        double[] profits = [.. bids.Select(function => function.Profit)];
        var drawn = new Simulation(auctions, seed, progress, cancellation).Draw((_, random) => Draw(random, bids, profits));
        var rows = drawn.SelectMany((auction, a) =>
            auction.Bids.DefaultIfEmpty((Bid: double.NaN, Cost: double.NaN))
                .Select(bid => (Id: a + 1, Auction: auction, bid.Bid, bid.Cost))).ToList();
        return Simulation.ToData(
            Column.Of(Roles.Auction, rows.Select(row => row.Id)),
            Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Estimate, rows.Select(row => row.Auction.Estimate)),
            Column.Of(Roles.Bidders, rows.Select(row => row.Auction.Bids.Length)),
            Column.Of(Roles.Potential, rows.Select(row => row.Auction.Potential)),
            Column.Of(Simulation.CostColumn, rows.Select(row => row.Cost)));
    }

    private (double Estimate, int Potential, (double Bid, double Cost)[] Bids) Draw(
        SeededRandom random, SignalBids[] bids, double[] profits)
    {
        for (int attempt = 0; attempt < 10_000; attempt++)
        {
            double estimate = MedianEstimate * Math.Exp(EstimateLogSd * random.NextNormal());
            int potential = (int)Math.Clamp(Math.Round(MedianPotentialBidders * Math.Exp(PotentialBiddersLogSd * random.NextNormal())), 1, bids.Length);
            var project = Project(estimate, potential);
            double unit = Math.Exp(project.Signals.LogCostMean);
            var entryCosts = Distribution.LogNormal(project.EntryCostLogMean, EntryCostLogSd);
            var table = profits.AsSpan(0, potential);
            double threshold = unit * SymmetricEntry.ExpectedProfit(table, SymmetricEntry.Probability(table, entryCosts, scale: unit));
            int entrants = Enumerable.Range(0, potential).Count(_ => entryCosts.Draw(random) <= threshold);
            if (entrants == 0 && !RecordsEmptyAuctions)
                continue;
            double sd = Signals.SignalSd;
            double Bid(double signal) => unit * bids[entrants - 1].At(sd > 0 ? Math.Log(signal / unit) / sd : 0);
            return (estimate, potential,
                [.. project.Signals.Draw(entrants, random).Select(draw => (Bid(draw.Signal), draw.Cost))]);
        }

        throw new ArgumentException("Nobody entered any of 10,000 simulated auctions: entry costs are too high for a market without empty auctions.");
    }
}
