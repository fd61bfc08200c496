using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>Starting types, from a normal mixture of the firms' linear effects.</summary>
internal static class MixtureStart
{
    // A set number of EM rounds is enough for a start, which the likelihood then refines.
    private const int Rounds = 30;

    // No one firm may claim a type for itself at the start, however many bids it has.
    private const double MostBids = 30;

    /// <summary>Each type's mean log bid against the average, and each unit's posterior, by unit × types + type.</summary>
    /// <param name="sample">The bids.</param>
    /// <param name="types">The number of types.</param>
    /// <param name="stretch">For another start: the types are put this much further apart than normal quantiles, and left there.</param>
    public static (double[] Centres, double[] Posteriors) Of(BidSample sample, int types, double? stretch)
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
                double total = Elementary.LogSumExp(logs);
                for (int k = 0; k < types; k++)
                    logs[k] = Math.Exp(logs[k] - total);
            }

            for (int k = 0; k < types && types > 1 && stretch is null; k++)
            {
                centres[k] = means.Select((mean, u) => posteriors[u * types + k] * precisions[u] * mean)
                    .Sum() / (1e-9 + precisions.Select((weight, u) => posteriors[u * types + k] * weight).Sum());
            }
        }

        return (centres, posteriors);
    }
}
