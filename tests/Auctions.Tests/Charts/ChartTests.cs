using System.Globalization;
using System.Xml.Linq;
using Auctions.Charts;
using Auctions.Reporting;

namespace Auctions.Tests.Charts;

public class ChartTests
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    [Fact]
    public void A_rising_line_is_drawn_rising_and_a_gap_splits_it()
    {
        var chart = XElement.Parse(new Plot("t", "x", "y", new PlotSeries("s", [0, 1, 2, 3, 4], [0, 1, double.NaN, 3, 4])).ToSvg());
        var pieces = chart.Descendants(Svg + "polyline")
            .Where(line => line.Attribute("style").Value.Contains("rgb(0,114,178)", StringComparison.Ordinal)).ToList();
        pieces.Should().HaveCount(2);
        var points = pieces.SelectMany(piece => piece.Attribute("points").Value.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(point => point.Split(',').Select(part => double.Parse(part, CultureInfo.InvariantCulture)).ToArray()).ToList();
        points.Select(point => point[0]).Should().BeInAscendingOrder();
        points.Select(point => point[1]).Should().BeInDescendingOrder();
    }

    [Theory]
    [InlineData("<script>alert(1)</script>")]
    [InlineData("a & b \"c\"")]
    public void Labels_stay_text(string text)
    {
        var series = new PlotSeries(text, [0, 1], [0, 1]).WithBand([-1, 0], [1, 2]);
        var plot = new Plot(text, text, text, series, series);
        XElement.Parse(plot.ToSvg(900)).Descendants(Svg + "text").Count(label => label.Value == text).Should().Be(5);
        plot.ToHtmlPage().Should().Contain("<svg").And.NotContain("<script");
    }

    [Fact]
    public void Charts_in_one_page_keep_their_own_clip_paths()
    {
        Plot Line(double top) => new("t", "x", "y", new PlotSeries("s", [0, 1], [0, top]));
        var charts = XElement.Parse(Report.Combine("", Line(1), Line(1e6)).Charts().ToHtml()).Descendants(Svg + "svg").ToList();
        string[] Ids(XElement chart) => [.. chart.Descendants(Svg + "clipPath").Select(clip => $"url(#{clip.Attribute("id").Value})")];
        Ids(charts[0]).Should().NotBeEmpty().And.NotIntersectWith(Ids(charts[1]));
        charts[1].Descendants().Attributes("clip-path").Select(use => use.Value).Should().NotBeEmpty().And.BeSubsetOf(Ids(charts[1]));
    }

    [Fact]
    public void Empty_flat_and_undefined_series_still_draw()
    {
        PlotSeries[] awkward =
        [
            new("\u0001", [], []),
            new("flat", [1, 2], [5, 5]),
            new("one", [1], [1e300]),
            new("none", [1, 2], [double.NaN, double.PositiveInfinity]),
        ];
        foreach (var series in awkward)
            XElement.Parse(new Plot("t", "x", "y", series, series).ToSvg()).Value.Should().NotContain("Exception").And.Contain("t");
    }
}
