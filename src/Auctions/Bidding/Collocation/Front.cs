using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>Where a march has got to: each group's y, stage and latest margin.</summary>
internal sealed class Front(int capacity)
{
    private readonly double[] y = new double[capacity], margins = new double[capacity], beyondTop = new double[capacity];
    private readonly int[] stages = new int[capacity];
    private Contest contest = null!;

    /// <summary>Σ n_k y_k.</summary>
    public double Total { get; private set; }

    /// <summary>db/dY by the first-order conditions.</summary>
    public double Slope { get; private set; }

    public bool IsAtStart { get; private set; }

    public double LargestMargin { get; private set; }

    public double Margin(int group) => Math.Max(margins[group], Slope);

    /// <summary>dy_k/dY by the first-order conditions.</summary>
    public double Rate(int group) => IsActive(group) && margins[group] > Slope ? 1 - Slope / margins[group] : 0;

    public void Begin(Contest problem)
    {
        contest = problem;
        for (int k = 0; k < contest.Groups.Length; k++)
            beyondTop[k] = Math.Exp(-contest.Groups[k].At(contest.TopBid).Y);
    }

    public void Restart()
    {
        IsAtStart = true;
        Array.Clear(y);
        Array.Clear(stages);
    }

    /// <summary>The piece that a group bids or waits for; null once it has no more costs that can win.</summary>
    public Piece? PieceOf(int group)
    {
        var pieces = contest.Groups[group].Pieces;
        int index = stages[group] / 2;
        return index < pieces.Length && pieces[index].LowCost < contest.TopBid ? pieces[index] : null;
    }

    /// <summary>How much is still at stake: the best chance of winning, or the largest share of a group's costs yet to bid, where the first is small.</summary>
    public double Importance()
    {
        double largest = 0;
        for (int k = 0; k < contest.Groups.Length; k++)
            largest = Math.Max(largest, y[k]);
        double importance = Math.Exp(largest - Total);
        for (int k = 0; k < contest.Groups.Length && importance < 1e-3; k++)
            importance = Math.Max(importance, (Math.Exp(-y[k]) - beyondTop[k]) / contest.Groups[k].Presence);
        return importance;
    }

    public void Activate(int group, double bid)
    {
        stages[group] |= 1;
        var (curve, piece) = (contest.Groups[group], PieceOf(group)!.Value);

        // A thin lower tail is passed at once, and would only mislead the first-order conditions.
        y[group] = piece.LowY;
        margins[group] = bid - (IsAtStart ? curve.CostAt(piece.LowY + 1e-10 * curve.Presence * Math.Min(1, contest.End)) : piece.LowCost);
    }

    /// <summary>Lets in, lowest cost first, the groups that gain by bidding here. Returns false if nobody is left to bid.</summary>
    public bool Admit(double bid)
    {
        while (true)
        {
            Total = 0;
            for (int k = 0; k < contest.Groups.Length; k++)
                Total += contest.Groups[k].Bidders * y[k];
            int next = NextWaiting();
            bool anyone = Balance();
            if (next < 0 || (anyone && bid - LowCost(next) <= Slope + Doubt * (LargestMargin - Slope)))
                return anyone;
            Activate(next, bid);
        }
    }

    /// <summary>Lets in the next group if it can bid here without a loss, whatever the first-order conditions say.</summary>
    public bool TryAdmitNext(double bid)
    {
        int next = NextWaiting();
        if (next < 0 || LowCost(next) >= bid)
            return false;
        Activate(next, bid);
        return Admit(bid);
    }

    /// <summary>Sends back the groups that have been let in but cannot bid this low, if others are left. Says whether there were any.</summary>
    public bool TryDismiss(double bid)
    {
        bool CannotBid(int k) => y[k] <= PieceOf(k)!.Value.LowY && LowCost(k) >= bid;
        bool others = false, any = false;
        for (int k = 0; k < contest.Groups.Length; k++)
            others |= IsActive(k) && !CannotBid(k);
        for (int k = 0; others && k < contest.Groups.Length; k++)
            (stages[k], any) = IsActive(k) && CannotBid(k) ? (stages[k] - 1, true) : (stages[k], any);
        return any && Balance();
    }

    /// <summary>The waiting group with the lowest cost, or -1.</summary>
    public int NextWaiting()
    {
        int next = -1;
        for (int k = 0; k < contest.Groups.Length; k++)
            next = !IsActive(k) && PieceOf(k) is not null && (next < 0 || LowCost(k) < LowCost(next)) ? k : next;
        return next;
    }

    /// <summary>Starts an element here.</summary>
    public void Open(Element element)
    {
        element.Start = Total;
        Array.Copy(y, element.LeftY, contest.Groups.Length);
        Array.Copy(stages, element.Stages, contest.Groups.Length);
    }

    /// <summary>Moves to the left edge of an element that no march has led up to.</summary>
    public void JumpTo(Element element)
    {
        Total = element.Start;
        Array.Copy(element.LeftY, y, contest.Groups.Length);
        Array.Copy(element.Stages, stages, contest.Groups.Length);
    }

    /// <summary>Whether an element starts here: with the same stages, and each y within <paramref name="near"/>.</summary>
    public bool IsAt(Element element, double near)
    {
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            if (stages[k] != element.Stages[k] || !(Math.Abs(y[k] - element.LeftY[k]) <= near))
                return false;
        }

        return true;
    }

    /// <summary>Moves to the right edge of a solved element.</summary>
    public void Advance(LinearisedElement element, double tolerance)
    {
        IsAtStart = false;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            if (!IsActive(k))
                continue;
            var piece = PieceOf(k)!.Value;
            double last = element.Costs(k)[Size - 1];
            (y[k], margins[k]) = (element.RightY(k), element.Bids[Size - 1] - last);
            if (piece.HighCost < contest.TopBid && y[k] >= piece.HighY - Snap(element, tolerance))
            {
                // A group that is still bidding briskly goes straight on to a piece that adjoins.
                bool brisk = y[k] - element.Y(k)[Size - 1] > 2e-5 * element.Length;
                (y[k], stages[k]) = (piece.HighY, stages[k] + 1);
                stages[k] += brisk && PieceOf(k)?.LowCost == piece.HighCost ? 1 : 0;
            }
            else if (last <= piece.LowCost + 1e-6 * element.Margin && y[k] < piece.LowY)
            {
                // It was let in too soon.
                (y[k], stages[k]) = (piece.LowY, stages[k] - 1);
            }
            else if (element.RightBid > piece.LowCost && element.RightBid < piece.HighCost && (contest.Groups[k].Presence < 1 || margins[k] < 0.1 * element.Margin))
            {
                // Where the density is thin, a small error in y could put a cost above the bid.
                y[k] = Math.Min(y[k], contest.Groups[k].At(element.RightBid).Y);
            }
        }

        if (element.Edge == Edge.Entry)
            Activate(element.EdgeGroup, element.RightBid);
    }

    /// <summary>How near the end of its piece a group must be to count as there.</summary>
    public static double Snap(LinearisedElement element, double tolerance) => 0.01 * Math.Min(tolerance, 1e-6) * element.YUnit / element.Care;

    // The margins date from the last node, so a close call is left to the solved element.
    private double Doubt => IsAtStart ? 1e-9 : 0.1;

    private bool IsActive(int group) => (stages[group] & 1) == 1;

    private double LowCost(int group) => PieceOf(group)!.Value.LowCost;

    // The root m of Σ n_k max(0, 1 - m / d_k) = 1, from below: each round drops the groups with d_k under the last m.
    private bool Balance()
    {
        bool anyone = false;
        (Slope, LargestMargin) = (0, 0);
        for (int round = 0; round < contest.Groups.Length; round++)
        {
            double bidders = 0, inverses = 0;
            for (int k = 0; k < contest.Groups.Length; k++)
            {
                anyone |= IsActive(k);
                if (IsActive(k) && margins[k] > Slope)
                {
                    (bidders, inverses) = (bidders + contest.Groups[k].Bidders, inverses + contest.Groups[k].Bidders / margins[k]);
                    LargestMargin = Math.Max(LargestMargin, margins[k]);
                }
            }

            if (!((bidders - 1) / inverses > Slope))
                break;
            Slope = (bidders - 1) / inverses;
        }

        return anyone;
    }
}
