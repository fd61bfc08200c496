using Auctions.Data;
using Auctions.Estimation;
using Auctions.IO;
using Auctions.Models;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using Auctions.Reporting;
using Auctions.Samples.LearningByDoing;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.LearningByDoing;

public class LearningByDoingModelTests
{
    private static readonly Bootstrap Quick = new() { Replicates = 199 };
    private static readonly LearningByDoingMarket Market = new();
    private static readonly Lazy<MarketEquilibrium> Solved = new(() => Market.Solve(120));
    private static readonly Lazy<List<SimulatedAuction>> Played = new(
        () => [.. new MarketSimulator(Solved.Value, 2017).Run(5000, null, default)]);
    private static readonly Lazy<LearningByDoingFit> Fitted = new(
        () => new LearningByDoingModel { Bootstrap = Quick }.Estimate(MarketSimulator.ToData(Played.Value)));

    [Fact]
    public void Fifteen_years_recover_the_types_and_the_learning_curve()
    {
        var fit = Fitted.Value;

        fit.Converged.Should().BeTrue(fit.StopReason);
        fit.WithTypes.Types.Should().Be(2);
        fit.Estimates.Names.Should().BeEquivalentTo(Market.Truth.Keys);
        foreach (var (name, truth) in Market.Truth)
            fit.Estimates[name].Value.Should().BeApproximately(truth, 3.5 * fit.Estimates[name].StandardError, $"that is the true {name}");
        fit.Parameters.InitialPremium.StandardError.Should().BeLessThan(0.025);
        fit.WithTypes.NoLearningPValue.Should().BeLessThan(0.01);
        fit.Fit.Should().OnlyContain(row => Math.Abs(row.Model / row.Data - 1) < 0.06);
    }

    [Fact]
    public void Firms_are_given_their_true_types_and_the_cheap_type_gains_with_experience()
    {
        var fit = Fitted.Value;
        var truth = Played.Value.SelectMany(auction => auction.Holders).DistinctBy(holder => holder.Firm)
            .ToDictionary(holder => $"F{holder.Firm}", holder => holder.Type);
        var (grouped, others) = (fit.Firms.Where(firm => firm.Group is not null).ToList(), fit.Firms.Where(firm => firm.Group is null).ToList());

        grouped.Should().HaveCount(20).And.OnlyContain(firm => firm.Probabilities[truth[firm.Firm]] > 0.99);
        double right = others.Average(firm => firm.Probabilities[truth[firm.Firm]] > 0.5 ? 1.0 : 0);
        right.Should().BeGreaterThan(0.8).And.BeApproximately(others.Average(firm => firm.Probabilities.Max()),
            0.04, "the posteriors are calibrated");
        fit.WithTypes.States.Where(state => state is { Kind: FirmKind.New, Type: 1 })
            .Select(state => state.Share.Value).Should().BeInAscendingOrder();
    }

    [Fact]
    public void Values_and_the_cost_of_each_bid_are_close_to_the_true_ones()
    {
        var fit = Fitted.Value;
        var rows = Played.Value.SelectMany(auction => auction.Holders.DefaultIfEmpty().Select(holder => (auction.Scale, Holder: holder!)))
            .ToList();
        double[] Errors(Func<BidCost, double> cost, Func<Holder, bool> keep) =>
            [.. fit.Costs.Where(bid => keep(rows[bid.RowNumber - 1].Holder))
                .Select(bid => cost(bid) / rows[bid.RowNumber - 1].Scale - rows[bid.RowNumber - 1].Holder.Cost)];

        Errors(bid => bid.Cost, holder => holder.State >= Market.States.Small).Select(Math.Abs).Median().Should().BeLessThan(0.008);
        Errors(bid => bid.MyopicCost, holder => holder.State == 0).Mean().Should().BeLessThan(-0.02, "new firms bid low in order to learn");
        foreach (var state in fit.WithTypes.States.Where(state => state.Bids > 1000
            && !state.State.Contains("censored", StringComparison.Ordinal)))
        {
            double value = Solved.Value.States.Single(
                solved => (solved.Type, solved.Kind, solved.Level) == (state.Type, state.Kind, state.Level)).Value;
            state.Value.Should().BeApproximately(value, 0.2 * value, $"that is the value of {state.State}, type {state.Type}");
        }
    }

    [Fact]
    public void A_preference_helps_new_firms_to_win_and_to_survive()
    {
        var effects = Loaded(Fitted.Value).ComparePreferences([0.05], replicates: 39);
        var changes = effects.Policies.Single().Changes.ToDictionary(change => change.Name);
        var truth = MarketOutcome.Of(new(Market.WithPreference(0.05), null, null, default)).ToArray()
            .Zip(MarketOutcome.Of(new(Market, null, null, default)).ToArray(), (a, b) => a - b).ToList();

        effects.Warnings.Should().Equal(Fitted.Value.Warnings, "the policies add none to the fit's");
        effects.ToString().Should().Contain("No award");
        foreach (string name in new[] { "newFirmWinShare", "fiveYearSurvival", "meanExperience", "smallFirms" })
            changes[name].Lower.Should().BePositive();

        // Under the second-price rule, which needs no bids, the true market responds much as the fitted first-price one.
        changes["meanExperience"].Value.Should().BeApproximately(truth[5], 0.35 * truth[5]);
        effects.ToReport().Plots.Should().HaveCount(3);
    }

    [Fact]
    public void The_winners_margin_is_that_of_the_true_costs()
    {
        var (fit, table) = (Fitted.Value, MarketSimulator.ToData(Played.Value).Source);
        double[] Numbers(string column) => [.. table[column].Numbers()];
        var (bids, costs, estimates, won) =
            (Numbers("bid"), Numbers(Simulation.CostColumn), Numbers("estimate"), Numbers("won"));
        var winners = fit.Costs.Where(bid => won[bid.RowNumber - 1] == 1).ToList();
        double Margin(Func<BidCost, double> cost) =>
            1 - winners.Sum(bid => cost(bid) / estimates[bid.RowNumber - 1])
                / winners.Sum(bid => bid.Bid / estimates[bid.RowNumber - 1]);
        double truth = Margin(bid => costs[bid.RowNumber - 1]);

        costs.Select(double.IsNaN).Should().Equal(bids.Select(double.IsNaN));
        fit.WinnersMargin.Value.Should().BeApproximately(Margin(bid => bid.Cost), 1e-9).And.BeApproximately(
            truth, 0.08 * truth);
        fit.WinnersMargin.Covers(truth).Should().BeTrue($"{fit.WinnersMargin} should be near {truth}");
        fit.WinnersMargin.StandardError.Should().BeInRange(0.01 * truth, 0.12 * truth);
        fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable);
    }

    [Fact]
    public void The_fitted_bids_predict_winning_bids_by_the_number_of_bidders()
    {
        var rows = Fitted.Value.FitByBidders.Where(row => row.Auctions > 200).ToList();

        rows.Should().HaveCountGreaterThan(4).And.OnlyContain(
            row => row.Bidders > 1 && Math.Abs(row.Model / row.Data - 1) < 0.015);
        rows.Select(row => row.Model).Should().BeInDescendingOrder();
    }

    [Fact]
    public void A_policy_that_deters_bids_pays_for_the_projects_left_unbuilt_and_carries_the_fits_faults()
    {
        var fit = Fitted.Value with { Converged = false, Observed = Fitted.Value.Observed with { Bidders = 20 } };
        var engine = fit.Counterfactuals(replicates: 39);
        var table = engine.Compare(("Dear entry", market => market with { EntryCosts = new(0.2, 0.2, 0.2) }));
        double Level(Measure measure) => table["Dear entry", measure].Level.Value;

        table.Baseline[Measure.NoAward].Level.Value.Should().BeApproximately(
            Played.Value.Average(auction => auction.Holders.Any(holder => holder.Won) ? 0.0 : 1), 0.004);
        table["Dear entry", Measure.NoAward].Difference.Lower.Should().BeGreaterThan(0.05);
        table["Dear entry", Measure.ProcurementCost].Difference.Lower.Should().BePositive();
        Level(Measure.NoAwardCost).Should().Be(1.25);
        Level(Measure.ProcurementCost).Should().BeApproximately(
            (1 - Level(Measure.NoAward)) * Level(Measure.WinningBid) + 1.25 * Level(Measure.NoAward), 1e-12);
        table.Diagnostics.Where(found => found.Severity == Severity.Unreliable).Select(found => found.Code)
            .Should().Equal(DiagnosticCode.NotConverged, DiagnosticCode.PoorFit);
    }

    [Fact]
    public void Each_type_has_the_common_curve_and_backlog_shifts_costs_by_its_true_effect()
    {
        var costs = Fitted.Value.WithTypes;

        costs.CurvesByType.Select(curve => curve.Type).Should().Equal(1, 2);
        foreach (var premium in costs.CurvesByType.Select(curve => curve.InitialPremium))
            premium.Value.Should().BeApproximately(Market.InitialPremium, 3.5 * premium.StandardError);
        costs.CurvesByType[1].InitialPremium.StandardError.Should().BeLessThan(0.025);
        costs.MyopicInitialPremium!.Upper.Should().BeInRange(0.04, costs.InitialPremium.Lower,
            "new firms bid low to learn");
        costs.BacklogShifts.Should().HaveCount(2);
        foreach (var (z, shift) in costs.BacklogShifts.Index())
            shift.Value.Should().BeApproximately((z + 1) * Market.BacklogEffect * Market.LargeCosts.Average(), 0.02);
    }

    [Fact]
    public void A_fit_is_saved_and_loaded_whole() => SameState.Differences(Fitted.Value, Loaded(Fitted.Value)).Should().BeEmpty();

    [Fact]
    public void With_types_but_no_learning_only_the_estimator_without_types_finds_learning()
    {
        var fit = new LearningByDoingModel { Types = 2, Bootstrap = Quick }.Estimate(
            (Market with { InitialPremium = 0 }).Solve(120).Simulate(2500, seed: 2018));

        fit.WithoutTypes.InitialPremium.Lower.Should().BeGreaterThan(0.01);
        fit.WithTypes.InitialPremium.Covers(0).Should().BeTrue($"{fit.WithTypes.InitialPremium} should not show learning");
        fit.Warnings.Should().ContainMatch("*learningRate is not identified*");
        fit.Diagnostics.About("learningRate").Should()
            .Contain(found => found.Code == DiagnosticCode.NotIdentified && found.Severity == Severity.Unreliable);
    }

    [Fact]
    public void With_a_discount_factor_of_0_costs_are_the_static_ones_on_any_number_of_threads()
    {
        var data = MarketSimulator.ToData(Played.Value.Take(1200));
        LearningByDoingFit Fit(int threads, double discount)
        {
            using (Cores.Limit(threads))
                return new LearningByDoingModel { DiscountFactor = discount, Types = 1, Bootstrap = Quick }.Estimate(data);
        }

        var (myopic, patient) = (Fit(1, 0), Fit(2, 0.9));

        myopic.Costs.Should().OnlyContain(bid => bid.Cost == bid.MyopicCost && bid.Cost > 0 && bid.Cost < bid.Bid);
        myopic.Costs.Select(bid => bid.Cost).Should().Equal(patient.Costs.Select(bid => bid.MyopicCost));
        myopic.WithTypes.States.Select(state => state.Cost.StandardError).Should()
            .Equal(patient.WithTypes.States.Select(state => state.MyopicCost.StandardError));
        patient.Costs.Should().Contain(bid => bid.Cost > 1.01 * bid.MyopicCost);
    }

    [Fact]
    public void A_bootstrap_run_in_ranges_merges_to_the_whole_one()
    {
        var data = MarketSimulator.ToData(Played.Value.Take(1200));
        var folder = Directory.CreateTempSubdirectory();
        LearningByDoingFit Fit(Bootstrap bootstrap) => new LearningByDoingModel { Types = 1, Bootstrap = bootstrap }.Estimate(data);
        try
        {
            var saved = Quick with { Checkpoint = folder.FullName };
            var part = Fit(saved with { Range = 0..1 });
            part.Warnings.Should().ContainMatch("Only 1 of the 199 bootstrap replicates*");
            part.Invoking(fit => fit.ComparePreferences([0.05])).Should().Throw<InvalidOperationException>().WithMessage("*Finish its bootstrap*");
            Loaded(part).ToString().Should().Contain("initialPremium");
            Fit(saved with { Range = 1..199 }).Estimates.Items.Should().Equal(Fit(Quick).Estimates.Items);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void Wild_bids_by_new_firms_are_found_and_do_not_pass_for_a_premium()
    {
        var random = new SeededRandom(4);
        var auctions = Played.Value.Take(2000).ToList();
        Holder Spoil(SimulatedAuction auction, Holder holder) =>
            holder.State == 0 && auction.Holders.Any(rival => rival.Bid > 0 && rival.Bid < holder.Bid) && random.NextUniform() < 0.04
                ? holder with { Bid = 2.5 * holder.Bid }
                : holder;
        var spoiled = auctions.ConvertAll(auction => auction with { Holders = [.. auction.Holders.Select(holder => Spoil(auction, holder))] });
        var model = new LearningByDoingModel { Types = 1, DiscountFactor = 0, RemoveProjectEffects = false, Bootstrap = Quick };
        var (clean, dirty) = (model.Estimate(MarketSimulator.ToData(auctions)), model.Estimate(MarketSimulator.ToData(spoiled)));
        var wild = dirty.Costs.Zip(clean.Costs).ToLookup(pair => pair.First.Bid != pair.Second.Bid, pair => pair.First.OutlierProbability);

        wild[true].Should().HaveCountGreaterThan(20).And.OnlyContain(chance => chance > 0.95);
        wild[false].Average().Should().BeLessThan(0.01);

        // Counted in full, they would add 5% to these firms' mean cost.
        dirty.WithTypes.States[0].Cost.Value.Should().BeApproximately(clean.WithTypes.States[0].Cost.Value, 0.01);
    }

    [Fact]
    public void A_firm_that_returns_after_an_absence_is_a_new_arrival()
    {
        // Each firm that arrives takes the name of one that has been gone for three years, if there is one.
        var auctions = Played.Value.Take(3000).ToList();
        var stays = auctions.SelectMany((auction, at) => auction.Holders.Select(holder => (holder.Firm, At: at))).GroupBy(seen => seen.Firm)
            .Select(firm => (Firm: firm.Key, First: firm.First().At, Last: firm.Last().At)).ToList();
        var gone = new Queue<(int Firm, int First, int Last)>(stays.OrderBy(stay => stay.Last));
        Dictionary<int, int> names = [];
        foreach (var stay in stays)
            names[stay.Firm] = gone.Peek().Last + 3 * Market.AuctionsPerYear < stay.First ? names[gone.Dequeue().Firm] : stay.Firm;
        var renamed = auctions.Select(auction =>
            auction with { Holders = [.. auction.Holders.Select(holder => holder with { Firm = names[holder.Firm] })] });
        double Arrivals(IEnumerable<SimulatedAuction> played) =>
            new LearningByDoingModel { Types = 1, Bootstrap = Quick }.Estimate(MarketSimulator.ToData(played)).Market.ArrivalsPerYear;

        names.Count(name => name.Key != name.Value).Should().BeGreaterThan(stays.Count / 3);
        (Arrivals(renamed) / Arrivals(auctions)).Should().BeApproximately(1, 0.03);
    }

    [Fact]
    public void Without_plan_holders_participation_is_given_and_project_effects_are_taken_out()
    {
        var random = new SeededRandom(3);
        var auctions = Played.Value.Take(2000).Select(auction => auction with
        {
            Scale = auction.Scale * Math.Exp(0.1 * random.NextNormal()),
            Holders = [.. auction.Holders.Where(holder => holder.Bid > 0)],
        });
        var fit = new LearningByDoingModel { Types = 2, Bootstrap = Quick }.Estimate(MarketSimulator.ToData(auctions));

        fit.Parameters.EntryCost(FirmKind.New).Should().BeNull();
        fit.Warnings.Should().ContainMatch("*participation is taken as given*").And.ContainMatch("*project effect was taken out*");
        fit.Diagnostics.About(ModelFit.WinnersMarginName).Has(DiagnosticCode.DoubtfulAssumption).Should().BeTrue();
        fit.Market.HeterogeneitySd.Should().BeApproximately(0.1, 0.01);
        fit.Parameters.SmallCosts[0].Value.Should().BeApproximately(Market.SmallCosts[0], 0.025);
    }

    [Fact]
    public void The_scores_are_the_derivatives_of_the_likelihood()
    {
        var sample = new BidSample(FirmPanel.Build(MarketSimulator.ToData(Played.Value.Take(1100))), null, null);
        var mixture = new FiniteMixture(sample, null, MixtureStart.Of(sample, 2), null);
        var random = new SeededRandom(1);
        double[] point = [.. mixture.Point.Select(value => value + 0.1 * random.NextNormal())];
        double At(int j, double step)
        {
            mixture.Likelihood.Evaluate([.. point.Select((value, l) => l == j ? value + step : value)], default);
            return mixture.Likelihood.UnitLogs.Sum();
        }

        double[] numerical = [.. point.Select((_, j) => (At(j, 1e-5) - At(j, -1e-5)) / 2e-5)];
        At(0, 0);

        mixture.Likelihood.Scores(new int[sample.Rows.Length], 1)[0].Should()
            .Equal(numerical, (a, b) => Math.Abs(a - b) < 1e-5 * (1 + Math.Abs(b)));
    }

    [Fact]
    public void The_penalised_gradient_and_the_searchs_scores_are_the_derivatives_of_its_terms()
    {
        var sample = new BidSample(FirmPanel.Build(MarketSimulator.ToData(Played.Value.Take(1100))), null, null);
        var mixture = new FiniteMixture(sample, null, MixtureStart.Of(sample, 2), null);
        var (search, random) = (mixture.Search(rough: false, default), new SeededRandom(2));
        double[] point = [.. mixture.Point.Select(value => value + 0.2 * random.NextNormal())];
        double At(int j, double step) =>
            search.Contributions([.. point.Select((value, l) => l == j ? value + step : value)]).Sum();
        double[] numerical = [.. point.Select((_, j) => (At(j, 1e-5) - At(j, -1e-5)) / 2e-5)];
        static bool Near(double a, double b) => Math.Abs(a - b) < 1e-5 * (1 + Math.Abs(b));

        search.Scores!(point).ColumnSums().Should().Equal(numerical, Near);
        mixture.Gradient(point).Should().Equal(numerical, Near);
    }

    [Theory]
    [InlineData(-2.1)]
    [InlineData(-1.7)]
    [InlineData(0.9)]
    public void A_bids_hazard_is_the_slope_of_its_log_survival(double bid)
    {
        var laws = new BidLaws(3);
        for (int j = 0; j < 3; j++)
            laws.Set(j, new(Location: 0.2, Scale: 2, Floor: 0.3, Shape: 2.4, Blur: 0.1), bid + (j - 1) * 1e-5);
        laws.Evaluate(3);

        laws.Hazards[1].Should().BeApproximately(Math.Log(laws.Survivals[0] / laws.Survivals[2]) / 2e-5, 1e-7);
    }

    [Fact]
    public void The_descriptive_regressions_see_the_selection_and_the_backlog()
    {
        var panel = FirmPanel.Build(MarketSimulator.ToData(Played.Value));

        panel.BidRegression().Estimates["new"].Lower.Should().BePositive();
        panel.BidRegression(withinAuctions: true).Estimates["new x wins, last 6 months"].Upper.Should().BeNegative();
        panel.EntryRegression(FirmKind.New).MarginalEffects["wins"].Lower.Should().BePositive();
        panel.Regressions().Tables.Should().HaveCount(2);
    }

    [SharedDataFact]
    public void The_Michigan_bids_are_estimated_and_their_limits_stated()
    {
        var run = SampleRun.Of(
            new LearningByDoingSample(), SharedData.PathOf("michigan.csv"), "--map",
                "auction=letting+proposal", "--map", "date=letting", "--map", "firm=vendor",
            "--types", "2", "--replicates", "199", "--estimates-only", "--json");
        var json = run.Json;

        run.ExitCode.Should().Be(0, run.Error);
        json["warnings"]!.AsArray().Select(warning => (string)warning!).Should()
            .ContainMatch("30 rows with no auction*").And.ContainMatch("*participation is taken as given*").And.ContainMatch("*no durations*")
            .And.ContainMatch("Histories are censored*").And.ContainMatch("*cannot support the dynamic costs*");
        foreach (string estimator in new[] { "withTypes", "withoutTypes" })
        {
            json[estimator]!["costs"]!.AsArray().Select(row => (double)row!["myopicCost"]!["estimate"]!)
                .Should().OnlyContain(cost => cost > 0.5 && cost < 1.5);
        }
    }

    [SharedDataFact]
    public void The_search_passes_the_lower_maxima_of_the_Michigan_likelihood_and_counts_them()
    {
        var data = BidFile.Read(SharedData.PathOf("michigan.csv"),
            Columns.Parse("auction=letting+proposal", "date=letting", "firm=vendor"));
        var search = new TypeSearch(new(), new(FirmPanel.Build(data), null, null), null, default);

        search.Chosen.LogLikelihood.Should().BeGreaterThan(13_680, "there are others at 13,644, 13,607 and 13,478");
        search.Pooled.LogLikelihood.Should().BeGreaterThan(12_030, "there is another at 12,023");
        search.LowerMaxima(search.Chosen).Should().NotBeEmpty();
    }

    [Fact]
    public void Bad_options_get_one_message_and_exit_code_2()
    {
        var run = SampleRun.Of(new LearningByDoingSample(), "--discount-factor", "1.5");

        (run.ExitCode, run.Error.Trim()).Should().Be((2, "error: DiscountFactor is 1.5, but must be in [0, 0.9999]."));
    }

    private static LearningByDoingFit Loaded(LearningByDoingFit fit)
    {
        string file = Path.GetTempFileName();
        try
        {
            fit.Save(file);
            return ModelFit.Load<LearningByDoingFit>(file);
        }
        finally
        {
            File.Delete(file);
        }
    }
}
