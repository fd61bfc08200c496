using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Adds types while Schwarz's criterion falls. The likelihood often has several maxima, so each number has several
/// starts.
/// </summary>
internal sealed class TypeSearch
{
    // Rough fits of one maximum end closer than this in log-likelihood.
    private const double SameMaximum = 5;

    // The halves of a split type start this far on either side of it, in standard deviations of bids.
    private const double SplitShift = 0.1;

    // Even without types the shape of bids can have several maxima. In Michigan's, about one start in three reaches the
    // highest.
    private const int PooledStarts = 12;
    private static readonly double?[] Stretches = [null, 0.5];

    // For each number of types, the fit from every start, the best first.
    private readonly List<FiniteMixture[]> fits = [];

    public TypeSearch(
        LearningByDoingModel model, BidSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        FiniteMixture Fitted(FiniteMixture? parent, MixtureStart start)
        {
            var mixture = new FiniteMixture(sample, parent, start, model.MaxIterations);
            mixture.Fit(rough: true, cancellation);
            return mixture;
        }

        progress?.Report(new("bids without types", 0));
        var neutral = MixtureStart.Of(sample, 1);
        fits.Add(Ranked(Cores.Map(PooledStarts, s => Fitted(null, neutral with { Number = s }), cancellation)));
        Pooled = fits[0][0];
        Pooled.Fit(rough: false, cancellation);
        for (int types = 2; types <= (model.Types ?? model.MaxTypes); types++)
        {
            progress?.Report(new(Text.Of($"bids with {types} types"), 0));
            var last = fits[^1][0];
            var first = Cores.Map(Stretches.Length,
                s => Fitted(Pooled, MixtureStart.Of(sample, types, Stretches[s])), cancellation);

            // Each of the last fit's types is split in turn, but only for a number of types that can be chosen.
            bool wanted = model.Types is not null || first.Min(fit => fit.Criterion) <= last.Criterion;
            var splits =
                Cores.Map(wanted ? last.Types : 0, k => Fitted(last, MixtureStart.Split(last, k, SplitShift)), cancellation);
            fits.Add(Ranked([.. first, .. splits]));
            if (!wanted)
                break;
        }

        // A type that is not there can look good in a rough fit, so the criterion is read again once the best has been fitted in full.
        FiniteMixture Best() => model.Types is null ? fits.Select(all => all[0]).MinBy(fit => fit.Criterion)! : fits[^1][0];
        HashSet<FiniteMixture> finished = [Pooled];
        while (finished.Add(Chosen = Best()))
            Chosen.Fit(rough: false, cancellation);
    }

    public FiniteMixture Pooled { get; }

    public FiniteMixture Chosen { get; }

    /// <summary>How far below this fit each start with as many types ended, if it found another maximum.</summary>
    public double[] LowerMaxima(FiniteMixture best) => [.. fits[best.Types - 1].Where(fit => fit.Failure is null)
        .Select(fit => best.Penalised - fit.Penalised).Where(gap => gap > SameMaximum)];

    public ReportTable Table() => new(
        "Number of types",
        ["Types", "Parameters", "Log-likelihood", "Schwarz criterion", "Used"],
        fits.Select(all => all[0]).Select(fit => new Cell[]
        {
            fit.Types, fit.Point.Length, Cell.Fixed(fit.LogLikelihood, 1),
            Cell.Fixed(fit.Criterion, 1), fit == Chosen ? "yes" : "",
        }));

    // A search that did not converge comes first only if it ended clearly higher.
    private static FiniteMixture[] Ranked(FiniteMixture[] all) =>
        [.. all.OrderByDescending(fit => fit.Penalised - (fit.Failure is null ? 0 : SameMaximum))];
}
