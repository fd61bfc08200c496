using System.Text;
using nietras.SeparatedValues;

namespace Auctions.IO.Delimited;

/// <summary>The rows of delimited text from the start of a stream, split by Sep.</summary>
internal sealed class DelimitedRows : RowSource, IDisposable
{
    private readonly StreamReader text;
    private readonly QuoteFilter filter;
    private readonly char delimiter;
    private SepReader? reader;
    private char[] unquoted = [];

    public DelimitedRows(Stream stream, Encoding encoding, char delimiter)
    {
        stream.Position = 0;
        text = new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
        while (text.Peek() == '\uFEFF')
            text.Read();
        (filter, this.delimiter) = (new QuoteFilter(text, delimiter), delimiter);
    }

    /// <summary>The rows with a quoted cell that holds both line breaks and a row's worth of delimiters.</summary>
    public SortedSet<int> Swallowing { get; } = [];

    public override bool Next()
    {
        try
        {
            reader ??= new SepReaderOptions(new Sep(delimiter)) { HasHeader = false, DisableColCountCheck = true }.From(filter);
            if (!reader.MoveNext())
                return false;
        }
        catch (NotSupportedException error)
        {
            throw new BidDataException(Text.Of($"Row {Number + 1} is over 16 million characters long. A quote may have been left open."), error);
        }
        Number++;
        var row = reader.Current;

        // DOS programs end a file with Ctrl-Z.
        Count = row.Span is "\u001A" ? 0 : row.ColCount;
        return true;
    }

    public override ReadOnlySpan<char> Cell(int column)
    {
        var cell = reader!.Current[column].Span;
        return filter.SawQuote && cell.ContainsAny('"', QuoteFilter.Hidden) ? Unquote(cell.Trim()) : cell;
    }

    public void Dispose()
    {
        reader?.Dispose();
        filter.Dispose();
        text.Dispose();
    }

    private ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        cell = cell is ['=', '"', .., '"'] ? cell[1..] : cell;
        bool broken = cell.ContainsAny('\n', '\r');
        if (cell.Count('"') % 2 == 1 || (broken && cell[^1] != '"'))
        {
            throw new BidDataException(
                Text.Of($"Row {Number} has a quote that is never closed, at {Data.Names.Quote(cell[..Math.Min(cell.Length, 30)].ToString())}."));
        }

        if (broken && cell.Count(delimiter) >= Math.Max(1, Count - 1))
            Swallowing.Add(Number);

        if (unquoted.Length < cell.Length)
            unquoted = new char[2 * cell.Length];
        int length = 0;
        bool inside = false;
        for (int i = 0; i < cell.Length; i++)
        {
            if (cell[i] != '"')
                unquoted[length++] = cell[i] == QuoteFilter.Hidden ? '"' : cell[i];
            else if ((inside = !inside) && i > 0 && cell[i - 1] == '"')
                unquoted[length++] = '"';
        }
        return unquoted.AsSpan(0, length);
    }
}
