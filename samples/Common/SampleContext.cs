using System.CommandLine;
using System.Text.Json;
using Auctions.Data;

namespace Auctions.Samples.Common;

/// <summary>The parsed command line of one run, with what long calls need.</summary>
public sealed record SampleContext(ParseResult Arguments, IProgress<ProgressReport> Progress, CancellationToken Cancellation)
{
    /// <summary>The folder of <c>--out</c>, if it was given.</summary>
    internal OutputFolder? Output { get; init; }

    /// <summary>The option's value, or its default.</summary>
    public T? Get<T>(Option<T> option) => Arguments.GetValue(option);

    /// <summary>The option's formula, or null for the model's default.</summary>
    public Formula? Formula(Option<string> option) => Get(option) is { } text ? new Formula(text) : null;

    /// <summary>Whether the user typed the option.</summary>
    public bool Has(Option option) => Arguments.GetResult(option) is { Implicit: false };

    /// <summary>The words for an enum's values, as in <c>two-step|iterated</c>.</summary>
    public static string Words<T>()
        where T : struct, Enum => string.Join('|', Enum.GetNames<T>().Select(JsonNamingPolicy.KebabCaseLower.ConvertName));

    /// <summary>The value that the option names, in any case and with or without hyphens; null if it was not given.</summary>
    public T? Choice<T>(Option<string> option)
        where T : struct, Enum
    {
        if (Get(option) is not { } word)
            return null;
        string bare = word.Replace("-", "", StringComparison.Ordinal);
        return Enum.GetNames<T>().FirstOrDefault(name => name.Equals(bare, StringComparison.OrdinalIgnoreCase)) is { } found
            ? Enum.Parse<T>(found)
            : throw new BidDataException($"{option.Name} is \"{word}\", but must be one of: {Words<T>().Replace("|", ", ", StringComparison.Ordinal)}.");
    }
}
