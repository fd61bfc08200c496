namespace Auctions.Estimation;

/// <summary>A Monte Carlo study of an estimator: its bias, its RMSE, the coverage of its intervals and how often it converges.</summary>
public sealed record MonteCarlo : Replication
{
    internal const string Kind = "Monte Carlo";

    /// <summary>Runs the study, in parallel.</summary>
    /// <param name="truth">The true value of each quantity to follow, by its name among the estimates.</param>
    /// <param name="estimate">
    /// Simulates data from the seed that it is given and estimates from them. It returns null if the estimator did not converge; that, a
    /// <see cref="SolverException"/> and a <see cref="BidDataException"/> count as failures.
    /// </param>
    /// <param name="progress">Told of each finished replicate.</param>
    /// <param name="cancellation">Stops the run. Finished replicates stay in the checkpoint.</param>
    public MonteCarloResult Run(
        IEnumerable<KeyValuePair<string, double>> truth, Func<int, Estimates?> estimate, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default)
    {
        Require.NotNull(estimate);
        var targets = Require.NotNull(truth).Select(pair => (Name: pair.Key, Value: Require.Finite(pair.Value, pair.Key))).ToArray();
        if (targets.Length == 0)
            throw new ArgumentException("Give the true value of at least one quantity.", nameof(truth));
        string settings = string.Join(", ", targets.Select(target => Text.Of($"{target.Name} = {target.Value:G9}")));
        var (replicates, diagnostics) = Run(Kind, settings, 4 * targets.Length, random =>
        {
            int seed = random.NextIndex(int.MaxValue);
            var estimates = estimate(seed) ?? throw new SolverException($"The estimator did not converge on the data of seed {seed}.");
            return [.. targets.Select(target => estimates[target.Name])
                .SelectMany(item => new[] { item.Value, item.StandardError, item.Lower, item.Upper })];
        }, progress, cancellation);

        var good = replicates.FindAll(replicate => replicate.Failure is null);
        Estimate Saved(Replicate replicate, int k) => new(targets[k].Name, replicate.Values[4 * k], replicate.Values[4 * k + 1])
        {
            Lower = replicate.Values[4 * k + 2],
            Upper = replicate.Values[4 * k + 3],
        };
        return new()
        {
            Parameters = [.. targets.Select(
                (target, k) => MonteCarloSummary.Of(target.Name, target.Value, [.. good.Select(replicate => Saved(replicate, k))]))],
            Converged = good.Count,
            Failed = replicates.Count - good.Count,
            Missing = Replicates - replicates.Count,
            Diagnostics = [.. diagnostics],
        };
    }
}
