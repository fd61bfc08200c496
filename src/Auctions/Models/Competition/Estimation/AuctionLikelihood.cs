using System.Runtime.Intrinsics;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// One auction's likelihood, with its derivatives: the sum over kinds of project and nodes of the entry shock of
/// weight × P(lineup) × ∫ Π f(log bid − level) dΦ(level), over the chance of being in the file. One thread's workspace.
/// </summary>
internal sealed class AuctionLikelihood<T>(Mixture mixture)
    where T : unmanaged, ISlopes<T>
{
    // A node this much less likely than the best, or a level with this share of the posterior, is skipped.
    private const double Unlikely = 1e-9, Negligible = 1e-11;

    // Standard scores are clamped here, where the normal density is 0 in effect and nothing overflows.
    private const double FarthestScore = 25;

    private readonly int kinds = mixture.Kinds.Length, nodes = mixture.EntryNodes.Length;
    private readonly BidProduct<T> product = new();
    private readonly double[] priors = new double[mixture.Kinds.Length * mixture.EntryNodes.Length];
    private readonly double[] masses = new double[mixture.Kinds.Length * mixture.EntryNodes.Length];
    private readonly Dual<T>[] chances = new Dual<T>[mixture.Kinds.Length * mixture.EntryNodes.Length];
    private double[] slips = [], posterior = [], bell = [], ratio = [], scores = [];
    private Observation auction = null!;
    private NodeWeights weights;
    private double level, allSlips, wrongEstimate, wrongEstimateSlope, total;
    private Dual<T> through;

    /// <summary>The derivatives in the mixture's values.</summary>
    public double[] Gradient { get; } = new double[mixture.Values.Length];

    /// <summary>The derivatives in the project's three indices.</summary>
    public (double Level, double Spread, double Entry) InIndices;

    /// <summary>
    /// For each bid: the chance that it is no slip, then that times the first two moments of its cost share.
    /// </summary>
    public double[] Moments { get; private set; } = [];

    public bool WantsCosts { get; init; }

    public double Evaluate(Observation observed, EntryState<T>[][] states)
    {
        (auction, weights, level) = (observed, mixture.Weights(observed.Letting), mixture.Level(observed.Letting));
        (total, through, InIndices) = (0, default, default);
        Array.Clear(Gradient);
        Array.Clear(masses);
        double unit = LoadSlips(), best = LoadPriors(states);
        for (int c = 0; c < kinds; c++)
        {
            if (!mixture.Specification.Structure.BidsDependOnEntry)
            {
                Integrate(c, 0, nodes, states[c][0].Bidding, unit);
                continue;
            }

            double likeliest = priors[(c * nodes)..((c + 1) * nodes)].Max();
            for (int m = 0; m < nodes; m++)
            {
                if (priors[c * nodes + m] > Unlikely * likeliest)
                    Integrate(c, m, m + 1, states[c][m].Bidding, unit);
            }
        }

        Dual<T> recorded = 0;
        for (int cell = 0; cell < masses.Length; cell++)
            recorded += Weight(cell) * states[cell / nodes][cell % nodes].Recorded;
        if (T.Count > 0)
            FinishGradient(states, recorded);
        foreach (ref double moment in Moments.AsSpan())
            moment /= total;
        return Math.Log(total / recorded.Value) + best - auction.LogBids.Length * Math.Log(unit) + auction.LogOrderings;
    }

    private double Weight(int cell) => weights.OfKinds[cell / nodes] * weights.OfNodes[cell % nodes];

    // Densities are per the unit returned, so that a product of hundreds stays within range.
    private double LoadSlips()
    {
        var (bids, scale, unit) = (auction.LogBids, mixture.Specification.SlipScale, 3 * mixture.Inputs[Input.CostSd]);
        (slips, allSlips) = (slips.Length < bids.Length ? new double[2 * bids.Length] : slips, 1);
        Moments = T.Count > 0 || WantsCosts ? new double[3 * bids.Length] : [];
        for (int i = 0; i < bids.Length; i++)
            allSlips *= slips[i] = unit * mixture.Values[Mixture.Slips] * Slip.At(bids[i] - level, scale).Density;
        if (bids.Length > 0)
        {
            (wrongEstimate, wrongEstimateSlope) =
                Slip.At(0.5 * (bids[bids.Length / 2] + bids[(bids.Length - 1) / 2]) - level, scale);
        }

        return unit;
    }

    // Each cell's weight times the chance of the lineup there, over the exponential of the number returned.
    private double LoadPriors(EntryState<T>[][] states)
    {
        double best = double.NegativeInfinity;
        for (int cell = 0; cell < priors.Length; cell++)
        {
            chances[cell] = mixture.Specification.HasEntry
                ? states[cell / nodes][cell % nodes].LogChance(auction.Bidders)
                : 0;
            best = Math.Max(best, chances[cell].Value);
        }

        for (int cell = 0; cell < priors.Length; cell++)
            priors[cell] = Weight(cell) * Math.Exp(chances[cell].Value - best);
        return best;
    }

    // The integral over the level, for a run of nodes that share one equilibrium.
    private void Integrate(int kind, int from, int to, Bidding<T> bidding, double unit)
    {
        if (auction.LogBids.Length == 0)
        {
            for (int cell = kind * nodes + from; cell < kind * nodes + to; cell++)
                total += masses[cell] = priors[cell];
            return;
        }

        var schedule = bidding.Schedule(auction.Bidders);
        product.Load(auction, schedule, slips, unit * (1 - mixture.Values[Mixture.Slips]));
        var (first, count) = product.Window;
        if (posterior.Length < count)
        {
            (posterior, bell, ratio, scores) =
                (new double[2 * count], new double[2 * count], new double[2 * count], new double[2 * count]);
        }

        // The level at point j is top − j × step. From node to node, its standard score falls by the same amount at
        // every point.
        double step = schedule.Step.Value, sd = mixture.Values[Mixture.Place(kind, Mixture.Sd)];
        double top = auction.LogBids[0] - level - schedule.Origin.Value, share = mixture.Values[Mixture.EstimateSlips];
        double fall = mixture.Values[Mixture.Place(kind, Mixture.Slope)] * mixture.Values[Mixture.EntryRange]
            * Mixture.NodeStep / sd;
        double area = step * LoadBell(
            (top - first * step - mixture.LevelMean(kind, weights.EntryGaps[from])) / sd, -step / sd,
            to - from > 1 ? fall : 0);
        double wide = share * wrongEstimate, normal = (1 - share) * step / (sd * Math.Sqrt(2 * Math.PI)),
            before = total, priorSum = 0;
        for (int m = from; m < to; m++)
        {
            int cell = kind * nodes + m;
            var (sum, mean, square) =
                Advance(normal * priors[cell], (m - from) * fall, Math.Exp(-fall * fall * (m - from + 0.5)));
            double fitting = sum + priors[cell] * (1 - share) * allSlips, misplaced = priors[cell] * wide * area;
            total += masses[cell] = fitting + misplaced;
            priorSum += priors[cell];
            if (T.Count == 0)
                continue;
            double inMean = mean / sd, gap = weights.EntryGaps[m],
                inGap = inMean * mixture.Values[Mixture.Place(kind, Mixture.Slope)];
            Gradient[Mixture.Place(kind, Mixture.Mean)] += inMean;
            Gradient[Mixture.Place(kind, Mixture.Slope)] += inMean * gap;
            Gradient[Mixture.Place(kind, Mixture.Sd)] += (square - sum) / sd;
            Gradient[Mixture.EntryRange] += inGap * mixture.EntryNodes[m];
            Gradient[Mixture.EstimateSlips] += misplaced / share - fitting / (1 - share);
            InIndices.Level += inMean - misplaced * wrongEstimateSlope;
            InIndices.Entry -= inGap;
            double inLogStep = sum + misplaced + inMean * (top - mixture.LevelMean(kind, gap)) - square;
            through = through.MovingWith(schedule.Origin, inMean).MovingWith(schedule.Step, inLogStep / step);
        }

        if (Moments.Length > 0 && total - before > Negligible * total)
            Explain(priorSum * wide * step);
    }

    // Fills in the scores, the normal kernel at the first node, and its ratio to the next. Returns the sum of the
    // product.
    private double LoadBell(double start, double stride, double fall)
    {
        var (sum, at) = (Vector256<double>.Zero, Vector256.CreateSequence(start, stride));
        for (int j = 0; j < product.Window.Count; j += 4, at += Vector256.Create(4 * stride))
        {
            var x = Vector256.ClampNative(at, Vector256.Create(-FarthestScore), Vector256.Create(FarthestScore));
            x.CopyTo(scores, j);
            Vector256.Exp(-0.5 * x * x).CopyTo(bell, j);
            (fall == 0 ? Vector256<double>.One : Vector256.Exp(fall * x)).CopyTo(ratio, j);
            Vector256<double>.Zero.CopyTo(posterior, j);
            sum += Vector256.Create(product.Values, j) - Vector256.Create(allSlips);
        }

        return Vector256.Sum(sum);
    }

    // One node's mass, and its first two moments of the standard score. Moves the kernel on to the next node.
    private (double Sum, double Mean, double Square) Advance(double weight, double shift, double decay)
    {
        Vector256<double> sum = default, mean = default, square = default, floor = Vector256.Create(allSlips);
        double[] values = product.Values;
        bool explains = Moments.Length > 0;
        for (int j = 0, count = product.Window.Count; j < count; j += 4)
        {
            var kernel = Vector256.Create(bell, j);
            var mass = kernel * (Vector256.Create(values, j) - floor);
            (decay * kernel * Vector256.Create(ratio, j)).CopyTo(bell, j);
            sum += mass;
            if (!explains)
                continue;
            var x = Vector256.Create(scores, j) - Vector256.Create(shift);
            (mean, square) = (mean + mass * x, square + mass * x * x);
            (Vector256.Create(posterior, j) + weight * kernel).CopyTo(posterior, j);
        }

        return (weight * Vector256.Sum(sum), weight * Vector256.Sum(mean), weight * Vector256.Sum(square));
    }

    private void Explain(double flatPrior)
    {
        int from = 0, to = product.Window.Count;
        for (int j = 0; j < to; j += 4)
        {
            ((Vector256.Create(posterior, j) + Vector256.Create(flatPrior)) * Vector256.Create(product.Values, j))
                .CopyTo(posterior, j);
        }

        while (from < to && posterior[from] < Negligible * total)
            from++;
        while (from < to && posterior[to - 1] < Negligible * total)
            to--;
        for (int i = 0; i < auction.LogBids.Length; i++)
        {
            var part = product.Explain(i, posterior, from, to, WantsCosts ? Moments : null);
            Moments[3 * i] += part.Value;
            through += part;
        }
    }

    private void FinishGradient(EntryState<T>[][] states, Dual<T> recorded)
    {
        double share = mixture.Values[Mixture.Slips];
        for (int i = 0; i < auction.LogBids.Length; i++)
        {
            double slipped = total - Moments[3 * i];
            Gradient[Mixture.Slips] += slipped / share - Moments[3 * i] / (1 - share);
            InIndices.Level -= slipped * Slip.At(auction.LogBids[i] - level, mixture.Specification.SlipScale).LogSlope;
        }

        foreach (ref double slope in Gradient.AsSpan())
            slope /= total;
        (InIndices.Level, InIndices.Entry) = (InIndices.Level / total, InIndices.Entry / total);
        through = (1 / total * through).MovingWith(recorded, -1 / recorded.Value);

        // A weight's score counts by the cell's posterior share less its share of the auctions recorded.
        double spreadSd = mixture.Values[Mixture.SpreadSd], entrySd = mixture.Values[Mixture.EntrySd];
        for (int cell = 0; cell < masses.Length; cell++)
        {
            var (c, m) = Math.DivRem(cell, nodes);
            double excess = masses[cell] / total - Weight(cell) * states[c][m].Recorded.Value / recorded.Value;
            double spread = weights.SpreadGaps[c] / spreadSd, entry = weights.EntryGaps[m] / entrySd;
            through = through.MovingWith(chances[cell], masses[cell] / total);
            Gradient[Mixture.SpreadSd] += excess * spread * spread / spreadSd;
            Gradient[Mixture.SpreadRange] -= excess * spread / spreadSd * mixture.Kinds[c].SpreadNode;
            Gradient[Mixture.EntrySd] += excess * entry * entry / entrySd;
            Gradient[Mixture.EntryRange] -= excess * entry / entrySd * mixture.EntryNodes[m];
            InIndices.Spread += excess * spread / spreadSd;
            InIndices.Entry += excess * entry / entrySd;
        }

        var inputs = Gradient.AsSpan(Mixture.Place(kinds, 0));
        Dual<T>.Lanes(in through.Slopes)[..inputs.Length].CopyTo(inputs);
        inputs[Input.Level] += InIndices.Level;
    }
}
