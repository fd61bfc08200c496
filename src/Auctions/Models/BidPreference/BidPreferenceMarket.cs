using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>
/// A market that obeys the estimator's own assumptions: lognormal bids, and entry on the profits that they imply. Estimates are lognormal,
/// plan holders uniform, and every equation has the one shifter log(estimate). The defaults resemble California's highway auctions.
/// </summary>
public sealed record BidPreferenceMarket : IMarket
{
    private static readonly string[] Terms = [Design.Constant, Formula.LogEstimate];

    /// <summary>The small firms' true parameters. Each list of coefficients is a constant and a slope in log(estimate).</summary>
    public GroupParameters<double> Small { get; init => field = Checked(value); } =
        new() { Bid = [0.3, -0.008], BidPerBidder = new(-0.015, -0.025), Spread = [-1.3, -0.05], Entry = [0.05, -0.002], EntryCostSd = 0.025 };

    /// <summary>The large firms' true parameters.</summary>
    public GroupParameters<double> Large { get; init => field = Checked(value); } =
        new() { Bid = [0.42, -0.02], BidPerBidder = new(-0.012, -0.025), Spread = [-1.35, -0.05], Entry = [0.06, -0.003], EntryCostSd = 0.02 };

    /// <summary>
    /// The distribution of entry costs. For a lognormal, give each group's Entry and EntryCostSd for the logarithm.
    /// </summary>
    public EntryCostFamily EntryCostFamily { get; init => field = BidPreferenceModel.Defined(value); }

    /// <summary>σ_u, the s.d. of ln u.</summary>
    public double HeterogeneitySd { get; init => field = Require.Between(value, 0, 3, nameof(HeterogeneitySd)); } = 0.18;

    /// <summary>The small firms' discount, δ.</summary>
    public double Preference { get; init => field = Require.Inside(value, -0.5, 1, nameof(Preference)); } = 0.05;

    /// <summary>The tail cut under which firms' profits are computed.</summary>
    public double TailCut { get; init => field = Require.Between(value, 0.001, 0.5, nameof(TailCut)); } = BidPreferenceModel.UsualTailCut;

    /// <summary>The median engineer's estimate.</summary>
    public double MedianEstimate { get; init => field = Require.Positive(value, nameof(MedianEstimate)); } = 500_000;

    /// <summary>The s.d. of the log of the estimate.</summary>
    public double EstimateLogSd { get; init => field = Require.Between(value, 0, 3, nameof(EstimateLogSd)); } = 0.8;

    /// <summary>The most plan holders. There are from 0 small ones, and from 1 large one, up to these.</summary>
    public SmallAndLarge<int> MostPlanHolders
    {
        get;
        init => field = new(Require.Between(value.Small, 1, 100, "MostPlanHolders.Small"), Require.Between(value.Large, 1, 100, "MostPlanHolders.Large"));
    } = new(7, 10);

    /// <summary>The true parameters, under the names that a fit gives them.</summary>
    public IReadOnlyDictionary<string, double> Truth => Layout.Names.Zip(Layout.Reported(Working)).ToDictionary();

    internal ParameterLayout Layout =>
        new(Terms, Terms, Terms, Small.SpreadPerBidder != default || Large.SpreadPerBidder != default, EntryCostFamily);

    internal double[] Working => Layout.Working(new(Small, Large), HeterogeneitySd);

    /// <summary>Simulates auctions, those that draw no bid included. Auction j depends on the seed and j alone.</summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var layout = Layout;
        double[] working = Working;
        return Simulate(new(auctions, seed, progress, cancellation), (project, score, random) =>
        {
            var indices = layout.At(working, project);
            return Observation.Draw(project.PotentialBidders, indices, score, new ProjectEntry(project, indices).Solve([score]), random);
        });
    }

    /// <summary>Draws projects and the normal score of each one's ln u, and tabulates the outcomes that <paramref name="play"/> gives them.</summary>
    internal BidData Simulate(Simulation simulation, Func<BidPreferenceTraits, double, SeededRandom, Observation> play)
    {
        var rows = simulation.Draw((j, random) =>
        {
            double estimate = MedianEstimate * Math.Exp(EstimateLogSd * random.NextNormal());
            ImmutableArray<double> shifters = [1, Math.Log(estimate)];
            SmallAndLarge<int> potential = new(random.NextIndex(MostPlanHolders.Small + 1), 1 + random.NextIndex(MostPlanHolders.Large));
            var project = new BidPreferenceTraits(Text.Of($"{j + 1}"), estimate, potential, Preference, TailCut, shifters, shifters, shifters);
            var seen = play(project, random.NextNormal(), random);
            return Enumerable.Range(0, 2)
                .SelectMany(k => seen.LogBids[k].Select((bid, i) =>
                    (Firm: (string?)Text.Of($"{Groups.Names[k]}-{i + 1}"), Bid: estimate * Math.Exp(bid), Small: 1.0 - k)))
                .DefaultIfEmpty((Firm: null, Bid: double.NaN, Small: double.NaN))
                .Select(bid => (Project: project, bid.Firm, bid.Bid, bid.Small))
                .ToArray();
        }).SelectMany(auction => auction).ToList();
        return Simulation.ToData(
            Column.Of(Roles.Auction, rows.Select(row => row.Project.Id)),
            Column.Of(Roles.Firm, rows.Select(row => row.Firm)),
            Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Estimate, rows.Select(row => row.Project.Estimate)),
            Column.Of(Roles.Small, rows.Select(row => row.Small)),
            Column.Of(Roles.PotentialSmall, rows.Select(row => row.Project.PotentialBidders.Small)),
            Column.Of(Roles.PotentialLarge, rows.Select(row => row.Project.PotentialBidders.Large)),
            Column.Of(BidPreferenceModel.PreferenceRole, rows.Select(_ => Preference)));
    }

    private static GroupParameters<double> Checked(GroupParameters<double> group)
    {
        Require.Positive(Require.NotNull(group).EntryCostSd, nameof(group.EntryCostSd));
        if (new[] { group.Bid, group.Spread, group.Entry }.Any(list => list.IsDefault || list.Length != Terms.Length))
        {
            throw new ArgumentException("A market's Bid, Spread and Entry each need two coefficients: a constant and a slope in log(estimate).",
                nameof(group));
        }

        foreach (double value in (double[])[.. group.Bid, .. group.Spread, .. group.Entry, .. group.BidPerBidder.ToArray(),
            .. group.SpreadPerBidder.ToArray()])
        {
            Require.Finite(value, "A coefficient");
        }

        return group;
    }
}
