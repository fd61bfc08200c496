using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>Bids and entry fitted with a given number of types: step 1 of the paper's section 5 or, with one type, its Table 6.</summary>
internal sealed class FiniteMixture
{
    // Where all firms bid alike the effects of strength are nearly flat, and the search can take hundreds of steps.
    private const int MostParts = 500, MostSteps = 2000, MostRoughSteps = 40, MostRounds = 8;
    private const double SettledBeliefs = 0.01;

    // In log-likelihood. A point that is t below the maximum can be √(2t) standard errors from it.
    private const double Tolerance = 1e-5, RoughTolerance = 0.3;
    private readonly BidSample sample;
    private readonly int? maxIterations;
    private readonly RidgePenalty penalty;

    /// <summary>Starts from a fit with fewer types, if there is one.</summary>
    public FiniteMixture(BidSample sample, FiniteMixture? parent, MixtureStart start, int? maxIterations)
    {
        var specification = new BidSpecification(sample, start.Parents.Length);
        (this.sample, this.maxIterations, penalty) = (sample, maxIterations, new(specification));
        Point = parent is null
            ? specification.Neutral(start.Number)
            : specification.From(parent.Specification, parent.Point, start.Parents);
        for (int x = 0; x < specification.Cells; x++)
            Point[x] += start.Shifts[x / specification.States];
        Likelihood = new(sample, specification, start.Posteriors);
    }

    public MixtureLikelihood Likelihood { get; private set; }

    public BidSpecification Specification => Likelihood.Specification;

    public int Types => Specification.Types;

    public double[] Point { get; private set; }

    /// <summary>Why the last fit did not converge; null if it did.</summary>
    public string? Failure { get; private set; }

    /// <summary>Of entry and of ln(bid / estimate), without the penalty.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>What the search maximised, by which starts are compared.</summary>
    public double Penalised { get; private set; }

    /// <summary>
    /// Schwarz's criterion, with the bids as the observations. Counting firms instead lets small errors of the bid distribution buy a type.
    /// </summary>
    public double Criterion => -2 * LogLikelihood + Point.Length * Math.Log(sample.Bids.Length);

    /// <summary>Maximises the likelihood, given beliefs about rivals' types that the last round's posteriors supply.</summary>
    /// <param name="rough">Whether a loose tolerance will do, as it does to compare starts and numbers of types.</param>
    /// <param name="cancellation">Stops the search.</param>
    public void Fit(bool rough, CancellationToken cancellation)
    {
        Maximise(rough, cancellation);
        if (Types == 1)
            return;

        double[] Round(double[] _)
        {
            Likelihood.UpdateBeliefs();
            Maximise(rough, cancellation);
            return Likelihood.Beliefs;
        }

        double Moved(double[] before, double[] after) =>
            sample.Bids.Average(i => Enumerable.Range(i * Types, Types).Sum(at => Math.Abs(after[at] - before[at])) / 2);
        var options = new FixedPointOptions { Tolerance = SettledBeliefs, MaxIterations = maxIterations ?? MostRounds };
        if (FixedPoint.Iterate(Round, Likelihood.Beliefs, options, Moved, cancellation) is { Converged: false } last)
        {
            Failure = Text.Of($"beliefs about rivals' types still moved by {last.Residual:0.0%} ")
                + $"after {Text.Count(last.Iterations, "round")}; MaxIterations raises that limit";
        }
    }

    /// <summary>Renumbers the types, so that type k is the old <paramref name="order"/>[k].</summary>
    public void Reorder(int[] order, CancellationToken cancellation)
    {
        double[] Permuted(double[] values) => [.. values.Select((_, at) => values[at - at % Types + order[at % Types]])];
        double[] beliefs = Permuted(Likelihood.Beliefs);
        Point = Specification.From(Specification, Point, order);
        Likelihood = new(sample, Specification, Permuted(Likelihood.Posteriors));
        beliefs.CopyTo(Likelihood.Beliefs, 0);
        Likelihood.Evaluate(Point, cancellation);
    }

    /// <summary>The gradient of the penalised likelihood, at the point that was last evaluated, which must be <paramref name="p"/>.</summary>
    public Vector<double> Gradient(double[] p) =>
        Vector<double>.Build.Dense(Likelihood.Scores(new int[sample.Rows.Length], 1)[0]) + penalty.Gradient(p);

    /// <summary>
    /// The search from the present point. It takes its curvature from the outer product of the terms' scores, which are
    /// therefore summed over scattered auctions, not over firms, whose sizes differ too much.
    /// </summary>
    public MaximumLikelihood Search(bool rough, CancellationToken cancellation)
    {
        int parts = Math.Min(MostParts, sample.Auctions);
        int[] partOfRow = [.. sample.AuctionOf.Select(a => a % parts)];
        return new()
        {
            Parameters = [.. Specification.Terms.Select((term, j) => new Parameter(term.Name, Point[j]) { Scale = 0.25 })],
            Errors = StandardErrors.OuterProduct,
            Search = new()
            {
                Tolerance = rough ? RoughTolerance : Tolerance,
                NoiseTolerance = 0.05,
                MaxIterations = maxIterations ?? (rough ? MostRoughSteps : MostSteps),
            },
            Contributions = p =>
            {
                Likelihood.Evaluate(p, cancellation);
                return [.. Enumerable.Repeat(Likelihood.UnitLogs.Sum() / parts, parts), .. penalty.Terms(p)];
            },
            Scores = p =>
            {
                Likelihood.Evaluate(p, cancellation);
                return Matrix<double>.Build.DenseOfRowArrays([.. Likelihood.Scores(partOfRow, parts), .. penalty.Scores(p)]);
            },
        };
    }

    private void Maximise(bool rough, CancellationToken cancellation)
    {
        var fit = Search(rough, cancellation).Estimate(null, cancellation);
        (Point, Penalised) = ([.. fit.Estimates.Values], fit.LogLikelihood);
        Failure = fit.Converged ? null : fit.StopReason;
        Likelihood.Evaluate(Point, cancellation);
        LogLikelihood = Likelihood.UnitLogs.Sum() - sample.Bids.Length * Math.Log(sample.Spread);
    }
}
