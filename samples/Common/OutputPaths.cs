using System.CommandLine;
using System.CommandLine.Parsing;

namespace Auctions.Samples.Common;

/// <summary>
/// Checks, before any work, that every output can be written and that none would replace an input or another output. An
/// option whose value is a FILE is an output if its name starts with --save, and otherwise an input.
/// </summary>
internal static class OutputPaths
{
    public static void Check(ParseResult arguments, string? folder)
    {
        var files = arguments.CommandResult.Children.SelectMany(child => child switch
        {
            OptionResult { Option.HelpName: "FILE" } option =>
                option.Tokens.Select(token => (option.Option.Name, Path: token.Value)),
            ArgumentResult argument => argument.Tokens.Select(token => (Name: "the input", Path: token.Value)),
            _ => [],
        }).OrderBy(file => IsOutput(file.Name)).ToList();
        if (folder is not null)
        {
            Attempt("--out", folder, () =>
            {
                Directory.CreateDirectory(folder);
                Probe(folder);
            });
        }

        foreach (var (i, (name, path)) in files.Index())
        {
            string real = Real(path);
            if (folder is not null && Same(Real(folder), OutputFolder.Owns(real) ? Path.GetDirectoryName(real) : real))
            {
                throw new BidDataException(
                    $"--out \"{folder}\" would replace or mix with \"{path}\" ({name}). Use another folder.");
            }

            if (!IsOutput(name) || Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal))
                continue;
            foreach (var other in files.Take(i))
            {
                if (Same(Path.GetDirectoryName(real), Real(other.Path)))
                {
                    throw new BidDataException(
                        $"{name} \"{path}\" is in the folder of bids, and would be read as bids. Put it elsewhere.");
                }

                if (Same(real, Real(other.Path)))
                {
                    throw new BidDataException(
                        $"{name} \"{path}\" would overwrite {other.Name}, \"{other.Path}\". Give it another name.");
                }
            }

            Attempt(name, path, () =>
            {
                if (Directory.Exists(real) || !Directory.Exists(Path.GetDirectoryName(real)))
                    throw new IOException(Directory.Exists(real) ? "It is a folder." : "Its folder does not exist.");
                Probe(Path.GetDirectoryName(real)!);
                if (new FileInfo(real) is { Exists: true, Length: > 0 })
                    File.OpenWrite(real).Dispose();
            });
        }
    }

    private static bool IsOutput(string option) => option.StartsWith("--save", StringComparison.Ordinal);

    private static bool Same(string? a, string? b) =>
        string.Equals(a, b, OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    // The path with every link in it followed.
    private static string Real(string path)
    {
        var file = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path is "" ? "." : path)));
        string own = (file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true))?.FullName
            ?? file.FullName;
        return Path.GetDirectoryName(own) is { } parent ? Path.Combine(Real(parent), Path.GetFileName(own)) : own;
    }

    private static void Probe(string folder) =>
        File.Create(Path.Combine(folder, $"{Guid.NewGuid():N}.tmp"), 1, FileOptions.DeleteOnClose).Dispose();

    private static void Attempt(string option, string path, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BidDataException($"{option} \"{path}\" cannot be written. {error.Message}", error);
        }
    }
}
