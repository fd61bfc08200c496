using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// One pass from Y = 0 to the far end along a guessed bid function. The y_k are stable in this direction, so the pass can choose
/// its elements as it goes: short enough for the tolerance, and ending wherever a group starts or stops bidding.
/// </summary>
internal sealed class March(int capacity, Guide guide)
{
    private const int MostAttempts = 80, MostPerGuideElement = 20;
    private readonly Front front = new(capacity);
    private readonly Element spare = new(capacity);
    private Contest contest = null!;
    private double tolerance, length, lastAllowed;
    private int mostElements;
    private bool isFinal;

    public Mesh<LinearisedElement> Mesh { get; } = new(() => new LinearisedElement(capacity));

    /// <summary>How far the last pass got.</summary>
    public double Reached => front.Total;

    /// <summary>Whether the last pass eased its tolerance anywhere.</summary>
    public bool HasEased { get; private set; }

    private CostCurve[] Curves => contest.Groups;

    /// <summary>Turns to a new problem, on which a pass gives up at <paramref name="elementLimit"/> elements.</summary>
    public void Begin(Contest problem, int elementLimit)
    {
        (contest, mostElements) = (problem, elementLimit);
        front.Begin(problem);
    }

    /// <summary>Marches to the far end, or returns false where no element can be solved.</summary>
    /// <remarks>
    /// The guide's own errors show as errors of the elements, which hardly fall with length. So where elements crowd into one of the
    /// guide's, a pass that <paramref name="mayEase"/> asks for less and less, and leaves the rest to a pass with a better guide.
    /// </remarks>
    public bool Run(double passTolerance, bool final, bool mayEase, CancellationToken cancellation)
    {
        (tolerance, isFinal, Mesh.Count) = (passTolerance, final, 0);
        (length, lastAllowed) = (0.25 * Math.Min(1, contest.End), double.MaxValue);
        front.Restart();
        guide.Restart();
        HasEased = false;
        int crowd = 0, position = 0;
        for (double bid = guide.At(0).Bid; front.Admit(bid) && contest.End - front.Total > 1e-13 * contest.End;)
        {
            cancellation.ThrowIfCancellationRequested();
            var element = Mesh.Next();
            guide.MoveTo(front.Total);
            (crowd, position) = (guide.Position == position ? crowd + 1 : 1, guide.Position);
            bool eases = mayEase && guide.Mesh.Count > 0 && crowd > MostPerGuideElement;
            (tolerance, HasEased) = (eases ? Math.Min(2 * tolerance, Math.Max(passTolerance, 3e-3)) : passTolerance, HasEased || eases);
            if (Mesh.Count == mostElements || !Step(element, bid))
                return false;
            Mesh.Count++;
            if (element.End >= contest.End * (1 - 1e-13))
                break;
            front.Advance(element, tolerance);
            bid = element.RightBid;
        }

        return Mesh.Count > 0;
    }

    private bool Step(LinearisedElement element, double leftBid)
    {
        front.Open(element);
        guide.Propose(element, length, tolerance);
        if (element.Edge != Edge.Fixed && !CanEndAtProposedEdge(element))
            element.Edge = Edge.Fixed;
        double importance = front.Importance(), remaining = contest.End - element.Start;
        double longest = ErrorControl.Longest(element.Start, tolerance);
        bool reuse = false, fromGuide = guide.Mesh.Count > 0;
        for (int attempt = 0, rejections = 0, events = 0, failures = 0; attempt < MostAttempts; attempt++)
        {
            if (element.Length > longest)
                (element.Edge, element.Length) = (Edge.Fixed, longest);
            if (element.Length > remaining * (element.Edge == Edge.Fixed && attempt == 0 ? 0.9 : 1 - 1e-9))
                (element.Edge, element.Length) = (Edge.Fixed, remaining);
            double tried = element.Length;
            if (!(tried > 1e-15 * element.Start + 1e-18 * Math.Min(1, contest.End)))
                return false;
            bool solved = Solve(element, failures < 3 ? leftBid : Math.Max(leftBid, guide.SafeBid(element.End)), importance, reuse, fromGuide);
            if (!solved)
            {
                fromGuide = guide.Mesh.Count > 0 && (reuse || !fromGuide || element.Edge != Edge.Fixed);
                (element.Length, element.Edge, reuse) = (tried * (element.Edge == Edge.Fixed ? 0.35 : 0.7), Edge.Fixed, false);
                length = element.Length;

                if (front.TryDismiss(element.RightBid))
                    front.Open(element);

                // The groups that bid may have run into a stretch with next to no probability, which only a newcomer can bridge.
                if (++failures % 5 == 0 && front.TryAdmitNext(element.RightBid))
                {
                    front.Open(element);
                    (element.Length, fromGuide) = (20 * tried, false);
                }

                continue;
            }

            spare.CopyFrom(element, Curves.Length);
            reuse = true;
            if (Events.FirstExit(element, contest, tolerance) is var (exitAt, leaver))
            {
                EndAt(element, Edge.Exit, leaver, exitAt, ++events);
                continue;
            }

            element.Error = isFinal
                ? ElementError.Final(element, contest, tolerance, ErrorControl.LeftWeight(Mesh, Mesh.Count))
                : ElementError.Rough(element, contest, tolerance);
            double ratio = element.Error / tolerance;
            if (!(ratio <= 1))
            {
                // An error that does not fall as it should comes from a singular point, where it goes with a low power of the length.
                double factor = rejections++ == 0 ? 0.85 * Math.Pow(ratio, -1.0 / Size) : 0.6 * Math.Pow(ratio, -0.4);
                (element.Edge, element.Length) = (Edge.Fixed, element.Length * (factor > 0.05 ? factor : 0.05));
                reuse = element.Error * element.YUnit < 0.003 * tried;
                length = element.Length;
                continue;
            }

            if (Events.FirstEntry(element, front) is var (entryAt, entrant))
            {
                if (entryAt > 0)
                {
                    EndAt(element, Edge.Entry, entrant, entryAt, ++events);
                    continue;
                }

                front.Activate(entrant, leftBid);
                front.Admit(leftBid);
                front.Open(element);
                element.Edge = element.Edge == Edge.Entry ? Edge.Fixed : element.Edge;
                continue;
            }

            // Away from a singular point lengths grow geometrically, so the last growth in the length allowed is expected again.
            double allowed = element.Length * 0.85 * Math.Pow(ratio, -1.0 / Size), trend = Math.Clamp(0.8 * allowed / lastAllowed, 1, 2);
            double next = Math.Min(allowed * (rejections > 0 ? 1 : trend), element.Length * (rejections > 0 ? 4 : 8));
            lastAllowed = element.Edge == Edge.Fixed && ratio > 1e-6 ? allowed : double.MaxValue;
            length = element.Edge == Edge.Fixed ? next : Math.Max(next, length);
            return true;
        }

        return false;
    }

    // A warm start's mesh may hold an exit or entry that this problem lacks.
    private bool CanEndAtProposedEdge(Element element) =>
        front.PieceOf(element.EdgeGroup) is { } piece && (element.Edge == Edge.Entry || piece.HighCost < contest.TopBid);

    // Exits and entries that keep displacing each other are too close together to tell apart from here.
    private static void EndAt(Element element, Edge edge, int group, double share, int events) =>
        (element.Edge, element.EdgeGroup, element.Length) = events % 4 == 0
            ? (Edge.Fixed, 0, 0.7 * share * element.Length)
            : (edge, group, share * element.Length);

    private bool Solve(LinearisedElement element, double leftBid, double importance, bool reuse, bool fromGuide)
    {
        var (bid, slope) = guide.At(element.End);
        element.RightBid = element.End >= contest.End * (1 - 1e-14) && contest.LoneProfit == 0 ? contest.EndBid : bid;

        // A bid that fell would pass below the costs already bidding, where the equations turn unstable.
        element.RightBid = Math.Min(Math.Max(element.RightBid, Mesh.Count > 0 ? leftBid : double.MinValue), contest.TopBid);
        if (reuse)
            Reuse(element);
        else if (fromGuide && guide.Resolves(element))
            guide.Seed(element, Curves.Length);
        else
            guide.Extrapolate(element, front, Curves);

        if (!ElementSolver.MeasureMargin(element, Curves.Length) && !SeedEvenly(element))
            return false;
        ErrorControl.SetUnits(element, contest, tolerance, importance, isFinal);
        slope = double.IsNaN(slope) ? (bid - leftBid) / element.Length : slope;
        if (!ElementSolver.Solve(element, Curves, slope, tolerance, Math.Min(4 * element.Length, (contest.End - element.Start) * (1 + 1e-12))))
            return false;
        ErrorControl.SetUnits(element, contest, tolerance, importance, isFinal);
        return true;
    }

    // The last resort: all who bid share the rise in Y equally, and bid the right bid.
    private bool SeedEvenly(Element element)
    {
        int bidders = 0;
        for (int k = 0; k < Curves.Length; k++)
            bidders += element.IsActive(k) ? Curves[k].Bidders : 0;
        element.Bids.AsSpan().Fill(element.RightBid);
        for (int k = 0; k < Curves.Length; k++)
        {
            for (int i = 0; element.IsActive(k) && i < Size; i++)
                element.Costs(k)[i] = Math.Min(element.RightBid, Curves[k].CostAt(element.Y(k)[i] = element.LeftY[k] + element.Length * Nodes[i] / bidders));
        }

        return ElementSolver.MeasureMargin(element, Curves.Length);
    }

    // Starts a shortened element from the attempt before it.
    private void Reuse(Element element)
    {
        Span<double> weights = stackalloc double[Size];
        double lift = element.RightBid - spare.BidAt(element.End).Bid;
        for (int i = 0; i < Size; i++)
        {
            Interpolate(Math.Min(1, Nodes[i] * element.Length / spare.Length), weights);
            element.Bids[i] = Dot(weights, spare.Bids) + lift;
            for (int k = 0; k < Curves.Length; k++)
                (element.Costs(k)[i], element.Y(k)[i]) = (Dot(weights, spare.Costs(k)), Dot(weights, spare.Y(k)));
        }
    }
}
