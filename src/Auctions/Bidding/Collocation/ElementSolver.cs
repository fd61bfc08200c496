using static Auctions.Bidding.Collocation.Basis;
using static Auctions.Bidding.Collocation.LinearisedElement;

namespace Auctions.Bidding.Collocation;

/// <summary>Newton's method on one element, given the y_k at its left edge and the bid at its right: stable however long it is.</summary>
internal static class ElementSolver
{
    private const int MostIterations = 14;

    /// <summary>Solves from the seeded nodes. If the edge moves, the right bid follows it along <paramref name="slope"/>.</summary>
    public static bool Solve(LinearisedElement element, CostCurve[] curves, double slope, double tolerance, double longest)
    {
        Span<double> change = stackalloc double[Terms], condition = stackalloc double[Terms], moves = stackalloc double[curves.Length * Size];
        double theta = element.Theta;
        PlaceNodes(element, curves, 0.02 * element.Margin);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            element.Linearise(curves);
            change.Clear();
            change[One] = 1;
            if (element.Edge != Edge.Fixed)
            {
                element.EdgeCondition(curves, condition, []);
                change[Step] = -condition[One] / (condition[Step] + slope * condition[Right]);
                change[Right] = slope * change[Step];
            }

            element.Complete(change, []);
            double largest = 0, yMove = 0, narrowing = 0, bidMove = 0;
            for (int i = 0; i < Size; i++)
                bidMove = Math.Max(bidMove, Math.Abs(change[i]));
            for (int k = 0; k < curves.Length; k++)
            {
                double weight = 1 / (theta * YUnit(element, curves[k]));
                for (int i = 0; element.IsActive(k) && i < Size; i++)
                {
                    double move = moves[k * Size + i] = element.Response(k, i, change);
                    largest = Math.Max(largest, Math.Abs(move));
                    yMove = Math.Max(yMove, Math.Abs(move) * weight);
                    double room = Math.Max(0, element.Bids[i] - element.Costs(k)[i]) + 0.3 * element.Margin;
                    narrowing = Math.Max(narrowing, (element.Along(k, i, move).Cost - change[i] - change[Right]) / room);
                }
            }

            // The error left after this step is a small part of its size times its relative size.
            double stretch = Math.Abs(change[Step]) / element.Length, relative = Math.Max(largest / element.Margin, stretch);
            double size = Math.Max(Math.Max(yMove, Math.Abs(change[Step]) / element.YUnit), bidMove / element.BidUnit) / tolerance;
            if (!double.IsFinite(size + relative))
                return false;
            bool done = ErrorControl.IsSettled(element, size, relative, stretch, iteration);
            double damping = done ? 1 : Math.Min(1, Math.Min(0.6 / stretch, 1 / narrowing));
            element.Length += damping * change[Step];
            element.RightBid += damping * change[Right];
            for (int i = 0; i < Size; i++)
                element.Bids[i] += damping * (change[i] + change[Right]);
            if (element.Length > longest)
                return false;

            for (int k = 0; k < curves.Length; k++)
            {
                if (!element.IsActive(k))
                    continue;
                ref var piece = ref curves[k].Pieces[element.Stages[k] / 2];
                Span<double> costs = element.Costs(k), y = element.Y(k);
                for (int i = 0; i < Size; i++)
                {
                    double move = damping * moves[k * Size + i];
                    var along = element.Along(k, i, move);
                    (costs[i], y[i]) = (costs[i] + along.Cost, y[i] + along.Y);
                    if (!done)
                        Project(element, curves[k], piece, k, i, theta, 0.3 * Math.Abs(move) + 0.01 * largest * damping);
                }
            }

            if (!MeasureMargin(element, curves.Length))
                return false;
            if (done)
            {
                element.ClearResiduals(curves.Length);
                element.FillWaiting(curves.Length);
                return !IsSpurious(element, curves.Length);
            }
        }

        return false;
    }

    /// <summary>Puts the seeded nodes on their cost curves, keeping c + θ y to within <paramref name="slack"/>.</summary>
    public static void PlaceNodes(LinearisedElement element, CostCurve[] curves, double slack)
    {
        double theta = element.Theta;
        for (int k = 0; k < curves.Length; k++)
        {
            for (int i = 0; element.IsActive(k) && i < Size; i++)
            {
                ref var piece = ref curves[k].Pieces[element.Stages[k] / 2];
                Project(element, curves[k], piece, k, i, theta, slack);
            }
        }
    }

    /// <summary>
    /// Puts the nodes on cost curves that have moved. Each search starts as far along as the node before had to go, by its group's
    /// entry in <paramref name="slides"/>, so that one evaluation keeps c + θ y closely.
    /// </summary>
    public static void SlideNodes(LinearisedElement element, CostCurve[] curves, Span<double> slides)
    {
        double theta = element.Theta, limit = 0.3 * element.Margin;
        for (int i = 0; i < Size; i++)
        {
            for (int k = 0; k < curves.Length; k++)
            {
                if (!element.IsActive(k))
                    continue;
                ref double cost = ref element.Costs(k)[i], y = ref element.Y(k)[i];
                var (oldCost, oldY) = (cost, y);
                (cost, y) = (cost + slides[k], y - slides[k] / theta);
                Project(element, curves[k], curves[k].Pieces[element.Stages[k] / 2], k, i, theta, 0.02 * element.Margin);
                double slide = cost - oldCost - element.Along(k, i, cost - oldCost + theta * (y - oldY)).Cost;
                slides[k] = Math.Abs(slide) < limit ? slide : 0;
            }
        }
    }

    /// <summary>A rarely present group's y is small, and its profit when present must still be right.</summary>
    public static double YUnit(LinearisedElement element, CostCurve curve) => element.YUnit * Math.Max(curve.Presence, 1e-3);

    // Across a thin stretch a small step in y is a long one in c, which must not carry it far past the bid.
    private static void Project(LinearisedElement element, CostCurve curve, in Piece piece, int group, int node, double theta, double slack)
    {
        var point = curve.Locate(piece, element.Costs(group)[node], element.Y(group)[node], theta, slack);
        double bid = element.Bids[node];
        element.Place(group, node, point.Cost > bid + 0.5 * element.Margin && bid > piece.LowCost ? curve.At(bid) : point, theta);
    }

    /// <summary>(1 - y')(b - c) = b' has a second root, with both factors negative.</summary>
    public static bool IsSpurious(Element element, int groups)
    {
        for (int k = 0; k < groups; k++)
        {
            for (int i = 0; element.IsActive(k) && i < Size; i++)
            {
                if (element.Costs(k)[i] - element.Bids[i] > 0.05 * element.Margin
                    && Rise(Forward.AsSpan(i * Size), element.Y(k), element.LeftY[k]) > 1.05 * element.Length)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Sets the element's margin, and says whether it is positive.</summary>
    public static bool MeasureMargin(Element element, int groups)
    {
        double bid = Dot(Weights, element.Bids), margin = 0;
        for (int k = 0; k < groups; k++)
            margin = element.IsActive(k) ? Math.Max(margin, bid - Dot(Weights, element.Costs(k))) : margin;
        element.Margin = margin;
        return margin > 0;
    }
}
