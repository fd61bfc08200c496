using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Models;
using Auctions.Reporting;

namespace Auctions.Samples.OwnModel;

/// <summary>A project whose bidders know their number, and draw private costs uniformly between two amounts.</summary>
public sealed record UniformProject(int Bidders, double LowestCost, double HighestCost) : IProject
{
    public double? Reserve { get; init; }

    /// <summary>Somebody would do the job at the highest cost, whatever the reserve.</summary>
    public double NoAwardCost { get; init; } = HighestCost;

    public Equilibrium Bidding(CancellationToken cancellation = default) =>
        new FirstPriceAuction(new BidderGroup(Bidders, Distribution.Uniform(LowestCost, HighestCost))) { Reserve = Reserve }
            .Solve(null, cancellation);

    public IOutcome Solve(SolveContext context = default)
    {
        var solved = Bidding(context.Cancellation);
        return new Outcome(solved,
            new(solved.ExpectedPayment, solved.ExpectedWinnerCost, Bidders, solved.NoAwardProbability, NoAwardCost));
    }

    private sealed record Outcome(Equilibrium Solved, MeasureValues Values) : IOutcome
    {
        public double SolverError => Solved.MaxRegret;

        public DiagnosticList Diagnostics => Solved.Diagnostics;
    }
}
