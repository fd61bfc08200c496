using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>From data to a fit: screens the sample, chooses the structure, and checks the result.</summary>
internal static class CompetitionEstimator
{
    // Where costs have a shape that the family lacks, the margin misses by about 0.6 of the distance that freeing skew
    // and tails moved it, in simulations. This share of that distance, as a standard error, covers such a miss.
    private const double ShapeError = 0.35;

    public static CompetitionFit Run(
        CompetitionModel model, BidData data, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var sample = new CompetitionSample(data, model);
        var search = new StructureSearch(sample, model, progress, cancellation);
        var chosen = search.Run();
        var (layout, searched) = (chosen.Likelihood.Layout, chosen.Fit.Estimates);
        var specification = layout.Specification;
        var (counts, ofCounts, aboutCounts) = specification.HasEntry
            ? default
            : BidderCounts.Of(specification, [.. sample.Auctions.Select(auction => auction.Letting)], cancellation);
        var checks = new FitChecks(chosen.Likelihood, sample.Auctions, [.. searched.Values], counts, cancellation);
        ImmutableArray<Alternative> alternatives = [.. search.Fitted.OrderBy(other => other != chosen)
            .ThenBy(other => other.Criterion)
            .Select(other => new Alternative(other.Structure,
                other.Criterion - 2 * ofCounts + 2 * (counts?.Searched.Count ?? 0),
                other.Likelihood.Layout.Report(other.Fit.Estimates), other.Margin, other.Fit.Converged,
                search.IsAllowed(other.Structure)))];

        var fit = new CompetitionFit
        {
            Converged = chosen.Fit.Converged,
            StopReason = chosen.Fit.StopReason,
            AuctionCount = sample.Auctions.Length,
            BidCount = sample.Data.BidCount,
            LogLikelihood = chosen.Fit.LogLikelihood + ofCounts,
            Estimates = Beside(alternatives[0].Estimates,
                counts?.Report(specification.Entry) ?? NoSelection(chosen.Structure)),
            WinnersMargin = Unconditional(alternatives),
            EntryCost = chosen.EntryCost,
            FitByBidders = checks.WinningBids,
            Fit = checks.Statistics,
            Model = model,
            Alternatives = alternatives,
            Specification = specification,
            Searched = searched,
            Counts = counts,
            Lettings = checks.Lettings,
            Checks = checks.All,
        };
        return fit with
        {
            Diagnostics =
            [
                .. sample.Diagnostics, .. Findings.OfSearch(chosen.Fit), .. checks.Diagnostics, .. aboutCounts ?? [],
                .. Findings.Of(fit),
                .. search.Failed.Select(failure => Diagnostic.Caution(
                    DiagnosticCode.SolverFailed,
                    $"One structure ({failure.Structure}) could not be fitted. {failure.Reason}")),
            ],
        };
    }

    // The standard error allows for the choice of structure: with Akaike weights w, it is Σ w √(se² + distance²)
    // (Buckland, Burnham and Augustin), and at least the chosen structure's own. Doubt about the family is added.
    private static Estimate Unconditional(ImmutableArray<Alternative> alternatives)
    {
        var own = alternatives[0].WinnersMargin;
        var terms = alternatives.Where(other => other.IsCandidate && double.IsFinite(other.WinnersMargin.StandardError))
            .Select(other => (
                Weight: Math.Exp(0.5 * (alternatives[0].Criterion - other.Criterion)),
                Error: double.Hypot(other.WinnersMargin.StandardError, other.WinnersMargin.Value - own.Value))).ToList();
        double error = terms.Sum(term => term.Weight * term.Error) / terms.Sum(term => term.Weight);

        // Bids say little of skew and tails, on which the margin rests. That the criterion dropped them does not make
        // them known, so the error is at least that of the best fit with them.
        if (!alternatives[0].Structure.CommonValues && alternatives.FirstOrDefault(other =>
            other is { IsCandidate: true, Structure.FlexibleCosts: true }
            && other.Structure.StandIn == alternatives[0].Structure.StandIn
            && double.IsFinite(other.WinnersMargin.StandardError)) is { WinnersMargin: var free })
        {
            error = Math.Max(error, double.Hypot(free.StandardError, free.Value - own.Value));
        }

        double ofShape = ShapeError * Findings.ShapeEffect(alternatives).Move * own.Value;
        return Headline.Margin(
            new(own.Name, own.Value, double.Hypot(error > own.StandardError ? error : own.StandardError, ofShape)));
    }

    private static Estimates? NoSelection(CompetitionStructure structure) => structure.Selection ? null
        : new([new Estimate(Name.SignalCorrelation, 0, 0) { Interval = IntervalKind.Fixed }], [[0]]);

    // Two parts of a likelihood with no parameter in common are independent.
    private static Estimates Beside(Estimates first, Estimates? second) => second is null ? first : new(
        [.. first.Items, .. second.Items],
        [
            .. first.Covariance.Select(row => row.AddRange(new double[second.Count])),
            .. second.Covariance.Select(row => row.InsertRange(0, new double[first.Count])),
        ]);
}
