using Auctions.Bidding.Collocation;
using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding;

/// <summary>The derivative of the quadrature in <see cref="Outcomes.FirstPrice"/>.</summary>
internal sealed class OutcomeSlopes
{
    private readonly Equilibrium equilibrium;
    private readonly Tangent tangent;
    private readonly double[] weights;

    public OutcomeSlopes(Equilibrium equilibrium, Tangent tangent)
    {
        (this.equilibrium, this.tangent, weights) = (equilibrium, tangent, new double[tangent.Mesh.Count * Size]);
        for (int e = 0; e < tangent.Mesh.Count; e++)
            Outcomes.Weigh(equilibrium.Path, equilibrium.Path.Elements[e], weights.AsSpan(e * Size, Size));
    }

    /// <summary>Along the change that the tangent last solved.</summary>
    public OutcomeDerivative Along(AuctionChange change)
    {
        var (auction, contest) = (equilibrium.Auction, equilibrium.Path.Contest);
        int groups = contest.Groups.Length;
        double[] wins = new double[groups], payments = new double[groups], profits = new double[groups];
        double total = 0;
        for (int k = 0; k < groups; k++)
        {
            (wins[k], payments[k], profits[k]) = Integrate(k);
            total += contest.Groups[k].Bidders * wins[k];
        }

        // As in the outcomes themselves, wins and payments are scaled to the known chance of an award.
        double noAward = -equilibrium.NoAwardProbability * tangent.Derivatives[tangent.Mesh.Count - 1].End;
        double rescaling = (-noAward - total) / equilibrium.WinProbabilities.Sum(), winnerCost = 0;
        for (int k = 0; k < groups; k++)
        {
            var (bidders, presence, unit) = (contest.Groups[k].Bidders, contest.Groups[k].Presence, auction.Unit(k));
            double growth = change.UnitGrowth(k), profit = equilibrium.ExpectedProfits[k];
            double potential = (profits[k] + TailSlope(k, change)) * Math.Abs(unit) + presence * profit * growth;
            wins[k] = bidders * wins[k] + equilibrium.WinProbabilities[k] * rescaling;
            payments[k] = bidders * payments[k] * unit + equilibrium.ExpectedPayments[k] * (rescaling + growth);
            profits[k] = (potential - profit * change.PresenceSlope(k)) / presence;
            winnerCost += payments[k] - auction.Sign * bidders * potential;
        }

        return new(wins, payments, profits, noAward, winnerCost);
    }

    private (double Wins, double Payment, double Profit) Integrate(int group)
    {
        Span<double> rates = stackalloc double[Size], rateSlopes = stackalloc double[Size];
        double wins = 0, payment = 0, profit = 0;
        for (int e = 0; e < tangent.Mesh.Count; e++)
        {
            var (element, derivative) = (equilibrium.Path.Elements[e], tangent.Derivatives[e]);
            if (!element.IsActive(group))
                continue;
            Slopes(Forward, element.Y(group), element.LeftY[group], rates);
            Slopes(Forward, derivative.Y(group), derivative.LeftY[group], rateSlopes);
            ReadOnlySpan<double> costs = element.Costs(group), costSlopes = derivative.Costs(group);
            for (int i = 0; i < Size; i++)
            {
                double weight = weights[e * Size + i], chance = weight * rates[i];
                double slope = weight * rateSlopes[i] - chance * (derivative.Start + derivative.Length * Nodes[i]);
                wins += slope;
                payment += slope * element.Bids[i] + chance * derivative.Bids[i];
                profit += slope * (element.Bids[i] - costs[i]) + chance * (derivative.Bids[i] - costSlopes[i]);
            }
        }

        return (wins, payment, profit);
    }

    private double TailSlope(int group, AuctionChange change)
    {
        var (curve, moved) = (equilibrium.Path.Contest.Groups[group], change.Moved);
        if (curve.TailProfit <= 1e-3 * equilibrium.Tolerance * equilibrium.ExpectedProfits[group])
            return 0;
        double reserve = moved.Sign * moved.Reserve ?? double.PositiveInfinity;
        var tail = LowTail.Of(moved.Groups[group].Costs.Scale(1 / moved.Unit(group)), reserve);
        return (moved.Groups[group].EntryProbability * (tail?.Surplus ?? double.NaN) - curve.TailProfit) / change.Step;
    }
}
