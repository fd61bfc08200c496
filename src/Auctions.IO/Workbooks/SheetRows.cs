using System.Globalization;
using Auctions.Data;
using ExcelDataReader;

namespace Auctions.IO.Workbooks;

/// <summary>The rows of the reader's current worksheet. Cells merged down a column all get the value that the merged cell shows.</summary>
internal sealed class SheetRows(IExcelDataReader reader, int width) : RowSource
{
    private readonly ILookup<int, CellRange> merges =
        (reader.MergeCells ?? []).Where(range => range.ToRow > range.FromRow).ToLookup(range => range.FromRow);
    private readonly int[] mergedUntil = new int[width];
    private readonly (string Text, double Value)[] cells = new (string, double)[width];

    public override bool IsGrid => true;

    /// <summary>Whether any cell so far was stored as a date.</summary>
    public bool HasDates { get; private set; }

    public override bool Next()
    {
        if (!reader.Read())
            return false;
        for (int i = 0; i < cells.Length; i++)
        {
            if (Number >= mergedUntil[i])
                cells[i] = Read(i);
        }
        foreach (var range in merges[Number].Where(range => range.FromColumn < cells.Length))
            mergedUntil[range.FromColumn] = range.ToRow + 1;
        (Number, Count) = (Number + 1, cells.Length);
        return true;
    }

    public override ReadOnlySpan<char> Cell(int column) => cells[column].Text;

    public override double Value(int column) => cells[column].Value;

    private (string, double) Read(int column) => reader.GetValue(column) switch
    {
        null => ("", double.NaN),
        double value => (Shown(value, column), value),
        int value => (Shown(value, column), value),
        bool flag => flag ? ("1", 1) : ("0", 0),
        DateTime time => (Date(time), double.NaN),

        // The library takes the colour [Magenta] for the minutes of a duration.
        TimeSpan span when reader.GetNumberFormatString(column)
            ?.Contains("[Magenta]", StringComparison.OrdinalIgnoreCase) == true
            && Math.Round(span.TotalDays, 6) is var value => (Cells.NumberText(value), value),
        var other => (Convert.ToString(other, CultureInfo.InvariantCulture) ?? "", double.NaN),
    };

    private string Date(DateTime time)
    {
        HasDates = true;
        return Cells.TimeText(time);
    }

    // A format such as 00000 is how a spreadsheet keeps an id's leading zeros.
    private string Shown(double value, int column) =>
        value >= 0 && double.IsInteger(value) && reader.GetNumberFormatString(column) is { Length: > 1 and < 30 } format
            && format.All(c => c == '0')
            ? Cells.NumberText(value).PadLeft(format.Length, '0')
            : Cells.NumberText(value);
}
