using System.Runtime.Intrinsics;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Auctions.Models.SelectiveEntry.ParameterLayout;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Each auction's log-likelihood and scores. Auctions with the same firms share one game. A game starts from its own
/// solution at the last point whose scores were asked for, which in a search is the best so far. So a rejected trial
/// leaves no trace, and nothing depends on the threads. One call runs at a time.
/// </summary>
internal sealed class SampleLikelihood(EntrySample sample, CancellationToken cancellation = default)
{
    [ThreadStatic]
    private static List<BidResponse>? responses;

    private Solved? anchor, latest;

    /// <summary>The Newton steps taken so far, with a few more for each auction's likelihood. It does not depend on the threads.</summary>
    public long Work { get; private set; }

    /// <summary>Beyond this <see cref="Work"/>, <see cref="ContributionsNearby"/> refuses every point, which ends a search.</summary>
    public long Allowance { get; init; } = long.MaxValue;

    /// <summary>A likelihood for another search, whose first games start from this one's best point.</summary>
    public SampleLikelihood Fork(long allowance = long.MaxValue) =>
        new(sample, cancellation) { latest = anchor ?? latest, Allowance = allowance };

    public double[] Contributions(double[] theta) =>
        Known(theta)?.Contributions ?? EachGame(theta, (auctions, solver) =>
    {
        var likelihood = AuctionLikelihood.OfThread.Prepare(solver.System, RecordingOf(theta));
        return Array.ConvertAll(auctions, a => likelihood.Of(sample.Records[a], sample.IsConditioned, slopes: false));
    });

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
        return (Work > Allowance && Known(theta) is null) || turn > 0.15
            || Apart(Sd, 1.4) || Apart(EntryCost, 2.5) || Apart(BidError, 2.5) || Apart(Reserve, 1.2)
            || Math.Abs(theta[Location] - from[Location]) > from[Sd]
            ? throw new SolverException("The step is too long, or the search has gone on too long.")
            : Contributions(theta);
    }

    /// <summary>The scores, by implicit differentiation of each equilibrium.</summary>
    public Matrix<double> Scores(double[] theta)
    {
        if (Known(theta) is { } known)
        {
            anchor = known;
            return known.Scores!;
        }

        var rows = EachGame(theta, (auctions, solver) => ScoresOf(theta, auctions, solver));
        anchor = latest = latest! with
        {
            Contributions = [.. rows.Select(row => row.Value)],
            Scores = Matrix<double>.Build.DenseOfRowArrays(rows.Select(row => row.Scores)),
        };
        return anchor.Scores;
    }

    /// <summary>Makes the solutions of the last call the starts of later ones.</summary>
    public void Anchor() => anchor = latest;

    /// <summary>
    /// A function of each auction, given the solver that holds its equilibrium at θ and must go on holding it.
    /// </summary>
    public T[] Each<T>(double[] theta, Func<int, ThresholdSolver, T> read) =>
        EachGame(theta, (auctions, solver) => Array.ConvertAll(auctions, a => read(a, solver)));

    /// <summary>The same, read at once for the auctions that share a game.</summary>
    public T[] EachGame<T>(double[] theta, Func<int[], ThresholdSolver, T[]> read)
    {
        var known = new[] { latest, anchor }.FirstOrDefault(solved => solved is not null && SameGames(solved.Theta, theta));
        var (signal, states) = (new BivariateNormal(theta[Correlation]), new ThresholdState[sample.Games.Length]);
        var results = new T[sample.Auctions.Length];

        // A call that fails is charged a fixed amount, as how far it got does depend on the threads.
        long before = Work, steps = 2L * results.Length;
        Work += 20L * results.Length;
        Cores.For(states.Length, g =>
        {
            var (solver, first) = (ThresholdSolver.Shared, sample.Auctions[sample.Games[g][0]]);
            var (game, start) = (sample.Layout.Game(theta, signal, first), solver.Iterations);
            if (known is not null)
                solver.System.Load(game, known.States[g]);
            else if (!solver.TrySolve(game, (anchor ?? latest)?.States[g]))
                throw new SolverException($"Auction {first.Id}: {ThresholdSearch.Failure(game).Message}");
            states[g] = known?.States[g] ?? solver.System.State;
            Interlocked.Add(ref steps, solver.Iterations - start);
            foreach (var (a, result) in sample.Games[g].Zip(read(sample.Games[g], solver)))
                results[a] = result;
        }, cancellation);
        (latest, Work) = (new([.. theta], states), before + steps);
        return results;
    }

    private static bool SameGames(double[] one, double[] other) => one.Index().All(x => !IsStructural(x.Index) || x.Item == other[x.Index]);

    // A search asks again for the value and the scores at its best point.
    private Solved? Known(double[] theta) =>
        new[] { anchor, latest }.FirstOrDefault(
            solved => solved?.Scores is not null && solved.Theta.SequenceEqual(theta));

    private (double Value, double[] Scores)[] ScoresOf(double[] theta, int[] auctions, ThresholdSolver solver)
    {
        int[][] batches = [.. Enumerable.Range(0, theta.Length).Where(IsStructural).Chunk(Lanes.Count)];
        responses ??= [];
        solver.Linearise();
        for (int b = 0; b < batches.Length; b++)
        {
            if (responses.Count == b)
                responses.Add(new());
            Respond(theta, sample.Auctions[auctions[0]], batches[b], solver, responses[b]);
        }

        var likelihood = AuctionLikelihood.OfThread.Prepare(solver.System, RecordingOf(theta));
        return Array.ConvertAll(auctions, a =>
        {
            double value = likelihood.Of(sample.Records[a], sample.IsConditioned, slopes: true);
            var scores = new double[theta.Length];
            (scores[BidError], scores[Contamination], scores[Heterogeneity]) = likelihood.ByRecording;
            for (int b = 0; b < batches.Length; b++)
            {
                var change = likelihood.Change(responses[b]);
                for (int lane = 0; lane < batches[b].Length; lane++)
                    scores[batches[b][lane]] = change[lane];
            }

            return (value, scores);
        });
    }

    private void Respond(double[] theta, SelectiveEntryTraits auction, int[] batch, ThresholdSolver solver,
        BidResponse response)
    {
        Lanes Unit(int parameter) =>
            Array.IndexOf(batch, parameter) is >= 0 and var lane ? Lanes.Zero.WithElement(lane, 1) : Lanes.Zero;
        var along = new Directions { MovesParameters = true }.Clear(solver.System.Groups);
        var entryCosts = new Lanes[solver.System.Groups];
        (along.LogSd, along.Correlation, along.Reserve) = (Unit(Sd) / theta[Sd], Unit(Correlation), Unit(Reserve));
        foreach (var (k, firm) in auction.Firms.Index())
        {
            var offset = Lanes.Zero;
            for (int j = 0; j < sample.Centres.Length; j++)
                offset += Unit(Slopes + j) * firm.Shifters[j];
            along.Locations[k] = (Unit(Location) + offset) / (1 + firm.Preference);
            entryCosts[k] =
                (Unit(EntryCost) + Unit(EntrySlope) * sample.Layout.Offset(theta, firm) + theta[EntrySlope] * offset)
                / (1 + firm.Preference);
        }

        if (!solver.TryDifferentiate(along, entryCosts))
            throw new SolverException($"The equilibrium of auction {auction.Id} is singular, and has no derivatives.");
        response.Record(solver.System, along.Reserve);
    }

    private sealed record Solved(double[] Theta, ThresholdState[] States)
    {
        public double[]? Contributions { get; init; }

        public Matrix<double>? Scores { get; init; }
    }
}
