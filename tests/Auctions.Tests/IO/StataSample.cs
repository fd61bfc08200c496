using System.Text;

namespace Auctions.Tests.IO;

/// <summary>A .dta file of three rows with a variable of every type, in any format and byte order.</summary>
internal sealed class StataSample(int format, bool bigEndian, long claimedRows = 3, string label = "small")
{
    public const string Csv = """
        size,days,date,share,bid,firm
        small,-32767,2020-03-24,0.25,1234.5,Café
        100,32740,1959-12-31,,-8E+307,
        ,,,-1.5,,Café

        """;

    private readonly List<byte> bytes = [];

    private bool Tagged => format >= 117;

    private int NameLength => format >= 118 ? 129 : format >= 110 ? 33 : 9;

    private Encoding Encoding => format >= 118 ? Encoding.UTF8 : Encoding.Latin1;

    public byte[] ToBytes()
    {
        Header();
        Section("variable_types", Tagged ? new[] { 65530, 65529, 65528, 65527, 65526, 32768 }
            : format > 110 ? [251, 252, 253, 254, 255, 8] : ['b', 'i', 'l', 'f', 'd', 127 + 8],
            code => Number(code, Tagged ? 2 : 1));
        Section("varnames", ["size", "days", "date", "share", "bid", "firm"], name => Text(name, NameLength));
        Section("sortlist", new int[7], _ => Number(0, format == 119 ? 4 : 2));
        Section("formats", ["%8.0g", "%8.0g", "%tdCY-N-D", "%9.0g", "%10.0g", "%9s"],
            text => Text(text, format >= 118 ? 57 : format <= 113 ? 12 : 49));
        Section("value_label_names", ["sizes", "", "", "", "", ""], name => Text(name, NameLength));
        Section("variable_labels", new int[6], _ => Text("A label", format >= 118 ? 321 : 81));
        Tag("<characteristics><ch>", bare: [1]);
        Number(5, format >= 110 ? 4 : 2);
        Text("note", 5);
        Tag("</ch></characteristics><data>", bare: new byte[format >= 110 ? 5 : 3]);
        Row(1, -32767, 21998, 0.25f, 1234.5, named: true);
        Row(100, 32740, -1, float.ScaleB(1, 127), -8e307, named: false);
        Row(format < 113 ? 127 : 101, 32767, format < 113 ? int.MaxValue : 2147483621, -1.5f,
            double.ScaleB(1, 1023), named: true);
        Trailer();
        return [.. bytes];
    }

    private void Header()
    {
        Tag($"<stata_dta><header><release>{format}</release><byteorder>{(bigEndian ? "MSF" : "LSF")}</byteorder><K>",
            bare: [(byte)format, (byte)(bigEndian ? 1 : 2), 1, 0]);
        Number(6, format == 119 ? 4 : 2);
        Tag("</K><N>");
        Number(claimedRows, format >= 118 ? 8 : 4);
        string title = new('\0', format == 117 ? 1 : 2), map = new('\0', 112);
        Tag($"</N><label>{title}</label><timestamp>\0</timestamp></header><map>{map}</map>", bare: new byte[99]);
    }

    private void Row(int size, int days, int date, float share, double bid, bool named)
    {
        Number(size, 1);
        Number(days, 2);
        Number(date, 4);
        Number(BitConverter.SingleToInt32Bits(share), 4);
        Number(BitConverter.DoubleToInt64Bits(bid), 8);
        if (!Tagged)
        {
            Text(named ? "Café\0xy" : "", 8);
            return;
        }
        int split = format == 117 ? 4 : format - 116;
        Number(named ? 6 : 0, split);
        Number(named ? 1 : 0, 8 - split);
    }

    private void Trailer()
    {
        if (Tagged)
        {
            Tag("</data><strls>GSO");
            Number(6, 4);
            Number(1, format == 117 ? 4 : 8);
            Number(130, 1);
            Number(Encoding.GetByteCount("Café\0"), 4);
            Tag("Café\0</strls><value_labels><lbl>");
        }
        Number(22, 4);
        Text("sizes", NameLength + 3);
        foreach (int field in new[] { 1, 6, 0, 1 })
            Number(field, 4);
        Text(label, 6);
        Tag("</lbl></value_labels></stata_dta>");
    }

    private void Section<T>(string name, T[] items, Action<T> write)
    {
        Tag($"<{name}>");
        Array.ForEach(items, write);
        Tag($"</{name}>");
    }

    private void Tag(string text, byte[]? bare = null) => bytes.AddRange(Tagged ? Encoding.GetBytes(text) : bare ?? []);

    private void Text(string text, int length) => bytes.AddRange(Encoding.GetBytes(text.PadRight(length, '\0')));

    private void Number(long value, int size) =>
        bytes.AddRange(Enumerable.Range(0, size).Select(i => (byte)(value >> (8 * (bigEndian ? size - 1 - i : i)))));
}
