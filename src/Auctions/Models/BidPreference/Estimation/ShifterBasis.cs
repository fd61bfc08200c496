using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Each formula's columns made orthogonal in order, with mean square 1 over the projects. They do not change when a
/// covariate is shifted or rescaled, so neither do starts, steps, instruments or tests of rank that are stated in them.
/// </summary>
internal sealed class ShifterBasis
{
    // Lower triangular T, with z = T x. The same index is z'b and x'(T'b).
    private readonly Matrix<double> cost, spread, entry;

    public ShifterBasis(IReadOnlyList<BidPreferenceTraits> projects)
    {
        Matrix<double> Map(Func<BidPreferenceTraits, ImmutableArray<double>> row)
        {
            var design = Matrix<double>.Build.DenseOfRows(projects.Select(project => row(project).AsEnumerable()));
            var map = Math.Sqrt(projects.Count) * new Orthogonalization(design, 0).InverseRoot();
            map[0, 0] = 1;
            return map;
        }

        (cost, spread, entry) = (Map(p => p.CostShifters), Map(p => p.SpreadShifters), Map(p => p.EntryShifters));
    }

    public BidPreferenceTraits Orthogonal(BidPreferenceTraits project) => project with
    {
        CostShifters = [.. TallMatrix.Times(cost, project.CostShifters)],
        SpreadShifters = [.. TallMatrix.Times(spread, project.SpreadShifters)],
        EntryShifters = [.. TallMatrix.Times(entry, project.EntryShifters)],
    };

    /// <summary>Working parameters for the orthogonal columns, from those for the user's.</summary>
    public double[] Orthogonal(ParameterLayout layout, IEnumerable<double> working) =>
        TallMatrix.Times(Coefficients(layout, map => map.Transpose().Inverse()), working);

    /// <summary>Working estimates for the user's columns, from those for the orthogonal ones.</summary>
    public Estimates Original(ParameterLayout layout, Estimates orthogonal)
    {
        var slopes = Coefficients(layout, map => map.Transpose());
        var mapped = LinearMap.Apply(orthogonal, TallMatrix.Times(slopes, orthogonal.Values), slopes);

        // The others keep their bounds and profile intervals.
        return new([.. layout.Slots.Select((slot, i) => MapOf(slot) is null ? orthogonal[i] : mapped[i])], mapped.Covariance);
    }

    private Matrix<double>? MapOf(ParameterLayout.Slot slot) => slot.Index == Indices.Heterogeneity ? null
        : slot.Role switch { Indices.Mean => cost, Indices.LogSd => spread, Indices.Tilt => entry, _ => null };

    private Matrix<double> Coefficients(ParameterLayout layout, Func<Matrix<double>, Matrix<double>> block)
    {
        var all = Matrix<double>.Build.DenseIdentity(layout.Count);
        foreach (var (i, slot) in layout.Slots.Index())
        {
            if (slot.Column == 0 && MapOf(slot) is { } map)
                all.SetSubMatrix(i, i, block(map));
        }

        return all;
    }
}
