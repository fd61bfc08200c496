using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.LearningByDoing;

/// <summary>The long run under one bid preference for new firms.</summary>
/// <param name="Preference">δ.</param>
/// <param name="Outcome">The stationary market under it.</param>
/// <param name="Changes">Each outcome less its value without a preference, under its name in camel case, such as <c>meanPayment</c>.</param>
public sealed record LearningByDoingPolicy(double Preference, MarketOutcome Outcome, ImmutableArray<Estimate> Changes);

/// <summary>
/// What bid preferences for new firms do to their survival, their experience and the cost of procurement. Stationary markets are compared.
/// </summary>
public sealed record LearningByDoingPolicies : Reportable
{
    private static readonly string[] Labels =
    [
        "Payment / estimate", "Winner's cost / estimate", "Bids per auction", "New firms' share of awards",
        "Share of arrivals left after 5 years", "Wins per arrival while new", "Share of arrivals that become old", "Old small firms",
    ];

    internal LearningByDoingPolicies()
    {
    }

    /// <summary>The market without a preference.</summary>
    public required MarketOutcome Baseline { get; init; }

    /// <summary>That market beside the data. It is solved from the estimated costs and rates, and is not fitted to these numbers.</summary>
    public required ImmutableArray<FitStatistic> Fit { get; init; }

    /// <summary>Each preference, in increasing order.</summary>
    public required ImmutableArray<LearningByDoingPolicy> Policies { get; init; }

    /// <summary>What the reader must know before trusting the effects.</summary>
    public required ImmutableArray<string> Warnings { get; init; }

    /// <inheritdoc />
    public override Report ToReport()
    {
        double[] baseline = Baseline.ToArray();
        var table = new ReportTable(
            "Bid preference for new firms, in the long run",
            ["Outcome", "Without", "Preference", "Change", "95% from", "to"],
            Labels.SelectMany((label, j) => Policies.Select((effect, e) => new Cell[]
            {
                e == 0 ? label : "", e == 0 ? Cell.Fixed(baseline[j], 4) : Cell.Empty, Cell.Percent(effect.Preference),
                Cell.Fixed(effect.Changes[j].Value, 4), Cell.Fixed(effect.Changes[j].Lower, 4), Cell.Fixed(effect.Changes[j].Upper, 4),
            })),
            "The number of arrivals and of large firms is held fixed, and the years of transition are not counted.");
        Plot Curve(string outcome, string title)
        {
            int j = MarketOutcome.Names.ToList().IndexOf(outcome);
            var points = Policies.Select(effect => (X: effect.Preference, Y: effect.Changes[j]))
                .Append((X: 0, Y: new(outcome, 0, 0))).DistinctBy(point => point.X).OrderBy(point => point.X).ToList();
            var line = new PlotSeries("Change", points.Select(point => point.X), points.Select(point => point.Y.Value));
            return new(title, "Preference for new firms", Labels[j] + ", change",
                line.WithBand(points.Select(point => point.Y.Lower), points.Select(point => point.Y.Upper)));
        }

        var fit = new ReportTable("The solved market and the data", ["Statistic", "Data", "Model"],
            Fit.Select(row => new Cell[] { row.Name, row.Data, row.Model }));
        return new("", [fit, table], Warnings)
        {
            Plots = [Curve("meanPayment", "Long-run cost of procurement"),
                Curve("fiveYearSurvival", "Survival of new firms"), Curve("meanExperience", "Experience of new firms")],
        };
    }

    internal static LearningByDoingPolicies Of(
        LearningByDoingMarket market, LearningByDoingMarket[] draws, ObservedMarket observed, double[] preferences,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        if (preferences.Length == 0)
            throw new ArgumentException("Give at least one preference.", nameof(preferences));
        double[] all = [0, .. preferences.Distinct().Order()];
        MarketEquilibrium[] solved = [.. all.Select((preference, i) =>
        {
            progress?.Report(new("bid preferences", i, all.Length));
            return Valid(market).WithPreference(preference).Solve(cancellation: cancellation);
        })];

        // Each replicate solves values, entry and the population again, but keeps the estimate's corrections for first-price bidding.
        double[][][] replicates = [.. Cores.Map(draws.Length, r =>
        {
            try
            {
                return solved.Select(near => MarketOutcome.Of(new(Valid(draws[r]).WithPreference(near.Market.Preference),
                    near.Solution.Corrections, near.Solution, cancellation)).ToArray()).ToArray();
            }
            catch (SolverException)
            {
                return null;
            }
        }, cancellation).OfType<double[][]>()];

        Estimate Change(int i, int j)
        {
            double[] changes = [.. replicates.Select(outcomes => outcomes[i][j] - outcomes[0][j])];
            double Percentile(double p) => changes.Length < 2 ? double.NaN : changes.QuantileCustom(p, QuantileDefinition.R6);
            return new Estimate(MarketOutcome.Names[j],
                solved[i].Outcome.ToArray()[j] - solved[0].Outcome.ToArray()[j], changes.StandardDeviation())
                .WithInterval(Percentile(0.025), Percentile(0.975), IntervalKind.Bootstrap);
        }

        var baseline = solved[0].Outcome;
        ImmutableArray<FitStatistic> fit =
        [
            new("meanPayment", observed.MeanPayment, baseline.MeanPayment),
            new("bidders", observed.Bidders, baseline.Bidders),
            new("newFirmWinShare", observed.NewFirmWinShare, baseline.NewFirmWinShare),
        ];
        List<string> warnings = [.. fit.Where((row, j) => Math.Abs(row.Model / row.Data - 1) > (j == 0 ? 0.05 : 0.25)).Select(row =>
            "The solved market does not reproduce the data: "
                + Text.Of($"{row.Name} is {row.Model:F3} against {row.Data:F3}. Do not rely on the effects of a preference."))];
        if (replicates.Length < draws.Length)
        {
            warnings.Add(Text.Of($"{draws.Length - replicates.Length} of {draws.Length} bootstrap markets could not be solved. ")
                + "They tend to be the extreme ones, so the policy's intervals may be too narrow.");
        }

        return new()
        {
            Baseline = baseline,
            Fit = fit,
            Policies = [.. Enumerable.Range(1, all.Length - 1)
                .Select(i => new LearningByDoingPolicy(all[i], solved[i].Outcome, [.. Labels.Select((_, j) => Change(i, j))]))],
            Warnings = [.. warnings],
        };
    }

    private static LearningByDoingMarket Valid(LearningByDoingMarket market)
    {
        try
        {
            return market.Checked();
        }
        catch (ArgumentException error)
        {
            throw new SolverException($"The estimates do not describe a market that can be solved. {error.Message}", error);
        }
    }
}
