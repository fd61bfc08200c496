using System.Text;
using Auctions.Data;

namespace Auctions.IO.Delimited;

/// <summary>Reads CSV and its kin.</summary>
internal static class DelimitedReader
{
    // On a tie the comma loses, since it also turns up in numbers and names.
    private const string Delimiters = "\t;|,";

    /// <summary>Reads the stream; with no encoding known, as UTF-8 and failing that as Windows-1252.</summary>
    public static Table Read(Stream stream, Encoding? encoding, ReadOptions options, CancellationToken cancellation)
    {
        try
        {
            return ReadAs(stream, encoding ?? TextEncodings.Utf8, options, cancellation);
        }
        catch (DecoderFallbackException error)
        {
            return encoding is null || ReferenceEquals(encoding, TextEncodings.Utf8)
                ? ReadAs(stream, TextEncodings.Western, options, cancellation).WithFindings([TextEncodings.WesternAssumed])
                : throw TextEncodings.Invalid(encoding, error);
        }
    }

    private static Table ReadAs(Stream stream, Encoding encoding, ReadOptions options, CancellationToken cancellation)
    {
        Preview Look(char delimiter)
        {
            using var rows = new DelimitedRows(stream, encoding, delimiter);
            return new Preview(rows, options);
        }
        var trials =
            (options.Delimiter?.ToString() ?? Delimiters).Select(delimiter => (Delimiter: delimiter, Preview: Look(delimiter))).ToList();
        var (delimiter, preview) =
            trials.Where(trial => !trials.Any(other => other.Preview.Explains(trial.Preview))).MaxBy(trial => trial.Preview.Width);

        // One column has no delimiter to find. A tab keeps its decimal commas whole.
        if (preview.Width <= 1)
            (delimiter, preview) = trials[0];
        if (preview.Error is { } error)
            throw error;
        using var source = new DelimitedRows(stream, encoding, delimiter);
        var table = TableAssembler.Read(source, preview.HeaderRow, options.NewSpelling(delimiter), options, cancellation);
        return table.WithFindings(
            DataFinding.Of(source.Swallowing, "row",
                "with a quoted cell that looks like further rows", "kept as one row; check its quotes")
                .Select(finding => finding with { MayHideRows = true }));
    }
}
