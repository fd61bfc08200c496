using Auctions.Reporting;
using static Auctions.Models.LearningByDoing.ParameterNames;
using static Auctions.Reporting.Diagnostic;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.LearningByDoing;

/// <summary>What a panel cannot show, as diagnostics. A check that passes gives null.</summary>
internal static class PanelChecks
{
    private static readonly HashSet<string> LegalForms = ["INC", "LLC", "CO",
        "CORP", "CORPORATION", "COMPANY", "LTD", "LP", "THE", "INCORPORATED"];

    public static IEnumerable<Diagnostic?> Of(FirmPanel panel)
    {
        yield return panel.HasPlanHolders ? null : Caution(Approximation, "The data name no plan holder that stayed out, "
            + "so participation is taken as given: there are no entry probabilities or entry costs, "
            + "and values, being gross of the cost of bidding, are overstated.", ModelFit.WinnersMarginName);

        yield return panel.Data.Has(PanelRules.DurationRole) ? null : Caution(Approximation, "The data have no durations, "
            + Text.Of($"so every job is assumed to last {panel.Rules.DefaultDuration} days. Backlog rests on that guess."), BacklogEffect);

        int ties = panel.Rows.Count(row => row.Won
            && panel.Data.Auctions[row.Auction].Bidders.Count(rival => rival.Bid == row.Bid) > 1);
        yield return ties == 0 || panel.Data.Has(PanelRules.WonRole) ? null : Note(DataFinding,
            $"In {Text.Count(ties, "auction")} the lowest bids tie, and the firm whose id sorts first is taken to have won. "
            + "Give the role \"won\" to say which did.");

        var dates = panel.Rows.Select(row => row.Date).Distinct().ToList();
        foreach (var (before, after) in dates.Zip(dates.Skip(1)))
        {
            yield return after.DayNumber - before.DayNumber <= 365 * panel.Rules.AbsenceYears ? null : Unreliable(DataFinding,
                Text.Of($"There is no auction between {before:yyyy-MM-dd} and {after:yyyy-MM-dd}, so firms look new after it. ")
                + "If a date is mistyped or years are missing, the estimates are wrong: mend or drop those rows.");
        }

        var bids = panel.Rows.Where(row => row is { Classified: true, Entered: true }).ToList();
        var small = bids.FindAll(row => row.Kind == FirmKind.OldSmall);
        var censored = small.FindAll(row => row.Experience < panel.Rules.ExperienceCap);
        if (censored.Count > 0.1 * small.Count)
        {
            string found = "Histories are censored: "
                + Text.Of($"{censored.Count:N0} of old small firms' {small.Count:N0} bids come from firms that were there at the start ")
                + Text.Of($"and have not been seen to win {panel.Rules.ExperienceCap} times. ");
            yield return panel.Rules.SeparateCensored
                ? Note(DataFinding, found + "They are shown apart.")
                : Caution(DataFinding,
                    found + "They count as experienced, which understates learning if they are not.", InitialPremium);
        }

        // The name of a joint venture or of a renamed firm is new, but its experience is not.
        var firstWithStem = panel.History.Firms.GroupBy(firm => Stem(firm.Name))
            .ToDictionary(stem => stem.Key, stem => stem.First().Index);
        bool Known(PanelRow row) =>
            row.Firm.Split('/').Append(row.Firm).Any(part => firstWithStem.GetValueOrDefault(Stem(part), int.MaxValue) < row.FirmIndex);
        var fresh = bids.FindAll(row => row.Kind == FirmKind.New);
        var doubtful = fresh.GroupBy(row => row.FirmIndex).Where(firm => Known(firm.First())).OrderByDescending(firm => firm.Count()).ToList();
        yield return doubtful.Count == 0 ? null : Caution(DataFinding, Text.Of($"{Text.Count(doubtful.Count, "new firm")}, ")
            + Text.Of($"with {doubtful.Sum(firm => firm.Count()):N0} of new firms' {fresh.Count:N0} bids, ")
            + $"may be older firms renamed or in a joint venture, such as \"{doubtful[0].First().Firm}\". "
            + "They count as new: give each firm one id to mend this.", InitialPremium, LearningRate);
    }

    private static string Stem(string name) => string.Concat(
        new string([.. name.ToUpperInvariant().Select(letter => char.IsLetterOrDigit(letter) ? letter : ' ')])
            .Split(' ').Where(word => !LegalForms.Contains(word)));
}
