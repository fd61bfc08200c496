using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>A range of discounts beside the policy in force (Figure A-1 of the appendix). A negative discount is one for large firms.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record DiscountCurve : PolicyComparison
{
    [SetsRequiredMembers]
    internal DiscountCurve(PolicyComparison discounts)
        : base(discounts)
    {
    }

    /// <summary>The cheapest of the discounts, with entry free.</summary>
    public PolicyEffect Cheapest => Policies.MinBy(effect => effect.EntryFree.Level.ProcurementCost.Value)!;

    /// <inheritdoc />
    public override Report ToReport()
    {
        PlotSeries Curve(string name, Func<PolicyEffect, Estimate> measure, PlotStyle style = PlotStyle.Line) =>
            Models.Curve.Of(name, Policies.Select(e => e.Policy.Net), Policies.Select(measure), style);
        const string axis = "Discount for small firms (negative: for large firms)";
        return Report.Of(Diagnostics, Summary()) with
        {
            Plots =
            [
                new("The government's cost by discount", axis, "Change in cost, as a share",
                    Curve("Entry free", e => e.EntryFree.RelativeCost), Curve("Entry fixed", e => e.EntryFixed.RelativeCost, PlotStyle.Dashed)),
                new("Entry and awards by discount", axis, "Probability",
                    Curve("Small firms' entry", e => e.EntryFree.Level.EntryProbabilities.Small),
                        Curve("Large firms' entry", e => e.EntryFree.Level.EntryProbabilities.Large),
                    Curve("Small firms' win share", e => e.EntryFree.Level.WinShares.Small, PlotStyle.Dashed)),
            ],
        };
    }
}
