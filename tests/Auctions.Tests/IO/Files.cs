using System.Text;
using Auctions.Data;
using Auctions.IO;

namespace Auctions.Tests.IO;

/// <summary>Shorthands for reading files that a test holds in memory.</summary>
internal static class Files
{
    public static Table Read(string text, ReadOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    public static Table Read(byte[] bytes, ReadOptions? options = null) => BidFile.ReadTable(new MemoryStream(bytes), options);

    public static string AsCsv(this Table table)
    {
        using var writer = new StringWriter();
        table.WriteCsv(writer);
        return writer.ToString();
    }

    public static int[] RowNumbers(this Table table) => [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)];

    /// <summary>The rows of the one finding whose text holds the words.</summary>
    public static int[] RowsOf(this IEnumerable<DataFinding> findings, string words) =>
        [.. findings.Should().ContainSingle(finding => finding.Found.Contains(words)).Subject.Rows];

    /// <summary>Asserts the library's own error, with a message that matches a pattern with wildcards.</summary>
    public static void Refused(Func<object?> act, string pattern) => act.Should().Throw<BidDataException>().WithMessage(pattern);

    /// <summary>Whether the call is refused with the library's own error. Any other error passes through, and fails the test.</summary>
    public static bool IsRefused(Func<object?> act)
    {
        try
        {
            act();
            return false;
        }
        catch (BidDataException)
        {
            return true;
        }
    }

    public static long Allocated(Action act)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        act();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
