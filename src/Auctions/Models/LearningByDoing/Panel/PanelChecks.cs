namespace Auctions.Models.LearningByDoing;

/// <summary>What a panel cannot show, in plain words.</summary>
internal static class PanelChecks
{
    private static readonly HashSet<string> LegalForms = ["INC", "LLC", "CO",
        "CORP", "CORPORATION", "COMPANY", "LTD", "LP", "THE", "INCORPORATED"];

    public static IEnumerable<string> Of(FirmPanel panel)
    {
        if (!panel.HasPlanHolders)
        {
            yield return "The data name no plan holder that stayed out, "
                + "so participation is taken as given: there are no entry probabilities or entry costs, "
                + "and values, being gross of the cost of bidding, are overstated.";
        }

        if (!panel.Data.Has(PanelRules.DurationRole))
        {
            yield return "The data have no durations, "
                + Text.Of($"so every job is assumed to last {panel.Rules.DefaultDuration} days. Backlog rests on that guess.");
        }

        var dates = panel.Rows.Select(row => row.Date).Distinct().Order().ToList();
        foreach (var (before, after) in dates.Zip(dates.Skip(1)))
        {
            if (after.DayNumber - before.DayNumber > 365 * panel.Rules.AbsenceYears)
            {
                yield return Text.Of($"There is no auction between {before:yyyy-MM-dd} and {after:yyyy-MM-dd}, so firms look new after it. ")
                    + "If a date is mistyped or years are missing, the estimates are wrong: mend or drop those rows.";
            }
        }

        var bids = panel.Rows.Where(row => row is { Classified: true, Entered: true }).ToList();
        var small = bids.FindAll(row => row.Kind == FirmKind.OldSmall);
        var censored = small.FindAll(row => row.Experience < panel.Rules.ExperienceCap);
        if (censored.Count > 0.1 * small.Count)
        {
            yield return "Histories are censored: "
                + Text.Of($"{censored.Count:N0} of old small firms' {small.Count:N0} bids come from firms that were there at the start ")
                + Text.Of($"and have not been seen to win {panel.Rules.ExperienceCap} times. ")
                + (panel.Rules.SeparateCensored ? "They are shown apart."
                : "They count as experienced, which understates learning if they are not.");
        }

        // The name of a joint venture or of a renamed firm is new, but its experience is not.
        var firstWithStem = panel.History.Firms.GroupBy(firm => Stem(firm.Name)).ToDictionary(stem => stem.Key, stem => stem.First().Index);
        bool Known(PanelRow row) =>
            row.Firm.Split('/').Append(row.Firm).Any(part => firstWithStem.GetValueOrDefault(Stem(part), int.MaxValue) < row.FirmIndex);
        var fresh = bids.FindAll(row => row.Kind == FirmKind.New);
        var doubtful = fresh.GroupBy(row => row.FirmIndex).Where(firm => Known(firm.First())).OrderByDescending(firm => firm.Count()).ToList();
        if (doubtful.Count > 0)
        {
            yield return Text.Of($"{Text.Count(doubtful.Count, "new firm")}, ")
                + Text.Of($"with {doubtful.Sum(firm => firm.Count()):N0} of new firms' {fresh.Count:N0} bids, ")
                + $"may be older firms renamed or in a joint venture, such as \"{doubtful[0].First().Firm}\". "
                + "They count as new: give each firm one id to mend this.";
        }
    }

    private static string Stem(string name) => string.Concat(
        new string([.. name.ToUpperInvariant().Select(letter => char.IsLetterOrDigit(letter) ? letter : ' ')])
            .Split(' ').Where(word => !LegalForms.Contains(word)));
}
