using System.Collections.Concurrent;
using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>One run of a <see cref="CostRecoveryModel"/>: the steps in order, once on the data and once on each resample.</summary>
internal sealed class Recovery
{
    // Resamples of fewer auctions are too much alike to show a sampling error.
    private const int FewestToResample = 5;

    private readonly double[] influence;
    private readonly CellBids[] cellBids;
    private readonly Homogenisation homogenisation;

    public Recovery(CostRecoveryModel model, BidData data)
    {
        var formula = data.Shifters(model.CostShifters);
        Model = model;
        data = data.Contested().KeepCompleteAuctions(formula);
        if (data.Auctions.Count(auction => auction.Bids.Length == 1) > 0.5 * data.Auctions.Length)
        {
            throw new BidDataException("Most auctions list only one of their bids, and this estimator needs the losing bids too. "
                + "For winning bids alone use WinningBidModel (--winning-bids).");
        }

        Data = BidCells.WithKnownGroups(model, data);
        Cells = new(model, Data);
        Bids = [.. Data.Auctions.SelectMany(auction => auction.Bids).Select(bid => bid.Bid)];
        double[] logBids = Array.ConvertAll(Bids, Math.Log);
        var design = formula.Build(Data.AuctionTable).WithoutConstant();
        homogenisation = new(Data, design, Cells.CellOf, Shifters.Prefix, omitCollinear: true);
        influence = homogenisation.Regression?.Influence.ToMatrix().ToRowMajorArray() ?? [];
        Shifts = homogenisation.Shifts(homogenisation.Slopes);
        var auctionOf = Data.AuctionOfBid;
        Residuals = [.. logBids.Select((value, bid) => value - Shifts[auctionOf[bid]])];
        var members = Enumerable.Range(0, Bids.Length).ToLookup(bid => Cells.CellOf[bid]);
        cellBids = [.. Cells.Cells.Select((_, cell) =>
        {
            int[] order = [.. members[cell]];
            Array.Sort(Array.ConvertAll(order, bid => model.Sign * Residuals[bid]), order);
            int[] auctions = Array.ConvertAll(order, bid => auctionOf[bid]);
            return new CellBids(Array.ConvertAll(order, bid => logBids[bid]), auctions, Array.ConvertAll(auctions, a => Cells.LineupOf[a]));
        })];
        Sample = new(model, Cells, cellBids, [.. Enumerable.Repeat(1, Shifts.Length)], Shifts);
    }

    public CostRecoveryModel Model { get; }

    public BidData Data { get; }

    public BidCells Cells { get; }

    public double[] Bids { get; }

    /// <summary>The logs of the homogenised bids.</summary>
    public double[] Residuals { get; }

    /// <summary>By auction, the log of its scale beside the average project's.</summary>
    public double[] Shifts { get; }

    public Resample Sample { get; }

    public CostRecoveryFit Run(IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        double[] wide = Cores.Map(cellBids.Length, cell => Model.Bandwidth ?? Sample.Ranked[cell].CrossValidated(), cancellation);
        double[] narrow = [.. wide.Select((bandwidth, cell) => Math.Min(bandwidth, Sample.Ranked[cell].Undersmoothed))];
        var inverted = Model.Family is null ? Sample.Kernel(wide, parabola: true) : Sample.Parametric(Model.TailCut);
        var curves = Bounded(inverted, Sample);
        var bids = Recover(curves);
        var test = new MonotonicityCheck(Cells, Sample.Ranked);
        var layout = new CostStatistics(Model, Cells.Groups, [.. homogenisation.Regression?.Estimates.Items ?? []]);
        var winners = new Winners(this);

        // The costs' tails stay free, so their bands do not rest on the bounds. The margin comes last, and is no part
        // of a checkpoint's identity.
        double[] Undersmoothed(Resample sample, double[] slopes, int[] counts)
        {
            var kernel = sample.Kernel(narrow, parabola: false);
            var used = Model.Family is null ? kernel : sample.Parametric(Model.TailCut);
            return [.. layout.Values(used, slopes), .. test.Blocks(kernel),
                winners.Margin(Bounded(used, sample), counts)];
        }

        double[] point = layout.Values(curves, homogenisation.Slopes),
            centre = Undersmoothed(Sample, homogenisation.Slopes, [.. Enumerable.Repeat(1, Shifts.Length)]);
        layout.SetMedianMarkups(point, group => bids.Where(bid => group is null || bid.Group == group).Select(bid => bid.Markup).Median());
        var byId = Model.Bootstrap is null ? [] : Data.OrderById();
        var spare = new ConcurrentQueue<(int[], double[])>();
        var original = Estimates.WithoutErrors(centre.Select((_, i) => Text.Of($"statistic {i}")), centre[..^1]);
        List<Diagnostic> ofBootstrap = [];
        var draws = Replicates(original, ofBootstrap, random =>
        {
            var (counts, shifts) = spare.TryDequeue(out var arrays) ? arrays : (new int[Shifts.Length], new double[Shifts.Length]);
            Array.Clear(counts);
            for (int draw = 0; draw < counts.Length; draw++)
                counts[byId[random.NextIndex(counts.Length)]]++;
            double[] drawn = SlopesFor(counts);
            var sample = new Resample(Model, Cells, cellBids, counts, homogenisation.Shifts(drawn, shifts));
            double[] values = Undersmoothed(sample, drawn, counts);
            spare.Enqueue((counts, shifts));
            return values;
        }, progress, cancellation);

        var inference = new Inference(point, centre, draws);
        ImmutableArray<RecoveredCosts> costs = [.. Cells.Groups.Select((name, k) => layout.Costs(k, Cells.Preferences[k], curves, inference))];
        var equilibrium = test.Run(inference, point.Length);
        var implied = new ImpliedBids(this, winners, costs, progress, cancellation);
        var notes = new RecoveryNotes(this, curves, bids, NegativeCostRows(inverted));
        var checks = new AssumptionChecks(this);
        var margin = winners.Estimate(bids, centre[^1], inference.Draws[^1]);
        return new()
        {
            Model = Model with { CostShifters = homogenisation.Design.Formula, Bootstrap = Model.Bootstrap?.Whole() },
            Converged = true,
            StopReason = "the estimator is a direct formula and needs no search",
            AuctionCount = Data.Auctions.Length,
            BidCount = Bids.Length,
            Estimates = layout.Estimates(inference),
            WinnersMargin = margin,
            FitByBidders = implied.ByBidders,
            Fit = [.. implied.Statistics],
            Bids = bids,
            Costs = costs,
            Lineups = [.. Cells.Lineups.Select((bidders, l) => (Bidders: bidders, Auctions: (int)Sample.AuctionsIn[l]))
                .GroupBy(lineup => string.Join(',', lineup.Bidders))
                .Select(same => new Lineup([.. same.First().Bidders], same.Sum(lineup => lineup.Auctions)))
                .OrderByDescending(lineup => lineup.Auctions)],
            EquilibriumTest = equilibrium,
            WithinAuctionCorrelation = checks.Correlation,
            NegativeCosts = notes.NegativeCosts,
            Tables = [notes.CellTable(Model.Family is null ? wide : null), .. notes.TailCutTable()],
            Plots = [notes.BidFunctions(), .. implied.Plots],
            Diagnostics = [.. Data.Report.Diagnostics, .. homogenisation.Regression?.Diagnostics ?? [],
                .. checks.Diagnostics(implied.LogWinningBids, layout.MarkupNames, layout.CostNames),
                .. notes.AboutTail(inverted, winners, layout),
                .. notes.Diagnostics(equilibrium, margin, layout, resampled: draws.Length > 0),
                .. ofBootstrap, .. implied.Diagnostics],
        };
    }

    // A family has a tail cut of its own.
    private List<CostCurve> Bounded(List<CostCurve> inverted, Resample sample) => inverted.ConvertAll(curve =>
        Model.Family is null ? curve.WithFloor().WithBoundedTail(sample.Ranked[curve.Cell]) : curve.WithFloor());

    // The point estimates need no bootstrap, so one that cannot be run costs only the intervals.
    private ImmutableArray<ImmutableArray<double>> Replicates(
        Estimates original, List<Diagnostic> diagnostics, Func<SeededRandom, double[]> replicate,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        const string lost = "there are no standard errors, bands or test.";
        if (Model.Bootstrap is null || Shifts.Length < FewestToResample)
        {
            diagnostics.Add(Model.Bootstrap is null
                ? Diagnostic.Note(DiagnosticCode.NotComputed, $"Without the bootstrap {lost}")
                : Diagnostic.Caution(DiagnosticCode.NotComputed,
                    $"The bootstrap needs {FewestToResample} auctions, and the data have {Shifts.Length}, so {lost}"));
            return [];
        }

        try
        {
            var result = (Model.Bootstrap with { Corrected = true })
                .Parametric(original, added: 1, replicate, progress, cancellation);
            diagnostics.AddRange(result.Diagnostics);
            return result.Draws;
        }
        catch (SolverException error)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.FailedReplicates, $"{error.Message} So {lost}"));
            return [];
        }
    }

    private ImmutableArray<int> NegativeCostRows(List<CostCurve> inverted) =>
        Model.HighBidWins || inverted.TrueForAll(curve => curve.Costs[0] > 0) ? []
        : [.. Recover(inverted).Where(bid => bid.Cost < 0)
            .Select(bid => bid.RowNumber).Order()];

    // The slopes when auction a is drawn counts[a] times, by one Newton step from the estimate. That is exact to first
    // order, and cannot turn singular when a resample misses a rare category.
    private double[] SlopesFor(int[] counts)
    {
        double[] slopes = [.. homogenisation.Slopes];
        for (int a = 0, at = 0; at < influence.Length; a++)
        {
            for (int k = 0; k < slopes.Length; k++)
                slopes[k] += (counts[a] - 1) * influence[at++];
        }

        return slopes;
    }

    private ImmutableArray<RecoveredBid> Recover(List<CostCurve> curves)
    {
        var curveOf = new CostCurve[Cells.Lineups.Length, Cells.Groups.Length];
        foreach (var curve in curves)
            Array.ForEach(Cells.Situations[curve.Situation].Lineups, lineup => curveOf[lineup, curve.Group] = curve);
        var recovered = ImmutableArray.CreateBuilder<RecoveredBid>(Bids.Length);
        foreach (var (a, auction) in Data.Auctions.Index())
        {
            double scale = Model.Sign * Math.Exp(Shifts[a]);
            foreach (var bid in auction.Bids)
            {
                int group = Cells.GroupOf[recovered.Count];
                recovered.Add(new(auction.Id, bid.RowNumber, Cells.Groups[group], bid.Bid,
                    scale * curveOf[Cells.LineupOf[a], group].CostOf(bid.Bid / scale)));
            }
        }

        return recovered.MoveToImmutable();
    }
}
