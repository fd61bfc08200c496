using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Whose distance stands for the competition in a <see cref="DistanceRegression"/>.</summary>
public enum RivalDistance
{
    /// <summary>Nobody's.</summary>
    None,

    /// <summary>That of the nearest other firm that bid.</summary>
    NearestBidder,

    /// <summary>That of the nearest other potential bidder.</summary>
    NearestPotentialBidder,
}

/// <summary>One column of the paper's Tables 3 and 4.</summary>
/// <param name="OfEntry">Whether the outcome is that a potential bidder bid; if not, it is the log of a bid.</param>
/// <param name="Rival">The rival whose log distance is a regressor.</param>
/// <param name="FirmEffects">Whether firms have fixed effects; if not, the log of a firm's number of auctions is a regressor.</param>
/// <param name="AuctionEffects">Whether auctions have fixed effects; if not, the log of the estimate is a regressor.</param>
/// <param name="Fit">The regression, clustered by auction.</param>
public sealed record DistanceRegression(bool OfEntry, RivalDistance Rival, bool FirmEffects, bool AuctionEffects, LinearFit Fit);

/// <summary>
/// The paper's Tables 3 and 4: log bids and entry against a firm's own log distance and its nearest rival's, in twelve specifications each.
/// </summary>
/// <param name="Title">Which auctions were used.</param>
/// <param name="Regressions">Those of bids, then those of entry, in the order of the paper's columns.</param>
/// <param name="Warnings">What could not be estimated, and what was left out.</param>
public sealed record DistanceRegressions(string Title, ImmutableArray<DistanceRegression> Regressions, ImmutableArray<string> Warnings)
    : Reportable
{
    /// <summary>The name of the coefficient of a firm's own log distance.</summary>
    public const string Own = "own distance";

    /// <summary>The name of the coefficient of the rival's log distance.</summary>
    public const string Rival = "rival's distance";

    /// <summary>What could not be estimated, and what was left out.</summary>
    public DiagnosticList Diagnostics { get; init; } = DiagnosticList.Create([]).WithMessages(Warnings);

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <summary>
    /// Runs the regressions, on all auctions (Table 3) or on those with two potential bidders within a distance (Table 4 has 15 miles).
    /// </summary>
    /// <exception cref="BidDataException">The data have no bids, estimates or distances.</exception>
    public static DistanceRegressions Of(BidData data, double? twoWithin = null)
    {
        Require.NotNull(data).RequireRoles(Roles.Bid, Roles.Estimate, SelectiveEntryModel.DistanceRole);
        double[] distances = data.BidderTable[SelectiveEntryModel.DistanceRole].NumbersDespiteDirt();
        var firms = data.BidderTable.Find(Roles.Firm)?.Codes();
        var listed = data.Auctions.SelectMany((auction, a) => auction.Bidders.Select((bidder, j) =>
            new Row(a, firms?[data.BidderRange(a).Start.Value + j] ?? 0, bidder, auction.Estimate ?? double.NaN,
                distances[data.BidderRange(a).Start.Value + j]))).ToList();
        var activity = listed.CountBy(row => row.Firm).ToDictionary();
        var rows = listed.Where(row => row.Distance >= 0 && row.Estimate > 0 && row.Firm >= 0).ToList();
        List<Diagnostic> diagnostics = rows.Count == listed.Count ? [] : [Diagnostic.Caution(DiagnosticCode.DataFinding,
            $"The distance regressions leave out {Text.Count(listed.Count - rows.Count, "row")} "
            + "without a distance, an estimate or a firm.")];
        double shift = rows.Exists(row => row.Distance == 0) ? 1 : 0;
        if (shift > 0)
        {
            diagnostics.Add(Diagnostic.Note(
                DiagnosticCode.DataFinding, "Some distances are 0, so the regressions use log(1 + distance)."));
        }

        var auctions = rows.GroupBy(row => row.Auction).Where(auction =>
            twoWithin is not { } near || auction.Count(row => row.Distance < Require.Positive(near, nameof(twoWithin))) > 1).ToList();

        List<DistanceRegression> regressions = [];
        int failed = 0;
        foreach (var (ofEntry, rival, firmEffects, auctionEffects) in Specifications(rows.Exists(row => !row.Bidder.Entered), firms is not null))
        {
            var used = auctions.SelectMany(auction => auction.Where(row => ofEntry || row.Bidder.HasBid).Select(row => (Row: row, Nearest: auction
                .Where(other => !ReferenceEquals(other, row) && (rival != RivalDistance.NearestBidder || other.Bidder.Entered))
                    .Min(other => (double?)other.Distance))))
                .Where(x => rival == RivalDistance.None || x.Nearest is not null).ToList();
            List<(string Name, Func<int, double> At)> columns = [(Own, i => Math.Log(shift + used[i].Row.Distance))];
            if (rival != RivalDistance.None)
                columns.Add((Rival, i => Math.Log(shift + used[i].Nearest!.Value)));
            if (!firmEffects && firms is not null)
                columns.Add(("log(firm's auctions)", i => Math.Log(activity[used[i].Row.Firm])));
            if (!auctionEffects)
                columns.Add(("log(estimate)", i => Math.Log(used[i].Row.Estimate)));
            if (!firmEffects && !auctionEffects)
                columns.Add((Design.Constant, _ => 1));
            int[] auctionOf = [.. used.Select(x => x.Row.Auction)], firmOf = [.. used.Select(x => x.Row.Firm)];
            try
            {
                var fit = used.Count <= columns.Count ? throw new BidDataException("Too few rows.") : new LinearRegression
                {
                    Clusters = auctionOf,
                    FixedEffects = [.. firmEffects ? [firmOf] : (int[][])[], .. auctionEffects ? [auctionOf] : (int[][])[]],
                    OmitCollinear = true,
                }.Estimate(
                    [.. used.Select(x => ofEntry ? x.Row.Bidder.Entered ? 1 : 0 : Math.Log(x.Row.Bidder.Bid))],
                    Matrix<double>.Build.Dense(used.Count, columns.Count, (i, j) => columns[j].At(i)), [.. columns.Select(column => column.Name)]);
                regressions.Add(new(ofEntry, rival, firmEffects, auctionEffects, fit));
            }
            catch (BidDataException)
            {
                failed++;
            }
        }

        string title = twoWithin is null ? "all auctions" : Text.Of($"auctions with two potential bidders within {twoWithin}");
        string tooFew = $"On {title}, there are too few rows for {Text.Count(failed, "distance regression")}.";
        if (failed > 0)
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.NotComputed, tooFew));
        return new(title, [.. regressions], []) { Diagnostics = [.. diagnostics] };
    }

    /// <inheritdoc />
    public override Report ToReport() =>
        Report.Of(Diagnostics, Regressions.GroupBy(regression => regression.OfEntry).Select(panel => new ReportTable(
        $"{(panel.Key ? "Entry" : "Log bid")} on log distances, {Title}",
        ["Nearest rival", "Fixed effects", "Own", "Std. error", "Rival's", "Its std. error", "Rows", "R-squared"],
        panel.Select(r =>
        {
            Estimate own = r.Fit.Estimates[Own];
            var rival = r.Rival == RivalDistance.None ? null : r.Fit.Estimates[Rival];
            return new Cell[]
            {
                r.Rival switch { RivalDistance.None => "none", RivalDistance.NearestBidder => "bidder", _ => "potential bidder" },
                r.FirmEffects ? r.AuctionEffects ? "firm, auction" : "firm" : r.AuctionEffects ? "auction" : "none",
                own.Value, own.StandardError, rival?.Value, rival?.StandardError, r.Fit.Observations, Cell.Fixed(r.Fit.RSquared, 3),
            };
        }),
        "Errors are clustered by auction. Without their fixed effects, firms are measured by the log of their auctions, "
            + "and auctions by the log of the estimate.")));

    private static IEnumerable<(bool OfEntry, RivalDistance Rival, bool FirmEffects, bool AuctionEffects)> Specifications(
        bool hasAbsent, bool hasFirms) =>
        from ofEntry in hasAbsent ? [false, true] : (bool[])[false]
        from rival in Enum.GetValues<RivalDistance>()
        where hasAbsent || rival != RivalDistance.NearestPotentialBidder
        from firmEffects in hasFirms ? [false, true] : (bool[])[false]
        from auctionEffects in (bool[])[false, true]
        select (ofEntry, rival, firmEffects, auctionEffects);

    private sealed record Row(int Auction, int Firm, Bidder Bidder, double Estimate, double Distance);
}
