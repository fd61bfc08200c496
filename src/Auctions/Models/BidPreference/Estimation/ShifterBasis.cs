using System.Collections.Immutable;
using Auctions.Data;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Each formula's columns made orthogonal in order, with mean square 1 over the projects. They do not change when a
/// covariate is shifted or rescaled, so neither do starts, steps, instruments or tests of rank that are stated in them.
/// </summary>
internal sealed class ShifterBasis
{
    private readonly BlockBasis[] cost, spread, entry;

    public ShifterBasis(PreferenceData data)
    {
        // One formula's basis, at the small firms' coefficients and at the large firms'.
        BlockBasis[] Of(int equation, Formula formula, int index, Func<BidPreferenceTraits, ImmutableArray<double>> row)
        {
            var map = BlockBasis.Orthonormal([.. data.Projects.Select(project => row(project).ToArray())],
                column => $"In the shifters \"{formula}\", {data.Terms[equation][column]}");
            return Groups.Each(k => new BlockBasis(data.Layout.PositionOf(k * Indices.PerGroup + index), map)).ToArray();
        }

        cost = Of(0, data.Model.CostShifters!, Indices.Mean, project => project.CostShifters);
        spread = Of(1, data.Model.SpreadShifters!, Indices.LogSd, project => project.SpreadShifters);
        entry = Of(2, data.Model.EntryShifters!, Indices.Tilt, project => project.EntryShifters);
    }

    /// <summary>The ways from working parameters for the orthogonal columns to those for the user's.</summary>
    public BlockBasis[] Blocks => [.. cost, .. spread, .. entry];

    public BidPreferenceTraits Orthogonal(BidPreferenceTraits project) => project with
    {
        CostShifters = cost[0].Row(project.CostShifters),
        SpreadShifters = spread[0].Row(project.SpreadShifters),
        EntryShifters = entry[0].Row(project.EntryShifters),
    };
}
