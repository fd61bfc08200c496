using System.Globalization;
using System.Text;

namespace Auctions.Data;

/// <summary>
/// The stored cells of a column, which every view of it shares. Text is read as numbers or dates on first use, and as a whole, so that an
/// odd column costs nothing unless it is used and a subset of rows never reads differently. A cell may have both a number and a text,
/// as a labelled code does.
/// </summary>
internal sealed class Cells
{
    private readonly int[]? rowNumbers;
    private readonly Lazy<Reading> asNumbers;
    private readonly Lazy<Reading> asDays;
    private readonly Lazy<(int[], string[])> categories;

    public Cells(string name, double[]? numbers, TextCells? texts = null, int[]? rowNumbers = null)
    {
        (Name, Numbers, Texts, this.rowNumbers) = (name, numbers, texts, rowNumbers);
        asNumbers = new(() => NumberReader.Read(this));
        asDays = new(() => DateReader.Read(this));
        categories = new(FindCategories);
    }

    public string Name { get; }

    /// <summary>Whether they name the file that each row came from.</summary>
    public bool NameFiles { get; init; }

    public double[]? Numbers { get; }

    public TextCells? Texts { get; }

    public int Count => Numbers?.Length ?? Texts!.Count;

    public Reading AsNumbers => asNumbers.Value;

    public Reading AsDays => asDays.Value;

    /// <summary>The distinct texts in order of appearance, and each cell's index among them; -1 where it is missing.</summary>
    public (int[] Codes, string[] Levels) Categories => categories.Value;

    public static string DateText(double dayNumber) => DateOnly.FromDayNumber((int)dayNumber).ToString("O", CultureInfo.InvariantCulture);

    public static string TimeText(DateTime time) =>
        time.ToString(time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    /// <summary>The shortest text that reads back as the number; whole numbers, which may be ids, have no exponent.</summary>
    public static string NumberText(double value) =>
        (value + 0.0).ToString(double.IsInteger(value) && Math.Abs(value) < 1e18 ? "F0" : "R", CultureInfo.InvariantCulture);

    public int RowNumber(int row) => rowNumbers?[row] ?? row + 1;

    public bool IsMissing(int row) => (Numbers is null || double.IsNaN(Numbers[row])) && (Texts is null || Texts[row].IsEmpty);

    public string? TextAt(int row) => Texts?.TextAt(row) ?? (IsMissing(row) ? null : NumberText(Numbers![row]));

    /// <summary>The start of a message about one cell.</summary>
    public string Describe(int row) =>
        Text.Of($"Row {RowNumber(row)} of column {Names.Quote(Name)} holds {Names.Quote(TextAt(row))}");

    /// <summary>A finding of the form "3 cells of "days" with ...", or nothing if there are no rows.</summary>
    public DataFinding[] Finding(IEnumerable<int> rows, string what, string action, bool isWarning = true) =>
        DataFinding.Of(rows.Select(RowNumber), "cell", $"of {Names.Quote(Name)} {what}", action, isWarning);

    private (int[], string[]) FindCategories()
    {
        var codes = new int[Count];
        var levels = new LevelIndex();
        char[] buffer = [];
        for (int row = 0; row < codes.Length; row++)
        {
            var bytes = Texts is null ? default : Texts[row];
            if (bytes.IsEmpty && IsMissing(row))
            {
                codes[row] = -1;
                continue;
            }
            if (row > 0 && (Texts is null ? Numbers![row] == Numbers[row - 1] : !bytes.IsEmpty && bytes.SequenceEqual(Texts[row - 1])))
            {
                codes[row] = codes[row - 1];
                continue;
            }
            if (buffer.Length < bytes.Length)
                buffer = new char[2 * bytes.Length];
            ReadOnlySpan<char> text = bytes.IsEmpty ? NumberText(Numbers![row]) : buffer.AsSpan(0, Encoding.UTF8.GetChars(bytes, buffer));
            codes[row] = levels.CodeOf(text);
        }
        return (codes, levels.ToArray());
    }
}
