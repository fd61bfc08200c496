using System.Collections;
using System.Reflection;
using Auctions.Data;
using Auctions.Estimation;

namespace Auctions.Tests;

/// <summary>Compares two objects field by field, private ones too, so that nothing can be lost in saving without a test seeing it.</summary>
public static class SameState
{
    /// <summary>The paths at which they differ.</summary>
    public static IEnumerable<string> Differences(object a, object b, string path = "")
    {
        // Influence functions are as large as the data, and are documented as not saved.
        if (a is Influence)
            return [];
        if (a is null or string or Enum or Formula || b is null || a.GetType().IsPrimitive)
            return Equals(a, b) ? [] : [$"{path}: {a} against {b}"];
        if (a is IEnumerable first && b is IEnumerable second)
        {
            List<object> left = [.. first.Cast<object>()], right = [.. second.Cast<object>()];
            return left.Count != right.Count
                ? [$"{path}: {left.Count} items against {right.Count}"]
                : left.SelectMany((item, i) => Differences(item, right[i], $"{path}[{i}]"));
        }

        return a.GetType() != b.GetType()
            ? [$"{path}: another type"]
            : Fields(a.GetType()).SelectMany(field => Differences(field.GetValue(a), field.GetValue(b), $"{path}.{field.Name}"));
    }

    private static IEnumerable<FieldInfo> Fields(Type type) => type is null ? []
        : type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly).Concat(Fields(type.BaseType));
}
