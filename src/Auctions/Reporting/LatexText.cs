namespace Auctions.Reporting;

/// <summary>A text as LaTeX source, which knows how much room it takes and breaks into lines.</summary>
internal sealed class LatexText
{
    private readonly List<Glyph> glyphs;

    public LatexText(string text)
        : this(Glyph.Of(text), false)
    {
    }

    private LatexText(List<Glyph> glyphs, bool endsInWord)
    {
        (this.glyphs, EndsInWord) = (glyphs, endsInWord);
        Width = glyphs.Sum(glyph => glyph.Width);
    }

    /// <summary>In ems.</summary>
    public double Width { get; }

    /// <summary>In lines.</summary>
    public double Height => glyphs.Select(glyph => glyph.Height).DefaultIfEmpty(1).Max();

    /// <summary>Whether this is a line that was broken inside a word.</summary>
    public bool EndsInWord { get; }

    /// <summary>The width of the widest word.</summary>
    public double LongestWord => glyphs
        .Aggregate((Word: 0.0, Most: 0.0), (so, glyph) => glyph == Glyph.Space
            ? (0, so.Most)
            : (so.Word + glyph.Width, Math.Max(so.Most, so.Word + glyph.Width))).Most;

    /// <summary>The source of lines that TeX is to break again. It can break wherever they do.</summary>
    public static string Paragraph(IEnumerable<LatexText> lines)
    {
        // TeX reads a line of source into a buffer of fixed size.
        const int linesInSourceLine = 20;
        return string.Concat(lines.Select((line, i) =>
            line + (line.EndsInWord ? @"\allowbreak" : "") + ((i + 1) % linesInSourceLine == 0 ? "\n" : " ")))
            .TrimEnd();
    }

    /// <summary>
    /// At least one line, none wider than <paramref name="width"/>, and those after the first narrower by
    /// <paramref name="indent"/>. A word too long for a line breaks after a sign or before a capital, if it has one.
    /// </summary>
    public List<LatexText> Wrap(double width, double indent = 0)
    {
        const double rounding = 1e-9;
        if (Width <= width + rounding)
            return [this];
        List<LatexText> lines = [];
        for (int start = 0; start < glyphs.Count;)
        {
            double room = width + rounding - (lines.Count > 0 ? indent : 0) - glyphs[start].Width;
            int end = start + 1;
            while (end < glyphs.Count && (room -= glyphs[end].Width) >= 0)
                end++;
            if (end < glyphs.Count)
                end = Last(start, end, i => glyphs[i] == Glyph.Space) ?? Last(start, end, IsJoint) ?? end;
            lines.Add(new(glyphs[start..end], end < glyphs.Count && glyphs[end] != Glyph.Space));
            for (start = end; start < glyphs.Count && glyphs[start] == Glyph.Space;)
                start++;
        }

        return lines;
    }

    /// <summary>The source.</summary>
    public override string ToString() => string.Concat(glyphs.Select(glyph => glyph.Source))
        .Replace(Glyph.EndCyrillic + Glyph.BeginCyrillic, Glyph.EndCyrillic[..^1], StringComparison.Ordinal);

    private static int? Last(int start, int end, Func<int, bool> breaksBefore)
    {
        while (end > start && !breaksBefore(end))
            end--;
        return end > start ? end : null;
    }

    private bool IsJoint(int i) => glyphs[i - 1].Source is ":" or "=" or "/" or "-" or "," or @"\_" or "{]}"
        || (glyphs[i - 1].Source is [>= 'a' and <= 'z'] && glyphs[i].Source is [>= 'A' and <= 'Z']);
}
