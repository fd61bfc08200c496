using Auctions.Data;

namespace Auctions.IO;

/// <summary>
/// Stacks the tables of several files. Their cells are read together, so one file may settle another's dates.
/// </summary>
internal static class FileSet
{
    private static readonly HashSet<string> Extensions =
        new([".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".dta"],
            StringComparer.OrdinalIgnoreCase);

    public static Table Read(string[] paths, ReadOptions options, CancellationToken cancellation)
    {
        var (files, skipped) = List(paths);
        long total = 0;
        var tables = Array.ConvertAll(files, file =>
        {
            var table = BidFile.ReadTable(file, options, cancellation);
            options.CheckRows(total += table.RowCount);
            return table;
        });
        string[] names = [.. files.Select(file => Path.GetFileName(file))];
        names = names.Distinct().Count() == names.Length ? names : files;
        string[] headers = Headers(tables);
        options.CheckColumns(headers.Length);
        var byFile = Array.ConvertAll(headers, header => Array.ConvertAll(tables, table => table.FindAsSpelled(header)));
        RequireOneLayout(tables, names);

        var (offsets, numbering) = Offsets(tables);
        (int File, int Row)[] rows =
            [.. tables.SelectMany((table, f) => Enumerable.Range(0, table.RowCount).Select(row => (f, row)))];
        int[] numbers = Array.ConvertAll(rows, at => offsets[at.File] + tables[at.File].RowNumber(at.Row));
        var spelling = options.NewSpelling(
            tables.SelectMany(table => table.Columns).Any(column => column.Delimiter == ';') ? ';' : null);
        string label = Names.Unused("file", [.. headers.Select(Names.Key)]);
        var origins = new TextCells(new());
        foreach (var (file, _) in rows)
            origins.Add(names[file]);
        return new(
            [
                .. headers.Select((header, j) =>
                    Column.Gather(
                        header, numbers, rows.Select(at => (byFile[j][at.File], at.Row)), spelling.NewColumn())),
                new Column(label, new Cells(label, null, origins, numbers) { NameFiles = true }),
            ],
            numbers,
            [
                new($"{Text.Count(files.Length, "file")} ({Names.List(names.Select(Names.Quote), 5)})",
                    $"read as one table, with each row's file in {Names.Quote(label)}. {numbering}", [])
                {
                    IsWarning = false,
                },
                .. skipped.Length == 0 ? [] : new DataFinding[]
                {
                    new($"{Text.Count(skipped.Length, "other item")} in the folder "
                        + $"({Names.List(skipped.Select(Names.Quote), 5)})", "not read", []),
                },
                .. headers.Zip(byFile).Where(column => column.Second.Contains(null)).Select(column => new DataFinding(
                    $"Column {Names.Quote(column.First)} is not in "
                    + $"{Names.List(names.Where((_, f) => column.Second[f] is null).Select(Names.Quote), 3)}",
                    "missing in those rows", [])),
                .. Merged(tables, names, offsets),
            ]);
    }

    private static (string[] Files, string[] Skipped) List(string[] paths)
    {
        // A spreadsheet keeps a lock file beside each open workbook.
        static bool IsHidden(string path) => Path.GetFileName(path) is ['.', ..] or ['~', '$', ..];
        var inside = paths.Where(Directory.Exists).SelectMany(Directory.GetFileSystemEntries)
            .Where(path => !IsHidden(path))
            .Order(StringComparer.Ordinal)
            .ToLookup(path => File.Exists(path) && Extensions.Contains(Path.GetExtension(path)));
        string[] files =
            [.. paths.Where(path => !Directory.Exists(path)).Concat(inside[true]).DistinctBy(Path.GetFullPath)];
        return files.Length > 0
            ? (files, [.. inside[false].Select(path => Path.GetFileName(path))])
            : throw new BidDataException(paths.Length == 0
                ? "No file is named."
                : $"The folder \"{paths[0]}\" has no CSV, Excel or Stata file.");
    }

    // A column that only a later file has goes after the one that it follows there, so that a range A..C takes it in.
    private static string[] Headers(Table[] tables)
    {
        List<string> headers = [];
        foreach (var table in tables)
        {
            int at = -1;
            foreach (string name in table.Columns.Select(column => column.Name))
            {
                if (headers.FindIndex(header => Names.Key(header) == Names.Key(name)) is >= 0 and var known)
                    at = known;
                else
                    headers.Insert(++at, name);
            }
        }

        return [.. headers];
    }

    private static void RequireOneLayout(Table[] tables, string[] names)
    {
        static string[] Keys(Table table) => [.. table.Columns.Select(column => Names.Key(column.Name))];
        int usual = Array.IndexOf(tables,
            tables.GroupBy(table => string.Join('\n', Keys(table).Order())).MaxBy(alike => alike.Count())!.First());
        foreach (var (table, name) in tables.Zip(names))
        {
            if (2 * Keys(table).Intersect(Keys(tables[usual])).Count()
                < Math.Min(table.Columns.Length, tables[usual].Columns.Length))
            {
                throw new BidDataException(
                    $"{Names.Quote(name)} is laid out otherwise than {Names.Quote(names[usual])}: move it "
                    + $"away, or name the files to read. {table.ColumnsFound()}");
            }
        }
    }

    // A row's number starts with that of its file wherever an int has room, so that it can be found.
    private static (int[] Offsets, string Explanation) Offsets(Table[] tables)
    {
        int[] lasts = Array.ConvertAll(tables, table => table.Findings.SelectMany(finding => finding.Rows)
            .Append(table.RowCount == 0 ? 0 : table.RowNumber(table.RowCount - 1)).Max());
        long unit = (long)Math.Pow(10, Math.Max(3, Math.Floor(Math.Log10(lasts.Max() + 1)) + 1));
        return unit * (tables.Length + 1) <= int.MaxValue
            ? ([.. tables.Select((_, f) => (int)unit * (f + 1))], Text.Of($"Row {unit + 12} is row 12 of the first"))
            : ([.. tables.Select((_, f) => lasts.Take(f).Sum())], "Rows are numbered on through the files");
    }

    private static IEnumerable<DataFinding> Merged(Table[] tables, string[] names, int[] offsets) =>
        from item in tables.SelectMany((table, f) => table.Findings.Select(finding => (Finding: finding, File: f)))
        group item by (item.Finding.Kind, item.Finding.Kind is null ? item.Finding.Found : "", item.Finding.Action)
            into alike
        let first = alike.First().Finding
        let rows = alike.SelectMany(item => item.Finding.Rows.Select(row => offsets[item.File] + row)).ToArray()
        select first with
        {
            Found = first.Kind is var (noun, what)
                ? $"{Text.Count(rows.Length, noun)} {what}"
                : $"In {Names.List(alike.Select(item => Names.Quote(names[item.File])), 3)}: {first.Found}",
            Rows = [.. rows],
        };
}
