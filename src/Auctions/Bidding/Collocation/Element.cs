using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>What fixes an element's right edge.</summary>
internal enum Edge
{
    /// <summary>A chosen value of Y.</summary>
    Fixed,

    /// <summary>A group reaches the end of a smooth piece of its costs.</summary>
    Exit,

    /// <summary>A waiting group's lowest cost begins to bid: b - db/dY reaches it.</summary>
    Entry,
}

/// <summary>
/// The solution over one interval of Y, by its values at the nodes. Each group has a stage: 2j while it waits to bid the costs
/// of its piece j, and 2j + 1 while it bids them.
/// </summary>
internal class Element(int groups)
{
    public double Start { get; set; }

    public double Length { get; set; }

    public double End => Start + Length;

    /// <summary>The bid that enters from the right.</summary>
    public double RightBid { get; set; }

    public double LeftBid => RightBid + Rise(AtLeft, Bids, RightBid);

    public Edge Edge { get; set; }

    /// <summary>The group whose exit or entry is the right edge.</summary>
    public int EdgeGroup { get; set; }

    /// <summary>The estimated error, in the units of the solver's tolerance.</summary>
    public double Error { get; set; }

    /// <summary>The largest mean margin b - c of any group that bids here.</summary>
    public double Margin { get; set; }

    /// <summary>The weight of y in c + θ y, at which the two are equally well determined.</summary>
    public double Theta => Size * Margin / Length;

    public double[] Bids { get; } = new double[Size];

    public int[] Stages { get; } = new int[groups];

    /// <summary>The y_k that enter from the left.</summary>
    public double[] LeftY { get; } = new double[groups];

    private double[] Values { get; } = new double[2 * Size * groups];

    public Span<double> Y(int group) => Values.AsSpan(2 * Size * group, Size);

    /// <summary>The costs that bid at the nodes. For a waiting group they are the costs that would, b - db/dY.</summary>
    public Span<double> Costs(int group) => Values.AsSpan(2 * Size * group + Size, Size);

    public bool IsActive(int group) => (Stages[group] & 1) == 1;

    public double RightY(int group) => LeftY[group] + Rise(AtRight, Y(group), LeftY[group]);

    /// <summary>The continuous bid function and db/dY at Y. At a fixed right edge the slope is of no use, and is NaN.</summary>
    public (double Bid, double Slope) BidAt(double y)
    {
        if (Edge == Edge.Fixed && Math.Abs(y - End) < 1e-13 * y)
            return (RightBid, double.NaN);
        Span<double> series = stackalloc double[Size + 1];
        ToSeries(Bids, RightBid, 1, series);
        double t = Math.Clamp((y - Start) / Length, 0, 1);
        var (value, slope) = Sum(series, t);
        return (RightBid + value, slope / Length);
    }

    public void CopyFrom(Element other, int count)
    {
        (Start, Length, RightBid, Edge, EdgeGroup) = (other.Start, other.Length, other.RightBid, other.Edge, other.EdgeGroup);
        (Error, Margin) = (other.Error, other.Margin);
        other.Stages.AsSpan(0, count).CopyTo(Stages);
        other.LeftY.AsSpan(0, count).CopyTo(LeftY);
        CopyNodesFrom(other, count);
    }

    public void CopyNodesFrom(Element other, int count)
    {
        other.Bids.AsSpan().CopyTo(Bids);
        other.Values.AsSpan(0, 2 * Size * count).CopyTo(Values);
    }

    /// <summary>Moves a share of the way towards another element with the same stages.</summary>
    public void MoveTowards(Element other, double share, int count)
    {
        Start += share * (other.Start - Start);
        Length += share * (other.Length - Length);
        RightBid += share * (other.RightBid - RightBid);
        Blend(Bids, other.Bids, Size);
        Blend(LeftY, other.LeftY, count);
        Blend(Values, other.Values, 2 * Size * count);

        void Blend(double[] values, double[] targets, int length)
        {
            for (int i = 0; i < length; i++)
                values[i] += share * (targets[i] - values[i]);
        }
    }

    /// <summary>Sets the costs of the waiting groups from the bids.</summary>
    public void FillWaiting(int count)
    {
        Span<double> slopes = stackalloc double[Size];
        bool known = false;
        for (int k = 0; k < count; k++)
        {
            if (IsActive(k))
                continue;
            if (!known)
                Slopes(Backward, Bids, RightBid, slopes);
            known = true;
            Y(k).Fill(LeftY[k]);
            var costs = Costs(k);
            for (int i = 0; i < Size; i++)
                costs[i] = Bids[i] - slopes[i] / Length;
        }
    }
}
