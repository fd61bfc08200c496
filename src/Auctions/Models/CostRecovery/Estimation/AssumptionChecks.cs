using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Tests of what the inversion assumes and the test of equilibrium cannot see: that one auction's bids are independent,
/// and that bids respond to rivals as risk-neutral bidders' do.
/// </summary>
internal sealed class AssumptionChecks
{
    /// <summary>Where a message sends the reader whose data break an assumption.</summary>
    public const string GeneralModel = "the general model, CompetitionModel (samples/Competition)";

    // A sound market passes a check with this many standard errors to spare but for about one time in 500.
    private const double Significant = 3;

    // Correlations within auctions: worth a word; enough to raise the winners' margin by about a fifth; and so high
    // that the bids tell more of the projects than of the bidders.
    private const double Slight = 0.05, Strong = 0.12, Dominant = 0.8;

    // The same for the correlation of the bids' distances from their mean.
    private const double StrongInSpread = 0.12;

    // Bids that respond to rivals by this share less or more than the equilibrium's do are too far from it.
    private const double ResponseGap = 0.15;

    private readonly Recovery run;
    private readonly (double Correlation, double Score) level, spread;

    public AssumptionChecks(Recovery run)
    {
        this.run = run;
        double[] errors = Centred(run.Residuals);
        (level, spread) = (WithinAuctions(errors), WithinAuctions(Centred(Array.ConvertAll(errors, Math.Abs))));
    }

    /// <summary>The correlation between two homogenised log bids of one auction.</summary>
    public double Correlation => level.Correlation;

    /// <param name="meanLogBids">By lineup, the mean log bid in the equilibrium of the recovered costs, or NaN.</param>
    /// <param name="markups">The names of the markups and the margin.</param>
    /// <param name="costs">The names of the statistics of costs.</param>
    public IEnumerable<Diagnostic> Diagnostics(double[] meanLogBids, string[] markups, string[] costs)
    {
        string noun = run.Model.Noun;
        string correlated = Text.Of($"Homogenised bids in the same auction are correlated ({Correlation:F2})");
        if (level is ( >= Dominant, > Significant))
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                $"{correlated}: nearly all of their spread lies between projects, not between bidders. "
                + $"The estimator takes it for private {noun}, so no markup or {noun} here means anything. "
                + (run.Data.Auctions.Any(auction => auction.Estimate is not null)
                    ? "Add covariates that give each project's size"
                    : "The data have no estimate: give one, or covariates for each project's size")
                + $", or use {GeneralModel}.");
        }
        else if (level is ( > Slight, > Significant))
        {
            bool strong = Correlation >= Strong;
            yield return new(DiagnosticCode.DoubtfulAssumption, strong ? Severity.Unreliable : Severity.Caution,
                $"{correlated}, as when bidders see something of the project that the covariates miss. "
                + Text.Of($"That widens the bids' spread by {100 / Math.Sqrt(1 - Correlation) - 100:F0}%, which the ")
                + $"estimator takes for private {noun}, and so it overstates markups, the winners' most. "
                + $"Add covariates, or use {GeneralModel}.")
            {
                Subjects = strong ? [.. markups, .. costs] : [.. markups],
            };
        }

        // A shared level makes the distances alike too.
        if (level is not ( >= Strong, > Significant) && spread is ( > Slight, > Significant))
        {
            yield return new(DiagnosticCode.DoubtfulAssumption,
                spread.Correlation >= StrongInSpread ? Severity.Unreliable : Severity.Caution,
                "Bids lie closer together in some auctions than in others: their distances from the mean are "
                + Text.Of($"correlated ({spread.Correlation:F2}) within auctions. The estimator gives all projects one ")
                + $"spread of {noun}s, and so overstates the winners' margin. Use {GeneralModel}.")
            {
                Subjects = [.. markups],
            };
        }

        // Risk aversion and unseen rivals both weaken the response, and both make the markups wrong.
        if (run.Model.RivalsKnown && Response(meanLogBids) is var (ratio, score)
            && Math.Abs(score) > Significant && Math.Abs(ratio - 1) > ResponseGap)
        {
            string found = Text.Of($"Bids respond to the number of bidders {ratio:F2} times as much as the recovered ")
                + $"{noun}s imply. ";
            yield return ratio < 1
                ? Diagnostic.Unreliable(DiagnosticCode.PoorFit,
                    $"{found}Bidders may be risk averse or not know their rivals (RivalsKnown, --uncertain-rivals), "
                    + $"and then the markups are wrong. Or {noun}s differ with the number of bidders, and then only "
                    + $"the policies are. See {GeneralModel}.", markups)
                : Diagnostic.Caution(DiagnosticCode.PoorFit,
                    $"{found}Auctions with more bidders seem to have other {noun}s, which the markups allow for and "
                    + $"the policies do not. See {GeneralModel}.");
        }
    }

    // Less the mean of each bid's cell.
    private double[] Centred(double[] values)
    {
        var (cellOf, means) = (run.Cells.CellOf, new double[run.Cells.Cells.Length]);
        for (int bid = 0; bid < values.Length; bid++)
            means[cellOf[bid]] += values[bid] / run.Sample.Ranked[cellOf[bid]].Count;
        return [.. values.Select((value, bid) => value - means[cellOf[bid]])];
    }

    // The correlation between two values of one auction, and its z-score with auctions as clusters.
    private (double Correlation, double Score) WithinAuctions(double[] errors)
    {
        double products = 0, squaredProducts = 0, scale = 0;
        for (int a = 0; a < run.Data.Auctions.Length; a++)
        {
            var own = errors.AsSpan(run.Data.BidRange(a));
            if (own.Length < 2)
                continue;
            double sum = 0, squares = 0;
            foreach (double error in own)
                (sum, squares) = (sum + error, squares + error * error);
            double product = (sum * sum - squares) / (own.Length - 1);
            (products, squaredProducts, scale) = (products + product, squaredProducts + product * product, scale + squares);
        }

        return (products / scale, products / Math.Sqrt(squaredProducts));
    }

    // The slope of log bids in 1 / bidders over the equilibrium's, and the z-score of their difference with auctions as
    // clusters. Null where every auction has as many bidders.
    private (double Ratio, double Score)? Response(double[] meanLogBids)
    {
        List<(double Bids, double X, double Model, double Gap)> rows = [];
        foreach (var (a, auction) in run.Data.Auctions.Index())
        {
            double model = meanLogBids[run.Cells.LineupOf[a]], sum = 0;
            foreach (double residual in run.Residuals.AsSpan(run.Data.BidRange(a)))
                sum += residual;
            if (double.IsFinite(model))
                rows.Add((auction.Bids.Length, 1.0 / auction.Entrants, model, sum / auction.Bids.Length - model));
        }

        if (rows.TrueForAll(row => row.X == rows[0].X))
            return null;
        double total = rows.Sum(row => row.Bids);
        double meanX = rows.Sum(row => row.Bids * row.X) / total, meanGap = rows.Sum(row => row.Bids * row.Gap) / total;
        double[] terms = [.. rows.Select(row => row.Bids * (row.X - meanX) * (row.Gap - meanGap))];
        return (1 + terms.Sum() / rows.Sum(row => row.Bids * (row.X - meanX) * row.Model),
            terms.Sum() / Math.Sqrt(terms.Sum(term => term * term)));
    }
}
