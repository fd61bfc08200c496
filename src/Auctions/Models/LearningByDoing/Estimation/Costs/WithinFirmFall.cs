using Auctions.Estimation;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// How far one firm's myopic costs fall from no wins to old small, on a straight line in wins. It needs no types, so it
/// checks them. Fixed effects would be biased, as a low cost causes the win. Each cost is therefore set against the
/// mean of its firm's later ones, with its own experience as the instrument (forward orthogonal deviations).
/// </summary>
internal sealed class WithinFirmFall
{
    public WithinFirmFall(BidSample sample, InvertedBids inverted)
    {
        var (states, sums, likelihood) = (sample.States, inverted.Sums, inverted.Mixture.Likelihood);
        double OverTypes(int row, Func<int, double> value) =>
            Enumerable.Range(0, sums.Types)
                .Sum(k => likelihood.Posterior(row, k) is > 1e-9 and var chance ? chance * value(k) : 0);
        int[][] spells = [.. sample.Bids
            .Where(i => sample.State[i] <= states.Small && OverTypes(i, k => likelihood.OutlierChance(i, k)) < 0.5)
            .GroupBy(i => (sample.Rows[i].FirmIndex, sample.Rows[i].Spell)).Select(spell => spell.ToArray())];
        double unit = sums.Of(null, states.Small, Sum.Cost) / sums.Of(null, states.Small, Sum.Bids);

        Estimate Slope(string name, Func<int, double> cost)
        {
            (double Y, double X) Moments(int[] rows)
            {
                double y = 0, x = 0, laterCosts = 0, laterNovelty = 0;
                for (int t = rows.Length - 1, later = 0; t >= 0; t--, later++)
                {
                    double own = cost(rows[t]) / unit, novelty = 1 - (double)sample.State[rows[t]] / states.Cap;
                    y += novelty * (later * own - laterCosts) / (later + 1);
                    x += novelty * (later * novelty - laterNovelty) / (later + 1);
                    (laterCosts, laterNovelty) = (laterCosts + own, laterNovelty + novelty);
                }

                return (y, x);
            }

            var firms = Array.ConvertAll(spells, Moments);
            double spread = firms.Sum(firm => firm.X), slope = firms.Sum(firm => firm.Y) / spread;
            return new(name, slope,
                Math.Sqrt(firms.Sum(firm => Math.Pow(firm.Y - slope * firm.X, 2))) / Math.Abs(spread));
        }

        double Cost(int i) => inverted.Bids[i].Bid - inverted.Bids[i].Markup;
        Fall = Slope("withinFirmFall", Cost);
        Unexplained = Slope("unexplainedFall",
            i => Cost(i) - OverTypes(i, k => PlugInEstimator.MyopicCost(sums, k, sample.State[i])));
    }

    /// <summary>As a share of old small firms' mean, with errors clustered by spell.</summary>
    public Estimate Fall { get; }

    /// <summary>
    /// That less the fall which the types' mean costs predict. It is negative if they hide selection.
    /// </summary>
    public Estimate Unexplained { get; }
}
