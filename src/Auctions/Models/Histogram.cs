using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>The data's side of a plot that checks a fitted density.</summary>
internal static class Histogram
{
    /// <summary>The density of the values at the middles of equal bins. Those outside count only in the total.</summary>
    public static PlotSeries Of(IReadOnlyCollection<double> values, double from, double to, int bins)
    {
        double width = (to - from) / bins;
        var heights = new double[bins];
        foreach (double value in values.Where(value => value >= from && value <= to && width > 0))
            heights[Math.Min((int)((value - from) / width), bins - 1)] += 1 / (width * values.Count);
        return new("Data", heights.Select((_, i) => from + (i + 0.5) * width), heights, PlotStyle.Points);
    }
}
