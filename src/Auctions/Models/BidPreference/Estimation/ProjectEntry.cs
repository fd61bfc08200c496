using System.Runtime.Intrinsics;
using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>A project's entry equilibrium at each value of u, with the profits that its lognormal bids imply (section 1.3).</summary>
internal sealed class ProjectEntry
{
    private const int Width = TwoGroupProfits.Width;
    private readonly Indices indices;
    private readonly int[] sizes;
    private readonly double[][] profits;
    private readonly double[] table;
    private readonly Distribution[] costs;

    public ProjectEntry(BidPreferenceTraits project, Indices indices)
    {
        this.indices = indices;
        sizes = project.PotentialBidders.ToArray();
        costs = [indices.EntryCosts(0), indices.EntryCosts(1)];
        int count = (sizes[0] + 1) * (sizes[1] + 1);
        profits = [new double[count], new double[count]];
        table = new double[2 * Width * count];
        var kernel = new TwoGroupProfits(project.TailCut);
        double logPreference = Math.Log(1 + project.Preference), cutHazard = project.CutHazard;
        for (int at = 1; at < count; at++)
        {
            var bidders = Groups.WithGovernment(at % (sizes[0] + 1), at / (sizes[0] + 1));
            Span<double> cell = table.AsSpan(2 * Width * at, 2 * Width);
            var (small, large) = indices.BidsToCut(bidders, cutHazard);
            kernel.Compute(small with { LogMean = small.LogMean - logPreference }, large, cell);

            // A wider spread also lowers the bids that are cut, and profits in proportion.
            double lowering = cutHazard / (small.Count + large.Count);
            for (int first = 0; first < cell.Length; first += Width)
            {
                cell[first + 3] -= cell[first] * lowering * small.Count * small.LogSd;
                cell[first + 4] -= cell[first] * lowering * large.Count * large.LogSd;
            }

            // A small firm is paid its bid, not the bid as it counts.
            for (int i = 0; i < Width; i++)
                cell[i] *= 1 + project.Preference;
            (profits[0][at], profits[1][at]) = (cell[0], cell[Width]);
            if (!double.IsFinite(cell[0] + cell[Width]))
                throw new SolverException($"The bid distributions of auction {project.Id} imply no finite profit.");
        }
    }

    /// <summary>The game at one u, for a search for several equilibria.</summary>
    public GroupEntryGame Game(double u) => GroupEntryGame.WithSeenRivals(
        sizes.Select((size, k) => new EntryGroup(size, costs[k])), n => [.. profits.Select(row => u * row[n[0] + (sizes[0] + 1) * n[1]])]);

    /// <summary>
    /// The entry probabilities, two for each score of ln u. If <paramref name="slopes"/> is given, it gets their derivatives in each of
    /// the <see cref="Indices"/> in turn, by the implicit function theorem.
    /// </summary>
    public double[] Solve(ReadOnlySpan<double> scores, double[]? slopes = null)
    {
        var game = new TwoGroupEntry(sizes, profits, costs);
        var probabilities = new double[2 * scores.Length];
        Span<double> shifts = stackalloc double[2 * Indices.Count];
        for (int q = 0; q < scores.Length; q++)
        {
            double u = Math.Exp(indices.HeterogeneitySd * scores[q]);
            game.Solve(u);
            game.Probabilities.CopyTo(probabilities.AsSpan(2 * q));
            if (slopes is null)
                continue;
            shifts.Clear();
            for (int k = 0; k < 2; k++)
            {
                if (sizes[k] > 0)
                    ResponseSlopes(game, k, u, scores[q], shifts.Slice(k * Indices.Count, Indices.Count));
            }

            for (int i = 0, at = 2 * q; i < Indices.Count; i++, at += probabilities.Length)
                (slopes[at], slopes[at + 1]) = game.Propagate(shifts[i], shifts[Indices.Count + i]);
        }

        return probabilities;
    }

    // The derivatives of G(u x expected profit) in the indices, with the probabilities held.
    private void ResponseSlopes(TwoGroupEntry game, int k, double u, double score, Span<double> slopes)
    {
        double density = game.Densities[k], threshold = game.Thresholds[k];
        ReadOnlySpan<double> small = game.Chances(0, k), large = game.Chances(1, k);

        // The four slopes of a profit, summed plainly and times the number of small and of large bidders.
        Vector256<double> plain = default, bySmall = default, byLarge = default;
        for (int l = 0, at = 0; l < large.Length; l++)
        {
            for (int s = 0; s < small.Length; s++, at++)
            {
                double weight = density * u * small[s] * large[l];
                if (!(weight > 1e-14))
                    continue;
                var change = weight * Vector256.Create(table, (2 * at + k) * Width + 1);
                (plain, bySmall, byLarge) = (plain + change, bySmall + change * s, byLarge + change * Groups.WithGovernment(s, l).Large);
            }
        }

        ReadOnlySpan<int> targets = [Indices.Mean, Indices.PerGroup + Indices.Mean, Indices.LogSd, Indices.PerGroup + Indices.LogSd];
        for (int i = 0; i < targets.Length; i++)
            (slopes[targets[i]], slopes[targets[i] + 1], slopes[targets[i] + 2]) = (plain[i], bySmall[i], byLarge[i]);
        slopes[Indices.Heterogeneity] = density * threshold * score;

        if (indices.HasLogNormalEntry)
        {
            // G = Φ(Curvature ln t - Tilt), and the normal density there is σ t g(t).
            double normal = indices.EntrySd(k) * threshold * density;
            slopes[k * Indices.PerGroup + Indices.Tilt] = -normal;
            slopes[k * Indices.PerGroup + Indices.Curvature] = normal > 0 ? normal * Math.Log(threshold) : 0;
            return;
        }

        // With z = (t - μ) / σ and g the density: dG/dμ = (1 - G) g(0) - g(t), and dG/dσ = z(0) (1 - G) g(0) - z(t) g(t).
        double mean = indices.EntryLocation(k), sd = indices.EntrySd(k);
        double atZero = (1 - game.Probabilities[k]) * StandardNormal.Hazard(-mean / sd) / sd;
        double inMean = atZero - density, inSd = (-mean * atZero - (threshold - mean) * density) / sd;
        slopes[k * Indices.PerGroup + Indices.Tilt] = inMean * sd * sd;
        slopes[k * Indices.PerGroup + Indices.Curvature] = -sd * sd * (inMean * mean + 0.5 * inSd * sd);
    }
}
