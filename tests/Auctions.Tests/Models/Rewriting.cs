using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Tests.Models;

/// <summary>Other ways to write one file, and the check that an answer stays.</summary>
internal static class Rewriting
{
    /// <summary>With a column "year" of seven values about the origin, one for each auction.</summary>
    public static Table WithYears(this Table table, double origin) => table.With(
        Column.Of("year", table[Roles.Auction].Numbers()
            .Select(id => origin - 3 + new SeededRandom(7, (long)id).NextIndex(7))));

    public static Table Times(this Table table, double factor, params string[] columns) =>
        table.With(columns.Select(name => Column.Of(name, table[name].Numbers().Select(value => factor * value))));

    public static Table Shuffled(this Table table)
    {
        var random = new SeededRandom(8);
        return table.Select([.. Enumerable.Range(0, table.RowCount).OrderBy(_ => random.NextUniform())]);
    }

    /// <summary>
    /// The value, its error and its interval agree to a hundredth of the error, or of a longer arm of the interval.
    /// </summary>
    public static void ShouldMatch(this Estimate found, Estimate expected, double factor = 1)
    {
        void Near(double one, double other, double reach = 0) => (one / factor).Should().BeApproximately(
            other, 0.01 * Math.Max(reach, expected.StandardError) + 1e-9 * Math.Abs(other), $"{found} restates {expected}");
        Near(found.Value, expected.Value);
        Near(found.StandardError, expected.StandardError);
        Near(found.Lower, expected.Lower, expected.Value - expected.Lower);
        Near(found.Upper, expected.Upper, expected.Upper - expected.Value);
    }
}
