using System.CommandLine;

namespace Auctions.Samples.Common;

/// <summary>The parsed command line of one run, with what long calls need.</summary>
public sealed record SampleContext(ParseResult Arguments, IProgress<ProgressReport> Progress, CancellationToken Cancellation)
{
    /// <summary>The option's value, or its default.</summary>
    public T? Get<T>(Option<T> option) => Arguments.GetValue(option);

    /// <summary>Whether the user typed the option.</summary>
    public bool Has(Option option) => Arguments.GetResult(option) is { Implicit: false };
}
