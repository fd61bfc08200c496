using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// A market to simulate, with a row for each potential bidder at its own distance. The defaults resemble Table 1 of the paper: 2 to 15 potential
/// bidders, 6 on average and about 50 miles away, of whom 65% bid. Amounts are shares of the estimate, within the default model's bounds.
/// </summary>
public sealed record SelectiveEntryMarket : IMarket
{
    private const int Firms = 243;

    /// <summary>The constant of the location x.</summary>
    public double CostConstant { get; init => field = Require.Between(value, -10, 10, nameof(CostConstant)); } = 1.03;

    /// <summary>β, the slope of x on the log of the estimate.</summary>
    public double EstimateSlope { get; init => field = Require.Between(value, -1, 1, nameof(EstimateSlope)); } = -0.012;

    /// <summary>γ, the slope of x on log(1 + distance).</summary>
    public double DistanceSlope { get; init => field = Require.Between(value, -1, 1, nameof(DistanceSlope)); } = 0.03;

    /// <summary>α, in the entry cost α + δ x.</summary>
    public double EntryCostConstant { get; init => field = Require.Between(value, -10, 10, nameof(EntryCostConstant)); } = -0.0068;

    /// <summary>δ.</summary>
    public double EntryCostSlope { get; init => field = Require.Between(value, -10, 10, nameof(EntryCostSlope)); } = 0.01;

    /// <summary>1 / √h_c.</summary>
    public double CostSd { get; init => field = Require.Between(value, 0.01, 10, nameof(CostSd)); } = 0.1;

    /// <summary>The correlation of signal and cost: 0 is no selection, and 1 perfect selection.</summary>
    public double SignalCorrelation { get; init => field = Require.Between(value, 0, 1, nameof(SignalCorrelation)); } = 0.75;

    /// <summary>The highest bid accepted.</summary>
    public double Reserve { get; init => field = Require.Inside(value, Bounds.LowestCost, 10, nameof(Reserve)); } = 1.5;

    /// <summary>The s.d. of the error in the log of a recorded bid; 0 records equilibrium bids exactly.</summary>
    public double BidErrorSd { get; init => field = Require.Between(value, 0, 1, nameof(BidErrorSd)); } = 0.02;

    /// <summary>The share of potential bidders whose records owe nothing to the model.</summary>
    public double OutlierShare { get; init => field = Require.Between(value, 0, 0.5, nameof(OutlierShare)); } = 0.01;

    /// <summary>The s.d. of the log of an unobserved factor, of mean 1, that scales all of an auction's amounts.</summary>
    public double HeterogeneitySd { get; init => field = Require.Between(value, 0, 1, nameof(HeterogeneitySd)); }

    /// <summary>The median number of potential bidders. Their number is lognormal, rounded, and from 2 to 15.</summary>
    public double MedianPotentialBidders { get; init => field = Require.Between(value, 2, 15, nameof(MedianPotentialBidders)); } = 5;

    /// <summary>Whether an auction without a bid is kept. If not, it is drawn again, as real files know only of auctions with bids.</summary>
    public bool RecordsEmptyAuctions { get; init; }

    /// <summary>The true parameters, under the names that the default <see cref="SelectiveEntryModel"/> gives them.</summary>
    public IReadOnlyDictionary<string, double> Truth => new Dictionary<string, double>
    {
        [ParameterLayout.CostConstant] = CostConstant,
        [Cost + Formula.LogEstimate] = EstimateSlope,
        [Firm + "log(1 + distance)"] = DistanceSlope,
        [EntryConstant] = EntryCostConstant,
        [Labels[EntrySlope]] = EntryCostSlope,
        [CostPrecision] = 1 / (CostSd * CostSd),
        [SignalPrecision] = 1 / (SignalSd * SignalSd),
        [Labels[Sd]] = CostSd,
        [Labels[Correlation]] = SignalCorrelation,
        [Labels[ParameterLayout.Reserve]] = Reserve,
        [Labels[BidError]] = BidErrorSd,
        [Labels[Contamination]] = OutlierShare,
        [Labels[Heterogeneity]] = HeterogeneitySd,
    };

    private static SelectiveEntryModel Bounds { get; } = new();

    private double SignalSd => CostSd * Math.Sqrt(1 - SignalCorrelation * SignalCorrelation) / SignalCorrelation;

    /// <summary>The true project, in money, with this estimate and potential bidders at these distances.</summary>
    public SelectiveEntryProject Project(double estimate, params IEnumerable<double> distances) => new SelectiveEntryProject
    {
        CostSd = Require.Positive(estimate) * CostSd,
        Firms = [.. Require.NotNull(distances).Select(distance =>
        {
            double location = CostConstant + EstimateSlope * Math.Log(estimate) + DistanceSlope * Math.Log(1 + Require.NonNegative(distance));
            return new SelectiveFirm(estimate * location, estimate * (EntryCostConstant + EntryCostSlope * location)) { Distance = distance };
        })],
        SignalSd = estimate * SignalSd,
        Reserve = estimate * Reserve,
        LowestCost = estimate * Bounds.LowestCost,
        HighestCost = estimate * Bounds.HighestCost,
        EntryCostSlope = EntryCostSlope,
        Estimate = estimate,
    }.WithReserve(estimate * Reserve);

    /// <summary>
    /// Draws projects, firms, costs and signals, and records equilibrium entry and bids. Auction a depends on the seed and a alone.
    /// The last column has each firm's true cost, which an outlier lacks.
    /// </summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var rows = new Simulation(Require.Between(auctions, 1, 1_000_000), seed, progress, cancellation).Draw((a, random) => Draw(a + 1, random))
            .SelectMany(auction => auction).ToList();
        var table = new Table(
            Column.Of(Roles.Auction, rows.Select(row => row.Auction)),
            Column.Of(Roles.Firm, rows.Select(row => row.Firm)),
            Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Estimate, rows.Select(row => row.Estimate)),
            Column.Of(Roles.Potential, rows.Select(row => row.Potential)),
            Column.Of(SelectiveEntryModel.DistanceRole, rows.Select(row => row.Distance)),
            Column.Of(Simulation.CostColumn, rows.Select(row => row.Cost)));
        return BidData.From(table, rules: new() { OutlierRatio = double.PositiveInfinity, EmptyBidsStayedOut = true });
    }

    private (int Auction, int Firm, double Bid, double Estimate, int Potential, double Distance, double Cost)[] Draw(
        int id, SeededRandom random)
    {
        double estimate = Math.Ceiling(528_000 * Math.Exp(random.NextNormal())), remoteness = 35 * Math.Exp(0.55 * random.NextNormal());
        int count = (int)Math.Clamp(Math.Round(MedianPotentialBidders * Math.Exp(0.68 * random.NextNormal())), 2, 15);

        // A few firms are in many auctions and most in few, as in Table 2.
        var firms = new SortedSet<int>();
        while (firms.Count < count)
            firms.Add(1 + (int)(Firms * Math.Pow(random.NextUniform(), 2.5)));
        double[] distances = [.. firms.Select(_ => Math.Round(remoteness * Math.Exp(0.75 * random.NextNormal()), 2) + 0.01)];
        var grouping = new FirmGrouping(Project(estimate, distances));
        var solved = ThresholdSearch.Refine(ThresholdSearch.Solve(grouping.Game), 1e-3, default).Equilibrium;
        double factor = Math.Exp(HeterogeneitySd * (random.NextNormal() - HeterogeneitySd / 2));
        for (int attempt = 0; attempt < 10_000; attempt++)
        {
            var bids = Array.ConvertAll(grouping.GroupOf, k => Bid(solved, k, estimate, factor, random));
            if (RecordsEmptyAuctions || !bids.All(firm => double.IsNaN(firm.Bid)))
                return [.. firms.Select((firm, j) => (id, firm, bids[j].Bid, estimate, count, distances[j], bids[j].Cost))];
        }

        throw new ArgumentException("Nobody bid in 10,000 draws of one auction: entry costs are too high for a market without empty auctions.");
    }

    private (double Bid, double Cost) Bid(
        ThresholdEquilibrium solved, int k, double estimate, double factor, SeededRandom random)
    {
        if (random.NextUniform() < OutlierShare)
        {
            return random.NextUniform() < 0.5
                ? (double.NaN, double.NaN)
                : (estimate * Math.Pow(random.NextUniform() / random.NextUniform(), AuctionLikelihood.OutlierScale),
                    double.NaN);
        }

        var (group, signals) = (solved.Game.Groups[k], solved.Game.Signal);
        double cost = Distribution.TruncatedNormal(group.Location, group.Sd, group.Lower, group.Upper).Draw(random);
        double signal = signals.Correlation * (cost - group.Location) / group.Sd + signals.Noise * random.NextNormal();
        bool bids = signal <= solved.Groups[k].Threshold && cost <= solved.Game.Reserve;
        return (bids ? factor * solved.Bid(k, cost) * Math.Exp(BidErrorSd * random.NextNormal()) : double.NaN, factor * cost);
    }
}
