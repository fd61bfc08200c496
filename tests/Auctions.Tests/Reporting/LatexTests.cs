using System.Text.RegularExpressions;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Tests.Reporting;

public class LatexTests
{
    [Theory]
    [InlineData("Dvořák", @"Dvo\v{r}\'{a}k")]
    [InlineData("Dvor\u030Ca\u0301k", @"Dvo\v{r}\'{a}k")]
    [InlineData("Śląskie", @"\'{S}l{\fontencoding{T1}\selectfont\k{a}}skie")]
    [InlineData("Việt", @"Vi\d{\^{e}}t")]
    [InlineData("ễ", @"$\tilde{\hat{\textrm{e}}}$")]
    [InlineData("тс", @"{\font\nullfont=wncyr10 at1em\nullfont\char116\kern0pt\char115\kern0pt}")]
    [InlineData("京😀", "{[}U+4EAC{]}{[}U+1F600{]}")]
    [InlineData("a\u0336", "a{[}U+0336{]}")]
    [InlineData("--map", "-{}-map")]
    public void Letters_are_kept_or_visibly_replaced(string text, string source) =>
        new ReportTable("", ["Level"], [[text]]).ToLatex().Should().Contain($"\\midrule\n{source} \\\\\n");

    [Fact]
    public void The_source_is_ascii_whatever_the_text()
    {
        string every = string.Concat(Enumerable.Range(0, 0x10000).Select(c => (char)c));
        new Report("", [], [every]).ToLatex().Where(c => c is > '~' or (< ' ' and not '\n')).Should().BeEmpty();
    }

    [Fact]
    public void A_divided_table_keeps_every_cell_with_its_label_interval_and_caveat()
    {
        string[] headings = [.. Enumerable.Range(0, 6).SelectMany(j => new[] { $"M{j}", "95% from", "to" })];
        var rows = Enumerable.Range(0, 90).Select(i =>
            (Cell[])[$"row{i}", .. headings.Select((_, j) => Cell.Fixed(i + j / 100.0, 2)), "unreliable"]);
        string latex = new ReportTable("Wide", ["Name", .. headings, "Caveat"], rows).ToLatex();

        var panels = Tabulars(latex);
        panels.Should().HaveCountGreaterThan(3)
            .And.OnlyContain(panel => panel.Length <= 42 && (panel[0].Length - 2) % 3 == 0);
        var cells = panels.SelectMany(panel => panel).Where(row => row[0].StartsWith("row", StringComparison.Ordinal))
            .SelectMany(row => row[1..^1].Select(cell => $"{row[0]} {cell} {row[^1]}"));
        cells.Order().Should()
            .Equal(rows.SelectMany(row => row[1..^1].Select(cell => $"{row[0]} {cell} unreliable")).Order());
        Regex.Count(latex, @"\\caption").Should().Be(1);
    }

    [Fact]
    public void A_standard_error_stays_under_its_estimate()
    {
        var rows = Enumerable.Range(0, 61).SelectMany(i => new Cell[][] { [$"b{i}", 1.0], ["", Cell.InBrackets(0.5)] });
        Tabulars(new ReportTable("Tall", ["", "(1)"], rows).ToLatex())
            .Should().HaveCountGreaterThan(2).And.OnlyContain(page => page[page.Length - 1][1] == "(0.5000)");
    }

    [Fact]
    public void Long_text_is_wrapped_and_none_is_lost()
    {
        string text = string.Join(' ', Enumerable.Range(0, 900).Select(i => $"w{i}x"));
        string latex = new ReportTable(text, [text], [[text]], text).ToLatex();
        foreach (string word in text.Split(' '))
            Regex.Count(latex, word).Should().BeGreaterThanOrEqualTo(4);
        Tabulars(latex).SelectMany(page => page).Should().OnlyContain(row => row[0].Length < 100);
    }

    [PdfLatexTheory]
    [InlineData("10pt,a4paper", 1)]
    [InlineData("11pt,letterpaper", 2)]
    [InlineData("12pt,letterpaper", 3)]
    public void Tables_of_any_shape_and_text_fit_the_page(string options, int seed)
    {
        var random = new SeededRandom(seed);
        string[] alphabets =
        [
            "the quick brown fox jumps over a lazy dog", "W", "o", "ẨậỢ ", "ЩЖ тс", "京😀",
            string.Concat(Enumerable.Range(0, 0x500).Select(c => (char)c)),
        ];
        string Words(int most)
        {
            string letters = alphabets[random.NextIndex(2) * random.NextIndex(alphabets.Length)];
            int length = random.NextIndex(random.NextIndex(4) == 0 ? most : 20);
            return string.Concat(Enumerable.Range(0, length).Select(_ => letters[random.NextIndex(letters.Length)]));
        }

        var tables = Enumerable.Range(0, 20).Select(i =>
        {
            bool[] numeric = [.. Enumerable.Range(0, random.NextIndex(12)).Select(_ => random.NextIndex(4) > 0)];
            var rows = Enumerable.Range(0, random.NextIndex(i % 4 == 0 ? 90 : 6)).Select(_ => numeric
                .Select(number => number
                    ? random.NextNormal() * Math.Pow(10, random.NextIndex(15) - 5)
                    : (Cell)Words(i == 1 ? 2000 : 40))
                .ToArray());
            return new ReportTable(Words(500), numeric.Select(_ => Words(200)), rows, Words(6000));
        });
        PdfLatex.Complaints(new Report(Words(300), tables, [Words(3000), .. alphabets]).ToLatex(), options).Should()
            .BeEmpty();
    }

    [PdfLatexTheory]
    [InlineData(1)]
    [InlineData(120)]
    public void There_are_never_too_many_floats(int tablesInReport)
    {
        var table = new ReportTable("T", ["a"], Enumerable.Range(0, 30).Select(i => new Cell[] { i }));
        string report = new Report("", Enumerable.Repeat(table, tablesInReport)).ToLatex();
        PdfLatex.Complaints(string.Concat(Enumerable.Repeat(report, 120 / tablesInReport)), "12pt").Should().BeEmpty();
    }

    private static string[][][] Tabulars(string latex) =>
    [
        .. Regex.Matches(latex, @"\\toprule\n(.*?)\\bottomrule", RegexOptions.Singleline)
            .Select(match => match.Groups[1].Value
            .Split('\n').Where(line => line.EndsWith(@" \\", StringComparison.Ordinal))
            .Select(line => line[..^3].Split(" & ")).ToArray()),
    ];
}
