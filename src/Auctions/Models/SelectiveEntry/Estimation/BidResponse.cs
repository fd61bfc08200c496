using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// How the distribution of a game's bids changes along four directions: all that <see cref="AuctionLikelihood.Change"/>
/// needs, so that auctions with one game share it. One instance is reused from game to game.
/// </summary>
internal sealed class BidResponse
{
    /// <summary>For each group in turn and each element, the change of the density of bids.</summary>
    public StageLanes[] Masses = [];

    public StageLanes[] BidSlopes = [];

    /// <summary>
    /// The changes of r - b at each edge, and of each group's y at the end of the mesh and at the reserve.
    /// </summary>
    public Lanes[] EdgeRooms = [], Lasts = [], Tops = [];

    public Lanes Reserve;

    /// <summary>Takes the system's last response, in which the reserve changed as given.</summary>
    public void Record(ThresholdSystem system, Lanes reserve)
    {
        Fit(system);
        Reserve = reserve;
        for (int e = 0; e <= system.Elements; e++)
            EdgeRooms[e] = system.EdgeRoomChange(e);
        for (int e = 0; e < system.Elements; e++)
            BidSlopes[e] = system.BidSlopeChanges(e);
        for (int k = 0; k < system.Groups; k++)
        {
            (Lasts[k], Tops[k]) = (system.LastChange(k), system.ReserveChange(k));
            for (int e = 0; e < system.Elements; e++)
            {
                Masses[k * system.Elements + e] =
                    system.Survival(k, e) * (system.SlopeChanges(k, e) - system.Slopes(k, e) * system.YChanges(k, e));
            }
        }
    }

    /// <summary>
    /// The alternatives of Neyman's smooth test: each group's density of bids is tilted by cos(jπu) for j from 1 to 4,
    /// where u is a bid's rank, and its chance of bidding is kept. Cosines are flat at the ends, where the bid error
    /// blurs ranks.
    /// </summary>
    public static BidResponse Tilts(ThresholdSystem system)
    {
        var tilts = new BidResponse();
        tilts.Fit(system);
        for (int k = 0; k < system.Groups; k++)
        {
            double atLast = Math.Exp(-system.Last(k)), atTop = system.AtReserve(k).Survival, total = atLast - atTop;
            Lanes At(double survival)
            {
                double angle = Math.PI * Math.Clamp((1 - survival) / (1 - atTop), 0, 1);
                return Vector256.Cos(angle * Vector256.Create(1.0, 2, 3, 4));
            }

            StageLanes Of(Stages survival) => new(At(survival.A), At(survival.B), At(survival.C));
            Stages Mass(int e) => system.Survival(k, e) * system.Slopes(k, e);
            Lanes beyond = At((atLast + atTop) / 2), sum = total * beyond;
            for (int e = 0; e < system.Elements; e++)
            {
                sum += (Upwind.Weights * Mass(e)).Dot(Of(system.Survival(k, e)));
                total += Upwind.Weights.Dot(Mass(e));
            }

            tilts.Lasts[k] = (atTop / atLast - 1) * (beyond - sum / total);
            for (int e = 0; e < system.Elements; e++)
                tilts.Masses[k * system.Elements + e] = Mass(e) * Of(system.Survival(k, e)) - Mass(e) * (sum / total);
        }

        return tilts;
    }

    private void Fit(ThresholdSystem system)
    {
        if (Masses.Length < system.Groups * system.Elements || Tops.Length < system.Groups
            || BidSlopes.Length < system.Elements)
        {
            (Masses, BidSlopes) = (new StageLanes[system.Groups * system.Elements], new StageLanes[system.Elements]);
            (EdgeRooms, Lasts, Tops) =
                (new Lanes[system.Elements + 1], new Lanes[system.Groups], new Lanes[system.Groups]);
        }
    }
}
