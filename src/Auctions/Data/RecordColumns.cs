using System.Globalization;
using System.Reflection;

namespace Auctions.Data;

/// <summary>Turns the public properties and fields of the user's records into columns.</summary>
internal static class RecordColumns
{
    public static IEnumerable<Column> Of<T>(IEnumerable<T> records)
    {
        T[] rows = [.. records];
        if (Array.FindIndex(rows, row => row is null) is >= 0 and var empty)
            throw new BidDataException(Text.Of($"Record {empty + 1} is null."));

        const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance;
        var type = typeof(T) == typeof(object) && rows.Length > 0 ? rows[0]!.GetType() : typeof(T);
        var properties = type.GetProperties(Public).Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .Select(property => ColumnOf(property.Name, property.PropertyType, rows.Select(row => property.GetValue(row))));
        var fields = type.GetFields(Public).Select(field => ColumnOf(field.Name, field.FieldType, rows.Select(row => field.GetValue(row))));
        Column[] columns = [.. properties, .. fields];
        return columns.Length > 0 ? columns : throw new BidDataException($"{type.Name} has no public property or field to make a column from.");
    }

    private static Column ColumnOf(string name, Type type, IEnumerable<object?> values)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;

        // A long goes in as text, because a double cannot hold every 64-bit id.
        bool numeric = !type.IsEnum
            && Type.GetTypeCode(type) is TypeCode.Boolean or (>= TypeCode.SByte and <= TypeCode.UInt32) or TypeCode.Double or TypeCode.Decimal;
        return numeric
            ? Column.Of(name, values.Select(value => value is null ? double.NaN : Convert.ToDouble(value, CultureInfo.InvariantCulture)))
            : Column.Of(name, values.Select(TextOf));
    }

    private static string? TextOf(object? value) => value switch
    {
        DateOnly date => Cells.DateText(date.DayNumber),
        DateTime time => Cells.TimeText(time),
        DateTimeOffset time => Cells.TimeText(time.DateTime),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
