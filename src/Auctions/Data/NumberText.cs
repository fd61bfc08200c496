using System.Globalization;
using System.Text;

namespace Auctions.Data;

/// <summary>One cell read as a number under each decimal mark; NaN where it cannot be read that way.</summary>
internal readonly record struct NumberText(double WithPoint, double WithComma)
{
    private static readonly NumberText Neither = new(double.NaN, double.NaN);
    private static readonly double[] Powers = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Stands for the cell's currency; 0 if it names none.</summary>
    public int Money { get; private init; }

    public bool IsNumber => !double.IsNaN(WithPoint) || !double.IsNaN(WithComma);

    public bool IsAmbiguous => WithPoint < WithComma || WithPoint > WithComma;

    /// <summary>The only mark under which the cell is a number, or <see cref="DecimalMark.Detect"/>.</summary>
    public DecimalMark Shows => double.IsNaN(WithPoint) == double.IsNaN(WithComma) ? DecimalMark.Detect
        : double.IsNaN(WithComma) ? DecimalMark.Point : DecimalMark.Comma;

    public static NumberText Read(ReadOnlySpan<byte> cell) => TryPlain(cell, out var plain) ? plain : ReadDressed(cell);

    /// <summary>A cell's value under whichever mark reads it, the point first; NaN if neither does.</summary>
    public static double Rough(string? cell) => Read(Encoding.UTF8.GetBytes(cell ?? "")) is var number
        && double.IsNaN(number.WithPoint) ? number.WithComma : number.WithPoint;

    // Up to 15 digits and a power of ten are exact doubles, so their quotient is the correctly rounded value.
    private static bool TryPlain(ReadOnlySpan<byte> cell, out NumberText number)
    {
        number = default;
        int start = cell.Length > 1 && cell[0] == '-' ? 1 : 0, point = -1;
        if (cell.Length - start is 0 or > 15)
            return false;
        long digits = 0;
        for (int i = start; i < cell.Length; i++)
        {
            uint digit = (uint)(cell[i] - '0');
            if (digit <= 9)
                digits = 10 * digits + digit;
            else if (cell[i] == '.' && point < 0 && i > start)
                point = i;
            else
                return false;
        }
        double whole = start == 1 ? -digits : digits;
        int decimals = cell.Length - 1 - point;
        bool couldGroup = decimals == 3 && point - start <= 3 && cell[start] != '0';
        number = point < 0 ? new(whole, whole) : new(whole / Powers[decimals], couldGroup ? whole : double.NaN);
        return true;
    }

    private static NumberText ReadDressed(ReadOnlySpan<byte> cell)
    {
        if (cell.Length > 400)
            return Neither;
        Span<char> buffer = stackalloc char[cell.Length];
        ReadOnlySpan<char> text = buffer[..Encoding.UTF8.GetChars(cell, buffer)];

        // East Asian keyboards type full-width forms of the ASCII characters.
        foreach (ref char c in buffer)
            c = c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0) : c is '\u200B' or '\u200E' or '\uFEFF' ? ' ' : c;
        bool signed = false, negative = false, percent = false;
        int money = 0;
        while (!(text = text.Trim()).IsEmpty)
        {
            if (!signed && text is ['(', .., ')'])
            {
                signed = negative = true;
                text = text[1..^1];
            }
            else if (!signed && text[0] is '-' or '+' or '\u2212' or '\u2013')
            {
                (signed, negative) = (true, text[0] != '+');
                text = text[1..];
            }
            else if (text is [.., >= '0' and <= '9', ',' or '.', '-' or '\u2013' or '\u2014'])
            {
                // 1.234,- is a whole amount, not a negative one.
                text = text[..^1];
            }
            else if (text is [.., '/', '-'])
            {
                text = text[..^2];
            }
            else if (!signed && text[^1] == '-')
            {
                signed = negative = true;
                text = text[..^1];
            }
            else if (!percent && text[^1] == '%')
            {
                percent = true;
                text = text[..^1];
            }
            else if (money == 0 && Currency.Trim(ref text) is not 0 and var found)
            {
                money = found;
            }
            else
            {
                double scale = (negative ? -1 : 1) * (percent ? 100 : 1);
                var number = new NumberText(Read(text, '.', ',') / scale, Read(text, ',', '.') / scale) { Money = money };

                // Dollars and pounds have two decimals, so $1,234 is a thousand and more.
                bool grouped = money != 0 && number.IsAmbiguous && text.Contains(',')
                    && (cell.Contains((byte)'$') || cell.IndexOf("£"u8) >= 0);
                return grouped ? number with { WithComma = double.NaN } : number;
            }
        }

        // Accountants write 0 as a currency and a dash.
        return money != 0 && negative && !percent ? new(0, 0) { Money = money } : Neither;
    }

    // Group marks must stand where thousands do (or lakhs: 12,34,567), else 1,5 would pass for 15.
    private static double Read(ReadOnlySpan<char> text, char mark, char group)
    {
        Span<char> plain = stackalloc char[text.Length];
        int length = 0, run = 0, groups = 0, i = 0;
        for (; i < text.Length && text[i] != mark && text[i] is not ('e' or 'E'); i++)
        {
            if (char.IsAsciiDigit(text[i]))
            {
                plain[length++] = text[i];
                run++;
                continue;
            }
            bool isGroup = text[i] == group || text[i] is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019';
            bool inPlace = groups == 0 ? run is >= 1 and <= 3 && text[0] != '0' : run == 3 || (run == 2 && text[i] == ',');
            if (!isGroup || !inPlace)
                return double.NaN;
            (run, groups) = (0, groups + 1);
        }
        if (groups > 0 && run != 3)
            return double.NaN;
        for (; i < text.Length; i++)
        {
            if (text[i] == group)
                return double.NaN;
            plain[length++] = text[i] == mark ? '.' : text[i];
        }
        const NumberStyles Style = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return double.TryParse(plain[..length], Style, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : double.NaN;
    }
}
