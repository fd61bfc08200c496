using System.Collections.Immutable;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The distribution of costs given size, by Lemma 3: bids inverted by equation 5, plus the hold-up (6). Size moves the
/// bids' centre and spread, and leaves their shape alone.
/// </summary>
/// <param name="Centre">The mean bid plus the hold-up, in powers of the scaled size.</param>
/// <param name="Spread">The spread of bids, likewise.</param>
/// <param name="Shares">The shares of costs below each of the <paramref name="Quantiles"/>.</param>
/// <param name="Quantiles">Costs less the centre, in spreads.</param>
internal sealed record SeriesCosts(
    ImmutableArray<double> Centre, ImmutableArray<double> Spread, ImmutableArray<double> Shares,
    ImmutableArray<double> Quantiles)
{
    /// <summary>The name by which diagnostics refer to it.</summary>
    public const string Name = "costs";

    private const int Fewest = 100, Percentiles = 99;

    // A correlation of bids within an auction that widens their distribution, and so the margins, by about a tenth.
    private const double Correlated = 0.2;

    /// <summary>
    /// From the auctions with the commonest number of bidders: all their bids if all are listed, or else the lowest.
    /// </summary>
    /// <param name="auctions">Each one's scaled size, number of bidders and listed bids.</param>
    /// <param name="holdUp">The expected hold-up, in the scaled size.</param>
    /// <param name="degree">That of the polynomial for the mean bid.</param>
    /// <param name="diagnostics">Told why there is no result, or why it is not to be used.</param>
    public static SeriesCosts? Of(
        IEnumerable<(double Size, int Bidders, double[] Bids)> auctions, Polynomial holdUp, int degree,
        List<Diagnostic> diagnostics)
    {
        var alike = auctions.Where(a => a.Bidders > 1).GroupBy(a => a.Bidders)
            .MaxBy(group => (group.Count(), group.Key));
        if (alike is null || alike.Count() < Fewest)
            return None($"it needs {Fewest} auctions with the same number of bidders, two or more.", diagnostics);
        var (bidders, whole) = (alike.Key, alike.All(a => a.Bids.Length == a.Bidders));
        var bids = alike.SelectMany(a => (whole ? a.Bids : [a.Bids.Min()]).Select(bid => (a.Size, Bid: bid))).ToArray();
        Polynomial Fit(IEnumerable<double> outcome, int order) =>
            new(RegressionInput.Basis(bids.Select(bid => SeriesEstimator.Powers(bid.Size, order)))
                .Regress([.. outcome]));
        var centre = Fit(bids.Select(bid => bid.Bid), degree);
        double[] residuals = Array.ConvertAll(bids, bid => bid.Bid - centre.Evaluate(bid.Size));
        var spread = Fit(residuals.Select(Math.Abs), 1);
        if (!(Math.Min(spread.Evaluate(-1), spread.Evaluate(1)) > 0))
            spread = Fit(residuals.Select(Math.Abs), 0);
        if (!(spread.Evaluate(0) > 1e-9 * bids.Average(bid => bid.Bid)))
            return None("bids do not differ at a given size.", diagnostics);
        double[] scores = [.. residuals.Zip(bids, (residual, bid) => residual / spread.Evaluate(bid.Size))];

        double[][] byAuction = [.. scores.Chunk(bidders)];
        double within = !whole ? 0 : byAuction.Average(own => own.Sum() * own.Sum() - own.Sum(e => e * e))
            / (bidders * (bidders - 1) * scores.Average(e => e * e));
        if (within > Math.Max(Correlated, 3 / Math.Sqrt(byAuction.Length)))
        {
            diagnostics.Add(Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                Text.Of($"Bids in one auction have a correlation of {within:F2} at a given size, so contracts ")
                + "differ in more than size, and the distribution of costs is too low and too wide. "
                + "IncompleteContractsModel and CompetitionModel allow for that.", Name));
        }

        // The lowest of N bids has N times one bid's hazard. Sorting is the monotone rearrangement.
        var (smooth, drawn) = (Distribution.Smoothed(scores), whole ? 1.0 : bidders);
        double[] ranks = [.. Enumerable.Range(1, Percentiles).Select(k => k / (Percentiles + 1.0))];
        var costs = ranks.Zip(ranks.Select(smooth.Quantile), (rank, score) =>
            score - drawn / (bidders - 1) * (1 - rank) / smooth.Density(score));
        return new(
            [.. (centre + holdUp).Coefficients], [.. spread.Coefficients],
            [.. ranks.Select(rank => whole ? rank : 1 - Math.Pow(1 - rank, 1 / drawn))], [.. costs.Order()]);
    }

    public double Quantile(double scaledSize, double share) => Polynomial.Evaluate(scaledSize, [.. Centre])
        + Polynomial.Evaluate(scaledSize, [.. Spread]) * Polyline.Through(Shares.AsSpan(), Quantiles.AsSpan(), share);

    private static SeriesCosts? None(string why, List<Diagnostic> diagnostics)
    {
        diagnostics.Add(
            Diagnostic.Note(DiagnosticCode.NotComputed, $"The distribution of costs is left out: {why}", Name));
        return null;
    }
}
