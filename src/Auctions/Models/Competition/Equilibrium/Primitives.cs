using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// Where each number that an equilibrium depends on lies in their vector. Alike firms and groups share the last places,
/// so that two groups need twelve in all.
/// </summary>
internal static class Input
{
    public const int CostSd = 0, Skew = 1, Tails = 2, SpreadRange = 3, Level = 4;
    public const int EntryMean = 5, EntryRange = 6, EntryLogSd = 7, EntryPerSpread = 8;
    public const int SignalCorrelation = 9, CommonSd = 10, NoiseSd = 11;
    public const int EntryShift = 9;

    public static int Shift(int group) => 8 + 2 * group;

    public static int SdRatio(int group) => 9 + 2 * group;

    public static int Count(int groups) => SdRatio(Math.Max(groups - 1, 1)) + 1;
}

/// <summary>
/// The costs of one kind of project, whose scale is 1, with their derivatives in the <see cref="Input"/>s. A log cost is
/// shift + sd × g(z), where z is its normal score and g is the sinh-arcsinh function of LogSinhArcsinh.
/// </summary>
internal sealed class Primitives<T>
    where T : unmanaged, ISlopes<T>
{
    /// <summary>
    /// The step of the lattice of log bids, as a share of the spread of log costs. Bids have a sharp lower edge, and the
    /// likelihood smooths it with a kernel whose standard deviation is 0.82 steps.
    /// </summary>
    public const double StepShare = 0.1;

    private readonly Dual<T>[] inputs;
    private readonly Dual<T> median, halfRange;

    public Primitives(Specification specification, ReadOnlySpan<double> values, double spreadNode)
    {
        (Specification, inputs) = (specification, new Dual<T>[values.Length]);
        for (int k = 0; k < values.Length; k++)
            inputs[k] = Dual<T>.Input(values[k], k);
        LogSpread = spreadNode * inputs[Input.SpreadRange];
        Spread = LogSpread.Exp();
        (median, halfRange) = (SinhArcsinh(0), 0.5 * (SinhArcsinh(1) - SinhArcsinh(-1)));
        Dual<T> logSd = 0;
        for (int k = 0; k < specification.Groups; k++)
            logSd += 1.0 / specification.Groups * Sd(k).Log();
        Step = StepShare * (specification.Structure.CommonValues ? CostPerSignal * OwnSignalSd : logSd.Exp());
    }

    public Specification Specification { get; }

    public Dual<T> LogSpread { get; }

    public Dual<T> Spread { get; }

    public Dual<T> Step { get; }

    /// <summary>With common values, the standard deviation of log signals given the common part.</summary>
    public Dual<T> OwnSignalSd => Spread * (this[Input.CostSd].Power(2) + this[Input.NoiseSd].Power(2)).Sqrt();

    /// <summary>With common values, the slope of the expected log cost in the log signal.</summary>
    public Dual<T> CostPerSignal
    {
        get
        {
            var variance = this[Input.CostSd].Power(2) + this[Input.CommonSd].Power(2);
            return variance / (variance + this[Input.NoiseSd].Power(2));
        }
    }

    /// <summary>What turns a multiple of the estimate times the project factor into one of the project's scale.</summary>
    public Dual<T> EstimateOverScale => Specification.HasEstimates ? (-this[Input.Level]).Exp() : 1;

    private double Sign => Specification.Sign;

    public Dual<T> this[int input] => inputs[input];

    public Dual<T> Shift(int group) => group == 0 ? 0 : Spread * this[Input.Shift(group)];

    public Dual<T> Sd(int group) => Spread * this[Input.CostSd] * (group == 0 ? 1 : this[Input.SdRatio(group)]);

    /// <summary>The cost at a normal score. In a sale it is minus the value, so a higher score is always worse.</summary>
    public Dual<T> Cost(int group, in Dual<T> score) =>
        Sign * (Shift(group) + Sd(group) * (SinhArcsinh(Sign * score) - median) / halfRange).Exp();

    /// <summary>The normal score of a cost or value, which is positive.</summary>
    public Dual<T> Score(int group, in Dual<T> amount)
    {
        var standard = median + halfRange * (amount.Log() - Shift(group)) / Sd(group);
        return Sign * (this[Input.Tails] * standard.Asinh() - this[Input.Skew]).Sinh();
    }

    /// <summary>The mean log entry cost of a group, over the project's scale, at a node of the entry shock.</summary>
    public Dual<T> EntryMean(int group, double entryNode) =>
        this[Input.EntryMean] + entryNode * this[Input.EntryRange] + this[Input.EntryPerSpread] * LogSpread
        + (group == 0 ? 0 : this[Input.EntryShift]);

    /// <summary>E[entry cost; z below the threshold] = exp(mean + σ² / 2) Φ(threshold − σ).</summary>
    public Dual<T> EntryCostBelow(int group, double entryNode, in Dual<T> threshold)
    {
        var (sd, reach) = (this[Input.EntryLogSd], threshold - this[Input.EntryLogSd]);
        var logShare = reach.Chain(StandardNormal.LogCdf(reach.Value), StandardNormal.Hazard(-reach.Value));
        return (EntryMean(group, entryNode) + 0.5 * sd * sd + logShare).Exp();
    }

    private Dual<T> SinhArcsinh(in Dual<T> z) => ((z.Asinh() + this[Input.Skew]) / this[Input.Tails]).Sinh();
}
