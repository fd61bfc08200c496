using System.Collections.Immutable;
using Auctions.Bidding.Collocation;
using Auctions.Reporting;

namespace Auctions.Bidding;

/// <summary>
/// The equilibrium of a <see cref="FirstPriceAuction"/>. Groups are numbered as in the auction, amounts are in the user's money,
/// and in a sale costs are values. Expectations take an auction with no award as 0.
/// </summary>
public sealed record Equilibrium : Reportable
{
    private readonly Lazy<double> maxRegret, inefficientShare, inefficiencyCost;
    private readonly Lazy<AuctionOutcome> outcome, secondPrice;

    internal Equilibrium(FirstPriceAuction auction, BidPath path, int iterations, double tolerance)
    {
        (Auction, Path, Iterations, Tolerance) = (auction, path, iterations, tolerance);
        outcome = new(() => Outcomes.FirstPrice(auction, path));
        maxRegret = new(() => RegretOf(path.Bid));
        inefficientShare = new(() => Outcomes.InefficientShare(auction, path));
        inefficiencyCost = new(() => Math.Max(0, auction.Sign * (ExpectedWinnerCost - Outcomes.EfficientCost(auction, path.Contest))));
        secondPrice = new(() => Outcomes.SecondPrice(auction, path.Contest));
    }

    /// <summary>The auction that was solved.</summary>
    public FirstPriceAuction Auction { get; }

    /// <summary>The most aggressive bid made, as it counts; NaN if the reserve keeps everybody out.</summary>
    public double BestBid => Auction.Sign * Path.LowestBid;

    /// <summary>The expected amount paid to the winner, or by it in a sale.</summary>
    public double ExpectedPayment => outcome.Value.ExpectedPayment;

    /// <summary>The part of <see cref="ExpectedPayment"/> that concerns each group.</summary>
    public ImmutableArray<double> ExpectedPayments => outcome.Value.ExpectedPayments;

    /// <summary>The chance that some member of each group wins.</summary>
    public ImmutableArray<double> WinProbabilities => outcome.Value.WinProbabilities;

    /// <summary>The expected profit of one bidder of each group, given that it is present and before it learns its cost.</summary>
    public ImmutableArray<double> ExpectedProfits => outcome.Value.ExpectedProfits;

    /// <summary>The chance that nobody bids.</summary>
    public double NoAwardProbability => outcome.Value.NoAwardProbability;

    /// <summary>The expected cost of the winner.</summary>
    public double ExpectedWinnerCost => outcome.Value.ExpectedWinnerCost;

    /// <summary>The share of awards at which a bidder with a lower cost than the winner's was present. Computed on first use.</summary>
    public double InefficientShare => inefficientShare.Value;

    /// <summary>The expected excess of the winner's cost over the lowest cost present. Computed on first use.</summary>
    public double InefficiencyCost => inefficiencyCost.Value;

    /// <summary>The outcome of a second-price auction with the same bidders, reserve and preferences. Computed on first use.</summary>
    public AuctionOutcome SecondPrice => secondPrice.Value;

    /// <summary>
    /// The certificate: the most that any bidder at any cost gains by changing its bid, as a share of the expected payment.
    /// It comes from a direct search that sees only the bid functions and the cost distributions. Computed on first use.
    /// </summary>
    public double MaxRegret => maxRegret.Value;

    /// <summary>
    /// What the reader must know before trusting the result, such as a <see cref="MaxRegret"/> above 1e-6. The certificate is
    /// computed for this only if the auction is of a hard kind, or the tolerance is looser than the default.
    /// </summary>
    public DiagnosticList Diagnostics
    {
        get
        {
            List<Diagnostic> found = [];
            bool certifies = maxRegret.IsValueCreated || SolutionCheck.IsSuspect(Path, Tolerance, ExpectedPayment);
            if (certifies && !(MaxRegret <= SolutionCheck.Limit))
                found.Add(SolutionCheck.Describe(MaxRegret, Tolerance, WinProbabilities.Sum()));
            if (Path.Contest.Depth < Solver.FullDepth)
            {
                found.Add(Diagnostic.Note(DiagnosticCode.SolverAccuracy,
                    "Bids that win less than once in 1e17 auctions could not be resolved, and are extrapolated. "
                    + "No probability, payment or profit is affected."));
            }

            // The best bid rises by what each rival's tail adds to its mean.
            double missed = Path.Contest.Groups.Sum(group => group.Bidders * group.TailProfit);
            if (missed > Math.Max(Tolerance, SolutionCheck.Limit) * Path.Contest.Scale)
            {
                found.Add(Diagnostic.Note(DiagnosticCode.SolverAccuracy, Text.Of(
                    $"The most competitive 1e-16 of a heavy tail all make the best bid, which may be off by about {missed:G2}. ")
                    + "No probability, payment or profit is affected."));
            }

            return [.. found];
        }
    }

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    /// <summary>The Newton steps taken.</summary>
    public int Iterations { get; }

    internal BidPath Path { get; }

    internal AuctionOutcome Outcome => outcome.Value;

    internal double Tolerance { get; }

    /// <summary>
    /// For a model that chose a loose tolerance and solves many auctions: a regret well beyond that tolerance. The certificate
    /// is computed only if the auction is of a hard kind.
    /// </summary>
    internal DiagnosticList Faults =>
        SolutionCheck.IsSuspect(Path, tolerance: 0, ExpectedPayment)
        && SolutionCheck.Describe(MaxRegret, Tolerance,
            WinProbabilities.Sum()) is { Severity: not Severity.Note } fault ? [fault] : [];

    /// <summary>The bid of a member of a group; null if the cost lies outside its support, or the reserve keeps it out.</summary>
    /// <remarks>A bidder that cannot win at a profit bids its cost.</remarks>
    public double? Bid(int group, double cost) => PlacedBid(group, cost, out _);

    /// <summary>The cost at which a member of a group makes a bid; null if none does. If many do, it is the most competitive of them.</summary>
    public double? InverseBid(int group, double bid)
    {
        var costs = Group(group).Costs;
        var curve = Path.Contest.Groups[group].Costs;
        double counted = Counted(group, Require.NotNaN(bid)), top = Math.Min(curve.Upper, Path.Contest.Reserve), slack = 1e-14 * Math.Abs(counted);
        if (curve.Lower >= top || counted < Path.Bid(group, curve.Lower) - slack || counted > Path.Bid(group, top) + slack)
            return null;
        return Math.Clamp(Path.Invert(group, counted, inclusive: false).Cost * Auction.Unit(group), costs.Lower, costs.Upper);
    }

    /// <summary>
    /// The chance that a member of a group, if present, bids at most <paramref name="bid"/>. One that the reserve keeps out
    /// counts as bidding above every bid, or below every bid in a sale.
    /// </summary>
    public double BidCdf(int group, double bid)
    {
        double presence = Group(group).EntryProbability, y = Path.Invert(group, Counted(group, Require.NotNaN(bid)), !Auction.HighBidWins).Y;
        return Math.Clamp(Auction.HighBidWins ? (Math.Exp(-y) - (1 - presence)) / presence : -Numerics.Elementary.Expm1(-y) / presence, 0, 1);
    }

    /// <summary>The slope of <see cref="BidCdf"/>. It leaves out any mass of bids at the reserve or the top bid.</summary>
    public double BidDensity(int group, double bid)
    {
        double presence = Group(group).EntryProbability;
        var point = Path.Invert(group, Counted(group, Require.NotNaN(bid)), inclusive: true);
        return double.IsFinite(point.Y) ? point.Hazard * Math.Exp(-point.Y) / (presence * Math.Abs(Auction.Unit(group))) : 0;
    }

    /// <summary>The chance that a member of a group wins with a bid, in equilibrium or not. A tie counts as a win.</summary>
    public double WinProbability(int group, double bid)
    {
        Group(group);
        return Chance(group, Counted(group, Require.NotNaN(bid)));
    }

    /// <summary>The expected profit of a member of a group that knows its cost. Outside the support, it is that of the best bid at that cost.</summary>
    public double InterimProfit(int group, double cost)
    {
        Group(group);
        double counted = Counted(group, Require.Finite(cost));
        if (counted >= Path.Contest.TopBid)
            return 0;
        double bid = Path.Bid(group, counted);
        return (bid - counted) * Chance(group, bid) * Math.Abs(Auction.Unit(group));
    }

    /// <summary>The derivatives of the outcomes and bids along some changes of the auction's parameters.</summary>
    /// <param name="changes">
    /// Each is this auction with its distributions, preferences, reserve or entry probabilities moved by a small step, such as 1e-6.
    /// </param>
    /// <exception cref="ArgumentException">A change alters the bidders or the kind of auction, or its step is 0.</exception>
    /// <exception cref="SolverException">The derivatives needed further solves, which failed or disagreed.</exception>
    public EquilibriumDerivatives Differentiate(params IEnumerable<(FirstPriceAuction Moved, double Step)> changes) =>
        new(this, [.. Require.NotNull(changes).Select(change => new AuctionChange(Auction, change.Moved, change.Step))]);

    /// <inheritdoc />
    public override Report ToReport() => EquilibriumReport.Of(this);

    /// <summary>The certificate of any bid functions, given by group and cost in the solver's units.</summary>
    internal double RegretOf(Func<int, double, double> bids) =>
        Regret.Of(Path, bids, Auction.Unit) / Math.Max(Math.Abs(ExpectedPayment), double.Epsilon);

    /// <summary>A bid, with its place on the mesh.</summary>
    internal double? PlacedBid(int group, double cost, out (int Element, double T)? place)
    {
        place = null;
        var costs = Group(group).Costs;
        if (Require.NotNaN(cost) < costs.Lower || cost > costs.Upper)
            return null;
        double counted = Counted(group, cost);
        return counted > Path.Contest.Reserve ? null : Path.PlacedBid(group, counted, out place) * Auction.Unit(group);
    }

    private BidderGroup Group(int group) => Auction.Groups[Require.Between(group, 0, Auction.Groups.Length - 1)];

    // An amount as it counts. Rounding must not carry the reserve itself past the reserve.
    private double Counted(int group, double amount)
    {
        double counted = amount * (1 / Auction.Unit(group)), reserve = Path.Contest.Reserve;
        return double.IsFinite(reserve) && Math.Abs(counted - reserve) <= 5e-16 * Math.Abs(reserve) ? reserve : counted;
    }

    private double Chance(int group, double counted)
    {
        if (counted > Path.Contest.Reserve)
            return 0;
        double total = 0;
        for (int k = 0; k < Auction.Groups.Length; k++)
        {
            int rivals = Auction.Groups[k].Bidders - (k == group ? 1 : 0);
            total += rivals > 0 ? rivals * Path.Invert(k, counted, inclusive: false).Y : 0;
        }

        return Math.Exp(-total);
    }
}
