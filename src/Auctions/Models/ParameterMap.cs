using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models;

/// <summary>
/// Lays a model's parameters out in one vector, so that each is named once and found by the position given here.
/// </summary>
/// <example><code>
/// var map = new ParameterMap();
/// var cost = map.Add("cost: ", design.Names);
/// int sd = map.Add(new Parameter("costSd", 0.1) { Lower = 0 });
/// double LogCost(double[] theta, int row, double z) => cost.Times(theta, design.Row(row)) + theta[sd] * z;
/// </code></example>
public sealed class ParameterMap
{
    /// <summary>The parameters so far, in order, as an estimator takes them.</summary>
    public ImmutableArray<Parameter> Parameters { get; private set; } = [];

    /// <summary>Their names.</summary>
    public ImmutableArray<string> Names => [.. Parameters.Select(parameter => parameter.Name)];

    /// <summary>Adds a parameter, and returns its position.</summary>
    public int Add(Parameter parameter)
    {
        string name = Require.NotNull(parameter).Name;
        if (Parameters.Any(other => other.Name == name))
            throw new ArgumentException($"The parameter name \"{name}\" is used twice.", nameof(parameter));
        Parameters = Parameters.Add(parameter);
        return Parameters.Length - 1;
    }

    /// <summary>Adds a parameter that starts at 0 and has no bounds, and returns its position.</summary>
    public int Add(string name) => Add(new Parameter(Require.NotNull(name), 0));

    /// <summary>
    /// Adds a coefficient for each term of a formula. <see cref="Estimates.WithPrefix"/> finds their estimates.
    /// </summary>
    /// <param name="prefix">What goes before each term in its name, such as "cost: ".</param>
    /// <param name="terms">The names of the design's columns.</param>
    /// <param name="setUp">
    /// Given a coefficient and its column, sets its start, scale or bounds. By default it starts at 0.
    /// </param>
    public ParameterBlock Add(string prefix, IEnumerable<string> terms, Func<Parameter, int, Parameter>? setUp = null)
    {
        int start = Parameters.Length;
        foreach (var (column, term) in Require.NotNull(terms).Index())
        {
            var coefficient = new Parameter(Require.NotNull(prefix) + term, 0);
            Add(setUp?.Invoke(coefficient, column) ?? coefficient);
        }

        return new(start, Parameters.Length - start);
    }
}

/// <summary>Where the coefficients of one formula lie in a vector of parameters.</summary>
/// <param name="Start">The position of the first.</param>
/// <param name="Length">Their number.</param>
public readonly record struct ParameterBlock(int Start, int Length)
{
    /// <summary>The coefficients among all the parameters.</summary>
    public ReadOnlySpan<double> Of(ReadOnlySpan<double> parameters) => parameters.Slice(Start, Length);

    /// <summary>The index x'β of one row of shifters.</summary>
    public double Times(ReadOnlySpan<double> parameters, ReadOnlySpan<double> shifters)
    {
        if (shifters.Length != Length)
            throw new ArgumentException($"There are {shifters.Length} shifters for {Length} coefficients.", nameof(shifters));
        double sum = 0;
        for (int j = 0; j < shifters.Length; j++)
            sum += shifters[j] * parameters[Start + j];
        return sum;
    }
}
