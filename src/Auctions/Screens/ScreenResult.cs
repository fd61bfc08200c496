using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Models.Competition;
using Auctions.Reporting;

namespace Auctions.Screens;

/// <summary>How suspect one auction is.</summary>
/// <param name="Auction">Its id.</param>
/// <param name="Score">The log of how much likelier its bids are under cover bidding than under competition.</param>
/// <param name="PValue">The chance of so high a score under competition, among these bidders on this project.</param>
/// <param name="Reason">What stands out, in words; empty if nothing does.</param>
public sealed record AuctionScore(string Auction, double Score, double PValue, string Reason);

/// <summary>One test of one pair of firms.</summary>
/// <param name="First">A firm.</param>
/// <param name="Second">The other.</param>
/// <param name="Auctions">The auctions that the test rests on.</param>
/// <param name="PValue">The chance of so strong a pattern between independent firms.</param>
/// <param name="Reason">The pattern, in words.</param>
public sealed record PairScore(string First, string Second, int Auctions, double PValue, string Reason)
{
    /// <summary>The least rate of false discoveries, over all tests of pairs, at which this one is flagged.</summary>
    public double QValue { get; init; }
}

/// <summary>One test of the whole market.</summary>
/// <param name="Name">What it looks for.</param>
/// <param name="PValue">The chance of so strong a sign under competition.</param>
/// <param name="Finding">What it found, in words.</param>
public sealed record MarketTest(string Name, double PValue, string Finding);

/// <summary>
/// What some auctions cost beyond the competitive forecast for the same bidders. In a sale, what they fell short.
/// </summary>
/// <param name="Auctions">Their number.</param>
/// <param name="Share">As a share of the forecast, with projects weighted alike.</param>
/// <param name="Amount">In money, for all of them.</param>
public sealed record Overcharge(int Auctions, Estimate Share, Estimate Amount);

/// <summary>The result of <see cref="CollusionScreen"/>.</summary>
public sealed record ScreenResult : Reportable
{
    internal ScreenResult(CompetitionFit fit) => Fit = fit;

    /// <summary>The model of competition that the auctions were set beside.</summary>
    public CompetitionFit Fit { get; }

    /// <summary>Every auction with two usable bids or more, in the order of the data.</summary>
    public ImmutableArray<AuctionScore> Scores { get; internal init; }

    /// <summary>Every test of a pair of firms that met often enough, the most suspect first.</summary>
    public ImmutableArray<PairScore> Pairs { get; internal init; }

    /// <summary>The tests of the whole market that the data allow.</summary>
    public ImmutableArray<MarketTest> MarketTests { get; internal init; }

    /// <summary>One p-value for those tests together, by Bonferroni's bound.</summary>
    public double MarketPValue => Math.Min(1, MarketTests.Length * MarketTests.Min(test => test.PValue));

    /// <summary>The overcharge in the auctions said to be rigged; null if none were.</summary>
    public Overcharge? Overcharge { get; internal init; }

    /// <summary>What was skipped and why, and what the reader must know of the data and the fit.</summary>
    public DiagnosticList Diagnostics { get; internal init; } = [];

    /// <summary>The share flagged in each of up to 20 periods with equally many auctions.</summary>
    internal ImmutableArray<(double Year, double Share)> Trend { get; init; }

    /// <inheritdoc />
    public override Report ToReport() => ScreenReport.Of(this);
}
