namespace Auctions.Models.LearningByDoing;

/// <summary>Puts the two estimators' results together as a fit, with the checks that a reader needs.</summary>
internal sealed class FitBuilder(
    LearningByDoingModel model, BidSample sample, Exposure exposure, CostEstimator pooled, CostEstimator typed)
{
    private const int MeanPoints = 24;
    private readonly MixtureLikelihood likelihood = typed.Mixture.Likelihood;
    private readonly int types = typed.Mixture.Types;

    public LearningByDoingFit Build(TypeSearch search, CancellationToken cancellation)
    {
        string? failure = new[] { pooled, typed }.Select(part =>
            part.Mixture.Failure is { } why ? $"the likelihood with {Text.Count(part.Mixture.Types, "type")} was not maximised ({why})"
            : !part.Replicates.IsMaximum ? $"the likelihood with {Text.Count(part.Mixture.Types, "type")} does not curve down in every direction"
            : part.Inverted.Turnover.Failure is { } stop
                ? $"the likelihood of appearances and exits was not maximised ({stop})"
            : null).FirstOrDefault(reason => reason is not null);
        var sensitivity = new Sensitivity(sample, exposure, typed, cancellation);
        var statistics = Statistics().ToList();
        return new()
        {
            Model = model with { CostShifters = sample.Projects.Covariates.Formula, Bootstrap = model.Bootstrap.Whole() },
            Converged = failure is null,
            StopReason = failure ?? "the likelihood of bids is at a maximum",
            AuctionCount = sample.Auctions,
            BidCount = sample.Bids.Length,
            LogLikelihood = typed.Mixture.LogLikelihood,
            Estimates = typed.Parameters,
            Draws = typed.Draws,
            Market = typed.Market,
            WithoutTypes = pooled.Costs,
            WithTypes = typed.Costs,
            TypeChoice = search.Table(),
            TailCutSensitivity = sensitivity.ToTailCut,
            Sensitivity = sensitivity.ToAssumptions,
            WithinFirmFall = typed.Within.Fall,
            RateClasses = typed.Inverted.Turnover.Table(sample.States),
            TailCut = typed.Inverted.TailCut,
            Observed = new(
                typed.Inverted.Bids.Where((bid, i) => sample.Rows[i].Won && bid.Bid > 0).Select(bid => bid.Bid)
                    .DefaultIfEmpty(double.NaN).Average(),
                sample.Projects.Entrants.Average(),
                sample.Rows.Count(row => row is { Won: true, Kind: FirmKind.New }) / (double)sample.Rows.Count(row => row.Won)),
            Firms = [.. sample.Panel.Rows.Where(row => row.Classified).DistinctBy(row => row.FirmIndex).Select(Firm)],
            Costs = [.. sample.Bids.Select(Cost)],
            Fit = [.. statistics],
            WinnersMargin = typed.WinnersMargin,
            FitByBidders = Headline.ByBidders(WinningBids()),
            Diagnostics =
                new FitDiagnostics(model, sample, pooled, typed).All(failure, search, statistics, sensitivity),
        };
    }

    private FirmType Firm(PanelRow row)
    {
        int unit = sample.Units.OfFirm[row.FirmIndex];
        return new(row.Firm, [.. likelihood.Posteriors.AsSpan(unit * types, types)], unit < sample.Units.Groups.Count ? unit + 1 : null);
    }

    private BidCost Cost(int i)
    {
        var (row, estimate) = (sample.Rows[i], sample.Projects.Estimates[sample.AuctionOf[i]]);
        var (myopic, dynamic, outlier) = typed.CostOf(i);
        return new(row.RowNumber, row.Bid, myopic * estimate, dynamic * estimate, outlier);
    }

    private IEnumerable<FitStatistic> Statistics()
    {
        var grid = new BidLaws(MeanPoints);
        double Expected(int i, int k)
        {
            var law = likelihood.Law(i, k);
            double start = law.Range.From, step = (law.Range.To - start) / MeanPoints, above = 1, mean = 0;
            for (int j = 0; j < MeanPoints; j++)
                grid.Set(j, law, start + (j + 1) * step);
            grid.Evaluate(MeanPoints);
            for (int j = 0; j < MeanPoints; j++)
            {
                double next = j == MeanPoints - 1 ? 0 : grid.Survivals[j];
                (mean, above) = (mean + (above - next) * Math.Exp(sample.Spread * (start + (j + 0.5) * step - sample.Y[i])), next);
            }

            return mean * sample.Ratio(i);
        }

        var all = Enumerable.Range(0, types);
        yield return new("meanBid", sample.Bids.Average(sample.Ratio),
            sample.Bids.Average(
                i => all.Sum(k => likelihood.Posterior(i, k) > 1e-6 ? likelihood.Posterior(i, k) * Expected(i, k) : 0)));
        if (sample.Panel.HasPlanHolders)
        {
            var holders = Enumerable.Range(0, sample.Rows.Length).Where(i => sample.Units.OfRow[i] >= 0);
            yield return new("entryRate", holders.Average(i => sample.Rows[i].Entered ? 1 : 0),
                holders.Average(i => all.Sum(k => likelihood.Posterior(i, k) * (1 - likelihood.Entry.Stays[i * types + k]))));
        }

        foreach (var kind in sample.Bids.GroupBy(i => sample.Rows[i].Kind).OrderBy(kind => kind.Key))
        {
            yield return new($"winRate: {FirmStates.Name(kind.Key)}",
                kind.Average(i => sample.Rows[i].Won ? 1 : 0), kind.Average(i => typed.Inverted.Bids[i].Win));
        }
    }

    // The prediction leaves out the project effect, whose mean is 0, because that is estimated from the auction's own bids.
    private IEnumerable<(int Bidders, double Data, double Model)> WinningBids()
    {
        var hazards = new RivalHazards(sample, likelihood);
        foreach (var bids in sample.Bids.GroupBy(i => sample.AuctionOf[i])
            .Where(bids => bids.Count() == sample.Entrants(bids.Key)))
        {
            hazards.Load(bids.Key);
            foreach (int winner in bids.Where(i => sample.Rows[i].Won))
            {
                yield return (bids.Count(), Math.Log(sample.Ratio(winner)),
                    sample.Centre + sample.Spread * hazards.MeanLowest());
            }
        }
    }
}
