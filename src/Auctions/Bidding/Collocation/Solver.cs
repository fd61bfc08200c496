namespace Auctions.Bidding.Collocation;

/// <summary>
/// Alternates marches and Newton steps, tightening the tolerance of the marches as the steps shrink. One instance serves one
/// thread and keeps its storage, so the loop allocates only when a mesh outgrows all those before it.
/// </summary>
internal sealed class Solver
{
    private const double Roughest = 1e-3;
    private const int MostPasses = 80, MostKeptValues = 20_000;

    [ThreadStatic]
    private static Solver? idle;

    private readonly int capacity;
    private readonly Guide guide;
    private readonly March march;
    private readonly Mesh<Element> anchor;

    public Solver(int groups)
    {
        capacity = groups;
        guide = new(groups);
        march = new(groups, guide);
        anchor = new(() => new Element(groups));
    }

    /// <summary>The marches made since the solver was rented.</summary>
    public int Passes { get; private set; }

    /// <summary>Why the last call of <see cref="Iterate"/> failed.</summary>
    public string Failure { get; private set; } = "";

    public Guide Guide => guide;

    /// <summary>The solution's elements and the passes that it took.</summary>
    public static (Element[] Elements, int Passes) Solve(Contest contest, double tolerance, BidPath? start, CancellationToken cancellation)
    {
        if (contest.End == 0)
            return ([], 0);

        // Taken off the thread while in use, since a user's distribution may itself solve an auction.
        int groups = contest.Groups.Length;
        var solver = idle is { } kept && kept.capacity >= groups ? kept : new Solver(groups);
        (idle, solver.Passes) = (null, 0);
        try
        {
            solver.guide.Pooled.Reset(contest);
            bool warm = start is not null && WarmStart.TryAdapt(start, contest, solver.guide.Mesh) && solver.Iterate(contest, tolerance, cancellation);
            if (!warm)
            {
                solver.guide.Mesh.Count = 0;
                if (!solver.Iterate(contest, tolerance, cancellation))
                    throw new SolverException(Text.Of($"The equilibrium was not found to a tolerance of {tolerance}: {solver.Failure}."));
            }

            var elements = new Element[solver.guide.Mesh.Count];
            for (int e = 0; e < elements.Length; e++)
                (elements[e] = new(groups)).CopyFrom(solver.guide.Mesh[e], groups);
            return (elements, solver.Passes);
        }
        finally
        {
            idle = solver.march.Mesh.Capacity * solver.capacity <= MostKeptValues ? solver : null;
        }
    }

    /// <summary>The Newton loop, from the guide as it stands. On success the guide's mesh is the solution.</summary>
    public bool Iterate(Contest contest, double tolerance, CancellationToken cancellation)
    {
        int groups = contest.Groups.Length;
        bool warm = guide.Mesh.Count > 0;
        double passTolerance = warm ? tolerance : Math.Max(tolerance, Roughest), before = double.PositiveInfinity, damping = 1;
        anchor.Count = 0;
        march.Begin(contest);
        for (int pass = 0; pass < (warm ? 8 : MostPasses); pass++)
        {
            Passes++;
            bool marched = march.Run(passTolerance, passTolerance == tolerance, cancellation);
            if (!marched)
            {
                Failure = "the first-order conditions have no solution beyond some bid";
                if (anchor.Count == 0 || damping < 1e-3)
                    return false;
                Retreat(0.7, groups);
                (damping, passTolerance) = (damping * 0.3, Math.Max(passTolerance, Roughest));
                continue;
            }

            anchor.CopyFrom(march.Mesh, groups);
            var step = Correction.Apply(march.Mesh, contest, guide.Mesh);
            if (!double.IsFinite(step.Size))
            {
                Failure = "the Newton system is singular";
                return false;
            }

            double left = Math.Max(step.Remainder, step.Size * Math.Min(1, Math.Pow(step.Size / before, 2)));
            if (passTolerance == tolerance && step.KeepsOrder && left <= tolerance)
                return true;

            damping = step.Relative > 0.1 && !warm ? SafeShare(contest) : 1;
            if (damping < 1)
                Retreat(1 - damping, groups);
            double expected = damping < 1 ? Roughest : 0.3 * step.Remainder;
            passTolerance = expected < 100 * tolerance ? tolerance : Math.Max(tolerance, Math.Min(expected, Roughest));
            before = step.Size;
            Failure = Text.Of($"after {pass + 1} Newton steps the bids still move by {step.Size:G2} of the spread of costs");
        }

        return false;
    }

    // The share of the step that keeps every bid well above the pooled cost, below which the march has no solution.
    private double SafeShare(Contest contest)
    {
        double share = 1;
        for (int e = 0; e < anchor.Count - 1; e++)
        {
            var (from, to) = (anchor[e], guide.Mesh[e]);
            double room = from.RightBid - guide.Pooled.At(from.End).Cost, after = to.RightBid - guide.Pooled.At(Math.Min(to.End, contest.End)).Cost;
            share = after < 0.25 * room && room > 1e-5 * contest.Scale ? Math.Min(share, 0.75 * room / (room - after)) : share;
        }

        return share;
    }

    private void Retreat(double share, int groups)
    {
        for (int e = 0; e < anchor.Count; e++)
            guide.Mesh[e].MoveTowards(anchor[e], share, groups);
    }
}
