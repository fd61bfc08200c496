using System.Collections.Immutable;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// A first-price auction of the average project, among bidders with a fit's costs. Policies do not move entry.
/// </summary>
public sealed record CostRecoveryProject : IProject
{
    private readonly Func<CostRecoveryProject, CancellationToken, IOutcome> solver;

    internal CostRecoveryProject(
        Func<CostRecoveryProject, CancellationToken, IOutcome> solver, ImmutableArray<Lineup> lineups) =>
        (this.solver, Lineups) = (solver, lineups);

    /// <summary>The <see cref="Reserve"/>, as every outcome offers it; NaN without one.</summary>
    public static Measure ReserveMeasure { get; } = new("reserve", "Reserve", MeasureUnit.Money);

    /// <summary>The bidders that may come, with how often each lineup occurs.</summary>
    public ImmutableArray<Lineup> Lineups { get; private init; }

    /// <summary>The highest bid accepted, or the lowest in a sale, as bids count.</summary>
    public double? Reserve { get; init => field = value is { } price ? Require.Finite(price, nameof(Reserve)) : null; }

    /// <summary>What a failed auction costs the buyer, or what the item is worth to the seller. No reserve moves it.</summary>
    public double NoAwardCost { get; init => field = Require.Finite(value, nameof(NoAwardCost)); }

    /// <summary>The project with this reserve, or with none.</summary>
    public CostRecoveryProject WithReserve(double? reserve) => this with { Reserve = reserve };

    /// <summary>The project with so many bidders of each group, two or more in all.</summary>
    public CostRecoveryProject WithBidders(params IReadOnlyList<int> bidders)
    {
        Lineup.Check(bidders, Lineups[0].Bidders.Length);
        Require.AtLeast(bidders.Sum(), 2, nameof(bidders));
        return this with { Lineups = [new([.. bidders], 1)] };
    }

    /// <inheritdoc />
    public IOutcome Solve(SolveContext context = default) => solver(this, context.Cancellation);

    /// <summary>The measures, from amounts that are signed already: negative in a sale.</summary>
    internal MeasureValues Values(int sign, double payment, double winnerCost, double noAward)
    {
        double entrants = Lineups.Sum(lineup => (double)lineup.Auctions * lineup.Bidders.Sum())
            / Lineups.Sum(lineup => lineup.Auctions);
        return new MeasureValues(payment, winnerCost, entrants, noAward, sign * NoAwardCost)
            .With((ReserveMeasure, Reserve ?? double.NaN));
    }
}
