using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>What one group of alike potential bidders did.</summary>
/// <param name="LogBids">The logs of its usable bids over the estimate.</param>
/// <param name="Bidders">How many of its firms bid, usably or not.</param>
/// <param name="LogUnit">ln(1 + its preference).</param>
internal readonly record struct GroupRecord(double[] LogBids, int Bidders, double LogUnit = 0)
{
    /// <summary>The logs of its bids as they count.</summary>
    public IEnumerable<double> LogCounted =>
        LogBids.Zip(Enumerable.Repeat(LogUnit, LogBids.Length), (log, unit) => log - unit);
}

/// <summary>The auctions as the likelihood needs them, checked, with alike firms in groups.</summary>
internal sealed class EntrySample
{
    private const string ByDistance = "log(1 + distance)";

    private readonly double[] sortedBids;

    public EntrySample(SelectiveEntryModel model, BidData data)
    {
        Require.Inside(model.HighestCost, model.LowestCost, double.PositiveInfinity, nameof(model.HighestCost));
        if (model.StatedReserve is { } stated)
            Require.Inside(stated, model.LowestCost, double.PositiveInfinity, nameof(model.Reserve));
        data.RequireRoles(Roles.Bid, Roles.Estimate);
        if (data.Auctions.All(a => Potential(a) is null))
            data.RequireRoles(Roles.Potential);
        data = data.Without(a => a.Estimate is null, "without an estimate");
        data = data.Without(a => Potential(a) is null or 0, "without potential bidders");
        var costShifters = data.Shifters(model.CostShifters);
        data = data.KeepCompleteAuctions(costShifters);
        bool recordsEmpty = model.RecordsEmptyAuctions ?? data.RecordsEmptyAuctions(a => Potential(a)!.Value);
        data = data.Without(a => !recordsEmpty && a.Entrants == 0, "without a bid");

        bool listed = 2 * data.Auctions.Count(IsListed) > data.Auctions.Length && data.Auctions.Any(a => a.Bidders.Any(firm => !firm.Entered));
        bool counted = data.Has(Roles.Small) && data.Auctions.Any(a => a.PotentialSmall > 0) && data.Auctions.Any(a => a.PotentialLarge > 0);
        bool distant = data.Has(SelectiveEntryModel.DistanceRole);
        var firmShifters = model.FirmShifters ?? (listed && distant ? ByDistance : counted ? Roles.Small : "1");
        DiagnosticList unused =
            distant && !listed && model.FirmShifters is null ? [Diagnostic.Caution(DiagnosticCode.DataFinding,
            "Distances are not used: the model needs them for the potential bidders that stayed out too, "
            + "as rows with an empty bid.")] : [];

        bool preferred = data.Preferences(model.Preference).Any(preference => preference != 0);
        if (preferred && !counted && !(listed && data.Has(Roles.Small)))
        {
            throw new BidDataException(
                $"A preference needs the role \"{Roles.Small}\" on a row for every potential bidder, "
                + $"or on each bid together with the counts {Roles.PotentialSmall} and {Roles.PotentialLarge}.");
        }

        Func<int, IEnumerable<(int Row, int Count, IEnumerable<Bidder> Firms, int Unlisted, bool Small)>> kinds;
        Table firms;
        if (firmShifters.Variables().IsEmpty && !preferred)
        {
            firms = new(Column.Of(Roles.Small, [0]));
            kinds = a => [(0, Potential(data.Auctions[a])!.Value, data.Auctions[a].Bidders,
                data.Auctions[a].Entrants - data.Auctions[a].Bidders.Count(firm => firm.Entered), false)];
        }
        else if (listed)
        {
            data = data.Without(a => !IsListed(a), "without a row for every potential bidder")
                .Without(a => preferred && a.Bidders.Any(firm => firm.Small is null),
                    "with a potential bidder that is not known to be small or large")
                .KeepCompleteBidders(firmShifters);
            firms = data.BidderTable;
            kinds = a => data.Auctions[a].Bidders.Select(
                (firm, j) =>
                    (data.BidderRange(a).Start.Value + j, 1, (IEnumerable<Bidder>)[firm], 0, firm.Small == true));
        }
        else if (counted
            && firmShifters.Variables().All(name => name.Equals(Roles.Small, StringComparison.OrdinalIgnoreCase)))
        {
            data = data.WithKnownSizes();
            firms = new(Column.Of(Roles.Small, [0, 1]));
            kinds = a => new[] { data.Auctions[a].PotentialLarge!.Value, data.Auctions[a].PotentialSmall!.Value }
                .Select((count, small) =>
                    (small, count, data.Auctions[a].Bidders.Where(firm => firm.Small == (small == 1)), 0, small == 1));
        }
        else
        {
            throw new BidDataException($"The firm shifters \"{firmShifters}\" need a row for every potential bidder, "
                + "with an empty bid for those that stayed out. "
                + $"With counts, the only firm shifter is \"{Roles.Small}\", which needs the roles {Roles.Small}, "
                    + $"{Roles.PotentialSmall} and {Roles.PotentialLarge}.");
        }

        Design m = costShifters.Build(data.AuctionTable), z = firmShifters.Build(firms);
        if (!m.HasConstant)
            throw new BidDataException($"The formula \"{costShifters}\" has no constant, which the selective-entry model needs.");
        Model = model with { CostShifters = m.Formula, FirmShifters = z.Formula, RecordsEmptyAuctions = recordsEmpty };
        (m, z) = (m.WithoutConstant(), z.WithoutConstant());
        double[]? distances = firms.Find(SelectiveEntryModel.DistanceRole)?.NumbersDespiteDirt();
        double[] preferences = data.Preferences(model.Preference);
        var auctions = data.Auctions.Select((auction, a) =>
        {
            var groups = kinds(a).Where(kind => kind.Count > 0)
                .GroupBy(kind => (Preference: kind.Small ? preferences[a] : 0,
                    Shifters: Key(z.Row(kind.Row).ToArray()))).ToList();
            return (
                Traits: new SelectiveEntryTraits(auction.Id, auction.Estimate!.Value, [.. groups.Select(alike => new FirmTraits(
                    alike.Sum(kind => kind.Count), [.. m.Row(a), .. z.Row(alike.First().Row)], distances is null
                        ? []
                        : [.. alike.Select(kind => distances[kind.Row])])
                {
                    Preference = alike.Key.Preference,
                })]),
                Records: groups.Select(alike => new GroupRecord(
                    [.. alike.SelectMany(kind => kind.Firms).Where(firm => firm.HasBid)
                        .Select(firm => Math.Log(firm.Bid / auction.Estimate!.Value))],
                    alike.Sum(kind => kind.Unlisted + kind.Firms.Count(firm => firm.Entered)),
                    Math.Log(1 + alike.Key.Preference))).ToArray());
        }).ToList();
        (Data, Projects, Records) = (data, [.. auctions.Select(a => a.Traits)], [.. auctions.Select(a => a.Records)]);
        Shifters = [.. m.Names.Select(name => ParameterLayout.Cost + name), .. z.Names.Select(name => ParameterLayout.Firm + name)];
        Diagnostics = [.. data.Report.Diagnostics, .. unused];
        sortedBids =
            [.. Records.SelectMany(auction => auction).SelectMany(group => group.LogCounted).Select(Math.Exp).Order()];
        Check();
        if (model is { ExactLikelihood: true, StatedReserve: null })
        {
            Model = Model with { Reserve = Math.Min(sortedBids[^1], model.HighestCost) };
            Diagnostics = [.. Diagnostics, Diagnostic.Caution(DiagnosticCode.Approximation,
                "No reserve is stated, so the exact likelihood takes the highest bid, "
                + Text.Of($"{Model.Reserve:F3} times its estimate."))];
        }

        FirmTraits[] all = [.. Projects.SelectMany(a => a.Firms).SelectMany(firm => Enumerable.Repeat(firm, firm.Count))];
        Centres = [.. Shifters.Select((_, j) => all.Average(firm => firm.Shifters[j]))];
        // The shifters' own block of the map takes them, once centred, to the orthonormal columns.
        var map = BlockBasis.Orthonormal(
            [.. all.Select(firm => (double[])[1, .. firm.Shifters])], column => $"The shifter \"{Shifters[column - 1]}\"");
        Basis = new(ParameterLayout.Slopes, map.SubMatrix(1, Shifters.Length, 1, Shifters.Length));
        FirmTraits Restated(FirmTraits firm) =>
            firm with { Shifters = Basis.Row(firm.Shifters.Zip(Centres, (x, centre) => x - centre)) };
        Auctions = [.. Projects.Select(a => a with { Firms = [.. a.Firms.Select(Restated)] })];
        Layout = new(Model, [.. Centres.Select(_ => 0.0)]);
        Games = [.. Enumerable.Range(0, Projects.Length)
            .GroupBy((int a) =>
                Key(Projects[a].Firms.SelectMany(firm => firm.Shifters.AddRange(firm.Count, firm.Preference))))
            .Select(alike => alike.ToArray())];
    }

    public BidData Data { get; }

    /// <summary>The options, with every default settled.</summary>
    public SelectiveEntryModel Model { get; }

    /// <summary>The auctions, with the shifters as they were written.</summary>
    public ImmutableArray<SelectiveEntryTraits> Projects { get; }

    /// <summary>
    /// The auctions as the search sees them. Over potential bidders their shifters have mean 0 and variance 1 and are
    /// uncorrelated, so the search is the same for any origin or unit of a covariate.
    /// </summary>
    public ImmutableArray<SelectiveEntryTraits> Auctions { get; }

    /// <summary>The auctions' positions, in sets that have the same firms and so one equilibrium.</summary>
    public int[][] Games { get; }

    /// <summary>Whether the likelihood is conditioned on at least one bid.</summary>
    public bool IsConditioned => Model.RecordsEmptyAuctions == false;

    /// <summary>The meaning of the parameters for <see cref="Auctions"/>.</summary>
    public ParameterLayout Layout { get; }

    /// <summary>The way from the slopes for <see cref="Auctions"/> to those for <see cref="Projects"/>.</summary>
    public BlockBasis Basis { get; }

    /// <summary>For each auction, what each of its groups did.</summary>
    public GroupRecord[][] Records { get; }

    /// <summary>The names of the slopes of x: the project's, then the firm's.</summary>
    public ImmutableArray<string> Shifters { get; }

    /// <summary>The shifters' means over potential bidders.</summary>
    public ImmutableArray<double> Centres { get; }

    public DiagnosticList Diagnostics { get; }

    /// <summary>The bids over their estimates, as they count, from the lowest.</summary>
    public IReadOnlyList<double> Bids => sortedBids;

    public double EntryRate =>
        (double)Records.Sum(auction => auction.Sum(group => group.Bidders))
            / Projects.Sum(auction => auction.PotentialBidders);

    /// <summary>
    /// The auctions' positions by number of potential bidders, then by their mean location at θ, then by estimate. A
    /// systematic sample in this order is balanced in what the model sees of an auction, and owes nothing to the order
    /// of the file.
    /// </summary>
    public ImmutableArray<int> Ranking(double[] theta)
    {
        // Summed in order, so that auctions of the same firms tie exactly.
        double Offsets(int a) => Auctions[a].Firms.Select(firm => firm.Count * Layout.Offset(theta, firm)).Order().Sum();
        return [.. Data.OrderById().OrderBy(a => (Auctions[a].PotentialBidders, Offsets(a), Auctions[a].Estimate))];
    }

    /// <summary>A quantile of <see cref="Bids"/>.</summary>
    public double BidQuantile(double share) => sortedBids[(int)(share * (sortedBids.Length - 1))];

    private static string Key(IEnumerable<double> numbers) =>
        string.Join(' ', numbers.Select(BitConverter.DoubleToInt64Bits));

    private static int? Potential(Auction auction) => auction.PotentialBidders ?? auction.PotentialSmall + auction.PotentialLarge;

    private static bool IsListed(Auction auction) =>
        auction.Bidders.Length == Potential(auction) && auction.Bidders.Count(firm => firm.Entered) == auction.Entrants;

    private void Check()
    {
        int least = 3 * (Shifters.Length + ParameterLayout.Slopes);
        if (Projects.Length < least || Data.BidCount < least)
        {
            throw new BidDataException(
                $"{Text.Count(Projects.Length, "auction")} with {Text.Count(Data.BidCount, "bid")} are too few: "
                + $"the model needs at least {least} of each, and several hundred to say much.");
        }

        if (EntryRate == 1)
        {
            throw new BidDataException(
                "Every potential bidder bid, so nothing can be learnt of entry. Give the plan holders as the potential bidders.");
        }

        double median = sortedBids[sortedBids.Length / 2], top = Model.StatedReserve ?? Model.HighestCost;
        if (median <= Model.LowestCost || median >= Math.Min(top * 1.001, Model.HighestCost * 2))
        {
            throw new BidDataException(Text.Of($"The median bid is {median:G3} times its estimate, ")
                + Text.Of($"outside the range from the lowest cost, {Model.LowestCost}, ")
                + Text.Of($"to the {(Model.StatedReserve is null ? "highest" : "reserve")}, {top}. ")
                + "Check the columns' units, or state bounds that suit the data.");
        }
    }
}
