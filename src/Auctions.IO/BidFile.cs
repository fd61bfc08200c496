using Auctions.Data;
using Auctions.IO.Delimited;
using Auctions.IO.Stata;
using Auctions.IO.Workbooks;

namespace Auctions.IO;

/// <summary>Reads delimited text, Excel workbooks and Stata files. The format is told from the contents.</summary>
public static class BidFile
{
    /// <summary>Reads a file, or a folder of files of one layout, into auctions and bids.</summary>
    /// <exception cref="BidDataException">The file is missing, damaged, ambiguous or over a limit, or lacks a column.</exception>
    public static BidData Read(
        string path, Columns? columns = null, DataRules? rules = null, ReadOptions? options = null, CancellationToken cancellation = default) =>
        BidData.From(ReadTable(path, options, cancellation), columns, rules);

    /// <summary>Reads a file or a folder into a table, for example to <see cref="Table.Join"/> it to another.</summary>
    /// <exception cref="BidDataException">The file is missing, damaged or over a limit.</exception>
    public static Table ReadTable(string path, ReadOptions? options = null, CancellationToken cancellation = default)
    {
        if (Directory.Exists(Require.NotNull(path)))
            return ReadAll([path], options, cancellation);
        if (!File.Exists(path))
            throw new BidDataException($"There is no file \"{path}\".");
        try
        {
            // Shared for writing, because the file is often still open in a spreadsheet.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16);
            return Parse(stream, Path.GetExtension(path), options ?? new ReadOptions(), cancellation);
        }
        catch (Exception error) when (error is BidDataException or IOException or UnauthorizedAccessException)
        {
            throw new BidDataException($"\"{path}\" cannot be read. {error.Message}", error);
        }
    }

    /// <summary>
    /// Reads files or folders of one layout, such as one for each letting, into one table. Its column "file" names each
    /// row's file.
    /// </summary>
    /// <exception cref="BidDataException">A file cannot be read, or has other columns than the rest.</exception>
    public static Table ReadAll(
        IEnumerable<string> paths, ReadOptions? options = null, CancellationToken cancellation = default) =>
        FileSet.Read([.. Require.NotNull(paths)], options ?? new ReadOptions(), cancellation);

    /// <summary>Reads the rest of a stream into a table, and leaves the stream open.</summary>
    /// <exception cref="BidDataException">The contents are damaged or over a limit.</exception>
    public static Table ReadTable(Stream stream, ReadOptions? options = null, CancellationToken cancellation = default)
    {
        try
        {
            return Parse(Require.NotNull(stream), "", options ?? new ReadOptions(), cancellation);
        }
        catch (BidDataException error)
        {
            throw new BidDataException($"The file cannot be read. {error.Message}", error);
        }
    }

    private static Table Parse(Stream stream, string extension, ReadOptions options, CancellationToken cancellation)
    {
        // Every reader looks ahead and starts again.
        if (!stream.CanSeek || stream.Position > 0)
        {
            using var copy = new MemoryStream();
            stream.CopyTo(copy);
            copy.Position = 0;
            return Parse(copy, extension, options, cancellation);
        }

        Span<byte> buffer = stackalloc byte[512];
        ReadOnlySpan<byte> start = buffer[..stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];
        stream.Position = 0;
        if (start.IsEmpty)
            throw new BidDataException("It is empty.");
        if (start is [(byte)'P', (byte)'K', < 8, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            return WorkbookReader.Read(stream, isZip: start[0] == 'P', options, cancellation);
        if (options.Sheet is not null)
            throw new BidDataException("A Sheet (--sheet) is named, but it is not an Excel workbook.");
        if (extension.Equals(".dta", StringComparison.OrdinalIgnoreCase) || start.StartsWith("<stata_dta>"u8)
            || start is [>= 102 and <= 116, <= 2, 1, ..])
        {
            return StataReader.Read(stream, options, cancellation);
        }

        return OtherFormat(start) is { } other
            ? throw new BidDataException($"It is {other}. Save the table as CSV, as an Excel workbook or as a Stata file.")
            : DelimitedReader.Read(stream, TextEncodings.Detect(start, options), options, cancellation);
    }

    private static string? OtherFormat(ReadOnlySpan<byte> start) => start switch
    {
        [0x1F, 0x8B, ..] => "compressed with gzip",
        _ when start.StartsWith("%PDF"u8) => "a PDF document",
        _ when start.StartsWith("PAR1"u8) && start.Contains((byte)0) => "a Parquet file",
        _ => System.Text.Encoding.UTF8.GetString(start).TrimStart('\uFEFF').TrimStart().ToUpperInvariant() switch
        {
            ['<', '?' or '!', ..] or ['<', 'H', 'T', 'M', 'L', ..] or ['<', 'T', 'A', 'B', 'L', 'E', ..] => "HTML or XML",
            ['{' or '[', '{' or '"' or '\n' or '\r', ..] => "JSON",
            _ => null,
        },
    };
}
