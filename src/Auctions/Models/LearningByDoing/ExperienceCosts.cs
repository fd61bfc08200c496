using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>The firms of one type in one state. Money is in units of the estimate, for a project with average covariates.</summary>
/// <param name="State">The state in words.</param>
/// <param name="Kind">The kind of firm.</param>
/// <param name="Level">A new firm's wins, or a large firm's backlog.</param>
/// <param name="Type">The productivity type, from 1 for the cheapest.</param>
public sealed record StateCost(string State, FirmKind Kind, int Level, int Type)
{
    internal const double Vague = 0.15;

    /// <summary>The number of their bids, each counted by the chance that its firm is of this type.</summary>
    public required double Bids { get; init; }

    /// <summary>Their mean cost.</summary>
    public required Estimate Cost { get; init; }

    /// <summary>The mean cost that the same bids imply if firms ignore the future.</summary>
    public required Estimate MyopicCost { get; init; }

    /// <summary>V: one firm's expected discounted profit. New and small firms count by how often they appear.</summary>
    public required double Value { get; init; }

    /// <summary>The type's share of the firms that were ever in this state.</summary>
    public required Estimate Share { get; init; }

    /// <summary>Whether the data say so little that the standard error of <see cref="Cost"/> is over 15% of the estimate of a project.</summary>
    [JsonIgnore]
    public bool IsVague => !(Cost.StandardError <= Vague);
}

/// <summary>How much more a new firm's work costs than that of an old small firm of the same type, as a share.</summary>
/// <param name="Type">The type, from 1.</param>
/// <param name="Wins">The new firm's experience.</param>
/// <param name="Premium">The ratio of their mean costs, less 1.</param>
public sealed record CostPremium(int Type, int Wins, Estimate Premium);

/// <summary>The learning curve of one type, fitted to its own premia alone.</summary>
/// <param name="Type">The type, from 1.</param>
/// <param name="InitialPremium">Its a1.</param>
/// <param name="LearningRate">Its a2.</param>
/// <param name="NoLearningPValue">The bootstrap p-value of a1 = 0.</param>
public sealed record TypeCurve(int Type, Estimate InitialPremium, Estimate LearningRate, double NoLearningPValue);

/// <summary>Costs by kind of firm and experience, and the learning curve through them, for one number of types.</summary>
public sealed record ExperienceCosts : Reportable
{
    /// <summary>The number of types.</summary>
    public required int Types { get; init; }

    /// <summary>Every type and state with at least 10 bids.</summary>
    public required ImmutableArray<StateCost> States { get; init; }

    /// <summary>The points to which the curve is fitted.</summary>
    public required ImmutableArray<CostPremium> Premia { get; init; }

    /// <summary>a1: the premium of a firm that has never won.</summary>
    public required Estimate InitialPremium { get; init; }

    /// <summary>a2: the rate at which the premium falls with each win, sought between 0.02 and 4.</summary>
    public required Estimate LearningRate { get; init; }

    /// <summary>The bootstrap p-value of a1 = 0, which allows for a2 having no meaning then.</summary>
    public required double NoLearningPValue { get; init; }

    /// <summary>
    /// a1 if firms ignore the future. It needs no value of a win, and understates a1 if winning helps. Null in a fit
    /// saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public Estimate? MyopicInitialPremium { get; init; }

    /// <summary>
    /// The curve of each type that has premia at three levels of experience or more. Empty with one type.
    /// </summary>
    [Stored(Since = 2)]
    public ImmutableArray<TypeCurve> CurvesByType { get; init; } = [];

    /// <summary>
    /// What each level of backlog above 0 adds to a large firm's costs, if it shifts them alike for all types: the
    /// paper's -m(z). Empty if large firms are not seen at level 0 and another.
    /// </summary>
    [Stored(Since = 2)]
    public ImmutableArray<Estimate> BacklogShifts { get; init; } = [];

    /// <summary>
    /// The test that backlog moves every type's mean cost by those shifts, and leaves the spread of costs.
    /// </summary>
    [Stored(Since = 2)]
    public ChiSquaredTest? BacklogShiftTest { get; init; }

    /// <summary>The test that the premia lie on one exponential curve.</summary>
    public required ChiSquaredTest CurveTest { get; init; }

    /// <summary>The premium a1 exp(-a2 s), with its pointwise 95% band.</summary>
    public required PlotSeries Curve { get; init; }

    /// <summary>The parameters of bids and entry, like the paper's Table 6. Bids and covariates are in standard deviations.</summary>
    public required Estimates BidParameters { get; init; }

    /// <summary>Dynamic and myopic costs by fifth of the estimates, like the paper's Table 7.</summary>
    public required ReportTable CostsBySize { get; init; }

    /// <inheritdoc />
    public override Report ToReport()
    {
        bool typed = Types > 1, vague = States.Any(row => row.IsVague);
        string title = typed ? $"Costs by experience, with {Text.Count(Types, "type")}" : "Costs by experience, without types";
        var table = new ReportTable(
            title,
            ["State", .. typed ? ["Type", "Share", "S.e. of share"] : Array.Empty<string>(), "Bids", "Myopic",
                "S.e. of myopic", "Cost", "S.e.", "Value", .. vague ? ["Note"] : Array.Empty<string>()],
            States.Select(row => (Cell[])
            [
                row.State, .. typed ? [row.Type, Cell.Percent(row.Share.Value), Cell.Percent(row.Share.StandardError)] : Array.Empty<Cell>(),
                Cell.Fixed(row.Bids, 0), Cell.Fixed(row.MyopicCost.Value, 3), Cell.Fixed(row.MyopicCost.StandardError, 3),
                Cell.Fixed(row.Cost.Value, 3), Cell.Fixed(row.Cost.StandardError, 3),
                    Cell.Fixed(row.Value, 3), .. vague ? [row.IsVague ? "noise" : ""] : Array.Empty<Cell>(),
            ]),
            "Mean costs and values as shares of the estimate. A myopic cost leaves out the value of a win. "
                + "A state with fewer than 10 bids is left out.");
        var lines = States.Where(row => row.Kind == FirmKind.New).GroupBy(row => row.Type).SelectMany(type =>
        {
            string name = typed ? Text.Of($"Type {type.Key}") : "All firms";
            double[] wins = [.. type.Select(row => (double)row.Level)];
            IEnumerable<double> Known(Func<Estimate, double> part) => type.Select(row => row.IsVague ? double.NaN : part(row.Cost));
            return new[]
            {
                new PlotSeries(name, wins, Known(cost => cost.Value)).WithBand(Known(cost => cost.Lower), Known(cost => cost.Upper)),
                new PlotSeries(name + ", myopic", wins, type.Select(row => row.MyopicCost.Value), PlotStyle.Dashed),
            };
        });
        return new("", [table]) { Plots = [new(title, "Wins of a new firm", "Mean cost / estimate", lines)] };
    }
}
