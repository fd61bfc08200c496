using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>The bids' part of the likelihood in a run of auctions: each bidder's law and density under each type, and their scores.</summary>
internal sealed class BidLikelihood
{
    private const double OutlierWidth = 2.5;
    private readonly BidSample sample;
    private readonly BidSpecification specification;
    private readonly double[] beliefs, rivalStrengths, cauchy, logs, outliers;
    private readonly int firstAuction, types, count;
    private readonly int[] starts;
    private readonly BidLaws laws;
    private double[][]? scores;

    public BidLikelihood(BidSample sample, BidSpecification specification, double[] beliefs, int firstAuction, int auctions)
    {
        (this.sample, this.specification, this.beliefs, this.firstAuction) = (sample, specification, beliefs, firstAuction);
        (types, starts) = (specification.Types, new int[auctions + 1]);
        for (int a = 0; a < auctions; a++)
            starts[a + 1] = starts[a] + sample.Entrants(firstAuction + a);
        count = starts[^1] * types;
        laws = new(count);
        (rivalStrengths, logs, outliers) = (new double[starts[^1]], new double[laws.Capacity], new double[count]);
        cauchy = [.. Enumerable.Range(firstAuction, auctions).SelectMany(a => sample.Y.Skip(sample.Starts[a]).Take(sample.Entrants(a)))
            .Select(y => 1 / (Math.PI * OutlierWidth * (1 + y * y / (OutlierWidth * OutlierWidth))))];
    }

    public BidLaw Law(int row, int type) => laws[Bidder(row) * types + type];

    /// <summary>The chance that the row's bid is an outlier, if its firm is of this type.</summary>
    public double OutlierChance(int row, int type) => outliers[Bidder(row) * types + type];

    public void Evaluate(double[] p)
    {
        for (int a = 0; a < starts.Length - 1; a++)
            SetLaws(p, firstAuction + a, starts[a]);
        laws.UndoLogs(count);
        laws.Evaluate(count);

        // A small share of bids follows a Cauchy law, so that no one bid decides the lowest bid or a firm's type.
        double share = specification.Outliers(p);
        for (int bidder = 0, at = 0; bidder < cauchy.Length; bidder++)
        {
            double odd = share * cauchy[bidder];
            for (int k = 0; k < types; k++, at++)
            {
                logs[at] = double.IsNaN(cauchy[bidder]) ? 1 : (1 - share) * laws.Hazards[at] * laws.Survivals[at] + odd;
                outliers[at] = odd / logs[at];
            }
        }

        logs.AsSpan(count).Fill(1);
        Elementwise.Log(Elementwise.Vectors(logs, count));
        scores = null;
    }

    /// <summary>Adds each bid's log density to its unit's, by unit × types + type.</summary>
    public void AddLogs(double[] unitLogs)
    {
        for (int a = 0; a < starts.Length - 1; a++)
        {
            for (int bidder = starts[a], i = sample.Starts[firstAuction + a]; bidder < starts[a + 1]; bidder++, i++)
            {
                for (int k = 0, unit = sample.Units.OfRow[i]; k < types && unit >= 0; k++)
                    unitLogs[unit * types + k] += logs[bidder * types + k];
            }
        }
    }

    /// <summary>Adds each bid's score, averaged over its unit's posterior, to the gradient that <paramref name="partOfRow"/> names.</summary>
    public void AddScores(double[] p, double[] posteriors, int[] partOfRow, double[][] gradients)
    {
        scores ??= laws.Scores(count);
        var (byLocation, byScale, byFloor, byShape, byBlur) = (scores[0], scores[1], scores[2], scores[3], scores[4]);
        double share = specification.Outliers(p);
        int states = specification.States;
        for (int a = firstAuction; a < firstAuction + starts.Length - 1; a++)
        {
            int first = sample.Starts[a], bidders = sample.Entrants(a), part = -1;
            var (terms, sums, byAllRivals) = (bidders > 1 ? specification.At(p, a) : default, default(BidScores), 0.0);
            for (int i = first, bidder = starts[a - firstAuction]; i <= first + bidders; i++, bidder++)
            {
                // What the bids of an auction share is added once for all that go to one part.
                bool done = i == first + bidders;
                if (!done && double.IsNaN(sample.Y[i]))
                    continue;
                if (part >= 0 && (done || partOfRow[i] != part))
                {
                    specification.AddScores(a, sums, gradients[part]);
                    for (int j = first; j < first + bidders; j++)
                        AddToStrengths(j, byAllRivals / (bidders - 1), gradients[part]);
                    (sums, byAllRivals) = (default, 0);
                }

                if (done)
                    break;
                double[] gradient = gradients[part = partOfRow[i]];
                double byRivals = 0;
                for (int k = 0, at = bidder * types; k < types; k++, at++)
                {
                    double posterior = posteriors[sample.Units.OfRow[i] * types + k], weight = posterior * (1 - outliers[at]);
                    if (posterior < 1e-14)
                        continue;
                    sums.Outlier += posterior * (outliers[at] - share);
                    if (!(weight > 0))
                        continue;
                    int cell = k * states + sample.State[i];
                    double m = weight * byLocation[at], s = weight * byScale[at], f = weight * byFloor[at];
                    double byGap = s * terms.ScaleByGap + f * terms.FloorByGap;
                    sums.Add(sample.States.Kind(sample.State[i]), p[cell], rivalStrengths[bidder], m, s, f);
                    (sums.Shape, sums.Blur) = (sums.Shape + weight * byShape[at], sums.Blur + weight * byBlur[at]);
                    gradient[cell] += m * terms.LocationByOwn + byGap;
                    byRivals += m * terms.LocationByRivals - byGap;
                }

                byAllRivals += byRivals;
                AddToStrengths(i, -byRivals / (bidders - 1), gradient);
            }
        }
    }

    private int Bidder(int row) => starts[sample.AuctionOf[row] - firstAuction] + row - sample.Starts[sample.AuctionOf[row]];

    private void AddToStrengths(int row, double score, double[] gradient)
    {
        for (int k = 0, states = specification.States; k < types; k++)
            gradient[k * states + sample.State[row]] += score * beliefs[row * types + k];
    }

    private void SetLaws(double[] p, int auction, int start)
    {
        int first = sample.Starts[auction], bidders = sample.Entrants(auction), states = specification.States;
        if (bidders == 0)
            return;
        var strengths = rivalStrengths.AsSpan(start, bidders);
        double total = 0;
        for (int j = 0; j < bidders; j++)
        {
            double strength = 0;
            for (int k = 0; k < types; k++)
                strength += beliefs[(first + j) * types + k] * p[k * states + sample.State[first + j]];
            total += strengths[j] = strength;
        }

        var terms = specification.At(p, auction);
        for (int j = 0; j < bidders; j++)
        {
            int state = sample.State[first + j];
            double y = double.IsNaN(sample.Y[first + j]) ? 0 : sample.Y[first + j], ofKind = specification.LogScaleOfKind(p, state);
            double rivals = strengths[j] = bidders > 1 ? (total - strengths[j]) / (bidders - 1) : 0;
            for (int k = 0; k < types; k++)
                laws.Set((start + j) * types + k, terms.LawInLogs(p[k * states + state], rivals, ofKind), y);
        }
    }
}
