using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;

namespace Auctions.Tests.Models.IncompleteContracts;

public class ContractInvarianceTests
{
    private const string Trend = "year + year^2";

    private static readonly string[] Money = [Roles.Bid, Roles.Estimate, ContractRoles.FinalSize, ContractRoles.Transfer];

    // Sizes lie close enough for so few contracts to give a game with an equilibrium, whose policies are compared too.
    private static readonly Lazy<Table> Source = new(() => new IncompleteContractsMarket
    {
        Sizes = Distribution.LogNormal(0.1, 0.6).Truncate(0.5, 2.5),
        SurplusSlope = 0.45,
        SurplusCurvature = 0.25,
        ChangeCostSlope = 0.465,
        ChangeCostCurvature = 1.6,
        SizeChangeSd = 0.08,
        TransferErrorSd = 0.02,
        AdoptionErrorSd = 0.012,
    }.Simulate(500, 1).Source);

    [Fact]
    public void The_origin_and_unit_of_a_covariate_move_nothing_else_in_any_formula()
    {
        static IncompleteContractsFit Fit(double origin, double unit) => new IncompleteContractsModel
        {
            BargainingShifters = $"bidders + job + {Trend}",
            ChangeShifters = Trend,
            IncompletenessShifters = Trend,
            BidSpreadShifters = $"log(bidders) + {Trend}",
            BidShifters = "fringe + far + far^2",
        }.Estimate(BidData.From(Source.Value.WithYears(origin)
            .With(Column.Of("far", Source.Value.Evaluate("utilization").Select(x => unit * (x + origin / 10))))));
        IncompleteContractsFit plain = Fit(0, 1), raw = Fit(2019, 1000);

        ShouldAgree(raw, plain, 1, name => name.EndsWith("year", StringComparison.Ordinal)
            || name.EndsWith(Design.Constant, StringComparison.Ordinal) || name.Contains(": far"));
        raw.Estimates["bid: far^2"].ShouldMatch(plain.Estimates["bid: far^2"], 1e-6);
        foreach (string block in new[] { "bidSpread: ", "bidEdge: ", "bargaining: " })
        {
            plain.Estimates.Delta("",
                v => v[plain.Estimates.IndexOf(block + "year")] - 2 * 2019 * v[plain.Estimates.IndexOf(block + "year^2")])
                .Value.Should().BeApproximately(raw.Estimates[block + "year"].Value,
                    0.01 * raw.Estimates[block + "year"].StandardError + 1e-9);
        }
    }

    [Fact]
    public void The_unit_of_money_and_the_order_of_rows_move_nothing()
    {
        const double money = 1e-6;
        var model = new IncompleteContractsModel { BargainingShifters = "bidders + job", BidShifters = "fringe + rivalDistance" };
        var plain = model.Estimate(BidData.From(Source.Value));
        ShouldAgree(model.Estimate(BidData.From(Source.Value.Times(money, Money).Shuffled())), plain, money, _ => false);
    }

    [Fact]
    public void A_bootstrap_draws_the_same_contracts_in_any_order()
    {
        // Some designs are hidden, as those are filled in for a start.
        var source = Source.Value.With(Column.Of(ContractRoles.FinalSize, Source.Value.Evaluate("final_size")
            .Zip(Source.Value.Evaluate("transfer"), Source.Value.Evaluate("auction"))
            .Select(row => row.Second == 0 && row.Third % 2 == 0 ? double.NaN : row.First)));
        var model = new IncompleteContractsModel
        {
            BargainingShifters = "job",
            BidShifters = "1",
            BidSpreadShifters = Trend,
            Bootstrap = new() { Replicates = 5 },
        };
        IncompleteContractsFit plain = model.Estimate(BidData.From(source.WithYears(0))),
            other = model.Estimate(BidData.From(source.WithYears(2019).Shuffled()));
        foreach (var item in plain.Estimates.Items.Where(item => !item.Name.EndsWith("year", StringComparison.Ordinal)))
            other.Estimates[item.Name].ShouldMatch(item);

        // The replicates are restated too: a calendar year's slope is mostly 2 × 2019 times its square's.
        other.Estimates["bidSpread: year"].StandardError.Should().BeGreaterThan(
            4000 * other.Estimates["bidSpread: year^2"].StandardError);
    }

    [Fact]
    public void The_series_estimator_is_free_of_money_and_order_and_keeps_its_power_within_bounds()
    {
        var model = new HomogeneousContractsModel { Bootstrap = new() { Replicates = 40 } };
        var source = (ExampleContracts.Kinked with { BargainingPower = 0.4, Bidders = 2 }).Solve().Simulate(400, 1).Source;
        var plain = model.Estimate(BidData.From(source));
        (plain.Estimates[0].Minimum, plain.Estimates[0].Maximum).Should().Be((0, 1));
        foreach (double money in new[] { 1e-6, 1e6 })
        {
            var other = model.Estimate(BidData.From(source.Times(money, Money).Shuffled()));
            foreach (var item in plain.Estimates.Items)
            {
                other.Estimates[item.Name].ShouldMatch(
                    item, item.Name == "holdUp" || item.Name.StartsWith("changeCost", StringComparison.Ordinal) ? money : 1);
            }
        }
    }

    [Fact]
    public void A_fit_that_stops_at_its_limit_names_the_option()
    {
        var fit = new IncompleteContractsModel { BargainingShifters = "job", BidShifters = "1", MaxIterations = 1 }.Estimate(BidData.From(Source.Value));
        fit.Diagnostics.Has(DiagnosticCode.NotConverged).Should().BeTrue();
        fit.StopReason.Should().Contain("MaxIterations");
    }

    private static void ShouldAgree(
        IncompleteContractsFit found, IncompleteContractsFit expected, double money, Func<string, bool> moves)
    {
        (found.Converged, expected.Converged).Should().Be((true, true));
        found.WinnersMargin.ShouldMatch(expected.WinnersMargin);
        foreach (var item in expected.Estimates.Items.Where(item => item.StandardError > 0 && !moves(item.Name)))
        {
            double factor = item.Name.EndsWith("Curvature", StringComparison.Ordinal) ? 1 / money
                : item.Name is "meanTransfer" or "netChangeSurplus" or "holdUp" or "transferLessChangeCost" or "winnerProfit"
                    or "transferErrorSd" or "adoptionErrorSd" || item.Name.StartsWith("price: ", StringComparison.Ordinal)
                        ? money
                        : 1;
            found.Estimates[item.Name].ShouldMatch(item, factor);
        }

        found.Tests.Should().Equal(expected.Tests, (one, other) =>
            one.DegreesOfFreedom == other.DegreesOfFreedom && Math.Abs(one.Statistic / other.Statistic - 1) < 0.01);
        foreach (bool anew in new[] { false, true })
        {
            Estimate Saving(IncompleteContractsFit fit) =>
                fit.PriceBargainingPower([0], anew).Policies[0][Measure.Payment].Difference;
            Saving(found).ShouldMatch(Saving(expected), money);
        }
    }
}
