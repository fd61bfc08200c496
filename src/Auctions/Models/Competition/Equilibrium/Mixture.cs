using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// A node of the spread factor and, with common values, one of the common cost, in standard deviations.
/// </summary>
internal readonly record struct Kind(double SpreadNode, double CommonNode, double LogWeight);

/// <summary>
/// What firms see of a project and we do not, at one vector of parameters. The spread factor and the entry shock lie on
/// even lattices with Gaussian weights about a project's own means, so all projects share the same equilibria. Given
/// both, the project's level is normal.
/// </summary>
internal sealed class Mixture
{
    /// <summary>The first places of <see cref="Values"/>. Then come three for each kind, and then the inputs.</summary>
    public const int Slips = 0, EstimateSlips = 1, SpreadSd = 2, SpreadRange = 3, EntrySd = 4, EntryRange = 5;

    /// <summary>
    /// A kind's three: the mean of the level, its slope in the entry shock, and its standard deviation given that.
    /// </summary>
    public const int Mean = 0, Slope = 1, Sd = 2;

    public const double NodeStep = 0.9;

    // The common cost is a lattice with this standard deviation, plus a normal remainder that acts as a shift of all
    // bids.
    private const double CommonOnLattice = 0.8, CommonRemainder = 0.6;

    // A level narrower than this many steps of the bids' lattice would fall between its points.
    private const double Resolved = 0.7;

    // From the middle outwards, so that the likeliest come first.
    private static readonly double[] Middle = [0], Seven = [0, -1, 1, -2, 2, -3, 3];

    private readonly double[] levelVariances;

    public Mixture(Layout layout, double[] theta)
    {
        (Layout, Theta) = (layout, theta);
        var structure = Specification.Structure;
        Kinds = [.. (structure.SpreadFactor ? Seven : Middle)
            .SelectMany(spread => (structure.CommonValues ? Seven[..5] : Middle)
                .Select(common => new Kind(NodeStep * spread, common, -0.5 * Math.Pow(common / CommonOnLattice, 2))))];
        EntryNodes = Specification.HasEntry ? [.. Seven.Order().Select(node => NodeStep * node)] : Middle;
        (Values, levelVariances) =
            (new double[Place(Kinds.Length, 0) + Input.Count(Specification.Groups)], new double[Kinds.Length]);

        var (spreads, entry) = (layout.SpreadVariance(theta), layout.EntryVariance(theta));
        (Values[Slips], Values[EstimateSlips]) = (Get(Name.SlipShare), Get(Name.EstimateSlipShare));
        (Values[SpreadSd], Values[SpreadRange]) = (Math.Sqrt(spreads.Unseen), Math.Sqrt(spreads.Seen + spreads.Unseen));
        double unseen = entry.Level + entry.Shock;
        (Values[EntrySd], Values[EntryRange]) = (Math.Sqrt(unseen), Math.Sqrt(entry.Seen + unseen));
        SetInputs(Values.AsSpan(Place(Kinds.Length, 0)));
        foreach (var (c, kind) in Kinds.Index())
        {
            var primitives = new Primitives<NoSlopes>(Specification, Inputs, kind.SpreadNode);
            double logSpread = primitives.LogSpread.Value;
            double sd = Get(Name.HeterogeneitySd) * Math.Exp(Get(Name.HeterogeneityPerSpread) * logSpread);
            double remainder = !structure.CommonValues ? 0
                : CommonRemainder * Get(Name.CommonSd) * (primitives.Spread * primitives.CostPerSignal).Value;
            levelVariances[c] = sd * sd * entry.Shock / unseen;
            Values[Place(c, Mean)] = Get(Name.LevelPerSpread) * logSpread;
            Values[Place(c, Slope)] = sd * Get(Name.EntryLoading) / unseen;
            Values[Place(c, Sd)] = Math.Sqrt(
                double.Hypot(levelVariances[c] + remainder * remainder, Math.Pow(Resolved * primitives.Step.Value, 2)));
        }
    }

    public Layout Layout { get; }

    public double[] Theta { get; }

    public Specification Specification => Layout.Specification;

    public Kind[] Kinds { get; }

    public double[] EntryNodes { get; }

    /// <summary>All that the likelihood depends on, apart from the projects' three indices.</summary>
    public double[] Values { get; }

    public ReadOnlySpan<double> Inputs => Values.AsSpan(Place(Kinds.Length, 0));

    public static int Place(int kind, int which) => EntryRange + 1 + 3 * kind + which;

    /// <summary>How far the inputs are from another mixture's.</summary>
    public double[] MovesFrom(Mixture other) =>
        [.. Inputs.ToArray().Zip(other.Inputs.ToArray(), (to, from) => to - from)];

    /// <summary>The log of the project's scale, before its unseen factor.</summary>
    public double Level(Letting letting) =>
        Specification.LogUnit + Inputs[Input.Level] + Index(Layout.Cost, letting.Cost.AsSpan());

    /// <summary>The log of its estimate or, without one, of that scale.</summary>
    public double LogUnit(Letting letting) => letting.Estimate is { } estimate ? Math.Log(estimate) : Level(letting);

    /// <summary>Each node's distance from the project's own mean, and its weight. The weights do not sum to 1.</summary>
    public NodeWeights Weights(Letting letting)
    {
        double spread = Index(Layout.Spread, letting.Spread.AsSpan()),
            entry = Index(Layout.Entry, letting.Entry.AsSpan());
        var weights = new NodeWeights(new double[Kinds.Length], new double[Kinds.Length],
            new double[EntryNodes.Length], new double[EntryNodes.Length]);
        for (int c = 0; c < Kinds.Length; c++)
        {
            weights.SpreadGaps[c] = Values[SpreadRange] * Kinds[c].SpreadNode - spread;
            weights.OfKinds[c] = Kinds[c].LogWeight - 0.5 * Square(weights.SpreadGaps[c] / Values[SpreadSd]);
        }

        for (int m = 0; m < EntryNodes.Length; m++)
        {
            weights.EntryGaps[m] = Values[EntryRange] * EntryNodes[m] - entry;
            weights.OfNodes[m] = -0.5 * Square(weights.EntryGaps[m] / Values[EntrySd]);
        }

        Exponentiate(weights.OfKinds);
        Exponentiate(weights.OfNodes);
        return weights;
    }

    /// <summary>The mean of the level's unseen factor, at a kind and a value of the entry shock.</summary>
    public double LevelMean(int kind, double entryGap) =>
        Values[Place(kind, Mean)] + Values[Place(kind, Slope)] * entryGap;

    /// <summary>The mean of its exponential.</summary>
    public double MeanFactor(int kind, double entryGap) =>
        Math.Exp(LevelMean(kind, entryGap) + 0.5 * levelVariances[kind]);

    private static double Square(double x) => x * x;

    private static void Exponentiate(double[] logs)
    {
        double most = logs.Max();
        foreach (ref double log in logs.AsSpan())
            log = Math.Exp(log - most);
    }

    private double Get(string name, double absent = 0) => Layout.Get(Theta, name, absent);

    private double Index(ParameterBlock block, ReadOnlySpan<double> row) => block.Times(Theta, row[..block.Length]);

    private void SetInputs(Span<double> inputs)
    {
        double unit = Layout.EntryUnit(Theta);
        (inputs[Input.CostSd], inputs[Input.Skew], inputs[Input.Tails]) =
            (Get(Name.CostSd), Get(Name.Skew), Get(Name.Tails, 1));
        (inputs[Input.SpreadRange], inputs[Input.Level]) = (Values[SpreadRange], Get(Name.CostConstant));
        inputs[Input.EntryMean] = Specification.LogProfit + unit * Get(Name.EntryConstant);
        (inputs[Input.EntryRange], inputs[Input.EntryLogSd]) = (unit * Values[EntryRange], unit - 1);
        inputs[Input.EntryPerSpread] = unit * Get(Name.EntryPerSpread);
        if (Specification.Groups == 1)
        {
            inputs[Input.SignalCorrelation] = Get(Name.SignalCorrelation);
            (inputs[Input.CommonSd], inputs[Input.NoiseSd]) = (Get(Name.CommonSd), Get(Name.NoiseSd));
            return;
        }

        inputs[Input.EntryShift] = unit * Get(Name.EntryShift);
        for (int k = 1; k < Specification.Groups; k++)
        {
            inputs[Input.Shift(k)] = Get(Name.Shift + Specification.GroupNames[k]);
            inputs[Input.SdRatio(k)] = Get(Name.SdRatio + Specification.GroupNames[k]);
        }
    }
}

/// <summary>
/// One project's weights on the kinds and on the nodes of the entry shock, with their distances from its means.
/// </summary>
internal readonly record struct NodeWeights(double[] OfKinds, double[] SpreadGaps, double[] OfNodes, double[] EntryGaps);
