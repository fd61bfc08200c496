using System.Collections.Immutable;
using System.ComponentModel;
using System.Text.Json.Serialization;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>What a firm's bids say of its type.</summary>
/// <param name="Firm">The firm's id.</param>
/// <param name="Probabilities">The posterior chance of each type, cheapest first.</param>
/// <param name="Group">For a large firm that was grouped by pairwise comparison, its group, from 1 for the lowest bids.</param>
public sealed record FirmType(string Firm, ImmutableArray<double> Probabilities, int? Group);

/// <summary>The cost behind one bid, in the money of the bids.</summary>
/// <param name="RowNumber">The bid's row in the source.</param>
/// <param name="Bid">The bid.</param>
/// <param name="MyopicCost">The cost for which the bid is best in a single auction.</param>
/// <param name="Cost">That plus the value of a win, averaged over the firm's possible types.</param>
/// <param name="OutlierProbability">The chance that the bid is an outlier. Mean costs weight it by 1 less this.</param>
public readonly record struct BidCost(int RowNumber, double Bid, double MyopicCost, double Cost, double OutlierProbability);

/// <summary>The data's counterparts of three numbers of a <see cref="MarketOutcome"/>.</summary>
/// <param name="MeanPayment">The mean winning bid over the estimate, for a project with average covariates.</param>
/// <param name="Bidders">The mean number of bids in an auction.</param>
/// <param name="NewFirmWinShare">The share of awards that go to new firms.</param>
public sealed record ObservedMarket(double MeanPayment, double Bidders, double NewFirmWinShare)
{
    /// <summary>These numbers beside those of a solved market, which is not fitted to them.</summary>
    public ReportTable Beside(MarketOutcome solved) => Table(Against(Require.NotNull(solved)));

    internal static ReportTable Table(IEnumerable<FitStatistic> rows) => new(
        "The solved market and the data", ["Statistic", "Data", "Model"],
        rows.Select(row => new Cell[] { row.Name, row.Data, row.Model }));

    internal ImmutableArray<FitStatistic> Against(MarketOutcome solved) =>
    [
        new("meanPayment", MeanPayment, solved.MeanPayment),
        new("bidders", Bidders, solved.Bidders),
        new("newFirmWinShare", NewFirmWinShare, solved.NewFirmWinShare),
    ];
}

/// <summary>
/// The estimates of a <see cref="LearningByDoingModel"/>. Money is in units of the engineer's estimate, and rates are per year.
/// </summary>
public sealed partial record LearningByDoingFit : ModelFit
{
    [JsonConstructor]
    internal LearningByDoingFit()
    {
    }

    /// <summary>The options used.</summary>
    public required LearningByDoingModel Model { get; init; }

    /// <summary>The main estimates by name, from the estimator with types.</summary>
    [JsonIgnore]
    public LearningByDoingParameters Parameters => new(Estimates, WithTypes.Types);

    /// <summary>The market at the estimates, to solve or simulate.</summary>
    public required LearningByDoingMarket Market { get; init; }

    /// <summary>The paper's section 6, which takes all firms of one kind and experience to be alike.</summary>
    public required ExperienceCosts WithoutTypes { get; init; }

    /// <summary>The paper's section 5. It is the same as <see cref="WithoutTypes"/> if one type fits best.</summary>
    public required ExperienceCosts WithTypes { get; init; }

    /// <summary>The likelihood and the criterion for each number of types that was tried.</summary>
    public required ReportTable TypeChoice { get; init; }

    /// <summary>What the data show of the market, against which its solved equilibrium is checked.</summary>
    public required ObservedMarket Observed { get; init; }

    /// <summary>The share of winning bids that was cut: the one asked for, or the default that was found.</summary>
    [JsonIgnore]
    public double WinningBidTailCut => TailCut;

    /// <summary><see cref="WinningBidTailCut"/>, under the name that saved fits use.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public required double TailCut { get; init; }

    /// <summary>The main estimates under other values of <see cref="LearningByDoingModel.WinningBidTailCut"/>.</summary>
    public required ReportTable TailCutSensitivity { get; init; }

    /// <summary>
    /// The main estimates under other assumptions, which no interval includes. Null in a fit saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public ReportTable? Sensitivity { get; init; }

    /// <summary>
    /// The share by which one firm's myopic costs fall from no wins to old small, on a straight line in wins. It
    /// compares each firm with itself, and so needs no types. Null in a fit saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public Estimate? WithinFirmFall { get; init; }

    /// <summary>The latent classes of firms' rates of appearance and exit. Null in a fit saved in format 1.</summary>
    [Stored(Since = 2)]
    public ReportTable? RateClasses { get; init; }

    /// <summary>Each firm's type.</summary>
    public required ImmutableArray<FirmType> Firms { get; init; }

    /// <summary>The cost of each bid that was used.</summary>
    public required ImmutableArray<BidCost> Costs { get; init; }

    /// <summary>The bootstrap replicates of <see cref="ModelFit.Estimates"/>.</summary>
    [JsonInclude]
    internal ImmutableArray<ImmutableArray<double>> Draws { get; init; } = [];

    /// <inheritdoc />
    protected override string Title => "Learning by doing";

    private protected override IEnumerable<string> CoverageNotes =>
        Sensitivity is null
            ? []
            : ["Intervals hold sampling error alone. Fitted bids only approximate an equilibrium's, which biases "
                + "the winners' margin and costLogSd up and large firms' costs down: read the tables of sensitivity too."];

    /// <summary>The learning curve with and without types, with bands, and those premia behind the first that are more than noise.</summary>
    public Plot LearningCurve() => new("Learning curve", "Wins of a new firm", "Cost over an old small firm's, less 1",
    [
        WithTypes.Curve,
        .. WithTypes.Types > 1 ? [WithoutTypes.Curve with { Style = PlotStyle.Dashed }] : Array.Empty<PlotSeries>(),
        .. WithTypes.Premia.Where(point => point.Premium.StandardError <= StateCost.Vague).GroupBy(point => point.Type).Select(type =>
            new PlotSeries(Text.Of($"Type {type.Key}"), type.Select(point => (double)point.Wins),
                type.Select(point => point.Premium.Value), PlotStyle.Points)),
    ]);

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details()
    {
        ExperienceCosts[] both = WithTypes.Types > 1 ? [WithoutTypes, WithTypes] : [WithoutTypes];
        Cell Interval(Estimate estimate) => Text.Of($"{estimate.Lower:F3} to {estimate.Upper:F3}");
        yield return new ReportTable(
            "Learning curve: cost = (1 + a1 exp(-a2 wins)) x that of an old small firm",
            ["Types", "a1", "95% interval of a1", "Myopic a1", "Its 95% interval", "a2", "95% interval of a2",
                "p of a1 = 0", "p of the curve's shape"],
            both.Select(costs => new[]
            {
                costs.Types, Cell.Fixed(costs.InitialPremium.Value, 3), Interval(costs.InitialPremium),
                Cell.Fixed(costs.MyopicInitialPremium?.Value, 3),
                costs.MyopicInitialPremium is { } myopic ? Interval(myopic) : Cell.Empty,
                Cell.Fixed(costs.LearningRate.Value, 3), Interval(costs.LearningRate),
                Cell.Fixed(costs.NoLearningPValue, 3), Cell.Fixed(costs.CurveTest.PValue, 3),
            }),
            "With one type, the selection of cheap firms into experience can pass for learning.",
            "The myopic a1 leaves out the value of a win: it is what the bids show by themselves."
                + (WithinFirmFall is not { } fall ? "" : " From no wins to old small, myopic costs fall within a firm "
                    + Text.Of($"by {fall.Value:F3} ({Interval(fall)}).")));
        if (!WithTypes.CurvesByType.IsEmpty)
        {
            yield return new ReportTable(
                "Learning curves by type",
                ["Type", "a1", "95% interval of a1", "a2", "95% interval of a2", "p of a1 = 0"],
                WithTypes.CurvesByType.Select(curve => new[]
                {
                    curve.Type, Cell.Fixed(curve.InitialPremium.Value, 3), Interval(curve.InitialPremium),
                    Cell.Fixed(curve.LearningRate.Value, 3), Interval(curve.LearningRate),
                    Cell.Fixed(curve.NoLearningPValue, 3),
                }));
        }

        yield return LearningCurve();
        foreach (var costs in both)
            yield return costs;
        yield return WithoutTypes.CostsBySize;
        if (!WithTypes.BacklogShifts.IsEmpty)
        {
            yield return new ReportTable(
                "Backlog as a shift of large firms' costs",
                ["Parameter", "Shift", "95% interval"],
                WithTypes.BacklogShifts.Select(shift =>
                    new[] { shift.Name, Cell.Fixed(shift.Value, 3), Interval(shift) }),
                WithTypes.BacklogShiftTest is { } test ? [Text.Of($"{test.Name}: p = {test.PValue:F3}.")] : []);
        }

        yield return TypeChoice;
        if (RateClasses is not null)
            yield return RateClasses;
        var groups = Firms.Where(firm => firm.Group is not null).GroupBy(firm => firm.Group!.Value).OrderBy(group => group.Key).ToList();
        if (groups.Count > 0)
        {
            static int Type(FirmType firm) => firm.Probabilities.IndexOf(firm.Probabilities.Max()) + 1;
            yield return new ReportTable(
                "Large firms, grouped by pairwise comparison",
                ["Group", "Firms", "Type", "For example"],
                groups.Select(group => new Cell[] { group.Key, group.Count(), Type(group.First()), group.First().Firm }));
        }

        yield return TailCutSensitivity;
        if (Sensitivity is not null)
            yield return Sensitivity;
    }
}
