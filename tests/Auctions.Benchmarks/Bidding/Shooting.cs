using Auctions.Distributions;

namespace Auctions.Benchmarks.Bidding;

/// <summary>The textbook method for single bidders on one support: RK4 on the inverse bids from a guessed lowest bid, and bisection on the guess.</summary>
internal static class Shooting
{
    public static double LowestBid(Distribution[] costs, int steps, double accuracy)
    {
        double low = costs[0].Lower, high = costs[0].Upper;
        while (high - low > accuracy)
        {
            double middle = (low + high) / 2;
            (low, high) = CostsOvertakeBid(costs, middle, steps) ? (middle, high) : (low, middle);
        }

        return (low + high) / 2;
    }

    private static bool CostsOvertakeBid(Distribution[] costs, double lowestBid, int steps)
    {
        int n = costs.Length;
        Span<double> state = stackalloc double[n], trial = stackalloc double[n], slope = stackalloc double[n], sum = stackalloc double[n];
        ReadOnlySpan<double> offsets = [0, 0.5, 0.5, 1], weights = [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0];
        state.Fill(costs[0].Lower);
        double step = (costs[0].Upper - lowestBid) / steps;
        for (int i = 0; i < steps - 1; i++)
        {
            sum.Clear();
            for (int stage = 0; stage < 4; stage++)
            {
                double bid = lowestBid + (i + offsets[stage]) * step, total = 0;
                for (int k = 0; k < n; k++)
                {
                    trial[k] = state[k] + offsets[stage] * step * slope[k];
                    if (!(trial[k] < bid))
                        return true;
                    total += 1 / (bid - trial[k]);
                }

                for (int k = 0; k < n; k++)
                {
                    var (_, survival, density) = costs[k].At(Math.Max(trial[k], costs[k].Lower));
                    slope[k] = survival / density * (total / (n - 1) - 1 / (bid - trial[k]));
                    sum[k] += weights[stage] * slope[k];
                }
            }

            for (int k = 0; k < n; k++)
                state[k] += step * sum[k];
        }

        return false;
    }
}
