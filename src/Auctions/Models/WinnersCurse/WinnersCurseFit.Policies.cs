using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Reporting;
using Policy = (string Name, System.Func<
    Auctions.Models.WinnersCurse.WinnersCurseProject, Auctions.Models.WinnersCurse.WinnersCurseProject> Change);

namespace Auctions.Models.WinnersCurse;

// Counterfactuals with intervals: any policies, and the paper's Tables 7 to 10.
public sealed partial record WinnersCurseFit
{
    // Doubling must stay within the signal model's range.
    private double Doubling => Math.Min(2, 0.99 * Bidding.SignalModel.LargestSd / Parameters.SignalNoiseSd.Value);

    /// <summary>The engine for one project, the median one by default, with delta-method intervals.</summary>
    public Counterfactuals<WinnersCurseProject> Counterfactuals(WinnersCurseTraits? traits = null) =>
        new(this, Uncertainty.Delta(WorkingEstimates), [new(x => ProjectAt(x, traits ?? MedianTraits))])
        {
            Shown = [Measure.SocialCost, WinnersCurseOutcome.EntryFeeMeasure],
        };

    /// <summary>Compares policies for the median project.</summary>
    /// <example><c>fit.Compare(("A fee", p => p.WithEntrySubsidy(-5_000)))</c></example>
    public PolicyTable Compare(params IEnumerable<Policy> policies) => Counterfactuals().Compare(policies);

    /// <summary>
    /// The paper's Table 7: an entrant's profit and the chance of entry with 1 to N potential bidders, at the estimated
    /// cost uncertainty, without any, and with twice as much. N is the project's, the median one's by default.
    /// </summary>
    public EntryIncentives EntryByPotentialBidders(
        WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        traits ??= MedianTraits;
        double[] factors = [1, 0, Doubling];
        int most = Project(traits).PotentialBidders;

        // Profits by the number of entrants do not depend on N, so one solution serves all.
        IEnumerable<(double Profit, double Chance)> Equilibria(WinnersCurseProject project)
        {
            var profits = project.Solve().ProfitByEntrants;
            var entryCosts = Distribution.LogNormal(project.EntryCostLogMean, project.EntryCostLogSd);
            for (int count = 1; count <= most; count++)
            {
                double chance = SymmetricEntry.Probability(profits.AsSpan(0, count), entryCosts);
                yield return (SymmetricEntry.ExpectedProfit(profits.AsSpan(0, count), chance), chance);
            }
        }

        double[] Table(double[] x)
        {
            var project = ProjectAt(x, traits);
            var rows = factors.SelectMany(factor => Equilibria(project.WithCostUncertainty(factor))).ToList();
            return [.. rows.SelectMany((row, i) => new[]
            {
                row.Profit, row.Profit / rows[i % most].Profit - 1, row.Chance, row.Chance / rows[i % most].Chance - 1,
            })];
        }

        return new(
            [.. WorkingEstimates.DeltaEach(Table, cancellation).Chunk(4).Select((row, i) => new EntryIncentive(
                i % most + 1, factors[i / most],
                row[0].AwayFrom(0) with { Name = "profit" }, row[1] with { Name = "change in profit" },
                row[2].CutTo((0, 1)) with { Name = "entry probability" }, row[3] with { Name = "change in entry" }))],
            Caveats);
    }

    /// <summary>The paper's Table 8: cost uncertainty removed and doubled, with entry free and with entry held where it is.</summary>
    public PolicyTable PriceUncertainty(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        double most = Doubling;
        string more = Text.Of($"{most:G2} x uncertainty");
        Policy[] policies =
        [
            ("No uncertainty, free entry", project => project.WithCostUncertainty(0)),
            ($"{more}, free entry", project => project.WithCostUncertainty(most)),
            ("No uncertainty, fixed entry", project => project.WithFixedEntry().WithCostUncertainty(0)),
            ($"{more}, fixed entry", project => project.WithFixedEntry().WithCostUncertainty(most)),
        ];
        return Price("Cost uncertainty", policies, traits, cancellation);
    }

    /// <summary>
    /// The paper's Table 9: taxes and subsidies of 2.5% and 5% of the estimate (of the low bid, without one), and the
    /// best one.
    /// </summary>
    public PolicyTable PriceSubsidies(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        var priced = Project(traits ?? MedianTraits);
        var (size, name) = priced.Estimate is { } estimate ? (estimate, "estimate") : (priced.Solve().LowBid, "low bid");
        Policy Subsidy(double share) => (
            Text.Of($"{(share < 0 ? "Tax" : "Subsidy")}, {Math.Abs(share):0.0%} of {name}"),
            project => project.WithEntrySubsidy(share * size));
        Policy best = ("Cheapest tax or subsidy", project => project.WithBestEntrySubsidy());
        Policy[] policies = [Subsidy(-0.05), Subsidy(-0.025), Subsidy(0.025), Subsidy(0.05), best];
        return Price("Entry taxes and subsidies", policies, traits, cancellation);
    }

    /// <summary>The paper's Table 10: auctions of 1 to N - 1 rights to bid.</summary>
    public PolicyTable PriceEntryRights(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        var policies = Enumerable.Range(1, Project(traits ?? MedianTraits).PotentialBidders - 1)
            .Select(count => new Policy(Text.Count(count, "right"), project => project.WithEntryRights(count)));
        return Price("Entry-rights auctions", policies, traits, cancellation);
    }

    /// <summary>The change in procurement cost and in social cost against the entry subsidy, with 95% bands.</summary>
    public Plot SubsidyCurve(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        double step = Project(traits ?? MedianTraits).Solve().ExpectedProfit / 8;
        double[] subsidies = [.. Enumerable.Range(-12, 21).Select(k => k * step)];
        var policies = subsidies.Select(amount => new Policy("", project => project.WithEntrySubsidy(amount)));
        var rows = Price("", policies, traits, cancellation).Policies;
        PlotSeries Series(Measure measure) =>
            Curve.Of(measure.Label, subsidies, rows.Select(row => row[measure].RelativeChange), scale: 100);
        return new("The price of an entry subsidy", "Subsidy per entrant (negative: a tax)", "Change, %",
            Series(Measure.ProcurementCost), Series(Measure.SocialCost));
    }

    private PolicyTable Price(
        string title, IEnumerable<Policy> policies, WinnersCurseTraits? traits, CancellationToken cancellation) =>
        (Counterfactuals(traits) with { Title = title }).Compare(policies, null, cancellation);
}
