using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Dated bids as a panel of new, old small and old large firms, with each one's experience and backlog (the paper's section 3).
/// </summary>
public sealed record FirmPanel : Reportable
{
    private FirmPanel(BidData data, PanelRules rules, PanelBuilder sweep, double[] durations)
    {
        (Data, Rules, History, Durations) = (data, rules, sweep, [.. durations]);
        Rows = [.. sweep.Rows];
        HasPlanHolders = Rows.Any(row => row is { Classified: true, Entered: false });
        Diagnostics = [.. data.Report.Diagnostics, .. PanelChecks.Of(this).OfType<Diagnostic>()];
    }

    /// <summary>The auctions that have a date. Its report lists every row that cannot be used.</summary>
    public BidData Data { get; }

    /// <summary>The rules, as given.</summary>
    public PanelRules Rules { get; }

    /// <summary>Every named firm at every auction, by date, the auction's id and the firm's.</summary>
    public ImmutableArray<PanelRow> Rows { get; }

    /// <summary>Whether the data name firms that held plans and did not bid.</summary>
    public bool HasPlanHolders { get; }

    /// <summary>The rows that cannot be used, and what the data cannot show.</summary>
    public DiagnosticList Diagnostics { get; }

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    internal PanelBuilder History { get; }

    /// <summary>Each auction's job length in days.</summary>
    internal ImmutableArray<double> Durations { get; }

    internal FirmStates States => new(Rules.ExperienceCap, Rules.BacklogLevels);

    /// <summary>
    /// Builds the panel from data with the roles <c>firm</c> and <c>date</c>, and optionally <c>duration</c>, <c>small</c> and <c>won</c>.
    /// </summary>
    /// <exception cref="BidDataException">A role is missing, or the data are too short to tell new firms from old.</exception>
    public static FirmPanel Build(BidData data, PanelRules? rules = null, CancellationToken cancellation = default)
    {
        rules ??= new();
        Require.NotNull(data).RequireRoles(Roles.Firm, Roles.Date, Roles.Bid);
        var given = data.AuctionTable[Roles.Date].Dates();
        data = data.ExcludeAuctions(a => given[a] is null, "without a date");
        var names = data.BidTable[Roles.Firm].Texts();
        var named = data.ExcludeBids(bid => names[bid] is null, "without a firm");
        DateOnly[] dates = [.. data.AuctionTable[Roles.Date].Dates().Select(date => date!.Value)];
        double years = (dates.Max().DayNumber - dates.Min().DayNumber) / FirmStates.DaysPerYear;
        if (years <= rules.AbsenceYears)
        {
            throw new BidDataException(
                Text.Of($"The data span {years:F1} years, but the first {rules.AbsenceYears} only serve to tell new firms from old. ")
                + "Give a longer history, or lower AbsenceYears.");
        }

        double[] durations = [.. dates.Select(_ => rules.DefaultDuration)];
        if (data.Has(PanelRules.DurationRole))
        {
            var stated = data.AuctionTable[PanelRules.DurationRole].Numbers();
            bool Usable(int a) => stated[a] > 0 && double.IsFinite(stated[a]);
            durations = [.. durations.Select((usual, a) => Usable(a) ? stated[a] : usual)];
            var lacking = Enumerable.Range(0, dates.Length).Where(a => !Usable(a) && data.Auctions[a].Entrants > 0);
            named = named.Noting(lacking, "without a positive duration",
                Text.Of($"{rules.DefaultDuration} days are assumed"));
        }

        // A bid without a firm can still be the lowest, so winners are found before such bids are set aside.
        double[]? won = data.Has(PanelRules.WonRole) ? [.. data.BidderTable[PanelRules.WonRole].Numbers()] : null;
        var sweep = new PanelBuilder(data, rules, dates, durations, won, cancellation);
        var early = sweep.Rows.Where(row => !row.Classified).Select(row => row.Auction).Distinct();
        string span = Text.Of($"in the first {rules.AbsenceYears} years, when new firms cannot be told from old");
        return new(named.Noting(early, span, "used only to build firms' histories"), rules, sweep, durations);
    }

    /// <summary>The paper's Table 1: firms, bids and wins by kind. A firm counts under every kind that it has been.</summary>
    public ReportTable Summary() => new(
        "Firms",
        ["Kind", "Firms", "Bids", "Bids per firm", "Wins", "Wins per firm"],
        Rows.Where(row => row is { Classified: true, Entered: true }).GroupBy(row => row.Kind).OrderBy(kind => kind.Key).Select(kind =>
        {
            int firms = kind.DistinctBy(row => row.FirmIndex).Count(), bids = kind.Count(), wins = kind.Count(row => row.Won);
            return new Cell[] { FirmStates.Name(kind.Key), firms, bids,
                Cell.Fixed((double)bids / firms, 1), wins, Cell.Fixed((double)wins / firms, 1) };
        }),
        "A firm counts under every kind that it has been.");

    /// <summary>
    /// The paper's Table 2: each year's entrants, and the share of them seen again 1, 2, ... calendar years later or after that.
    /// </summary>
    public ReportTable Turnover()
    {
        int last = Rows[^1].Date.Year;
        var spells = Rows.GroupBy(row => (row.FirmIndex, row.Spell)).Where(spell => spell.First().Classified)
            .Select(spell => (From: spell.First().Date.Year, To: spell.Last().Date.Year)).ToList();
        int[] lags = [.. Enumerable.Range(1, Math.Min(8, last - spells.Select(spell => spell.From).DefaultIfEmpty(last).Min()))];
        return new(
            "Turnover of new firms",
            ["Entered in", "Firms", .. lags.Select(lag => $"After {Text.Count(lag, "year")}")],
            spells.GroupBy(spell => spell.From).OrderBy(cohort => cohort.Key).Select(cohort => (Cell[])
            [
                Text.Of($"{cohort.Key}"), cohort.Count(),
                .. lags.Select(lag => cohort.Key + lag > last ? Cell.Empty
                    : Cell.Percent(cohort.Average(spell => spell.To >= cohort.Key + lag ? 1.0 : 0), 0)),
            ]),
            "The share still seen in that calendar year or later. It is understated near the end of the data.");
    }

    /// <summary>
    /// The paper's Table 3: estimates, durations, bidders and the lowest bids, by thirds of the estimates.
    /// </summary>
    /// <param name="columns">Other numbers of an auction to summarise, such as its count of items.</param>
    /// <exception cref="BidDataException">The data have no estimates, or lack one of the columns.</exception>
    public ReportTable AuctionsBySize(params IEnumerable<string> columns) =>
        AuctionSummary.Of(this, Require.NotNull(columns));

    /// <summary>The paper's Table 4: log(bid / estimate) on recent wins, backlog and competition, with errors clustered by firm.</summary>
    /// <param name="costShifters">Project covariates; the log of the estimate by default.</param>
    /// <param name="withinAuctions">
    /// Whether to absorb an effect for each auction, in place of the covariates and of year and month effects.
    /// </param>
    public LinearFit BidRegression(Formula? costShifters = null, bool withinAuctions = false) =>
        PanelRegressions.Bids(this, costShifters, withinAuctions);

    /// <summary>The paper's Table 5: a probit of bidding among the plan holders of one kind, with errors clustered by firm.</summary>
    /// <exception cref="BidDataException">The data name no plan holder that stayed out.</exception>
    public BinaryFit EntryRegression(FirmKind kind, Formula? costShifters = null) => PanelRegressions.Entry(this, kind, costShifters);

    /// <summary>The descriptive regressions that these data allow, side by side.</summary>
    public Report Regressions(Formula? costShifters = null) => PanelRegressions.Report(this, costShifters);

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, Summary(), Turnover());
}
