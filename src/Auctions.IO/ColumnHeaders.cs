using Auctions.Data;

namespace Auctions.IO;

/// <summary>Gives every column of a file a name of its own.</summary>
internal static class ColumnHeaders
{
    public static Table ToTable(
        IEnumerable<(string Name, double[]? Numbers, TextCells? Texts)> stored, int[] rowNumbers, IEnumerable<DataFinding> findings)
    {
        var all = stored.Select(
            column => column with { Name = string.Join(' ', column.Name.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)) }).ToList();
        var taken = all.Select(column => Names.Key(column.Name)).ToHashSet();
        var seen = new HashSet<string>();
        var columns = new List<Column>();
        var renamed = new List<string>();
        foreach (var (i, (header, numbers, texts)) in all.Index())
        {
            string name = header == "" ? Names.Unused(Text.Of($"column{i + 1}"), taken)
                : seen.Add(header) ? header : Names.Unused(header, taken);
            var cells = new Cells(name, numbers, texts, rowNumbers);
            if (header != "" || !Enumerable.Range(0, rowNumbers.Length).All(cells.IsMissing))
                columns.Add(new Column(name, cells));
            if (header != "" && name != header)
                renamed.Add(Names.Quote(name));
        }
        if (renamed.Count > 0)
        {
            findings = findings.Append(new DataFinding(
                $"{Text.Count(renamed.Count, "column")} with the name of an earlier one", $"renamed {Names.List(renamed, 10)}", []));
        }

        return new Table([.. columns], rowNumbers, [.. findings]);
    }
}
