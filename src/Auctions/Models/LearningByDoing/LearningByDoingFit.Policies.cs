using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

public sealed partial record LearningByDoingFit
{
    // With fewer, a 95% percentile interval is the range of the draws.
    internal const int FewestMarkets = 39;

    // The shares by which the solved market may miss the data's mean payment, and their other statistics.
    private const double PaymentMiss = 0.05, OtherMiss = 0.25;

    /// <summary>
    /// The engine for the stationary market. It solves the market at the estimates, to check it against the data.
    /// </summary>
    /// <param name="replicates">How many of the bootstrap's markets to solve for the intervals; at least 39.</param>
    /// <param name="cancellation">Stops that first solve.</param>
    /// <exception cref="SolverException">The estimates describe no market that can be solved.</exception>
    public Counterfactuals<LearningByDoingMarket> Counterfactuals(
        int replicates = 99, CancellationToken cancellation = default)
    {
        Require.AtLeast(replicates, FewestMarkets);
        if (Draws.Length < FewestMarkets)
        {
            throw new InvalidOperationException(
                Text.Of($"The fit holds {Draws.Length} bootstrap replicates, and intervals need {FewestMarkets}. Finish its bootstrap first."));
        }

        var solved = Market.Solvable().Solve(cancellation: cancellation);
        var misses = Observed.Against(solved.Outcome)
            .Where((row, j) => Math.Abs(row.Model / row.Data - 1) > (j == 0 ? PaymentMiss : OtherMiss))
            .Select(row => Diagnostic.Unreliable(DiagnosticCode.PoorFit, "The solved market does not reproduce the data: "
                + Text.Of($"{row.Name} is {row.Model:F3} against {row.Data:F3}. Do not rely on the effects of a preference.")));
        if (Diagnostics.About(ParameterNames.SmallExit).Any(found => found is
            { Code: DiagnosticCode.DoubtfulAssumption, Severity: Severity.Caution }))
        {
            misses = misses.Append(Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                "Firms differ in their rates of bidding or exit, but the solved market gives each firm the mean "
                + "rates of its state. It credits wins with what is selection, so do not rely on a policy's effects."));
        }

        double[] point = [.. Estimates.Items.Select(item => Market.Truth.GetValueOrDefault(item.Name, item.Value))];
        LearningByDoingMarket At(double[] x) => x.SequenceEqual(point)
            ? Market with { Solved = solved }
            : ParameterNames.Write(Market, Estimates.Names.Zip(x).ToDictionary());
        return new(this, Uncertainty.Bootstrap(point, Draws.Take(replicates)), [new(At)])
        {
            Scope = "One auction of the stationary market, for a project whose estimate is 1. "
                + "Arrivals and large firms do not respond, and the years of transition are not counted.",
            Shown = [.. MarketOutcome.Measures.Values.Where(measure => measure.Unit != MeasureUnit.Money)],
            Diagnostics = [.. Caveats, .. misses],
        };
    }

    /// <summary>Compares policies in the stationary market.</summary>
    /// <example><c>fit.Compare(("5% for new firms", market => market.WithPreference(0.05)))</c></example>
    public PolicyTable Compare(
        params IEnumerable<(string Name, Func<LearningByDoingMarket, LearningByDoingMarket> Change)> policies) =>
        Counterfactuals().Compare(policies);

    /// <summary>The long-run effects of bid preferences for new firms, in increasing order, against no preference.</summary>
    /// <param name="preferences">Each δ: a new firm's bid counts as bid / (1 + δ).</param>
    /// <param name="replicates">As in <see cref="Counterfactuals"/>.</param>
    /// <param name="progress">Told when the markets at the estimates are solved.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PolicyTable PricePreferences(
        IEnumerable<double> preferences, int replicates = 99, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default)
    {
        double[] all =
            [.. Require.NotNull(preferences).Select(preference => Require.Between(preference, -0.5, 1)).Distinct().Order()];
        if (all.Length == 0)
            throw new ArgumentException("Give at least one preference.", nameof(preferences));
        var engine = (this with { Market = Market.WithPreference(0) }).Counterfactuals(replicates, cancellation);
        var table = engine.Compare(
            all.Select<double, (string, Func<LearningByDoingMarket, LearningByDoingMarket>)>(
                size => (Text.Of($"Preference of {size:0.####%}"), market => market.WithPreference(size))),
            progress, cancellation);
        var points = all.Prepend(0).Zip(table.Rows).DistinctBy(point => point.First).OrderBy(point => point.First).ToList();
        Plot Chart(string title, Measure measure) => new(title, "Preference for new firms", $"{measure.Label}, change",
            Curve.Of("Change", points.Select(point => point.First), points.Select(point => point.Second[measure].Difference)));
        return table with
        {
            Title = "Bid preference for new firms, in the long run",
            Plots =
            [
                Chart("Long-run cost of procurement", Measure.ProcurementCost),
                Chart("Survival of new firms", MarketOutcome.Measures["fiveYearSurvival"]),
                Chart("Experience of new firms", MarketOutcome.Measures["meanExperience"]),
            ],
        };
    }
}
