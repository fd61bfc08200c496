using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Tests.Conventions;

/// <summary>
/// What every model must do. A model passes by deriving a class that names its market, its estimator and one policy.
/// </summary>
public abstract class ModelConventions<TFit>
    where TFit : ModelFit
{
    // Seeds are 1, 2, ... for every model. The fits are shared by the tests of its class, which run one at a time.
    private static (BidData Data, TFit Fit)[] replicates;

    protected abstract IMarket Market { get; }

    /// <summary>The cost shifters of the market.</summary>
    protected virtual string Shifters => "log(estimate)";

    protected abstract int Auctions { get; }

    /// <summary>As many as a few seconds allow.</summary>
    protected virtual int Replicates => 8;

    /// <summary>Whether the simulated data give the bidders' costs.</summary>
    protected virtual bool HasCosts => true;

    protected virtual string[] MoneyColumns => [Roles.Bid, Roles.Estimate];

    /// <summary>Whether policies are priced in the data's money, and not in units of the estimate.</summary>
    protected virtual bool PricesInMoney => true;

    protected virtual DataRules Rules => new() { OutlierRatio = double.PositiveInfinity };

    private (BidData Data, TFit Fit)[] All => replicates ??= Cores.Map(Replicates, r =>
    {
        var data = Market.Simulate(Auctions, seed: r + 1);
        return (data, Usual.Estimate(data));
    });

    private IModel<TFit> Usual => Model(null, 1);

    private TFit Fit => All[0].Fit;

    [Fact]
    public void The_truth_is_recovered_with_errors_of_the_right_size()
    {
        var truth = Market.Truth;
        double[] scores =
            [.. All.SelectMany(run => truth.Select(pair => (Found: run.Fit.Estimates[pair.Key], Truth: pair.Value)))
            .Where(item => item.Found.Interval != IntervalKind.Fixed).Select(item => Math.Abs(Score(item.Found, item.Truth)))];

        All.Should().OnlyContain(run => run.Fit.Converged && run.Fit.Diagnostics.Worst != Severity.Unreliable);
        scores.Max().Should().BeLessThan(4.5);
        Math.Sqrt(scores.Average(z => z * z))
            .Should().BeInRange(0.5, 1.6, "errors that are half or twice their right size must fail");
    }

    [Fact]
    public void The_winners_margin_is_that_of_the_true_costs()
    {
        foreach (var (data, fit) in All)
        {
            var margin = fit.WinnersMargin;
            (margin.Lower < margin.Value && margin.Value < margin.Upper && margin.StandardError > 0)
                .Should().BeTrue($"it is {margin}");
            margin.StandardError.Should().BeLessThan(0.5 * margin.Value);
            if (!HasCosts)
                continue;

            // The margin of one sample's winners has a sampling error of its own.
            var winners = Winners(data).Where(winner => winner.Bidders > 1 && !double.IsNaN(winner.Cost)).ToList();
            double paid = winners.Sum(winner => winner.Bid), realised = 1 - winners.Sum(winner => winner.Cost) / paid;
            double noise = Math.Sqrt(winners.Sum(winner => Math.Pow((1 - realised) * winner.Bid - winner.Cost, 2))) / paid;
            margin.Value.Should().BeApproximately(realised, 3.5 * double.Hypot(margin.StandardError, noise));
        }
    }

    [Fact]
    public void Winning_bids_are_matched_for_every_common_number_of_bidders()
    {
        var (data, fit) = All[0];
        fit.FitByBidders.Select(row => row.Bidders).Should().BeInAscendingOrder().And.OnlyHaveUniqueItems();
        var common = fit.FitByBidders.Where(row => row.Auctions >= 20).ToList();
        common.Should().NotBeEmpty();
        foreach (var row in common)
        {
            double[] logs =
                [.. Winners(data).Where(winner => winner.Bidders == row.Bidders).Select(winner => Math.Log(winner.Bid))];
            double error = MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(logs) / Math.Sqrt(row.Auctions);
            Math.Log(row.Model / row.Data).Should().BeApproximately(0, 0.01 + 3.5 * error, $"of {row}").And.NotBe(0);
            if (data.Has(Roles.Estimate) && row.Auctions == logs.Length)
                Math.Log(row.Data).Should().BeApproximately(logs.Average(), 1e-9, $"of {row}");
        }
    }

    [Fact]
    public void A_loaded_fit_is_whole_and_prices_a_policy_alike()
    {
        string path = Path.GetTempFileName();
        var marked = (TFit)(Fit with { Diagnostics = [.. Fit.Diagnostics, Marker] });
        marked.Save(path);
        var loaded = ModelFit.Load<TFit>(path);
        File.Delete(path);

        SameState.Differences(marked, loaded).Should().BeEmpty();
        Text(Price(loaded)).Should().Be(Text(Price(marked)));
    }

    [Fact]
    public void One_thread_gives_the_same_bits_as_many()
    {
        // The replicates ran side by side, and so each on one thread.
        var data = Market.Simulate(Auctions, seed: 1);
        data.BidTable[Roles.Bid].Numbers().Should().Equal(All[0].Data.BidTable[Roles.Bid].Numbers());
        SameState.Differences(Usual.Estimate(data), Fit).Should().BeEmpty();
        string many = Text(Price(Fit));
        using (Cores.Limit(1))
            Text(Price(Fit)).Should().Be(many);
    }

    [Fact]
    public void Long_calls_can_be_cancelled()
    {
        using var midway = new CancellationTokenSource();
        var (data, stopped) = (All[0].Data, new CancellationToken(canceled: true));
        Action[] calls =
        [
            () => Market.Simulate(Auctions, 1, null, stopped), () => Usual.Estimate(data, null, stopped),
            () => Usual.Estimate(data, new CancelOnReport(midway), midway.Token), () => Price(Fit, stopped),
        ];
        calls.Should().AllSatisfy(call => call.Should().Throw<OperationCanceledException>());
    }

    [Fact]
    public void The_fits_diagnostics_follow_it_into_its_policies()
    {
        var table = Price((TFit)(Fit with { Converged = false, Diagnostics = [Marker] }));

        table.Diagnostics.Should().Contain(Marker).And.Contain(item => item.Code == DiagnosticCode.NotConverged);
        table.ToString().Should().StartWith("Unreliable").And.Contain(Marker.Message);
        table.Summary().Rows.Should().OnlyContain(row => row[row.Length - 1].Text == "unreliable");
        All.SelectMany(run => run.Fit.Diagnostics).Should().NotContain(item => item.Code == DiagnosticCode.Unclassified);
    }

    [Fact]
    public void A_policy_has_the_common_measures_with_intervals()
    {
        var table = Price(Fit);
        var (before, after) = (table.Baseline[Measure.ProcurementCost].Level, table.Policies[0][Measure.ProcurementCost]);

        (before.Value > 0 && before.StandardError > 0 && after.Difference.StandardError > 0).Should().BeTrue($"of {table}");
        after.Difference.Value.Should().BeApproximately(after.Level.Value - before.Value, 1e-9 * before.Value).And.NotBe(0);
        after.RelativeChange.Value.Should().BeApproximately(after.Level.Value / before.Value - 1, 1e-12);
        table.Baseline[Measure.WinnersMargin].Level.Value.Should().BeInRange(
            Fit.WinnersMargin.Value / 2, Fit.WinnersMargin.Value * 2);
        table.Baseline[Measure.Entrants].Level.Value.Should().BeGreaterThan(1);
        table.Baseline[Measure.NoAwardCost].Level.Value.Should().BeGreaterThan(
            0.9 * table.Baseline[Measure.WinningBid].Level.Value);
        table.Summary().Columns.Should().Contain(
            ["Procurement cost", "Winning bid", "Winners' margin", "Entrants", "No award"]);
        typeof(TFit).GetMethods()
            .Should().Contain(method => method.Name == "Compare" && method.ReturnType == typeof(PolicyTable));
    }

    // Each rewriting is drawn from the seed, and all are made at once, so that two fits test them all.
    [Fact]
    public void The_answer_is_the_same_however_the_problem_is_written()
    {
        var (random, source) = (new SeededRandom(15), All[0].Data.Source);
        double[] trend = [.. source[Roles.Auction].Numbers()
            .Select(id => Math.Floor(7 * new SeededRandom(16, (long)id).NextUniform()) - 3)];
        double money = Math.Pow(10, -4 - 2 * random.NextUniform()),
            origin = 1990 + random.NextIndex(40), unit = 1 + random.NextIndex(365);
        int[] shuffled = [.. Enumerable.Range(0, source.RowCount).OrderBy(_ => random.NextUniform())];
        var rewritten = MoneyColumns.Where(name => source.Find(name) is not null)
            .Aggregate(source,
                (table, name) => table.With(Column.Of(name, table[name].Numbers().Select(amount => money * amount))))
            .With(Column.Of("time", trend.Select(t => unit * (origin + t)))).Select(shuffled);
        var runs = Cores.Map(2, k =>
        {
            var data = BidData.From(k == 0 ? source.With(Column.Of("time", trend)) : rewritten, rules: Rules);
            var fit = Model($"{Shifters} + time + time^2", k == 0 ? 1 : money).Estimate(data);
            return (Fit: fit, Policy: Price(fit).Policies[0]);
        });
        var (plain, other) = (runs[0], runs[1]);

        (plain.Fit.Converged, other.Fit.Converged).Should().Be((true, true));
        other.Fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable, $"of {other.Fit.Diagnostics}");
        Same(plain.Fit.WinnersMargin, other.Fit.WinnersMargin, 1);
        foreach (var estimate in plain.Fit.Estimates.Items.Where(
            item => item.StandardError > 0 && !DependsOnOrigin(item.Name)))
        {
            // An estimate's unit is a whole power of money, which is too far from 1 for a wrong value to pass for
            // another power.
            var found = other.Fit.Estimates[estimate.Name];
            double perTime = estimate.Name.EndsWith("time^2", StringComparison.Ordinal) ? 1 / (unit * unit) : 1;
            Same(estimate, found, perTime
                * Math.Pow(money, Math.Round(Math.Log(found.StandardError / estimate.StandardError / perTime, money))));
        }

        PolicyMeasure before = plain.Policy[Measure.ProcurementCost], after = other.Policy[Measure.ProcurementCost];
        Same(before.RelativeChange, after.RelativeChange, 1);
        Same(before.Level, after.Level, PricesInMoney ? money : 1);
        Same(plain.Policy[Measure.Entrants].Level, other.Policy[Measure.Entrants].Level, 1);
    }

    private static Diagnostic Marker =>
        Diagnostic.Caution(DiagnosticCode.ModelRejected, "A planted rejection.", "theta") with { Rows = [7] };

    /// <summary>The estimator with these cost shifters, or its default ones, for money multiplied by a factor.</summary>
    protected abstract IModel<TFit> Model(Formula shifters, double money);

    /// <summary>One policy that changes the procurement cost, through the engine.</summary>
    protected abstract PolicyTable Price(TFit fit, CancellationToken cancellation);

    /// <summary>Whether an estimate depends on where a covariate or the log of money is 0.</summary>
    protected virtual bool DependsOnOrigin(string name) =>
        name.EndsWith("time", StringComparison.Ordinal) || name.EndsWith("onstant", StringComparison.Ordinal);

    /// <summary>What a bid counts as.</summary>
    protected virtual double Counted(Bidder bidder) => bidder.Bid;

    private PolicyTable Price(TFit fit) => Price(fit, CancellationToken.None);

    // To a twentieth of a standard error, or of the way to an end of the interval if that is longer.
    private static void Same(Estimate expected, Estimate found, double factor)
    {
        foreach (var part in new Func<Estimate, double>[] { e => e.Value, e => e.StandardError, e => e.Lower, e => e.Upper })
        {
            double reach = Math.Max(expected.StandardError,
                part(expected) == expected.StandardError ? 0 : Math.Abs(part(expected) - expected.Value));
            if (double.IsFinite(part(expected)))
            {
                (part(found) / factor).Should().BeApproximately(part(expected),
                    0.05 * reach + 1e-9 * Math.Abs(expected.Value), $"of {expected}");
            }
            else
            {
                part(found).Should().Be(part(expected), $"of {expected}");
            }
        }
    }

    private static string Text(PolicyTable table) => table.ToJsonObject().ToJsonString();

    // The miss in standard errors as the interval has them on that side, which allows for skewed and profile intervals.
    private static double Score(Estimate found, double truth) =>
        truth == found.Value ? 0
            : 1.96 * (truth - found.Value) / Math.Abs((truth > found.Value ? found.Upper : found.Lower) - found.Value);

    // Over the estimate, where there is one.
    private IEnumerable<(int Bidders, double Bid, double Cost)> Winners(BidData data)
    {
        var costs = HasCosts ? data.BidTable[Simulation.CostColumn].Numbers() : [];
        return data.Auctions.Index().Where(entry => !entry.Item.Bids.IsEmpty).Select(entry =>
        {
            var (at, winner) = entry.Item.Bids.Index().MinBy(bid => Counted(bid.Item));
            double unit = entry.Item.Estimate ?? 1;
            return (entry.Item.Entrants, winner.Bid / unit,
                HasCosts ? costs[data.BidRange(entry.Index).Start.Value + at] / unit : double.NaN);
        });
    }

    private sealed class CancelOnReport(CancellationTokenSource source) : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => source.Cancel();
    }
}
