using System.Text.RegularExpressions;

namespace Auctions.Data;

/// <summary>
/// The column that most likely plays a role, for messages. Only pay items' columns are used on a guess.
/// </summary>
internal static class RoleGuess
{
    public const string Quantity = "quantity", UnitPrice = "unit price";

    private const int SampleSize = 20;
    private const string Id = "(ID|NO|NUM|NUMBER|NR|CODE|#)", Holders = "(PLANHOLDERS?|POTENTIAL(BIDDERS)?)";

    // For each role, patterns of a name without its case and spaces, from the likeliest.
    private static readonly Dictionary<string, (bool Numeric, string[] Patterns)> Usual = new()
    {
        [Roles.Auction] = (false,
        [
            $"(AUCTION|PROJECT|PROJ|CONTRACT|PROPOSAL|TENDER|SOLICITATION|JOB|LOT|CALL|SALE){Id}?",
            "LETTING(ID)?|ID", "FILE",
        ]),
        [Roles.Firm] =
            (false, [$"(FIRM|VENDOR|BIDDER|CONTRACTOR|COMPANY|SUPPLIER|TENDERER|OFFEROR)(NAME|{Id})?", "NAME"]),
        [Roles.Bid] = (true,
        [
            "(TOTAL)?(BID|BIDDER|OFFER|TENDER)S?(AMOUNT|AMT|TOTAL|PRICE|VALUE|SUM)?",
            "(TOTAL|EXTENDED|EXT)?(AMOUNT|AMT|PRICE)|TOTAL|EXTENSION",
            "(LOW|LOWEST|WINNING|AWARD(ED)?)(BID|AMOUNT|PRICE)",
        ]),
        [Roles.Estimate] =
            (true, [".*ESTIMATE.*|(ENG|ENGR|ENGINEER'?S?)EST.*|EE|EST(COST|AMOUNT)?", "BUDGET|RESERVE(PRICE)?"]),
        [Roles.Date] = (false, ["(LET|LETTING|BID|OPENING|AUCTION|AWARD)DATE", ".*DATE.*|LETTING"]),
        [Roles.Small] = (true, ["(IS)?(SMALL.*|SB|SBE|SME|DBE)"]),
        [Roles.Bidders] = (true, ["(N|NO|NUM|NUMBER|#)(OF)?(BIDDERS|BIDS|OFFERS)|(BID|BIDDER)COUNT|N"]),
        [Roles.Potential] = (true, [$"(N|NO|NUM|NUMBER|#)?(OF)?{Holders}"]),
        [Roles.PotentialSmall] = (true, [$".*(SB|SMALL).*{Holders}|{Holders}(SB|SMALL).*"]),
        [Roles.PotentialLarge] = (true, [$".*(LB|LARGE).*{Holders}|{Holders}(LB|LARGE).*"]),
        [Quantity] = (true, ["(ITEM|BID|PLAN)?(QUANTITY|QTY)", "(EST|ESTIMATED)(QUANTITY|QTY)"]),
        [UnitPrice] = (true, ["(BID)?UNIT(BID)?(PRICE|COST|BID|RATE)", "(BID)?PRICE"]),
    };

    /// <summary>The name of the likeliest column or family of columns; null if none looks the part.</summary>
    public static string? Likely(Table table, string role, IEnumerable<string>? taken = null)
    {
        if (!Usual.TryGetValue(role, out var usual))
            return null;
        var used = (taken ?? []).Concat(Roles.All).Select(Names.Key).ToHashSet();
        var candidates = WideColumns.Families(table)
            .Select(family => (Name: family.Key, Column: family.Value.First(column => column is not null)!))
            .Concat(table.Columns.Select(column => (column.Name, Column: column)))
            .Where(item => !used.Contains(Names.Key(item.Name))).ToList();
        return usual.Patterns.SelectMany(pattern => candidates
            .Where(item => Regex.IsMatch(Bare(item.Name), $"^({pattern})$")
                && (!usual.Numeric || LooksNumeric(item.Column, role))))
            .Select(item => item.Name).FirstOrDefault();
    }

    /// <summary>The column whose name is a slip or two away from this one, or holds it.</summary>
    public static string? Nearest(Table table, string name) => table.Columns.Select(column => column.Name)
        .Select(other => (Name: other, Distance: Distance(Names.Key(other), Names.Key(name))))
        .Where(item => item.Distance <= Math.Min(2, name.Length / 3)
            || (name.Length > 3 && Names.Key(item.Name).Contains(Names.Key(name), StringComparison.Ordinal)))
        .OrderBy(item => item.Distance).Select(item => item.Name).FirstOrDefault();

    /// <summary>
    /// "First..Last" for the longest run of three columns or more that hold amounts of one size, as bids do.
    /// </summary>
    public static string? Range(Table table)
    {
        double Typical(Column column) => LooksNumeric(column, Roles.Bid) && Likely(new(column), Roles.Estimate) is null
            && Roles.All.All(role => Names.Key(role) != Names.Key(column.Name))
            ? Amounts(column).Order().ToArray() is [_, ..] amounts ? amounts[amounts.Length / 2] : double.NaN
            : double.NaN;
        double[] sizes = [.. table.Columns.Select(Typical)];
        var (start, length) =
            sizes.Select((size, i) => (i, sizes.Skip(i).TakeWhile(next => next / size is > 0.25 and < 4).Count()))
            .DefaultIfEmpty().MaxBy(run => run.Item2);
        return length < 3 ? null : $"{table.Columns[start].Name}..{table.Columns[start + length - 1].Name}";
    }

    /// <summary>The option to paste, quoted for a shell where it must be.</summary>
    public static string Option(string role, string column) =>
        column.All(c => char.IsLetterOrDigit(c) || c is '_' or '+' or '.' or '-') ? $"--map {role}={column}"
        : column.AsSpan().ContainsAny("$`\"!") ? $"--map '{role}={column}'"
        : $"--map \"{role}={column}\"";

    // Without a unit in brackets, as in "Bid amount ($)".
    private static string Bare(string name) => Names.Key(name.Split('(', '[')[0].TrimEnd('$', ' '));

    private static IEnumerable<string> Sample(Column column) =>
        Enumerable.Range(0, Math.Min(column.Count, 50 * SampleSize)).Select(column.TextAt).OfType<string>()
            .Take(SampleSize);

    private static IEnumerable<double> Amounts(Column column) =>
        Sample(column).Select(NumberText.Rough).Where(double.IsFinite);

    private static bool LooksNumeric(Column column, string role) => role == Roles.Small
        ? Sample(column).Distinct().Count() <= 3
        : 2 * Amounts(column).Count() > Sample(column).Count();

    // Levenshtein's.
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char c in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) =
                    (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (c == b[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
