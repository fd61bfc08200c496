using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Text.Json.Serialization;

namespace Auctions.Data;

/// <summary>
/// The right-hand side of a regression, such as "log(estimate) + days^2 + small * distance + C(district)". It has a constant unless it
/// says "- 1". It is plain data: the one in <see cref="Design.Formula"/> has its levels and polynomials fixed, and gives the
/// same columns on new rows.
/// </summary>
public sealed record Formula
{
    /// <summary>The models' default shifter.</summary>
    internal const string LogEstimate = "log(estimate)";

    internal const int DefaultMaxDepth = 32;

    /// <summary>Parses a formula. The empty text is the constant alone.</summary>
    /// <param name="text">The terms.</param>
    /// <param name="maxDepth">How deep brackets may nest.</param>
    /// <exception cref="BidDataException">The text is not a formula; the message says where.</exception>
    public Formula(string text, int maxDepth = DefaultMaxDepth)
    {
        (Text, MaxDepth) = (Require.NotNull(text), Require.Between(maxDepth, 1, 200));
        (HasConstant, Terms) = FormulaParser.ParseFormula(text, maxDepth);
    }

    // For loading only. A stored formula that does not say otherwise is of format 1.
    [JsonConstructor]
    internal Formula([Optional, DefaultParameterValue(DefaultMaxDepth)] int maxDepth, string text)
        : this(text, maxDepth) => KeepsRedundantColumns = true;

    /// <summary>The formula as written.</summary>
    public string Text { get; }

    /// <summary>How deep brackets may nest.</summary>
    public int MaxDepth { get; }

    /// <summary>Levels fixed in advance. Those of any other categorical variable are found in the table, and sorted.</summary>
    public ImmutableArray<FactorLevels> Levels { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>The orthogonal polynomials of the table that the formula was first built on.</summary>
    [Stored(Since = 2)]
    [JsonInclude]
    internal ImmutableArray<PolynomialBasis> Polynomials { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>Whether interactions keep the dummies that they share, for which a fit of format 1 has coefficients.</summary>
    [Stored(Since = 2)]
    [JsonInclude]
    internal bool KeepsRedundantColumns { get; init; }

    internal bool HasConstant { get; }

    internal IReadOnlyList<Expression[]> Terms { get; }

    /// <summary>Parses a formula.</summary>
    public static implicit operator Formula(string text) => new(text);

    /// <summary>The columns and roles that the formula names, each once.</summary>
    public ImmutableArray<string> Variables() => [.. Terms.SelectMany(term => term).SelectMany(variable => variable.Variables).Distinct()];

    /// <summary>The design matrix, with a row for each row of the table.</summary>
    /// <exception cref="BidDataException">A column is missing or unreadable, or a row has a level outside those fixed.</exception>
    public Design Build(Table table) => new DesignBuilder(this, Require.NotNull(table)).Build();

    /// <inheritdoc />
    public bool Equals(Formula? other) =>
        other is not null && Text == other.Text && MaxDepth == other.MaxDepth && Levels.SequenceEqual(other.Levels)
        && Polynomials.SequenceEqual(other.Polynomials);

    /// <inheritdoc />
    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);

    /// <inheritdoc />
    public override string ToString() => Text;
}
