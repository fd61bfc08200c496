using Auctions.Bidding;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The bids of an auction share a lowest possible bid, which is its effect. Bidder i's hazard above it is exp(-z'ω) times a
/// <see cref="BidHazard"/>. The likelihood is that of the differences between log bids, which the effect leaves alone: it is integrated out over
/// t, the distance of the lowest bid made. The vector is (ω, the coefficients of the log scale, those of the log of the hazard at the
/// lowest bid, the hazard's). Both sets move with the number of bidders, as equilibrium bids change shape with it.
/// </summary>
internal sealed class BidLikelihood(ContractSample sample)
{
    /// <summary>The number of equally likely values that stand for what the bids leave unknown of an auction's effect.</summary>
    public const int Nodes = 5;

    private const int Order = 20, Terms = BidHazard.Terms, Block = 512;

    // The rule is in w = exp(-t).
    private static readonly double[] W = QuadratureRule.Legendre(Order).Nodes.ToArray(), T = Array.ConvertAll(W, w => -Math.Log(w));
    private static readonly double[] LogWeights = [.. W.Select((w, n) => Math.Log(QuadratureRule.Legendre(Order).Weights[n] / w))];

    /// <summary>The positions of the contracts with bids to compare.</summary>
    public int[] Contested { get; } = [.. Enumerable.Range(0, sample.Contracts.Length).Where(j => sample.Contracts[j].Bids.Length > 0)];

    public double[] Contributions(double[] theta)
    {
        var values = new double[Contested.Length];
        ForEach(theta, (i, auction) => values[i] = auction.LogLikelihood);
        return values;
    }

    public Matrix<double> Scores(double[] theta)
    {
        var scores = new double[Contested.Length * theta.Length];
        ForEach(theta, (i, auction) =>
        {
            Span<double> row = stackalloc double[theta.Length];
            auction.Score(row);
            for (int k = 0; k < row.Length; k++)
                scores[k * Contested.Length + i] = row[k];
        });
        return Matrix<double>.Build.Dense(Contested.Length, theta.Length, scores);
    }

    /// <summary>
    /// For each contract, each bid's margin over its cost less the hold-up, as a share of the bid, at each of the
    /// <see cref="Nodes"/>, by the <see cref="FirstOrderCondition"/>. The cut is a share of all bids.
    /// </summary>
    public double[][] Margins(double[] theta, double? cut = null)
    {
        double[][] margins = Array.ConvertAll(sample.Contracts, _ => Array.Empty<double>());
        ForEach(theta, (i, auction) => margins[Contested[i]] = auction.Margins(cut ?? sample.Model.TailCut));
        return margins;
    }

    private void ForEach(double[] theta, Action<int, Posterior> use) => Cores.ForInRuns(
        Contested.Length, Block, () => new Posterior(theta, sample.BidUnit), (i, auction) =>
        {
            auction.Load(sample.Contracts[Contested[i]]);
            use(i, auction);
        });

    /// <summary>One auction's likelihood and the distribution of its t, in buffers that the next auction reuses.</summary>
    private sealed class Posterior(double[] theta, double unit)
    {
        private readonly Dictionary<double, BidHazard> shapes = [];
        private readonly Dictionary<double, double> floors = [];
        private readonly double[] chance = new double[Order], product = new double[Order], sums = new double[Terms];
        private double[] strength = [], gap = [], decay = [], hazards = [];
        private Contract contract = null!;
        private BidHazard hazard = null!;
        private double scale, edge;
        private int count, highest;

        public double LogLikelihood { get; private set; }

        public void Load(Contract c)
        {
            (contract, count) = (c, c.Bids.Length);
            if (gap.Length < count)
                (strength, gap, decay, hazards) = (new double[count], new double[count], new double[count], new double[count * Order]);
            double logScale = Math.Log(unit) + Contract.Dot(c.Spread, theta, c.Bids[0].Shifters.Length), weightedGap = 0;
            (scale, edge) = (Math.Exp(logScale), Math.Exp(Contract.Dot(c.Spread, theta, theta.Length - Terms - c.Spread.Length)));
            hazard = shapes.GetValueOrDefault(edge) ?? (shapes[edge] = new(theta.AsSpan(^Terms), edge));
            double[] p = hazard.Powers;
            highest = 0;
            for (int i = 1; i < count; i++)
                highest = c.Bids[i].Gap > c.Bids[highest].Gap ? i : highest;
            Array.Clear(sums);
            Array.Fill(product, 1);
            LogWeights.CopyTo(chance, 0);
            for (int i = 0; i < count; i++)
            {
                // Shifters are centred within the auction, so the logs of the strengths sum to 0.
                (strength[i], gap[i]) = (Math.Exp(-Contract.Dot(c.Bids[i].Shifters, theta, 0)), c.Bids[i].Gap / scale);
                double d = decay[i] = Math.Exp(-gap[i]), term = Exposure(i);
                weightedGap += term * gap[i];
                for (int k = 0; k < Terms; k++, term *= d)
                    sums[k] += term;
                for (int n = 0; n < Order; n++)
                    product[n] *= hazards[i * Order + n] = hazard.At(d * W[n]);
                for (int n = 0; i % 32 == 31 && n < Order; n++)
                    (chance[n], product[n]) = (chance[n] + Math.Log(product[n]), 1);
            }

            // Less the bidders' cumulative hazards, which need only the power sums.
            double top = double.NegativeInfinity, total = 0;
            for (int n = 0; n < Order; n++)
            {
                double cumulative = p[0] * (sums[0] * T[n] + weightedGap), power = W[n];
                for (int k = 1; k < Terms; k++, power *= W[n])
                    cumulative += p[k] * (sums[0] - power * sums[k]) / k;
                top = Math.Max(top, chance[n] -= cumulative);
            }

            for (int n = 0; n < Order; n++)
                total += chance[n] = chance[n] - top > -700 ? product[n] * Math.Exp(chance[n] - top) : 0;
            for (int n = 0; n < Order; n++)
                chance[n] /= total;
            LogLikelihood = top + Math.Log(total) - (count - 1) * logScale;
        }

        public void Score(Span<double> score)
        {
            double[] p = hazard.Powers;
            Span<double> moments = stackalloc double[Terms], inPowers = stackalloc double[Terms], overHazard = stackalloc double[Terms];
            double meanT = 0, inScale = 1 - count;
            for (int n = 0; n < Order; n++)
            {
                double term = chance[n];
                meanT += term * T[n];
                for (int k = 0; k < Terms; k++, term *= W[n])
                    moments[k] += term;
            }

            for (int i = 0; i < count; i++)
            {
                overHazard.Clear();
                for (int n = 0; n < Order; n++)
                {
                    double term = chance[n] / hazards[i * Order + n];
                    for (int k = 0; k < Terms; k++, term *= W[n])
                        overHazard[k] += term;
                }

                double cumulative = 0, power = 1;
                for (int k = 0; k < Terms; k++, power *= decay[i])
                {
                    double integral = k == 0 ? meanT + gap[i] : (1 - power * moments[k]) / k;
                    cumulative += p[k] * integral;
                    inPowers[k] += power * overHazard[k] - Exposure(i) * integral;
                    inScale += gap[i] * p[k] * power * (k * overHazard[k] + Exposure(i) * moments[k]);
                }

                double[] shifters = contract.Bids[i].Shifters;
                for (int k = 0; k < shifters.Length; k++)
                    score[k] += strength[i] * cumulative * shifters[k];
            }

            BidHazard.Chain(inPowers, score[^Terms..]);
            score[^Terms] *= edge;
            for (int k = 0, first = contract.Bids[0].Shifters.Length; k < contract.Spread.Length; k++)
            {
                score[first + k] = inScale * contract.Spread[k];
                score[first + contract.Spread.Length + k] = score[^Terms] * theta[^Terms] * contract.Spread[k];
            }
        }

        // Unlisted bidders survive as far as the highest listed bid.
        private double Exposure(int i) => strength[i] + (i == highest ? contract.Unlisted : 0);

        // An entrant whose bid is not known is an average rival.
        public double[] Margins(double cut)
        {
            double atCut = floors.TryGetValue(edge, out double known) ? known : floors[edge] = hazard.WithShareBelow(cut);
            var margins = new double[count * Nodes];
            for (int i = 0; i < count; i++)
            {
                double others = sums[0] - strength[i] + Math.Max(contract.Bidders - count - contract.Unlisted, 0), room = 1;
                var rivals = new Rivals(hazard, others, scale);
                for (int n = 0, bin = 0; n < Order; n++)
                {
                    double margin =
                        FirstOrderCondition.Margin(ref rivals, -decay[i] * W[n], -atCut, FirstOrderCondition.WidestMargin),
                        left = Nodes * chance[n];
                    for (; left > room && bin < Nodes - 1; (left, room, bin) = (left - room, 1, bin + 1))
                        margins[i * Nodes + bin] += room * margin;
                    margins[i * Nodes + bin] += left * margin;
                    room -= left;
                }
            }

            return margins;
        }
    }

    // The position of a bid is -w, which rises with it.
    private readonly struct Rivals(BidHazard hazard, double strength, double scale) : IRivalHazard
    {
        public double Unit => scale;

        public double At(double position) => strength * hazard.At(-position);
    }
}
