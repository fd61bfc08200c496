using System.Text;

namespace Auctions.Data;

/// <summary>
/// The text of a column as UTF-8, in pages, so that growing copies nothing and a cell costs its bytes and an offset. Cells are trimmed,
/// and a missing cell is empty. Filled by one thread, then only read.
/// </summary>
internal sealed class TextCells(Spelling spelling)
{
    private const int PageBits = 10;
    private const int PageRows = 1 << PageBits;

    // A full page keeps its offsets in two bytes each, unless its text is too long for that.
    private readonly List<(byte[] Bytes, ushort[]? Ends, int[]? WideEnds)> pages = [];
    private byte[] bytes = new byte[32];
    private int[] ends = new int[8];
    private int used;

    public Spelling Spelling => spelling;

    public int Count { get; private set; }

    public ReadOnlySpan<byte> this[int row]
    {
        get
        {
            var (text, narrow, wide) = row >> PageBits < pages.Count ? pages[row >> PageBits] : (bytes, null, ends);
            int i = row & (PageRows - 1), start = i == 0 ? 0 : narrow?[i - 1] ?? wide![i - 1];
            return text.AsSpan(start, (narrow?[i] ?? wide![i]) - start);
        }
    }

    public string? TextAt(int row) => this[row] is { IsEmpty: false } cell ? Encoding.UTF8.GetString(cell) : null;

    public void Add(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (!spelling.IsMissing(cell))
            Append(cell);
        int i = Count++ & (PageRows - 1);
        if (i == ends.Length)
            Array.Resize(ref ends, 2 * i);
        ends[i] = used;
        if (i == PageRows - 1)
        {
            pages.Add(
                used <= ushort.MaxValue ? (bytes[..used], Array.ConvertAll(ends, end => (ushort)end), null) : (bytes[..used], null, ends[..]));
            used = 0;
        }
    }

    private void Append(ReadOnlySpan<char> cell)
    {
        long needed = used + 3L * cell.Length;
        if (needed > Array.MaxLength / 2)
            throw new BidDataException(Text.Of($"A column holds more than a gigabyte of text in {PageRows:N0} rows."));
        if (needed > bytes.Length)
            Array.Resize(ref bytes, (int)Math.Max(needed, 2L * bytes.Length));

        // Most cells are a few ASCII characters, for which a loop beats a call to the encoder.
        var target = bytes.AsSpan(used, cell.Length);
        int seen = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            seen |= cell[i];
            target[i] = (byte)cell[i];
        }
        used += seen < 0x80 ? cell.Length : Encoding.UTF8.GetBytes(cell, bytes.AsSpan(used));
    }
}
