using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>An estimated <see cref="WinnersCurseModel"/>, from which projects are built and policies priced.</summary>
public sealed partial record WinnersCurseFit : ModelFit
{
    [JsonConstructor]
    internal WinnersCurseFit()
    {
    }

    /// <summary>The options used, with the defaults that depend on the file's columns and rows settled.</summary>
    public required WinnersCurseModel Model { get; init; }

    /// <summary>The estimates, by meaning.</summary>
    [JsonIgnore]
    public WinnersCurseParameters Parameters => new(Estimates);

    /// <summary>
    /// The same estimates with σa², σv² and σe² in place of their roots. Outcomes keep a slope in these at 0, so the delta method uses them.
    /// </summary>
    [JsonInclude]
    internal Estimates WorkingEstimates { get; init; } = null!;

    /// <summary>The paper's moments, in the data and in the model at each auction's actual number of entrants.</summary>
    public required ImmutableArray<FitStatistic> Moments { get; init; }

    /// <summary>Hansen's test of the model.</summary>
    public required ChiSquaredTest JTest { get; init; }

    /// <summary>That test for each block of moments: the fall in J without it.</summary>
    [Stored(Since = 2)]
    public ImmutableArray<ChiSquaredTest> BlockTests { get; init; } = [];

    /// <summary>
    /// Tests of the assumptions: statistics that are 0 if the model holds, and that the estimator does not target. One
    /// that the data do not give is left out.
    /// </summary>
    [Stored(Since = 2)]
    public ImmutableArray<Estimate> AssumptionTests { get; init; } = [];

    /// <summary>The paper's Figures 1 and 2: the data beside the model.</summary>
    [JsonInclude]
    internal ImmutableArray<Plot> FitPlots { get; init; } = [];

    /// <summary>The project with every variable at its median, or a category at its commonest level.</summary>
    public required WinnersCurseTraits MedianTraits { get; init; }

    /// <inheritdoc />
    protected override string Title => "Entry and the winner's curse";

    private protected override IEnumerable<string> CoverageNotes => Parameters.PrivateCostSd is { Interval: not IntervalKind.Fixed } sd
        ? [$"In simulated markets of 448 auctions the standard error of {sd.Name} was about 6% too small, and its interval covered 92.5%."]
        : [];

    /// <summary>The project with the median traits, at the estimates.</summary>
    public WinnersCurseProject MedianProject() => Project(MedianTraits);

    /// <summary>The project with these traits, at the estimates.</summary>
    public WinnersCurseProject Project(WinnersCurseTraits traits) => ProjectAt([.. WorkingEstimates.Values], traits);

    /// <summary>
    /// The traits of each row of a table with the formulas' columns, <c>potential</c> and perhaps <c>estimate</c>, such as
    /// <see cref="BidData.AuctionTable"/>.
    /// </summary>
    /// <exception cref="BidDataException">A column is missing, or a row is incomplete.</exception>
    public ImmutableArray<WinnersCurseTraits> Traits(Table projects) => WinnersCurseTraits.Of(Model, Require.NotNull(projects));

    /// <summary>Any smooth function of a project, the median one by default, with a delta-method interval that includes the first step.</summary>
    /// <example><c>fit.Evaluate("saving", p => p.Solve().ProcurementCost - p.WithEntryRights(2).Solve().ProcurementCost)</c></example>
    public Estimate Evaluate(string name, Func<WinnersCurseProject, double> outcome,
        WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        Require.NotNull(outcome);
        return WorkingEstimates.Delta(name, x => outcome(ProjectAt(x, traits ?? MedianTraits)), cancellation);
    }

    /// <summary>The costs, markup and entry cost of a project, the median one by default, with intervals.</summary>
    public Estimates Summary(WinnersCurseTraits? traits = null, CancellationToken cancellation = default) =>
        WorkingEstimates.Delta(
        ["mean cost", "winner's markup, share of its bid", "median entry cost", "entry cost paid per entrant", "profit per entrant", "entry probability"],
        x =>
        {
            var project = ProjectAt(x, traits ?? MedianTraits) with { NoAwardCost = 0 };
            var (signals, outcome) = (project.Signals, project.Solve());
            return
            [
                Math.Exp(signals.LogCostMean + 0.5 * (x[MomentParameters.Private] + x[MomentParameters.Common])),
                1 - (outcome.SocialCost - outcome.EntryCosts) / outcome.ProcurementCost,
                Math.Exp(project.EntryCostLogMean), outcome.EntryCosts / outcome.Entrants, outcome.ExpectedProfit, outcome.EntryProbability,
            ];
        },
        cancellation).WithEach(item => item.AwayFrom(0));

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details() =>
    [
        new ReportTable("Moments", ["Moment", "Data", "Model"], Moments.Select(moment => new Cell[] { moment.Name, moment.Data, moment.Model }),
            "Bids are homogenised: divided by the cost index. Entry shifters are centred. "
                + "The constant of bids and the s.d. of entry follow from the other moments, so get no weight.",
            Text.Of($"J = {JTest.Statistic:F2} on {JTest.DegreesOfFreedom} d.f., p = {JTest.PValue:F4}.")
                + (Model.RecordsEmptyAuctions == true ? "" : " The data hold only auctions with bids, and the model's moments are conditioned alike.")),
        .. BlockTests.IsEmpty ? [] : new[] { MomentBlocks.Table(BlockTests) },
        .. AssumptionTests.IsEmpty ? [] : new[] { AssumptionTable() },
        .. FitPlots,
    ];

    private ReportTable AssumptionTable() => new(
        "Tests of the assumptions", ["Statistic", "Estimate", "Std. error", "p-value"],
        AssumptionTests.Select(test =>
            new Cell[] { test.Name, test.Value, test.StandardError, Cell.Fixed(test.PValue(), 4) }),
        "Each is 0 if the model holds. The noise is measured on the assumption that unseen costs do not move entry.");

    // x is θ in the paper's units, then γ.
    private WinnersCurseProject ProjectAt(double[] x, WinnersCurseTraits traits)
    {
        int slopes = MedianTraits.EntryShifters.Length, spread = MomentParameters.EntrySlopes + slopes;
        if (Require.NotNull(traits).EntryShifters.Length != slopes || traits.CostShifters.Length != MedianTraits.CostShifters.Length)
        {
            throw new ArgumentException($"The fit has {MedianTraits.CostShifters.Length} cost shifters and {slopes} entry shifters, "
                + "and the traits need as many.", nameof(traits));
        }

        double index = new ParameterBlock(spread + 1, traits.CostShifters.Length).Times(x, traits.CostShifters.AsSpan());
        double entry = new ParameterBlock(MomentParameters.EntrySlopes, slopes).Times(x, traits.EntryShifters.AsSpan());
        var project = new WinnersCurseProject
        {
            Signals = MomentParameters.Signals([x[MomentParameters.Level] + index, .. x[1..]]),
            PotentialBidders = traits.PotentialBidders,
            EntryCostLogMean = index + x[MomentParameters.EntryLevel] + entry,
            EntryCostLogSd = x[spread],
            Estimate = traits.Estimate,
        };

        // Settled here, so that a policy which moves bids does not move this assumption too.
        return traits.Estimate is null ? project with { NoAwardCost = project.Bidding(1).MeanBid } : project;
    }
}
