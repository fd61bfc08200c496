using System.Diagnostics;

namespace Auctions.Tests.Reporting;

/// <summary>pdfLaTeX, where it is installed.</summary>
internal static class PdfLatex
{
    public static string SkipReason { get; } =
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, "pdflatex")))
        && Run("kpsewhich", Path.GetTempPath(), "booktabs.sty") == 0
            ? null
            : "pdfLaTeX with booktabs is not installed.";

    /// <summary>The errors, overfull boxes and lost characters of an article that loads booktabs alone.</summary>
    public static string[] Complaints(string body, string options)
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            File.WriteAllText(Path.Combine(folder.FullName, "a.tex"),
                $"\\documentclass[{options}]{{article}}\\usepackage{{booktabs}}"
                    + $"\\begin{{document}}\n{body}\\end{{document}}\n");
            int code =
                Run("pdflatex", folder.FullName, "-interaction=batchmode", "-draftmode", "-no-shell-escape", "a.tex");
            string[] signs = ["! ", "Overfull", "LaTeX Warning: Float too large", "Missing character"];
            var lines = File.ReadLines(Path.Combine(folder.FullName, "a.log"))
                .Where(line => signs.Any(sign => line.StartsWith(sign, StringComparison.Ordinal)));
            return [.. code == 0 ? lines : lines.Append("pdfLaTeX failed.")];
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static int Run(string program, string folder, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true });
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode;
    }
}

/// <summary>A theory that is skipped where pdfLaTeX is absent.</summary>
public sealed class PdfLatexTheoryAttribute : TheoryAttribute
{
    public PdfLatexTheoryAttribute() => Skip = PdfLatex.SkipReason;
}
