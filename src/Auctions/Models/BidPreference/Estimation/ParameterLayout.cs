using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The order and names of the parameters. The working vector holds γ / σ² and 1 / σ² in place of an entry cost's γ and σ: the
/// distribution is smooth in those right up to its exponential limit, towards which γ and σ run off without bound.
/// For a lognormal it holds γ / σ and 1 / σ, in which the probit of entry is linear.
/// </summary>
internal sealed class ParameterLayout
{
    // The parameters of each of a project's indices; none where the index is 0.
    private readonly ParameterBlock[] blocks = new ParameterBlock[Indices.Count];

    public ParameterLayout(
        IReadOnlyList<string> cost, IReadOnlyList<string> spread, IReadOnlyList<string> entry, bool biddersShiftSpread,
        EntryCostFamily family)
    {
        Family = family;
        bool logs = family == EntryCostFamily.LogNormal;
        var map = new ParameterMap();
        for (int k = 0; k < 2; k++)
        {
            var (first, group) = (k * Indices.PerGroup, Groups.Names[k]);
            void Add(string equation, IReadOnlyList<string> terms, int index, bool withBidders)
            {
                blocks[first + index] = map.Add($"{group} {equation}: ", terms);
                for (int j = 0; withBidders && j < 2; j++)
                    blocks[first + index + 1 + j] = map.Add($"{group} {equation}: ", [$"{Groups.Names[j]} bidders"]);
            }

            Add("bid", cost, Indices.Mean, true);
            Add("spread", spread, Indices.LogSd, biddersShiftSpread);
            Add(logs ? "log entry" : "entry", entry, Indices.Tilt, false);
            blocks[first + Indices.Curvature] = map.Add(group, [logs ? "EntryCostLogSd" : "EntryCostSd"]);
        }

        blocks[Indices.Heterogeneity] = map.Add("", ["heterogeneitySd"]);
        Names = map.Names;
        Slots = [.. blocks.SelectMany(
            (_, index) => Positions(index).Select((at, column) => new Slot(Names[at], index, column)))];
    }

    public EntryCostFamily Family { get; }

    public ImmutableArray<Slot> Slots { get; }

    public int Count => Slots.Length;

    public ImmutableArray<string> Names { get; }

    /// <summary>The position of an index's constant, or -1 if it has no parameter.</summary>
    public int PositionOf(int index) => blocks[index].Length > 0 ? blocks[index].Start : -1;

    public IEnumerable<int> Positions(int index) => Enumerable.Range(blocks[index].Start, blocks[index].Length);

    public Indices At(ReadOnlySpan<double> working, BidPreferenceTraits project)
    {
        var values = new double[Indices.Count];
        for (int i = 0; i < Slots.Length; i++)
            values[Slots[i].Index] += working[i] * Slots[i].Multiplier(project);
        return new(values, Family);
    }

    /// <summary>The reported parameters, from the working ones.</summary>
    public double[] Reported(IReadOnlyList<double> working) => [.. Slots.Select((slot, i) => slot.Role switch
    {
        Indices.Tilt => working[i] / working[PositionOf(slot.Index + 1)],
        Indices.Curvature => Indices.SdOf(working[i], Family),
        _ => working[i],
    })];

    public double[] Working(SmallAndLarge<GroupParameters<double>> groups, double heterogeneitySd)
    {
        return [.. Slots.Select(slot =>
        {
            var group = groups[slot.Index / Indices.PerGroup];
            return slot.Index == Indices.Heterogeneity ? heterogeneitySd : slot.Role switch
            {
                Indices.Mean => group.Bid[slot.Column],
                < Indices.LogSd => group.BidPerBidder[slot.Role - Indices.Mean - 1],
                Indices.LogSd => group.Spread[slot.Column],
                < Indices.Tilt => group.SpreadPerBidder[slot.Role - Indices.LogSd - 1],
                Indices.Tilt => group.Entry[slot.Column] * Indices.CurvatureOf(group.EntryCostSd, Family),
                _ => Indices.CurvatureOf(group.EntryCostSd, Family),
            };
        })];
    }

    public BidPreferenceParameters Typed(Estimates reported)
    {
        var groups = Groups.Each(k =>
        {
            ImmutableArray<Estimate> Of(int index) => [.. Positions(k * Indices.PerGroup + index).Select(i => reported[i])];
            return new GroupParameters<Estimate>
            {
                Bid = Of(Indices.Mean),
                BidPerBidder = Groups.Each(j => Of(Indices.Mean + 1 + j)[0]),
                Spread = Of(Indices.LogSd),
                SpreadPerBidder = Groups.Each(j => Of(Indices.LogSd + 1 + j) is [var slope]
                    ? slope
                    : new Estimate($"{Groups.Names[k]} spread: {Groups.Names[j]} bidders", 0, 0) { Interval = IntervalKind.Fixed }),
                Entry = Of(Indices.Tilt),
                EntryCostSd = Of(Indices.Curvature)[0],
            };
        });
        return new(groups.Small, groups.Large, reported.Items[^1]);
    }

    /// <summary>A parameter, the index that it enters, and the column of shifters that multiplies it (0 is the constant).</summary>
    public readonly record struct Slot(string Name, int Index, int Column)
    {
        /// <summary>Which of a group's indices it enters.</summary>
        public int Role => Index % Indices.PerGroup;

        public double Multiplier(BidPreferenceTraits project) => Column == 0 ? 1 : Role switch
        {
            Indices.Mean => project.CostShifters[Column],
            Indices.LogSd => project.SpreadShifters[Column],
            _ => project.EntryShifters[Column],
        };
    }
}
