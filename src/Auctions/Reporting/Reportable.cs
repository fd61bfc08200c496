namespace Auctions.Reporting;

/// <summary>
/// The base of every result. A result says what it shows in <see cref="ToReport"/>, and gets each printed form from here. In every form,
/// text from a user's file stays text.
/// </summary>
[TypeFormatterSource(typeof(NotebookFormatter))]
public abstract record Reportable
{
    /// <summary>The result as tables and diagnostics.</summary>
    public abstract Report ToReport();

    /// <summary>The result as aligned plain text.</summary>
    public sealed override string ToString() => PlainText.Write(ToReport());

    /// <summary>The result as an HTML fragment, which is what a notebook shows.</summary>
    public virtual string ToHtml() => Html.Write(ToReport());

    /// <summary>The result as Markdown, with pipe tables.</summary>
    public string ToMarkdown() => Markdown.Write(ToReport());

    /// <summary>
    /// The result as tables for pdfLaTeX, in a document that loads <c>booktabs</c>. They are wrapped and divided to fit
    /// an article's page. A character that pdfLaTeX cannot set shows its code, as in [U+4E2D].
    /// </summary>
    public string ToLatex() => Latex.Write(ToReport());

    /// <summary>
    /// The result as CSV, at full precision. One table without diagnostics is plain CSV; otherwise each table follows
    /// its title, with an empty line between. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    /// </summary>
    public string ToCsv() => Csv.Write(ToReport());

    /// <summary>
    /// The result as JSON, at full precision:
    /// <c>title</c>, <c>tables</c> (<c>title</c>, <c>columns</c>, <c>rows</c>, <c>notes</c>), <c>warnings</c> and
    /// <c>diagnostics</c> (<c>code</c>, <c>severity</c>, <c>message</c>, <c>subjects</c>).
    /// </summary>
    public string ToJson() => ReportJson.Write(ToReport());
}
