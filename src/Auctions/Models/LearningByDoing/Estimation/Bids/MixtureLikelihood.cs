using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The likelihood of a finite mixture of types. A unit's type is fixed for life, and given it, its bids and entry decisions are independent given
/// their states. States follow from past bids, so the selection of cheap firms into experience needs no term of its own.
/// The object keeps its last evaluation, and is for one caller at a time.
/// </summary>
internal sealed class MixtureLikelihood
{
    // A run of this many auctions stays in the processor's cache.
    private const int RunLength = 64;
    private readonly BidSample sample;
    private readonly int types;
    private readonly BidLikelihood[] runs;
    private readonly double[] entryLogs, bidLogs;
    private double[] point = [];

    public MixtureLikelihood(BidSample sample, BidSpecification specification, double[] posteriors)
    {
        (this.sample, Specification, types, Entry) = (sample, specification, specification.Types, new(sample, specification));
        (Beliefs, Posteriors, UnitLogs) = (new double[sample.Rows.Length * types], [.. posteriors], new double[sample.Units.Count]);
        (entryLogs, bidLogs) = (new double[posteriors.Length], new double[posteriors.Length]);
        runs = [.. Enumerable.Range(0, sample.Auctions).Chunk(RunLength)
            .Select(run => new BidLikelihood(sample, specification, Beliefs, run[0], run.Length))];
        UpdateBeliefs();
    }

    public BidSpecification Specification { get; }

    /// <summary>By row × types + type: the weights with which rivals expect the row's bids.</summary>
    public double[] Beliefs { get; }

    /// <summary>By unit × types + type.</summary>
    public double[] Posteriors { get; }

    public double[] UnitLogs { get; }

    public EntryLikelihood Entry { get; }

    /// <summary>Rivals know an old firm's type, for which its posterior stands in, and of a new firm only the shares at its experience.</summary>
    public void UpdateBeliefs()
    {
        double[][] bids = [.. Enumerable.Range(0, sample.States.Count).Select(_ => Enumerable.Repeat(1e-9, types).ToArray())];
        foreach (int i in sample.Bids)
            TallMatrix.AddTo(bids[sample.State[i]], 1, Posteriors.AsSpan(sample.Units.OfRow[i] * types, types));
        double[][] shares = [.. bids.Select(state => Array.ConvertAll(state, count => count / state.Sum()))];
        for (int i = 0; i < sample.Rows.Length; i++)
        {
            bool known = sample.Units.OfRow[i] >= 0 && sample.Rows[i].Kind != FirmKind.New;
            (known ? Posteriors.AsSpan(sample.Units.OfRow[i] * types, types) : shares[sample.State[i]])
                .CopyTo(Beliefs.AsSpan(i * types));
        }

        point = [];
    }

    public double Posterior(int row, int type) => Posteriors[sample.Units.OfRow[row] * types + type];

    /// <summary>The law of a bidder's bid if it is of this type, at the last evaluation.</summary>
    public BidLaw Law(int row, int type) => runs[sample.AuctionOf[row] / RunLength].Law(row, type);

    /// <summary>The chance that a usable bid is an outlier, if its firm is of this type.</summary>
    public double OutlierChance(int row, int type) => runs[sample.AuctionOf[row] / RunLength].OutlierChance(row, type);

    /// <summary>Computes again only the parts whose parameters moved.</summary>
    public void Evaluate(double[] p, CancellationToken cancellation)
    {
        if (p.AsSpan().SequenceEqual(point))
            return;
        double[] before = point;
        bool Moved(Range part) => before.Length == 0 || !p.AsSpan(part).SequenceEqual(before.AsSpan(part));
        bool bids = Moved(..Specification.Entry), entry = Specification.HasEntry && Moved(Specification.Entry..Specification.Mixing);
        point = [.. p];
        Cores.For(bids ? 1 + runs.Length : 1, task =>
        {
            if (task > 0)
            {
                runs[task - 1].Evaluate(point);
            }
            else if (entry)
            {
                Entry.Evaluate(point);
                Array.Clear(entryLogs);
                Entry.AddLogs(entryLogs);
            }
        }, cancellation);
        if (bids)
        {
            Array.Clear(bidLogs);
            Array.ForEach(runs, run => run.AddLogs(bidLogs));
        }

        double[][] priors = [.. Enumerable.Range(0, 3).Select(LogPriors)];
        for (int at = 0; at < Posteriors.Length; at++)
            Posteriors[at] = priors[sample.Units.Origins[at / types]][at % types] + entryLogs[at] + bidLogs[at];
        for (int u = 0; u < UnitLogs.Length; u++)
            UnitLogs[u] = Elementary.ToShares(Posteriors.AsSpan(u * types, types));
    }

    /// <summary>
    /// The gradient at the last evaluation, in parts: each row's score, averaged over its unit's posterior, goes to the part that
    /// <paramref name="partOfRow"/> names, and a unit's score for the shares goes with its first row.
    /// </summary>
    public double[][] Scores(int[] partOfRow, int parts)
    {
        double[][] gradients = [.. Enumerable.Range(0, parts).Select(_ => new double[point.Length])];
        double[][] priors = [.. Enumerable.Range(0, 2).Select(origin => LogPriors(origin).Select(Math.Exp).ToArray())];

        // The two parts add to different entries.
        Cores.For(Specification.HasEntry ? 2 : 1, part =>
        {
            if (part == 0)
                Array.ForEach(runs, run => run.AddScores(point, Posteriors, partOfRow, gradients));
            else
                Entry.AddScores(Posteriors, partOfRow, gradients);
        });
        for (int unit = 0; unit < UnitLogs.Length && types > 1; unit++)
        {
            var (origin, row) = (sample.Units.Origins[unit], sample.Units.FirstRows[unit]);
            for (int k = 0; k < types && row >= 0 && origin != FirmUnits.Group; k++)
                gradients[partOfRow[row]][Specification.Mixing + origin * types + k] += Posteriors[unit * types + k] - priors[origin][k];
        }

        return gradients;
    }

    private double[] LogPriors(int origin)
    {
        double[] weights = types > 1 && origin != FirmUnits.Group ? point[(Specification.Mixing + origin * types)..][..types] : new double[types];
        double total = Elementary.LogSumExp(weights);
        return [.. weights.Select(weight => weight - total)];
    }
}
