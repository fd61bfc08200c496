using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// The fit's headline numbers. Near the estimates the equilibria move linearly, so one solve gives their errors.
/// </summary>
internal static class Margins
{
    /// <summary>
    /// The winners' margin, given each auction's lineup, and the mean entry cost paid over the estimate.
    /// </summary>
    public static (Estimate Margin, Estimate? EntryCost) Of(
        Likelihood likelihood, Estimates estimates, CancellationToken cancellation) =>
        likelihood.Layout.Specification.IsWide
            ? Of<Slopes48>(likelihood, estimates, cancellation)
            : Of<Slopes12>(likelihood, estimates, cancellation);

    private static (Estimate, Estimate?) Of<T>(Likelihood likelihood, Estimates estimates, CancellationToken cancellation)
        where T : unmanaged, ISlopes<T>
    {
        var (layout, centre) = (likelihood.Layout, new Mixture(likelihood.Layout, [.. estimates.Values]));
        var equilibria = new Equilibria<T>(centre, cancellation);
        var states = equilibria.States(likelihood.Games);
        bool hasEntry = layout.Specification.HasEntry;
        var alike = likelihood.Observations.Where(auction => auction.Bidders.Total > 0)
            .GroupBy(auction => (auction.Game, auction.Bidders))
            .Select(group => group.ToArray()).ToArray();
        var cells = Cores.Map(alike.Length, g =>
            states[alike[g][0].Game].SelectMany((nodes, c) => nodes.Select((state, m) =>
            {
                var bidders = alike[g][0].Bidders;
                var award = bidders.Total > 1 ? state.Bidding.Award(bidders) : default;
                Dual<T> paid = 0;
                for (int k = 0; hasEntry && k < bidders.Groups; k++)
                {
                    var threshold = state.Groups[k].Threshold;
                    paid += bidders[k] * equilibria.Primitives(c).EntryCostBelow(k, centre.EntryNodes[m], threshold)
                        / threshold.NormalCdf();
                }

                return new[] { hasEntry ? state.LogChance(bidders) : 0, award.Payment, award.WinnerCost, paid };
            })).ToArray(), cancellation);

        double[] At(double[] theta)
        {
            var mixture = new Mixture(layout, theta);
            double[] moves = mixture.MovesFrom(centre), totals = new double[3];
            foreach (var (group, exact) in alike.Zip(cells))
            {
                double[][] moved = Array.ConvertAll(exact, cell => Array.ConvertAll(cell, value => value.After(moves)));
                double best = moved.Max(cell => cell[0]);
                double[] chances = Array.ConvertAll(moved, cell => Math.Exp(cell[0] - best));
                foreach (var letting in group.Select(auction => auction.Letting))
                {
                    var (weights, sums, mass) = (mixture.Weights(letting), new double[3], 0.0);
                    for (int cell = 0; cell < moved.Length; cell++)
                    {
                        var (c, m) = Math.DivRem(cell, mixture.EntryNodes.Length);
                        double weight = weights.OfKinds[c] * weights.OfNodes[m] * chances[cell];
                        double scaled = weight * mixture.MeanFactor(c, weights.EntryGaps[m]);
                        mass += weight;
                        for (int v = 0; v < sums.Length; v++)
                            sums[v] += scaled * moved[cell][v + 1];
                    }

                    double scale = Math.Exp(mixture.Level(letting) - centre.LogUnit(letting)) / mass;
                    for (int v = 0; v < sums.Length; v++)
                        totals[v] += scale * sums[v];
                }
            }

            return [(totals[0] - totals[1]) / Math.Abs(totals[0]),
                totals[2] / likelihood.Observations.Sum(auction => auction.Bidders.Total)];
        }

        var both = estimates.Delta([ModelFit.WinnersMarginName, "entryCost"], At, cancellation);
        return (Headline.Margin(both[0]), hasEntry ? both[1].AwayFrom(0) : null);
    }
}
