using Auctions.Estimation;
using Auctions.Reporting;
using Policy = (string Name, System.Func<Auctions.Models.WinnersCurse.WinnersCurseProject, Auctions.Models.WinnersCurse.WinnersCurseProject> Change);

namespace Auctions.Models.WinnersCurse;

// Counterfactuals with intervals: any policies, and the paper's Tables 8 to 10.
public sealed partial record WinnersCurseFit
{
    /// <summary>Solves a project, the median one by default, as it is and under each policy, with delta-method intervals.</summary>
    /// <param name="title">The heading of the result.</param>
    /// <param name="policies">Each policy's name, and what it makes of the project.</param>
    /// <param name="traits">The project.</param>
    /// <param name="baseline">A change made before every policy and to the project as it is, such as another cost of no entry.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <example><c>fit.Compare("A fee", [("5,000", p => p.WithEntrySubsidy(-5_000))])</c></example>
    public WinnersCursePolicies Compare(
        string title, IEnumerable<Policy> policies, WinnersCurseTraits? traits = null,
        Func<WinnersCurseProject, WinnersCurseProject>? baseline = null, CancellationToken cancellation = default)
    {
        Policy[] all = [("As it is", project => project), .. Require.NotNull(policies)];
        WinnersCurseOutcome[] Solve(double[] x)
        {
            var project = ProjectAt(x, traits ?? MedianTraits);
            project = baseline?.Invoke(project) ?? project;
            return [.. all.Select(policy => policy.Change(project).Solve())];
        }

        static double[] Measures(WinnersCurseOutcome[] solved) => [.. solved.SelectMany(outcome => WinnersCursePolicy.Measures(outcome, solved[0]))];

        var outcomes = Solve([.. WorkingEstimates.Values]);
        int width = WinnersCursePolicy.MeasureNames.Length;
        var estimates = WorkingEstimates.Delta(
            [.. Enumerable.Range(0, width * all.Length).Select(k => Text.Of($"{k}"))],
            x => Measures(Solve(x)),
            cancellation);
        return new(Require.NotNull(title),
            [.. all.Select((policy, i) => WinnersCursePolicy.From(policy.Name, outcomes[i], estimates.Items.Slice(i * width, width)))])
        {
            Warnings = !Converged ? ["The policies rest on a fit that did NOT CONVERGE."] : JTest.PValue < 0.05
                ? ["The policies rest on a model that the data reject."]
                : [],
        };
    }

    /// <summary>The paper's Table 8: cost uncertainty removed and doubled, with entry free and with entry held where it is.</summary>
    public WinnersCursePolicies CompareUncertainty(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        // Doubling must stay within the signal model's range.
        double most = Math.Min(2, 0.99 * Bidding.SignalModel.LargestSd / Parameters.SignalNoiseSd.Value);
        string more = Text.Of($"{most:G2} x uncertainty");
        return Compare(
            "Cost uncertainty",
            [
                ("No uncertainty, free entry", project => project.WithCostUncertainty(0)),
                ($"{more}, free entry", project => project.WithCostUncertainty(most)),
                ("No uncertainty, fixed entry", project => project.WithFixedEntry().WithCostUncertainty(0)),
                ($"{more}, fixed entry", project => project.WithFixedEntry().WithCostUncertainty(most)),
            ],
            traits, null, cancellation);
    }

    /// <summary>The paper's Table 9: taxes and subsidies of 2.5% and 5% of the estimate (of the low bid, without one), and the best one.</summary>
    public WinnersCursePolicies CompareSubsidies(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        var (size, name) = Size(traits);
        return Compare(
            "Entry taxes and subsidies",
            [
                .. ((double[])[-0.05, -0.025, 0.025, 0.05]).Select(share =>
                    new Policy(Text.Of($"{(share < 0 ? "Tax" : "Subsidy")}, {Math.Abs(share):0.0%} of {name}"),
                        project => project.WithEntrySubsidy(share * size))),
                ("Cheapest tax or subsidy", project => project.WithBestEntrySubsidy()),
            ],
            traits, null, cancellation);
    }

    /// <summary>The paper's Table 10: auctions of 1 to N - 1 rights to bid.</summary>
    public WinnersCursePolicies CompareEntryRights(WinnersCurseTraits? traits = null, CancellationToken cancellation = default) => Compare(
        "Entry-rights auctions",
        Enumerable.Range(1, Project(traits ?? MedianTraits).PotentialBidders - 1)
            .Select(count => new Policy(Text.Count(count, "right"), project => project.WithEntryRights(count))),
        traits, null, cancellation);

    /// <summary>The change in procurement cost and in social cost against the entry subsidy, with 95% bands.</summary>
    public Plot SubsidyCurve(WinnersCurseTraits? traits = null, CancellationToken cancellation = default)
    {
        double step = Project(traits ?? MedianTraits).Solve().ExpectedProfit / 8;
        double[] subsidies = [.. Enumerable.Range(-12, 21).Select(k => k * step)];
        var results = Compare("", subsidies.Select(amount => new Policy("", project => project.WithEntrySubsidy(amount))),
            traits, null, cancellation).Policies[1..];
        PlotSeries Series(string name, Func<WinnersCursePolicy, Estimate> change) =>
            new PlotSeries(name, subsidies, results.Select(result => 100 * change(result).Value))
            .WithBand(results.Select(result => 100 * change(result).Lower), results.Select(result => 100 * change(result).Upper));
        return new("The price of an entry subsidy", "Subsidy per entrant (negative: a tax)", "Change, %",
            Series("Procurement cost", result => result.Change.ProcurementCost), Series("Social cost", result => result.Change.SocialCost));
    }

    private (double Size, string Name) Size(WinnersCurseTraits? traits) =>
        Project(traits ?? MedianTraits) is var project && project.Estimate is { } estimate ? (estimate, "estimate") : (project.Solve().LowBid, "low bid");
}
