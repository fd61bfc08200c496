using MathNet.Numerics.Statistics;
using Policy = (string Name, System.Func<
    Auctions.Models.SelectiveEntry.SelectiveEntryProject, Auctions.Models.SelectiveEntry.SelectiveEntryProject> Change);

namespace Auctions.Models.SelectiveEntry;

/// <summary>The paper's two questions as policies, in words that are true of a fit's data.</summary>
internal static class UsualPolicies
{
    // Costs follow distance if, within auctions, their correlation with its log is above this.
    private const double FollowsDistance = 0.5;

    public static (string Title, Policy[] Policies) Help(SelectiveEntryFit fit)
    {
        FirmTraits[] firms = [.. fit.Projects.SelectMany(auction => auction.Firms)];
        double[] distances = [.. firms.SelectMany(firm => firm.Distances).Where(double.IsFinite).Order()];
        double? median = distances.Length > 0 ? distances[distances.Length / 2] : null;
        bool alike = median is null && HasOneCost(fit);
        Func<SelectiveFirm, bool> Distant(SelectiveEntryProject project) => firm =>
            alike || (median is null
                ? firm.Location > project.Firms.Min(other => other.Location)
                : firm.Distance > median);
        Policy Subsidy(double share) => (Text.Of($"Entry subsidy, {share:0.00%} of estimate"),
            project => project.WithEntrySubsidy(share * (project.Estimate ?? double.NaN), Distant(project)));
        Policy Preference(double rate) =>
            (Text.Of($"Bid preference, {rate:0%}"), project => project.WithPreference(rate, Distant(project)));
        double entryCost = fit.Parameters.MeanEntryCost.Value;
        Policy[] preferences = alike ? [] : [Preference(0.02), Preference(0.05)];
        Policy[] removal = firms.All(firm => firm.Preference == 0)
            ? []
            : [("No preference", p => p.WithPreference(0, _ => true))];
        string who = alike ? "all firms, which are alike"
            : median is null ? "firms with higher costs" : Text.Of($"firms more than {median:G3} away");
        return ($"Help for {who}", [Subsidy(0.25 * entryCost), Subsidy(0.5 * entryCost), .. preferences, .. removal]);
    }

    public static (string Title, Policy[] Policies) MarketPower(SelectiveEntryFit fit)
    {
        static int Rank(SelectiveEntryProject project, Index place) =>
            project.Firms.Index().OrderBy(firm => firm.Item.Location).Select(firm => firm.Index).ElementAt(place);
        static SelectiveEntryProject Move(SelectiveEntryProject project, Index from, Index to) =>
            project.WithFirmAt(Rank(project, from), project.Firms[Rank(project, to)].Location);
        if (HasOneCost(fit))
            return ("Market power", [("One firm removed", p => p.WithoutFirm(0))]);
        var (title, second, first, best, worst) = IsLocal(fit)
            ? ("Local market power", "moved beside the nearest", "moved beside the farthest", "Nearest", "Farthest")
            : ("Market power", "made like the strongest", "made like the weakest", "Strongest", "Weakest");
        return (title,
        [
            ($"Second firm {second}", p => Move(p, 1, 0)), ($"{best} firm {first}", p => Move(p, 0, ^1)),
            ($"{best} firm removed", p => p.WithoutFirm(Rank(p, 0))),
            ($"{worst} firm removed", p => p.WithoutFirm(Rank(p, ^1))),
        ]);
    }

    private static bool HasOneCost(SelectiveEntryFit fit) =>
        fit.Projects.All(auction => auction.Firms.All(firm => firm.Shifters.SequenceEqual(auction.Firms[0].Shifters)));

    private static bool IsLocal(SelectiveEntryFit fit)
    {
        var deviations = fit.Projects.SelectMany(auction =>
        {
            var placed = fit.Project(auction).Firms.Where(firm => firm.Distance >= 0)
                .Select(firm => (Cost: firm.Location / auction.Estimate, Distance: Math.Log(1 + firm.Distance!.Value)))
                .ToList();
            return placed.Select(firm => (Cost: firm.Cost - placed.Average(other => other.Cost),
                Distance: firm.Distance - placed.Average(other => other.Distance)));
        }).ToList();
        return Correlation.Pearson(
            deviations.Select(firm => firm.Cost), deviations.Select(firm => firm.Distance)) > FollowsDistance;
    }
}
