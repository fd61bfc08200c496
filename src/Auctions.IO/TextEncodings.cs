using System.Globalization;
using System.Text;
using Auctions.Data;

namespace Auctions.IO;

/// <summary>Finds a file's encoding. Unicode encodings are strict, so that bytes that are not theirs are noticed.</summary>
internal static class TextEncodings
{
    public static Encoding Utf8 { get; } = new UTF8Encoding(false, throwOnInvalidBytes: true);

    /// <summary>UTF-8 where it is valid, and Windows-1252 elsewhere.</summary>
    public static Encoding Western { get; } = Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback());

    public static DataFinding WesternAssumed { get; } = new(
        "Text that is not UTF-8", "read as Windows-1252; if names look wrong, set Encoding (--encoding)", []);

    /// <summary>The encoding that a byte-order mark, the options or the pattern of zero bytes gives; null if none does.</summary>
    public static Encoding? Detect(ReadOnlySpan<byte> start, ReadOptions options)
    {
        var named = Named(options);
        int even = 0, odd = 0;
        for (int i = 0; i + 1 < start.Length; i += 2)
            (even, odd) = (even + (start[i] == 0 ? 1 : 0), odd + (start[i + 1] == 0 ? 1 : 0));
        return start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Utf8,
            [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(bigEndian: false, false, true),
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, false, true),
            [0xFF, 0xFE, ..] => new UnicodeEncoding(bigEndian: false, false, true),
            [0xFE, 0xFF, ..] => new UnicodeEncoding(bigEndian: true, false, true),
            _ when named is not null => named,
            _ when 8 * Math.Abs(odd - even) > start.Length => new UnicodeEncoding(bigEndian: even > odd, false, true),
            _ => null,
        };
    }

    public static Encoding? Named(ReadOptions options)
    {
        if (options.Encoding?.Trim() is not { } name)
            return null;
        var (pages, lenient, strict) =
            (CodePagesEncodingProvider.Instance, EncoderFallback.ReplacementFallback, DecoderFallback.ExceptionFallback);
        string digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int page) && page > 0
                ? pages.GetEncoding(page, lenient, strict) ?? Encoding.GetEncoding(page, lenient, strict)
                : pages.GetEncoding(name, lenient, strict)
                    ?? Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name, lenient, strict);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new BidDataException(
                $"The encoding {Names.Quote(name)} is unknown. Use a name such as utf-8, utf-16, windows-1250 or shift_jis.", error);
        }
    }

    public static BidDataException Invalid(Encoding encoding, DecoderFallbackException error) =>
        new($"It holds bytes that are not {encoding.WebName} text: it is damaged, or needs another Encoding (--encoding).", error);
}
