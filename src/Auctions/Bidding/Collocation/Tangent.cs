using static Auctions.Bidding.Collocation.Basis;
using static Auctions.Bidding.Collocation.LinearisedElement;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// The derivative of a solution along a change of its problem, by the implicit function theorem on its mesh. Each node first keeps
/// its rank, which moves its c and y by known amounts. The residuals of that move alone drive one pair of sweeps like
/// <see cref="Correction"/>'s, so what the solution itself left unsolved does not enter. One instance serves one thread.
/// </summary>
/// <remarks>
/// Mesh points keep their share of the last Y. They need not follow an entry, where y and its slope are both 0.
/// </remarks>
internal sealed class Tangent(int capacity)
{
    private readonly List<double[]> inverses = [];
    private CostCurve[] curves = [];

    public int Capacity => capacity;

    /// <summary>The solution, with its nodes on their cost curves.</summary>
    public Mesh<LinearisedElement> Mesh { get; } = new(() => new LinearisedElement(capacity));

    /// <summary>The derivative of each number of each element, along the last change.</summary>
    public Mesh<Element> Derivatives { get; } = new(() => new Element(capacity));

    /// <summary>The same for the part that is a slide along the moved cost curves, in the costs and y.</summary>
    public Mesh<Element> Slides { get; } = new(() => new Element(capacity));

    public void Linearise(BidPath path)
    {
        curves = path.Contest.Groups;
        for (Mesh.Count = 0; Mesh.Count < path.Elements.Length; Mesh.Count++)
        {
            var element = Mesh.Next();
            element.CopyFrom(path.Elements[Mesh.Count], curves.Length);
            ElementSolver.PlaceNodes(element, curves, 0.01 * element.Margin);
            element.Linearise(curves);
            if (inverses.Count == Mesh.Count)
                inverses.Add(new double[capacity * Block.Length]);
            for (int k = 0; k < curves.Length; k++)
            {
                if (element.IsActive(k))
                    element.Invert(k, inverses[Mesh.Count].AsSpan(k * Block.Length));
            }
        }

        // Only for their storage, which each change fills anew.
        Derivatives.CopyFrom(Mesh, curves.Length);
        Slides.CopyFrom(Mesh, curves.Length);
    }

    /// <summary>Finds the <see cref="Derivatives"/>.</summary>
    /// <param name="costSlopes">The slopes of the costs at fixed ranks, by group, element and node.</param>
    /// <param name="presenceGrowths">The slope of ln p for each group.</param>
    /// <param name="endGrowth">The slope of the logarithm of the last Y.</param>
    /// <param name="endBidSlope">The slope of the last bid.</param>
    public void Solve(ReadOnlySpan<double> costSlopes, ReadOnlySpan<double> presenceGrowths, double endGrowth, double endBidSlope)
    {
        for (int e = 0; e < Mesh.Count; e++)
        {
            var derivative = Derivatives[e];
            (derivative.Start, derivative.Length) = (endGrowth * Mesh[e].Start, endGrowth * Mesh[e].Length);
            KeepRanks(e, costSlopes, presenceGrowths);
        }

        SweepBack(endBidSlope);
        SweepForward();
    }

    private void KeepRanks(int e, ReadOnlySpan<double> costSlopes, ReadOnlySpan<double> presenceGrowths)
    {
        var (element, derivative) = (Mesh[e], Derivatives[e]);
        Span<double> moves = stackalloc double[curves.Length * Size], lifts = stackalloc double[curves.Length * Size];
        Span<double> slopes = stackalloc double[Size], residuals = stackalloc double[Size];
        for (int k = 0; k < curves.Length; k++)
        {
            if (!element.IsActive(k))
                continue;
            Span<double> costs = derivative.Costs(k), lift = lifts.Slice(k * Size, Size);
            costSlopes.Slice((k * Mesh.Count + e) * Size, Size).CopyTo(costs);
            Slopes(Forward, element.Y(k), element.LeftY[k], slopes);
            for (int i = 0; i < Size; i++)
                residuals[i] = (slopes[i] - element.Length) * costs[i];
            if (presenceGrowths[k] != 0)
            {
                // At a fixed rank, y = -ln(1 - p F) rises by exp(y) - 1 times the growth of p.
                for (int i = 0; i < Size; i++)
                    lift[i] = presenceGrowths[k] * Numerics.Elementary.Expm1(element.Y(k)[i]);
                Slopes(Forward, lift, 0, slopes);
                for (int i = 0; i < Size; i++)
                    residuals[i] -= slopes[i] * (element.Bids[i] - element.Costs(k)[i]);
            }

            lift.CopyTo(derivative.Y(k));
            ReadOnlySpan<double> inverse = inverses[e].AsSpan(k * Block.Length + Block.Bids);
            for (int i = 0; i < Size; i++)
                moves[k * Size + i] = Dot(inverse[(i * Block.Width)..], residuals);
        }

        element.SetResiduals(curves, moves, lifts);
    }

    // Each left bid moves by target + gains · (the changes of the entering y), and the right bid before it must do the same.
    private void SweepBack(double target)
    {
        int groups = curves.Length;
        Span<double> join = stackalloc double[Terms], left = stackalloc double[Terms];
        Span<double> joinY = stackalloc double[groups], gains = stackalloc double[groups];
        for (int e = Mesh.Count - 1; e >= 0; e--)
        {
            var (element, step) = (Mesh[e], Derivatives[e].Length);
            join.Clear();
            (join[One], join[Right]) = (-target, 1);
            for (int k = 0; k < groups; k++)
            {
                joinY[k] = element.IsActive(k) ? -gains[k] * element.Outflow(k)[Entering] : 0;
                if (element.IsActive(k))
                    Block.Add(join, -gains[k], element.Outflow(k));
            }

            element.Reduce(join, joinY);
            AtLeft.CopyTo(left);
            (left[One], left[Step], left[Right]) = (0, 0, 1);
            gains.Clear();
            element.Reduce(left, gains);
            double inverse = -1 / join[Right];
            for (int k = 0; k < groups; k++)
                gains[k] += left[Right] * (element.BidRule[k] = joinY[k] * inverse);
            element.BidRule[groups] = (join[One] + join[Step] * step) * inverse;
            target = left[One] + left[Step] * step + left[Right] * element.BidRule[groups];
        }
    }

    private void SweepForward()
    {
        int groups = curves.Length;
        Span<double> change = stackalloc double[Terms], entering = stackalloc double[groups];
        for (int e = 0; e < Mesh.Count; e++)
        {
            var (element, derivative) = (Mesh[e], Derivatives[e]);
            (change[One], change[Step], change[Right]) = (1, derivative.Length, element.BidRule[groups]);
            for (int k = 0; k < groups; k++)
            {
                derivative.LeftY[k] = entering[k] = element.IsActive(k) ? entering[k] : 0;
                change[Right] += element.BidRule[k] * entering[k];
            }

            element.Complete(change, entering);
            derivative.RightBid = change[Right];
            for (int i = 0; i < Size; i++)
                derivative.Bids[i] = change[i] + change[Right];
            for (int k = 0; k < groups; k++)
            {
                if (!element.IsActive(k))
                    continue;
                change[Entering] = entering[k];
                Span<double> costs = derivative.Costs(k), y = derivative.Y(k), slideCosts = Slides[e].Costs(k), slideY = Slides[e].Y(k);
                for (int i = 0; i < Size; i++)
                {
                    (slideCosts[i], slideY[i]) = element.Along(k, i, element.Response(k, i, change));
                    (costs[i], y[i]) = (costs[i] + slideCosts[i], y[i] + slideY[i]);
                }

                entering[k] = Block.Dot(element.Outflow(k), change);
            }
        }
    }
}
