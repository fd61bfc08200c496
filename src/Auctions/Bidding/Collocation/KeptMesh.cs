using System.Runtime.Intrinsics;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// Newton's method for the whole problem on the mesh of a warm start, with no march. An element is linearised again only if a step
/// takes it too far from where it was last linearised. The answer stands only if it passes the tests that a march would make.
/// </summary>
/// <param name="capacity">The most groups.</param>
/// <param name="iterate">Holds the adapted start, and then the result of each step.</param>
internal sealed class KeptMesh(int capacity, Mesh<Element> iterate)
{
    private const int MostSteps = 7;

    // A march leaves estimates just within the tolerance, so the least change would push some over it.
    private const double Leeway = 1.25;
    private readonly Mesh<LinearisedElement> mesh = new(() => new LinearisedElement(capacity));
    private readonly Front front = new(capacity);
    private Contest contest = null!;
    private double tolerance;
    private bool hasEvents;

    /// <summary>The steps taken since the mesh was loaded.</summary>
    public int Steps { get; private set; }

    /// <summary>The last of them.</summary>
    public StepSize LastStep { get; private set; }

    private CostCurve[] Curves => contest.Groups;

    /// <summary>Takes over the mesh, unless it is too coarse for the tolerance or does not fit the problem's pieces.</summary>
    public bool TryLoad(Contest problem, double allowed)
    {
        (contest, tolerance, Steps, LastStep, hasEvents) = (problem, allowed, 0, default, false);
        mesh.CopyFrom(iterate, Curves.Length);
        var last = mesh[mesh.Count - 1];
        if (last.End < contest.End * (1 - 1e-12))
            return false;
        last.Edge = Edge.Fixed;
        for (int e = 0; e < mesh.Count; e++)
        {
            if (mesh[e].Error > Leeway * tolerance || !TryOpen(mesh[e], e > 0 ? mesh[e - 1] : null))
                return false;
            hasEvents |= mesh[e].Edge != Edge.Fixed;
        }

        last.Length = contest.End - last.Start;
        front.Begin(contest);
        return last.Length > 0;
    }

    /// <summary>Steps until the error left is within the tolerance in every element.</summary>
    public bool Converge(CancellationToken cancellation)
    {
        Span<double> slides = stackalloc double[Curves.Length];
        for (int e = 0; e < mesh.Count; e++)
        {
            if (!TryLinearise(mesh[e], slides, slack: double.PositiveInfinity))
                return false;
        }

        for (double before = double.PositiveInfinity; Steps < MostSteps;)
        {
            cancellation.ThrowIfCancellationRequested();
            MeasureGaps();
            var step = LastStep = Correction.Apply(mesh, contest, iterate);
            Steps++;
            if (!(step.Size < 2 * before && step.Relative < 1 && step.KeepsOrder))
                return false;
            int settled = 0;
            while (settled < mesh.Count && IsSettled(settled, caution: 1))
                settled++;
            if (settled == mesh.Count)
                return step.Remainder <= tolerance;

            // Close calls are linearised again too. Exits and entries carry mesh points along, so then all must move together.
            for (int e = 0; e < mesh.Count; e++)
            {
                if (!hasEvents && IsSettled(e, caution: 10))
                    continue;

                // Nodes must return to their curves ever more closely as the steps shrink, or the steps stop shrinking.
                double slack = 0.05 * Moves(e).Largest;
                mesh[e].CopyFrom(iterate[e], Curves.Length);
                if (!TryLinearise(mesh[e], [], slack))
                    return false;
            }

            before = step.Size;
        }

        return false;
    }

    /// <summary>Whether every converged element is accurate, and has the right groups bidding. Leaves the errors in the iterate for a march.</summary>
    public bool IsSolution()
    {
        bool valid = true;
        double leftBid = iterate[0].LeftBid, near = 0;
        front.Restart();
        for (int e = 0; e < mesh.Count; e++)
        {
            var element = mesh[e];
            element.CopyFrom(iterate[e], Curves.Length);
            if (!ElementSolver.MeasureMargin(element, Curves.Length))
                return false;
            valid = valid && front.Admit(leftBid) && front.IsAt(element, near);
            front.JumpTo(element);
            ErrorControl.SetUnits(element, contest, tolerance, front.Importance(), isFinal: true);
            iterate[e].Error = ElementError.Final(element, contest, Leeway * tolerance, ErrorControl.LeftWeight(mesh, e));
            iterate[e].Margin = element.Margin;
            valid = valid && iterate[e].Error <= Leeway * tolerance && IsSound(element);
            if (valid)
                front.Advance(element, tolerance);
            (leftBid, near) = (element.RightBid, Front.Snap(element, tolerance));
        }

        return valid;
    }

    // An element that was as long as allowed may have been stretched a little.
    private bool IsSound(LinearisedElement element) => (element.Edge == Edge.Fixed || element.IsAnchored)
        && element.Length <= 1.02 * ErrorControl.Longest(element.Start, tolerance)
        && element.RightBid <= contest.TopBid + 0.01 * tolerance * contest.Scale
        && !ElementSolver.IsSpurious(element, Curves.Length)
        && Events.FirstExit(element, contest, tolerance) is null
        && Events.FirstEntry(element, front) is null;

    // The new problem fixes the y of groups that wait or begin a piece. The others make up the difference, so that the mesh points stay.
    private bool TryOpen(Element element, Element? before)
    {
        bool Continues(int k) => element.IsActive(k) && before?.Stages[k] == element.Stages[k];
        double pinned = 0, free = 0;
        for (int k = 0; k < Curves.Length; k++)
        {
            var (pieces, stage) = (Curves[k].Pieces, element.Stages[k]);
            if ((stage + 1) / 2 > pieces.Length || (element.Edge != Edge.Fixed && element.EdgeGroup == k && stage / 2 >= pieces.Length))
                return false;
            if (Continues(k))
            {
                free += Curves[k].Bidders * element.LeftY[k];
                continue;
            }

            MoveLeftY(element, k, element.IsActive(k) ? pieces[stage / 2].LowY : stage == 0 ? 0 : pieces[stage / 2 - 1].HighY);
            pinned += Curves[k].Bidders * element.LeftY[k];
        }

        for (int k = 0; free > 0 && k < Curves.Length; k++)
        {
            if (Continues(k))
                MoveLeftY(element, k, element.LeftY[k] * (element.Start - pinned) / free);
        }

        element.Start = free > 0 ? element.Start : pinned;
        return double.IsFinite(pinned);
    }

    private static void MoveLeftY(Element element, int group, double to)
    {
        foreach (ref double y in element.Y(group))
            y += to - element.LeftY[group];
        element.LeftY[group] = to;
    }

    private bool TryLinearise(LinearisedElement element, Span<double> slides, double slack)
    {
        if (!ElementSolver.MeasureMargin(element, Curves.Length))
            return false;
        front.JumpTo(element);
        ErrorControl.SetUnits(element, contest, tolerance, front.Importance(), isFinal: true);

        // The y_k adjust to moved costs over about one unit of Y. Until then they are the better guess, and after it the costs are.
        if (slides.IsEmpty || element.End > 1)
            ElementSolver.PlaceNodes(element, Curves, Math.Min(slack, 0.1 * element.Margin));
        else
            ElementSolver.SlideNodes(element, Curves, slides);
        element.Linearise(Curves);
        return true;
    }

    private void MeasureGaps()
    {
        for (int e = 0; e < mesh.Count; e++)
        {
            for (int k = 0; k < Curves.Length; k++)
                mesh[e].Gaps[k] = e + 1 < mesh.Count && mesh[e].IsActive(k) && mesh[e + 1].IsActive(k) ? mesh[e].RightY(k) - mesh[e + 1].LeftY[k] : 0;
        }
    }

    // The move from where the element was linearised must pass both as the last step of an element and as that of the whole problem.
    private bool IsSettled(int index, double caution)
    {
        var (from, to) = (mesh[index], iterate[index]);
        if (!(from.Remainder <= tolerance))
            return false;
        var (size, largest) = Moves(index);
        double stretch = Math.Abs(to.Length - from.Length) / from.Length;
        return ErrorControl.IsSettled(from, caution * size / tolerance, Math.Max(largest / from.Margin, stretch), stretch, Steps);
    }

    // The size of an element's move in the units of its error, and the largest move of c + θ y.
    private (double Size, double Largest) Moves(int index)
    {
        var (from, to) = (mesh[index], iterate[index]);
        double theta = from.Theta, lengthMove = Math.Abs(to.Length - from.Length), largest = 0;
        var rightMove = Vector256.Create(to.RightBid - from.RightBid);
        double bidMove = Largest(Move(from.Bids, to.Bids, 0) - rightMove, Move(from.Bids, to.Bids, 4) - rightMove);
        double size = Math.Max(lengthMove / from.YUnit, bidMove / from.BidUnit);
        for (int k = 0; k < Curves.Length; k++)
        {
            if (!from.IsActive(k))
                continue;
            ReadOnlySpan<double> costs = from.Costs(k), y = from.Y(k), newCosts = to.Costs(k), newY = to.Y(k);
            double move = Largest(Move(costs, newCosts, 0) + theta * Move(y, newY, 0), Move(costs, newCosts, 4) + theta * Move(y, newY, 4));
            (largest, size) = (Math.Max(largest, move), Math.Max(size, move / (theta * ElementSolver.YUnit(from, Curves[k]))));
        }

        return (size, largest);
    }

    private static Vector256<double> Move(ReadOnlySpan<double> from, ReadOnlySpan<double> to, int node) =>
        Vector256.Create(to[node..]) - Vector256.Create(from[node..]);

    private static double Largest(Vector256<double> low, Vector256<double> high)
    {
        var sizes = Vector256.Max(Vector256.Abs(low), Vector256.Abs(high));
        var halves = Vector128.Max(sizes.GetLower(), sizes.GetUpper());
        return Math.Max(halves[0], halves[1]);
    }
}
