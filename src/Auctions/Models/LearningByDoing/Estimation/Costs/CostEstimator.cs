using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// From a fitted mixture to values, costs, the learning curve and the market, with their bootstrap: steps 2 and 3 of the paper's section 5.
/// </summary>
internal sealed class CostEstimator
{
    // A curve of two parameters needs a third point before it can miss.
    private const int FewestCurvePoints = 3;

    // A cell's cost, its myopic cost, its type's share, and the standard deviation of its costs.
    private const int PerCell = 4;

    /// <summary>A miss of one premium that is too small to matter, and that fitted bids' own error can cause.</summary>
    internal const double PremiumTolerance = 0.01;
    private readonly BidSample sample;
    private readonly MinimumDistanceCurve curve;
    private readonly ValueFunctions values;
    private readonly Exposure exposure;

    public CostEstimator(
        LearningByDoingModel model, BidSample sample, Exposure exposure, FiniteMixture mixture,
        double tailCut, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (this.sample, this.exposure) = (sample, exposure);
        (TurnoverFit, InvertedBids, PlugInEstimator, ValueFunctions) Invert()
        {
            progress?.Report(new($"rates of bidding and exit with {Text.Count(mixture.Types, "type")}", 0));
            mixture.Likelihood.Evaluate(mixture.Point, cancellation);
            var alike = TurnoverFit.Alike(model, sample, exposure.Spells, mixture, cancellation);
            var inverted =
                InvertedBids.Of(sample, exposure, mixture, alike.WithClasses(cancellation), tailCut, cancellation);
            var plugIn = new PlugInEstimator(sample, exposure, inverted.Sums, model.DiscountFactor);
            return (alike, inverted, plugIn, plugIn.Values(inverted.Sums));
        }

        (Alike, Inverted, PlugIn, values) = Invert();
        int[] order = [.. Enumerable.Range(0, mixture.Types).OrderBy(k => PlugIn.SmallCost(Inverted.Sums, values, k))];
        if (!order.SequenceEqual(order.Order()))
        {
            mixture.Reorder(order, cancellation);
            (Alike, Inverted, PlugIn, values) = Invert();
        }

        if (PlugIn.CurveCells.Length == 0)
        {
            throw new BidDataException(Text.Of($"No type has {BidSample.FewestBids} bids both by old ")
                + "small firms and by new firms of one experience. Use fewer types, or more data.");
        }

        Within = new(sample, Inverted);
        Replicates = new(sample, exposure, Inverted, progress, cancellation);

        // The premia of the curve's cells, and then their myopic ones.
        double[] BothPremia(SufficientStatistics sums, ValueFunctions its) =>
            [.. PlugIn.Premia(sums, its), .. PlugIn.MyopicPremia(sums)];
        var covariance = Replicates.Covariance(sums => BothPremia(sums, PlugIn.Values(sums)), cancellation);
        int[] points = [.. Enumerable.Range(0, PlugIn.CurveCells.Length)];
        MinimumDistanceCurve Through(int[] some) =>
            new([.. some.Select(i => PlugIn.CurveCells[i % points.Length].State)],
            Matrix<double>.Build.Dense(some.Length, some.Length, (i, j) => covariance[some[i], some[j]]));
        curve = Through(points);
        Market = MarketOf(Inverted.Sums, values);
        string[] names =
            [.. Market.Truth.Keys.Where(name => name != ParameterNames.LoneMargin || Market.LoneBidderMargin != 0)];
        double[] premia = PlugIn.Premia(Inverted.Sums, values);
        var tolerant = new MinimumDistanceCurve([.. PlugIn.CurveCells.Select(cell => cell.State)],
            Matrix<double>.Build.Dense(points.Length, points.Length,
                (i, j) => covariance[i, j] + (i == j ? PremiumTolerance * PremiumTolerance : 0)));
        TolerantTest =
            new("The premia lie near the curve", tolerant.Fit(premia).Distance, Math.Max(0, premia.Length - 2));
        double[] Quantities(SufficientStatistics sums)
        {
            var its = PlugIn.Values(sums);
            var market = MarketOf(sums, its).Truth;
            return
            [
                .. names.Select(name => market.GetValueOrDefault(name, 0)),
                .. BothPremia(sums, its),
                .. PlugIn.Cells.SelectMany(cell => new[]
                {
                    PlugInEstimator.Cost(sums, its, cell.Type, cell.State),
                    PlugInEstimator.MyopicCost(sums, cell.Type, cell.State),
                    sums.Of(cell.Type, cell.State, Sum.Firms) / sums.Of(null, cell.State, Sum.Firms),
                    Math.Sqrt(PlugInEstimator.CostVariance(sums, cell.Type, cell.State)),
                }),
                its.WinnersMargin(),
            ];
        }

        string? checkpoint = model.Bootstrap.Checkpoint is { } folder ? Path.Combine(folder, Text.Of($"types-{mixture.Types}")) : null;
        double[] found = Quantities(Inverted.Sums);
        var original =
            Estimates.WithoutErrors(found.Select((_, i) => i < names.Length ? names[i] : Text.Of($"cell {i}")), found);
        var all = (model.Bootstrap with { Checkpoint = checkpoint, Corrected = true })
            .Parametric(original, random => Quantities(Replicates.Reweighted(random)), progress, cancellation);
        var (premium, rate, noLearning) = curve.Intervals(
            premia, [.. all.Draws.Select(draw => draw.Slice(names.Length, premia.Length).ToArray())],
            all.Estimates[0], all.Estimates[1]);
        Parameters = all.Estimates.Subset(names).With(premium).With(rate)
            .WithEach(item => item.CutTo(ParameterNames.Range(item.Name)));
        (Draws, Diagnostics) = ([.. all.Draws.Select(draw => draw[..names.Length])], all.Diagnostics);

        // The error is read from the percentile interval: one replicate with a thin cell can dominate a standard deviation.
        var margin = all.Estimates.Items[^1];
        WinnersMargin =
            new Estimate(ModelFit.WinnersMarginName, margin.Value, (margin.Upper - margin.Lower) / (2 * Estimate.Critical))
            .WithInterval(margin.Lower, margin.Upper, IntervalKind.Bootstrap).CutTo((double.NegativeInfinity, 1));
        int Moment(int cell, int which) => names.Length + 2 * premia.Length + PerCell * cell + which;
        ImmutableArray<StateCost> costs = [.. PlugIn.Cells.Select((cell, i) =>
            Describe(cell.Type, cell.State, all.Estimates.Items.Slice(Moment(i, 0), PerCell)))];

        (double[] Found, double[][] Draws) Pick(int[] at) =>
            ([.. at.Select(j => found[j])], [.. all.Draws.Select(draw => at.Select(j => draw[j]).ToArray())]);
        (Estimate Premium, Estimate Rate, double NoLearning) Summarise(int[] some)
        {
            var (its, draws) = Pick([.. some.Select(i => names.Length + i)]);
            return Through(some).Summarise(its, draws);
        }

        TypeCurve OfType(IGrouping<int, int> type)
        {
            var (its, speed, pValue) = Summarise([.. type]);
            return new(type.Key + 1, its, speed, pValue);
        }

        int[] large = [.. Enumerable.Range(0, costs.Length).Where(i => costs[i].Kind == FirmKind.OldLarge)];
        var moments = Pick([.. large.Select(i => Moment(i, 0)), .. large.Select(i => Moment(i, PerCell - 1))]);
        var (shifts, shiftTest) = BacklogShifts.Fit(
            [.. large.Select(i => (costs[i].Type, costs[i].Level, costs[i].Bids))], moments.Found, moments.Draws);
        Costs = new()
        {
            Types = mixture.Types,
            States = costs,
            InitialPremium = Parameters[0],
            LearningRate = Parameters[1],
            NoLearningPValue = noLearning,
            MyopicInitialPremium =
                Summarise([.. points.Select(i => points.Length + i)]).Premium with { Name = "myopicInitialPremium" },
            CurvesByType = [.. points.GroupBy(i => PlugIn.CurveCells[i].Type)
                .Where(type => mixture.Types > 1 && type.Count() >= FewestCurvePoints)
                .OrderBy(type => type.Key).Select(OfType)],
            BacklogShifts = shifts,
            BacklogShiftTest = shiftTest,
            CurveTest = new("The premia lie on the curve", curve.Fit(premia).Distance, Math.Max(0, premia.Length - 2)),
            Curve = Band(premium.Value, rate.Value),
            Premia = [.. PlugIn.CurveCells.Select((cell, i) => new CostPremium(cell.Type + 1, cell.State,
                (all.Estimates[names.Length + i] with { Name = "premium" }).CutTo(ParameterNames.Change)))],
            BidParameters = BlockBasis.Restate(mixture.Specification.Bases(), new Estimates(
                [.. mixture.Specification.Terms.Select(term => term.Name)], mixture.Point, Replicates.Covariance())),
            CostsBySize = BySize([.. PlugIn.Cells.Where((_, i) => costs[i].IsVague).Select(cell => cell.State)]),
        };
    }

    public FiniteMixture Mixture => Inverted.Mixture;

    /// <summary>The rates if all firms in a state had the same.</summary>
    public TurnoverFit Alike { get; }

    public InvertedBids Inverted { get; }

    /// <summary>The test of the curve if each premium may also miss it by <see cref="PremiumTolerance"/>.</summary>
    public ChiSquaredTest TolerantTest { get; }

    public WithinFirmFall Within { get; }

    public OneStepBootstrap Replicates { get; }

    public PlugInEstimator PlugIn { get; }

    public LearningByDoingMarket Market { get; }

    public Estimates Parameters { get; }

    public ImmutableArray<ImmutableArray<double>> Draws { get; }

    public ExperienceCosts Costs { get; }

    public Estimate WinnersMargin { get; }

    public DiagnosticList Diagnostics { get; }

    public LearningByDoingMarket MarketOf(SufficientStatistics sums, ValueFunctions its)
    {
        var (premium, rate, _) = curve.Fit(PlugIn.Premia(sums, its));
        return PlugIn.Market(sums, its, premium, rate);
    }

    /// <summary>
    /// A row's static and dynamic cost as shares of its own estimate, and the chance that its bid is an outlier, over its firm's possible types.
    /// </summary>
    public (double Static, double Dynamic, double Outlier) CostOf(int row)
    {
        var bid = Inverted.Bids[row];
        double scale = sample.Ratio(row) / bid.Bid, winValue = 0, outlier = 0;
        for (int k = 0; k < Mixture.Types; k++)
        {
            double posterior = Mixture.Likelihood.Posterior(row, k);
            winValue += posterior * values.WinValue(k, exposure.CellOfRow[row], bid.Tie);
            outlier += posterior * Mixture.Likelihood.OutlierChance(row, k);
        }

        return (scale * (bid.Bid - bid.Markup), scale * (bid.Bid - bid.Markup + winValue), Math.Min(outlier, 1));
    }

    private StateCost Describe(int type, int state, ImmutableArray<Estimate> estimates)
    {
        var (sums, states) = (Inverted.Sums, sample.States);
        return new(states.Name(state), states.Kind(state), state < states.Cap ? state : states.Level(state), type + 1)
        {
            Bids = sums.Of(type, state, Sum.Bids),
            Cost = (estimates[0] with { Name = "cost" }).CutTo(ParameterNames.Positive),
            MyopicCost = (estimates[1] with { Name = "myopicCost" }).CutTo(ParameterNames.Positive),
            Value = values.MeanValue(type, state),
            Share = estimates[2] with { Name = "share" },
        };
    }

    private PlotSeries Band(double premium, double rate)
    {
        var line = PlotSeries.Of(Mixture.Types > 1 ? "With types" : "Without types",
            s => premium * Math.Exp(-rate * s), 0, sample.States.Cap - 1, 4 * sample.States.Cap - 3);
        IEnumerable<double> Edge(double p) =>
            line.X.Select(s => Draws.Select(draw => draw[0] * Math.Exp(-draw[1] * s)).QuantileCustom(p, QuantileDefinition.R6));
        return line.WithBand(Edge(0.025), Edge(0.975));
    }

    private ReportTable BySize(HashSet<int> vague)
    {
        var states = sample.States;
        double[] sorted = [.. sample.Projects.Estimates.Order()], edges = [.. Enumerable.Range(1, 4).Select(q => sorted[q * sorted.Length / 5])];
        var costs = sample.Bids.ToLookup(
            i => (Fifth: edges.Count(edge => sample.Projects.Estimates[sample.AuctionOf[i]] >= edge),
                State: Math.Min(sample.State[i], states.Large(0))), CostOf);
        int[] columns = [states.Large(0), states.Small, .. Enumerable.Range(0, states.Cap)];
        Cell Mean(int fifth, int state, bool myopic)
        {
            double bids = costs[(fifth, state)].Sum(cost => 1 - cost.Outlier);
            return bids < BidSample.FewestBids ? Cell.Empty
                : !myopic && vague.Contains(state) ? "noise"
                : Cell.Fixed(costs[(fifth, state)].Sum(cost => (1 - cost.Outlier) * (myopic ? cost.Static : cost.Dynamic)) / bids, 3);
        }

        Cell[] Row(int fifth, bool myopic) =>
            [Text.Of($"{fifth + 1}"), myopic ? "myopic" : "dynamic", .. columns.Select(state => Mean(fifth, state, myopic))];
        return new(
            $"Mean cost by project size, {(Mixture.Types > 1 ? "with" : "without")} types",
            ["Fifth of the estimates", "Cost", "Old large", "Old small", .. Enumerable.Range(0, states.Cap).Select(s => Text.Count(s, "win"))],
            Enumerable.Range(0, 10).Select(row => Row(row % 5, row >= 5)),
            Text.Of($"As shares of the estimate, like the paper's Table 7. A cell with fewer than {BidSample.FewestBids} bids is empty."));
    }
}
