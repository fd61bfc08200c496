using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>The bid function b(Y) that a march follows, with what is known of the rest: the pooled guess at first, then the last iterate.</summary>
internal sealed class Guide(int capacity)
{
    private int cursor;

    public PooledGuess Pooled { get; } = new();

    /// <summary>The last iterate; empty on a cold start.</summary>
    public Mesh<Element> Mesh { get; } = new(() => new Element(capacity));

    /// <summary>The element of the last iterate that the march has got to.</summary>
    public int Position => cursor;

    public void Restart() => cursor = 0;

    /// <summary>Moves on to the element that begins at, or lies just past, Y.</summary>
    public void MoveTo(double y)
    {
        while (cursor < Mesh.Count - 1 && (Mesh[cursor].Length <= 0 || Mesh[cursor].End - y < 1e-9 * Mesh[cursor].Length))
            cursor++;
    }

    public (double Bid, double Slope) At(double y)
    {
        if (Mesh.Count > 0)
            return Mesh[Mesh.Find(y * (1 - 1e-14), cursor)].BidAt(y);
        var (cost, margin) = Pooled.At(y);
        return (cost + margin, double.NaN);
    }

    /// <summary>A bid at Y that is sure to leave the groups some margin.</summary>
    public double SafeBid(double y)
    {
        var (cost, margin) = Pooled.At(y);
        return cost + 0.1 * margin;
    }

    /// <summary>Sets the length and edge of a new element, from the step controller's <paramref name="length"/> and the last mesh.</summary>
    public void Propose(Element element, double length, double tolerance)
    {
        (element.Edge, element.Length) = (Edge.Fixed, length);
        for (int e = cursor; e < Mesh.Count && (e == cursor || Mesh[e].Start < element.End + 0.1 * element.Length); e++)
        {
            var old = Mesh[e];
            double ratio = old.Error / tolerance, reach = old.End - element.Start;
            if (old.Length <= 0 || reach <= 0)
                continue;
            bool aligned = Math.Abs(old.Start - element.Start) <= 0.05 * Math.Min(old.Length, Math.Max(old.Start, 1e-9 * old.Length));
            if (aligned && ratio <= 1 && (ratio > 0.01 || reach > 0.6 * element.Length))
            {
                element.Length = reach;
            }
            else if (ratio > 0.01)
            {
                double wanted = old.Length * 0.9 * Math.Pow(ratio, e == 0 && aligned && old.Length < 0.1 && ratio > 1 ? -0.6 : -1.0 / Size);
                element.Length = Math.Min(e == 0 && aligned ? wanted : element.Length, Math.Max(wanted, old.Start - element.Start));
            }

            if (old.Edge != Edge.Fixed && reach <= 1.1 * element.Length && old.Stages[old.EdgeGroup] == element.Stages[old.EdgeGroup])
            {
                (element.Edge, element.EdgeGroup, element.Length) = (old.Edge, old.EdgeGroup, reach);
                return;
            }

            if (element.Length == reach)
                return;
        }
    }

    /// <summary>Whether the last iterate knows enough to start an element: over a sliver of one of its own, its errors swamp the change.</summary>
    public bool Resolves(Element element) => element.Length > 1e-4 * Mesh[cursor].Length;

    /// <summary>Starts the nodes from the last iterate.</summary>
    public void Seed(Element element, int groups)
    {
        Span<double> weights = stackalloc double[Size], offsets = stackalloc double[groups];
        var old = Mesh[cursor];
        if (Math.Abs(old.Start - element.Start) + Math.Abs(old.End - element.End) < 1e-6 * old.Length)
        {
            element.CopyNodesFrom(old, groups);
            return;
        }

        Interpolate(Math.Clamp((element.Start - old.Start) / old.Length, 0, 1), weights);
        for (int k = 0; k < groups; k++)
            offsets[k] = element.IsActive(k) ? element.LeftY[k] - Dot(weights, old.Y(k)) : 0;
        for (int i = 0, e = cursor; i < Size; i++)
        {
            double y = element.Start + element.Length * Nodes[i];
            old = Mesh[e = Mesh.Find(y, e)];
            Interpolate(Math.Clamp((y - old.Start) / old.Length, -0.02, 1.02), weights);
            element.Bids[i] = Dot(weights, old.Bids);
            for (int k = 0; k < groups; k++)
            {
                if (element.IsActive(k))
                    (element.Costs(k)[i], element.Y(k)[i]) = (Dot(weights, old.Costs(k)), Dot(weights, old.Y(k)) + offsets[k]);
            }
        }
    }

    /// <summary>Starts the nodes by carrying the front's rates and margins forward, which is right for a short enough element.</summary>
    public void Extrapolate(Element element, Front front, CostCurve[] curves)
    {
        double first = Mesh.Count > 0 ? 1 : Pooled.At(element.Start).Margin;
        for (int i = 0; i < Size; i++)
        {
            double step = element.Length * Nodes[i];
            var (pooled, margin) = Mesh.Count > 0 && !front.IsAtStart ? (0, 1) : Pooled.At(element.Start + step);
            element.Bids[i] = Mesh.Count > 0 ? At(element.Start + step).Bid : pooled + margin;
            for (int k = 0; k < curves.Length; k++)
            {
                if (!element.IsActive(k))
                    continue;

                // At Y = 0 there is nothing to carry forward.
                (element.Costs(k)[i], element.Y(k)[i]) = front.IsAtStart
                    ? (pooled, curves[k].At(pooled).Y)
                    : (element.Bids[i] - front.Margin(k) * (first > 0 ? margin / first : 1), element.LeftY[k] + front.Rate(k) * step);
            }
        }
    }
}
