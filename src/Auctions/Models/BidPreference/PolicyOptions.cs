using Auctions.Entry;

namespace Auctions.Models.BidPreference;

/// <summary>How a fit's projects are solved and averaged.</summary>
public sealed record PolicyOptions
{
    /// <summary>Whether to give standard errors and intervals. For one project they take about ten times as long as the estimates.</summary>
    public bool Intervals { get; init; } = true;

    /// <summary>If set, this many projects, spread over the sizes, stand for the whole sample. Intervals do not allow for that choice.</summary>
    public int? MostProjects { get; init => field = value is { } count ? Require.AtLeast(count, 1, nameof(MostProjects)) : null; }

    /// <summary>The number of projects, spread likewise, from which the derivatives behind the standard errors are taken.</summary>
    public int SlopeProjects { get; init => field = Require.AtLeast(value, 1, nameof(SlopeProjects)); } = 24;

    /// <summary>A reserve price as a multiple of the estimate times u, in place of the government's bid against a lone entrant.</summary>
    public double? Reserve { get; init => field = value is { } ratio ? Require.Positive(ratio, nameof(Reserve)) : null; }

    /// <summary>The rule that chooses among several entry equilibria.</summary>
    public EntrySelection Selection { get; init; }

    /// <summary>The accuracy of each auction's equilibrium.</summary>
    public double Tolerance { get; init => field = Require.Between(value, 1e-11, 1e-3, nameof(Tolerance)); } = 1e-5;
}
