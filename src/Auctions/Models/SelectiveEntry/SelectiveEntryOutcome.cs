using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// An equilibrium of a <see cref="SelectiveEntryProject"/>. Lists have an element for each firm; expectations are taken before signals are
/// seen.
/// </summary>
public sealed partial record SelectiveEntryOutcome : Reportable, IOutcome
{
    private static readonly Measure NearestWins =
        new("nearestFirmWins", "Strongest firm wins", MeasureUnit.Probability);
    private static readonly Measure NearestKeeps = new("nearestFirmMarkupByWins", "Its markup times that", MeasureUnit.Share);

    private readonly FirmGrouping grouping;
    private readonly Lazy<double> inefficiency, error;

    internal SelectiveEntryOutcome(FirmGrouping grouping, ThresholdEquilibrium solution, Func<double> meshError)
    {
        (this.grouping, Solution, error) = (grouping, solution, new(meshError));
        ImmutableArray<double> Each(Func<SelectiveFirm, GroupOutcome, double> value) =>
            [.. Project.Firms.Select((firm, k) => value(firm, solution.Groups[grouping.GroupOf[k]]))];
        EntryProbabilities = Each((_, own) => own.Entry);
        Thresholds = Each((firm, own) => own.Entry is 0 or 1 ? (own.Entry - 0.5) * double.PositiveInfinity
            : double.IsFinite(Project.SignalSd) ? firm.Location + own.Threshold * double.Hypot(Project.CostSd, Project.SignalSd) : double.NaN);
        BidProbabilities = Each((_, own) => own.Bidding);
        WinProbabilities = Each((_, own) => own.Winning);
        ExpectedBids = Each((firm, own) => own.Bidding > 1e-6 ? own.MeanBid * (1 + firm.Preference) : double.NaN);
        Markups = Each((_, own) => own.Winning > 1e-6 ? 1 - own.WinnerCost / own.Payment : double.NaN);
        ExpectedProfits = Each(
            (firm, own) => (own.Payment - own.WinnerCost) * (1 + firm.Preference) - own.Entry * (firm.EntryCost - firm.Subsidy));
        ExpectedPayment = Each((firm, own) => own.Payment * (1 + firm.Preference)).Sum();
        ExpectedWinnerCost = Each((firm, own) => own.WinnerCost * (1 + firm.Preference)).Sum();
        (EntryCosts, Subsidies) = (Each((firm, own) => own.Entry * firm.EntryCost).Sum(), Each((firm, own) => own.Entry * firm.Subsidy).Sum());
        inefficiency = new(() => Math.Max(ExpectedWinnerCost - LowestBidderCost(), 0));
    }

    /// <summary>The measure of <see cref="InefficiencyCost"/>.</summary>
    public static Measure InefficiencyMeasure { get; } = new("inefficiencyCost", "Inefficiency", MeasureUnit.Money);

    /// <summary>The markup of the firm with the lowest location. Projects are weighted by its chance of winning.</summary>
    public static Measure NearestFirmMarkupMeasure { get; } =
        new("nearestFirmMarkup", "Strongest firm's markup", MeasureUnit.Share,
            values => values[NearestKeeps] / values[NearestWins]);

    /// <summary>The number of bids: the entrants whose costs are not above the reserve.</summary>
    public static Measure BiddersMeasure { get; } = new("bidders", "Bidders", MeasureUnit.Count);

    /// <summary>The project's estimate, by which money becomes a share of it; NaN without one.</summary>
    public static Measure EstimateMeasure { get; } = new("estimate", "Estimate", MeasureUnit.Money);

    /// <inheritdoc />
    public MeasureValues Values
    {
        get
        {
            int nearest = Project.Firms.Index().MinBy(firm => firm.Item.Location).Index;
            var (wins, markup) = double.IsNaN(Markups[nearest]) ? (0, 0) : (WinProbabilities[nearest], Markups[nearest]);
            return Standard().Offering(NearestFirmMarkupMeasure).With(
                (NearestWins, wins), (NearestKeeps, wins * markup), (InefficiencyMeasure, InefficiencyCost),
                (BiddersMeasure, BidProbabilities.Sum()), (EstimateMeasure, Project.Estimate ?? double.NaN));
        }
    }

    /// <summary>The project that was solved.</summary>
    public SelectiveEntryProject Project => grouping.Project;

    /// <summary>The paper's thresholds s̄: the chances of entering. A corner is exactly 0 or 1.</summary>
    public ImmutableArray<double> EntryProbabilities { get; }

    /// <summary>
    /// k̄: a firm enters if its signal is below this. It is infinite at a corner, and NaN where signals say nothing and firms randomise.
    /// </summary>
    public ImmutableArray<double> Thresholds { get; }

    /// <summary>The chances of bidding. An entrant whose cost is above the reserve does not bid.</summary>
    public ImmutableArray<double> BidProbabilities { get; }

    /// <summary>The chances of winning.</summary>
    public ImmutableArray<double> WinProbabilities { get; }

    /// <summary>The expected bids, given that they are made; NaN for a firm that never bids.</summary>
    public ImmutableArray<double> ExpectedBids { get; }

    /// <summary>The share of its expected payment that a firm keeps above its cost; NaN for one that never wins.</summary>
    public ImmutableArray<double> Markups { get; }

    /// <summary>The expected profits, after entry costs and subsidies.</summary>
    public ImmutableArray<double> ExpectedProfits { get; }

    /// <summary>The lowest bid that is ever made, as it counts; the reserve if nobody enters.</summary>
    public double BestBid => BidProbabilities.Count(p => p > 0) > 1 ? Solution.BestBid : Project.Reserve;

    /// <summary>The chance that nobody bids.</summary>
    public double NoAwardProbability => BidProbabilities.Aggregate(1.0, (none, p) => none * (1 - p));

    /// <summary>The expected payment to the winner, which is 0 without one.</summary>
    public double ExpectedPayment { get; }

    /// <summary>The expected cost of the winner, which is 0 without one.</summary>
    public double ExpectedWinnerCost { get; }

    /// <summary>The entry costs that firms expect to pay in all.</summary>
    public double EntryCosts { get; }

    /// <summary>The subsidies that the buyer expects to pay in all.</summary>
    public double Subsidies { get; }

    /// <summary>The buyer's expected cost: the payment, subsidies and the cost of no award.</summary>
    public double ProcurementCost => Standard()[Measure.ProcurementCost];

    /// <summary>The expected cost in resources: the winner's cost, entry costs and the cost of no award.</summary>
    public double SocialCost => Standard()[Measure.SocialCost];

    /// <summary>How much the winner's cost is expected to exceed the lowest among the bidders.</summary>
    public double InefficiencyCost => inefficiency.Value;

    /// <summary>The share of the expected payment that winners keep above their costs; NaN if nobody bids.</summary>
    public double Markup => 1 - ExpectedWinnerCost / ExpectedPayment;

    /// <summary>How far an entry probability, or the lowest bid as a share of the range of costs, moved when the mesh was last doubled.</summary>
    public double SolverError => error.Value;

    /// <summary>This equilibrium, then the others that were found.</summary>
    public ImmutableArray<SelectiveEquilibrium> Equilibria { get; internal init; } = [];

    /// <summary>What the reader must know: several equilibria, instability, a tolerance not met.</summary>
    public DiagnosticList Diagnostics { get; internal init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    internal ThresholdEquilibrium Solution { get; }

    /// <summary>What a firm bids at a cost, or would if it entered; null outside the support of costs or above the reserve.</summary>
    public double? Bid(int firm, double cost)
    {
        double unit = 1 + Project.Firms[Project.Check(firm)].Preference;
        return Require.NotNaN(cost) < Project.LowestCost || cost > Project.HighestCost || cost / unit > Project.Reserve
            ? null
            : unit * Solution.Bid(grouping.GroupOf[firm], cost / unit);
    }

    /// <summary>
    /// The auction among the firms that ever enter, one group each in their order, at this equilibrium's thresholds. Solving it checks the bids by
    /// another method, with a certificate, and gives bid distributions and the second-price outcome.
    /// </summary>
    /// <exception cref="InvalidOperationException">Nobody enters.</exception>
    public FirstPriceAuction BiddingStage()
    {
        var groups = Project.Firms.Index().Where(firm => EntryProbabilities[firm.Index] > 0).Select(firm =>
        {
            var own = Solution.Groups[grouping.GroupOf[firm.Index]];
            var prior = new SignalGroup(1, firm.Item.Location, Project.CostSd, Project.LowestCost, Project.HighestCost, 0);
            return new BidderGroup(1, EntrantCosts.Of(prior, Solution.Game.Signal, own.Entry == 1 ? double.PositiveInfinity : own.Threshold))
            {
                EntryProbability = own.Entry,
                Preference = firm.Item.Preference,
            };
        }).ToList();
        return groups.Count > 0
            ? new(groups) { Reserve = Project.Reserve }
            : throw new InvalidOperationException("Nobody enters, so there is no bidding.");
    }

    /// <inheritdoc />
    public override Report ToReport()
    {
        var kinds = grouping.GroupOf.Index().GroupBy(firm => firm.Item, firm => firm.Index)
            .Select(alike => (First: alike.First(), Count: alike.Count())).ToList();
        string Name((int First, int Count) kind) =>
            Text.Of($"Firm {kind.First + 1}{(kind.Count > 1 ? Text.Of($" and {kind.Count - 1} alike") : "")}");
        List<Reportable> parts =
        [
            new ReportTable("Firms", ["Firm", "Distance", "Location", "Entry cost", "Enters", "Bids", "Wins", "Mean bid", "Markup",
                "Profit"], kinds.Select(kind =>
            {
                var (k, firm) = (kind.First, Project.Firms[kind.First]);
                return new Cell[]
                {
                    Name(kind), Cell.Fixed(firm.Distance, 1), firm.Location, firm.EntryCost, Cell.Percent(EntryProbabilities[k]),
                        Cell.Percent(BidProbabilities[k]),
                    Cell.Percent(WinProbabilities[k]), ExpectedBids[k], Cell.Percent(Markups[k]), ExpectedProfits[k],
                };
            })),
            new ReportTable("The auction", ["Outcome", "Value"],
            [
                ["Procurement cost", ProcurementCost], ["Social cost", SocialCost], ["Cost of inefficient awards", InefficiencyCost],
                ["Winner's markup", Cell.Percent(Markup)], ["No award", Cell.Percent(NoAwardProbability)], ["Lowest bid", BestBid],
                    ["Mesh error", SolverError],
            ]),
            new Plot("Bid functions", "Cost", "Bid", kinds.Select(kind => PlotSeries.Of(
                Name(kind), cost => Bid(kind.First, cost) ?? double.NaN, Project.LowestCost, Math.Min(Project.HighestCost, Project.Reserve)))),
            Report.Of(Diagnostics),
        ];
        if (Equilibria.Length > 1)
        {
            parts.Add(new ReportTable("Equilibria", ["Stable", .. Project.Firms.Select((_, k) => Text.Of($"Firm {k + 1} enters"))],
                Equilibria.Select(other => (Cell[])[other.IsStable ? "yes" : "no", .. other.EntryProbabilities.Select(p => Cell.Percent(p))])));
        }

        return Report.Combine("Selective entry", parts);
    }

    private MeasureValues Standard() => new(
        ExpectedPayment, ExpectedWinnerCost, EntryProbabilities.Sum(), NoAwardProbability, Project.CostOfNoAward(),
        EntryCosts, Subsidies);

    // E[the lowest cost of a bidder, or 0 without one], from the chance that it lies above each cost.
    private double LowestBidderCost()
    {
        var kinds = Project.Firms.Index().GroupBy(firm => grouping.GroupOf[firm.Index]).Select(alike =>
            (Entrants: Solution.Game.EntrantsOf(alike.Key, Solution.Groups[alike.Key].Threshold), Unit: 1 + alike.First().Item.Preference,
                Count: alike.Count())).ToList();
        double Above(double cost) => kinds.Aggregate(
            1.0, (all, kind) => all * Math.Pow(1 - kind.Entrants.At(Math.Min(cost / kind.Unit, Project.Reserve)).Mass, kind.Count));
        double top = Math.Min(Project.HighestCost, Project.Reserve * kinds.Max(kind => kind.Unit)), none = Above(top);
        return Project.LowestCost * (1 - none)
            + ThresholdEquilibrium.Integral(cost => Above(cost) - none, Project.LowestCost, top, Solution.Game.Scale);
    }
}
