using System.Collections.Immutable;

namespace Auctions.Models.Competition;

/// <summary>The projects of a comparison, at one vector of parameters. Its outcome is their mean.</summary>
public sealed record CompetitionProject : IProject
{
    // What a buyer is taken to pay for a project that must be let again, where no reserve says.
    private const double UsualNoAwardCost = 1.5;

    internal CompetitionProject(Layout layout, double[] theta, ImmutableArray<Letting> lettings)
    {
        (Layout, Theta, Lettings, Reserve) = (layout, theta, lettings, layout.Specification.Reserve);
        NoAwardCost = Specification.Sign < 0 ? 0 : Reserve ?? UsualNoAwardCost;
    }

    /// <summary>
    /// What no award costs, as a multiple of the estimate: by default the data's reserve, or else 1.5. In a sale, 0.
    /// </summary>
    public double NoAwardCost { get; init => field = Require.Finite(value, nameof(NoAwardCost)); }

    internal Layout Layout { get; }

    internal double[] Theta { get; }

    internal ImmutableArray<Letting> Lettings { get; }

    internal Specification Specification => Layout.Specification;

    /// <summary>The group of a bidder that comes on top of those who enter.</summary>
    internal int? ExtraBidder { get; private init; }

    internal int? ExtraPlanHolder { get; private init; }

    internal bool FixedEntry { get; private init; }

    private double? Preference { get; init; }

    private double? Reserve { get; init; }

    private bool SecondPrice { get; init; }

    private int? SetAsideFrom { get; init; }

    private (double Baseline, double Small) Subsidy { get; init; }

    /// <summary>Another preference for small firms, in every auction.</summary>
    public CompetitionProject WithPreference(double preference) => preference == 0
        ? this with { Preference = 0 }
        : WithSmallFirms("A preference") with { Preference = Require.Inside(preference, -0.5, 1) };

    /// <summary>Only small firms may bid, wherever at least so many hold plans or, without plan holders, bid.</summary>
    public CompetitionProject WithSetAside(int fewestSmallFirms = 2) =>
        WithSmallFirms("A set-aside") with { SetAsideFrom = Require.AtLeast(fewestSmallFirms, 1) };

    /// <summary>
    /// Pays each entrant, or each small one, a share of the estimate times the project factor. A negative one is a fee.
    /// </summary>
    public CompetitionProject WithEntrySubsidy(double share, bool smallOnly = false) =>
        (smallOnly ? WithEntry("A subsidy").WithSmallFirms("A subsidy for small firms") : WithEntry("A subsidy")) with
        {
            Subsidy = (smallOnly ? Subsidy.Baseline : share, Require.Inside(share, -1, 1)),
        };

    /// <summary>A reserve, as a multiple of the estimate times the project factor. It replaces the stand-in.</summary>
    public CompetitionProject WithReserve(double reserve)
    {
        Refuse(Specification.Structure.CommonValues, "A reserve cannot be solved with common values.");
        Refuse(!Specification.HasEntry && Specification.Sign * (reserve - Specification.Reserve) > 0,
            "A laxer reserve needs plan holders: without them, the firms that the data's reserve kept out are unknown.");
        return this with { Reserve = Require.Positive(reserve) };
    }

    /// <summary>One more plan holder, large unless it is said to be small. It enters as the others do.</summary>
    public CompetitionProject WithExtraPlanHolder(bool small = false) =>
        WithEntry("One more plan holder") with { ExtraPlanHolder = Group(small) };

    /// <summary>
    /// One more bidder, large unless it is said to be small. The others enter as before, and see it when they bid.
    /// </summary>
    public CompetitionProject WithExtraBidder(bool small = false)
    {
        Refuse(Specification.Structure.Rivals == Rivals.Unseen,
            "One more bidder cannot be solved with unseen rivals. Add a plan holder.");
        return this with { ExtraBidder = Group(small), FixedEntry = true };
    }

    /// <summary>The winner is paid the second bid, as it counts. A lone bidder is paid as before.</summary>
    public CompetitionProject WithSecondPrice()
    {
        Refuse(Specification.Structure.CommonValues, "Second-price rules cannot be solved with common values.");
        Refuse(Reserve is null && Specification.Structure.StandIn == StandIn.Always,
            "Second-price rules cannot be solved with a stand-in in every auction.");
        return this with { SecondPrice = true };
    }

    /// <summary>The same firms enter as in the data, whatever the policy.</summary>
    public CompetitionProject WithFixedEntry() => this with { FixedEntry = true };

    /// <inheritdoc />
    public IOutcome Solve(SolveContext context = default) =>
        context.AtEstimates is CompetitionOutcome near ? near.At(Theta)
        : Specification.IsWide ? CompetitionOutcome.Solve<Numerics.Slopes48>(this, context)
        : CompetitionOutcome.Solve<Numerics.Slopes12>(this, context);

    /// <summary>A project's game under this policy.</summary>
    internal Game Game(Letting letting)
    {
        var before = Specification.Game(letting);
        var (firms, groups) = (before.Firms, Enumerable.Range(0, before.Firms.Groups));
        if (ExtraPlanHolder is { } extra)
        {
            // A group that had no plan holder has no threshold to hold, so it is given the one that it would choose.
            before = before with { Firms = firms.With(extra, Math.Max(firms[extra], 1)) };
            firms = firms.With(extra, firms[extra] + 1);
        }

        if (groups.Sum(k => Specification.IsSmall[k] ? firms[k] : 0) >= SetAsideFrom)
            firms = new(groups.Select(k => Specification.IsSmall[k] ? firms[k] : 0));
        var game = new Game(firms, new(Preference ?? before.Rules.Preference, Reserve, SecondPrice))
        {
            Subsidy = Subsidy,
        };
        return game != before && (FixedEntry || !Specification.HasEntry) ? game with { Held = before } : game;
    }

    private static void Refuse(bool refused, string message)
    {
        if (refused)
            throw new InvalidOperationException(message);
    }

    private int Group(bool small) =>
        small ? WithSmallFirms("One more small firm").Specification.IsSmall.IndexOf(true) : 0;

    private CompetitionProject WithSmallFirms(string policy)
    {
        Refuse(!Specification.HasSmallFirms,
            $"{policy} needs a fit with small and large firms: give the role \"small\", and set Groups = true.");
        return this;
    }

    private CompetitionProject WithEntry(string policy)
    {
        Refuse(!Specification.HasEntry, $"{policy} needs a fit with entry, and so plan holders.");
        return this;
    }
}
