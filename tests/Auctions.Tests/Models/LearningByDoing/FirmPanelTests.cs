using Auctions.Data;
using Auctions.Models.LearningByDoing;
using CsCheck;

namespace Auctions.Tests.Models.LearningByDoing;

public class FirmPanelTests
{
    private static readonly DateOnly Start = new(2010, 1, 1);

    [Fact]
    public void An_entrant_gains_experience_by_winning_and_becomes_old_at_the_cap()
    {
        var panel = Build([(0, "old", "x"), (700, "x", "old"), (800, "new", "old"), (810, "old", "new"),
            (820, "new", "old"), (830, "old", "new")], new() { ExperienceCap = 2 });

        Of(panel, "new").Select(row => (row.Kind, row.Experience)).Should()
            .Equal((FirmKind.New, 0), (FirmKind.New, 1), (FirmKind.New, 1), (FirmKind.OldSmall, 2));
        Of(panel, "old").Select(row => row.Censored).Should().Equal(true, true, true, true, false, false);
        Of(panel, "old").Select(row => row.Classified).Should().Equal(false, false, true, true, true, true);
    }

    [Fact]
    public void Auctions_of_one_day_do_not_affect_each_other()
    {
        var panel = Build([(0, "a", "b"), (800, "new", "c"), (800, "new", "c"), (801, "new", "c")]);

        Of(panel, "new").Select(row => (row.Experience, row.Jobs)).Should().Equal((0, 0), (0, 0), (2, 2));
    }

    [Fact]
    public void A_firm_that_is_absent_for_two_years_starts_afresh()
    {
        var panel = Build([(0, "a", "b"), (730, "b", "c"), (731, "a", "b")]);

        Of(panel, "a")[^1].Should().Match<PanelRow>(row => row.Kind == FirmKind.New && row.Experience == 0);
        Of(panel, "b")[^1].Should().Match<PanelRow>(row => row.Kind == FirmKind.OldSmall && row.Experience == 1);
    }

    [Fact]
    public void A_firm_is_large_while_its_awards_of_three_years_exceed_the_threshold()
    {
        // Each award is 100.
        var panel = Build([(0, "b", "a"), (600, "b", "a"), (1100, "a", "b"), (1200, "a", "b"),
            (1300, "b", "a"), (1900, "b", "a"), (2250, "b", "a")], new() { LargeReceipts = 150 });

        Of(panel, "a").Skip(3).Select(row => row.Kind).Should().Equal(FirmKind.OldSmall, FirmKind.OldLarge, FirmKind.OldLarge, FirmKind.OldSmall);
    }

    [Fact]
    public void Backlog_counts_unfinished_jobs_by_the_stated_or_the_default_duration()
    {
        (int, string, string)[] auctions = [(0, "b", "a"), (700, "a", "b"), (750, "a", "b"), (760, "b", "a"), (825, "b", "a")];
        var assumed = Build(auctions);
        var stated = FirmPanel.Build(
            BidData.From(Table(auctions).With(Column.Of("duration", [5, 5, 55, 55, double.NaN, double.NaN, 5, 5, 5, 5]))));

        Of(assumed, "a").Select(row => row.Jobs).Should().Equal(0, 0, 1, 2, 1);
        assumed.Warnings.Should().ContainMatch("*no durations*120 days*").And.ContainMatch("*participation is taken as given*");
        Of(stated, "a").Select(row => row.Jobs).Should().Equal(0, 0, 1, 1, 1);
        stated.Warnings.Should().ContainMatch("1 auction without a positive duration (row 5)*");
    }

    [Fact]
    public void Nothing_dated_on_or_after_an_auction_enters_its_state()
    {
        var auction = Gen.Select(Gen.Int[0, 40], Gen.Int[0, 4], Gen.Int[1, 4],
            (month, firm, step) => (Day: 50 * month, Winner: $"f{firm}", Loser: $"f{(firm + step) % 5}"));
        var rules = new PanelRules { LargeReceipts = 300, ExperienceCap = 2, AbsenceYears = 1 };
        Gen.Select(auction.Array[10, 60], Gen.Int[8, 40]).ForAll(40, pair =>
        {
            var (drawn, month) = pair;

            // The later auctions are dropped, and the winners of the last day are swapped.
            (int Day, string Winner, string Loser)[] all = [(0, "f0", "f1"), (400, "f0", "f1"), .. drawn];
            var kept = all.Where(item => item.Day <= 50 * month)
                .Select(item => item.Day == 50 * month ? (item.Day, item.Loser, item.Winner) : item);
            IEnumerable<object> States(FirmPanel panel) =>
                panel.Rows.Where(row => row.Date <= Start.AddDays(50 * month)).OrderBy(row => (row.Date, row.Firm))
                .Select(row => (object)(row.Firm, row.Kind, row.Experience, row.Censored, row.Jobs, row.Backlog, row.RivalBacklog));
            States(Build([.. kept], rules)).Should().Equal(States(Build(all, rules)));
        });
    }

    [Fact]
    public void Turnover_follows_each_cohort()
    {
        var panel = Build([(0, "a", "b"), (800, "stays", "leaves"), (1200, "stays", "late"), (1500, "late", "last")]);

        panel.Turnover().Rows.Select(row => string.Join(' ', row).Trim()).Should().Equal("2012 2 50% 0%", "2013 1 100%", "2014 1");
    }

    [Fact]
    public void Rows_without_a_date_or_a_firm_are_reported()
    {
        var table = Table([(0, "a", "b"), (800, "a", "b"), (810, "a", "b"), (820, "a", "b")]).With(
            Column.Of("date", ["2010-01-01", "2010-01-01", null, null, "2013-01-01", "2013-01-01", "2013-02-01", "2013-02-01"]),
            Column.Of("firm", ["a", "b", "a", "b", null, "b", "a", "b"]));
        var panel = FirmPanel.Build(BidData.From(table));

        panel.Warnings.Should().ContainMatch("1 auction without a date (row 3)*").And.ContainMatch("1 bid without a firm (row 5)*");
        Of(panel, "b").Should().OnlyContain(row => !row.Won, "the bid without a name was lower");
    }

    [Fact]
    public void A_renamed_firm_or_a_joint_venture_is_pointed_out()
    {
        var panel = Build([(0, "Acme Paving, Inc.", "b"), (800, "ACME Paving LLC", "b/c"), (810, "other", "ACME Paving LLC")]);

        panel.Warnings.Should().ContainMatch("2 new firms, with 3 of new firms' 4 bids*\"ACME Paving LLC\"*");
    }

    [Fact]
    public void Bad_input_is_refused_by_name()
    {
        FluentActions.Invoking(() => Build([(0, "a", "b"), (365, "a", "b")])).Should().Throw<BidDataException>().WithMessage("*span 1.0 years*");
        FluentActions.Invoking(() =>
            FirmPanel.Build(BidData.From(new Table(Table([(0, "a", "b")]).Columns.Where(column => column.Name != "Date")))))
            .Should().Throw<BidDataException>().WithMessage("*date*");
        FluentActions.Invoking(() => new PanelRules { ExperienceCap = 0 }).Should().Throw<ArgumentException>().WithMessage("ExperienceCap is 0*");
        FluentActions.Invoking(() =>
            new LearningByDoingModel { CostShifters = "1" }.Estimate(BidData.From(Table([(0, "a", "b"), (800, "c", "d")]))))
            .Should().Throw<BidDataException>().WithMessage("*2 usable bids by new firms*");
    }

    private static Table Table((int Day, string Winner, string Loser)[] auctions) =>
        Auctions.Data.Table.FromRecords(auctions.SelectMany((item, a) =>
        new[] { (Firm: item.Winner, Bid: 100.0), (Firm: item.Loser, Bid: 110.0) }.Select(
            bid => new { Auction = a, Date = Start.AddDays(item.Day), bid.Firm, bid.Bid, Estimate = 100.0 })));

    private static FirmPanel Build((int, string, string)[] auctions, PanelRules? rules = null) =>
        FirmPanel.Build(BidData.From(Table(auctions)), rules);

    private static PanelRow[] Of(FirmPanel panel, string firm) => [.. panel.Rows.Where(row => row.Firm == firm)];
}
