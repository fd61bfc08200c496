using Auctions.Numerics;

namespace Auctions.Estimation;

/// <summary>
/// A function's linear approximation about some estimates. With covariance L L', it is differenced along the columns of L,
/// each one standard error long. Stepping one parameter at a time would lose everything to cancellation where two are almost
/// perfectly correlated, as a constant and the slope of a calendar year are.
/// </summary>
internal sealed class DeltaMethod
{
    // The step, in standard errors: truncation is near 1e-7, and a solver's noise is magnified only 1,000 times.
    private const double StepInErrors = 1e-3;

    // A parameter with less than this share of its variance left, given the others, is a combination of them.
    private const double Determined = 1e-15;

    private readonly Estimates estimates;

    // By direction, then parameter.
    private readonly double[][] root;
    private readonly List<int> pivots = [];

    // By output, then direction.
    private readonly double[][] slopes;

    public DeltaMethod(Estimates estimates, Func<double[], double[]> function, int? outputs, CancellationToken cancellation)
    {
        this.estimates = estimates;
        double[] x = [.. estimates.Values];
        Values = function([.. x]);
        if (Values.Length != (outputs ?? Values.Length))
            throw new ArgumentException($"The function gives {Values.Length} values for {outputs} names.", nameof(function));

        int[] varying = [.. Enumerable.Range(0, x.Length).Where(k => Error(k) != 0)];
        int[] unknown = [.. varying.Where(k => !double.IsFinite(Error(k))
            || varying.Any(j => double.IsFinite(Error(j)) && !double.IsFinite(estimates.Covariance[k][j])))];
        int[] alone = [.. varying.Except(unknown).Where(NeedsOwnStep)], together = [.. varying.Except(unknown).Except(alone)];
        root = Factor(together, alone);
        int[] single = [.. alone, .. unknown];
        double[][] directions = [.. root.Select(column => column.Select((d, k) => together.Contains(k) ? d : 0).ToArray())];

        // An output that is undefined at the estimate must not cost the others their derivatives.
        double[] Defined(double[] results) => [.. results.Select((result, i) => double.IsFinite(Values[i]) ? result : 0)];
        double[] InParameter(int k) =>
            Differences.Column(point => Defined(function(point)), x, Defined(Values),
                k, Step(k), estimates[k].Minimum, estimates[k].Maximum);
        double[] Along(double[] direction) => Differences.Column(
            t => Defined(function([.. x.Zip(direction, (value, d) => value + t[0] * d)])), [0], Defined(Values), 0,
            together.Where(k => direction[k] != 0).Select(k => Step(k) / Math.Abs(direction[k])).Append(StepInErrors).Min()
                * (direction.Any(d => d != 0) ? 1 : 0),
            double.NegativeInfinity, double.PositiveInfinity);
        double[][] measured = Cores.Map(
            single.Length + root.Length,
            j => j < single.Length ? InParameter(single[j]) : Along(directions[j - single.Length]), cancellation);

        HasError = [.. Values.Select((value, i) => double.IsFinite(value)
            && measured[alone.Length..single.Length].All(slope => slope[i] == 0))];
        slopes = [.. Values.Select((_, i) => root.Select((column, j) =>
            measured[single.Length + j][i] + alone.Select((k, a) => measured[a][i] * column[k]).Sum()).ToArray())];
    }

    public double[] Values { get; }

    // False for an output that is undefined, or depends on a parameter without a variance.
    private bool[] HasError { get; }

    public double Covariance(int i, int j) => HasError[i] && HasError[j] ? TallMatrix.Dot(slopes[i], slopes[j]) : double.NaN;

    /// <summary>
    /// The outputs with Student's intervals where clusters are few, less what the parameters' bounds rule out.
    /// </summary>
    public IEnumerable<Estimate> WithIntervals(IEnumerable<Estimate> outputs)
    {
        bool student = estimates.Items.Any(item => item.DegreesOfFreedom is not null);
        Dictionary<double, ConfidenceRegion> regions = [];
        foreach (var (i, normal) in outputs.Index())
        {
            if (!(normal.StandardError > 0))
            {
                yield return normal;
                continue;
            }

            var output = student ? normal.WithFreedom(FewClusters.Freedom(estimates.Items, Gradient(i).ElementAt)) : normal;
            if (!regions.TryGetValue(output.CriticalValue, out var region))
                regions[output.CriticalValue] = region = new(root, estimates, output.CriticalValue);
            yield return !region.MeetsBounds ? output : output with
            {
                Lower = output.Value - region.Reach([.. slopes[i].Select(slope => -slope)]),
                Upper = output.Value + region.Reach(slopes[i]),
            };
        }
    }

    // The slopes in the parameters themselves, by back-substitution in L'g = slopes.
    private double[] Gradient(int output)
    {
        var gradient = new double[estimates.Count];
        for (int j = root.Length - 1; j >= 0; j--)
            gradient[pivots[j]] = (slopes[output][j] - TallMatrix.Dot(root[j], gradient)) / root[j][pivots[j]];
        return gradient;
    }

    private double Error(int k) => Math.Sqrt(estimates.Covariance[k][k]);

    // One at a bound can move only inwards, and one known to many digits needs a step of many standard errors.
    private bool NeedsOwnStep(int k) =>
        Math.Min(estimates[k].Value - estimates[k].Minimum, estimates[k].Maximum - estimates[k].Value) < 3 * Step(k)
        || Step(k) > StepInErrors * Error(k);

    private double Step(int k)
    {
        double error = Error(k), size = Math.Abs(estimates[k].Value);
        if (!double.IsFinite(error))
            return 1e-5 * Math.Max(size, 1e-3);

        // A huge standard error must not carry the step far from the value, nor a tiny one lose it in rounding.
        return Math.Max(StepInErrors * Math.Min(error, Math.Max(Math.Max(size, 1), 1e-3 * error)), 1e-8 * size);
    }

    // Cholesky's method with diagonal pivoting, which copes with a singular covariance, on each set of parameters in turn.
    private double[][] Factor(params int[][] sets)
    {
        List<double[]> columns = [];
        List<int> left = [.. sets.SelectMany(set => set)];
        double Rest(int i, int j) => estimates.Covariance[i][j] - columns.Sum(column => column[i] * column[j]);
        double Share(int k) => Rest(k, k) / estimates.Covariance[k][k];
        foreach (int[] set in sets)
        {
            while (set.Intersect(left).Where(k => Share(k) > Determined).OrderByDescending(Share).ToList() is [var pivot, ..])
            {
                var column = new double[estimates.Count];
                foreach (int k in left)
                    column[k] = Rest(k, pivot) / Math.Sqrt(Rest(pivot, pivot));
                columns.Add(column);
                pivots.Add(pivot);
                left.Remove(pivot);
            }

            left.RemoveAll(set.Contains);
        }

        return [.. columns];
    }
}
