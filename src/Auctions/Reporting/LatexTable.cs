namespace Auctions.Reporting;

/// <summary>
/// One table as floats that each fit a page of the article class, on A4 or letter paper at 10 to 12 pt. The layout is
/// worked out here, so that the source is plain tabulars, which need no package and which an author can edit.
/// </summary>
internal sealed class LatexTable
{
    // Heights are in points at 12 pt on letter paper, where a page holds the fewest lines. Its text is 548 pt high, of
    // which the rules and the space around the caption and the notes take up to 40.
    private const double PageHeight = 505;

    // The rules of one more tabular, and the space before it.
    private const double BetweenPanels = 30;

    // Rows that belong together, or notes, are kept on one page up to this height.
    private const double KeptTogether = PageHeight / 4;

    // A longer title or heading is cut short, and given whole in a note.
    private const int MostTitleLines = 3, MostHeadingLines = 6;

    // The room of "Table 100: ", and of the \quad before a wrapped cell's later lines, in ems.
    private const double CaptionLabel = 5.5, Indent = 1;

    private const string Tight = @"\setlength{\tabcolsep}{.4em}";

    private static readonly Size Normal = new("", Latex.TextWidth, 1.2, 14.5);
    private static readonly Size Small = new($"\\small{Tight}\n", 35.2, 0.8, 13.6);
    private static readonly Size Footnote = new($"\\footnotesize{Tight}\n", 38.5, 0.8, 12);
    private static readonly Size Script = new($"\\scriptsize{Tight}\n", 41.5, 0.8, 9.7);

    private readonly LatexText title;
    private readonly LatexColumns columns;
    private readonly string notes;

    private LatexTable(ReportTable table) =>
        (title, columns, notes) = (new(table.Title), new(table), string.Join(' ', table.Notes));

    /// <summary>What stands in each float, in the largest type that needs no wrapped cell and no extra page.</summary>
    public static List<string> Floats(ReportTable table)
    {
        var layout = new LatexTable(table);

        // The smallest type is used only to keep all the columns together.
        bool IsWhole(Size size) => layout.Panels(size).Count <= 1;
        return new[] { Normal, Small }.Where(size => layout.columns.FitUnwrapped(size.Width, size.Gap))
            .Append(!IsWhole(Footnote) && IsWhole(Script) ? Script : Footnote)
            .Select(layout.Floats).MinBy(floats => floats.Count)!;
    }

    private static List<LatexText> Cut(List<LatexText> lines, int most) =>
        lines.Count > most ? [.. lines.Take(most - 1), new("...")] : lines;

    private static double Height(IEnumerable<Box> lines) => lines.Sum(line => line.Height);

    /// <summary>Short panels share a float, and the notes join the last if they can.</summary>
    private static List<Box> Share(List<Box> pieces, double room)
    {
        const double rounding = 1e-6;
        List<Box> floats = [pieces.FirstOrDefault(new Box("", 0))];
        foreach (var piece in pieces.Skip(1))
        {
            var (gap, height) = piece.Source.StartsWith("\\begin", StringComparison.Ordinal)
                ? ("\\par\\medskip\n", BetweenPanels)
                : ("", 0);
            height += floats[^1].Height + piece.Height;
            if (height > room + rounding)
                floats.Add(piece);
            else
                floats[^1] = new(floats[^1].Source + gap + piece.Source, height);
        }

        return floats;
    }

    private List<(int Column, double Width)[]> Panels(Size size) =>
        columns.Headings.Length == 0 ? [] : columns.Panels(size.Width, size.Gap);

    private List<string> Floats(Size size)
    {
        var wholeTitle = title.Wrap(Normal.Width - CaptionLabel);
        var caption = Cut(wholeTitle, MostTitleLines);
        double room = PageHeight - caption.Sum(line => line.Height) * Normal.Leading;
        var panels = Panels(size);
        LatexText[] texts =
        [
            .. wholeTitle.Count > MostTitleLines ? [title] : Array.Empty<LatexText>(),
            .. panels.SelectMany(panel => panel)
                .Where(item => columns.Headings[item.Column].Wrap(item.Width).Count > MostHeadingLines)
                .Select(item => columns.Headings[item.Column]).Distinct(),
            new(notes),
        ];
        List<LatexText> noteLines =
            [.. texts.Where(text => text.Width > 0).SelectMany(text => text.Wrap(Footnote.Width))];
        double[] noteHeights = [.. noteLines.Select(line => line.Height * Footnote.Leading)];

        List<Box> pieces = [];
        foreach (var (p, panel) in panels.Index())
        {
            double reserved = p == panels.Count - 1 && noteHeights.Sum() <= KeptTogether ? noteHeights.Sum() : 0;
            pieces.AddRange(Tabulars(panel, size, room - reserved));
        }

        pieces.AddRange(Packing.Evenly(noteHeights, room).Where(part => part.Count > 0).Select(part => new Box(
            $"\\par\\smallskip{{\\footnotesize{(noteLines.Count > 1 ? "\\raggedright" : "")} "
                + $"{LatexText.Paragraph(noteLines.Slice(part.Start, part.Count))}\\par}}\n",
            noteHeights.Skip(part.Start).Take(part.Count).Sum())));

        string ragged = caption.Count > 1 ? "\\protect\\raggedright " : "";
        string first = $"\\caption{{{ragged}{LatexText.Paragraph(caption)}}}";
        const string later = "\\tablename\\ \\thetable\\ (continued)\\par";
        return [.. Share(pieces, room)
            .Select((body, i) => $"{(i == 0 ? first : later)}\\smallskip\n{size.Commands}{body.Source}")];
    }

    /// <summary>A panel's rows in tabulars no higher than the room, each under the headings.</summary>
    private IEnumerable<Box> Tabulars((int Column, double Width)[] panel, Size size, double room)
    {
        var headings =
            panel.Select(item => Cut(columns.Headings[item.Column].Wrap(item.Width), MostHeadingLines)).ToList();
        int deepest = headings.Max(lines => lines.Count);
        var head = Lines([.. headings.Select(lines => (List<LatexText>)
            [.. Enumerable.Repeat(new LatexText(""), deepest - lines.Count), .. lines])], _ => false, size);

        // A row with no label, such as one of standard errors, stays under the row before it.
        List<List<Box>> groups = [];
        foreach (var row in columns.Rows)
        {
            if (groups.Count == 0 || row[0].Width > 0)
                groups.Add([]);
            groups[^1].AddRange(Lines(
                [.. panel.Select(item => row[item.Column].Wrap(item.Width, Indent))],
                k => !columns.Numeric[panel[k].Column],
                size));
        }

        Box[][] blocks = [.. groups.SelectMany(group => group.Chunk(Height(group) <= KeptTogether ? group.Count : 1))];
        string alignment = string.Concat(panel.Select(item => columns.Numeric[item.Column] ? 'r' : 'l'));
        foreach (var (start, count) in Packing.Evenly([.. blocks.Select(Height)], room - Height(head)))
        {
            Box[] body = [.. blocks[start..(start + count)].SelectMany(block => block)];
            yield return new(
                $"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n"
                    + $"{string.Concat(head.Select(line => line.Source))}\\midrule\n"
                    + $"{string.Concat(body.Select(line => line.Source))}\\bottomrule\n\\end{{tabular}}\n",
                Height(head) + Height(body));
        }
    }

    /// <summary>One row of wrapped cells, as a tabular's row for each of their lines.</summary>
    private static Box[] Lines(List<LatexText>[] cells, Func<int, bool> indented, Size size) =>
    [
        .. Enumerable.Range(0, cells.Max(lines => lines.Count)).Select(i => new Box(
            string.Join(" & ", cells.Select((lines, k) =>
                i >= lines.Count ? "" : i > 0 && indented(k) ? $"\\quad {lines[i]}" : lines[i].ToString())) + " \\\\\n",
            size.Leading * cells.Where(lines => i < lines.Count).Max(lines => lines[i].Height))),
    ];

    /// <summary>A size of type: the text's width and the columns' gap in its ems, and a line's height.</summary>
    private sealed record Size(string Commands, double Width, double Gap, double Leading);

    private sealed record Box(string Source, double Height);
}
