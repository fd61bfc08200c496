using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Auctions.Reporting;

/// <summary>How a <see cref="PlotSeries"/> is drawn.</summary>
public enum PlotStyle
{
    /// <summary>A solid line.</summary>
    Line,

    /// <summary>A dashed line, for a reference or a comparison.</summary>
    Dashed,

    /// <summary>Unconnected points, for data.</summary>
    Points,
}

/// <summary>One curve or set of points of a <see cref="Plot"/>, with an optional band. A NaN leaves a gap.</summary>
public sealed record PlotSeries
{
    private const int MostPoints = 1_000_000;

    /// <summary>Creates a series from coordinates of equal length.</summary>
    public PlotSeries(string name, IEnumerable<double> x, IEnumerable<double> y, PlotStyle style = PlotStyle.Line)
    {
        Name = Require.NotNull(name);
        X = [.. Require.NotNull(x)];
        Y = OnePerPoint(y, nameof(y));
        Style = style;
    }

    [JsonConstructor]
    internal PlotSeries(string name, ImmutableArray<double> x, ImmutableArray<double> y)
        : this(name, x, y, PlotStyle.Line)
    {
    }

    /// <summary>The label in the legend.</summary>
    public string Name { get; init; }

    /// <summary>The horizontal coordinates.</summary>
    public ImmutableArray<double> X { get; }

    /// <summary>The vertical coordinates.</summary>
    public ImmutableArray<double> Y { get; }

    /// <summary>The lower edge of the band; empty without one.</summary>
    public ImmutableArray<double> Lower { get; private init; } = [];

    /// <summary>The upper edge of the band; empty without one.</summary>
    public ImmutableArray<double> Upper { get; private init; } = [];

    /// <summary>How the series is drawn.</summary>
    public PlotStyle Style { get; init; }

    /// <summary>The curve of <paramref name="function"/> at evenly spaced points from <paramref name="from"/> to <paramref name="to"/>.</summary>
    public static PlotSeries Of(string name, Func<double, double> function, double from, double to, int points = 101)
    {
        Require.NotNull(function);
        Require.Count(points, 2, MostPoints);
        double[] x = MathNet.Numerics.Generate.LinearSpaced(points, Require.Finite(from), Require.Finite(to));
        return new(name, x, x.Select(function));
    }

    /// <summary>The same series with a band around it, such as a confidence interval.</summary>
    public PlotSeries WithBand(IEnumerable<double> lower, IEnumerable<double> upper) =>
        this with { Lower = OnePerPoint(lower, nameof(lower)), Upper = OnePerPoint(upper, nameof(upper)) };

    private ImmutableArray<double> OnePerPoint(IEnumerable<double> values, string name)
    {
        ImmutableArray<double> all = [.. Require.NotNull(values, name)];
        return all.Length == X.Length ? all : throw new ArgumentException($"\"{Name}\" has {X.Length} points, but {name} has {all.Length}.", name);
    }
}
