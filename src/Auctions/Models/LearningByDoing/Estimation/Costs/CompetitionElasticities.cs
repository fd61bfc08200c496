using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The elasticities of profits in the number of rivals, by ridge regression of each kind's gains on the numbers of rival
/// bidders by kind and type. A sample that holds more new or small firms has lower profits in everybody else's rows too,
/// which reweighting firms' own rows misses, so a replicate's gains follow its numbers of bids. Large firms neither arrive
/// nor leave, and are only a control.
/// </summary>
internal sealed class CompetitionElasticities
{
    private const double Ridge = 1;
    private static readonly Sum[] Gains = [Sum.Net, Sum.Gross, Sum.EntryIndex];
    private static readonly FirmKind[] Transient = [FirmKind.New, FirmKind.OldSmall];

    // By the plan holder's kind and the gain, in the mean number of bids of each kind × types + type.
    private readonly double[][][] elasticities;
    private readonly SufficientStatistics original;

    public CompetitionElasticities(
        BidSample sample, MixtureLikelihood likelihood, StatisticsAccumulator count,
        StaticBid[] bids, SufficientStatistics original)
    {
        this.original = original;
        int types = original.Types, constant = FirmStates.Kinds.Count * types, size = constant + 1;

        // For each kind, the products of the regressors with themselves and then with the gains.
        double[][][] products = [.. FirmStates.Kinds.Select(_ => Enumerable.Range(0, size + Gains.Length).Select(_ => new double[size]).ToArray())];
        double[] row = new double[size + Gains.Length];
        for (int i = 0; i < bids.Length; i++)
        {
            if (!count.Counts(i))
                continue;
            Array.Clear(row);
            row[constant] = 1;
            int first = sample.Starts[sample.AuctionOf[i]], bidders = sample.Entrants(sample.AuctionOf[i]);
            for (int k = 0; k < types; k++)
            {
                for (int j = first; j < first + bidders; j++)
                {
                    if (j != i && sample.Units.OfRow[j] is >= 0 and var unit)
                        row[(int)sample.States.Kind(sample.State[j]) * types + k] += likelihood.Posteriors[unit * types + k];
                }

                var (net, gross, index) = count.Gains(bids[i], i, k);
                TallMatrix.AddTo(row.AsSpan(size), likelihood.Posterior(i, k), [net, gross, index]);
            }

            for (int c = 0; c < row.Length; c++)
                TallMatrix.AddTo(products[(int)sample.States.Kind(sample.State[i])][c], row[c], row);
        }

        elasticities = [.. products.Select(kind =>
        {
            // A ridge penalty of one observation on each slope identifies those of the classes that are never met.
            var factor = Cholesky.Factor(size, (a, b) => kind[a][b] + (a == b && a != constant ? Ridge : 0));
            return kind[size..].Select(gain => factor is null || !(gain[constant] > 0) ? new double[size]
                : [.. factor.Solve(gain).Select((slope, c) => slope * kind[constant][c] / gain[constant])]).ToArray();
        })];
    }

    /// <summary>Scales the gains of a replicate whose clusters have been reweighted.</summary>
    public void Apply(SufficientStatistics sums)
    {
        var changes = new double[Transient.Length * sums.Types];
        for (int c = 0; c < changes.Length; c++)
        {
            double Bids(SufficientStatistics of) => 1 + of.Of(c % sums.Types, Transient[c / sums.Types], Sum.Bids);
            changes[c] = Math.Log(Bids(sums) / Bids(original));
        }

        for (int state = 0; state < sums.States.Count; state++)
        {
            for (int g = 0; g < Gains.Length; g++)
                sums.Scale(state, Gains[g], Math.Exp(TallMatrix.Dot(changes, elasticities[(int)sums.States.Kind(state)][g])));
        }
    }
}
