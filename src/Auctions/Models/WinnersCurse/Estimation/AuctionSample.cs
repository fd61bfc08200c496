using Auctions.Data;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.WinnersCurse;

/// <summary>The auctions that the model can use, with their shifters. Whatever is left out goes into the data's report.</summary>
internal sealed class AuctionSample
{
    private const int FewestAuctions = 20;

    public AuctionSample(WinnersCurseModel model, BidData data)
    {
        data.RequireRoles(model.CostShifters is null ? [Roles.Potential, Roles.Estimate] : [Roles.Potential]);
        Formula cost = model.CostShifters ?? Formula.LogEstimate;
        Formula entry = model.EntryShifters ?? (data.Has(Roles.Estimate) ? Formula.LogEstimate : "");
        data = data.KeepCompleteAuctions(cost, entry)
            .Without(auction => !(auction.PotentialBidders > 0), "no count of potential bidders");
        bool recorded = model.RecordsEmptyAuctions ?? data.RecordsEmptyAuctions(auction => auction.PotentialBidders!.Value);
        Data = data.Without(auction => !recorded && auction.Entrants == 0,
            "no entrant, in data that seem to lack most such auctions")
            .RequireAuctions(FewestAuctions);
        CostDesign = cost.Build(Data.AuctionTable).WithoutConstant();
        EntryDesign = entry.Build(Data.AuctionTable).WithoutConstant();
        int mixed = Data.Auctions.Count(auction => auction.Bids.Any(bidder => bidder.Small == true)
            && auction.Bids.Any(bidder => bidder.Small == false));
        Model = model with
        {
            CostShifters = CostDesign.Formula,
            EntryShifters = EntryDesign.Formula,
            BidderShifters = model.BidderShifters ?? (mixed >= FewestAuctions ? new Formula(Roles.Small) : null),
            RecordsEmptyAuctions = recorded,
        };
        Entrants = [.. Data.Auctions.Select(auction => auction.Entrants)];
        Potential = [.. Data.Auctions.Select(auction => auction.PotentialBidders!.Value)];
        LogBids = [.. Data.Auctions.SelectMany(auction => auction.Bids.Select(bidder => Math.Log(bidder.Bid)))];
        (OrthogonalEntry, EntryMap) = EntryDesign.Orthogonal();
        EntryMeans = EntryDesign.Means();
    }

    /// <summary>The options with every default settled, and the formulas' levels fixed.</summary>
    public WinnersCurseModel Model { get; }

    public BidData Data { get; }

    public int Count => Entrants.Length;

    /// <summary>Whether every auction has an entrant by construction.</summary>
    public bool ConditionedOnEntry => Model.RecordsEmptyAuctions != true;

    /// <summary>z, without a constant.</summary>
    public Design CostDesign { get; }

    /// <summary>w, without a constant.</summary>
    public Design EntryDesign { get; }

    /// <summary>w in orthogonal columns, on which entry's moments and slopes do not depend on how it is written.</summary>
    public Design OrthogonalEntry { get; }

    /// <summary>Takes slopes on <see cref="OrthogonalEntry"/> to slopes on w.</summary>
    public Matrix<double> EntryMap { get; }

    public double[] EntryMeans { get; }

    public int[] Entrants { get; }

    public int[] Potential { get; }

    /// <summary>The logs of the usable bids, auction by auction.</summary>
    public double[] LogBids { get; }
}
