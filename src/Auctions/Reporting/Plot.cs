using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Auctions.Reporting;

/// <summary>What a chart shows, independent of how it is drawn. The Auctions.Charts package draws it; without that it prints as its numbers.</summary>
public sealed record Plot : Reportable
{
    /// <summary>Creates a plot of series that share two axes.</summary>
    public Plot(string title, string xLabel, string yLabel, params IEnumerable<PlotSeries> series)
    {
        Title = Require.NotNull(title);
        XLabel = Require.NotNull(xLabel);
        YLabel = Require.NotNull(yLabel);
        Series = [.. Require.NotNull(series)];
    }

    [JsonConstructor]
    internal Plot(string title, string xLabel, string yLabel, ImmutableArray<PlotSeries> series) =>
        (Title, XLabel, YLabel, Series) = (title, xLabel, yLabel, series);

    /// <summary>The heading.</summary>
    public string Title { get; init; }

    /// <summary>The name of the horizontal axis.</summary>
    public string XLabel { get; init; }

    /// <summary>The name of the vertical axis.</summary>
    public string YLabel { get; init; }

    /// <summary>The curves and sets of points.</summary>
    public ImmutableArray<PlotSeries> Series { get; init; }

    /// <summary>The plotted numbers, one point a row.</summary>
    public override Report ToReport()
    {
        bool banded = Series.Any(series => !series.Lower.IsEmpty);
        var rows = Series.SelectMany(series => series.X.Select((x, i) => (Cell[])
            [series.Name, x, series.Y[i], .. !banded ? [] : series.Lower.IsEmpty ? new Cell[2] : [series.Lower[i], series.Upper[i]]]));
        return new("", [new ReportTable(Title, ["Series", XLabel, YLabel, .. banded ? ["Lower", "Upper"] : Array.Empty<string>()], rows)]);
    }
}
