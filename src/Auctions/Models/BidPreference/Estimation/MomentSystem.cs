using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The moments as functions of the working parameters: their values, their derivatives, and their covariance in the model. For one thread.
/// </summary>
internal sealed class MomentSystem(PreferenceData data, IReadOnlyList<Moment> moments, CancellationToken cancellation = default)
{
    private readonly HeterogeneityNodes quadrature = HeterogeneityNodes.Quadrature(data.Model.Nodes);
    private readonly int[] usedIndices = [.. data.Layout.Slots.Select(slot => slot.Index).Distinct()];
    private (double[] Point, double[] Sums) last = ([], []);

    public IReadOnlyList<Moment> Moments => moments;

    public Residuals Residuals { get; } = new(data.Model.HighestBidMoment, data.FewestEntrants);

    public (Indices Indices, HeterogeneityNodes Nodes, double[] Probabilities) Solve(double[] working, int j, double[]? slopes = null)
    {
        var indices = data.Layout.At(working, data.Projects[j]);
        var nodes = data.Model.Simulations is { } draws ? HeterogeneityNodes.Draws(draws, new SeededRandom(data.Model.Seed, -1).Fork(j)) : quadrature;
        return (indices, nodes, new ProjectEntry(data.Projects[j], indices).Solve(nodes.Scores, slopes));
    }

    public double[] Means(double[] working) => WithSlopes(working)[^moments.Count..];

    public Matrix<double> Jacobian(double[] working) => Matrix<double>.Build.Dense(moments.Count, working.Length, WithSlopes(working)[..^moments.Count]);

    public Matrix<double> Contributions(double[] working) => Matrix<double>.Build.DenseOfRowArrays(Cores.Map(data.Count, j =>
    {
        var row = new double[moments.Count];
        Add(working, j, row);
        return row;
    }, cancellation));

    /// <summary>The covariance of one auction's moments if the model holds, by simulating each project's entry and bids.</summary>
    public Matrix<double> ModelCovariance(double[] working, int simulatedAuctions)
    {
        int count = moments.Count, repeats = Math.Max(2, simulatedAuctions / data.Count);
        double[] lower = Average(count * count, (j, total) =>
        {
            var (indices, nodes, p) = Solve(working, j);
            var (potential, random) = (data.Projects[j].PotentialBidders, new SeededRandom(data.Model.Seed, -2).Fork(j));
            Span<double> residuals = stackalloc double[Residuals.Count];
            var row = new double[count];
            for (int repeat = 0; repeat < repeats; repeat++)
            {
                var drawn = DrawSeen(potential, indices, nodes, p, random) ?? data.Observations[j];
                Residuals.Compute(potential, drawn, indices, nodes, p, residuals);
                for (int m = 0; m < count; m++)
                {
                    double value = row[m] = moments[m].Instrument(j, drawn.Bidders) * residuals[moments[m].Residual];
                    Span<double> sums = total.AsSpan(m * count, value == 0 ? 0 : m + 1);
                    for (int other = 0; other < sums.Length; other++)
                        sums[other] += value * row[other];
                }
            }
        });
        return Matrix<double>.Build.Dense(count, count, (a, b) => lower[Math.Max(a, b) * count + Math.Min(a, b)] / repeats);
    }

    // A search asks for the means and then their derivatives at one point, and both cost little more than either.
    private double[] WithSlopes(double[] working)
    {
        if (!working.AsSpan().SequenceEqual(last.Point))
            last = ([.. working], Average(moments.Count * (working.Length + 1), (j, total) => AddWithSlopes(working, j, total)));
        return last.Sums;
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
                total[at++] += multiplier * instruments[m] * changes[slot.Index * width + moments[m].Residual];
        }

        for (int m = 0; m < instruments.Length; m++)
            total[working.Length * instruments.Length + m] += instruments[m] * residuals[moments[m].Residual];
    }

    // An auction with enough entrants to be in the data; null where the model makes that very rare.
    private Observation? DrawSeen(SmallAndLarge<int> potential, Indices indices, HeterogeneityNodes nodes, double[] p, SeededRandom random)
    {
        for (int attempt = 0; attempt < 200; attempt++)
        {
            int q = 0;
            for (double left = random.NextUniform(); q < nodes.Count - 1 && (left -= nodes.Weights[q]) > 0;)
                q++;
            var drawn = Observation.Draw(potential, indices, nodes.Scores[q], p.AsSpan(2 * q, 2), random);
            if (drawn.Entrants.Small + drawn.Entrants.Large >= data.FewestEntrants)
                return drawn;
        }

        return null;
    }

    private void Add(double[] working, int j, double[] total)
    {
        var (indices, nodes, p) = Solve(working, j);
        var seen = data.Observations[j];
        Span<double> residuals = stackalloc double[Residuals.Count];
        Residuals.Compute(data.Projects[j].PotentialBidders, seen, indices, nodes, p, residuals);
        for (int m = 0; m < moments.Count; m++)
            total[m] += moments[m].Instrument(j, seen.Bidders) * residuals[moments[m].Residual];
    }

    private double[] Average(int width, Action<int, double[]> add) => [.. Cores.Sum(data.Count, width, add, cancellation).Select(sum => sum / data.Count)];
}
