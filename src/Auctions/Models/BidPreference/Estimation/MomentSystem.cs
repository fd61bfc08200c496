using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The moments as functions of the working parameters: their values and their derivatives. For one thread.
/// </summary>
internal sealed class MomentSystem(PreferenceData data, IReadOnlyList<Moment> moments, CancellationToken cancellation = default)
{
    // A search comes back to a point after trying a few others, as when it ranks its starts or probes around an optimum.
    private const int Remembered = 8;

    private readonly HeterogeneityNodes quadrature = HeterogeneityNodes.Quadrature(data.Model.Nodes);
    private readonly int[] residualOf = [.. moments.Select(moment => moment.Residual)];
    private readonly int[] usedIndices = [.. data.Layout.Slots.Select(slot => slot.Index).Distinct()];

    // An auction's draws follow its rank by id, not its place in the file.
    private readonly int[] streams =
        [.. data.Source.OrderById().Index().OrderBy(entry => entry.Item).Select(entry => entry.Index)];
    private readonly Queue<(double[] Point, double[] Sums)> recent = [];

    public IReadOnlyList<Moment> Moments => moments;

    public Residuals Residuals { get; } = new(data.Model.HighestBidMoment, data.FewestEntrants);

    public (Indices Indices, HeterogeneityNodes Nodes, double[] Probabilities) Solve(double[] working, int j, double[]? slopes = null)
    {
        var indices = data.Layout.At(working, data.Projects[j]);
        var nodes = data.Model.Simulations is { } draws
            ? HeterogeneityNodes.Draws(draws, new SeededRandom(data.Model.Seed, -1).Fork(streams[j]))
            : quadrature;
        return (indices, nodes, new ProjectEntry(data.Projects[j], indices).Solve(nodes.Scores, slopes));
    }

    public double[] Means(double[] working) => WithSlopes(working)[^moments.Count..];

    public Matrix<double> Jacobian(double[] working) => Matrix<double>.Build.Dense(moments.Count, working.Length, WithSlopes(working)[..^moments.Count]);

    public Matrix<double> Contributions(double[] working) => Matrix<double>.Build.DenseOfRowArrays(Cores.Map(data.Count, j =>
    {
        var (indices, nodes, p) = Solve(working, j);
        var (seen, residuals) = (data.Observations[j], new double[Residuals.Count]);
        Residuals.Compute(data.Projects[j].PotentialBidders, seen, indices, nodes, p, residuals);
        return moments.Select(moment => moment.Instrument(j, seen.Bidders) * residuals[moment.Residual]).ToArray();
    }, cancellation));

    // A search asks for the means and then their derivatives at one point, and both cost little more than either.
    private double[] WithSlopes(double[] working)
    {
        if (recent.FirstOrDefault(known => working.AsSpan().SequenceEqual(known.Point)).Sums is { } found)
            return found;
        double[] sums = [.. Cores.Sum(data.Count, moments.Count * (working.Length + 1),
            (j, total) => AddWithSlopes(working, j, total), cancellation).Select(sum => sum / data.Count)];
        if (recent.Count == Remembered)
            recent.Dequeue();
        recent.Enqueue(([.. working], sums));
        return sums;
    }

    // The equilibrium's derivatives are exact; the cheap last stage, from probabilities to residuals, is differenced along them.
    private void AddWithSlopes(double[] working, int j, double[] total)
    {
        var (project, seen) = (data.Projects[j], data.Observations[j]);
        var slopes = new double[2 * (data.Model.Simulations ?? data.Model.Nodes) * Indices.Count];
        var (indices, nodes, p) = Solve(working, j, slopes);
        int width = Residuals.Count;
        double[] movedP = new double[p.Length], changes = new double[Indices.Count * width],
            instruments = [.. moments.Select(m => m.Instrument(j, seen.Bidders))];
        Span<double> residuals = stackalloc double[width];
        Residuals.Compute(project.PotentialBidders, seen, indices, nodes, p, residuals);
        foreach (int index in usedIndices)
        {
            double step = 1e-7 * indices.TypicalSize(index);
            for (int i = 0; i < p.Length; i++)
                movedP[i] = p[i] + step * slopes[index * p.Length + i];
            Span<double> change = changes.AsSpan(index * width, width);
            Residuals.Compute(project.PotentialBidders, seen, indices.Moved(index, step), nodes, movedP, change);
            for (int r = 0; r < width; r++)
                change[r] = (change[r] - residuals[r]) / step;
        }

        for (int i = 0, at = 0; i < working.Length; i++)
        {
            var slot = data.Layout.Slots[i];
            double multiplier = slot.Multiplier(project);
            for (int m = 0; m < instruments.Length; m++)
                total[at++] += multiplier * instruments[m] * changes[slot.Index * width + residualOf[m]];
        }

        for (int m = 0; m < instruments.Length; m++)
            total[working.Length * instruments.Length + m] += instruments[m] * residuals[residualOf[m]];
    }
}
