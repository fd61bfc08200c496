using System.Collections.Immutable;

namespace Auctions.Reporting;

/// <summary>How far a <see cref="Diagnostic"/> bears on the numbers. The values are in increasing order.</summary>
public enum Severity
{
    /// <summary>Something was done, and is harmless.</summary>
    Note,

    /// <summary>Read it before using the numbers.</summary>
    Caution,

    /// <summary>Do not use the numbers that it names, or any of the result's if it names none.</summary>
    Unreliable,
}

/// <summary>One thing that the reader of a result must know.</summary>
/// <param name="Code">What it is about.</param>
/// <param name="Severity">How far it bears on the numbers.</param>
/// <param name="Message">The cause and, where there is one, the remedy.</param>
public sealed record Diagnostic(DiagnosticCode Code, Severity Severity, string Message)
{
    /// <summary>The names of the estimates or policies concerned; empty where it is about the whole result.</summary>
    public ImmutableArray<string> Subjects { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>The rows concerned, by their numbers in the source.</summary>
    public ImmutableArray<int> Rows { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>A diagnostic of <see cref="Severity.Note"/>.</summary>
    public static Diagnostic Note(DiagnosticCode code, string message, params IEnumerable<string> subjects) =>
        Of(code, Severity.Note, message, subjects);

    /// <summary>A diagnostic of <see cref="Severity.Caution"/>.</summary>
    public static Diagnostic Caution(DiagnosticCode code, string message, params IEnumerable<string> subjects) =>
        Of(code, Severity.Caution, message, subjects);

    /// <summary>A diagnostic of <see cref="Severity.Unreliable"/>.</summary>
    public static Diagnostic Unreliable(DiagnosticCode code, string message, params IEnumerable<string> subjects) =>
        Of(code, Severity.Unreliable, message, subjects);

    /// <summary>Whether the two say the same of the same things.</summary>
    public bool Equals(Diagnostic? other) =>
        other is not null && (Code, Severity, Message) == (other.Code, other.Severity, other.Message)
        && Subjects.SequenceEqual(other.Subjects) && Rows.SequenceEqual(other.Rows);

    /// <inheritdoc />
    public override int GetHashCode() => HashCode.Combine(Code, Severity, Message);

    /// <summary>"Caution (OnBound): ...".</summary>
    public override string ToString() => $"{Severity} ({Code}): {Message}";

    private static Diagnostic Of(DiagnosticCode code, Severity severity, string message, IEnumerable<string> subjects) =>
        new(code, severity, Require.NotNull(message)) { Subjects = [.. Require.NotNull(subjects)] };
}
