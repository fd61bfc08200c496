using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>What the policy in force costs the government, against treating the groups alike. A negative cost is a saving.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record PreferenceCost : PolicyComparison
{
    [SetsRequiredMembers]
    internal PreferenceCost(PolicyComparison removal)
        : base(removal)
    {
    }

    /// <summary>The cost per project if entry stayed as it is.</summary>
    public Estimate EntryFixed => Negated("entry fixed", Policies[0].EntryFixed.Change.ProcurementCost);

    /// <summary>The cost per project once entry responds.</summary>
    public Estimate EntryFree => Negated("entry free", Policies[0].EntryFree.Change.ProcurementCost);

    /// <summary><see cref="EntryFixed"/> as a share of what the government now spends.</summary>
    public Estimate EntryFixedShare => Negated("entry fixed, share", Policies[0].EntryFixed.RelativeCost);

    /// <summary><see cref="EntryFree"/> as a share of what the government now spends.</summary>
    public Estimate EntryFreeShare => Negated("entry free, share", Policies[0].EntryFree.RelativeCost);

    /// <inheritdoc />
    public override Report ToReport()
    {
        var table = new ReportTable(
            Title,
            ["", "Per project", "95% from", "to", "Share of cost", "95% from", "to"],
            new[] { (EntryFixed, EntryFixedShare), (EntryFree, EntryFreeShare) }.Select(pair => new Cell[]
            {
                "with " + pair.Item1.Name, pair.Item1.Value, pair.Item1.Lower, pair.Item1.Upper,
                Cell.Percent(pair.Item2.Value, 2), Cell.Percent(pair.Item2.Lower, 2), Cell.Percent(pair.Item2.Upper, 2),
            }),
            Scope + " A negative cost is a saving.", NoAwardNote(Policies[0]));
        return Report.Of(Diagnostics, table, Details(Policies[0]));
    }

    private static Estimate Negated(string name, Estimate change) => change.Negated() with { Name = name };
}
