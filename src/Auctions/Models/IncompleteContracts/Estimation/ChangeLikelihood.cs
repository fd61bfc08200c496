using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// Each contract's log-likelihood, with analytic scores: of its new design, of its adoption (14), of its transfer (13), and of its price,
/// whose mean is the procurer's first-order condition (7) integrated from the reference size. The price's error is normal only as a
/// weighting: the estimates need just its mean to be right.
/// </summary>
internal sealed class ChangeLikelihood
{
    private readonly ContractSample sample;
    private readonly (double[] Shifters, double[] Mesh)[] kinds;
    private readonly int[] kindOf;

    public ChangeLikelihood(ContractSample sample)
    {
        (this.sample, Layout) = (sample, new(sample, new()));
        var comparer = EqualityComparer<double[]>.Create((a, b) => a.AsSpan().SequenceEqual(b), row => row.Aggregate(0, HashCode.Combine));
        kinds = [.. sample.Contracts.GroupBy(c => c.Change, c => c.Size, comparer).Select(sizes =>
            (sizes.Key, SizeCurves.Mesh(Math.Min(sizes.Min(), sample.Reference), Math.Max(sizes.Max(), sample.Reference))))];
        var positions = kinds.Index().ToDictionary(kind => kind.Item.Shifters, kind => kind.Index, comparer);
        kindOf = Array.ConvertAll(sample.Contracts, c => positions[c.Change]);
    }

    public ChangeLayout Layout { get; }

    public ContractSample Sample => sample;

    /// <summary>Each contract's kind of job, by its row of the shifters of changes.</summary>
    public IReadOnlyList<int> Kinds => kindOf;

    /// <summary>Each contract's curves; those of one kind of job are shared.</summary>
    public Func<int, SizeCurves> Curves(double[] theta, bool derivatives = false)
    {
        var curves = Cores.Map(kinds.Length, kind =>
            new SizeCurves(Layout.Change(theta, kinds[kind].Shifters), kinds[kind].Mesh, sample.Reference, derivatives));
        return j => curves[kindOf[j]];
    }

    /// <summary>π(x) - π(x₀) + (1 - γ) ∫ μ₁: how far the expected price lies above that at the reference size.</summary>
    public double PriceRise(Contract c, in QuadraticChange p, double power, SizeCurves curves) =>
        p.Surplus(c.Size) - p.Surplus(sample.Reference) + (1 - power) * curves.Integral(c.Size);

    /// <summary>The expected winning bid.</summary>
    public double MeanPrice(Contract c, double[] theta, SizeCurves curves) =>
        Layout.Price.Times(theta, c.Level)
            + PriceRise(c, Layout.Change(theta, c.Change), Layout.Power(theta, c.Bargaining), curves);

    public double[] Contributions(double[] theta) => Evaluate(theta, null);

    public Matrix<double> Scores(double[] theta)
    {
        var scores = new double[kindOf.Length * theta.Length];
        Evaluate(theta, scores);
        return Matrix<double>.Build.Dense(kindOf.Length, theta.Length, scores);
    }

    private double[] Evaluate(double[] theta, double[]? scores)
    {
        const int Block = 2048;
        var curves = Layout.PriceSd < 0 ? null : Curves(theta, scores is not null);
        double[] logs = Array.ConvertAll(theta, Math.Log), values = new double[kindOf.Length];
        Cores.ForInRuns(values.Length, Block, () => new double[theta.Length], (j, row) =>
        {
            Array.Clear(row);
            values[j] = One(sample.Contracts[j], theta, logs, curves?.Invoke(j), scores is null ? null : row);
            for (int k = 0; scores is not null && k < row.Length; k++)
                scores[k * values.Length + j] = row[k];
        });
        return values;
    }

    private double One(Contract c, double[] theta, double[] logs, SizeCurves? curves, double[]? score)
    {
        var at = Layout;
        var p = at.Change(theta, c.Change);
        double x = c.Size, power = at.Power(theta, c.Bargaining), value;

        // Derivatives in the parameters of ChangeMoments, and in the two slopes and the bargaining power where they act on their own.
        Span<double> net = stackalloc double[ChangeMoments.Parameters];
        double inSurplus = 0, inCost = 0, inPower = 0, inSd = 0, inCorrelation = 0;
        if (c.DesignSeen)
        {
            double delta = c.Design - x, z = (delta / x - p.Drift) / p.DriftSd, cost = p.Cost(x, c.Design);
            double s = delta * (p.SurplusSlope + p.SurplusCurvature * (x + c.Design)) - cost,
                index = s / p.AdoptionSdAt(x), inIndex, inMean = 0;
            value = StandardNormal.LogDensity(z) - logs[at.DriftSd];
            if (c.Changed)
            {
                double sd = theta[at.TransferSd] * c.ErrorScale, rho = theta[at.Correlation], e = (c.Transfer - cost - power * s) / sd;
                double widen = 1 / Math.Sqrt(1 - rho * rho), given = (index + rho * e) * widen;
                value += (score is null ? StandardNormal.LogCdf(given) : 0) + StandardNormal.LogDensity(e) - Math.Log(sd);
                inIndex = score is null ? 0 : StandardNormal.Hazard(-given) * widen;
                inMean = (e - inIndex * rho) / sd;
                (inSd, inCorrelation, inPower) = ((inMean * e - 1 / sd) * c.ErrorScale, inIndex * (e + rho * index) * widen * widen, inMean * s);
            }
            else
            {
                value += StandardNormal.LogCdf(-index);
                inIndex = -StandardNormal.Hazard(index);
            }

            double inNet = inIndex / p.AdoptionSdAt(x) + power * inMean;
            (net[0], net[1], net[2], net[3]) = (inNet * delta, inNet * delta * (x + c.Design), (inMean - inNet) * delta * delta, inMean - inNet);
            (net[4], net[5], net[6], inCost) = (-inIndex * index / p.AdoptionSd, z / p.DriftSd, (z * z - 1) / p.DriftSd, inMean * delta);
        }
        else
        {
            var moments = new ChangeMoments(p, x);
            value = Math.Log(moments.Unchanged + 1e-300);
            for (int k = 0; k < net.Length; k++)
                net[k] = moments.UnchangedDerivative(k) / (moments.Unchanged + 1e-300);
        }

        if (curves is not null)
        {
            double sd = theta[at.PriceSd],
                e = (c.Price - at.Price.Times(theta, c.Level) - PriceRise(c, p, power, curves)) / (x * sd);
            value += StandardNormal.LogDensity(e) - logs[at.PriceSd];
            if (score is not null)
            {
                double inPrice = e / (x * sd);
                for (int k = 0; k < net.Length; k++)
                    net[k] += inPrice * (1 - power) * curves.IntegralDerivative(x, k);
                inSurplus = inPrice * (x - sample.Reference);
                net[1] += inSurplus * (x + sample.Reference);
                inPower -= inPrice * curves.Integral(x);
                Spread(score, at.Price, c.Level, inPrice);
                score[at.PriceSd] = (e * e - 1) / sd;
            }
        }

        if (score is null)
            return value;
        Spread(score, at.Surplus, c.Change, inSurplus + net[0]);
        Spread(score, at.Cost, c.Change, inCost - net[0]);
        Spread(score, at.Bargaining, c.Bargaining, inPower * at.PowerSlope(power));
        (score[at.SurplusCurvature], score[at.CostCurvature], score[at.AdoptionSd], score[at.Drift], score[at.DriftSd]) = (net[1], net[2],
            net[4], net[5], net[6]);
        (score[at.TransferSd], score[at.Correlation]) = (inSd, inCorrelation);
        if (at.FixedCost >= 0)
            score[at.FixedCost] = net[3];
        return value;
    }

    private static void Spread(double[] score, ParameterBlock block, double[] shifters, double slope)
    {
        for (int k = 0; k < shifters.Length; k++)
            score[block.Start + k] = slope * shifters[k];
    }
}
