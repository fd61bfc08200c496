using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>A market that follows the <see cref="WinningBidModel"/>, of which only winning bids and numbers of bidders are recorded.</summary>
public sealed record WinningBidMarket : IMarket
{
    /// <summary>μ, the mean of the Weibull private cost C.</summary>
    public double MeanCost { get; init => field = Require.Positive(value, nameof(MeanCost)); } = 10;

    /// <summary>α, its shape.</summary>
    public double Shape { get; init => field = Require.Between(value, 0.2, 1000, nameof(Shape)); } = 2;

    /// <summary>σ, the standard deviation of the lognormal common factor U.</summary>
    public double HeterogeneitySd { get; init => field = Require.NonNegative(value, nameof(HeterogeneitySd)); } = 0.2;

    /// <summary>β, the slopes of standard normal covariates named X1, X2 and so on.</summary>
    public ImmutableArray<double> CostCoefficients { get; init; } = [-1, 1];

    /// <summary>The least number of bidders. Every number up to <see cref="MostBidders"/> is as likely.</summary>
    public int FewestBidders { get; init => field = Require.AtLeast(value, 2, nameof(FewestBidders)); } = 2;

    /// <summary>The greatest number of bidders.</summary>
    public int MostBidders { get; init; } = 10;

    /// <summary>The formula that names the covariates.</summary>
    public Formula CostShifters => CostCoefficients.IsEmpty ? "1" : string.Join(" + ", Covariates);

    /// <summary>The true parameters, under the names that a fit uses.</summary>
    public IReadOnlyDictionary<string, double> Truth =>
        new Dictionary<string, double>(Covariates.Select((name, k) => KeyValuePair.Create(Shifters.Name(name), CostCoefficients[k])))
        {
            [WinningBidModel.MeanCost] = MeanCost,
            [WinningBidModel.Shape] = Shape,
            [WinningBidModel.HeterogeneitySd] = HeterogeneitySd,
        };

    private IEnumerable<string> Covariates => CostCoefficients.Select((_, k) => Text.Of($"X{k + 1}"));

    /// <summary>One row for each auction. The column <c>cost</c> has the winner's true cost.</summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        Require.Count(MostBidders, FewestBidders, 500);
        double a = 1 / Shape, tau = Math.Sqrt(Elementary.Log1p(HeterogeneitySd * HeterogeneitySd));
        var rows = new Simulation(auctions, seed, progress, cancellation).Draw((_, random) =>
        {
            int n = FewestBidders + random.NextIndex(MostBidders - FewestBidders + 1);
            double[] x = [.. CostCoefficients.Select(_ => random.NextNormal())];
            double s = -Math.Log(random.NextUniform()) * (n - 1) / n;
            double logFactor = x.Zip(CostCoefficients, (value, slope) => value * Require.Finite(slope)).Sum() + tau * (random.NextNormal() - tau / 2);
            double bid = MeanCost * WeibullBids.Lowest(n, a) * Math.Exp(logFactor + WeibullBids.Rise(s, a));
            return (Bidders: n, X: x, Bid: bid, Cost: bid * (1 - WeibullBids.Markup(s, a)));
        });
        return Simulation.ToData(
        [
            Column.Of(Roles.Auction, Enumerable.Range(1, auctions)),
            Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Bidders, rows.Select(row => row.Bidders)),
            .. Covariates.Select((name, k) => Column.Of(name, rows.Select(row => row.X[k]))),
            Column.Of(Simulation.CostColumn, rows.Select(row => row.Cost)),
        ]);
    }
}
