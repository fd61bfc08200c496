using System.Collections.Concurrent;
using Auctions.Bidding;
using Auctions.Distributions;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Solves projects with one lineup of several groups. It remembers what it has solved or failed to, so a search may compare
/// a growing list of reserves and pay for each once.
/// </summary>
internal sealed class LineupSolver(CostRecoveryFit fit)
{
    private readonly (Distribution, double)[] groups =
        [.. fit.Costs.Select(group => (group.ToDistribution(), group.Preference))];
    private readonly ConcurrentDictionary<(string, double?), (Equilibrium? Solved, SolverException? Error)> known = [];

    public IOutcome Solve(CostRecoveryProject project, CancellationToken cancellation)
    {
        var bidders = project.Lineups.Single().Bidders;
        var (solved, error) = known.GetOrAdd((string.Join(',', bidders), project.Reserve), _ =>
        {
            try
            {
                var auction = Lineup.Auction(bidders, groups, fit.Model.HighBidWins) with { Reserve = project.Reserve };
                return (auction.Solve(Lineup.Accuracy, cancellation), null);
            }
            catch (SolverException failure)
            {
                return (null, failure);
            }
        });
        int sign = fit.Model.Sign;
        return solved is null ? throw new SolverException(error!.Message, error) : new PlainOutcome(
            project.Values(sign, sign * solved.ExpectedPayment, sign * solved.ExpectedWinnerCost, solved.NoAwardProbability),
            solved);
    }
}
