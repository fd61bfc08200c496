namespace Auctions.Estimation;

/// <summary>A parameter to estimate.</summary>
/// <param name="Name">Its name in tables and warnings.</param>
/// <param name="Start">Where the search starts, or its value if it is fixed.</param>
public sealed record Parameter(string Name, double Start)
{
    /// <summary>The least value allowed. The search may try the bound itself.</summary>
    public double Lower { get; init; } = double.NegativeInfinity;

    /// <summary>The greatest value allowed.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>Whether it is held at <see cref="Start"/>. It keeps its place in every vector.</summary>
    public bool Fixed { get; init; }

    /// <summary>
    /// Its typical size, which sets derivative steps and the spread of random starts. By default the size of the start,
    /// and at least 0.1; the search raises that default if it is too small to move the objective.
    /// </summary>
    public double? Scale { get; init; }
}

/// <summary>Lists of parameters, from one search to the next.</summary>
internal static class ParameterLists
{
    /// <summary>The parameters with other starts, moved inside their bounds. A fixed one keeps its value.</summary>
    public static Parameter[] StartingAt(this IEnumerable<Parameter> parameters, IEnumerable<double> start) =>
        [.. parameters.Zip(start, (p, value) => p.Fixed ? p : p with { Start = Math.Clamp(value, p.Lower, p.Upper) })];
}
