using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>The descriptive regressions. Bids that do not fall with the number of bidders hint at a winner's curse or at affiliation.</summary>
/// <param name="Entry">The probit of whether a potential bidder bids.</param>
/// <param name="Bids">The regression of log bids.</param>
public sealed record WinnersCurseRegressions(BinaryFit Entry, LinearFit Bids) : Reportable
{
    /// <summary>The cost index with <see cref="WinnersCurseModel.BidderShifters"/> added; null without any.</summary>
    public LinearFit? Asymmetries { get; init; }

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(
        [.. Entry.Diagnostics, .. Bids.Diagnostics, .. Asymmetries?.Diagnostics ?? []],
        [
            Entry.MarginalEffects.ToTable("Probability of bidding: probit, average marginal effects") with
            {
                Notes = ["Errors are clustered by auction."],
            },
            Bids.ToTable("Log bids: least squares, clustered by auction"),
            .. Asymmetries is null ? [] : new[] { Asymmetries.ToTable("The cost index with bidders' traits") },
        ]);
}
