using Auctions.Data;

namespace Auctions.IO.Stata;

internal enum StataType
{
    Integer,
    Real,
    FixedText,
    LongText,
}

/// <summary>A variable of a .dta file: its bytes in each row, its display format, and the name of its value labels.</summary>
internal sealed record StataVariable(string Name, StataType Type, int Width, string Format, string Labels)
{
    private static readonly DateTime Epoch = new(1960, 1, 1);

    public bool IsNumeric => Type is StataType.Integer or StataType.Real;

    /// <summary>Whether only the largest integer is missing, as before format 113.</summary>
    public bool HasOneMissing { get; init; }

    /// <summary>The letter of a date format: d for days, c for milliseconds, and w, m, q or h for longer periods.</summary>
    public char? DateUnit { get; } = Format.Replace("-", "", StringComparison.Ordinal) switch
    {
        ['%', 'd', ..] => 'd',
        ['%', 't', var unit and ('d' or 'c' or 'C' or 'w' or 'm' or 'q' or 'h'), ..] => char.ToLowerInvariant(unit),
        _ => null,
    };

    /// <summary>The number in these bits. The top of each type's range holds the missing values, . and .a to .z.</summary>
    public double Number(ulong bits)
    {
        var (value, firstMissing) = (Type, Width) switch
        {
            (StataType.Integer, 1) => ((sbyte)bits, 101),
            (StataType.Integer, 2) => ((short)bits, 32_741),
            (StataType.Integer, _) => ((int)bits, 2_147_483_621),
            (_, 4) => (BitConverter.UInt32BitsToSingle((uint)bits), Math.ScaleB(1, 127)),
            _ => (BitConverter.UInt64BitsToDouble(bits), Math.ScaleB(1, 1023)),
        };
        const int lettered = 26;
        firstMissing += HasOneMissing && Type == StataType.Integer ? lettered : 0;
        return value < firstMissing && double.IsFinite(value) ? value : double.NaN;
    }

    /// <summary>The start of the period that a value counts from 1960, as text; the bare number if there is no such date.</summary>
    public string DateText(double value)
    {
        double years = value / DateUnit switch { 'c' => 365.25 * 86_400_000, 'd' => 365.25, 'w' => 52, 'm' => 12, 'q' => 4, _ => 2 };
        if (years is < -1900 or > 8000)
            return Cells.NumberText(value);
        double periods = Math.Floor(value);
        return Cells.TimeText(DateUnit switch
        {
            'c' => Epoch.AddMilliseconds(periods),
            'd' => Epoch.AddDays(periods),

            // Stata's year has 52 weeks, the last of them longer.
            'w' => Epoch.AddYears((int)Math.Floor(years)).AddDays(7 * (periods - 52 * Math.Floor(years))),
            _ => Epoch.AddMonths((int)periods * DateUnit switch { 'm' => 1, 'q' => 3, _ => 6 }),
        });
    }
}
