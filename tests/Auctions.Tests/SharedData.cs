namespace Auctions.Tests;

/// <summary>Real bid files, which the project may not ship. They are looked for in ../shared/data beside the checkout.</summary>
internal static class SharedData
{
    public static string RepositoryRoot { get; } = FindRoot();

    private static string Folder => Path.GetFullPath(Path.Combine(RepositoryRoot, "..", "shared", "data"));

    public static string? SkipReason => Directory.Exists(Folder) ? null : "The real bid files (../shared/data) are absent.";

    public static string PathOf(string file) => Path.Combine(Folder, file);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "Auctions.sln")))
            folder = folder.Parent;
        return folder?.FullName ?? AppContext.BaseDirectory;
    }
}

/// <summary>A fact that is skipped where the real bid files are absent.</summary>
public sealed class SharedDataFactAttribute : FactAttribute
{
    public SharedDataFactAttribute() => Skip = SharedData.SkipReason;
}

/// <summary>A theory that is skipped where the real bid files are absent.</summary>
public sealed class SharedDataTheoryAttribute : TheoryAttribute
{
    public SharedDataTheoryAttribute() => Skip = SharedData.SkipReason;
}
