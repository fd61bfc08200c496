using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Benchmarks.Estimation;

/// <summary>Log bids of four firms an auction: 1 + 0.5 x + a shock common to the auction (s.d. 0.3) + each firm's own (s.d. 0.4).</summary>
internal sealed class LogBids
{
    public const int Bidders = 4;

    public LogBids(int auctions, long seed)
    {
        var random = new SeededRandom(seed);
        Sizes = [.. Enumerable.Range(0, auctions).Select(_ => random.NextNormal())];
        Bids = [.. Sizes.Select(x => 1 + 0.5 * x + 0.3 * random.NextNormal())
            .Select(mean => Enumerable.Range(0, Bidders).Select(_ => mean + 0.4 * random.NextNormal()).ToArray())];
    }

    public static Dictionary<string, double> Truth => new() { ["constant"] = 1, ["slope"] = 0.5, ["commonSd"] = 0.3, ["ownSd"] = 0.4 };

    public static Parameter[] Parameters => [new("constant", 0), new("slope", 0), new("commonSd", 1) { Lower = 0 }, new("ownSd", 1) { Lower = 0 }];

    public double[] Sizes { get; }

    public double[][] Bids { get; }

    public int[] AuctionOfBid => [.. Enumerable.Range(0, Sizes.Length * Bidders).Select(i => i / Bidders)];

    public Matrix<double> Regressors => Matrix<double>.Build.Dense(Sizes.Length * Bidders, 2, (i, k) => k == 0 ? 1 : Sizes[i / Bidders]);

    /// <summary>The likelihood, with the common shock integrated out by quadrature as a structural model would.</summary>
    public MaximumLikelihood Likelihood(int[]? drawn = null) => new()
    {
        Parameters = Parameters,
        Contributions = p => Cores.Map(Sizes.Length, i => LogLikelihood(p, drawn?[i] ?? i)),
    };

    public static void Statistics(double x, ReadOnlySpan<double> bids, Span<double> into)
    {
        double mean = (bids[0] + bids[1] + bids[2] + bids[3]) / Bidders, spread = 0;
        foreach (double bid in bids)
            spread += (bid - mean) * (bid - mean);
        ReadOnlySpan<double> statistics = [mean, mean * x, mean * mean, spread, Math.Min(Math.Min(bids[0], bids[1]), Math.Min(bids[2], bids[3]))];
        statistics.CopyTo(into);
    }

    private double LogLikelihood(double[] p, int auction)
    {
        var rule = QuadratureRule.Normal(48);
        double sum = 0;
        for (int node = 0; node < rule.Order; node++)
        {
            double logDensity = 0;
            foreach (double bid in Bids[auction])
                logDensity += StandardNormal.LogDensity((bid - p[0] - p[1] * Sizes[auction] - p[2] * rule.Nodes[node]) / p[3]);
            sum += rule.Weights[node] * Math.Exp(logDensity);
        }

        return Math.Log(sum) - Bidders * Math.Log(p[3]);
    }
}

/// <summary>Least squares with errors clustered by auction.</summary>
internal sealed class LeastSquaresCase : IMonteCarloCase
{
    public string Name => "ols";

    public int Auctions => 300;

    public IEnumerable<KeyValuePair<string, double>> Truth => LogBids.Truth.Take(2);

    public Estimates? Estimate(int auctions, int seed)
    {
        var data = new LogBids(auctions, seed);
        return new LinearRegression { Clusters = data.AuctionOfBid }
            .Estimate([.. data.Bids.SelectMany(bids => bids)], data.Regressors, ["constant", "slope"]).Estimates;
    }
}

/// <summary>A clustered probit of whether a log bid is positive. The two shocks have s.d. 0.5 together, which doubles the coefficients.</summary>
internal sealed class ProbitCase : IMonteCarloCase
{
    public string Name => "probit";

    public int Auctions => 300;

    public IEnumerable<KeyValuePair<string, double>> Truth => [new("constant", 2), new("slope", 1)];

    public Estimates? Estimate(int auctions, int seed)
    {
        var data = new LogBids(auctions, seed);
        var fit = new BinaryRegression { Clusters = data.AuctionOfBid }
            .Estimate([.. data.Bids.SelectMany(bids => bids).Select(bid => bid > 0 ? 1.0 : 0)], data.Regressors, ["constant", "slope"]);
        return fit.Converged ? fit.Estimates : null;
    }
}

/// <summary>Maximum likelihood with numerical scores and sandwich errors.</summary>
internal sealed class LikelihoodCase : IMonteCarloCase
{
    public string Name => "likelihood";

    public int Auctions => 300;

    public IEnumerable<KeyValuePair<string, double>> Truth => LogBids.Truth;

    public Estimates? Estimate(int auctions, int seed) =>
        new LogBids(auctions, seed).Likelihood().Estimate() is { Converged: true } fit ? fit.Estimates : null;
}

/// <summary>Two-step GMM on five moments, with three simulations of each auction.</summary>
internal sealed class SimulatedMomentsCase : IMonteCarloCase
{
    public string Name => "simulated-moments";

    public int Auctions => 300;

    public IEnumerable<KeyValuePair<string, double>> Truth => LogBids.Truth;

    public Estimates? Estimate(int auctions, int seed)
    {
        var data = new LogBids(auctions, seed);
        var observed = new double[auctions][];
        for (int i = 0; i < auctions; i++)
            LogBids.Statistics(data.Sizes[i], data.Bids[i], observed[i] = new double[5]);
        var simulated = new SimulatedMoments
        {
            Observed = Matrix<double>.Build.DenseOfRowArrays(observed),
            Simulations = 3,
            Seed = seed,
            Simulate = (p, i, random, into) =>
            {
                double mean = p[0] + p[1] * data.Sizes[i] + p[2] * random.NextNormal();
                double Bid() => mean + p[3] * random.NextNormal();
                LogBids.Statistics(data.Sizes[i], [Bid(), Bid(), Bid(), Bid()], into);
            },
        };
        var fit = new Gmm
        {
            Parameters = LogBids.Parameters,
            Moments = ["mean", "slope", "square", "spread", "lowest"],
            Contributions = simulated.Contributions
        }.Estimate();
        return fit.Converged ? fit.Estimates : null;
    }
}
