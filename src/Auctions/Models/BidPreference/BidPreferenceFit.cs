using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>An estimated <see cref="BidPreferenceModel"/>.</summary>
public sealed partial record BidPreferenceFit : ModelFit
{
    [JsonConstructor]
    internal BidPreferenceFit()
    {
    }

    /// <summary>The options used, with the formulas filled in.</summary>
    public required BidPreferenceModel Model { get; init; }

    /// <summary>The estimates by name.</summary>
    [JsonIgnore]
    public BidPreferenceParameters Parameters => Layout.Typed(Estimates);

    /// <summary>
    /// The estimates with γ / σ² in place of each entry coefficient γ, and 1 / σ² in place of each entry cost s.d. σ. These are nearly normal
    /// even where γ and σ are weakly identified, so intervals for costs and policies start from them.
    /// For lognormal entry costs they are γ / σ and 1 / σ.
    /// </summary>
    [JsonInclude]
    internal Estimates WorkingEstimates { get; init; } = null!;

    /// <summary>Hansen's test that all the moments hold.</summary>
    public required ChiSquaredTest JTest { get; init; }

    /// <summary>
    /// For each block of moments, the fall in J when it is left out (the C statistic): levels and slopes of bids,
    /// spreads and higher powers of bids, and entry. Each tests its block given that the others hold. Empty in a fit
    /// saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public ImmutableArray<ChiSquaredTest> BlockTests { get; init; } = [];

    /// <summary>
    /// Each moment's mean at the estimates, with the standard error that it would have at known parameters. A shifter,
    /// as an instrument, is made orthogonal to those before it and has mean square 1.
    /// </summary>
    public required ImmutableArray<Estimate> Moments { get; init; }

    /// <summary>
    /// Each group's density of ln(bid / estimate) less its fitted mean, in the data and in the model (Figure A-4 of the
    /// appendix). Null in a fit saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public Plot? BidResiduals { get; init; }

    /// <summary>The columns of the cost, spread and entry shifters, in that order.</summary>
    [JsonInclude]
    internal ImmutableArray<ImmutableArray<string>> Terms { get; init; } = [];

    /// <summary>The projects in the sample.</summary>
    public required ImmutableArray<BidPreferenceTraits> Projects { get; init; }

    /// <summary>A made-up project with the median of each variable, or its commonest value if it is not a number.</summary>
    public required BidPreferenceTraits MedianTraits { get; init; }

    internal ParameterLayout Layout =>
        new(Terms[0], Terms[1], Terms[2], Model.BiddersShiftSpread, Model.EntryCostFamily);

    /// <inheritdoc />
    protected override string Title => "Bid preferences with endogenous entry";

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details() =>
    [
        ChiSquaredTest.Table("Test of the model", JTest) with
        {
            Notes =
            [
                "Bid equations are for ln(bid / estimate), and entry costs are shares of the estimate. "
                    + Text.Of($"Tail cut {100 * Projects.Min(project => project.TailCut):0.#}%."),
            ],
        },
        .. BlockTests.IsEmpty ? [] : new[] { MomentBlocks.Table(BlockTests) },
        FitPlot("Fit: entry rates by project size", "EntryRate:"),
        FitPlot("Fit: bid over estimate by project size", "MeanBidOverEstimate:"),
        .. BidResiduals is null ? [] : new[] { BidResiduals },
    ];

    // One point for each group and size class, which lies on the diagonal where the model fits.
    private Plot FitPlot(string title, string statistic)
    {
        var rows = Fit.Where(row => row.Name.Contains(statistic, StringComparison.Ordinal)).ToList();
        PlotSeries Points(string name, string group)
        {
            var own = rows.FindAll(row => row.Name.StartsWith(group, StringComparison.Ordinal));
            return new(name, own.Select(row => row.Data), own.Select(row => row.Model), PlotStyle.Points);
        }

        double[] diagonal = [.. rows.SelectMany(row => new[] { row.Data, row.Model }).Order()];
        var equal = new PlotSeries("Equal", diagonal, diagonal, PlotStyle.Dashed);
        return new(title, "Data", "Model", Points("Small firms", "small"), Points("Large firms", "large"), equal);
    }
}
