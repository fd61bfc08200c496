using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The paper's likelihood, equations 8 to 11, with "did not bid" in place of "did not enter". It is 0 if a bid is outside its support.
/// </summary>
internal static class ExactLikelihood
{
    // A firm can bid the reserve with positive probability, so bids within this share of it count by their probability, not their density.
    private const double AtReserve = 1e-3;

    /// <summary>One solved auction's log-likelihood, with densities of ln(bid / estimate) as in <see cref="AuctionLikelihood"/>.</summary>
    public static double Of(ThresholdSystem system, GroupRecord[] records, bool conditioned)
    {
        double reserve = system.Game.Reserve, sum = conditioned ? -Math.Log(-Elementary.Expm1(-system.End)) : 0;
        for (int k = 0; k < records.Length; k++)
        {
            double silent = system.AtReserve(k).Survival;
            sum += (system.Game.Groups[k].Count - records[k].Bidders) * Math.Log(silent)
                + (records[k].Bidders - records[k].LogBids.Length) * Math.Log(1 - silent);
            foreach (double bid in records[k].LogCounted.Select(Math.Exp))
            {
                if (bid < system.BestBid || bid > reserve * (1 + 1e-9))
                    return double.NegativeInfinity;
                double cut = reserve * (1 - AtReserve);
                var (survival, density) = At(
                    system, k, Math.Clamp(Math.Min(bid, cut), system.BestBid, reserve - system.EdgeRoom(system.Elements)));
                sum += Math.Log(Math.Max(bid >= cut ? survival - silent : density * bid, 1e-12));
            }
        }

        return sum;
    }

    // The chance of no bid below a bid, and the density of bids there.
    private static (double Survival, double Density) At(ThresholdSystem system, int k, double bid)
    {
        double room = system.Game.Reserve - bid;
        int e = 0;
        while (e < system.Elements - 1 && system.EdgeRoom(e + 1) > room)
            e++;
        double Excess(double at) => system.EdgeRoom(e + 1) + Upwind.Remainder(at).Dot(system.BidSlopes(e)) - room;
        double t = Excess(0) <= 0 ? 0 : Excess(1) >= 0 ? 1 : Roots.Find(Excess, 0, 1, 1e-10);
        double survival = Math.Exp(Upwind.Remainder(t).Dot(system.Slopes(k, e)) - Upwind.End.Dot(system.Y(k, e)));
        return (survival, survival * Upwind.Basis(t).Dot(system.Slopes(k, e) / system.BidSlopes(e)));
    }
}
