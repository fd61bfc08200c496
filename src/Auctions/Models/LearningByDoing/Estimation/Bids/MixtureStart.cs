using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>Where a search for types begins.</summary>
/// <param name="Parents">The type of an earlier fit from which each type takes its parameters.</param>
/// <param name="Shifts">What is added to each type's strengths, in standard deviations of bids.</param>
/// <param name="Posteriors">By unit × types + type.</param>
/// <param name="Number">Which of the neutral starts is used, if there is no earlier fit.</param>
internal sealed record MixtureStart(int[] Parents, double[] Shifts, double[] Posteriors, int Number = 0)
{
    // A set number of EM rounds is enough for a start, which the likelihood then refines.
    private const int Rounds = 30;

    // No one firm may claim a type for itself at the start, however many bids it has.
    private const double MostBids = 30;

    /// <summary>One type of a fit split in two, this far on either side of it.</summary>
    public static MixtureStart Split(FiniteMixture fit, int type, double shift)
    {
        int[] parents = [.. Enumerable.Range(0, fit.Types), type];
        return new(parents, [.. parents.Select((_, k) => k == type ? -shift : k == fit.Types ? shift : 0)],
            [.. fit.Likelihood.Posteriors.Chunk(fit.Types)
                .SelectMany(unit => parents.Select(k => k == type ? unit[k] / 2 : unit[k]))]);
    }

    /// <summary>The fit without types, split by a normal mixture of the firms' linear effects.</summary>
    /// <param name="sample">The bids.</param>
    /// <param name="types">The number of types.</param>
    /// <param name="stretch">For another start: the types are put this much further apart than normal quantiles, and left there.</param>
    public static MixtureStart Of(BidSample sample, int types, double? stretch = null)
    {
        var (effects, units) = (sample.Effects, sample.Units);
        var (means, precisions, posteriors) = (new double[units.Count], new double[units.Count], new double[units.Count * types]);
        for (int firm = 0; firm < effects.Firms.Length; firm++)
        {
            precisions[units.OfFirm[firm]] += effects.FirmPrecisions[firm];
            means[units.OfFirm[firm]] += effects.FirmPrecisions[firm] * effects.Firms[firm];
        }

        for (int u = 0; u < units.Count; u++)
        {
            (means[u], precisions[u]) = (means[u] / Math.Max(precisions[u], 1e-9),
                Math.Min(precisions[u], MostBids / Math.Pow(effects.ErrorSd, 2)));
        }

        double spread = Math.Sqrt(means.Select((mean, u) => precisions[u] * mean * mean).Sum() / precisions.Sum());
        double[] centres = [.. Enumerable.Range(0, types).Select(k => (stretch ?? 1) * spread * StandardNormal.Quantile((k + 0.5) / types))];
        for (int round = 0; round < Rounds; round++)
        {
            for (int u = 0; u < units.Count; u++)
            {
                var logs = posteriors.AsSpan(u * types, types);
                for (int k = 0; k < types; k++)
                    logs[k] = -precisions[u] * Math.Pow(means[u] - centres[k], 2) / 2;
                Elementary.ToShares(logs);
            }

            for (int k = 0; k < types && types > 1 && stretch is null; k++)
            {
                centres[k] = means.Select((mean, u) => posteriors[u * types + k] * precisions[u] * mean)
                    .Sum() / (1e-9 + precisions.Select((weight, u) => posteriors[u * types + k] * weight).Sum());
            }
        }

        return new(new int[types], [.. centres.Select(centre => centre / sample.Spread)], posteriors);
    }
}
