using System.Collections;
using System.Collections.Immutable;
using Auctions.Distributions;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>What a coming project is expected to draw.</summary>
/// <param name="Auction">Its id.</param>
/// <param name="Bidders">The expected number of bids, counting no bid as 0.</param>
/// <param name="NoAwardProbability">The chance of no bid.</param>
/// <param name="WinningBid">
/// The distribution of the winning bid in money, given an award, cut at 0.1% in each tail.
/// </param>
public sealed record Forecast(string Auction, double Bidders, double NoAwardProbability, Distribution WinningBid);

/// <summary>A forecast for each project, in their order.</summary>
public sealed record Forecasts : Reportable, IReadOnlyList<Forecast>
{
    private readonly ImmutableArray<Forecast> items;

    internal Forecasts(IEnumerable<Forecast> forecasts, DiagnosticList diagnostics) =>
        (items, Diagnostics) = ([.. forecasts], diagnostics);

    /// <summary>The fit's diagnostics, and the forecasts' own.</summary>
    public DiagnosticList Diagnostics { get; }

    /// <inheritdoc />
    public int Count => items.Length;

    /// <inheritdoc />
    public Forecast this[int index] => items[index];

    /// <inheritdoc />
    public IEnumerator<Forecast> GetEnumerator() => items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, new ReportTable(
        "Forecasts", ["Auction", "Bidders", "No award", "Winning bid, 10%", "Median", "90%"],
        items.Select(item => new Cell[]
        {
            item.Auction, Cell.Fixed(item.Bidders, 1), Cell.Percent(item.NoAwardProbability),
            item.WinningBid.Quantile(0.1), item.WinningBid.Quantile(0.5), item.WinningBid.Quantile(0.9),
        }),
        "The winning bid, given an award, should lie between its 10% and 90% points in four auctions of five."));
}
