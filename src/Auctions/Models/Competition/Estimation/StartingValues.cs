using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.Competition;

/// <summary>Rough values from regression, medians and entry rates.</summary>
internal static class StartingValues
{
    // The median absolute value of a standard normal.
    private const double MedianScore = 0.6745;

    // Equilibrium bids of three or four firms are spread about this much of their costs, and lie this far above them.
    private const double BidSpread = 0.7, Markup = 0.4;

    // Most slips are off by a factor of 1.5 to 3.
    private const double SlipSize = 0.5;

    /// <summary>The specification with its scales set, and the values by name.</summary>
    public static (Specification, Dictionary<string, double>) Of(Specification specification, RecordedAuction[] auctions)
    {
        var bidOn = auctions.Where(auction => auction.Bids.Length > 0).ToArray();
        double[][] logs =
        [
            .. bidOn.Select(auction => auction.Bids.Select(bid => Math.Log(bid.Amount) - specification.LogUnit)
                .Order().ToArray()),
        ];
        var x = Matrix<double>.Build.DenseOfRows(
            bidOn.Select(auction => auction.Letting.Cost.Take(specification.Cost.Covariates).Prepend(1)));
        var y = Vector<double>.Build.DenseOfEnumerable(logs.Select(bids => bids.Median()));
        var coefficients = x.TransposeThisAndMultiply(x).Solve(x.TransposeThisAndMultiply(y));
        double level = (y - x * coefficients).Select(Math.Abs).Median() / MedianScore;
        double pair = logs.Where(bids => bids.Length > 1)
            .Select(bids => bids.SelectMany((low, i) => bids[(i + 1)..].Select(high => high - low)).Median()).Median();
        double sd = Math.Clamp(pair / (MedianScore * Math.Sqrt(2) * BidSpread), 0.002, 1);

        Dictionary<string, double> starts = new()
        {
            [Name.CostConstant] = coefficients[0] - specification.Sign * Markup * sd,
            [Name.CostSd] = sd,
            [Name.HeterogeneitySd] = Math.Clamp(level, 0.02, 4),
        };
        foreach (var (j, term) in specification.Cost.Names.Take(specification.Cost.Covariates).Index())
            starts[Name.Cost + term] = coefficients[j + 1];
        if (specification.HasEntry)
        {
            // At the start σ / (1 + σ) is 1/2, so a threshold z needs an index of −z / 2.
            double Index(Func<IEnumerable<int>, int> count) => -0.5 * StandardNormal.Quantile(
                (auctions.Sum(auction => count(auction.Letting.Bidders)) + 0.5)
                    / (auctions.Sum(auction => count(auction.Letting.PlanHolders)) + 1));
            starts[Name.EntryConstant] = Index(firms => firms.Sum());
            starts[Name.EntryShift] = Index(firms => firms.Last()) - Index(firms => firms.First());
        }

        // Each of n bidders expects about sd / n^1.2 of the project's scale.
        double bidders = Math.Max(2, bidOn.Average(auction => auction.Letting.Bidders.Sum()));
        return (
            specification with
            {
                LogProfit = Math.Log(sd) - 1.2 * Math.Log(bidders),
                SlipScale = double.Hypot(SlipSize, level),
            },
            starts);
    }
}
