using Auctions.Data;
using Auctions.Models;

namespace Auctions.Samples.OwnModel;

/// <summary>
/// Two to six bidders, whose costs are exp(x'β) times a uniform draw from 1 to 1 + spread. They bid as the solver says.
/// </summary>
public sealed record UniformMarket(double Constant = 0.3, double Elasticity = 0.96, double Spread = 0.5) : IMarket
{
    public IReadOnlyDictionary<string, double> Truth => new Dictionary<string, double>
    {
        ["cost: constant"] = Constant,
        ["cost: log(estimate)"] = Elasticity,
        ["spread"] = Spread,
    };

    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var equilibria = Enumerable.Range(2, 5)
            .ToDictionary(n => n, n => new UniformProject(n, 1, 1 + Spread).Bidding(cancellation));
        var rows = new Simulation(auctions, seed, progress, cancellation).Draw((a, random) =>
        {
            var (bidders, estimate) = (2 + random.NextIndex(5), 400_000 * Math.Exp(0.7 * random.NextNormal()));
            double scale = Math.Exp(Constant + Elasticity * Math.Log(estimate));
            return Enumerable.Range(0, bidders).Select(_ => 1 + Spread * random.NextUniform())
                .Select(cost => (Id: a + 1, Estimate: estimate,
                    Bid: scale * equilibria[bidders].Bid(0, cost)!.Value, Cost: scale * cost))
                .ToArray();
        }).SelectMany(auction => auction).ToList();
        return Simulation.ToData(
            Column.Of(Roles.Auction, rows.Select(row => row.Id)), Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Estimate, rows.Select(row => row.Estimate)),
            Column.Of(Simulation.CostColumn, rows.Select(row => row.Cost)));
    }
}
