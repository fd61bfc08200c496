namespace Auctions.Models.Competition;

/// <summary>The policies that agencies ask about most, as far as a fit can price them.</summary>
internal static class UsualPolicies
{
    private const double PreferenceStep = 0.05, Subsidy = 0.005;

    // Reserves that leave most bids alone: in a procurement, and in a sale.
    private const double Ceiling = 1.25, Floor = 0.8;

    public static IEnumerable<(string Name, Func<CompetitionProject, CompetitionProject> Change)> Of(CompetitionFit fit)
    {
        var (specification, structure) = (fit.Specification, fit.Structure);
        if (fit.HasSmallFirms)
        {
            double higher = fit.Lettings.Max(letting => letting.Preference) + PreferenceStep;
            yield return (Text.Of($"Preference of {higher:0.#%}"), p => p.WithPreference(higher));
            yield return ("Set-aside where two small firms can bid", p => p.WithSetAside());
        }

        if (fit.HasEntry)
        {
            yield return (Text.Of($"Entry subsidy of {Subsidy:0.#%} of the estimate"), p => p.WithEntrySubsidy(Subsidy));
            yield return ("One more plan holder", p => p.WithExtraPlanHolder());
        }

        if (structure.Rivals == Rivals.Seen)
            yield return ("One more bidder", p => p.WithExtraBidder());
        if (structure.CommonValues || structure.StandIn == StandIn.Always)
            yield break;
        double reserve = specification.Reserve is { } present ? present * (1 - specification.Sign * 0.1)
            : specification.Sign > 0 ? Ceiling : Floor;
        yield return (Text.Of($"Reserve of {reserve:0.##} times the estimate"), p => p.WithReserve(reserve));
        yield return ("Second price", p => p.WithSecondPrice());
    }
}
