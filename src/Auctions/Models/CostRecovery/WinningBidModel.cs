using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Maximum likelihood from the winning bids of low-bid auctions and their numbers of bidders. A bidder's cost is U × exp(x'β) × C, where C is
/// Weibull and private, and U is lognormal with mean 1, common to the auction's bidders and known to them but not to us.
/// </summary>
/// <example><c>var fit = new WinningBidModel { CostShifters = "X1 + X2" }.Estimate(data);</c></example>
public sealed record WinningBidModel : IModel<WinningBidFit>
{
    internal const string MeanCost = "meanCost", Shape = "shape", HeterogeneitySd = "heterogeneitySd";
    internal const string MedianMarkup = "medianMarkup", MedianWinningMarkup = "medianWinningMarkup";
    internal const string AverageMeanCost = "averageMeanCost";
    private const int FewestAuctions = 10;

    // With a larger standard error of the log mean cost at x = 0, that point is too far from the data for it to mean anything.
    private const double Remote = 10;

    /// <summary>The covariates x. By default the log of the estimate, where the data have one. The mean cost takes the place of a constant.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>From the Hessian by default. The fit warns where robust errors would be much larger.</summary>
    public StandardErrors Errors { get; init; } = StandardErrors.Classical;

    /// <summary>Tolerances and limits of the search.</summary>
    public MinimizeOptions Search { get; init; } = new();

    /// <summary>
    /// Estimates from the lowest bid of each auction that had two or more bidders. Losing bids only check the fit.
    /// </summary>
    /// <exception cref="BidDataException">The data cannot identify the model; the message says why.</exception>
    public WinningBidFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var formula = Require.NotNull(data).Shifters(CostShifters);

        // Where no auction has two bids, a firm without one is a loser whose bid was not published.
        if (data.Auctions.Any(auction => auction.Bids.Length > 1))
        {
            data = data.Without(auction => auction.Bidders.Any(bidder => bidder is { Entered: true, HasBid: false }),
                "with an unusable bid, which may have been the winner's");
        }

        data = data.Contested().KeepCompleteAuctions(formula);
        var design = formula.Build(data.AuctionTable).WithoutConstant();
        int count = data.Auctions.Length;
        if (count < FewestAuctions + design.ColumnCount)
        {
            throw new BidDataException(
                $"The likelihood needs {FewestAuctions + design.ColumnCount} auctions with two or more bidders, and the data have {count}.");
        }

        double[] bids = [.. data.Auctions.Select(auction => auction.Bids.Min(bid => bid.Bid))], logBids = [.. bids.Select(bid => Math.Log(bid))];
        int[] bidders = [.. data.Auctions.Select(auction => auction.Entrants)];
        var shifters = Matrix<double>.Build.Dense(count, design.ColumnCount + 1, (i, k) => k == 0 ? 1 : design[i, k - 1]);
        var regression = new LinearRegression { OmitCollinear = true }
            .Estimate(logBids, shifters, [MeanCost, .. design.Names.Select(Shifters.Name)]);
        if (regression.ResidualSd < 1e-9)
            throw new BidDataException("The covariates explain the winning bids exactly, which leaves nothing to tell the spread of costs from.");

        var likelihood = new WinningBidLikelihood(logBids, bidders, shifters);
        double[][] starts = [.. likelihood.Starts(regression)];
        var estimator = new MaximumLikelihood
        {
            Parameters =
            [
                new(Shape, starts[0][0]) { Lower = WinningBidLikelihood.LeastA, Upper = WinningBidLikelihood.MostA, Scale = regression.ResidualSd },
                new(HeterogeneitySd, starts[0][1]) { Lower = WinningBidLikelihood.LeastTau, Upper = WinningBidLikelihood.MostTau,
                    Scale = regression.ResidualSd },
                .. regression.Estimates.Items.Select((item, k) => new Parameter(item.Name, starts[0][k + 2])
                {
                    Fixed = item.Interval == IntervalKind.Fixed,
                    Scale = regression.ResidualSd / Math.Max(shifters.Column(k).InfinityNorm(), 1e-100),
                }),
            ],
            Starts = starts[1..],
            Contributions = likelihood.Contributions,
            Scores = likelihood.Scores,
            Errors = Errors,
            Search = Search,
        };
        var optimum = estimator.Estimate(progress, cancellation);
        var raw = optimum.Converged ? Intervals(estimator, optimum, progress, cancellation) : optimum.Estimates;
        var (residuals, density) = likelihood.At([.. raw.Values]);
        var markupOf = density.ExpectedMarkups();
        var estimates = InUsersTerms(raw, bidders, design.Means());
        double[] ratios =
            [.. Shifters.Scales(data, i => bids[i] * Math.Exp(-residuals[i])).Select((scale, i) => bids[i] / scale)];
        var meanResiduals = bidders.Distinct().ToDictionary(n => n, n => density.Moments(n).Mean);
        var losing = new LosingBids(data);
        var scoreTests = optimum.Converged
            ? WinningBidScores.Diagnostics(shifters, bidders, residuals, density, raw[1].Value)
            : [];
        return new()
        {
            Model = this with { CostShifters = design.Formula },
            Converged = optimum.Converged,
            StopReason = optimum.StopReason,
            AuctionCount = count,
            BidCount = count,
            LogLikelihood = optimum.LogLikelihood,
            Estimates = estimates,
            WinnersMargin = WinningBidChecks.Margin(raw[0], bidders, ratios),
            FitByBidders = Headline.ByBidders(
                bidders.Select((n, i) => (n, Math.Log(ratios[i]), Math.Log(ratios[i]) - residuals[i] + meanResiduals[n]))),
            Fit = [.. WinningBidChecks.Fit(bids, bidders, residuals, density, raw[0].Value),
                .. losing.Fit(raw[0].Value)],
            Bids = [.. data.Auctions.Select((auction, i) =>
                new RecoveredBid(auction.Id, auction.Bids.MinBy(bid => bid.Bid).RowNumber, "", bids[i],
                    bids[i] * (1 - markupOf(residuals[i], bidders[i]))))],
            BidderCounts = [.. bidders.Distinct().Order()],
            DensityPlot = WinningBidChecks.DensityPlot(bidders, residuals, density),
            Diagnostics = [.. data.Report.Diagnostics, .. regression.Diagnostics,
                .. WinningBidChecks.Diagnostics(optimum, estimates, bidders, Errors),
                .. losing.Diagnostics(raw[0]), .. scoreTests],
        };
    }

    // Profile intervals for the first three parameters and normal ones for the slopes. All are widened by the Bartlett factor of a normal
    // regression with as many parameters, and τ's upper end allows for the degrees of freedom that its estimate leaves out.
    private static Estimates Intervals(MaximumLikelihood estimator, LikelihoodFit optimum, IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        double factor = optimum.Observations / (optimum.Observations - optimum.Estimates.Count - 1.5);
        var widened = optimum with { DesignEffects = [.. optimum.DesignEffects.Select(effect => effect * factor)] };
        progress?.Report(new("profile intervals", 0));
        return new([.. optimum.Estimates.Items.Select((item, k) =>
        {
            double reach = Estimation.Estimate.Critical * item.StandardError * Math.Sqrt(factor);
            item = k < 2 || (k == 2 && !IsRemote(item))
                ? estimator.ProfileInterval(widened, item.Name, cancellation)
                : item with { Lower = item.Value - reach,
                Upper = item.Value + reach };
            return item.Name == HeterogeneitySd ? item with { Upper = Math.Min(item.Upper * Math.Sqrt(factor), item.Maximum) } : item;
        })], optimum.Estimates.Covariance);
    }

    // Each reported quantity is monotone in one parameter of the search, and takes over that parameter's interval.
    private static Estimates InUsersTerms(Estimates raw, int[] bidders, double[] means)
    {
        var counts = bidders.CountBy(n => n).ToArray();
        double Median(Func<int, double> weight, Func<int, double> mean) =>
            Roots.Find(s => counts.Sum(pair => pair.Value * weight(pair.Key) * (Math.Exp(-s / mean(pair.Key)) - 0.5)), 0, bidders.Max());
        double any = Median(n => n, n => n - 1), winner = Median(_ => 1, n => (n - 1.0) / n);
        (string Name, int Source, Func<double, double> Map)[] reported =
        [
            (MeanCost, 2, Math.Exp),
            (Shape, 0, a => 1 / a),
            (HeterogeneitySd, 1, tau => Math.Sqrt(Elementary.Expm1(tau * tau))),
            .. Enumerable.Range(3, raw.Count - 3).Select(k => (raw[k].Name, k, (Func<double, double>)(slope => slope))),
            (MedianMarkup, 0, a => WeibullBids.Markup(any, a)),
            (MedianWinningMarkup, 0, a => WeibullBids.Markup(winner, a)),
        ];
        double LogAverage(double[] theta) => theta[2] + new ParameterBlock(3, means.Length).Times(theta, means);
        bool remote = IsRemote(raw[2]);
        var joint = raw.Delta([.. reported.Select(item => item.Name), AverageMeanCost], theta =>
            [.. reported.Select(item => remote && item.Source == 2 ? double.NaN : item.Map(theta[item.Source])),
                Math.Exp(LogAverage(theta))]);
        Estimate Reported(string name, int source, Func<double, double> map) =>
            source > 2 ? raw[source]
                : remote && source == 2 ? joint[name] : raw[source].Transform(name, map) with { Minimum = 0 };
        var average = joint[AverageMeanCost].Within(0).OnLogScale();
        return new([.. reported.Select(item => Reported(item.Name, item.Source, item.Map)), average], joint.Covariance);
    }

    private static bool IsRemote(Estimate logMeanCost) =>
        logMeanCost.StandardError > Remote || Math.Abs(logMeanCost.Value) > 300;
}
