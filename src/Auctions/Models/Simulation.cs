using Auctions.Numerics;

namespace Auctions.Models;

/// <summary>The loop of a market whose auctions are independent.</summary>
internal sealed record Simulation(int Auctions, long Seed, IProgress<ProgressReport>? Progress = null, CancellationToken Cancellation = default)
{
    private const int ReportEvery = 1000;

    /// <summary>Draws the auctions in parallel. Auction a, counted from 0, depends on the seed and a alone.</summary>
    public T[] Draw<T>(Func<int, SeededRandom, T> auction)
    {
        var (done, gate) = (0, new Lock());
        return Cores.Map(Require.AtLeast(Auctions, 1, "auctions"), a =>
        {
            var drawn = auction(a, new(Seed, a));
            if (Progress is null)
                return drawn;
            lock (gate)
            {
                if (++done % ReportEvery == 0)
                    Progress.Report(new("simulating auctions", done, Auctions));
            }

            return drawn;
        }, Cancellation);
    }
}
