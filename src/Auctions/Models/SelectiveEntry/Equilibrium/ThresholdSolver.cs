using System.Runtime.Intrinsics;
using Auctions.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Newton's method on bids and thresholds together. Far from a solution the thresholds follow the adjustment du/dt = ln(Π / e), so that the
/// equilibrium reached is a stable one. A result depends on the arguments alone, never on what the instance solved before.
/// </summary>
internal sealed class ThresholdSolver
{
    /// <summary>The mesh of a likelihood and of a search. It gives entry probabilities to about 1e-4.</summary>
    public const int BaseElements = 16;

    public const int MostElements = 256;

    // The error left after a step this small is about its square.
    private const double Tolerance = 1e-5;

    // Thresholds move only while the bids are within this of being best responses.
    private const double Settled = 0.07;

    private const int Patience = 30;

    [ThreadStatic]
    private static ThresholdSolver? ofThread;

    private readonly Directions along = new();
    private readonly ThresholdStep step = new();
    private ThresholdState? settled;

    /// <summary>This thread's solver. Its system holds the last solution until the next call.</summary>
    public static ThresholdSolver Shared => ofThread ??= new();

    public ThresholdSystem System { get; } = new();

    /// <summary>Newton steps taken since this solver was made.</summary>
    public long Iterations { get; private set; }

    /// <summary>Thresholds at which every firm is equally likely to enter, and about three do.</summary>
    public static double[] EvenThresholds(ThresholdGame game) =>
        [.. game.Groups.Select((_, k) => ThresholdFor(game, k, Math.Min(0.7, 3.0 / game.Firms)))];

    /// <summary>The threshold at which a firm of a group enters with a probability.</summary>
    public static double ThresholdFor(ThresholdGame game, int group, double probability)
    {
        var range = game.EntrantsOf(group, 0);
        return Roots.Find(u => game.EntrantsOf(group, u).Probability - probability, range.Least, range.Most, 1e-10);
    }

    /// <summary>Solves from a nearby solution if there is one, and otherwise, or if that fails, from even entry.</summary>
    public bool TrySolve(ThresholdGame game, ThresholdState? start)
    {
        if (start is not null)
        {
            System.Load(game, start);
            if (Iterate(ThresholdMode.Stable, warm: true))
                return true;
            System.Guess(game, start.Thresholds, BaseElements);
            if (Iterate(ThresholdMode.Stable))
                return true;
        }

        return TrySolveOnAnyMesh(game, EvenThresholds(game));
    }

    /// <summary>
    /// Finds a stable equilibrium, on the base mesh if it can. Thresholds can get stuck where a mass of bids at the reserve begins to form,
    /// and then leap on with a fresh guess of the bids; or where the mesh is too coarse to have a solution, and then go on with a finer
    /// one.
    /// </summary>
    public bool TrySolveOnAnyMesh(ThresholdGame game, double[] thresholds, bool[]? held = null)
    {
        ThresholdState? reached = null;
        for (int attempt = 0; attempt < 5; attempt++)
        {
            if (TrySolveFrom(game, thresholds, ThresholdMode.Stable, BaseElements + 3 * attempt, held))
                return true;
            if ((reached = settled ?? reached) is null)
                continue;
            System.Load(game, reached);
            double Pull(int k) => game.Groups[k].EntryCost > 0
                ? Math.Clamp(Math.Log(Math.Max(System.Profit(k), 1e-100) / game.Groups[k].EntryCost), -1, 1)
                : 1;
            thresholds = [.. (settled is null ? thresholds : reached.Thresholds).Select((u, k) => held?[k] == true ? u : u + Pull(k))];
        }

        for (int finer = 2 * BaseElements; reached is not null && finer <= MostElements / 2; finer *= 2)
        {
            System.Load(game, reached);
            System.Refine(finer);
            if (Iterate(ThresholdMode.Stable, held))
                return true;
            reached = settled ?? reached;
        }

        return false;
    }

    /// <summary>Solves from thresholds alone. Groups marked in <paramref name="held"/> keep theirs.</summary>
    public bool TrySolveFrom(ThresholdGame game, double[] thresholds, ThresholdMode mode, int elements = BaseElements, bool[]? held = null)
    {
        settled = null;
        System.Guess(game, thresholds, elements);
        return Iterate(mode, held) || (settled is null && BidsByContinuation(game, thresholds, elements) && Iterate(mode, held));
    }

    /// <summary>Solves again on a finer mesh, from a solution on a coarser one.</summary>
    public bool TryRefine(ThresholdGame game, ThresholdState coarse, int elements)
    {
        System.Load(game, coarse);
        System.Refine(elements);
        return Iterate(ThresholdMode.Nearest) || TrySolveFrom(game, coarse.Thresholds, ThresholdMode.Nearest, elements);
    }

    /// <summary>
    /// Iterates from the system's current unknowns, and says whether they converged. A warm start that is worse than a fresh guess is soon
    /// given up.
    /// </summary>
    public bool Iterate(ThresholdMode mode, bool[]? held = null, bool warm = false)
    {
        ThresholdState? anchor = null;
        double damping = 1, before = double.PositiveInfinity;
        step.Begin(System, held);
        for (int iteration = 0, unsettled = 0; iteration < 200; iteration++)
        {
            Iterations++;
            System.Factor();
            RespondToThresholds(0, mode != ThresholdMode.Fixed);
            double size = System.StepSize();
            if (warm && anchor is null && (unsettled > 5 || !(size < 2)))
                return false;
            if (size > 1)
            {
                // A step this long comes of points that lie where no firm has costs; it is taken as if some did.
                System.Factor(cautious: true);
                RespondToThresholds(0, false);
                size = Math.Max(System.StepSize(), 2 * Settled);
            }

            if (!double.IsFinite(size) || unsettled > (anchor is null ? 50 : 12))
            {
                if (anchor is null || !step.Shorten())
                    return false;
                System.Load(System.Game, anchor);
                (unsettled, damping, before) = (0, 1, double.PositiveInfinity);
                continue;
            }

            // Points at a kink, or where next to no bids remain, can go on moving for ever. In the end it is enough that nothing depends on them.
            double effect = iteration > Patience ? System.StepEffect() : double.PositiveInfinity;
            size = Math.Min(size, effect < Tolerance / 10 ? effect : 100 * effect);
            if (mode == ThresholdMode.Fixed || size > Settled)
            {
                damping = size > before ? Math.Max(damping / 2, 0.5) : Math.Min(1, damping * 1.5);
                System.Move(size < Tolerance ? 1 : damping * Math.Clamp(1 / size, 0.15, 1), step.Stay());
                if (size < Tolerance)
                    return true;
                (before, unsettled) = (size, unsettled + 1);
                continue;
            }

            (anchor, unsettled, damping, before) = (System.State, 0, 1, double.PositiveInfinity);
            settled = anchor;
            for (int first = Lanes.Count - 1; first < System.Groups; first += Lanes.Count - 1)
                RespondToThresholds(first, true);
            if (!step.Choose(mode == ThresholdMode.Stable))
                return false;
            along.Clear(System.Groups).Residual = Lanes.One;
            for (int k = 0; k < System.Groups; k++)
                along.Thresholds[k] = Vector256.Create(step.Targets[k] - System.EntrantsOf(k).Threshold);
            System.Respond(along);
            size = System.StepSize();
            System.Move(1, step.Targets);
            if ((size < Tolerance || effect < Tolerance / 3) && step.IsFinal(Tolerance))
                return true;
        }

        return false;
    }

    /// <summary>Factors the system at a solution, and finds how each profit moves with each threshold.</summary>
    public void Linearise()
    {
        step.Begin(System, null);
        System.Factor();
        for (int first = 0; first < System.Groups; first += Lanes.Count - 1)
            RespondToThresholds(first, true);
    }

    /// <summary>dΠ_k / du_j, after <see cref="Linearise"/>.</summary>
    public double ProfitSlope(int k, int j) => step.Slope(k, j);

    /// <summary>
    /// Implicit differentiation, after <see cref="Linearise"/>: finds the changes of the thresholds that keep Π = e when the parameters
    /// change, and leaves the system with the equilibrium's total changes.
    /// </summary>
    public bool TryDifferentiate(Directions parameters, ReadOnlySpan<Lanes> entryCostChanges)
    {
        System.Respond(parameters);
        for (int k = 0; k < System.Groups; k++)
            parameters.Thresholds[k] = System.ProfitChange(k) - entryCostChanges[k];
        if (!step.Offset(parameters.Thresholds))
            return false;
        System.Respond(parameters);
        return true;
    }

    // The first lane is the Newton step of the bids at fixed thresholds; each of the others raises one threshold.
    private void RespondToThresholds(int first, bool wanted)
    {
        int count = wanted ? Math.Min(Lanes.Count - 1, System.Groups - first) : 0;
        along.Clear(System.Groups).Residual = Vector256.CreateScalar(1.0);
        for (int j = 0; j < count; j++)
            along.Thresholds[first + j] = Lanes.Zero.WithElement(j + 1, 1);
        System.Respond(along);
        step.Record(first, count);
    }

    // Moves by steps from a game whose groups are all like the most active one, where the first guess is exact.
    private bool BidsByContinuation(ThresholdGame game, double[] thresholds, int elements)
    {
        int lead = Enumerable.Range(0, thresholds.Length).MaxBy(k => game.EntrantsOf(k, thresholds[k]).At(game.Reserve).Y);
        var model = game.Groups[lead];
        ThresholdState? reached = null;
        for (double done = 0, stride = 0; done < 1;)
        {
            double t = Math.Min(1, done + stride);
            var between = new ThresholdGame([.. game.Groups.Select(group => group with
            {
                Location = double.Lerp(model.Location, group.Location, t),
                Sd = double.Lerp(model.Sd, group.Sd, t),
                Lower = double.Lerp(model.Lower, group.Lower, t),
                Upper = double.Lerp(model.Upper, group.Upper, t),
            })], game.Signal, game.Reserve);
            double[] cuts = [.. thresholds.Select(u => double.Lerp(thresholds[lead], u, t))];
            if (reached is null)
                System.Guess(between, cuts, elements);
            else
                System.Load(between, reached with { Thresholds = cuts });
            if (Iterate(ThresholdMode.Fixed))
                (reached, done, stride) = (System.State, t, Math.Max(1.5 * stride, reached is null ? 0.2 : 0));
            else if (reached is null || (stride /= 3) < 1e-3)
                return false;
        }

        System.Load(game, reached!);
        return true;
    }
}

/// <summary>What is asked of the thresholds.</summary>
internal enum ThresholdMode
{
    /// <summary>They stay as they are, and only bids are solved.</summary>
    Fixed,

    /// <summary>They move towards an equilibrium that is stable under gradual adjustment.</summary>
    Stable,

    /// <summary>They move to the nearest equilibrium, stable or not.</summary>
    Nearest,
}
