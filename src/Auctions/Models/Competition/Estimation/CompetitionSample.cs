using Auctions.Data;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>The data screened for the general model, with what they can support.</summary>
internal sealed class CompetitionSample
{
    private const int FewestContested = 30, FewestBidsOfGroup = 20;

    // Each distinct preference needs its own equilibria. The other two limits are the arithmetic's.
    private const int MostPreferences = 12, MostGroups = 20, MostBidders = 200;

    private const double ManyMissing = 0.1;

    // Shares of the contested auctions whose two best bids are equal.
    private const double SomeTies = 0.03, ManyTies = 0.1;

    private readonly List<Diagnostic> found = [];

    public CompetitionSample(BidData data, CompetitionModel model)
    {
        HasPreference = data.Preferences(model.Preference).Any(share => share != 0);
        if (HasPreference && model.Groups == false)
        {
            throw new ArgumentException(
                "Groups is false, but a preference needs groups: it treats small firms differently.");
        }

        if (HasPreference || (model.Groups == true && model.ClassColumn is null))
            data.RequireRoles(Roles.Small);
        bool bySize = HasPreference || (model.Groups != false && model.ClassColumn is null && data.Has(Roles.Small));
        string? classes = model.Groups == false ? null : model.ClassColumn;
        bool hasEntry = UsesPlanHolders(data, model, classes, ref bySize);

        Formula Shifters(Formula? given) =>
            given is null && data.Auctions.Select(auction => auction.Estimate).OfType<double>().Distinct().Count() < 2
                ? "1"
                : data.Shifters(given);
        Formula cost = Shifters(model.CostShifters), spread = Shifters(model.SpreadShifters),
            entry = Shifters(model.EntryShifters);
        data = Usable(data.InDirection(model.HighBidWins), [cost, spread, entry], classes, bySize, hasEntry);
        RequireVariation(data);
        data = WithoutTies(data, model.HighBidWins);
        Data = data = data.Select(data.OrderById());
        RequireVariation(data);
        if (data.MissingBidShare() is > 0 and var missing)
        {
            found.Add(new(DiagnosticCode.MissingBids, missing > ManyMissing ? Severity.Caution : Severity.Note, Text.Of(
                $"{missing:0.##%} of the bidders have no usable bid. ")
                + "They count as rivals, and their bids as missing at random."));
        }

        var groups = Groups(data, classes, bySize);
        string[] levelTerms = hasEntry
            ? []
            : [Competition.Shifters.LogBidders, Competition.Shifters.InverseBidders, Competition.Shifters.LoneBidder];
        var specification = new Specification
        {
            Structure = new(),
            Sign = model.HighBidWins ? -1 : 1,
            Preference = model.Preference,
            Reserve = model.Reserve,
            HasEstimates = data.Has(Roles.Estimate),
            HasEntry = hasEntry,
            FewestRecorded = Math.Min(2, data.Auctions.Min(auction => auction.Entrants)),
            ClassColumn = classes,
            BySize = bySize,
            GroupNames = [.. groups.Select(group => group.Name)],
            IsSmall = [.. groups.Select(group => group.Small)],
            Cost = Competition.Shifters.Of(cost, data, "the level of costs", levelTerms),
            Spread = Competition.Shifters.Of(spread, data, "the spread of costs", [.. levelTerms.Take(1)]),
            Entry = Competition.Shifters.Of(entry, data, "entry"),
            LogUnit = data.Auctions.Where(auction => !auction.Bids.IsEmpty)
                .Average(auction => auction.Estimate is { } estimate
                    ? Math.Log(estimate)
                    : auction.Bids.Average(bid => Math.Log(bid.Bid))),
            LogProfit = 0,
            SlipScale = 1,
        };
        Auctions = new Lettings(specification, data).WithBids();
        if (Auctions.Select(auction => auction.Letting.Preference).Distinct().Count() is > MostPreferences and var count)
        {
            throw new BidDataException(
                $"The preference takes {count} values, but at most {MostPreferences} can be solved. Round it.");
        }

        (Specification, Starts) = StartingValues.Of(specification, Auctions);
    }

    public BidData Data { get; }

    public Specification Specification { get; }

    public RecordedAuction[] Auctions { get; }

    /// <summary>Rough values of the parameters, by name.</summary>
    public IReadOnlyDictionary<string, double> Starts { get; }

    public bool HasPreference { get; }

    public IEnumerable<Diagnostic> Diagnostics => [.. Data.Report.Diagnostics, .. found];

    /// <summary>The auctions that have all that the model reads. The others go into the data's report.</summary>
    public static BidData Usable(BidData data, Formula[] formulas, string? classes, bool bySize, bool hasEntry)
    {
        if (data.Has(Roles.Estimate))
            data = data.Without(auction => auction.Estimate is null, "without a positive estimate");
        var complete = data.KeepCompleteAuctions(formulas);
        string?[] labels = Lettings.Labels(complete, classes, bySize);
        data = complete.ExcludeAuctions(
            a => complete.Auctions[a].Bidders.Zip(labels[complete.BidderRange(a)])
                .Any(row => row is ({ Entered: true }, null)),
            "with a bidder whose group is not given");
        if (hasEntry)
        {
            data = data.Without(auction => !(Lettings.PlanHolders(auction, bySize)?.Sum() > 0),
                "without a number of plan holders");
        }

        return hasEntry && data.RecordsEmptyAuctions(auction => Lettings.PlanHolders(auction, bySize)!.Value.Sum()) ? data
            : data.Without(auction => auction.Entrants == 0,
                "without a bidder, where the model takes only those with one");
    }

    private static void RequireVariation(BidData data)
    {
        var contested = data.Auctions.Where(auction => auction.Bids.Length > 1).ToList();
        if (contested.Count < FewestContested)
        {
            throw new BidDataException(string.Join(' ', [
                $"The model needs at least {FewestContested} auctions with two usable bids or more, "
                    + $"but there are {contested.Count}.",
                .. data.Report.Warnings]));
        }

        if (contested.Count(auction => auction.Bids.Max(bid => bid.Bid) < 1.001 * auction.Bids.Min(bid => bid.Bid))
            > contested.Count / 2)
        {
            throw new BidDataException(
                "In most auctions all bids are within 0.1% of each other, so they say nothing of the spread of costs.");
        }

        if (data.Auctions.FirstOrDefault(auction => auction.Entrants > MostBidders) is { } crowded)
        {
            throw new BidDataException(
                $"Auction {crowded.Id} has {crowded.Entrants} bidders, but the model takes at most {MostBidders}.");
        }
    }

    // The baseline comes first: large firms before small ones, and then the commonest.
    private static (string Name, bool Small)[] Groups(BidData data, string? classes, bool bySize)
    {
        var groups = data.Auctions.SelectMany(auction => auction.Bidders).Zip(Lettings.Labels(data, classes, bySize))
            .Where(row => row.First.Entered).GroupBy(row => (Name: row.Second!, Small: bySize && row.First.Small == true))
            .OrderBy(group => group.Key.Small).ThenByDescending(group => group.Count())
            .ThenBy(group => group.Key.Name, StringComparer.Ordinal).ToList();
        if (groups.Count > MostGroups)
        {
            throw new BidDataException(
                $"There are {groups.Count} groups of firms, but at most {MostGroups} can be solved. Merge some.");
        }

        if (groups.Find(group => group.Count(row => row.First.HasBid) < FewestBidsOfGroup) is { } few)
        {
            throw new BidDataException(
                $"The group \"{few.Key.Name}\" has {Text.Count(few.Count(row => row.First.HasBid), "usable bid")}, "
                + $"but each needs {FewestBidsOfGroup}. Merge it with another, or take firms as alike (Groups = false).");
        }

        return groups.Count > 1 || (classes is null && !bySize) ? [.. groups.Select(group => group.Key)]
            : throw new BidDataException($"Every bidder is of the group \"{groups[0].Key.Name}\". "
                + "Take firms as alike (Groups = false), with no preference.");
    }

    // Costs are continuous, so equal bids would make the likelihood grow without limit as their spread shrinks.
    private BidData WithoutTies(BidData data, bool highBidWins)
    {
        double[][] contested = [.. data.Auctions.Where(auction => auction.Bids.Length > 1)
            .Select(auction => auction.Bids.Select(bid => highBidWins ? -bid.Bid : bid.Bid).Order().ToArray())];
        if (contested.Average(bids => bids[0] == bids[1] ? 1.0 : 0) is > SomeTies and var tied)
        {
            found.Add(new(DiagnosticCode.DoubtfulAssumption, tied > ManyTies ? Severity.Unreliable : Severity.Caution,
                Text.Of($"The two best bids are equal in {tied:0%} of the contested auctions. Coarse rounding, ")
                + "a price floor or an agreement can do that, and the model has none of them."));
        }

        return data.Without(
            auction => auction.Bids.Length > 1 && auction.Bids.All(bid => bid.Bid == auction.Bids[0].Bid),
            "in which all bids are equal");
    }

    private bool UsesPlanHolders(BidData data, CompetitionModel model, string? classes, ref bool bySize)
    {
        int Variety(bool sized) =>
            data.Auctions.Select(auction => Lettings.PlanHolders(auction, sized)?.Sum()).OfType<int>().Distinct().Count();
        if (model.Entry == false || (model.Entry is null && Variety(false) == 0))
            return false;
        if (bySize && Variety(true) == 0 && !HasPreference && model.Groups is null)
        {
            bySize = false;
            found.Add(Diagnostic.Note(DiagnosticCode.NotComputed,
                "Firms are taken as alike, since plan holders are not counted by size. "
                + "Groups = true tells them apart, and leaves entry out."));
        }

        string? obstacle =
            classes is not null ? "entry can be solved for small and large firms, but not for other classes"
            : Variety(bySize) == 0 ? $"the data do not give plan holders{(bySize ? " by size" : "")}"
            : Variety(bySize) == 1
                ? "the number of plan holders never varies, so nothing shows how entry responds to profit"
            : data.Auctions.All(auction => !(Lettings.PlanHolders(auction, false)?.Sum() > auction.Entrants))
                ? "every plan holder bids"
            : null;
        if (obstacle is not null && model.Entry == true)
            throw new BidDataException($"Entry cannot be modelled: {obstacle}.");
        if (obstacle is not null)
            found.Add(Diagnostic.Note(DiagnosticCode.NotComputed, $"Entry is not modelled: {obstacle}."));
        return obstacle is null;
    }
}
