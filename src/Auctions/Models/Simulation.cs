using Auctions.Data;
using Auctions.Numerics;

namespace Auctions.Models;

/// <summary>The loop of a market whose auctions are independent.</summary>
/// <param name="Auctions">How many to draw, from 1 to 1,000,000.</param>
/// <param name="Seed">Fixes the draws, on any number of threads.</param>
/// <param name="Progress">Told of every thousandth auction.</param>
/// <param name="Cancellation">Stops the draws.</param>
public sealed record Simulation(
    int Auctions, long Seed, IProgress<ProgressReport>? Progress = null, CancellationToken Cancellation = default)
{
    /// <summary>The column in which simulated data give each bidder's true cost, where the market has one.</summary>
    public const string CostColumn = "cost";

    private const int ReportEvery = 1000, MostAuctions = 1_000_000;

    /// <summary>How many to draw, from 1 to 1,000,000.</summary>
    public int Auctions { get; init => field = Checked(value); } = Checked(Auctions);

    /// <summary>Simulated columns as data. No bid is set aside as an outlier, since none is a slip.</summary>
    public static BidData ToData(params IEnumerable<Column> columns) =>
        BidData.From(new Table(columns), rules: new() { OutlierRatio = double.PositiveInfinity });

    /// <summary>Draws the auctions in parallel. Auction a, counted from 0, depends on the seed and a alone.</summary>
    public T[] Draw<T>(Func<int, SeededRandom, T> auction)
    {
        Require.NotNull(auction);
        var (done, gate) = (0, new Lock());
        return Cores.Map(Auctions, a =>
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

    /// <summary>Refuses a number of auctions out of range. A market may call it before it is solved.</summary>
    internal static int Checked(int auctions) => Require.Count(auctions, 1, MostAuctions);
}
