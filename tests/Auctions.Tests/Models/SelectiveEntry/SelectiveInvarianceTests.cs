using Auctions.Data;
using Auctions.Models;
using Auctions.Models.SelectiveEntry;
using Auctions.Reporting;

namespace Auctions.Tests.Models.SelectiveEntry;

public class SelectiveInvarianceTests
{
    private static readonly Lazy<Table> Source =
        new(() => new SelectiveEntryMarket { MedianPotentialBidders = 3 }.Simulate(70, 1).Source);

    // The rewritings are made at once, so that two fits test them all.
    [Fact]
    public void Covariates_money_and_the_order_of_rows_move_nothing_else()
    {
        const double money = 1e-6;
        var model = new SelectiveEntryModel
        {
            CostShifters = "log(estimate) + year + year^2",
            FirmShifters = "far",
            FixedSignalCorrelation = 0.75,
            Reserve = 1.5,
        };
        SelectiveEntryFit Fit(Table table, string far) =>
            model.Estimate(Read(table.With(Column.Of("far", table.Evaluate(far)))));
        var plain = Fit(Source.Value.WithYears(0), "(distance > 35)");
        var other = Fit(Source.Value.WithYears(2019).Times(money, Roles.Bid, Roles.Estimate).Shuffled(),
            "5000 - 1000 * (distance > 35)");

        (plain.Converged, other.Converged).Should().Be((true, true));
        other.WinnersMargin.ShouldMatch(plain.WinnersMargin);
        foreach (var item in plain.Estimates.Items.Where(
            item => item.Name is not ("cost: constant" or "cost: year" or "firm: far")))
        {
            other.Estimates[item.Name].ShouldMatch(item);
        }

        other.Estimates["firm: far"].ShouldMatch(plain.Estimates["firm: far"].Negated(), 1e-3);

        // There are more auctions than slopes are taken on, so the choice of them is tested too.
        PolicyMeasure Cost(SelectiveEntryFit fit) =>
            fit.Compare(("Cap", p => p.WithReserve(1.2 * p.Estimate!.Value))).Policies[0][Measure.ProcurementCost];
        PolicyMeasure before = Cost(plain), after = Cost(other);
        after.Level.ShouldMatch(before.Level, money);
        after.RelativeChange.ShouldMatch(before.RelativeChange);

        // The level is the mean over every auction, and the error is near that from every auction's slopes.
        var whole = plain.Counterfactuals(plain.Projects).Compare().Baseline[Measure.ProcurementCost].Level;
        var usual = plain.Compare().Baseline[Measure.ProcurementCost].Level;
        usual.Value.Should().BeApproximately(whole.Value, 1e-9 * whole.Value);
        usual.StandardError.Should().BeApproximately(whole.StandardError, 0.15 * whole.StandardError);
        other.MedianProject().Firms.Select(firm => firm.Distance)
            .Should().BeEquivalentTo(plain.MedianProject().Firms.Select(firm => firm.Distance));
    }

    [Fact]
    public void A_fit_that_stops_at_its_limit_tries_a_second_start_and_names_the_option()
    {
        var stages = new Stages();
        var fit = new SelectiveEntryModel { CostShifters = "1", FirmShifters = "1", MaxIterations = 1 }.Estimate(
            Read(Source.Value), stages);
        fit.Diagnostics.Has(DiagnosticCode.NotConverged).Should().BeTrue();
        fit.StopReason.Should().Contain("MaxIterations");
        stages.Should().Contain("second start");
    }

    private static BidData Read(Table table) => BidData.From(table, rules: new() { EmptyBidsStayedOut = true });

    private sealed class Stages : List<string>, IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => Add(value.Stage);
    }
}
