using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

/// <summary>The headline estimates of a <see cref="CostRecoveryModel"/>. Lists by group follow <see cref="CostRecoveryFit.Costs"/>.</summary>
/// <param name="MedianMarkup">The median of <see cref="RecoveredBid.Markup"/> over all bids.</param>
/// <param name="MedianCosts">Each group's median cost on the average project.</param>
/// <param name="MeanCosts">Each group's mean cost on the average project.</param>
/// <param name="CostCoefficients">β, in the order of the formula.</param>
public sealed record CostRecoveryParameters(Estimate MedianMarkup, ImmutableArray<Estimate> MedianCosts, ImmutableArray<Estimate> MeanCosts,
    ImmutableArray<Estimate> CostCoefficients);

/// <summary>
/// The result of a <see cref="CostRecoveryModel"/>. Except in <see cref="Bids"/>, money is for the average project: the one at the
/// covariates' means.
/// </summary>
public sealed partial record CostRecoveryFit : ModelFit
{
    /// <summary>The name of the first policy of <see cref="PriceReserves"/>.</summary>
    public const string BestReservePolicy = "Best reserve";

    [JsonConstructor]
    internal CostRecoveryFit()
    {
    }

    /// <summary>The options used.</summary>
    public required CostRecoveryModel Model { get; init; }

    /// <summary>Each bid with its cost and markup, in the order of the auctions.</summary>
    public required ImmutableArray<RecoveredBid> Bids { get; init; }

    /// <summary>Each group's cost distribution, in the order of their names.</summary>
    public required ImmutableArray<RecoveredCosts> Costs { get; init; }

    /// <summary>The lineups of bidders in the data, the commonest first.</summary>
    public required ImmutableArray<Lineup> Lineups { get; init; }

    /// <summary>Whether implied costs rise with bids. That is necessary for the model, and far from enough.</summary>
    public required EquilibriumTest EquilibriumTest { get; init; }

    /// <summary>
    /// The correlation between two homogenised log bids of one auction, which the model takes to be 0. It is NaN in a
    /// fit saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public double WithinAuctionCorrelation { get; init; } = double.NaN;

    /// <summary>
    /// How many bids imply a cost below 0; null in format 1, whose <see cref="Bids"/> keep such costs.
    /// </summary>
    [JsonInclude]
    [Stored(Since = 2)]
    internal int? NegativeCosts { get; init; }

    /// <summary>How the bids were pooled and, for a fitted family, how results move with the tail cut.</summary>
    [JsonInclude]
    internal ImmutableArray<ReportTable> Tables { get; init; } = [];

    /// <summary>The recovered bid functions, and the fit of the equilibrium's bids.</summary>
    [JsonInclude]
    internal ImmutableArray<Plot> Plots { get; init; } = [];

    /// <summary>The estimates by name.</summary>
    [JsonIgnore]
    public CostRecoveryParameters Parameters => new(
        Estimates[CostStatistics.MedianMarkup], ByGroup(CostStatistics.Quartiles[1].Name), ByGroup(CostStatistics.MeanCost),
        Estimates.WithPrefix(Shifters.Prefix));

    /// <summary>
    /// The share of bids that imply a cost below 0. <see cref="Bids"/> gives those a bound, of 0 or more.
    /// </summary>
    [JsonIgnore]
    public double NegativeCostShare => (double)(NegativeCosts ?? Bids.Count(bid => bid.Cost < 0)) / Bids.Length;

    /// <inheritdoc />
    protected override string Title => $"{Noun}s recovered from bids";

    private protected override Estimates Printed => Estimates.Subset(
        Estimates.Names.Where(
            name => CostStatistics.InSale(name) is var other && (other == name || Estimates.Find(other) is null)));

    private string Noun => Model.HighBidWins ? "Value" : "Cost";

    /// <summary>The auction of the average project among so many bidders of each group, to be solved as it is or under other rules.</summary>
    /// <example><c>(fit.Auction(3) with { Reserve = 450_000 }).Solve().ExpectedPayment</c></example>
    public FirstPriceAuction Auction(params IReadOnlyList<int> bidders)
    {
        Lineup.Check(bidders, Costs.Length);
        return Lineup.Auction(bidders, [.. Costs.Select(group => (group.ToDistribution(), group.Preference))], Model.HighBidWins);
    }

    /// <summary>
    /// The engine for the average project. With one group, intervals come from the bootstrap. With several there are none,
    /// and a lineup that cannot be solved under some policy is left out of all.
    /// </summary>
    /// <param name="bidders">
    /// The number of bidders of each group; by default the data's lineups, as often as they occur.
    /// </param>
    /// <param name="noAwardCost">
    /// What a failed auction costs the buyer; by default the 95% quantile of the costliest group's costs. Where the high bid wins, what the item
    /// is worth to the seller; by default 0.
    /// </param>
    public Counterfactuals<CostRecoveryProject> Counterfactuals(IReadOnlyList<int>? bidders = null, double? noAwardCost = null)
    {
        var lineups = bidders is null ? Lineups : Project(Lineups, noAwardCost).WithBidders(bidders).Lineups;
        var solver = Costs.Length > 1 ? new LineupSolver(this) : null;
        Counterfactuals<CostRecoveryProject> engine = solver is null
            ? new(this, Uncertainty.Bootstrap(Costs[0].Quantiles, Costs[0].Draws) with { Recentred = true },
                [new(quantiles => Project(lineups, noAwardCost, quantiles))])
            : new(this, Uncertainty.None(), lineups.Select(lineup => new WeightedProject<CostRecoveryProject>(
                _ => new(solver.Solve, [lineup]) { NoAwardCost = Stated(noAwardCost) }, lineup.Auctions)), skipUnsolved: true);
        return engine with
        {
            Scope = "For the average project. Bidders are assumed to keep coming.",
            Shown = [CostRecoveryProject.ReserveMeasure],
        };
    }

    /// <summary>Compares policies for the average project, with the data's lineups of bidders.</summary>
    /// <example><c>fit.Compare(("A reserve", p => p.WithReserve(450_000)))</c></example>
    public PolicyTable Compare(
        params IEnumerable<(string Name, Func<CostRecoveryProject, CostRecoveryProject> Change)> policies) =>
        Counterfactuals().Compare(policies);

    /// <summary>
    /// The best reserve, then rising reserves over nearly all costs, with the data's lineups of bidders held fixed. The level
    /// of <see cref="CostRecoveryProject.ReserveMeasure"/> gives each one, and the best one's interval.
    /// </summary>
    /// <param name="noAwardCost">As in <see cref="Counterfactuals"/>.</param>
    /// <param name="progress">Told of each project that is solved.</param>
    /// <param name="cancellation">Stops the call.</param>
    public PolicyTable PriceReserves(
        double? noAwardCost = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new ReserveSearch(this, Stated(noAwardCost), progress, cancellation).Run();

    /// <summary>The project among like bidders, with the first group's cost quantiles or with others.</summary>
    internal CostRecoveryProject Project(
        ImmutableArray<Lineup> lineups, double? noAwardCost, IEnumerable<double>? quantiles = null) =>
        new(RevenueEquivalence.Tabulated(quantiles ?? Costs[0].Quantiles, Model.Sign).Solve, lineups)
        {
            NoAwardCost = Stated(noAwardCost),
        };

    /// <summary>A measure's amount as a seller reads it, or as it is for a buyer.</summary>
    internal Estimate InUsersSign(Estimate amount) => Model.HighBidWins ? amount.Negated() : amount;

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details()
    {
        yield return Checks();
        foreach (var group in Costs)
        {
            string title = $"{Noun} quantiles, average project{(Costs.Length > 1 ? $": {group.Group}" : "")}";
            yield return new ReportTable(title, ["Quantile", Noun, "Std. error", "95% from", "to", "Uniform from", "to "],
                group.Bands.Where((_, i) => i % 5 == 0).Select(band =>
                new Cell[] { Cell.Percent(band.Probability, 0), band.Cost, band.StandardError, band.Lower, band.Upper, band.UniformLower,
                    band.UniformUpper }));
            var line = new PlotSeries("Uniform 95% band", group.Bands.Select(band => band.Probability), group.Bands.Select(band => band.Cost));
            yield return new Plot(title, "Probability", Noun,
                line.WithBand(group.Bands.Select(band => band.UniformLower), group.Bands.Select(band => band.UniformUpper)),
                line.WithBand(group.Bands.Select(band => band.Lower), group.Bands.Select(band => band.Upper)) with { Name = "Pointwise 95% band" });
        }

        yield return new Plot("Densities, average project", $"{Noun} or bid", "Density", Costs.SelectMany(group => new[]
        {
            Density($"{Noun}s {group.Group}".Trim(), group.Quantiles, PlotStyle.Line),
            Density($"Bids {group.Group}".Trim(), group.BidQuantiles, PlotStyle.Dashed),
        }));
        foreach (var part in Tables.Concat<Reportable>(Plots))
            yield return part;
    }

    private ReportTable Checks()
    {
        string verdict = Diagnostics.Worst == Severity.Unreliable
            ? "These bids FAIL a check: see what is marked unreliable. " : "";
        List<Cell[]> rows =
        [
            ["Correlation of bids within auctions", Cell.Fixed(WithinAuctionCorrelation, 2), "0"],
            [$"Largest fall in implied {Model.Noun}, in standard errors", Cell.Fixed(EquilibriumTest.Statistic, 2),
                "0 or less"],
            ["p-value of that fall alone", Cell.Fixed(EquilibriumTest.PValue, 3), Cell.Empty],
        ];
        if (!Model.HighBidWins)
            rows.Insert(1, ["Share of implied costs that are negative", Cell.Percent(NegativeCostShare), "0"]);
        return new("Checks that can reject the model, but not confirm it", ["Check", "Result", "The model needs"], rows,
            $"{verdict}The p-value tests only that implied {Model.Noun}s rise with bids. Bids with unseen differences "
            + $"between projects, common {Model.Noun}s, risk aversion or collusion can all pass it.");
    }

    // The slope of the distribution function over a window of a tenth of the probability, narrower at the ends.
    private static PlotSeries Density(string name, ImmutableArray<double> quantiles, PlotStyle style)
    {
        double At(double rank) => Numerics.Polyline.Through(RecoveredCosts.Ranks.AsSpan(), quantiles.AsSpan(), rank);
        var windows = Enumerable.Range(3, 95).Select(i => (Rank: i / 100.0, Reach: Math.Min(0.05, Math.Min(i, 100 - i) / 150.0))).ToArray();
        return new(name, windows.Select(w => At(w.Rank)),
            windows.Select(w => At(w.Rank + w.Reach) - At(w.Rank - w.Reach) is > 0 and var rise ? 2 * w.Reach / rise : double.NaN), style);
    }

    private double Stated(double? noAwardCost) =>
        Require.Finite(noAwardCost ?? (Model.HighBidWins ? 0 : Costs.Max(group => group.Quantile(0.95))), nameof(noAwardCost));

    private ImmutableArray<Estimate> ByGroup(string statistic) =>
        [.. Costs.Select(group => Estimates[CostStatistics.Name(statistic, group.Group, Costs.Length)])];
}
