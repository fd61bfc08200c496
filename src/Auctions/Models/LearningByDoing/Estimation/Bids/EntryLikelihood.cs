using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>The entry part of the likelihood: a plan holder bids with probability 1 - exp(-μ).</summary>
internal sealed class EntryLikelihood
{
    // Here exp(-μ) is 0 for every purpose, and beyond it the vector exp is slow.
    private const double MostIndex = 700;
    private readonly BidSample sample;
    private readonly BidSpecification specification;
    private readonly double[][] terms;
    private readonly double[] logs;
    private readonly int types;

    public EntryLikelihood(BidSample sample, BidSpecification specification)
    {
        (this.sample, this.specification, types) = (sample, specification, specification.Types);
        int size = Elementwise.Padded(sample.Rows.Length * types);
        (Indices, Stays, logs) = (new double[size], [.. Enumerable.Repeat(1.0, size)], new double[size]);
        double[][] holders = [.. sample.Projects.Auctions.Select(
            rows => FirmStates.Kinds.Select(kind => (double)rows.Count(row => row.Kind == kind)).ToArray())];
        double[] means = [.. FirmStates.Kinds.Select(kind => holders.Average(counts => counts[(int)kind]))];
        terms = [.. holders.Select((counts, a) => (double[])[.. counts.Zip(means, (count, mean) => count - mean), .. sample.Covariates[a]])];
    }

    /// <summary>μ, by row × types + type; 0 in data without plan holders.</summary>
    public double[] Indices { get; }

    /// <summary>exp(-μ), the chance of staying out.</summary>
    public double[] Stays { get; }

    public void Evaluate(double[] p)
    {
        int states = specification.States;
        double[] ofCell = [.. p.Skip(specification.Entry).Take(specification.Cells).Select(Math.Exp)];
        for (int a = 0; a < sample.Auctions; a++)
        {
            double ofAuction = Math.Exp(TallMatrix.Dot(p.AsSpan(specification.Entry + specification.Cells, terms[a].Length), terms[a]));
            for (int i = sample.Starts[a]; i < sample.Starts[a + 1]; i++)
            {
                for (int k = 0, at = i * types; k < types; k++, at++)
                    Stays[at] = -Math.Min(Indices[at] = ofAuction * ofCell[k * states + sample.State[i]], MostIndex);
            }
        }

        Stays.AsSpan(sample.Rows.Length * types).Fill(-1);
        var stays = Elementwise.Vectors(Stays, Stays.Length);
        var entries = Elementwise.Vectors(logs, logs.Length);
        Elementwise.Exp(stays);
        for (int j = 0; j < stays.Length; j++)
            entries[j] = System.Numerics.Vector<double>.One - stays[j];
        Elementwise.Log(entries);
    }

    /// <summary>Adds the log chance of each choice to its unit's, by unit × types + type.</summary>
    public void AddLogs(double[] unitLogs)
    {
        for (int a = 0; a < sample.Auctions; a++)
        {
            for (int i = sample.Starts[a], end = i + sample.Entrants(a); i < sample.Starts[a + 1]; i++)
            {
                for (int k = 0, unit = sample.Units.OfRow[i]; k < types && unit >= 0; k++)
                    unitLogs[unit * types + k] += i < end ? logs[i * types + k] : -Indices[i * types + k];
            }
        }
    }

    /// <summary>Adds each choice's score, averaged over its unit's posterior, to the gradient that <paramref name="partOfRow"/> names.</summary>
    public void AddScores(double[] posteriors, int[] partOfRow, double[][] gradients)
    {
        int states = specification.States, first = specification.Entry, shared = first + specification.Cells;
        for (int a = 0; a < sample.Auctions; a++)
        {
            double sum = 0;
            for (int i = sample.Starts[a], end = i + sample.Entrants(a); i < sample.Starts[a + 1]; i++)
            {
                if (sample.Units.OfRow[i] is not (>= 0 and var unit))
                    continue;
                double[] gradient = gradients[partOfRow[i]];
                for (int k = 0, at = i * types; k < types; k++, at++)
                {
                    if (posteriors[unit * types + k] < 1e-14)
                        continue;
                    double score = posteriors[unit * types + k] * Indices[at] * (i < end ? Stays[at] / (1 - Stays[at]) : -1);
                    gradient[first + k * states + sample.State[i]] += score;
                    sum += score;
                }

                if (i + 1 < sample.Starts[a + 1] && sample.Units.OfRow[i + 1] >= 0 && partOfRow[i + 1] == partOfRow[i])
                    continue;
                TallMatrix.AddTo(gradient.AsSpan(shared, terms[a].Length), sum, terms[a]);
                sum = 0;
            }
        }
    }
}
