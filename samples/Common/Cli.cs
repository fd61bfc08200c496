using System.CommandLine;

namespace Auctions.Samples.Common;

/// <summary>Declares a sample's options. <c>value</c> is what the help shows after the name.</summary>
public static class Cli
{
    public static Option<T> Option<T>(string name, string? value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<T> Option<T>(string name, string? value, T usual, string description) =>
        new(name) { HelpName = value, Description = description, DefaultValueFactory = _ => usual };

    public static Option<bool> Flag(string name, string description) => Option<bool>(name, null, description);

    public static Option<string> Formula(string name, string description) => Option<string>(name, "FORMULA", description);

    public static Option<int?> MaxIterations() =>
        Option<int?>("--max-iterations", "N", "The most steps of each search. Raise it if a fit stops at the limit.");

    public static Option<string> Choice<T>(string name, string description)
        where T : struct, Enum => Option<string>(name, SampleContext.Words<T>(), description);
}
