namespace Auctions.Data;

/// <summary>
/// Finds the rows that are not bids: the estimate, a total, an average, the low bid again. A suspect is a name that is in
/// many auctions, or a place in each. It is convicted if its value follows from the other rows in nearly all of them.
/// </summary>
internal sealed class SummaryRows
{
    private const int SampleSize = 200, MostSuspects = 7, FewestCases = 3, FewestEstimates = 8;
    private const double LeastPresence = 0.2, MostMisses = 0.1, Usual = 0.8;
    private const string Unless = "; if they are bids, set KeepSummaryRows (--keep-summary-rows)";

    private readonly Table table;
    private readonly double[] bids, stated;
    private readonly int[]? firms;
    private readonly string[] names;
    private readonly Dictionary<int, (Summary Kind, int Firm)> found = [];

    /// <param name="table">The table, with the roles applied.</param>
    /// <param name="auctions">Each auction's rows.</param>
    /// <param name="rules">The rules.</param>
    /// <param name="findings">Where the rows found are reported.</param>
    public SummaryRows(Table table, int[][] auctions, DataRules rules, Findings findings)
    {
        (this.table, Bidders, bids) = (table, auctions, table[Roles.Bid].NumbersWherePossible());
        (firms, names) = table.Find(Roles.Firm)?.Categories() ?? (null!, []);
        double[]? estimates = table.Find(Roles.Estimate)?.NumbersDespiteDirt();
        stated = Array.ConvertAll(auctions, rows => estimates is null ? double.NaN : First(rows, estimates));

        RemoveNamed(rules);
        if (!rules.KeepSummaryRows)
        {
            var shares = Presence().ToDictionary();
            RemoveFirms([.. names.Select((name, firm) => Summary.Named(name)
                ?? (shares.GetValueOrDefault(firm) > Usual && Summary.Hinted(name) is { } hinted
                    && (hinted != Summary.Estimate || estimates is null) ? hinted : null))]);
            RemoveLabelledElsewhere();
            RemoveFirms(ByName());
            RemoveByPlace();
        }

        Report(auctions, findings);
    }

    /// <summary>Each auction's rows that are left.</summary>
    public int[][] Bidders { get; private set; }

    /// <summary>Each auction's estimate from its row; NaN where it has none. Null if no auction has.</summary>
    public double[]? Estimates { get; private set; }

    /// <summary>Whether a row may describe its auction. Under a total, other columns may be totals too.</summary>
    public bool Describes(int row) => !found.TryGetValue(row, out var summary) || summary.Kind == Summary.Estimate;

    /// <summary>Whether any row was found.</summary>
    public bool Any => found.Count > 0;

    private static double First(int[] rows, double[] values)
    {
        foreach (int row in rows)
        {
            if (values[row] > 0)
                return values[row];
        }

        return double.NaN;
    }

    private int[] Sample(int fewestRows) =>
    [
        .. Enumerable.Range(0, Bidders.Length).Where(a => a % (1 + Bidders.Length / (4 * SampleSize)) == 0)
            .Where(a => Bidders[a].Length >= fewestRows).Take(4 * SampleSize),
    ];

    private List<(int Firm, double Share)> Presence()
    {
        int[] sample = firms is null ? [] : Sample(1);
        return
        [
            .. sample.SelectMany(
                a => Bidders[a].Where(row => firms![row] >= 0 && bids[row] > 0).Select(row => firms![row]).Distinct())
                .CountBy(firm => firm).Select(pair => (Firm: pair.Key, Share: (double)pair.Value / sample.Length))
                .OrderByDescending(item => item.Share).ThenByDescending(item => item.Firm),
        ];
    }

    private void RemoveNamed(DataRules rules)
    {
        var kinds = new Summary?[names.Length];
        void Mark(string name, Summary kind, string option)
        {
            int[] same = [.. Enumerable.Range(0, names.Length).Where(firm => Names.Key(names[firm]) == Names.Key(name))];
            foreach (int firm in same.Length > 0
                ? same
                : throw new BidDataException($"{option} {Names.Quote(name)}, but no firm has that name."))
            {
                kinds[firm] = kind;
            }
        }

        foreach (string name in rules.IgnoredFirms)
            Mark(name, Summary.Ignored, "IgnoredFirms (--ignore-firm) has");
        if (rules.EstimateRow is "first" or "last")
        {
            Remove(Bidders.Select(rows => (rules.EstimateRow == "first" ? rows[0] : rows[^1], Summary.Estimate)),
                byName: false);
        }
        else if (rules.EstimateRow is { } name)
        {
            Mark(name, Summary.Estimate, "EstimateRow (--estimate-row) is");
        }

        RemoveFirms(kinds);
    }

    // A row without a firm may have its label in another column, such as the rank's.
    private void RemoveLabelledElsewhere()
    {
        int[][] sample = [.. Sample(2).Take(SampleSize / 10).Select(a => Bidders[a])];
        foreach (var column in table.Columns)
        {
            Summary? Kind(int row) => firms?[row] >= 0 || column.TextAt(row) is not [not (>= '0' and <= '9'), ..] text
                ? null
                : Summary.Named(text);
            if (sample.Any(rows => rows.Any(row => Kind(row) is not null))
                && sample.All(rows => rows.Any(row => Kind(row) is null)))
            {
                Remove(Bidders.SelectMany(rows => rows).Where(row => Kind(row) is not null)
                    .Select(row => (row, Kind(row)!)), byName: false);
            }
        }
    }

    // How often each named firm's bid is the estimate.
    private Dictionary<int, int> AtEstimate() => Sample(2)
        .SelectMany(a => Bidders[a].Where(row => firms?[row] >= 0 && Summary.Agree(bids[row], stated[a])))
        .CountBy(row => firms![row]).ToDictionary();

    private Summary?[] ByName()
    {
        int[] suspects =
            [.. Presence().TakeWhile(item => item.Share >= LeastPresence).Take(MostSuspects).Select(item => item.Firm)];
        var kinds = new Summary?[names.Length];
        foreach (var (i, kind) in Convict([.. suspects.Select(firm =>
            (Func<int, int>)(a =>
                Array.FindLast(Array.ConvertAll(Bidders[a], row => row + 1), row => firms![row - 1] == firm) - 1))]))
        {
            // Where other firms often bid the estimate too, this one is no different.
            var counts = AtEstimate();
            int own = counts.GetValueOrDefault(suspects[i]);
            kinds[suspects[i]] = kind == Summary.Estimate && own > 0 && own < Usual * counts.Values.Sum() ? null : kind;
        }

        return kinds;
    }

    // Names may be absent, or differ in each auction. An estimate may stand anywhere if rows are sorted by amount.
    private void RemoveByPlace()
    {
        var before = Bidders;
        Func<int, int>[] places =
        [
            .. Enumerable.Range(1, 4)
                .Select(back => (Func<int, int>)(a => before[a].Length > back ? before[a][^back] : -1)),
            a => before[a].Length > 1 ? before[a][0] : -1,
        ];
        int Estimate(int a) => before[a].FirstOrDefault(row => Summary.Agree(bids[row], stated[a]), -1);
        int[] sample = Sample(2);
        if (sample.Length >= FewestEstimates && sample.Count(a => Estimate(a) < 0) <= MostMisses * sample.Length
            && AtEstimate().Values.All(count => count == 1)
            && sample.Count(a => before[a].Count(row => Summary.Agree(bids[row], stated[a])) > 1)
                <= MostMisses * sample.Length)
        {
            Remove(Enumerable.Range(0, before.Length).Select(a => (Estimate(a), Summary.Estimate)), byName: false);
            before = Bidders;
        }

        // Firms that tie at a price floor repeat the low bid too, but they also bid from other places.
        bool HasFirms(Func<int, int> place)
        {
            var elsewhere = sample.SelectMany(a => before[a].Where(row => row != place(a)))
                .Select(row => firms![row]).ToHashSet();
            return 2 * sample.Count(a => place(a) is >= 0 and var row && firms![row] >= 0
                && elsewhere.Contains(firms[row])
                && before[a].Count(other => firms[other] == firms[row]) == 1) > sample.Count(a => place(a) >= 0);
        }

        var convicted = Convict(places)
            .FindAll(item => item.Kind != Summary.Estimate && (firms is null || !HasFirms(places[item.Suspect])));
        Remove(byName: false, rows:
            from a in Enumerable.Range(0, convicted.Count > 0 ? before.Length : 0)
            let others = Others(a, [.. convicted.Select(item => places[item.Suspect](a))])
            from item in convicted
            let row = places[item.Suspect](a)
            where row >= 0 && others.Length > 0 && Summary.Agree(bids[row], item.Kind.Of!(others))
            select (row, item.Kind));
    }

    private double[] Others(int auction, int[] without) =>
        [.. Bidders[auction].Where(row => bids[row] > 0 && !without.Contains(row)).Select(row => bids[row]).Order()];

    // The set of suspects that explains the most. Summaries leave each other out, so they are judged together. One that
    // nothing explains, but that the others leave out too, is the estimate.
    private List<(int Suspect, Summary Kind)> Convict(Func<int, int>[] suspects)
    {
        int[] sample = [.. Sample(2).Take(SampleSize)];
        int[][] rows = Array.ConvertAll(sample, a => Array.ConvertAll(suspects, suspect => suspect(a)));
        Summary? Explain(int suspect, int[] set)
        {
            var (cases, misses) = (0, new int[Summary.Computed.Length + 1]);
            foreach (var (i, a) in sample.Index())
            {
                // Among equal bids, every bid is their average.
                if (rows[i][suspect] is not (>= 0 and var row) || !(bids[row] > 0)
                    || Others(a, Array.ConvertAll(set, other => rows[i][other])) is not [_, ..] others
                    || others.All(other => Summary.Agree(bids[row], other)))
                {
                    continue;
                }

                for (int k = 0; k < misses.Length; k++)
                {
                    misses[k] += Summary.Agree(bids[row], k == 0 ? stated[a] : Summary.Computed[k - 1].Of!(others))
                        ? 0
                        : 1;
                }

                if (misses.Min() > FewestCases + MostMisses * ++cases)
                    return null;
            }

            int best = Array.IndexOf(misses, misses.Min());
            return cases < (best == 0 ? FewestEstimates : FewestCases) || misses[best] > MostMisses * cases
                ? null
                : best == 0 ? Summary.Estimate : Summary.Computed[best - 1];
        }

        var (chosen, most) = (new List<(int, Summary)>(), 0);
        foreach (int mask in Enumerable.Range(1, (1 << suspects.Length) - 1).OrderBy(int.PopCount))
        {
            int[] set = [.. Enumerable.Range(0, suspects.Length).Where(suspect => (mask >> suspect & 1) == 1)];
            List<(int Suspect, Summary? Kind)> verdicts = [];
            for (int i = 0; i < set.Length && verdicts.Count(verdict => verdict.Kind is null) < 2; i++)
                verdicts.Add((set[i], Explain(set[i], set)));
            int explained = verdicts.Count(verdict => verdict.Kind is not null);
            if (explained > most && explained >= set.Length - 1)
            {
                (chosen, most) =
                    ([.. verdicts.Select(verdict => (verdict.Suspect, verdict.Kind ?? Summary.Estimate))], explained);
            }
        }

        return chosen;
    }

    private void RemoveFirms(Summary?[] kinds)
    {
        if (kinds.Any(kind => kind is not null))
        {
            Remove(byName: true,
                rows: Bidders.SelectMany(rows => rows).Where(row => firms![row] >= 0 && kinds[firms[row]] is not null)
                    .Select(row => (row, kinds[firms![row]]!)));
        }
    }

    private void Remove(IEnumerable<(int Row, Summary Kind)> rows, bool byName)
    {
        int before = found.Count;
        foreach (var (row, kind) in rows.Where(item => item.Row >= 0))
            found[row] = (kind, byName ? firms![row] : -1);
        if (found.Count > before)
            Bidders = Array.ConvertAll(Bidders, own => Array.FindAll(own, row => !found.ContainsKey(row)));
    }

    private void Report(int[][] auctions, Findings findings)
    {
        foreach (var (a, row) in Any
            ? auctions.SelectMany((rows, a) => rows.Where(found.ContainsKey).Select(row => (a, row)))
            : [])
        {
            var (kind, firm) = found[row];
            bool used = kind == Summary.Estimate && double.IsNaN(stated[a]) && bids[row] > 0;
            if (used)
                (Estimates ??= Array.ConvertAll(auctions, _ => double.NaN))[a] = bids[row];
            findings.Add(row, "row", kind.What + (firm < 0 ? "" : $", under {Names.Quote(names[firm])}"),
                (used ? "used as the estimate, not as a bid" : "not counted as a bid")
                    + (kind == Summary.Ignored ? "" : Unless),
                isWarning: kind != Summary.Ignored);
        }
    }
}
