using System.Globalization;

namespace Auctions.IO.Stata;

/// <summary>
/// What precedes the data in a .dta file, after StataCorp's "Description of .dta file format". Formats 108 to 115 are
/// bare fields; 117 to 119 wrap much the same fields in tags.
/// </summary>
internal sealed class StataLayout
{
    private readonly StataInput input;

    /// <summary>Reads up to the first byte of the data.</summary>
    public StataLayout(StataInput input, ReadOptions options)
    {
        this.input = input;
        var (columns, rows) = input.Take("<stata_dta><header><release>") ? TaggedHeader() : BareHeader();
        (input.Encoding, input.IsUnicode) = (TextEncodings.Named(options), Format >= 118);

        // Damage is told from size first: a claim that the file cannot hold is no reason to raise a limit.
        input.Need((double)columns * (NameLength + rows));
        options.CheckColumns(columns);
        options.CheckRows(rows);
        RowCount = columns > 0 ? (int)rows : throw new BidDataException("It has no variables.");

        var types = Section("variable_types", columns, () =>
            TypeOf(Format > 110 ? input.Count(IsTagged ? 2 : 1) : Modern(input.Count(1))));
        string[] names = Section("varnames", columns, () => input.Decode(input.Bytes(NameLength)));
        Section("sortlist", columns + 1, () => input.Count(Format == 119 ? 4 : 2));
        string[] formats =
            Section("formats", columns, () => input.Decode(input.Bytes(Format >= 118 ? 57 : Format <= 113 ? 12 : 49)));
        string[] labels = Section("value_label_names", columns, () => input.Decode(input.Bytes(NameLength)));
        Section("variable_labels", columns, () => input.Bytes(Format >= 118 ? 321 : 81).Length);
        SkipCharacteristics();
        Variables = [.. names.Select((name, i) =>
            new StataVariable(name, types[i].Type, types[i].Width, formats[i], labels[i])
            {
                HasOneMissing = Format < 113,
            })];
        input.Part = "data";
        Tag("<data>");
    }

    public int Format { get; private set; }

    public int RowCount { get; }

    public StataVariable[] Variables { get; }

    public bool IsTagged => Format >= 117;

    public int NameLength => Format >= 118 ? 129 : Format >= 110 ? 33 : 9;

    /// <summary>Reads a tag, in the formats that have them.</summary>
    public void Tag(string tag)
    {
        if (IsTagged)
            input.Expect(tag);
    }

    private static BidDataException Unsupported(long format) =>
        new(Text.Of($"It is in Stata format {format}, and formats 108 to 115 and 117 to 119 are read. ")
            + Text.Of($"In Stata, use saveold or export delimited."));

    // Up to format 110 a type is a letter, or 127 more than a string's length.
    private static long Modern(long code) =>
        code > 127
            ? code - 127
            : "bilfd".IndexOf((char)code, StringComparison.Ordinal) is >= 0 and var type ? 251 + type : 0;

    private (long Columns, long Rows) BareHeader()
    {
        var start = input.Bytes(4);
        if (start is not [>= 102 and <= 116, <= 2, 1, _])
            throw new BidDataException("It does not start as a Stata file does: it is damaged, or is something else under a .dta name.");
        Format = start[0] is 108 or 110 or 111 or (>= 113 and <= 115) ? start[0] : throw Unsupported(start[0]);
        input.BigEndian = start[1] == 1;
        var size = (input.Count(2), input.Count(4));

        // The data label and the time stamp.
        input.Skip(81 + 18);
        return size;
    }

    private (long Columns, long Rows) TaggedHeader()
    {
        if (!int.TryParse(input.Bytes(3), NumberStyles.None, CultureInfo.InvariantCulture, out int format))
            throw input.Damaged("the format is not a number");
        Format = format is >= 117 and <= 119 ? format : throw Unsupported(format);
        input.Expect("</release><byteorder>");
        if (!(input.BigEndian = input.Take("MSF")))
            input.Expect("LSF");
        input.Expect("</byteorder><K>");
        long columns = input.Count(Format == 119 ? 4 : 2);
        input.Expect("</K><N>");
        long rows = Math.Min(input.Count(Format == 117 ? 4 : 8), long.MaxValue / 2);
        input.Expect("</N><label>");
        input.Skip(input.Count(Format == 117 ? 1 : 2));
        input.Expect("</label><timestamp>");
        input.Skip(input.Count(1));
        input.Expect("</timestamp></header><map>");

        // The map of offsets is not needed, since the sections come in a fixed order.
        input.Skip(14 * 8);
        input.Expect("</map>");
        return (columns, rows);
    }

    private T[] Section<T>(string name, long count, Func<T> read)
    {
        input.Part = name;
        Tag($"<{name}>");
        T[] items = [.. Enumerable.Range(0, (int)count).Select(_ => read())];
        Tag($"</{name}>");
        return items;
    }

    private (StataType Type, int Width) TypeOf(long code) => (IsTagged, code) switch
    {
        (false, 251) or (true, 65530) => (StataType.Integer, 1),
        (false, 252) or (true, 65529) => (StataType.Integer, 2),
        (false, 253) or (true, 65528) => (StataType.Integer, 4),
        (false, 254) or (true, 65527) => (StataType.Real, 4),
        (false, 255) or (true, 65526) => (StataType.Real, 8),
        (false, >= 1 and <= 244) or (true, >= 1 and <= 2045) => (StataType.FixedText, (int)code),
        (true, 32768) => (StataType.LongText, 8),
        _ => throw input.Damaged(Text.Of($"{code} is not a type of variable")),
    };

    private void SkipCharacteristics()
    {
        int size = Format >= 110 ? 4 : 2;
        input.Part = "characteristics";
        Tag("<characteristics>");
        while (IsTagged ? input.Take("<ch>") : input.Count(1) != 0)
        {
            input.Skip(input.Count(size));
            Tag("</ch>");
        }
        if (!IsTagged && input.Count(size) != 0)
            throw input.Damaged("the last field has a length");
        Tag("</characteristics>");
    }
}
