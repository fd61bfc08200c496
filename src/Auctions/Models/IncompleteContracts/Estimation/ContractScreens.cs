using Auctions.Data;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Checks for formulas and data that would bias the estimates without making the fit fail.</summary>
internal static class ContractScreens
{
    private const double WildRatio = 5;

    /// <summary>The procurer's condition holds the shifters fixed as size moves, and nothing known only after the award may shift anything.</summary>
    public static void RefuseEndogenousShifters(IncompleteContractsModel model)
    {
        static void Refuse(Formula? formula, string option, bool size)
        {
            string[] barred = [ContractRoles.FinalSize, ContractRoles.Transfer, Roles.Bid, .. size ? [Roles.Estimate] : Array.Empty<string>()];
            var names = formula?.Variables().Select(name => StataPrefix.Of(name)?.Column ?? name);
            if (names?.FirstOrDefault(name => barred.Any(role => Names.Key(role) == Names.Key(name))) is { } found)
            {
                throw new BidDataException($"{option} may not name {Names.Quote(found)}, which the model determines. "
                    + "Only BargainingShifters may name the estimate, and only with UseProcurerCondition = false.");
            }
        }

        Refuse(model.ChangeShifters, nameof(model.ChangeShifters), size: true);
        Refuse(model.BargainingShifters, nameof(model.BargainingShifters), model.UseProcurerCondition);
    }

    /// <summary>One slip of a decimal point would set the spread of new designs, over which the hold-up is averaged.</summary>
    public static BidData WithoutWildFinalSizes(BidData data)
    {
        var ratios = data.AuctionTable.Evaluate("final_size / estimate");
        return data.ExcludeAuctions(
            a => ratios[a] is > WildRatio or (> 0 and < 1 / WildRatio), "whose final size is over 5 times the estimate, or under a fifth of it");
    }

    /// <summary>Marks the contracts whose bids are censored or cannot be compared, and reports them.</summary>
    public static BidData ScreenBids(BidData data, Contract[] contracts, double unit)
    {
        int Unlisted(int a) => data.Auctions[a].Entrants - data.Auctions[a].Bidders.Count(bidder => bidder.Entered);
        int[] contested = [.. Enumerable.Range(0, contracts.Length).Where(a => contracts[a].Bids.Length > 0)];

        // A few missing rows are dirt. Many are a file that lists only the lowest bids.
        int[] partial = [.. contested.Where(a => Unlisted(a) > 0)];
        if (partial.Length > contested.Length / 10)
        {
            data = data.Noting(partial, "with more bidders than rows",
                "the bids that are not listed are taken to be the highest");
            foreach (int a in partial)
                contracts[a] = contracts[a] with { Unlisted = Unlisted(a) };
        }

        int[] isolated = [.. contested.Where(a => contracts[a].Bids.Select(bid => bid.Gap).Order().ElementAt(1) > unit)];
        foreach (int a in isolated)
            contracts[a] = contracts[a] with { Bids = [] };
        return data.Noting(isolated, "whose lowest bid is over five standard deviations below the next",
            "left out of the markups");
    }
}
