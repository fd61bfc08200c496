using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The result of an <see cref="IncompleteContractsModel"/>. A part that the data do not identify is null or empty, and
/// a diagnostic says why.
/// </summary>
public sealed partial record IncompleteContractsFit : ModelFit
{
    [JsonConstructor]
    internal IncompleteContractsFit()
    {
    }

    /// <summary>The options used, with the default formulas filled in.</summary>
    public required IncompleteContractsModel Model { get; init; }

    /// <summary>The main estimates, typed.</summary>
    [JsonIgnore]
    public IncompleteContractsParameters Parameters => new(Estimates);

    /// <summary>Whether the data identify bargaining power, and with it the hold-up and the counterfactuals.</summary>
    [JsonIgnore]
    public bool HasBargaining => !Contracts.IsEmpty;

    /// <summary>The probit for a change, whose coefficients are those of the net surplus over the standard deviation of η.</summary>
    public BinaryFit? Probit { get; init; }

    /// <summary>Table 2: the transfers of changed contracts on sizes and shifters.</summary>
    public LinearFit? TransferRegression { get; init; }

    /// <summary>Table 3: the winning price on size and shifters (18).</summary>
    public LinearFit? PriceRegression { get; init; }

    /// <summary>Table 4: average marginal effects on bargaining power, and the job's effect on the transfer. Each column moves alone.</summary>
    public Estimates? BargainingEffects { get; init; }

    /// <summary>Table 6: the logit for a change, given what is known at the auction (22).</summary>
    public BinaryFit? IncompletenessLogit { get; init; }

    /// <summary>Bid over estimate on the firm's terms, with auction effects (23).</summary>
    public LinearFit? BidRegression { get; init; }

    /// <summary>Tables 7 and 8.</summary>
    public ImmutableArray<MarkupSummary> Markups { get; init; } = [];

    /// <summary>
    /// How the markups move with the cut in the lower tail of bids, before the gaps scale the winners'.
    /// </summary>
    public ImmutableArray<TailCutEffect> TailCutSensitivity { get; init; } = [];

    /// <summary>
    /// The Wald tests of section 5.3, the tests of the model's assumptions, and that of no bargaining power.
    /// </summary>
    public ImmutableArray<ChiSquaredTest> Tests { get; init; } = [];

    /// <summary>Each contract's bargaining power and expected hold-up.</summary>
    public ImmutableArray<ContractHoldUp> Contracts { get; init; } = [];

    /// <summary>Each bid's margin and cost, in the auctions with two usable bids or more.</summary>
    public ImmutableArray<RecoveredContractBid> Bids { get; init; } = [];

    /// <summary>The columns of <see cref="IncompleteContractsModel.ChangeShifters"/> at the median of each variable.</summary>
    [JsonInclude]
    internal ImmutableArray<double> MedianChangeShifters { get; init; } = [];

    /// <inheritdoc />
    protected override string Title => "Incomplete contracts and hold-up";

    private protected override IEnumerable<string> CoverageNotes => Bids.IsEmpty || Model.Margins == MarginMethod.Gaps
        ? []
        : ["The intervals of markups and profits leave out the error in the shape of the lowest bids. Where "
            + "costs thin out at the low end, as lognormal ones do, it can exceed the standard errors."];

    /// <summary>
    /// The game for the median kind of job at the mean bargaining power, over the observed range of sizes. Signals are named by the sizes now
    /// announced at them. Costs are uniform, with the winners' estimated profit, and placed so that the procurer's condition holds.
    /// </summary>
    /// <exception cref="InvalidOperationException">The data do not identify bargaining power or markups.</exception>
    public IncompleteContractsProject MedianProject() => Bids.IsEmpty
        ? throw new InvalidOperationException("The median project needs costs, and these data give no markups.")
        : new FittedProject(this).AsEstimated();

    /// <summary>
    /// The engine for <see cref="MedianProject"/>, whose procurer chooses its specifications anew under each policy.
    /// </summary>
    /// <exception cref="InvalidOperationException">The data do not identify bargaining power.</exception>
    public Counterfactuals<IncompleteContractsProject> Counterfactuals() => new FittedProject(this).ChosenAnew();

    /// <summary>Compares policies for the median project, with delta-method intervals.</summary>
    /// <example><c>fit.Compare(("Complete contract", p => p.WithCompleteContract()))</c></example>
    public PolicyTable Compare(
        params IEnumerable<(string Name, Func<IncompleteContractsProject, IncompleteContractsProject> Change)> policies) =>
        Counterfactuals().Compare(policies);

    /// <summary>
    /// Gives every contractor one bargaining power. At 0 the contract is complete: changes are made at cost.
    /// </summary>
    /// <param name="powers">A row for each.</param>
    /// <param name="chosenAnew">
    /// Whether the procurer of the median project chooses its specifications anew. By default they are held as observed.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidOperationException">The data do not identify bargaining power.</exception>
    /// <exception cref="SolverException">Chosen anew, the specifications have no monotone equilibrium.</exception>
    public PolicyTable PriceBargainingPower(
        IEnumerable<double> powers, bool chosenAnew = false, CancellationToken cancellation = default)
    {
        PolicyTable Price<T>(Counterfactuals<T> engine, Func<T, double, T> change)
            where T : IProject => engine.Compare(Require.NotNull(powers).Select(power => (
                Require.Between(power, 0, 1) == 0 ? "Complete contract" : Text.Of($"Bargaining power {power}"),
                (Func<T, T>)(project => change(project, power)))), null, cancellation);
        return chosenAnew
            ? Price(Counterfactuals(), (project, power) => project.WithBargainingPower(power))
            : Price(new FittedProject(this).AsObserved(), (contracts, power) => contracts with { Power = power });
    }

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details() => new Reportable?[]
    {
        TransferRegression?.ToTable("Transfers of changed contracts (Table 2)"),
        PriceRegression?.ToTable("Winning price (Table 3)"),
        BargainingEffects?.ToTable("Average marginal effects on bargaining power (Table 4)"),
        HasBargaining ? Estimates.Subset(FittedProject.SurplusAndCost(Estimates)).ToTable("Surplus and cost of changes (Table 5)") : null,
        IncompletenessLogit?.ToTable("Logit for incompleteness (Table 6)"),
        Probit?.ToTable("Probit for a change"),
        BidRegression?.ToTable("Bid over estimate, with auction effects"),
        Markups.IsEmpty ? null : MarkupSummary.Table(Markups),
        TailCutSensitivity.IsEmpty ? null : CutTable(),
        Tests.IsEmpty ? null : ChiSquaredTest.Table("Tests", Tests),
        HasBargaining ? HoldUpTable() : null,
        HasBargaining ? HoldUpPlot() : null,
        HasBargaining ? new FittedProject(this).ChangePlot() : null,
        Bids.IsEmpty ? null : MarkupPlot(),
    }.OfType<Reportable>();

    private ReportTable CutTable()
    {
        static Cell[] Shares(params double?[] shares) => [.. shares.OfType<double>().Select(share => Cell.Percent(share, 2))];
        static Cell[] Row(TailCutEffect row) =>
        [
            Cell.Percent(row.TailCut),
            .. Shares(row.MarkupOverCost, row.WinningMarkupOverCost, row.MarkupOverCostIgnoringHoldUp, row.WinningMarkupOverCostIgnoringHoldUp),
        ];
        return new(
            "Mean markups at other cuts in the lower tail of bids",
            ["Cut", .. HasBargaining ? ["All", "Winners"] : Array.Empty<string>(), "All, ignoring hold-up", "Winners, ignoring hold-up"],
            TailCutSensitivity.Select(Row),
            Model.Margins == MarginMethod.Gaps
                ? "These are from the hazard of bids alone. The estimates above take the winners' mean from the gaps "
                    + "between bids, which need no cut."
                : "Markups rest on the fitted shape of the lowest bids, and their intervals leave its error out.");
    }

    private ReportTable HoldUpTable()
    {
        Cell[] Row(string name, Func<ContractHoldUp, double> of) =>
            [name, Contracts.Select(of).Quantile(0.1), Contracts.Select(of).Median(), Contracts.Select(of).Quantile(0.9), Contracts.Average(of)];
        return new("Expected hold-up per contract", ["Quantity", "10%", "Median", "90%", "Mean"],
        [
            Row("Hold-up", c => c.HoldUp), Row("Hold-up over price", c => c.HoldUp / c.Price), Row("Bargaining power", c => c.BargainingPower),
            Row("Chance of a change", c => c.ChangeProbability), Row("Transfer", c => c.ExpectedTransfer),
        ]);
    }

    private Plot HoldUpPlot()
    {
        ContractHoldUp[] shown =
            [.. Contracts.OrderBy(c => (c.Size, c.HoldUp)).Where((_, j) => j % (1 + Contracts.Length / 1000) == 0)];
        return new("Expected hold-up", "Engineer's estimate", "Hold-up",
            new PlotSeries("Contracts", shown.Select(c => c.Size), shown.Select(c => c.HoldUp), PlotStyle.Points));
    }

    private Plot MarkupPlot()
    {
        double[] ranks = [.. Enumerable.Range(1, 99).Select(k => k / 100.0)];
        PlotSeries Curve(string name, Func<RecoveredContractBid, double> cost, PlotStyle style) =>
            new(name, ranks.Select(Bids.Select(bid => bid.Margin / cost(bid)).QuantileFunc()), ranks, style);
        var naive = Curve("Ignoring the hold-up", bid => bid.Bid - bid.Margin, PlotStyle.Dashed);
        return new("Markups", "Expected markup over cost", "Share of bids",
            HasBargaining ? [Curve("With the hold-up", bid => bid.Cost!.Value, PlotStyle.Line), naive] : [naive]);
    }
}
