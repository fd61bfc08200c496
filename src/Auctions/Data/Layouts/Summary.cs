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
        Other = new("with a figure about the bids", null),
        Ignored = new("to be ignored", null);

    /// <summary>The kinds that the bids determine.</summary>
    public static readonly Summary[] Computed = [Total, Low, High, Mean, Median, Range];

    /// <summary>The kind that a name says it is, if no firm would have that name.</summary>
    public static Summary? Named(string name) =>
        name.Length > 60 ? null : SummaryName().IsMatch(name) ? Other : EstimateName().IsMatch(name) ? Estimate : null;

    /// <summary>The kind that a name says it is, though a firm might have it too: "EE", "Budget", "State Est.".</summary>
    public static Summary? Hinted(string name) =>
        name.Length > 60 || Hint().Match(name) is not { Success: true } hint ? null
        : hint.Groups["other"].Success ? Other : Estimate;

    /// <summary>Whether a cell is a word for a total, and no more.</summary>
    public static bool IsTotal(ReadOnlySpan<char> cell) =>
        (cell.Contains("total", StringComparison.OrdinalIgnoreCase)
            || cell.StartsWith("sum", StringComparison.OrdinalIgnoreCase))
        && Names.Key(cell.TrimEnd(':').ToString()) is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUBTOTAL" or "SUM";

    public static bool SaysTotal(string text) => TotalName().IsMatch(text);

    /// <summary>Whether a printed figure is a computed one, to the cent or to the unit in which it is printed.</summary>
    public static bool Agree(double printed, double computed) => Math.Abs(printed - computed)
        <= Math.Max(
            1e-7 * Math.Abs(computed), Math.Min(double.IsInteger(printed) ? 1 : 0.0101, 1e-3 * Math.Abs(computed)));

    [GeneratedRegex(
        @"^\W*(([\p{L}'’.]+\s+){0,3}estimate[ds]?(\s+(cost|amount|price|total|value))?|eng(r|ineer)?['’]?s?\W*est\w*"
        + @"|(owner|engineer)\S*\s+budget|(engineer\S*\s+)?opinion of (probable )?(construction )?costs?|OPCC"
        + @"|予定価格|kosten(schätzung|berechnung)|presupuesto (base|oficial).*|base d['’]asta)(\s*\(.*\))?\W*$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex EstimateName();

    [GeneratedRegex(
        @"^\W*((average|avg\.?|mean|median|total|sum)(\s+of)?(\s+(all|the|low|lowest|three|[0-9]+))*\s+bid(der)?s?"
        + @"|(grand|sub)\s*total|((amount|percent\w*)\s+)?(over|under|above|below|of|from)\b.*\b(under|estimate"
        + @"|est|EE|low bid)"
        + @"|(difference|diff|variance)\b.*|(money\s+)?left on (the\s+)?table)\W*$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex SummaryName();

    [GeneratedRegex(@"^\W*(([\p{L}'’.]+\s+){0,3}est|EE|budget|engineer|(?<other>average|avg|mean|median))\W*$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Hint();

    [GeneratedRegex(@"\b(sub)?total[es]?\b|^sum\W*$|summe\b|合計|小計", RegexOptions.IgnoreCase)]
    private static partial Regex TotalName();
}
