using System.IO.Compression;

namespace Auctions.IO.Workbooks;

/// <summary>The CRC-32 of a zip entry. .NET does not check it on reading, and a flipped bit may unpack to other digits.</summary>
internal static class Checksum
{
    private static readonly uint[] Remainders = [.. Enumerable.Range(0, 256).Select(
        value => Enumerable.Range(0, 8).Aggregate((uint)value, (bits, _) => (bits >> 1) ^ ((bits & 1) * 0xEDB88320)))];

    public static void Verify(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        Span<byte> buffer = stackalloc byte[4096];
        uint sum = uint.MaxValue;
        for (int count; (count = stream.Read(buffer)) > 0;)
        {
            foreach (byte value in buffer[..count])
                sum = Remainders[(byte)(sum ^ value)] ^ (sum >> 8);
        }
        if (~sum != entry.Crc32)
            throw new BidDataException($"The workbook is damaged: its part {Data.Names.Quote(entry.FullName)} fails its checksum.");
    }
}
