using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>Estimates the error of a solved element, in the units of the tolerance.</summary>
internal static class ElementError
{
    private const double ErrorPerJump = 0.25;

    // The costs of a short element are noisy, and the jumps are not. So they bound what is inferred from the costs.
    private const double MostMagnification = 1000;

    /// <summary>For a pass that only prepares the next: the jumps at the edges, which measure what the polynomials cannot follow.</summary>
    public static double Rough(LinearisedElement element, Contest contest, double tolerance)
    {
        var curves = contest.Groups;
        double error = BidJump(element) / element.BidUnit;
        for (int k = 0; k < curves.Length; k++)
            error = element.IsActive(k) ? Math.Max(error, YJump(element, k) / ElementSolver.YUnit(element, curves[k])) : error;
        return WithEdges(ErrorPerJump * error, element, curves, tolerance, leftWeight: 0);
    }

    /// <summary>For an answer: also the errors of what is read from the element, which are the bids at given costs and the profits.</summary>
    public static double Final(LinearisedElement element, Contest contest, double tolerance, double leftWeight)
    {
        var curves = contest.Groups;
        var tail = Tail(element.Bids);
        double error = (ErrorPerJump + Singularity(tail.Decay)) * Math.Max(BidJump(element), tail.Next) / element.BidUnit, inBids = 0;
        bool atReserve = contest.IsComplete && element.End >= contest.End * (1 - 1e-13);
        for (int k = 0; k < curves.Length; k++)
        {
            if (!element.IsActive(k))
                continue;

            // A jump may be small by accident, and a search for the longest element would find such accidents.
            tail = Tail(element.Y(k));
            double jump = Math.Max(YJump(element, k), tail.Next), unit = ElementSolver.YUnit(element, curves[k]), rightY = element.RightY(k);
            error = Math.Max(error, (ErrorPerJump + Singularity(tail.Decay)) * jump / unit);

            // Every group reaches the reserve at once, perhaps by a turn that lies beyond the last node.
            if (atReserve)
                error = Math.Max(error, (rightY - contest.Ranges[k].AtReserve) * element.Care / unit);

            // The nodes integrate costs exactly up to twice their degree. What lies beyond that is the error of the profit.
            tail = Tail(element.Costs(k));
            double fall = tail.Decay * tail.Decay * tail.Decay * tail.Decay;
            double inProfit = 4 * tail.Next * fall * fall * (rightY - element.LeftY[k]) / (curves[k].Presence * contest.Scale);
            error = inProfit > error ? Math.Max(error, inProfit * Math.Exp(element.LeftY[k] - element.Start)) : error;

            if (rightY >= contest.Ranges[k].Low && element.LeftY[k] <= contest.Ranges[k].High)
                inBids = Math.Max(inBids, InBidAtCost(element, k, contest.Ranges[k], (2.5 + 5 * Singularity(tail.Decay)) * tail.Next, jump));
        }

        error = Math.Max(error, Math.Min(inBids / Math.Max(contest.Scale, element.BidUnit), MostMagnification * error));
        return WithEdges(error, element, curves, tolerance, leftWeight);
    }

    private static double BidJump(Element element) => Math.Abs(Rise(AtRight, element.Bids, element.RightBid));

    private static double YJump(Element element, int group) => Math.Abs(Rise(AtLeft, element.Y(group), element.LeftY[group]));

    // From 0 where the coefficients fall fast to 1 at a singular point, whose error is as large as the jump and is passed on to other elements.
    private static double Singularity(double decay) => Math.Clamp((decay - 0.3) / 0.3, 0, 1);

    // A cost is placed by u = c + θ y, so its bid is off by db/du times the error in u. That is large where a group has just begun to bid.
    private static double InBidAtCost(Element element, int group, in YRange range, double costError, double yError)
    {
        ReadOnlySpan<double> y = element.Y(group), costs = element.Costs(group), bids = element.Bids;
        double leftY = element.LeftY[group], rightY = element.RightY(group);
        double slowest = Math.Min(
            2 * (y[0] - leftY) / Nodes[0] - (y[1] - leftY) / Nodes[1], 2 * (rightY - y[Size - 1]) / Nodes[0] - (rightY - y[Size - 2]) / Nodes[1]);
        for (int i = 1; i < Size; i++)
            slowest = double.MinNative(slowest, (y[i] - y[i - 1]) / (Nodes[i] - Nodes[i - 1]));

        double theta = CostPath.Weight(element, group, slowest, yError / 2), steepest = 0;
        var from = (Y: leftY, Cost: Dot(AtLeft, costs), Bid: element.LeftBid);
        for (int i = 0; i <= Size; i++)
        {
            var to = i < Size ? (Y: y[i], Cost: costs[i], Bid: bids[i]) : (Y: rightY, Cost: Dot(AtRight, costs), Bid: element.RightBid);
            if (to.Y >= range.Low && from.Y <= range.High)
                steepest = double.MaxNative(steepest, (to.Bid - from.Bid) / double.MaxNative(to.Cost - from.Cost + theta * (to.Y - from.Y), 1e-300));
            from = to;
        }

        double rounding = 1e-14 * (Math.Abs(element.RightBid) * (1 + 1 / element.Length) + theta * rightY);
        return Math.Max(0, costError + theta * yError - rounding) * steepest;
    }

    // The edges must lie on the cost curves, which exposes anything that happens outside the outermost nodes.
    private static double WithEdges(double error, LinearisedElement element, CostCurve[] curves, double tolerance, double leftWeight)
    {
        for (int k = 0; k < curves.Length && error <= tolerance; k++)
        {
            if (!element.IsActive(k))
                continue;
            ref var piece = ref curves[k].Pieces[element.Stages[k] / 2];
            var costs = element.Costs(k);
            double unit = ElementSolver.YUnit(element, curves[k]), theta = 6 * element.Theta, enough = 0.5 * unit * tolerance;
            double right = Dot(AtRight, costs), rightY = element.RightY(k), past = right - piece.HighCost;
            double distance = Math.Max(curves[k].Distance(piece, right, rightY, theta, enough), piece.LowY - rightY);
            bool brisk = element.Y(k)[0] - element.LeftY[k] > 0.01 * Nodes[0] * element.Length;
            double weight = brisk ? Math.Min(leftWeight, 0.25) : leftWeight;
            if (weight > 0)
                distance = Math.Max(distance, weight * curves[k].Distance(piece, Dot(AtLeft, costs), element.LeftY[k], theta, enough / weight));

            // Costs may pass from a thin piece into a dense one before y shows it. There y' would be the excess over the margin.
            if (leftWeight > 0 && past > 0 && element.Stages[k] / 2 + 1 < curves[k].Pieces.Length)
            {
                double missed = 0.5 * past / element.Margin * element.Length * past / Math.Max(past, costs[Size - 1] - costs[0]);
                distance = Math.Max(distance, Math.Min(curves[k].At(right).Y - piece.HighY, missed));
            }

            error = distance > enough ? Math.Max(error, 0.5 * distance / unit) : error;
        }

        return error;
    }
}
