namespace Auctions.Models.BidPreference;

/// <summary>How the government treats the two groups. The default treats them alike.</summary>
public sealed record PreferencePolicy
{
    /// <summary>δ: a small firm's bid counts as bid / (1 + δ), and is paid in full.</summary>
    public double SmallFirmDiscount { get; init => field = Require.Inside(value, -1, 10, nameof(SmallFirmDiscount)); }

    /// <summary>The same for large firms.</summary>
    public double LargeFirmDiscount { get; init => field = Require.Inside(value, -1, 10, nameof(LargeFirmDiscount)); }

    /// <summary>Paid to each small entrant; negative for a tax.</summary>
    public double SmallSubsidy { get; init => field = Require.Finite(value, nameof(SmallSubsidy)); }

    /// <summary>Paid to each large entrant; negative for a tax.</summary>
    public double LargeSubsidy { get; init => field = Require.Finite(value, nameof(LargeSubsidy)); }

    /// <summary>Whether the subsidies are shares of each project's estimate, and not money.</summary>
    public bool SubsidiesAreShares { get; init; }

    /// <summary>Whether only small firms may enter. A project without small plan holders stays open to large firms.</summary>
    public bool SetAside { get; init; }

    /// <summary>The inverse of <see cref="Discount"/>.</summary>
    internal double Net => SmallFirmDiscount - LargeFirmDiscount;

    /// <summary>A discount for small firms if <paramref name="discount"/> is positive, and one of that size for large firms if it is negative.</summary>
    public static PreferencePolicy Discount(double discount) =>
        new() { SmallFirmDiscount = Math.Max(0, Require.Finite(discount)), LargeFirmDiscount = Math.Max(0, -discount) };

    /// <summary>The policy in words.</summary>
    public override string ToString()
    {
        List<string> parts = SetAside ? ["set-aside"] : [];
        foreach (var (group, discount, subsidy) in new[] { ("small", SmallFirmDiscount, SmallSubsidy), ("large", LargeFirmDiscount, LargeSubsidy) })
        {
            if (discount != 0)
                parts.Add(Text.Of($"{group} discount {100 * discount:0.##}%"));
            if (subsidy != 0)
            {
                string amount = SubsidiesAreShares ? Text.Of($"{100 * Math.Abs(subsidy):0.##}%") : Text.Of($"{Math.Abs(subsidy):#,0.####}");
                parts.Add($"{group} {(subsidy > 0 ? "subsidy" : "tax")} {amount}");
            }
        }

        return parts.Count == 0 ? "no preference" : string.Join(", ", parts);
    }
}
