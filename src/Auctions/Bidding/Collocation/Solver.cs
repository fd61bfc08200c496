namespace Auctions.Bidding.Collocation;

/// <summary>
/// Alternates marches and Newton steps, tightening the tolerance of the marches as the steps shrink. One instance serves one
/// thread and keeps its storage, so the loop allocates only when a mesh outgrows all those before it.
/// </summary>
internal sealed class Solver
{
    /// <summary>exp(-700) is about the least chance of winning that a double can hold.</summary>
    public const double FullDepth = 700;
    private const int MostPasses = 40, MostElements = 4_000, MostKeptValues = 20_000;

    // Tried in turn: finer first passes, then giving up the bids that win less than once in 1e17 auctions.
    private static readonly (double Depth, double Roughest)[] ColdStarts = [(FullDepth, 1e-3), (FullDepth, 1e-5), (40, 1e-3), (40, 1e-6)];

    [ThreadStatic]
    private static Solver? idle;

    private readonly int capacity;
    private readonly Guide guide;
    private readonly March march;
    private readonly KeptMesh kept;
    private readonly Mesh<Element> anchor;
    private string failure = "";

    public Solver(int groups)
    {
        capacity = groups;
        guide = new(groups);
        march = new(groups, guide);
        kept = new(groups, guide.Mesh);
        anchor = new(() => new Element(groups));
    }

    /// <summary>The Newton steps tried since the solver was rented.</summary>
    public int Passes { get; private set; }

    /// <summary>The solution and the passes that it took.</summary>
    public static (BidPath Path, int Passes) Solve(CostCurve[] groups, double reserve, double tolerance, BidPath? start, CancellationToken cancellation)
    {
        // Against a heavy tail's margins, a rival's light tail cannot be followed either.
        bool heavy = Array.Exists(groups, group => LowTail.IsHeavy(group.Costs));
        CostCurve[] WithoutLowTails() => [.. groups.Select(group => group.WithoutLowTail(reserve))];
        var contest = new Contest(heavy ? WithoutLowTails() : groups, reserve, tolerance, FullDepth);
        if (contest.End == 0)
            return (new(contest, []), 0);

        // Taken off the thread while in use, since a user's distribution may itself solve an auction.
        var solver = idle is { } spare && spare.capacity >= groups.Length ? spare : new Solver(groups.Length);
        (idle, solver.Passes) = (null, 0);
        try
        {
            bool solved = start is not null && solver.IterateWarm(start, contest, tolerance, cancellation);
            solved = solved || solver.TryColdStarts(ref contest, tolerance, cancellation);
            if (!solved && Array.Exists(groups, group => double.IsInfinity(group.Costs.Lower)))
            {
                contest = new(heavy ? groups : WithoutLowTails(), reserve, tolerance, FullDepth);
                solved = solver.TryColdStarts(ref contest, tolerance, cancellation);
            }

            if (!solved)
            {
                throw new SolverException(Text.Of($"The equilibrium was not found to a tolerance of {tolerance}: {solver.failure}. ")
                    + "Ask for less, set a reserve that cuts off a long tail of costs, or check that the densities are smooth between their kinks.");
            }

            var elements = new Element[solver.guide.Mesh.Count];
            for (int e = 0; e < elements.Length; e++)
                (elements[e] = new(groups.Length)).CopyFrom(solver.guide.Mesh[e], groups.Length);
            return (new(contest, elements), solver.Passes);
        }
        finally
        {
            idle = Math.Max(solver.march.Mesh.Capacity, solver.guide.Mesh.Capacity) * solver.capacity <= MostKeptValues ? solver : null;
        }
    }

    /// <summary>The Newton loop from the pooled guess, with first passes at the <paramref name="roughest"/> tolerance.</summary>
    public bool IterateCold(Contest contest, double tolerance, double roughest, CancellationToken cancellation)
    {
        guide.Mesh.Count = 0;
        return Iterate(contest, tolerance, Math.Max(tolerance, roughest), cancellation);
    }

    private bool TryColdStarts(ref Contest contest, double tolerance, CancellationToken cancellation)
    {
        foreach (var (depth, roughest) in ColdStarts)
        {
            contest = depth == contest.Depth ? contest : new(contest.Groups, contest.Reserve, tolerance, depth);
            if (IterateCold(contest, tolerance, roughest, cancellation))
                return true;
        }

        return false;
    }

    // Newton's method on the start's own mesh, and failing that, marches. From a poor guide those cost far more than a cold start.
    private bool IterateWarm(BidPath start, Contest contest, double tolerance, CancellationToken cancellation)
    {
        if (!WarmStart.TryAdapt(start, contest, guide.Mesh))
            return false;
        if (kept.TryLoad(contest, tolerance))
        {
            bool converged = kept.Converge(cancellation);
            Passes += kept.Steps;
            if (converged && kept.IsSolution())
                return true;
            if (!converged && !(kept.LastStep is { Size: < 1e-3, Relative: < 0.1 }))
                return false;
            if (!kept.LastStep.KeepsOrder && !WarmStart.TryAdapt(start, contest, guide.Mesh))
                return false;
        }

        return Iterate(contest, tolerance, tolerance, cancellation);
    }

    // The Newton loop, from the guide as it stands. On success the guide's mesh is the solution.
    private bool Iterate(Contest contest, double tolerance, double roughest, CancellationToken cancellation)
    {
        int groups = contest.Groups.Length;
        bool warm = guide.Mesh.Count > 0;
        double passTolerance = roughest, before = double.PositiveInfinity;
        anchor.Count = 0;
        march.Begin(contest, warm ? 2 * guide.Mesh.Count + 16 : MostElements);
        guide.Pooled.Reset(contest);
        for (int pass = 0, setbacks = 0, easings = 0; pass < (warm ? 8 : MostPasses); pass++)
        {
            Passes++;
            bool marched = march.Run(passTolerance, passTolerance == tolerance, mayEase: easings < 3, cancellation);
            if (!marched)
            {
                if (warm || anchor.Count == 0 || ++setbacks > 6)
                {
                    double undercut = 1 - Math.Exp(-march.Reached);
                    failure = Text.Of($"the first-order conditions failed at the bid that is undercut with probability {undercut:G6}");
                    return false;
                }

                Retreat(0.7, groups);
                passTolerance = roughest;
                continue;
            }

            var step = Correction.Apply(march.Mesh, contest, guide.Mesh);
            if (!double.IsFinite(step.Size))
            {
                failure = "the Newton system is singular";
                return false;
            }

            double left =
                Math.Max(step.Remainder, step.Size < before ? step.Size * Math.Pow(step.Size / before, 2) : step.Size);
            easings += march.HasEased ? 1 : 0;
            if (passTolerance == tolerance && !march.HasEased && step.KeepsOrder && left <= tolerance)
                return true;

            anchor.CopyFrom(march.Mesh, groups);
            double damping = step.Relative > 0.1 && !warm ? SafeShare(contest) : 1;
            if (damping < 1)
                Retreat(1 - damping, groups);

            // The next guide is no better than this mesh, and a pass much finer than its guide would have to be made twice.
            double expected = damping < 1 ? roughest : Math.Max(0.3 * step.Remainder, 3e-3 * passTolerance);
            if (step.Size > 0.5 * before && step.Relative < 0.1)
                expected = Math.Min(expected, 0.03 * passTolerance);
            passTolerance = expected < 20 * tolerance ? tolerance : Math.Max(tolerance, Math.Min(expected, roughest));
            before = step.Size;
        }

        failure = Text.Of($"Newton's method still moves the bids by {before:G2} of the spread of costs");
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
