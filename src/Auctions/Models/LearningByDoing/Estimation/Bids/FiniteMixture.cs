using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>Bids and entry fitted with a given number of types: step 1 of the paper's section 5 or, with one type, its Table 6.</summary>
internal sealed class FiniteMixture
{
    // How far a type's effect may differ between states before the penalty resists: in standard deviations of bids, and in the entry index.
    private const double StrengthInteraction = 0.3, EntryInteraction = 0.7;
    private const int MostParts = 500, MostRounds = 8;
    private const double SettledBeliefs = 0.01;
    private readonly BidSample sample;
    private readonly int[] partOfRow;
    private readonly int parts;
    private readonly Matrix<double> penalty;
    private readonly Vector<double> penaltyCentre;

    /// <summary>Starts from the fit without types, split by the firms' linear effects.</summary>
    public FiniteMixture(BidSample sample, int types, FiniteMixture? pooled, double? stretch = null)
    {
        this.sample = sample;
        var specification = new BidSpecification(sample, types);
        parts = Math.Min(MostParts, sample.Auctions);
        partOfRow = [.. sample.AuctionOf.Select(a => a % parts)];
        (penalty, penaltyCentre) = Penalty(specification);
        Point = pooled is null ? specification.Neutral() : specification.From(pooled.Specification, pooled.Point, new int[types]);
        var (centres, posteriors) = MixtureStart.Of(sample, types, stretch);
        for (int x = 0; x < specification.Cells; x++)
            Point[x] += centres[x / specification.States] / sample.Spread;
        Likelihood = new(sample, specification, posteriors);
    }

    public MixtureLikelihood Likelihood { get; private set; }

    public BidSpecification Specification => Likelihood.Specification;

    public int Types => Specification.Types;

    public double[] Point { get; private set; }

    public bool Converged { get; private set; }

    public string? Failure { get; private set; }

    /// <summary>Of entry and of ln(bid / estimate), without the penalty.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>
    /// Schwarz's criterion, with the bids as the observations. Counting firms instead lets small errors of the bid distribution buy a type.
    /// </summary>
    public double Criterion => -2 * LogLikelihood + Point.Length * Math.Log(sample.Bids.Length);

    /// <summary>How far below this one the log-likelihood ended from other starts, where any were tried.</summary>
    public double StartsDiffer { get; private set; }

    /// <summary>
    /// A rough fit. Three or more types often have several maxima, so where they beat <paramref name="criterionToBeat"/> more starts are
    /// tried.
    /// </summary>
    public static FiniteMixture Search(BidSample sample, int types, FiniteMixture pooled, double criterionToBeat, CancellationToken cancellation)
    {
        FiniteMixture From(double? stretch)
        {
            var mixture = new FiniteMixture(sample, types, pooled, stretch);
            mixture.Fit(rough: true, cancellation);
            return mixture;
        }

        var first = From(null);
        if (types < 3 || first.Criterion > criterionToBeat)
            return first;
        FiniteMixture[] all = [first, From(1), From(2)];
        var best = all.MaxBy(mixture => mixture.LogLikelihood)!;
        best.StartsDiffer = best.LogLikelihood - all.Min(mixture => mixture.LogLikelihood);
        return best;
    }

    /// <summary>Maximises the likelihood, given beliefs about rivals' types that the last round's posteriors supply.</summary>
    /// <param name="rough">Whether one round to a loose tolerance will do, as it does to compare numbers of types.</param>
    /// <param name="cancellation">Stops the search.</param>
    public void Fit(bool rough, CancellationToken cancellation)
    {
        Maximise(rough ? 0.3 : 1e-3, rough ? 40 : 300, cancellation);
        if (rough || Types == 1)
            return;

        double[] Round(double[] _)
        {
            Likelihood.UpdateBeliefs();
            Likelihood.Evaluate(Point, cancellation);
            Maximise(1e-3, 300, cancellation);
            return Likelihood.Beliefs;
        }

        double Moved(double[] before, double[] after) =>
            sample.Bids.Average(i => Enumerable.Range(i * Types, Types).Sum(at => Math.Abs(after[at] - before[at])) / 2);
        var options = new FixedPointOptions { Tolerance = SettledBeliefs, MaxIterations = MostRounds };
        if (FixedPoint.Iterate(Round, Likelihood.Beliefs, options, Moved, cancellation) is { Converged: false, Residual: var moved })
            (Converged, Failure) = (false, Text.Of($"beliefs about rivals' types still moved by {moved:0.0%} after {MostRounds} rounds"));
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
        Vector<double>.Build.Dense(Likelihood.Scores(new int[partOfRow.Length], 1)[0]) - penalty.TransposeThisAndMultiply(Distances(p));

    // The penalty is half the sum of squares of A p - c: one row for each parameter, and one for each departure from type + state.
    private static (Matrix<double>, Vector<double>) Penalty(BidSpecification specification)
    {
        var (terms, states, types) = (specification.Terms, specification.States, specification.Types);
        List<double[]> rows = [.. terms.Select((term, j) => terms.Select((_, l) => l == j ? 1 / term.Scale!.Value : 0).ToArray())];
        foreach (var (at, sd) in new[] { (0, StrengthInteraction),
            (specification.Entry, EntryInteraction) }.Take(types == 1 ? 0 : specification.HasEntry ? 2 : 1))
        {
            for (int x = 0; x < specification.Cells; x++)
            {
                rows.Add(new double[terms.Length]);
                for (int y = 0; y < specification.Cells; y++)
                {
                    rows[^1][at + y] = ((x / states == y / states ? 1 : 0) - 1.0 / types)
                        * ((x % states == y % states ? 1 : 0) - 1.0 / states) / sd;
                }
            }
        }

        return (Matrix<double>.Build.DenseOfRowArrays(rows),
            Vector<double>.Build.Dense(rows.Count, r => r < terms.Length ? terms[r].Start / terms[r].Scale!.Value : 0));
    }

    private Vector<double> Distances(double[] p) => penalty * Vector<double>.Build.Dense(p) - penaltyCentre;

    // The search takes its curvature from the outer product of the terms' scores. Scores are therefore summed over scattered auctions, not over
    // firms, whose sizes differ too much; and each penalty -r²/2 is two terms, -r²/4 ± r/√2, whose outer product is its curvature near r = 0.
    private void Maximise(double tolerance, int iterations, CancellationToken cancellation)
    {
        double Sign(int term) => term % 2 == 0 ? Math.Sqrt(0.5) : -Math.Sqrt(0.5);
        var fit = new MaximumLikelihood
        {
            Parameters = [.. Specification.Terms.Select((term, j) => new Parameter(term.Name, Point[j]) { Scale = 0.25 })],
            Errors = StandardErrors.OuterProduct,
            Search = new() { Tolerance = tolerance, NoiseTolerance = 0.05, MaxIterations = iterations },
            Contributions = p =>
            {
                Likelihood.Evaluate(p, cancellation);
                var r = Distances(p);
                double part = Likelihood.UnitLogs.Sum() / parts;
                return [.. Enumerable.Repeat(part, parts), .. Enumerable.Range(0, 2 * r.Count).Select(t => r[t / 2] * (Sign(t) - r[t / 2] / 4))];
            },
            Scores = p =>
            {
                Likelihood.Evaluate(p, cancellation);
                var r = Distances(p);
                return Matrix<double>.Build.DenseOfRowArrays(
                    [.. Likelihood.Scores(partOfRow, parts),
                        .. Enumerable.Range(0, 2 * r.Count).Select(t => (penalty.Row(t / 2) * (Sign(t) - r[t / 2] / 2)).ToArray())]);
            },
        }.Estimate(null, cancellation);
        (Point, Converged) = ([.. fit.Estimates.Values], fit.Converged);
        Failure = fit.Diagnostics.FirstOrDefault(found => found.Code == DiagnosticCode.NotConverged)?.Message;
        Likelihood.Evaluate(Point, cancellation);
        LogLikelihood = Likelihood.UnitLogs.Sum() - sample.Bids.Length * Math.Log(sample.Spread);
    }
}
