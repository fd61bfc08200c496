using System.Collections.Immutable;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The paper's Figures 1 to 3: how entry, bids and entry best responses move with one firm's location, under more and less selection.
/// </summary>
public sealed record DistanceEffects : Reportable
{
    private const int ResponsePoints = 11;

    /// <summary>
    /// The paper's example of section 3: two firms at 0.5, a cost variance of 0.5, a signal variance of 0.1, entry costs of 0.25 and a
    /// reserve of 0.75.
    /// </summary>
    public static SelectiveEntryProject PapersExample { get; } =
        new() { Firms = [new(0.5, 0.25), new(0.5, 0.25)], CostSd = Math.Sqrt(0.5), SignalSd = Math.Sqrt(0.1), Reserve = 0.75 };

    /// <summary>The equilibrium at each signal s.d. and location.</summary>
    public required ImmutableArray<DistancePoint> Points { get; init; }

    /// <summary>Figures 1 and 2, then Figure 3 for each signal s.d.</summary>
    public required ImmutableArray<Plot> Plots { get; init; }

    /// <summary>The figures of the paper: its second firm moves from 0.1 to 0.9, under signal variances of 0.1 and 10.</summary>
    public static DistanceEffects OfPapersExample(CancellationToken cancellation = default) =>
        Of(PapersExample, 0, 1, Enumerable.Range(2, 17).Select(j => j / 20.0), [Math.Sqrt(0.1), Math.Sqrt(10)], cancellation);

    /// <summary>
    /// Moves the firm <paramref name="rival"/> through the locations, at each signal s.d., and follows it and the firm
    /// <paramref name="firm"/>.
    /// </summary>
    public static DistanceEffects Of(
        SelectiveEntryProject project, int firm, int rival, IEnumerable<double> locations, IEnumerable<double> signalSds,
            CancellationToken cancellation = default)
    {
        if (Require.NotNull(project).Check(firm) == project.Check(rival))
            throw new ArgumentException("The firm and its rival must be two firms.", nameof(rival));
        double[] places = [.. Require.NotNull(locations).Order()], sds = [.. Require.NotNull(signalSds)];
        if (places.Length < 2 || sds.Length == 0)
            throw new ArgumentException("The figures need at least two locations and one signal s.d.", nameof(locations));
        var outcomes = Cores.Map(
            sds.Length * places.Length,
            at => (project with { SignalSd = sds[at / places.Length] }).WithFirmAt(rival, places[at % places.Length])
                .Solve(new() { Tolerance = 1e-4 }, cancellation),
            cancellation);
        DistancePoint[] points = [.. outcomes.Select(o => new DistancePoint(
            o.Project.SignalSd, o.Project.Firms[rival].Location, o.EntryProbabilities[firm], o.EntryProbabilities[rival],
                o.ExpectedBids[firm], o.ExpectedBids[rival], o.Equilibria.Length))];

        string Name(int k) => Text.Of($"Firm {k + 1}");
        Plot Figure(string title, string label, Func<DistancePoint, double> own, Func<DistancePoint, double> other) =>
            new(title, $"{Name(rival)}'s location", label,
            points.Chunk(places.Length).SelectMany((curve, j) => new[] { (firm, own), (rival, other) }.Select(series => new PlotSeries(
                Text.Of($"{Name(series.Item1)}, signal variance {sds[j] * sds[j]:G3}"), places, curve.Select(series.Item2), j == 0
                    ? PlotStyle.Line
                    : PlotStyle.Dashed))));

        // Any other firms keep their equilibrium probabilities.
        double[] grid = [.. Enumerable.Range(0, ResponsePoints).Select(j => j / (ResponsePoints - 1.0))];
        IEnumerable<PlotSeries> Responses(SelectiveEntryOutcome at, PlotStyle style)
        {
            double[] Curve(int who, int other) =>
                Cores.Map(grid.Length, j => at.Project.BestResponse(who, at.EntryProbabilities.SetItem(other, grid[j])), cancellation);
            string where = Text.Of($"{Name(rival)} at {at.Project.Firms[rival].Location:G3}");
            return [new($"{Name(firm)}'s response, {where}", Curve(firm, rival), grid, style),
                new($"{Name(rival)}'s response, {where}", grid, Curve(rival, firm), style)];
        }

        return new()
        {
            Points = [.. points],
            Plots =
            [
                Figure("Distance and entry (Figure 1)", "Entry probability", p => p.FirmEntry, p => p.RivalEntry),
                Figure("Distance and bids (Figure 2)", "Expected bid", p => p.FirmBid, p => p.RivalBid),
                .. outcomes.Chunk(places.Length).Select((curve, j) => new Plot(
                    Text.Of($"Entry best responses, signal variance {sds[j] * sds[j]:G3} (Figure 3)"), $"{Name(firm)}'s entry probability",
                        $"{Name(rival)}'s entry probability",
                    [.. Responses(curve[(places.Length - 1) / 2], PlotStyle.Line), .. Responses(curve[^1], PlotStyle.Dashed)])),
            ],
        };
    }

    /// <inheritdoc />
    public override Report ToReport() => new("", [new ReportTable(
        "Entry and bids against a rival's location",
            ["Signal variance", "Rival's location", "Firm enters", "Rival enters", "Firm's bid", "Rival's bid", "Equilibria"],
        Points.Select(
            p => new Cell[] { p.SignalSd * p.SignalSd, p.RivalLocation, p.FirmEntry, p.RivalEntry, p.FirmBid, p.RivalBid, p.Equilibria }))])
    {
        Plots = Plots,
    };
}

/// <summary>One equilibrium of <see cref="DistanceEffects"/>.</summary>
/// <param name="SignalSd">The s.d. of a signal's error.</param>
/// <param name="RivalLocation">Where the rival is.</param>
/// <param name="FirmEntry">The chance that the firm that stays put enters.</param>
/// <param name="RivalEntry">The chance that the rival enters.</param>
/// <param name="FirmBid">The firm's expected bid, given that it bids.</param>
/// <param name="RivalBid">The rival's.</param>
/// <param name="Equilibria">How many equilibria were found.</param>
public sealed record DistancePoint(
    double SignalSd, double RivalLocation, double FirmEntry, double RivalEntry, double FirmBid, double RivalBid, int Equilibria);
