using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// An element with its equations linearised. With ' for d/dY they are, at every node,
/// (1 - y_k')(b - c_k) = b' for each group that bids, y_k = H_k(c_k), and Σ n_k y_k = Y.
/// Groups meet only through b, so each is eliminated by itself, and the work grows with the number of groups and no faster.
/// </summary>
/// <remarks>
/// A change of the element is twelve numbers, in the order of <see cref="Block"/>'s right-hand sides: the nodal bids less the
/// right bid, the weight of the residual, the length, the right bid, and the entering y of whichever group is in question.
/// A linear form has the same twelve coefficients, but with one coefficient of entering y for each group, held apart.
/// </remarks>
internal sealed class LinearisedElement(int groups) : Element(groups)
{
    public const int Terms = 12, One = 8, Step = 9, Right = 10, Entering = 11;

    // The weights that give the slope of b at the right edge.
    private static readonly double[] RightSlope =
        [.. Enumerable.Range(0, Size).Select(j => Enumerable.Range(0, Size).Sum(i => AtRight[i] * Backward[i * Size + j]))];

    // For each group, the change of u = c + θ y at each node, per unit of each term; and the same for y at the right edge.
    private readonly double[] responses = new double[groups * Block.Length], outflows = new double[groups * Terms];

    // The inverse of the system for the bids, and each group's column of entering y in it.
    private readonly double[] coupling = new double[Block.Length], inflows = new double[groups * Size];
    private readonly double[] costShares = new double[groups * Size], yShares = new double[groups * Size];

    /// <summary>The changes of length and right bid in the whole problem's Newton step: a coefficient for each entering y, then a constant.</summary>
    public double[] StepRule { get; } = new double[groups + 1];

    public double[] BidRule { get; } = new double[groups + 1];

    /// <summary>How far each y at the right edge lies above the one that enters the next element. A march leaves no gaps.</summary>
    public double[] Gaps { get; } = new double[groups];

    /// <summary>The error that the whole problem's Newton step is likely to have left here, in units of tolerance.</summary>
    public double Remainder { get; set; }

    /// <summary>How far the whole problem's Newton step is to move the right edge, if it is free to choose.</summary>
    public double Shift { get; set; }

    /// <summary>Whether that step keeps the right edge on its exit or entry.</summary>
    public bool IsAnchored { get; set; }

    /// <summary>The errors in b and y that one unit of tolerance allows here.</summary>
    public double BidUnit { get; set; }

    public double YUnit { get; set; }

    /// <summary>The factor by which those were cut because the element is short. Newton's smooth errors need no such care.</summary>
    public double Care { get; set; }

    /// <summary>Whether a thin tail may bend within the element, so that the size of a Newton step understates the error that it leaves.</summary>
    public bool IsTiny { get; set; }

    public ReadOnlySpan<double> Outflow(int group) => outflows.AsSpan(group * Terms, Terms);

    /// <summary>Puts a node on its group's curve.</summary>
    public void Place(int group, int node, in CurvePoint point, double theta)
    {
        int index = group * Size + node;
        (Costs(group)[node], Y(group)[node]) = (point.Cost, point.Y);

        // The floor keeps the equations regular where a cost is pinned at the end of its piece with no margin.
        costShares[index] = Math.Max(1 / (1 + theta * point.Hazard), 1e-9);
        yShares[index] = costShares[index] < 0.5 ? (1 - costShares[index]) / theta : point.Hazard * costShares[index];
    }

    /// <summary>The changes of c and y at a node when u changes.</summary>
    public (double Cost, double Y) Along(int group, int node, double change) =>
        (costShares[group * Size + node] * change, yShares[group * Size + node] * change);

    public double Response(int group, int node, ReadOnlySpan<double> change) =>
        Block.Dot(responses.AsSpan(group * Block.Length + node * Block.Width + Block.Bids), change);

    public void Linearise(CostCurve[] curves)
    {
        Span<double> bidSlopes = stackalloc double[Size], slopes = stackalloc double[Size], total = stackalloc double[Size * Terms];
        Slopes(Backward, Bids, RightBid, bidSlopes);
        for (int k = 0; k < curves.Length; k++)
        {
            if (!IsActive(k))
                continue;
            Span<double> block = responses.AsSpan(k * Block.Length, Block.Length), outflow = outflows.AsSpan(k * Terms, Terms);
            ReadOnlySpan<double> y = Y(k), costs = Costs(k), dy = yShares.AsSpan(k * Size, Size), dc = costShares.AsSpan(k * Size, Size);
            Slopes(Forward, y, LeftY[k], slopes);
            for (int i = 0; i < Size; i++)
            {
                double rivals = Length - slopes[i], margin = Bids[i] - costs[i];
                var row = block.Slice(i * Block.Width, Block.Width);
                ReadOnlySpan<double> forward = Forward.AsSpan(i * Size, Size), backward = Backward.AsSpan(i * Size, Size);
                for (int j = 0; j < Size; j++)
                    (row[j], row[Block.Bids + j]) = (margin * forward[j] * dy[j], -backward[j]);
                row[i] += rivals * dc[i];
                row[Block.Bids + i] += rivals;
                row[Block.Residual] = rivals * margin - bidSlopes[i];
                (row[Block.Step], row[Block.RightBid], row[Block.Entering]) = (margin, rivals, margin * AtLeft[i] / Weights[i]);
            }

            Block.Solve(block);
            outflow.Clear();
            int bidders = curves[k].Bidders;
            for (int i = 0; i < Size; i++)
            {
                var response = block.Slice(i * Block.Width + Block.Bids, Terms);
                Block.Add(outflow, AtRight[i] * dy[i], response);
                Block.Add(total[(i * Terms)..], bidders * dy[i], response);
                total[i * Terms + One] += bidders * (y[i] - LeftY[k]);
                inflows[k * Size + i] = bidders * (dy[i] * response[Entering] - 1);
            }
        }

        Array.Clear(coupling);
        for (int i = 0; i < Size; i++)
        {
            var row = coupling.AsSpan(i * Block.Width, Block.Width);
            total.Slice(i * Terms, Size).CopyTo(row);
            row[Block.Bids + i] = 1;
            row[Block.Residual] = total[i * Terms + One] - Length * Nodes[i];
            (row[Block.Step], row[Block.RightBid]) = (total[i * Terms + Step] - Nodes[i], total[i * Terms + Right]);
        }

        Block.Solve(coupling);
    }

    /// <summary>After the element has taken its own Newton step: the equations now hold, and the derivatives still serve.</summary>
    public void ClearResiduals(int count)
    {
        for (int i = 0; i < Size; i++)
        {
            coupling[i * Block.Width + Block.Residual] = 0;
            for (int k = 0; k < count; k++)
                responses[k * Block.Length + i * Block.Width + Block.Residual] = outflows[k * Terms + One] = 0;
        }
    }

    /// <summary>
    /// The change of a group's u per unit of residual in its first-order conditions, as the first right-hand sides of a
    /// <see cref="Block"/>. Newton's method has only one residual, and needs no such inverse.
    /// </summary>
    public void Invert(int group, Span<double> block)
    {
        Span<double> slopes = stackalloc double[Size];
        Slopes(Forward, Y(group), LeftY[group], slopes);
        block[..Block.Length].Clear();
        for (int i = 0; i < Size; i++)
        {
            var row = block.Slice(i * Block.Width, Block.Width);
            double margin = Bids[i] - Costs(group)[i];
            for (int j = 0; j < Size; j++)
                row[j] = margin * Forward[i * Size + j] * yShares[group * Size + j];
            row[i] += (Length - slopes[i]) * costShares[group * Size + i];
            row[Block.Bids + i] = 1;
        }

        Block.Solve(block);
    }

    /// <summary>Replaces the residuals, given for each group and node the change of u that they cause and a change of y beside it.</summary>
    public void SetResiduals(CostCurve[] curves, ReadOnlySpan<double> moves, ReadOnlySpan<double> lifts)
    {
        Span<double> total = stackalloc double[Size];
        for (int k = 0; k < curves.Length; k++)
        {
            if (!IsActive(k))
                continue;
            double outflow = 0;
            for (int i = 0; i < Size; i++)
            {
                double move = responses[k * Block.Length + i * Block.Width + Block.Residual] = moves[k * Size + i];
                double rise = yShares[k * Size + i] * move + lifts[k * Size + i];
                (outflow, total[i]) = (outflow + AtRight[i] * rise, total[i] + curves[k].Bidders * rise);
            }

            outflows[k * Terms + One] = outflow;
        }

        for (int i = 0; i < Size; i++)
            coupling[i * Block.Width + Block.Residual] = Dot(coupling.AsSpan(i * Block.Width + Block.Bids), total);
    }

    /// <summary>Fills in the nodal bids of a change whose other terms are set. <paramref name="entering"/> may be empty.</summary>
    public void Complete(Span<double> change, ReadOnlySpan<double> entering)
    {
        Span<double> forcing = stackalloc double[Terms];
        for (int k = 0; k < entering.Length; k++)
        {
            for (int i = 0; IsActive(k) && i < Size; i++)
                forcing[i] += inflows[k * Size + i] * entering[k];
        }

        change[One..Entering].CopyTo(forcing[One..]);
        for (int i = 0; i < Size; i++)
            change[i] = -Block.Dot(coupling.AsSpan(i * Block.Width + Block.Bids), forcing);
    }

    /// <summary>Eliminates the nodal bids from a linear form. <paramref name="entering"/> may be empty.</summary>
    public void Reduce(Span<double> form, Span<double> entering)
    {
        Span<double> sum = stackalloc double[Terms];
        for (int i = 0; i < Size; i++)
            Block.Add(sum, form[i], coupling.AsSpan(i * Block.Width + Block.Bids));
        for (int term = One; term < Entering; term++)
            form[term] -= sum[term];
        for (int k = 0; k < entering.Length; k++)
            entering[k] -= IsActive(k) ? Dot(sum, inflows.AsSpan(k * Size)) : 0;
    }

    /// <summary>The linear form that is zero when the right edge lies on its exit or entry.</summary>
    public void EdgeCondition(CostCurve[] curves, Span<double> form, Span<double> entering)
    {
        var piece = curves[EdgeGroup].Pieces[Stages[EdgeGroup] / 2];
        if (Edge == Edge.Exit)
        {
            Outflow(EdgeGroup).CopyTo(form);
            form[One] += RightY(EdgeGroup) - piece.HighY;
            if (!entering.IsEmpty)
                entering[EdgeGroup] = form[Entering];
        }
        else
        {
            for (int j = 0; j < Size; j++)
                form[j] = -RightSlope[j] / Length;
            double slope = Rise(RightSlope, Bids, RightBid) / Length;
            (form[One], form[Step], form[Right]) = (RightBid - slope - piece.LowCost, slope / Length, 1);
        }

        Reduce(form, entering);
    }
}
