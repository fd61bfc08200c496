namespace Auctions.IO.Delimited;

/// <summary>
/// Hides the quotes that stand inside an unquoted cell, as in 12" pipe. The parser takes every quote as opening or closing a cell, and
/// would swallow the rows up to the next one. Also refuses NUL, which no text file holds.
/// </summary>
internal sealed class QuoteFilter(TextReader inner, char delimiter) : TextReader
{
    /// <summary>Stands for a hidden quote. It is a noncharacter, which text may not contain.</summary>
    public const char Hidden = '\uFFFF';

    private bool inside;
    private bool mayOpen = true;
    private bool justClosed;

    /// <summary>Whether any quote has been read so far.</summary>
    public bool SawQuote { get; private set; }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int count = inner.Read(buffer);
        var rest = buffer[..count];
        if (rest.Contains('\0'))
            throw new BidDataException("It holds zero bytes, so it is damaged, or is not delimited text, an Excel workbook or a Stata file.");
        while (true)
        {
            int quote = rest.IndexOf('"');
            var before = quote < 0 ? rest : rest[..quote];
            justClosed &= before.IsEmpty;

            // Spaces may precede the opening quote, and so may the = of a spreadsheet's ="007".
            if (!inside && before.TrimEnd(delimiter == ' ' ? "=" : " =") is [.., var last])
                mayOpen = last == delimiter || last is '\n' or '\r';
            if (quote < 0)
                return count;

            SawQuote = true;
            if (inside || mayOpen || justClosed)
                (justClosed, inside) = (inside, !inside);
            else
                rest[quote] = Hidden;
            mayOpen = false;
            rest = rest[(quote + 1)..];
        }
    }
}
