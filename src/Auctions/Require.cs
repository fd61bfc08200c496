using System.Globalization;
using System.Runtime.CompilerServices;

namespace Auctions;

/// <summary>Argument checks. Each names the argument, its value and the allowed range, rejects NaN, and returns the value.</summary>
internal static class Require
{
    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsFinite(value) ? value : throw OutOfRange(name, value, "a finite number");

    public static double NotNaN(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsNaN(value) ? throw OutOfRange(name, value, "a number") : value;

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value > 0 && double.IsFinite(value) ? value : throw OutOfRange(name, value, "finite and above 0");

    public static double NonNegative(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= 0 && double.IsFinite(value) ? value : throw OutOfRange(name, value, "finite and at least 0");

    /// <summary>In [lower, upper].</summary>
    public static double Between(double value, double lower, double upper, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= lower && value <= upper ? value : throw OutOfRange(name, value, Text.Of($"in [{lower}, {upper}]"));

    /// <summary>In (lower, upper).</summary>
    public static double Inside(double value, double lower, double upper, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value > lower && value < upper ? value : throw OutOfRange(name, value, Text.Of($"in ({lower}, {upper})"));

    public static int Between(int value, int lower, int upper, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= lower && value <= upper ? value : throw OutOfRange(name, value, Text.Of($"from {lower} to {upper}"));

    public static int AtLeast(int value, int lower, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= lower ? value : throw OutOfRange(name, value, Text.Of($"at least {lower}"));

    /// <summary>A count that sizes an array or a run. Its limit stops a slip before memory runs out.</summary>
    public static int Count(
        int value, int least, int most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        AtLeast(value, least, name) <= most ? value : throw OutOfRange(name, value, Text.Of($"at most {most:N0}"));

    public static T NotNull<T>(T? value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class => value ?? throw new ArgumentNullException(name);

    public static ArgumentOutOfRangeException OutOfRange(string name, double value, string allowed) =>
        new(name, $"{name} is {value.ToString(CultureInfo.InvariantCulture)}, but must be {allowed}.");

    /// <summary>A count of at least 1, or null for the default.</summary>
    public static int? Limit(int? value, string name) => value is { } most ? AtLeast(most, 1, name) : null;
}
