using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>Estimates along an axis, as a chart's series.</summary>
internal static class Curve
{
    /// <summary>The values times <paramref name="scale"/>, in the band of their intervals where they have any.</summary>
    public static PlotSeries Of(
        string name, IEnumerable<double> x, IEnumerable<Estimate> estimates,
        PlotStyle style = PlotStyle.Line, double scale = 1)
    {
        Estimate[] all = [.. estimates];
        var line = new PlotSeries(name, x, all.Select(item => scale * item.Value), style);
        return all.All(item => double.IsNaN(item.StandardError))
            ? line
            : line.WithBand(all.Select(item => scale * item.Lower), all.Select(item => scale * item.Upper));
    }
}
