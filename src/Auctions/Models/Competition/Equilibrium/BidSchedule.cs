using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>A group's bids on a grid of its types, the best first.</summary>
/// <param name="LogBids">The log bids, as they count.</param>
/// <param name="Masses">The probability of each.</param>
/// <param name="CostShares">Gives each type's cost over its bid or, in a sale, its bid over its value.</param>
internal sealed record TypeGrid<T>(Dual<T>[] LogBids, Dual<T>[] Masses, Func<double[]> CostShares)
    where T : unmanaged, ISlopes<T>;

/// <summary>
/// The distribution of each group's bids in one equilibrium. Lattices start at the best bid, so that the sharp edge there
/// does not move across their cells with the parameters.
/// </summary>
internal sealed class BidSchedule<T>
    where T : unmanaged, ISlopes<T>
{
    public BidSchedule(Dual<T> step, params TypeGrid<T>?[] groups)
    {
        (Step, Origin) = (step, groups.First(group => group is not null)!.LogBids[0]);
        Groups = [.. groups.Select(group => group is null ? null! : new BidLattice<T>(group, Origin, step))];
    }

    public Dual<T> Step { get; }

    public Dual<T> Origin { get; }

    /// <summary>By group. One that does not bid has none.</summary>
    public BidLattice<T>[] Groups { get; }
}

/// <summary>One group's log bids, spread over an even lattice by cubic B-splines.</summary>
internal sealed class BidLattice<T>
    where T : unmanaged, ISlopes<T>
{
    /// <summary>The empty cells at each end, so that a reader of four cells at a time needs no special case.</summary>
    public const int Padding = 8;

    // Types further out than this many cells are 60 standard deviations from the best bid.
    private const double Farthest = 600;

    private readonly double[] cumulative, positions;
    private readonly double origin, step;
    private readonly Lazy<(double[], double[])> costMoments;

    public BidLattice(TypeGrid<T> types, Dual<T> origin, Dual<T> step)
    {
        int count = types.LogBids.Length;
        (this.origin, this.step, positions, cumulative) =
            (origin.Value, step.Value, new double[count], new double[count]);
        for (int g = 0; g < count; g++)
        {
            positions[g] = Math.Clamp((types.LogBids[g].Value - origin.Value) / step.Value, -Farthest, Farthest);
            cumulative[g] = (g > 0 ? cumulative[g - 1] : 0) + types.Masses[g].Value;
            if (double.IsNaN(positions[g] + cumulative[g]))
                throw new SolverException("The bids are not finite at these parameters.");
        }

        First = (int)Math.Floor(positions.Min()) - 1 - Padding;
        Masses = new double[(int)Math.Floor(positions.Max()) + 3 + Padding - First];
        Slopes = new T[T.Count > 0 ? Masses.Length : 0];
        Span<double> weights = stackalloc double[4], tilts = stackalloc double[4];
        for (int g = 0; g < count; g++)
        {
            int cell = CubicBSpline.Weights(positions[g], weights, tilts) - First;
            var mass = types.Masses[g];
            for (int t = 0; t < 4; t++)
                Masses[cell + t] += weights[t] * mass.Value;
            if (T.Count == 0)
                continue;
            var moves = (Math.Abs(positions[g]) < Farthest ? mass.Value : 0) * ((types.LogBids[g] - origin) / step);
            for (int t = 0; t < 4; t++)
            {
                Slopes[cell + t] = T.TimesPlus(weights[t], mass.Slopes,
                    T.TimesPlus(tilts[t], moves.Slopes, Slopes[cell + t]));
            }
        }

        var shares = types.CostShares;
        costMoments = new(() => Moments(shares()));
    }

    /// <summary>The position of the first cell, in steps from the origin.</summary>
    public int First { get; }

    public double[] Masses { get; }

    public T[] Slopes { get; }

    /// <summary>Each cell's mass times the mean of the cost share there, and times the mean of its square.</summary>
    public (double[] First, double[] Second) CostMoments => costMoments.Value;

    /// <summary>The log bid at a rank among the types, from 0 for the best to 1.</summary>
    public double LogBid(double rank)
    {
        double Middle(int g) => 0.5 * (cumulative[g] + (g > 0 ? cumulative[g - 1] : 0));
        int found = Array.BinarySearch(cumulative, rank),
            at = Math.Min(found < 0 ? ~found : found, cumulative.Length - 1);
        int below = Math.Clamp(rank < Middle(at) ? at - 1 : at, 0, cumulative.Length - 2);
        double share = Math.Clamp((rank - Middle(below)) / Math.Max(Middle(below + 1) - Middle(below), 1e-300), 0, 1);
        return origin + step * double.Lerp(positions[below], positions[below + 1], share);
    }

    private (double[], double[]) Moments(double[] shares)
    {
        var (first, second) = (new double[Masses.Length], new double[Masses.Length]);
        Span<double> weights = stackalloc double[4], tilts = stackalloc double[4];
        for (int g = 0; g < shares.Length; g++)
        {
            int cell = CubicBSpline.Weights(positions[g], weights, tilts) - First;
            double part = (cumulative[g] - (g > 0 ? cumulative[g - 1] : 0)) * shares[g];
            for (int t = 0; t < 4; t++)
            {
                first[cell + t] += weights[t] * part;
                second[cell + t] += weights[t] * part * shares[g];
            }
        }

        return (first, second);
    }
}
