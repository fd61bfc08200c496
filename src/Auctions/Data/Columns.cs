using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>
/// Which column plays each role. A role left out takes the column of its own name, if there is one. "A+B" sums counts, or joins the
/// parts of a key. An amount may be an expression, such as "reserve * (1 - discount / 100)". Where each bidder has a
/// column, the bid is "A,B,C" or "A..C".
/// </summary>
public sealed record Columns
{
    private ImmutableSortedDictionary<string, string> map = ImmutableSortedDictionary.Create<string, string>(
        Comparer<string>.Create((a, b) => string.CompareOrdinal(Names.Key(a), Names.Key(b))));

    /// <inheritdoc cref="Roles.Auction" />
    public string? Auction { get => this[Roles.Auction]; init => map = Set(Roles.Auction, value); }

    /// <inheritdoc cref="Roles.Firm" />
    public string? Firm { get => this[Roles.Firm]; init => map = Set(Roles.Firm, value); }

    /// <inheritdoc cref="Roles.Bid" />
    public string? Bid { get => this[Roles.Bid]; init => map = Set(Roles.Bid, value); }

    /// <inheritdoc cref="Roles.Estimate" />
    public string? Estimate { get => this[Roles.Estimate]; init => map = Set(Roles.Estimate, value); }

    /// <inheritdoc cref="Roles.Date" />
    public string? Date { get => this[Roles.Date]; init => map = Set(Roles.Date, value); }

    /// <inheritdoc cref="Roles.Small" />
    public string? Small { get => this[Roles.Small]; init => map = Set(Roles.Small, value); }

    /// <inheritdoc cref="Roles.Bidders" />
    public string? Bidders { get => this[Roles.Bidders]; init => map = Set(Roles.Bidders, value); }

    /// <inheritdoc cref="Roles.Potential" />
    public string? PotentialBidders { get => this[Roles.Potential]; init => map = Set(Roles.Potential, value); }

    /// <inheritdoc cref="Roles.PotentialSmall" />
    public string? PotentialSmall { get => this[Roles.PotentialSmall]; init => map = Set(Roles.PotentialSmall, value); }

    /// <inheritdoc cref="Roles.PotentialLarge" />
    public string? PotentialLarge { get => this[Roles.PotentialLarge]; init => map = Set(Roles.PotentialLarge, value); }

    /// <summary>Every role that has been given a column.</summary>
    public IReadOnlyDictionary<string, string> Mapped => map;

    /// <summary>The column given to any role, including one that a model adds: <c>new Columns { ["distance"] = "Miles" }</c>.</summary>
    public string? this[string role] { get => map.GetValueOrDefault(Require.NotNull(role)); init => map = Set(role, value); }

    /// <summary>Reads pairs of the form "role=Column".</summary>
    public static Columns Parse(params IEnumerable<string> pairs)
    {
        var columns = new Columns();
        foreach (string pair in Require.NotNull(pairs))
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } role, { Length: > 0 } column])
                throw new BidDataException($"{Names.Quote(pair)} is not of the form role=Column, such as bid=Amount.");
            if (columns[role] is { } earlier && earlier != column)
                throw new BidDataException($"The role {Names.Quote(role)} is given both {Names.Quote(earlier)} and {Names.Quote(column)}.");
            columns = columns.With(role, column);
        }
        return columns;
    }

    /// <summary>This mapping with one more role.</summary>
    public Columns With(string role, string column) => this with { map = Set(role, Require.NotNull(column)) };

    /// <inheritdoc />
    public bool Equals(Columns? other) => other is not null && map.Count == other.map.Count && map.All(pair => other[pair.Key] == pair.Value);

    /// <inheritdoc />
    public override int GetHashCode() => map.Count;

    /// <inheritdoc />
    public override string ToString() => string.Join(", ", map.Select(pair => $"{pair.Key}={pair.Value}"));

    internal Columns Without(string role) => this with { map = Set(role, null) };

    private ImmutableSortedDictionary<string, string> Set(string role, string? column)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(role);
        return column is null
            ? map.Remove(role)
            : map.SetItem(Roles.All.FirstOrDefault(known => Names.Key(known) == Names.Key(role)) ?? role, column);
    }
}
