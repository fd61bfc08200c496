using Auctions.Bidding;

namespace Auctions.Entry;

/// <summary>The auction among some of the potential bidders, with results for every group, present or not.</summary>
internal sealed class EntrantsAuction
{
    private readonly int[] positions;

    /// <summary>Solves <paramref name="template"/> with the given numbers of bidders, of which at least one must be above 0.</summary>
    public EntrantsAuction(FirstPriceAuction template, IReadOnlyList<int> bidders, EquilibriumOptions? options, CancellationToken cancellation)
    {
        positions = [.. bidders.Select((count, k) => count > 0 ? bidders.Take(k).Count(before => before > 0) : -1)];
        var auction = template with
        {
            Groups =
            [.. template.Groups.Index().Where(g => bidders[g.Index] > 0).Select(g => g.Item with { Bidders = bidders[g.Index] })]
        };
        try
        {
            Equilibrium = auction.Solve(options, cancellation);
        }
        catch (SolverException error)
        {
            throw new SolverException($"The auction among ({string.Join(", ", bidders)}) bidders by group could not be solved. {error.Message}", error);
        }
    }

    public Equilibrium Equilibrium { get; }

    public double Profit(int group) => positions[group] < 0 ? 0 : Equilibrium.ExpectedProfits[positions[group]];

    public double WinProbability(int group) => positions[group] < 0 ? 0 : Equilibrium.WinProbabilities[positions[group]];
}
