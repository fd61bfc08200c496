using System.Runtime.Intrinsics;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Auctions.Models.SelectiveEntry.ParameterLayout;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Each auction's log-likelihood and scores. An auction starts from its own solution at the last point whose scores were asked for, which in a
/// search is the best so far. So a rejected trial leaves no trace, and nothing depends on the threads. One call runs at a time.
/// </summary>
internal sealed class SampleLikelihood(EntrySample sample, CancellationToken cancellation = default)
{
    private Solved? anchor, latest, kept;

    /// <summary>The Newton steps taken so far, with a few more for each auction's likelihood. It does not depend on the threads.</summary>
    public long Work { get; private set; }

    /// <summary>Beyond this <see cref="Work"/>, <see cref="ContributionsNearby"/> refuses every point, which ends a search.</summary>
    public long Allowance { get; set; } = long.MaxValue;

    private bool Conditioned => sample.Model.RecordsEmptyAuctions == false;

    public double[] Contributions(double[] theta) => Each(theta, (a, solver) => Evaluate(theta, a, solver, false));

    /// <summary>
    /// The contributions, for a search: a point far from the best so far is refused unsolved. Long steps of the search mostly end near no
    /// selection or perfect selection, where equilibria take ten times as long to find, and are then rejected. A point with a new value of the
    /// parameter that is <paramref name="held"/> starts a new search, and is never refused.
    /// </summary>
    public double[] ContributionsNearby(double[] theta, int? held = null)
    {
        double[] from = anchor is null || (held is { } k0 && anchor.Theta[k0] != theta[k0]) ? theta : anchor.Theta;
        bool Apart(int k, double factor) => Math.Abs(Math.Log(theta[k] / from[k])) > Math.Log(factor);
        double turn = Math.Abs(Math.Asin(theta[Correlation]) - Math.Asin(from[Correlation]));
        return Work > Allowance || turn > 0.15
            || Apart(Sd, 1.4) || Apart(EntryCost, 2.5) || Apart(BidError, 2.5)
            || Math.Abs(theta[Location] - from[Location]) > from[Sd]
            ? throw new SolverException("The step is too long, or the search has gone on too long.")
            : Contributions(theta);
    }

    /// <summary>The scores, by implicit differentiation of each equilibrium.</summary>
    public Matrix<double> Scores(double[] theta)
    {
        var rows = Each(theta, (a, solver) => ScoresOf(theta, a, solver));
        Anchor();
        return Matrix<double>.Build.DenseOfRowArrays(rows);
    }

    /// <summary>Makes the solutions of the last call the starts of later ones.</summary>
    public void Anchor() => anchor = latest;

    /// <summary>Saves the solutions of the last call for <see cref="Restore"/>.</summary>
    public void Keep() => kept = latest;

    /// <summary>Goes back to the solutions that were kept, after a search has wandered off.</summary>
    public void Restore() => anchor = latest = kept;

    /// <summary>A function of each auction, with the solver that holds its equilibrium at θ.</summary>
    public T[] Each<T>(double[] theta, Func<int, ThresholdSolver, T> read)
    {
        var known = new[] { latest, anchor }.FirstOrDefault(solved => solved is not null && SameGames(solved.Theta, theta));
        var (signal, states) = (new BivariateNormal(theta[Correlation]), new ThresholdState[sample.Auctions.Length]);

        // A call that fails is charged a fixed amount, as how far it got does depend on the threads.
        long before = Work, steps = 0;
        Work += 20L * states.Length;
        var results = Cores.Map(states.Length, a =>
        {
            var (solver, game) = (ThresholdSolver.Shared, sample.Layout.Game(theta, signal, sample.Auctions[a]));
            long start = solver.Iterations;
            if (known is not null)
                solver.System.Load(game, known.States[a]);
            else if (!solver.TrySolve(game, (anchor ?? latest)?.States[a]))
                throw new SolverException($"Auction {sample.Auctions[a].Id}: {ThresholdSearch.Failure(game).Message}");
            states[a] = known?.States[a] ?? solver.System.State;
            Interlocked.Add(ref steps, solver.Iterations - start + 2);
            return read(a, solver);
        }, cancellation);
        (latest, Work) = (new([.. theta], states), before + steps);
        return results;
    }

    private static bool SameGames(double[] one, double[] other) => one.Index().All(x => !IsStructural(x.Index) || x.Item == other[x.Index]);

    private double Evaluate(double[] theta, int a, ThresholdSolver solver, bool slopes) =>
        AuctionLikelihood.OfThread.Evaluate(
            solver.System, sample.Records[a], new(theta[BidError], theta[Contamination], theta[Heterogeneity]), Conditioned,
            slopes);

    private double[] ScoresOf(double[] theta, int a, ThresholdSolver solver)
    {
        Evaluate(theta, a, solver, true);
        var (scores, firms, groups) = (new double[theta.Length], sample.Auctions[a].Firms, solver.System.Groups);
        (scores[BidError], scores[Contamination], scores[Heterogeneity]) = AuctionLikelihood.OfThread.ByRecording;
        solver.Linearise();
        var entryCosts = new Lanes[groups];
        foreach (int[] batch in Enumerable.Range(0, theta.Length).Where(IsStructural).Chunk(Lanes.Count))
        {
            Lanes Unit(int parameter) => Array.IndexOf(batch, parameter) is >= 0 and var lane ? Lanes.Zero.WithElement(lane, 1) : Lanes.Zero;
            var along = new Directions { MovesParameters = true }.Clear(groups);
            (along.Sd, along.Correlation, along.Reserve) = (Unit(Sd), Unit(Correlation), Unit(Reserve));
            for (int k = 0; k < firms.Length; k++)
            {
                var offset = Lanes.Zero;
                for (int j = 0; j < sample.Centres.Length; j++)
                    offset += Unit(Slopes + j) * firms[k].Shifters[j];
                along.Locations[k] = Unit(Location) + offset;
                entryCosts[k] = Unit(EntryCost) + Unit(EntrySlope) * sample.Layout.Offset(theta, firms[k])
                    + theta[EntrySlope] * offset;
            }

            if (!solver.TryDifferentiate(along, entryCosts))
                throw new SolverException($"The equilibrium of auction {sample.Auctions[a].Id} is singular, and has no derivatives.");
            var change = AuctionLikelihood.OfThread.Change(along.Reserve);
            for (int lane = 0; lane < batch.Length; lane++)
                scores[batch[lane]] = change[lane];
        }

        return scores;
    }

    private sealed record Solved(double[] Theta, ThresholdState[] States);
}
