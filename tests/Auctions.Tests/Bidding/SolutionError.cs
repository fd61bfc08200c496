using Auctions.Bidding;

namespace Auctions.Tests.Bidding;

/// <summary>How far a solution lies from a much tighter one, in the units of <see cref="EquilibriumOptions.Tolerance"/>.</summary>
/// <param name="Outcomes">The worst of the groups' chances of winning, their profits and the expected payment.</param>
/// <param name="Bids">The worst bid from the 0.1% to the 99.9% quantile of the costs that bid, of those that win at least once in 1e12.</param>
internal readonly record struct SolutionError(double Outcomes, double Bids)
{
    private static readonly double[] Shares = [0.001, 0.003, 0.01, 0.03, 0.07, 0.13, 0.2, 0.3, 0.4];

    public static SolutionError Of(Equilibrium solution, Equilibrium exact)
    {
        var contest = exact.Path.Contest;
        double outcomes = Math.Abs(solution.ExpectedPayment - exact.ExpectedPayment) / contest.Scale, bids = 0;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            outcomes = Math.Max(outcomes, Math.Abs(solution.WinProbabilities[k] - exact.WinProbabilities[k]));
            outcomes = Math.Max(outcomes, Math.Abs(solution.ExpectedProfits[k] - exact.ExpectedProfits[k]) / contest.Scale);
            var costs = contest.Groups[k].Costs;
            double bidding = costs.Cdf(contest.Reserve);
            foreach (double share in bidding > 0 ? Shares.Append(0.5).Concat(Shares.Select(share => 1 - share)) : [])
            {
                double cost = costs.Quantile(share * bidding), bid = exact.Path.Bid(k, cost);
                if (exact.WinProbability(k, bid * exact.Auction.Unit(k)) >= 1e-12)
                    bids = Math.Max(bids, Math.Abs(solution.Path.Bid(k, cost) - bid) / contest.Scale);
            }
        }

        return new(outcomes, bids);
    }
}
