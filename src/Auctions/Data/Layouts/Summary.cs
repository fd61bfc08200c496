using System.Text.RegularExpressions;

namespace Auctions.Data;

/// <summary>A kind of row that a tabulation lists among the bids, and how it is known by name and by value.</summary>
/// <param name="What">Completes "60 rows ...".</param>
/// <param name="Of">Its value, from the auction's bids in increasing order; null for the estimate.</param>
internal sealed partial record Summary(string What, Func<double[], double>? Of)
{
    public static readonly Summary Estimate = new("with the estimate", null),
        Total = new("with the total of the bids", bids => bids.Sum()),
        Low = new("with the low bid again", bids => bids[0]),
        High = new("with the high bid again", bids => bids[^1]),
        Mean = new("with the average bid", bids => bids.Average()),
        Median = new("with the median bid", bids => (bids[(bids.Length - 1) / 2] + bids[bids.Length / 2]) / 2),
        Range = new("with the range of the bids", bids => bids[^1] - bids[0]),
        Other = new("that sum up the bids", null);

    /// <summary>The kinds that the bids determine.</summary>
    public static readonly Summary[] Computed = [Total, Low, High, Mean, Median, Range];

    /// <summary>The kind that a firm's name says it is. A name that a firm may have, such as Total, says nothing.</summary>
    public static Summary? Named(string name) =>
        name.Length > 60 ? null : EstimateName().IsMatch(name) ? Estimate : SummaryName().IsMatch(name) ? Other : null;

    /// <summary>Whether a cell is a word for a total, and no more.</summary>
    public static bool IsTotal(ReadOnlySpan<char> cell) =>
        (cell.Contains("total", StringComparison.OrdinalIgnoreCase) || cell.StartsWith("sum", StringComparison.OrdinalIgnoreCase))
        && Names.Key(cell.TrimEnd(':').ToString()) is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUBTOTAL" or "SUM";

    public static bool SaysTotal(string text) => text.Contains("total", StringComparison.OrdinalIgnoreCase) || IsTotal(text);

    /// <summary>Whether a printed figure is a computed one, to the cent or to the unit in which it is printed.</summary>
    public static bool Agree(double printed, double computed) => Math.Abs(printed - computed)
        <= Math.Max(1e-7 * Math.Abs(computed), Math.Min(double.IsInteger(printed) ? 1 : 0.0101, 1e-3 * Math.Abs(computed)));

    [GeneratedRegex(
        @"^\W*(([\p{L}'’.]+\s+){0,3}(estimate[ds]?(\s+(cost|amount|price|total|value))?|est\.?)|EE|(owner|engineer)\S*\s+budget|budget"
        + @"|engineer['’]?s?(est\w*)?|(engineer\S*\s+)?opinion of (probable )?(construction )?costs?)(\s*\(.*\))?\W*$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex EstimateName();

    [GeneratedRegex(
        @"^\W*((average|avg\.?|mean|median|total|sum)(\s+of)?(\s+(all|the|low|lowest|three|3))*\s+bid(der)?s?|average|avg\.?|median"
        + @"|(apparent\s+)?(low|lowest|high|highest|winning|minimum|maximum)\s+(bid|bidder|offer|tender)"
        + @"|(grand|sub)\s*total|award(ed)?\s+amount)\W*$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex SummaryName();
}
