using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>What a tolerance allows of an element, whether it comes from a march or is kept from a warm start.</summary>
internal static class ErrorControl
{
    /// <summary>The bound on the length that lets the nodes integrate exp(-Y).</summary>
    public static double Longest(double start, double tolerance) => 4 + (tolerance < 1e-7 ? 1.5 : 3) * start;

    /// <summary>Costs that a jump skips all make one bid, which rivals could undercut, so the left edge matters most there.</summary>
    public static double LeftWeight(Mesh<LinearisedElement> mesh, int index) => index == 0 || mesh[index - 1].Edge != Edge.Fixed ? 4 : 0.25;

    /// <summary>Whether the error that a Newton step leaves is negligible, given its size in tolerances and as a share of the margin or length.</summary>
    public static bool IsSettled(LinearisedElement element, double size, double relative, double stretch, int iteration)
    {
        bool close = element.IsTiny && iteration < 8 ? size < 0.01 : size * element.Care * relative < 1;
        return (close && relative < 0.15) || (size < 1e-3 && stretch < 0.15);
    }

    /// <summary>Sets the errors in b and y that one unit of tolerance allows.</summary>
    public static void SetUnits(LinearisedElement element, Contest contest, double tolerance, double importance, bool isFinal)
    {
        double bidUnit = Math.Max(contest.Scale, 0.1 * element.Margin), yUnit = Math.Min(1, contest.End) * (1 + element.Start);

        // In a short element an error in b or y is a large one in the slope, and costs the bidders at first order.
        // Where next to nothing is at stake the tolerance eases instead, but never to a large part of the margin.
        double ease = Math.Max(1, 1e-3 / importance), care = isFinal ? Math.Clamp(element.Length / (0.05 * yUnit), 0.02, 1) : 1;
        bidUnit = Math.Max(bidUnit * care * Math.Min(1, 1e-6 / tolerance), Math.Min(bidUnit * care * ease, 0.003 * element.Margin / tolerance));
        yUnit = Math.Max(yUnit * care, Math.Min(yUnit * care * ease, Math.Max(30, 0.003 / tolerance) * element.Length));

        (element.Care, element.IsTiny) = (care, element.Length < 1e-4 * Math.Min(1, contest.End));
        double rounding = 2e-14 * Math.Abs(element.RightBid);
        element.BidUnit = Math.Max(Math.Min(bidUnit, 0.03 * LastMargin(element, contest.Groups.Length) / tolerance), rounding / tolerance);
        element.YUnit = Math.Max(yUnit, Math.Min(0.1, rounding / element.Margin) * element.Length / tolerance);
    }

    // Margins may shrink many times over within an element, and the next one starts from the last.
    private static double LastMargin(Element element, int groups)
    {
        double margin = 1e-4 * element.Margin;
        for (int k = 0; k < groups; k++)
            margin = element.IsActive(k) ? Math.Max(margin, element.Bids[Size - 1] - element.Costs(k)[Size - 1]) : margin;
        return margin;
    }
}
