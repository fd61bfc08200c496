using System.Buffers;

namespace Auctions.Data;

/// <summary>Finds or builds the column of each mapped role.</summary>
internal static class RoleColumns
{
    private static readonly SearchValues<char> Operators = SearchValues.Create("*/-(^<>=");

    /// <summary>The table with a column under each mapped role's name. Another column of that name makes way, and is renamed.</summary>
    public static Table Apply(Table table, Columns columns)
    {
        var taken = table.Columns.Select(column => column.Name).Concat(columns.Mapped.Keys).Select(Names.Key).ToHashSet();
        var added = new List<Column>();
        var findings = new List<DataFinding>();
        foreach (var (role, names) in columns.Mapped)
        {
            bool computed = IsExpression(table, role, names);
            var parts = computed ? [] : Parts(table, names, $"the role {Names.Quote(role)}", role);
            added.Add(computed ? Evaluate(table, role, names, findings)
                : parts is [var only] ? only.Named(role) : Combine(table, role, names, parts));
            foreach (var other in table.Columns.Where(column => Names.Key(column.Name) == Names.Key(role) && !parts.SequenceEqual([column])))
            {
                added.Add(other.Named(Names.Unused(other.Name, taken)));
                findings.Add(new($"Column {Names.Quote(other.Name)} has the name of a role given to {Names.Quote(names)}",
                    $"formulas know it as {added[^1].Name}", []));
            }
        }
        return table.With(added).WithFindings(findings);
    }

    public static BidDataException Missing(Table table, string role)
    {
        string advice = RoleGuess.Likely(table, role) is { } likely
            ? $"It may be {Names.Quote(likely)}: name that in Columns ({RoleGuess.Option(role, likely)})."
            : role == Roles.Bid && RoleGuess.Range(table) is { } range
                ? $"If each bidder has a column, name those in Columns ({RoleGuess.Option(role, range)})."
                : $"Name one in Columns (--map {role}=COLUMN).";
        string items = role == Roles.Bid && PayItems.Priced(table) is not null ? $" {PayItems.Remedy}." : "";
        return new($"No column has the role {Names.Quote(role)}. {advice}{items} {table.ColumnsFound()}");
    }

    /// <summary>
    /// A finding for each role that a model can do without, if some unused column looks as if it had it.
    /// </summary>
    public static IEnumerable<DataFinding> Overlooked(Table table, Table source, Columns columns) =>
        from role in new[] { Roles.Estimate, Roles.Firm }
        where table.Find(role) is null
        let likely = RoleGuess.Likely(source, role, columns.Mapped.Values)
        where likely is not null
        select new DataFinding(
            $"No column has the role {Names.Quote(role)}, but {Names.Quote(likely)} may",
            $"not used; to use it, name it in Columns ({RoleGuess.Option(role, likely)})", [])
        {
            IsWarning = role == Roles.Estimate,
        };

    /// <summary>The columns of a role that is a key; none if it is not mapped and no column has its name.</summary>
    public static Column[] KeyParts(Table table, Columns columns, string role) => columns[role] is { } names
        ? Parts(table, names, $"the role {Names.Quote(role)}", role)
        : table.Find(role) is { } own ? [own] : [];

    /// <summary>The columns that "A" or "A+B" names. A header may itself hold a plus sign.</summary>
    public static Column[] Parts(Table table, string names, string purpose, string? role = null)
    {
        BidDataException Unknown(string name) => new($"There is no column {Names.Quote(name)} for {purpose}. "
            + ((RoleGuess.Nearest(table, name) ?? RoleGuess.Likely(table, role ?? "")) is not { } near ? ""
                : $"It may be {Names.Quote(near)}"
                    + $"{(role is null || name != names ? "" : $" ({RoleGuess.Option(role, near)})")}. ")
            + table.ColumnsFound());
        return table.Find(names) is { } whole
            ? [whole]
            : [.. names.Split('+', StringSplitOptions.TrimEntries)
                .Select(name => table.Find(name) ?? throw Unknown(name))];
    }

    /// <summary>
    /// The parts of a key as one text, or null if any is missing. Bars are escaped, so that different parts give different keys.
    /// </summary>
    public static string? Key(IEnumerable<string?> parts, char separator = '|')
    {
        string?[] texts = [.. parts];
        return texts.Contains(null) ? null : string.Join(separator, texts.Select(
            text => text!.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("|", @"\|", StringComparison.Ordinal)));
    }

    // A misspelt header may hold a hyphen or brackets too, so an expression must name at least one column.
    private static bool IsExpression(Table table, string role, string names)
    {
        if (role is Roles.Auction or Roles.Firm or Roles.Date || !names.AsSpan().ContainsAny(Operators)
            || table.Find(names) is not null || names.Split('+').All(name => table.Find(name.Trim()) is not null))
        {
            return false;
        }

        try
        {
            return FormulaParser.ParseExpression(names).Variables.Any(name => table.Find(name) is not null);
        }
        catch (BidDataException) when (!names.AsSpan().ContainsAny("*^"))
        {
            return false;
        }
    }

    private static Column Evaluate(Table table, string role, string text, List<DataFinding> findings)
    {
        var expression = FormulaParser.ParseExpression(text);
        double[] values = expression.FiniteValues(table);
        if (text.Contains("100", StringComparison.Ordinal) && expression.Variables.FirstOrDefault(
            name => table[name].Texts().Any(cell => cell is [.., '%'])) is { } percent)
        {
            throw new BidDataException(
                $"The role {Names.Quote(role)} is {Names.Quote(text)}, but {Names.Quote(percent)} has "
                + "cells with %, which are already hundredths: 5% is 0.05. Leave out the 100.");
        }

        findings.AddRange(expression.Findings(table));
        return new(role, new Cells(text, values, null, [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)]));
    }

    private static Column Combine(Table table, string role, string names, Column[] parts)
    {
        // Of a role that a model adds, nothing says whether it is a key or an amount: it gets both the joined text and the sum.
        bool shared = Roles.All.Contains(role), key = role is Roles.Auction or Roles.Firm or Roles.Date;
        bool sum = !key && (shared || !parts.Any(part => part.IsText));
        int[] rowNumbers = [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)];
        return new Column(
            role, new Cells(names, sum ? Sum(parts) : null, key || !shared ? Join(parts, role == Roles.Date ? '-' : '|') : null, rowNumbers));
    }

    private static double[] Sum(Column[] parts) =>
        parts.Select(part => part.NumbersDespiteDirt()).Aggregate((sum, next) => [.. sum.Zip(next, (a, b) => a + b)]);

    private static TextCells Join(Column[] parts, char separator)
    {
        var joined = new Spelling().NewColumn();
        var texts = Array.ConvertAll(parts, part => part.Texts());
        string? key = null;
        for (int row = 0; row < parts[0].Count; row++)
        {
            if (row == 0 || texts.Any(part => part[row] != part[row - 1]))
                key = Key(texts.Select(part => part[row]), separator);
            joined.Add(key);
        }
        return joined;
    }
}
