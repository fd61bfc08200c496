using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>The value of each <see cref="Measure"/> for one project, or on average over several.</summary>
public sealed class MeasureValues
{
    // From this chance of no award, a cost owes much to the assumed cost of that; and from the next, nearly everything.
    private const double OftenUnbuilt = 0.25, HardlyBuilt = 0.9;

    // Below this chance of an award, what is given an award is lost in the solvers' error.
    private const double NoAwards = 1e-9;

    private static readonly ImmutableArray<Measure> Standard =
    [
        Measure.ProcurementCost, Measure.WinningBid, Measure.WinnersMargin, Measure.Entrants, Measure.NoAward,
        Measure.SocialCost, Measure.Payment, Measure.WinnerCost, Measure.EntryCosts, Measure.Transfers, Measure.NoAwardCost,
    ];

    /// <summary>The standard measures, from the expectations that define them.</summary>
    /// <param name="payment">The winning bid, counting no award as 0; negative in a sale.</param>
    /// <param name="winnerCost">The winner's cost, counting no award as 0; in a sale, minus its value.</param>
    /// <param name="entrants">The number of entrants.</param>
    /// <param name="noAward">The chance of no award.</param>
    /// <param name="noAwardCost">What that costs the buyer. It must not fall with a reserve price.</param>
    /// <param name="entryCosts">What all entrants spend on entering.</param>
    /// <param name="transfers">What the buyer pays beside the bid.</param>
    public MeasureValues(
        double payment, double winnerCost, double entrants, double noAward, double noAwardCost,
        double entryCosts = 0, double transfers = 0)
    {
        double unbuilt = noAward == 0 ? 0 : noAward * noAwardCost;
        Measures = Standard;
        Amounts =
        [
            payment + transfers + unbuilt, 0, 0, entrants, noAward,
            winnerCost + entryCosts + unbuilt, payment, winnerCost, entryCosts, transfers, noAwardCost,
        ];
    }

    internal MeasureValues(ImmutableArray<Measure> measures, ImmutableArray<double> amounts) =>
        (Measures, Amounts) = (measures, amounts);

    /// <summary>The measures on offer: the standard ones, then the model's own.</summary>
    public ImmutableArray<Measure> Measures { get; }

    /// <summary>One for each measure, and 0 for one that has a formula. These are what is averaged over projects.</summary>
    internal ImmutableArray<double> Amounts { get; }

    /// <summary>A measure's value.</summary>
    public double this[Measure measure] =>
        Require.NotNull(measure).Formula is { } formula ? formula(this) : Amounts[IndexOf(Measures, measure)];

    /// <summary>These values with amounts added, or replaced.</summary>
    public MeasureValues With(params ReadOnlySpan<(Measure Measure, double Amount)> amounts)
    {
        var (measures, all) = (Measures.ToBuilder(), Amounts.ToBuilder());
        foreach (var (measure, amount) in amounts)
        {
            if (Require.NotNull(measure).Formula is not null)
            {
                throw new ArgumentException(
                    $"\"{measure}\" follows from other measures, and takes no amount.", nameof(amounts));
            }

            if (measures.IndexOf(measure) is >= 0 and var known)
            {
                all[known] = amount;
                continue;
            }

            measures.Add(measure);
            all.Add(amount);
        }

        return new(measures.DrainToImmutable(), all.DrainToImmutable());
    }

    /// <summary>These values, offering also some measures that have a formula.</summary>
    public MeasureValues Offering(params IEnumerable<Measure> measures)
    {
        Measure[] added = [.. Require.NotNull(measures).Except(Measures)];
        return added.FirstOrDefault(measure => measure.Formula is null) is { } bare
            ? throw new ArgumentException($"\"{bare}\" has no formula, so it needs an amount.", nameof(measures))
            : new(Measures.AddRange(added), Amounts.AddRange(new double[added.Length]));
    }

    /// <summary>A line for each measure.</summary>
    public override string ToString() => string.Join('\n', Measures.Select(measure => $"{measure}: {(Cell)this[measure]}"));

    internal static int IndexOf(ImmutableArray<Measure> measures, Measure measure) =>
        measures.IndexOf(measure) is >= 0 and var index ? index : throw new ArgumentException(
            $"There is no measure \"{measure}\" here. There are: {string.Join(", ", measures)}.", nameof(measure));

    internal double PerAward(double amount) =>
        1 - this[Measure.NoAward] is > NoAwards and var awarded ? amount / awarded : double.NaN;

    /// <summary>
    /// Says so where the cost rests on the cost of no award. A policy's, unlike a baseline's, may do so by design.
    /// </summary>
    internal DiagnosticList NoAwardDiagnostics(bool isPolicy = false) => this[Measure.NoAward] switch
    {
        >= HardlyBuilt when !isPolicy => [Diagnostic.Unreliable(DiagnosticCode.NoAward, Text.Of(
            $"Over {HardlyBuilt:0%} of auctions end with no award, so costs are little but the assumed cost of that (NoAwardCost)."))],
        >= OftenUnbuilt => [Diagnostic.Caution(DiagnosticCode.NoAward, Text.Of(
            $"Where over {OftenUnbuilt:0%} of auctions end with no award, costs rest on the assumed cost of that (NoAwardCost)."))],
        _ => [],
    };
}
