using System.IO.Compression;
using System.Xml;
using Auctions.Data;

namespace Auctions.IO.Workbooks;

/// <summary>Checks the zip archive of an .xlsx workbook for the damage that would otherwise be read as other values.</summary>
internal static class WorkbookArchive
{
    private static readonly uint[] Remainders = [.. Enumerable.Range(0, 256).Select(
        value => Enumerable.Range(0, 8).Aggregate((uint)value, (bits, _) => (bits >> 1) ^ ((bits & 1) * 0xEDB88320)))];

    public static void Check(Stream stream)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        var index = archive.Entries.FirstOrDefault(entry => FileName(entry.FullName) is "WORKBOOK.XML.RELS" or "WORKBOOK.BIN.RELS")
            ?? throw new BidDataException("It is a zip archive, but not an Excel workbook. Unpack it, or save the table as .xlsx or CSV.");

        // Worksheets shrink about tenfold.
        double size = archive.Entries.Sum(entry => (double)entry.Length);
        if (size > Math.Max(1e8, 200.0 * stream.Length))
        {
            throw new BidDataException(
                Text.Of($"It claims to unpack to {size / 1e6:N0} MB, over 200 times its size, which no real workbook does."));
        }

        if (archive.Entries.FirstOrDefault(entry => Checksum(entry) != entry.Crc32) is { } broken)
            throw new BidDataException($"The workbook is damaged: its part {Names.Quote(broken.FullName)} fails its checksum.");

        // Without its styles or strings a workbook still opens, but dates turn into numbers and names vanish.
        var present = archive.Entries.Select(entry => entry.FullName.Replace('\\', '/').ToUpperInvariant()).ToHashSet();
        using var parts = XmlReader.Create(index.Open(), new XmlReaderSettings { CloseInput = true });
        while (parts.Read())
        {
            if (FileName(parts.GetAttribute("Type") ?? "") is "WORKSHEET" or "STYLES" or "SHAREDSTRINGS"
                && parts.GetAttribute("Target") is { } target
                && !present.Contains(FullName(target).ToUpperInvariant()))
            {
                throw new BidDataException($"The workbook is damaged: its part {Names.Quote(target)} is missing.");
            }
        }
    }

    /// <summary>
    /// A copy without the colour [Magenta] in its number formats; null if it has none. The library would read such
    /// cells as durations, which lose digits and end at 10 million.
    /// </summary>
    public static MemoryStream? WithoutMagenta(Stream stream)
    {
        const string colour = "[Magenta]";
        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (archive.Entries.FirstOrDefault(entry => FileName(entry.FullName) == "STYLES.XML") is not { } styles)
            return null;
        using var reader = new StreamReader(styles.Open());
        string xml = reader.ReadToEnd();
        if (!xml.Contains(colour, StringComparison.OrdinalIgnoreCase))
            return null;

        var copy = new MemoryStream();
        stream.Position = 0;
        stream.CopyTo(copy);
        using (var mended = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            mended.GetEntry(styles.FullName)!.Delete();
            using var writer = new StreamWriter(mended.CreateEntry(styles.FullName).Open(), reader.CurrentEncoding);
            writer.Write(xml.Replace(colour, "", StringComparison.OrdinalIgnoreCase));
        }

        copy.Position = 0;
        return copy;
    }

    private static string FullName(string target) =>
        target is ['/', .. var rooted] ? rooted : "xl/" + target.Replace("../xl/", "", StringComparison.Ordinal);

    private static string FileName(string path) => path[(path.AsSpan().LastIndexOfAny('/', '\\') + 1)..].ToUpperInvariant();

    // CRC-32, which .NET does not check on reading.
    private static uint Checksum(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        Span<byte> buffer = stackalloc byte[4096];
        uint sum = uint.MaxValue;
        for (int count; (count = stream.Read(buffer)) > 0;)
        {
            foreach (byte value in buffer[..count])
                sum = Remainders[(byte)(sum ^ value)] ^ (sum >> 8);
        }
        return ~sum;
    }
}
