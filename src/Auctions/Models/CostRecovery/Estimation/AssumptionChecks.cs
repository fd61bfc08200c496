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

    // In standard errors. A sound market fails a check on one side about one time in 700.
    private const double Significant = 3;

    // Correlations within auctions. The winners' margin rests on the bids' aggressive tail, and in simulations the
    // first raises it by up to a quarter. The second widens all bids' spread by a tenth. With the third, the bids tell
    // more of the projects than of the bidders.
    private const double Slight = 0.03, Strong = 0.2, Dominant = 0.8;

    // Winning bids that respond to rivals within this share of the equilibrium's response are near enough.
    private const double ResponseGap = 0.05;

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

    /// <param name="winning">Each auction's bidders, and its log winning bid in the data and in equilibrium.</param>
    /// <param name="markups">The names of the markups and the margin.</param>
    /// <param name="costs">The names of the statistics of costs.</param>
    public IEnumerable<Diagnostic> Diagnostics(
        (int Bidders, double Data, double Model)[] winning, string[] markups, string[] costs)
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
            yield return Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                $"{correlated}, as when bidders see something of the project that the covariates miss. "
                + Text.Of($"That widens the bids' spread by {100 / Math.Sqrt(1 - Correlation) - 100:F0}%, which the ")
                + $"estimator takes for private {noun}, and so it overstates markups, the winners' by far the most. "
                + $"Add covariates, or use {GeneralModel}.",
                Correlation >= Strong ? [.. markups, .. costs] : [ModelFit.WinnersMarginName]);
        }

        // A shared level makes the distances alike too.
        if (level is not ( >= Strong, > Significant) && spread is ( > Slight, > Significant))
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                "Bids lie closer together in some auctions than in others: their distances from the mean are "
                + Text.Of($"correlated ({spread.Correlation:F2}) within auctions. The estimator gives all ")
                + $"projects one spread of {noun}s, and so overstates the winners' margin. Use {GeneralModel}.",
                ModelFit.WinnersMarginName);
        }

        // Risk aversion and unseen rivals both weaken the response, and both make the markups wrong.
        if (run.Model.RivalsKnown && Response(winning) is var (ratio, score)
            && Math.Abs(score) > Significant && Math.Abs(ratio - 1) > ResponseGap)
        {
            string found = Text.Of($"Winning bids respond to the number of bidders {ratio:F2} times as much as the ")
                + $"recovered {noun}s imply. ";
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
            (products, squaredProducts, scale) =
                (products + product, squaredProducts + product * product, scale + squares);
        }

        return (products / scale, products / Math.Sqrt(squaredProducts));
    }

    // The slope of log winning bids in 1 / bidders over the equilibrium's, and the robust z-score of their difference.
    // Null where every auction has as many bidders.
    private static (double Ratio, double Score)? Response((int Bidders, double Data, double Model)[] rows)
    {
        if (rows.All(row => row.Bidders == rows[0].Bidders))
            return null;
        double meanX = rows.Average(row => 1.0 / row.Bidders), meanGap = rows.Average(row => row.Data - row.Model);
        double[] terms = [.. rows.Select(row => (1.0 / row.Bidders - meanX) * (row.Data - row.Model - meanGap))];
        return (1 + terms.Sum() / rows.Sum(row => (1.0 / row.Bidders - meanX) * row.Model),
            terms.Sum() / Math.Sqrt(terms.Sum(term => term * term)));
    }
}
