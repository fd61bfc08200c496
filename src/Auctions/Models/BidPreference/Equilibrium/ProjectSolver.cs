using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Reporting;
using static Auctions.Models.BidPreference.BidPreferenceMeasure;

namespace Auctions.Models.BidPreference;

/// <summary>Solves one project under any number of policies, keeping its tables of auctions. One instance serves one thread.</summary>
/// <remarks>Bids and profits are proportional to u, so one table serves every u, and subsidies leave it unchanged.</remarks>
internal sealed class ProjectSolver
{
    private readonly BidPreferenceProject project;
    private readonly CancellationToken cancellation;
    private readonly ProjectSolver? near;
    private readonly HeterogeneityNodes nodes;
    private readonly int[] sizes;
    private readonly List<AuctionTable> tables = [];
    private readonly HashSet<PreferencePolicy> severalEquilibria = [];
    private readonly bool sameCosts;
    private double? meanCost;

    /// <summary>A <paramref name="near"/> solver of a like project gives warm starts, or its very tables if the costs are the same.</summary>
    public ProjectSolver(BidPreferenceProject project, CancellationToken cancellation, ProjectSolver? near = null)
    {
        (this.project, this.cancellation, this.near) = (project, cancellation, near);
        sizes = [project.Small.PotentialBidders, project.Large.PotentialBidders];
        if (sizes.Sum() == 0)
            throw new ArgumentException("A project needs at least one potential bidder.", nameof(project));
        nodes = HeterogeneityNodes.Quadrature(project.HeterogeneitySd > 0 ? project.Nodes : 1);
        sameCosts = near is not null && near.project.Small.Costs == project.Small.Costs && near.project.Large.Costs == project.Large.Costs;
    }

    /// <summary>Entry under the policy in force: two probabilities for each node of u.</summary>
    public double[] EntryInForce => field ??= project.EntryAsIn is { } held
        ? Held(new(held, cancellation), project.Policy)
        : Entry(project.Policy, search: near is null, inForce: true);

    private double Unit => project.Estimate ?? (meanCost ??= project.Large.Costs.Mean);

    // From the nodes alone, so that not even its rounding moves with entry.
    private double MeanU => nodes.Weights.Select((weight, q) => weight * U(q)).Sum();

    /// <summary>A solve within a comparison. Projects that differ only in their policy share the baseline's solver.</summary>
    public static IOutcome Solve(BidPreferenceProject project, SolveContext context)
    {
        var (baseline, near) = ((context.Baseline as Solved)?.Solver, (context.AtEstimates as Solved)?.Solver);
        bool shared = baseline is not null
            && project with { Policy = baseline.project.Policy, EntryAsIn = null } == baseline.project;
        var solver = shared ? baseline! : new(project, context.Cancellation, near);
        double[] entry = project.EntryAsIn is { } held && held == baseline?.project ? solver.Held(baseline, project.Policy)
            : !shared ? solver.EntryInForce
            : project.EntryAsIn is { } other ? solver.Held(new(other, context.Cancellation), project.Policy)
            : solver.Entry(project.Policy, search: near is null);
        var values = solver.Expect(project.Policy, entry);
        return new Solved(solver, project.Policy, values, near is not null ? [] :
            [.. solver.Diagnostics(project.EntryAsIn is null ? project.Policy : null, values),
                .. solver.Table(project.Policy).Faults]);
    }

    public PreferenceOutcome Solve()
    {
        double[] p = EntryInForce;
        var game = Game(project.Policy, 1);
        var entry = game.Solve(new() { Selection = project.Selection }, [0.5, 0.5], cancellation);
        var values = Expect(project.Policy, p);
        return new(Table(project.Policy), values)
        {
            Policy = project.Policy,
            Measures = BidPreferenceMeasure.Each(measure => values[measure]),
            ExpectedProfits = Groups.Each(k =>
                Enumerable.Range(0, nodes.Count).Sum(q => nodes.Weights[q] * U(q) * game.ExpectedProfits(p[(2 * q)..(2 * q + 2)])[k])),
            Entry = entry,
            Diagnostics = [.. Diagnostics(project.Policy, values), .. entry.Diagnostics, .. Table(project.Policy).Faults],
        };
    }

    public GroupEntryGame Game(PreferencePolicy policy, double u)
    {
        double[][] profits = Table(policy).Profits;
        return GroupEntryGame.WithSeenRivals(
            sizes.Select((size, k) => new EntryGroup(size, NetEntryCosts(policy, k))), n =>
                [.. profits.Select(row => u * row[n[0] + (sizes[0] + 1) * n[1]])], cancellation);
    }

    /// <summary>The entry equilibrium at each u. Without a full <paramref name="search"/>, one is made only if two opposite corners lead apart.</summary>
    public double[] Entry(PreferencePolicy policy, bool search, bool inForce = false)
    {
        var quick = new TwoGroupEntry(sizes, Table(policy).Profits, [NetEntryCosts(policy, 0), NetEntryCosts(policy, 1)]);
        var p = new double[2 * nodes.Count];
        for (int q = 0; q < nodes.Count; q++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!(search && q % 2 == nodes.Count / 2 % 2) && quick.SolveFromCorners(U(q)))
            {
                quick.Probabilities.CopyTo(p.AsSpan(2 * q));
                continue;
            }

            double[] start = inForce ? [0.5, 0.5] : EntryInForce[(2 * q)..(2 * q + 2)];
            var found = Game(policy, U(q)).Solve(new() { Starts = 5, Selection = project.Selection }, start, cancellation);
            found.Selected.Probabilities.CopyTo(p, 2 * q);
            if (found.Diagnostics.Count > 0)
                severalEquilibria.Add(policy);
        }

        return p;
    }

    /// <summary>The measures when firms enter with the given probabilities, those with the lowest entry costs first.</summary>
    public MeasureValues Expect(PreferencePolicy policy, double[] p, bool costOnly = false)
    {
        var table = Table(policy);
        var configurations = new Configurations(sizes);

        // The chance of each configuration of entrants, and that chance weighted by u.
        double[] chances = new double[table.Cells.Length], scaled = new double[table.Cells.Length];
        double[] entrants = new double[2], entryCosts = new double[2], wins = new double[2], profits = new double[2];
        var revenues = new double[2];
        for (int q = 0; q < nodes.Count; q++)
        {
            double weight = nodes.Weights[q], u = U(q);
            double[] given = configurations.Chances(p.AsSpan(2 * q, 2));
            for (int i = 0; i < given.Length; i++)
                (chances[i], scaled[i]) = (chances[i] + weight * given[i], scaled[i] + weight * u * given[i]);
            for (int k = 0; k < 2; k++)
            {
                entrants[k] += weight * sizes[k] * p[2 * q + k];
                entryCosts[k] += costOnly ? 0 : weight * sizes[k] * project.Firms[k].EntryCosts.LowerPartialMean(p[2 * q + k]);
            }
        }

        double payment = 0, winnerCost = 0, noAward = chances[0],
            unbuilt = scaled[0], anyEntry = 0, inefficient = 0, waste = 0;
        for (int i = 1; i < chances.Length; i++)
        {
            var (cell, auction) = (table.Cells[i], table.Cells[i].Auction!);
            (payment, winnerCost) =
                (payment + scaled[i] * auction.ExpectedPayment, winnerCost + scaled[i] * auction.ExpectedWinnerCost);
            (noAward, unbuilt) =
                (noAward + chances[i] * auction.NoAwardProbability, unbuilt + scaled[i] * auction.NoAwardProbability);
            anyEntry += chances[i];
            for (int k = 0; k < 2; k++)
            {
                wins[k] += chances[i] * cell.Wins[k];
                revenues[k] += scaled[i] * cell.Revenues[k];
                profits[k] += scaled[i] * cell.Profits[k] * (k == 0 ? i % (sizes[0] + 1) : i / (sizes[0] + 1));
            }

            // Like bidders are ranked by cost, and these two measures take longer than the auction.
            if (!costOnly && auction.Auction.Groups.Length > 1 && chances[i] > 1e-7)
            {
                inefficient += chances[i] * (1 - auction.NoAwardProbability) * auction.InefficientShare;
                waste += scaled[i] * auction.InefficiencyCost;
            }
        }

        // The cost of no award moves with u, as does its chance, so their product is not that of their means.
        double subsidies = entrants[0] * Subsidy(policy, 0) + entrants[1] * Subsidy(policy, 1);
        (Measure, double)[] Of(int k) =>
        [
            (PlanHolders[k], sizes[k]), (Entrants[k], entrants[k]), (WinShare[k], wins[k]), (Revenue[k], revenues[k]),
            (NetProfit[k], profits[k] + entrants[k] * Subsidy(policy, k) - entryCosts[k]),
        ];

        var values = new MeasureValues(
            payment, winnerCost, entrants.Sum(), Math.Min(noAward, 1),
            MeanU * table.FallbackPrice, entryCosts.Sum(), subsidies);
        return values.With(
        [
            (Measure.ProcurementCost, payment + subsidies + unbuilt * table.FallbackPrice),
            (Measure.SocialCost, winnerCost + entryCosts.Sum() + unbuilt * table.FallbackCost),
            .. Of(0), .. Of(1), (AnyEntry, anyEntry), (InefficientAwards, inefficient), (InefficiencyCost, waste),
        ]).Offering(Derived);
    }

    /// <summary>Each configuration of entrants, with its chance under the policy in force.</summary>
    public IEnumerable<(SmallAndLarge<int> Entrants, double Chance)> Lineups()
    {
        double[][] given =
            [.. nodes.Weights.Select((_, q) => new Configurations(sizes).Chances(EntryInForce.AsSpan(2 * q, 2)))];
        return given[0].Select((_, at) => (new SmallAndLarge<int>(at % (sizes[0] + 1), at / (sizes[0] + 1)),
            nodes.Weights.Select((weight, q) => weight * given[q][at]).Sum()));
    }

    /// <summary>The procurement cost, before subsidies, if these firms enter at every u.</summary>
    public double CostGiven(PreferencePolicy policy, SmallAndLarge<int> entrants)
    {
        var auction = Table(policy).Bidding(entrants.Small, entrants.Large);
        return MeanU * (auction.ExpectedPayment + auction.NoAwardProbability * Table(policy).FallbackPrice);
    }

    // Another project's entry, as far as the policy lets those firms in.
    private double[] Held(ProjectSolver other, PreferencePolicy policy) => other.nodes.Count == nodes.Count
        ? [.. other.EntryInForce.Select((p, i) => Barred(policy, i % 2) ? 0 : p)]
        : throw new ArgumentException(
            "Entry is held at each node of u, so the number of nodes cannot change after WithFixedEntry.");

    private DiagnosticList Diagnostics(PreferencePolicy? entered, MeasureValues values) =>
        entered is null || !severalEquilibria.Contains(entered) ? values.NoAwardDiagnostics() :
        [
            Diagnostic.Caution(DiagnosticCode.SeveralEquilibria,
                $"Entry has several equilibria, or none that is stable, at some u. The rule {project.Selection} chose."),
            .. values.NoAwardDiagnostics(),
        ];

    private AuctionTable Table(PreferencePolicy policy)
    {
        if (sameCosts)
            return near!.Table(policy);
        SmallAndLarge<double> discounts = new(policy.SmallFirmDiscount, policy.LargeFirmDiscount);
        double Distance(SmallAndLarge<double> other) =>
            Math.Abs(other.Small - discounts.Small) + Math.Abs(other.Large - discounts.Large);
        var nearest = tables.MinBy(table => Distance(table.Discounts));
        if (nearest?.Discounts == discounts)
            return nearest;
        tables.Add(new(project, discounts, near?.Table(policy) ?? nearest, cancellation));
        return tables[^1];
    }

    private double U(int node) => Math.Exp(project.HeterogeneitySd * nodes.Scores[node]);

    private bool Barred(PreferencePolicy policy, int group) => policy.SetAside && group == 1 && sizes[0] > 0;

    private double Subsidy(PreferencePolicy policy, int group) =>
        (group == 0 ? policy.SmallSubsidy : policy.LargeSubsidy) * (policy.SubsidiesAreShares ? Unit : 1);

    // No profit covers the entry cost of a barred firm.
    private Distribution NetEntryCosts(PreferencePolicy policy, int group) =>
        Barred(policy, group) ? Distribution.Uniform(1e200, 2e200) : project.Firms[group].EntryCosts.Shift(-Subsidy(policy, group));

    private sealed record Solved(
        ProjectSolver Solver, PreferencePolicy Policy, MeasureValues Values, DiagnosticList Diagnostics)
        : IOutcome
    {
        public double SolverError => Solver.Table(Policy).MaxRegret();
    }
}
