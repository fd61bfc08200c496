using System.Text;
using System.Text.Unicode;

namespace Auctions.IO.Stata;

/// <summary>The bytes of a .dta file. Every length is checked against what is left of the file before anything is allocated.</summary>
internal sealed class StataInput(Stream stream)
{
    private readonly long length = stream.Length;
    private byte[] buffer = new byte[256];

    public bool BigEndian { get; set; }

    /// <summary>The encoding of text; null for UTF-8 wherever that is valid, and Windows-1252 elsewhere.</summary>
    public Encoding? Encoding { get; set; }

    /// <summary>
    /// Whether the format promises UTF-8, so that <see cref="Encoding"/> is only for text that breaks the promise.
    /// </summary>
    public bool IsUnicode { get; set; }

    public bool AssumedWestern { get; private set; }

    /// <summary>The part of the file being read, for messages.</summary>
    public string Part { get; set; } = "header";

    public long Position { get => stream.Position; set => stream.Position = value; }

    public long Remaining => length - stream.Position;

    public BidDataException Damaged(string problem) =>
        new(Text.Of($"It is a damaged Stata file: {problem}, in its {Part} near byte {Position:N0}."));

    public void Need(double bytes)
    {
        if (bytes > Remaining)
            throw Damaged(Text.Of($"{bytes:N0} bytes are called for where {Remaining:N0} are left"));
    }

    /// <summary>The next bytes, valid until the next read.</summary>
    public ReadOnlySpan<byte> Bytes(long count)
    {
        Need(count);
        if (count > buffer.Length)
            buffer = count <= 1 << 28 ? new byte[count] : throw Damaged("a single item is over 256 MB long");
        stream.ReadExactly(buffer, 0, (int)count);
        return buffer.AsSpan(0, (int)count);
    }

    public void Skip(long count)
    {
        Need(count);
        Position += count;
    }

    /// <summary>An unsigned number; one too large for a long is capped, and so fails any check of size.</summary>
    public long Count(int size) => (long)Math.Min(Unsigned(Bytes(size)), long.MaxValue);

    public ulong Unsigned(ReadOnlySpan<byte> bytes)
    {
        ulong value = 0;
        for (int i = 0; i < bytes.Length; i++)
            value = (value << 8) | bytes[BigEndian ? i : bytes.Length - 1 - i];
        return value;
    }

    /// <summary>Text up to its first zero byte; what follows that is leftover memory.</summary>
    public string Decode(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;
        var encoding = Encoding is null || (IsUnicode && Utf8.IsValid(bytes)) ? TextEncodings.Western : Encoding;
        AssumedWestern |= Encoding is null && !Utf8.IsValid(bytes);
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException error)
        {
            throw TextEncodings.Invalid(encoding, error);
        }
    }

    public bool Take(string marker)
    {
        if (Remaining < marker.Length)
            return false;
        bool found = Ascii.Equals(Bytes(marker.Length), marker);
        Position -= found ? 0 : marker.Length;
        return found;
    }

    public void Expect(string marker)
    {
        if (!Take(marker))
            throw Damaged($"{marker} is missing");
    }
}
