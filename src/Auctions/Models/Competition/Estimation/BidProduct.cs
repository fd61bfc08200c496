using System.Runtime.Intrinsics;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// The joint density of one auction's bids at each value of the project's level, on the lattice of one equilibrium.
/// Point j is the level at which the best bid lies j steps from the lattice's origin. One thread's workspace.
/// </summary>
internal sealed class BidProduct<T>
    where T : unmanaged, ISlopes<T>
{
    private const int Lanes = 4, MostCells = 1 << 24;

    private Observation auction = null!;
    private BidSchedule<T> schedule = null!;
    private double[] slips = [], densities = [];
    private int[] offsets = [];
    private double factor;

    /// <summary>The first point j, and their number, a multiple of 4.</summary>
    public (int First, int Count) Window { get; private set; }

    /// <summary>The joint density at each point.</summary>
    public double[] Values { get; private set; } = [];

    /// <summary>Multiplies the densities out. Bid i's is slipDensities[i] + weight × its equilibrium density.</summary>
    public void Load(Observation observed, BidSchedule<T> bids, double[] slipDensities, double weight)
    {
        (auction, schedule, slips, factor) = (observed, bids, slipDensities, weight / bids.Step.Value);
        int count = auction.LogBids.Length, first = int.MaxValue, last = int.MinValue;
        if (!(count * Math.Abs(Distance(count - 1)) < MostCells))
            throw new SolverException("Some bids lie too far apart for the spread of costs tried.");
        offsets = offsets.Length < count ? new int[2 * count] : offsets;
        for (int i = 0; i < count; i++)
        {
            // Point j reads four cells of bid i's lattice, from cell j + offset on.
            var lattice = schedule.Groups[auction.Groups[i]];
            offsets[i] = (int)Math.Floor(Distance(i)) - 1 - lattice.First;
            (first, last) = (Math.Min(first, -offsets[i]), Math.Max(last, Reach(lattice) - offsets[i]));
        }

        int width = (last - first + Lanes - 1) / Lanes * Lanes;
        Window = (first, width);
        Values = Values.Length < width ? new double[2 * width] : Values;
        densities = densities.Length < count * width ? new double[2 * count * width] : densities;
        Array.Fill(Values, 1, 0, width);
        Span<double> taps = stackalloc double[4], tilts = stackalloc double[4];
        for (int i = 0; i < count; i++)
        {
            var lattice = schedule.Groups[auction.Groups[i]];
            var own = densities.AsSpan(i * width, width);
            own.Fill(slips[i]);
            CubicBSpline.Weights(Distance(i), taps, tilts);
            var (a, b) = (Vector256.Create(factor * taps[0]), Vector256.Create(factor * taps[1]));
            var (c, d) = (Vector256.Create(factor * taps[2]), Vector256.Create(factor * taps[3]));
            var (floor, masses, reach) = (Vector256.Create(slips[i]), lattice.Masses, Reach(lattice));
            for (int cell = 0, at = i * width - offsets[i] - first; cell < reach; cell += Lanes)
            {
                (floor + a * Vector256.Create(masses, cell) + b * Vector256.Create(masses, cell + 1)
                    + (c * Vector256.Create(masses, cell + 2) + d * Vector256.Create(masses, cell + 3)))
                        .CopyTo(densities, at + cell);
            }

            for (int j = 0; j < width; j += Lanes)
                (Vector256.Create(Values, j) * Vector256.Create(densities, i * width + j)).CopyTo(Values, j);
        }
    }

    /// <summary>
    /// Given the posterior mass of each point in a range, what bid i's equilibrium density adds to the likelihood: the
    /// mass in which the bid is no slip, and the derivatives through its lattice and through the step.
    /// </summary>
    public Dual<T> Explain(int i, double[] posterior, int from, int to, double[]? costMoments)
    {
        var lattice = schedule.Groups[auction.Groups[i]];
        Span<double> taps = stackalloc double[4], tilts = stackalloc double[4];
        CubicBSpline.Weights(Distance(i), taps, tilts);
        var (masses, slopes, moments) =
            (lattice.Masses, lattice.Slopes, costMoments is null ? default : lattice.CostMoments);
        int shift = Window.First + offsets[i], own = i * Window.Count;
        (from, to) = (Math.Max(from, -shift), Math.Min(to, Reach(lattice) - shift));
        double mass = 0, tilt = 0, back1 = 0, back2 = 0, back3 = 0;
        T sum = default;
        for (int j = from; j < to + 3 && from < to; j++)
        {
            double ratio = j < to ? posterior[j] / densities[own + j] : 0;
            double weight = taps[0] * ratio + taps[1] * back1 + (taps[2] * back2 + taps[3] * back3);
            mass += weight * masses[j + shift];
            tilt += (tilts[0] * ratio + tilts[1] * back1 + (tilts[2] * back2 + tilts[3] * back3)) * masses[j + shift];
            if (T.Count > 0)
                sum = T.TimesPlus(weight, slopes[j + shift], sum);
            if (costMoments is not null)
            {
                costMoments[3 * i + 1] += factor * weight * moments.First[j + shift];
                costMoments[3 * i + 2] += factor * weight * moments.Second[j + shift];
            }

            (back1, back2, back3) = (ratio, back1, back2);
        }

        return (factor * new Dual<T>(mass, sum))
            .MovingWith(schedule.Step, -factor * (mass + Distance(i) * tilt) / schedule.Step.Value);
    }

    // The cells from which four can be read, as a multiple of 4. Those left over are padding.
    private static int Reach(BidLattice<T> lattice) => (lattice.Masses.Length - 3) / Lanes * Lanes;

    private double Distance(int i) => (auction.LogBids[i] - auction.LogBids[0]) / schedule.Step.Value;
}
