using System.Collections.Immutable;
using Auctions.Data;

namespace Auctions.Models.WinnersCurse;

/// <summary>What sets one project apart in a <see cref="WinnersCurseFit"/>.</summary>
/// <param name="CostShifters">The values of the cost formula's terms, without a constant.</param>
/// <param name="EntryShifters">The values of the entry formula's terms, without a constant.</param>
/// <param name="PotentialBidders">The number of potential bidders.</param>
/// <param name="Estimate">The engineer's estimate, where there is one.</param>
public sealed record WinnersCurseTraits(ImmutableArray<double> CostShifters, ImmutableArray<double> EntryShifters, int PotentialBidders, double? Estimate)
{
    internal static WinnersCurseTraits Median(AuctionSample sample)
    {
        var model = sample.Model;
        string[] roles = sample.Data.Has(Roles.Estimate) ? [Roles.Potential, Roles.Estimate] : [Roles.Potential];
        return Of(model, sample.Data.MedianAuction(
            [.. roles, .. model.CostShifters!.Variables(), .. model.EntryShifters!.Variables()]))[0];
    }

    internal static ImmutableArray<WinnersCurseTraits> Of(WinnersCurseModel model, Table projects)
    {
        Design z = model.CostShifters!.Build(projects).WithoutConstant(), w = model.EntryShifters!.Build(projects).WithoutConstant();
        var potential = projects[Roles.Potential].Numbers();
        var estimates = projects.Find(Roles.Estimate)?.Numbers();
        return [.. potential.Select((count, row) =>
            z.IncompleteRows.Contains(row) || w.IncompleteRows.Contains(row) || !(count >= 1 && double.IsInteger(count))
            ? throw new BidDataException($"Row {projects.RowNumber(row)} lacks a shifter, or a whole number of potential bidders.")
            : new WinnersCurseTraits([.. z.Row(row)], [.. w.Row(row)], (int)count, estimates?[row] > 0 ? estimates.Value[row] : null))];
    }
}
