using System.Globalization;
using System.Text.Json.Serialization;

namespace Auctions.Reporting;

/// <summary>One cell of a <see cref="ReportTable"/>: text, a number with a display format, or nothing. Exports keep a number's full precision.</summary>
public readonly record struct Cell
{
    [JsonConstructor]
    private Cell(string? text, double? number, string? format) => (Text, Number, Format) = (text, number, format);

    /// <summary>The empty cell.</summary>
    public static Cell Empty => default;

    /// <summary>The text, for a text cell.</summary>
    public string? Text { get; }

    /// <summary>The value, for a numeric cell.</summary>
    public double? Number { get; }

    /// <summary>The .NET format that displays the value; null for about five significant digits.</summary>
    public string? Format { get; }

    /// <summary>A text cell.</summary>
    public static implicit operator Cell(string? text) => new(text, null, null);

    /// <summary>A number in the default format; null gives the empty cell.</summary>
    public static implicit operator Cell(double? number) => new(null, number, null);

    /// <summary>A count.</summary>
    public static implicit operator Cell(int count) => new(null, count, "N0");

    /// <summary>A number shown with a fixed count of decimals.</summary>
    public static Cell Fixed(double? number, int decimals) =>
        new(null, number, "N" + Require.Between(decimals, 0, 15).ToString(CultureInfo.InvariantCulture));

    /// <summary>A share shown as a percentage: 0.051 is 5.1%.</summary>
    public static Cell Percent(double? share, int decimals = 1) =>
        new(null, share, "0." + new string('0', Require.Between(decimals, 0, 15)) + "%");

    /// <summary>A number in the default format and in brackets, as a standard error is shown under its estimate.</summary>
    public static Cell InBrackets(double? number) => new(null, number, number is { } value ? $"({DefaultFormat(Math.Abs(value))})" : null);

    /// <summary>The cell as displayed, the same under every culture.</summary>
    public override string ToString() => Number switch
    {
        null => Text ?? "",
        double.NaN => "n/a",
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        { } number => number.ToString(Format ?? DefaultFormat(Math.Abs(number)), CultureInfo.InvariantCulture),
    };

    /// <summary>A number in the default format, with a mark after it.</summary>
    internal static Cell Marked(double number, string mark) =>
        new(null, number, $"{DefaultFormat(Math.Abs(number))}'{mark}'");

    private static string DefaultFormat(double size) => size switch
    {
        0 => "0.0000",
        < 1e-3 or >= 1e15 => "0.00e+0",
        < 100 => "0.0000",
        < 10_000 => "#,0.00",
        _ => "#,0",
    };
}
