namespace Auctions.Reporting;

/// <summary>A table's text, and the widths at which its columns fit across a page. Widths are in ems.</summary>
internal sealed class LatexColumns
{
    // To save room, text and headings wrap down to these widths. Only an absurd number is wider than the last.
    private const double NarrowText = 11, NarrowHeading = 7, WidestNumber = 13;

    // A heading is given the width for about this many lines.
    private const int HeadingLines = 3;

    // Columns that mean nothing without the one before.
    private static readonly string[] Dependent = ["Std. error", "S.e.", "95% from", "to"];

    private readonly string[] names;
    private readonly double[] least, cells, whole;

    public LatexColumns(ReportTable table)
    {
        names = [.. table.Columns];
        Numeric = table.NumericColumns();
        Headings = [.. table.Columns.Select(heading => new LatexText(heading))];
        Rows = [.. table.Rows.Select(row => row.Select((cell, j) => Show(cell, Numeric[j])).ToArray())];
        cells = [.. Headings.Select((_, j) => Rows.Select(row => row[j].Width).DefaultIfEmpty().Max())];
        whole = [.. Headings.Select((heading, j) => Math.Max(heading.Width, cells[j]))];
        least =
        [
            .. Headings.Select((heading, j) => Math.Max(
                Math.Min(cells[j], Numeric[j] ? WidestNumber : NarrowText),
                Math.Min(Math.Max(heading.LongestWord, heading.Width / HeadingLines), NarrowHeading))),
        ];
    }

    public bool[] Numeric { get; }

    public LatexText[] Headings { get; }

    public LatexText[][] Rows { get; }

    /// <summary>Whether all the columns fit with no cell wrapped, each with a <paramref name="gap"/>.</summary>
    public bool FitUnwrapped(double width, double gap) =>
        least.Zip(cells, Math.Max).Sum(column => column + gap) <= width;

    /// <summary>
    /// The columns in as few panels as fit the width. Every panel repeats those that name the rows, and their caveats.
    /// </summary>
    public List<(int Column, double Width)[]> Panels(double width, double gap)
    {
        double Room(IEnumerable<int> columns) => columns.Sum(j => least[j] + gap);
        int[] all = [.. Enumerable.Range(0, least.Length)];
        List<int> repeated = [0];
        foreach (int j in all.Skip(1).Reverse())
        {
            bool wanted = (j == all[^1] && names[j] == ReportTable.CaveatHeading)
                || (j == 1 && Numeric is [false, false, ..] && Numeric.Contains(true));
            if (wanted && Room([.. repeated, j]) + least.Max() + gap <= width)
                repeated.Add(j);
        }

        List<List<int>> groups = [];
        double room = width - Room(repeated);
        foreach (int j in all.Except(repeated))
        {
            if (groups.Count == 0 || !Dependent.Contains(names[j]) || Room([.. groups[^1], j]) > room)
                groups.Add([]);
            groups[^1].Add(j);
        }

        return
        [
            .. Packing.Evenly([.. groups.Select(Room)], room)
                .Select(part => groups.Slice(part.Start, part.Count).SelectMany(group => group))
                .Select(own => Widen([.. own.Concat(repeated).Order()], width, gap)),
        ];
    }

    // A minus sign is longer than a hyphen. Among numbers, text in brackets is an interval.
    private static LatexText Show(Cell cell, bool numeric) =>
        new(cell.Number is not null || (numeric && cell.Text is ['[', ..])
            ? cell.ToString().Replace('-', '−')
            : cell.ToString());

    // Spare room goes to cells before headings, and in equal shares to the columns that can use it.
    private (int Column, double Width)[] Widen(int[] columns, double width, double gap)
    {
        double[] widths = [.. columns.Select(j => least[j])];
        double spare = width - widths.Sum(column => column + gap);
        foreach (double[] wanted in new[] { cells, whole })
        {
            int[] narrow = [.. Enumerable.Range(0, columns.Length).Where(k => wanted[columns[k]] > widths[k])
                .OrderBy(k => wanted[columns[k]] - widths[k])];
            foreach (var (served, k) in narrow.Index())
            {
                double added = Math.Min(wanted[columns[k]] - widths[k], Math.Max(spare, 0) / (narrow.Length - served));
                widths[k] += added;
                spare -= added;
            }
        }

        return [.. columns.Zip(widths)];
    }
}
