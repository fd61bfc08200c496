using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Auctions.Reporting;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Auctions.Charts;

/// <summary>Lays a <see cref="Plot"/> out with OxyPlot.</summary>
internal static partial class SvgChart
{
    public const int Width = 540, Height = 380;

    // Okabe and Ito's colours, which stay apart under colour blindness.
    private static readonly OxyColor[] Colours =
        [.. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444" }.Select(OxyColor.Parse)];

    public static string Draw(Plot plot, int width, int height)
    {
        var model = new PlotModel
        {
            Title = Label(plot.Title),
            TitleFontSize = Math.Clamp(1.7 * width / Math.Max(plot.Title.Length, 1), 9, 14),
            TitleHorizontalAlignment = TitleHorizontalAlignment.CenteredWithinView,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Culture = CultureInfo.InvariantCulture,
            Background = OxyColors.White,
            PlotAreaBorderThickness = new(1, 0, 0, 1),
            Padding = new(10, 10, 32, 8),
            Axes = { Axis(AxisPosition.Bottom, plot.XLabel, plot.Series.SelectMany(s => s.X)), Axis(AxisPosition.Left, plot.YLabel, []) },
        };
        if (plot.Series.Length > 1)
        {
            model.Legends.Add(new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendLineSpacing = 4,
            });
        }

        for (int k = 0; k < plot.Series.Length; k++)
            AddBand(model, plot.Series[k], Colours[k % Colours.Length]);
        for (int k = 0; k < plot.Series.Length; k++)
            model.Series.Add(Curve(plot.Series[k], Colours[k % Colours.Length]));

        string svg = new SvgExporter { Width = width, Height = height, IsDocument = false, TextMeasurer = new PixelMeasurer() }.ExportToString(model);

        // Every chart numbers its clip paths from 1, and in one page the first chart's would clip all the others.
        string tag = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(svg)), 0, 6);
        return ClipPathName().Replace(svg[svg.IndexOf("<svg", StringComparison.Ordinal)..], $"$0-{tag}");
    }

    [GeneratedRegex("""(?<=<clipPath id="|<g clip-path="url\(#)\w+""")]
    private static partial Regex ClipPathName();

    private static LinearAxis Axis(AxisPosition position, string title, IEnumerable<double> counts) => new()
    {
        Position = position,
        Title = Label(title),
        AxisTitleDistance = 10,
        MinorTickSize = 0,
        MinimumPadding = 0.02,
        MaximumPadding = 0.02,
        MinimumMajorStep = counts.Any() && counts.All(double.IsInteger) ? 1 : 0,
        IntervalLength = position == AxisPosition.Left ? 40 : 70,
        MajorGridlineStyle = position == AxisPosition.Left ? LineStyle.Solid : LineStyle.None,
        MajorGridlineColor = OxyColor.FromRgb(230, 230, 230),
        LabelFormatter = value => Math.Abs(value) is >= 1000 and < 1e12
            ? value.ToString("#,0.###", CultureInfo.InvariantCulture)
            : value.ToString("G6", CultureInfo.InvariantCulture),
    };

    private static LineSeries Curve(PlotSeries series, OxyColor colour)
    {
        var curve = new LineSeries
        {
            Title = Label(series.Name),
            Color = series.Style == PlotStyle.Points ? OxyColors.Transparent : colour,
            LineStyle = series.Style switch { PlotStyle.Dashed => LineStyle.Dash, PlotStyle.Points => LineStyle.None, _ => LineStyle.Solid },
            MarkerType = series.Style == PlotStyle.Points || series.X.Length == 1 ? MarkerType.Circle : MarkerType.None,
            MarkerSize = series.X.Length > 100 ? 1.5 : 3.5,
            MarkerFill = colour,
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        curve.Points.AddRange(series.X.Zip(series.Y, (x, y) => double.IsFinite(x + y) ? new DataPoint(x, y) : DataPoint.Undefined));
        return curve;
    }

    // A band is one area for each run of points that have one; around lone points it is a bar.
    private static void AddBand(PlotModel model, PlotSeries series, OxyColor colour)
    {
        AreaSeries? area = null;
        for (int i = 0; i < series.Lower.Length; i++)
        {
            DataPoint lower = new(series.X[i], series.Lower[i]), upper = new(series.X[i], series.Upper[i]);
            if (!double.IsFinite(lower.X + lower.Y + upper.Y))
            {
                area = null;
            }
            else if (series.Style == PlotStyle.Points)
            {
                model.Series.Add(new LineSeries { Color = colour, StrokeThickness = 1, Points = { lower, upper } });
            }
            else
            {
                if (area is null)
                    model.Series.Add(area = new() { Fill = OxyColor.FromAColor(50, colour), Color = OxyColors.Transparent, StrokeThickness = 0 });
                area.Points.Add(lower);
                area.Points2.Add(upper);
            }
        }
    }

    // OxyPlot reads ^{ and _{ as super- and subscripts, and XML cannot hold control characters or half a surrogate pair.
    private static string Label(string text) => string.Concat(PlainText.OneLine(text).EnumerateRunes().Where(rune => rune.Value is not (0xFFFE or 0xFFFF)))
        .Replace("^{", "^\u200B{", StringComparison.Ordinal).Replace("_{", "_\u200B{", StringComparison.Ordinal);

    // OxyPlot measures text in points but draws it in pixels, a third larger, which clips legends.
    private sealed class PixelMeasurer() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            base.MeasureText(text, "Arial", fontSize * 4 / 3, fontWeight);
    }
}
