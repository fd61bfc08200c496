using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The likelihood of a finite mixture of types. A unit's type is fixed for life, and given it, its bids and entry decisions are independent given
/// their states. States follow from past bids, so the selection of cheap firms into experience needs no term of its own.
/// The object keeps its last evaluation, and is for one caller at a time.
/// </summary>
internal sealed class TypeLikelihood
{
    private const double OutlierWidth = 2.5;
    private readonly BidSample sample;
    private readonly int types;
    private readonly double[][] entryTerms;
    private readonly double[] logs, outlierScores, rivalStrengths;
    private readonly BidScore[] scores;
    private double[] point = [];

    public TypeLikelihood(BidSample sample, BidSpecification specification, double[] posteriors)
    {
        (this.sample, Specification, types) = (sample, specification, specification.Types);
        int size = sample.Rows.Length * types;
        (logs, outlierScores, scores, EntryIndices, Beliefs) = (new double[size],
            new double[size], new BidScore[size], new double[size], new double[size]);
        (rivalStrengths, Posteriors, UnitLogs) = (new double[sample.Rows.Length], [.. posteriors], new double[sample.Units.Count]);
        double[][] holders = [.. sample.Projects.Auctions.Select(
            rows => FirmStates.Kinds.Select(kind => (double)rows.Count(row => row.Kind == kind)).ToArray())];
        double[] means = [.. FirmStates.Kinds.Select(kind => holders.Average(counts => counts[(int)kind]))];
        entryTerms = [.. holders.Select((counts, a) => (double[])[.. counts.Zip(means, (count, mean) => count - mean), .. sample.Covariates[a]])];
        UpdateBeliefs();
    }

    public BidSpecification Specification { get; }

    /// <summary>By row × types + type: the weights with which rivals expect the row's bids.</summary>
    public double[] Beliefs { get; }

    /// <summary>By unit × types + type.</summary>
    public double[] Posteriors { get; }

    public double[] UnitLogs { get; }

    /// <summary>μ = -ln(1 - P(bid)), by row × types + type.</summary>
    public double[] EntryIndices { get; }

    /// <summary>Rivals know an old firm's type, for which its posterior stands in, and of a new firm only the shares at its experience.</summary>
    public void UpdateBeliefs()
    {
        var shares = new double[sample.States.Count * types];
        Array.Fill(shares, 1e-9);
        foreach (int i in sample.Bids)
            BidSpecification.Add(shares.AsSpan(sample.State[i] * types), 1, Posteriors.AsSpan(sample.Units.OfRow[i] * types, types));
        for (int i = 0; i < sample.Rows.Length; i++)
        {
            bool known = sample.Units.OfRow[i] >= 0 && sample.Rows[i].Kind != FirmKind.New;
            var weights = known ? Posteriors.AsSpan(sample.Units.OfRow[i] * types, types) : shares.AsSpan(sample.State[i] * types, types);
            double total = 0;
            foreach (double weight in weights)
                total += weight;
            for (int k = 0; k < types; k++)
                Beliefs[i * types + k] = weights[k] / total;
        }

        point = [];
    }

    /// <summary>The distribution of the row's bid if it is of this type, at the last evaluation.</summary>
    public WeibullBids Bids(int row, int type, double shape, double blur) =>
        Specification.Bids(point, sample.AuctionOf[row], sample.State[row],
            point[type * Specification.States + sample.State[row]], rivalStrengths[row], shape, blur);

    public void Evaluate(double[] p, CancellationToken cancellation)
    {
        if (p.AsSpan().SequenceEqual(point))
            return;
        point = [.. p];
        double outliers = Specification.Outliers(p);
        Cores.For(Blocks, block =>
        {
            for (int a = block * sample.Auctions / Blocks; a < (block + 1) * sample.Auctions / Blocks; a++)
                EvaluateAuction(a, outliers);
        }, cancellation);

        double[][] priors = [.. Enumerable.Range(0, 3).Select(LogPriors)];
        for (int u = 0; u < UnitLogs.Length; u++)
            priors[sample.Units.Origins[u]].CopyTo(Posteriors, u * types);
        for (int i = 0; i < sample.Rows.Length; i++)
        {
            if (sample.Units.OfRow[i] is >= 0 and var unit)
                BidSpecification.Add(Posteriors.AsSpan(unit * types), 1, logs.AsSpan(i * types, types));
        }

        for (int u = 0; u < UnitLogs.Length; u++)
        {
            UnitLogs[u] = Elementary.LogSumExp(Posteriors.AsSpan(u * types, types));
            for (int k = 0; k < types; k++)
                Posteriors[u * types + k] = Math.Exp(Posteriors[u * types + k] - UnitLogs[u]);
        }
    }

    /// <summary>
    /// The gradient at the last evaluation, in parts: each row's score, averaged over its unit's posterior, goes to the part that
    /// <paramref name="partOfRow"/> names, and a unit's score for the shares goes with its first row.
    /// </summary>
    public double[][] Scores(int[] partOfRow, int parts)
    {
        double[][] gradients = [.. Enumerable.Range(0, parts).Select(_ => new double[point.Length])];
        double[][] priors = [.. Enumerable.Range(0, 2).Select(origin => LogPriors(origin).Select(Math.Exp).ToArray())];
        var counted = new bool[UnitLogs.Length];
        double outliers = Specification.Outliers(point);
        for (int i = 0; i < sample.Rows.Length; i++)
        {
            if (sample.Units.OfRow[i] is not (>= 0 and var unit))
                continue;
            var posterior = Posteriors.AsSpan(unit * types, types);
            double[] gradient = gradients[partOfRow[i]];
            AddRow(i, posterior, outliers, gradient);
            if (types > 1 && !counted[unit] && sample.Units.Origins[unit] is < FirmUnits.Group and var origin)
            {
                for (int k = 0; k < types; k++)
                    gradient[Specification.Mixing + origin * types + k] += posterior[k] - priors[origin][k];
            }

            counted[unit] = true;
        }

        return gradients;
    }

    private static int Blocks => 16;

    private double[] LogPriors(int origin)
    {
        double[] weights = types > 1 && origin != FirmUnits.Group ? point[(Specification.Mixing + origin * types)..][..types] : new double[types];
        double total = Elementary.LogSumExp(weights);
        return [.. weights.Select(weight => weight - total)];
    }

    private void EvaluateAuction(int a, double outliers)
    {
        var (shape, blur) = Specification.Common(point, a);
        int first = sample.Starts[a], bidders = sample.Entrants(a), states = Specification.States;
        double total = 0;
        for (int i = first; i < first + bidders; i++)
        {
            rivalStrengths[i] = 0;
            for (int k = 0; k < types; k++)
                rivalStrengths[i] += Beliefs[i * types + k] * point[k * states + sample.State[i]];
            total += rivalStrengths[i];
        }

        double entry = Specification.HasEntry
            ? TallMatrix.Dot(point.AsSpan(Specification.Entry + Specification.Cells, entryTerms[a].Length), entryTerms[a]) : 0;
        for (int i = first; i < sample.Starts[a + 1]; i++)
        {
            bool entered = i < first + bidders;
            rivalStrengths[i] = entered && bidders > 1 ? (total - rivalStrengths[i]) / (bidders - 1) : 0;
            for (int k = 0, at = i * types; k < types; k++, at++)
            {
                double likelihood = 1, logOut = 0, y = sample.Y[i];
                if (Specification.HasEntry)
                {
                    double index = EntryIndices[at] = Math.Exp(entry + point[Specification.Entry + k * states + sample.State[i]]);
                    (likelihood, logOut) = entered ? (1 - Math.Exp(-index), 0.0) : (1.0, -index);
                }

                if (!double.IsNaN(y))
                {
                    // A small share of bids follows a Cauchy law, so that no one bid decides the lowest bid or a firm's type.
                    double usual = (1 - outliers) * Bids(i, k, shape, blur).Density(y, out scores[at]);
                    double odd = outliers / (Math.PI * OutlierWidth * (1 + y * y / (OutlierWidth * OutlierWidth)));
                    outlierScores[at] = odd / (usual + odd);
                    likelihood *= usual + odd;
                }

                logs[at] = entered ? Math.Log(likelihood) : logOut;
            }
        }
    }

    private void AddRow(int i, ReadOnlySpan<double> posterior, double outliers, double[] gradient)
    {
        int a = sample.AuctionOf[i], first = sample.Starts[a], bidders = sample.Entrants(a), states = Specification.States;
        double byRivals = 0, byEntry = 0;
        for (int k = 0, at = i * types; k < types; k++, at++)
        {
            if (posterior[k] < 1e-14)
                continue;
            int cell = k * states + sample.State[i];
            if (Specification.HasEntry)
            {
                double index = EntryIndices[at], score = posterior[k] * (i < first + bidders ? index / (Math.Exp(index) - 1) : -index);
                gradient[Specification.Entry + cell] += score;
                byEntry += score;
            }

            if (double.IsNaN(sample.Y[i]))
                continue;
            gradient[Specification.Outlier] += posterior[k] * (outlierScores[at] - outliers);
            if (outlierScores[at] < 1)
            {
                byRivals += Specification.AddScore(point, a, cell, rivalStrengths[i],
                    scores[at], posterior[k] * (1 - outlierScores[at]), gradient);
            }
        }

        if (Specification.HasEntry)
            BidSpecification.Add(gradient.AsSpan(Specification.Entry + Specification.Cells), byEntry, entryTerms[a]);
        for (int j = first; j < first + bidders && byRivals != 0; j++)
        {
            for (int k = 0; k < types && j != i; k++)
                gradient[k * states + sample.State[j]] += byRivals / (bidders - 1) * Beliefs[j * types + k];
        }
    }
}
