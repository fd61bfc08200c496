using Auctions.Estimation;

namespace Auctions.Models.Competition;

/// <summary>
/// The parameters as the search has them, and the way back to those reported. Coefficients are on orthonormal shifters.
/// The two project shocks are variances beyond their floors. With σ the spread of log entry costs, all that shifts them
/// is in units of 1 + σ, and σ itself is σ / (1 + σ): entry is then near linear in each, however little it responds to
/// profit.
/// </summary>
internal sealed class Layout
{
    // A factor lives on a lattice of 7 nodes, so its unseen part must be wide enough to bridge two of them: this share of
    // the part that covariates or the project's level explain.
    private const double Bridge = 0.55;

    private const double LeastSpreadSd = 0.05, LeastShockSd = 0.01, LeastSlips = 1e-4, MostSlips = 0.2;

    private readonly Dictionary<string, int> positions;

    public Layout(Specification specification)
    {
        var (map, structure) = (new ParameterMap(), specification.Structure);
        void Add(string name, double start, double scale, double lower = double.NegativeInfinity,
            double upper = double.PositiveInfinity) =>
            map.Add(new Parameter(name, start) { Scale = scale, Lower = lower, Upper = upper });
        ParameterBlock Block(string prefix, Shifters shifters, bool used, double scale) => map.Add(
            prefix, shifters.Names.Take(
                !used ? 0 : structure.LevelMovesWithEntry ? shifters.Names.Length : shifters.Covariates),
            (parameter, _) => parameter with { Scale = scale });

        Specification = specification;
        Add(Name.CostConstant, 0, 0.1);
        Cost = Block(Name.Cost, specification.Cost, true, 0.1);
        Add(Name.CostSd, 0.1, 0.02, 1e-3, 1.5);
        if (structure.FlexibleCosts)
        {
            Add(Name.Skew, 0, 0.1, -1.5, 1.5);
            Add(Name.Tails, 1, 0.05, 0.6, 4);
        }

        foreach (string group in specification.GroupNames.Take(specification.Groups).Skip(1))
        {
            Add(Name.Shift + group, 0, 0.02, -1, 1);
            Add(Name.SdRatio + group, 1, 0.05, 0.25, 4);
        }

        if (structure.CommonValues)
        {
            Add(Name.CommonSd, 0.1, 0.02, 0.01, 1);
            Add(Name.NoiseSd, 0.1, 0.02, 0.005, 1);
        }

        Add(Name.HeterogeneitySd, 0.1, 0.02, 0.005, 5);
        Spread = Block(Name.Spread, specification.Spread, structure.SpreadFactor, 0.05);
        if (structure.SpreadFactor)
            Add(Name.SpreadFactorSd, 0.04, 0.02, 0, 1);

        // A common cost already grows with the spread, and leaves these two nothing to tell them from it.
        if (structure.SpreadFactor && !structure.CommonValues)
        {
            Add(Name.LevelPerSpread, 0, 0.05, -2, 2);
            Add(Name.HeterogeneityPerSpread, 0, 0.2, -2, 2);
        }

        if (specification.HasEntry)
        {
            Add(Name.EntryConstant, 0, 0.1);
            Entry = Block(Name.Entry, specification.Entry, true, 0.1);
            if (structure.Groups)
                Add(Name.EntryShift, 0, 0.1);
            Add(Name.EntryLogSd, 0.5, 0.05, 0.01, 0.95);
            Add(Name.EntryShockSd, 0.02, 0.02, 0, 4);
            if (structure.LevelMovesWithEntry)
                Add(Name.EntryLoading, 0, 0.05);
            if (structure.SpreadFactor)
                Add(Name.EntryPerSpread, 0, 0.2, -3, 3);
            if (structure.Selection)
                Add(Name.SignalCorrelation, 0.3, 0.1, 0, 0.99);
        }

        Add(Name.SlipShare, 0.005, 0.005, LeastSlips, MostSlips);
        Add(Name.EstimateSlipShare, 0.005, 0.005, LeastSlips, MostSlips);
        Parameters = [.. map.Parameters];
        positions = map.Names.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
    }

    public Specification Specification { get; }

    public Parameter[] Parameters { get; }

    public ParameterBlock Cost { get; }

    public ParameterBlock Spread { get; }

    public ParameterBlock Entry { get; }

    public int Position(string name) => positions.GetValueOrDefault(name, -1);

    /// <summary>A parameter, or its value in a structure that lacks it.</summary>
    public double Get(double[] theta, string name, double absent = 0) =>
        positions.TryGetValue(name, out int k) ? theta[k] : absent;

    /// <summary>1 + σ.</summary>
    public double EntryUnit(double[] theta) => 1 / (1 - Get(theta, Name.EntryLogSd));

    /// <summary>The variance of the log spread that covariates explain, and that of its unseen factor.</summary>
    public (double Seen, double Unseen) SpreadVariance(double[] theta)
    {
        double seen = SumOfSquares(Spread.Of(theta));
        return (seen, Get(theta, Name.SpreadFactorSd) + LeastSpreadSd * LeastSpreadSd + Bridge * Bridge * seen);
    }

    /// <summary>
    /// The variance of a project's mean log entry cost: from covariates, from its level, and its own shock.
    /// </summary>
    public (double Seen, double Level, double Shock) EntryVariance(double[] theta)
    {
        double seen = SumOfSquares(Entry.Of(theta)), level = Math.Pow(Get(theta, Name.EntryLoading), 2);
        return (seen, level,
            Get(theta, Name.EntryShockSd) + LeastShockSd * LeastShockSd + Bridge * Bridge * (seen + level));
    }

    /// <summary>The estimates in the user's columns, and in the units that the guide gives.</summary>
    public Estimates Report(Estimates searched)
    {
        var restated = searched.Delta(searched.Names, Restate);
        return new([.. searched.Items.Select((item, k) => item.Name switch
        {
            Name.EntryLogSd => item.Transform(item.Name, share => share / (1 - share)),
            Name.SpreadFactorSd or Name.EntryShockSd => restated[k].Within(0),
            _ => restated[k].Value == item.Value ? item : restated[k],
        })], restated.Covariance);
    }

    private static double SumOfSquares(ReadOnlySpan<double> values) => values.ToArray().Sum(value => value * value);

    private double[] Restate(double[] theta)
    {
        double[] result = [.. theta];
        double unit = EntryUnit(theta);
        void Set(string name, Func<double, double> change)
        {
            if (Position(name) is >= 0 and var k)
                result[k] = change(theta[k]);
        }

        double Slopes(ParameterBlock block, Shifters shifters, double factor)
        {
            var (constant, slopes) = shifters.Restate(block.Of(theta));
            Array.ConvertAll(slopes, slope => factor * slope).CopyTo(result, block.Start);
            return factor * constant;
        }

        Set(Name.CostConstant, value => Specification.LogUnit + value + Slopes(Cost, Specification.Cost, 1));
        Set(Name.SpreadFactorSd, _ => Math.Sqrt(SpreadVariance(theta).Unseen));
        Slopes(Spread, Specification.Spread, 1);
        Set(Name.EntryConstant,
            value => Specification.LogProfit + unit * value + Slopes(Entry, Specification.Entry, unit));
        Set(Name.EntryLogSd, _ => unit - 1);
        Set(Name.EntryShockSd, _ => unit * Math.Sqrt(EntryVariance(theta).Shock));
        foreach (string name in new[] { Name.EntryShift, Name.EntryLoading, Name.EntryPerSpread })
            Set(name, value => unit * value);
        return result;
    }
}
