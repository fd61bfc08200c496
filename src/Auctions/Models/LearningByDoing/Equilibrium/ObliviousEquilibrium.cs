using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// What first-price bidding changes, against the second-price rule, for one state: factors on its chance of winning and on its profit, and an
/// addition to its mean effective cost when it wins.
/// </summary>
internal readonly record struct FirstPriceCorrection(double Win, double Profit, double Cost)
{
    public static FirstPriceCorrection None => new(1, 1, 0);
}

/// <summary>
/// An oblivious equilibrium, given the corrections: each firm best responds to its own state and the stationary population.
/// Bidders in each state arrive as independent Poisson counts. Every array is indexed by type × count + state.
/// </summary>
internal sealed class ObliviousEquilibrium
{
    private static readonly FixedPointOptions Iteration = new() { Tolerance = 1e-9, MaxIterations = 3000, Damping = 0.5 };
    private readonly StateTransitions chain;
    private readonly int count;

    /// <summary>Policy iteration for each firm, with damped steps because the rivals move too.</summary>
    public ObliviousEquilibrium(
        LearningByDoingMarket market, FirstPriceCorrection[]? corrections,
        ObliviousEquilibrium? start, CancellationToken cancellation)
    {
        (Market, chain, count) = (market, new(market), market.States.Count);
        int size = market.Types * count;
        Corrections = corrections ?? [.. Enumerable.Repeat(FirstPriceCorrection.None, size)];
        WinValues = start is null ? new double[size] : [.. start.WinValues];
        Bidders = start is null ? [.. Enumerable.Repeat(4.0 / size, size)] : [.. start.Bidders];
        (Entry, Wins, Paid, Values, Firms) = (new double[size], new double[size], new double[size], new double[size], new double[size]);
        (Incurred, EntrySpending, Steps) = (new double[size], new double[size], new Matrix<double>[market.Types]);

        // The point is the win values and then the bidders, which count for a tenth as much.
        double Gap(double[] point, double[] next) =>
            point.Select((x, i) => (i < size ? 1 : 0.1) * Math.Abs(next[i] - x)).Max();
        FixedPoint.Iterate(Respond, [.. WinValues, .. Bidders], Iteration, Gap, cancellation)
            .OrThrow("Firms' values and the population of firms did not settle, so no stationary equilibrium was found.");
    }

    public LearningByDoingMarket Market { get; }

    public FirstPriceCorrection[] Corrections { get; }

    /// <summary>The continuation value after winning less that after losing.</summary>
    public double[] WinValues { get; }

    /// <summary>The mean number of bidders in an auction.</summary>
    public double[] Bidders { get; }

    /// <summary>The chance that a plan holder bids.</summary>
    public double[] Entry { get; }

    /// <summary>The chance that a bid wins.</summary>
    public double[] Wins { get; }

    /// <summary>The expected payment to one bidder.</summary>
    public double[] Paid { get; }

    /// <summary>The expected cost of the work that one bidder does.</summary>
    public double[] Incurred { get; }

    /// <summary>What one firm expects to spend on entry in a period.</summary>
    public double[] EntrySpending { get; }

    public double[] Values { get; }

    public double[] Firms { get; }

    /// <summary>Each type's transitions in a period.</summary>
    public Matrix<double>[] Steps { get; }

    private double[] Respond(double[] point)
    {
        point.AsSpan(..WinValues.Length).CopyTo(WinValues);
        point.AsSpan(WinValues.Length..).CopyTo(Bidders);
        var grid = new CostGrid(Market, WinValues);
        double alone = Math.Exp(-Bidders.Sum());
        var below = new double[CostGrid.Points];
        for (int x = 0; x < Bidders.Length; x++)
            TallMatrix.AddTo(below, Bidders[x], grid.Cdfs[x]);
        double[] above = Array.ConvertAll(below, rivals => Math.Exp(-rivals) - alone);

        // Sampled corrections need not leave exactly one winner in each contested auction.
        Payoff[] payoffs = [.. Bidders.Select((_, x) => grid.SecondPrice(x, above))];
        double scale = payoffs.Select((payoff, x) => Bidders[x] * payoff.Win).Sum()
            / payoffs.Select((payoff, x) => Bidders[x] * payoff.Win * Corrections[x].Win).Sum();
        if (!double.IsFinite(scale) || alone > 0.999)
        {
            throw new SolverException("Almost no firm bids in this market. "
                + "Lower the entry costs, or raise the plan rates or the number of firms.");
        }

        var (winValues, bidders) = (new double[Bidders.Length], new double[Bidders.Length]);
        for (int type = 0; type < Market.Types; type++)
        {
            var (wins, profits) = (new double[count], new double[count]);
            for (int state = 0, x = type * count; state < count; state++, x++)
            {
                // A lone bidder is paid its effective cost and a fixed margin.
                double gain = Math.Max(0, payoffs[x].Profit * Corrections[x].Profit + alone * Market.LoneBidderMargin);
                double factor = scale * Corrections[x].Win, entryCost = Market.EntryCosts.Of(Market.States.Kind(state));
                double effective = factor * (payoffs[x].WinningCost + payoffs[x].Win * Corrections[x].Cost)
                    + alone * (Market.MeanCost(type, state) - WinValues[x]);
                Wins[x] = factor * payoffs[x].Win + alone;
                (Paid[x], Incurred[x]) = (effective + gain, effective + Wins[x] * WinValues[x]);
                Entry[x] = entryCost > 0 ? 1 - Math.Exp(-gain / entryCost) : 1;

                // E[φ; φ < gain] for an exponential entry cost φ.
                double spent = entryCost > 0 ? entryCost * Entry[x] - gain * (1 - Entry[x]) : 0, holds = Market.PlanChance(state);
                EntrySpending[x] = holds * spent;
                (wins[state], profits[state]) = (holds * Entry[x] * Wins[x], holds * (Entry[x] * (Paid[x] - Incurred[x]) - spent));
            }

            Steps[type] = chain.Step(wins);
            var (values, ofWinning) = chain.Evaluate(Steps[type], profits);
            values.CopyTo(Values, type * count);
            ofWinning.CopyTo(winValues, type * count);
            chain.Population(Steps[type], type).CopyTo(Firms, type * count);
        }

        for (int x = 0; x < bidders.Length; x++)
            bidders[x] = Firms[x] * Market.PlanChance(x % count) * Entry[x];
        return [.. winValues, .. bidders];
    }
}
