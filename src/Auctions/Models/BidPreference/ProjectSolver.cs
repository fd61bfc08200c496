using Auctions.Distributions;
using Auctions.Entry;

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

    public HashSet<string> Warnings { get; } = [];

    /// <summary>Entry under the policy in force: two probabilities for each node of u.</summary>
    public double[] EntryInForce => field ??= Entry(project.Policy, search: near is null, inForce: true);

    private double Unit => project.Estimate ?? (meanCost ??= project.Large.Costs.Mean);

    public PreferenceOutcome Solve()
    {
        double[] p = EntryInForce;
        var game = Game(project.Policy, 1);
        var entry = game.Solve(new() { Selection = project.Selection }, [0.5, 0.5], cancellation);
        return new(Table(project.Policy))
        {
            Policy = project.Policy,
            Measures = Totals.Named<double>(Totals.Measures(Expect(project.Policy, p))),
            ExpectedProfits = Groups.Each(k =>
                Enumerable.Range(0, nodes.Count).Sum(q => nodes.Weights[q] * U(q) * game.ExpectedProfits(p[(2 * q)..(2 * q + 2)])[k])),
            Entry = entry,
            Warnings = [.. Warnings.Union(entry.Warnings)],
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
            if (!found.Warnings.IsEmpty)
                Warnings.Add($"With {policy}, entry has several equilibria, or none that is stable, at some u. The rule {project.Selection} chose.");
        }

        return p;
    }

    /// <summary>The entry in force, as far as the policy lets those firms in.</summary>
    public double[] HeldEntry(PreferencePolicy policy) => [.. EntryInForce.Select((p, i) => Barred(policy, i % 2) ? 0 : p)];

    /// <summary>The <see cref="Totals"/> when firms enter with the given probabilities, those with the lowest entry costs first.</summary>
    public double[] Expect(PreferencePolicy policy, double[] p, bool costOnly = false)
    {
        var table = Table(policy);
        var configurations = new Configurations(sizes);
        double[] totals = new double[Totals.Count], chances = new double[table.Cells.Length], scaled = new double[table.Cells.Length];
        for (int q = 0; q < nodes.Count; q++)
        {
            double weight = nodes.Weights[q], u = U(q);
            double[] given = configurations.Chances(p.AsSpan(2 * q, 2));
            for (int i = 0; i < given.Length; i++)
                (chances[i], scaled[i]) = (chances[i] + weight * given[i], scaled[i] + weight * u * given[i]);
            for (int k = 0; k < 2; k++)
            {
                double entrants = weight * sizes[k] * p[2 * q + k], paid = costOnly
                    ? 0 : weight * sizes[k] * project.Firms[k].EntryCosts.LowerPartialMean(p[2 * q + k]);
                totals[Totals.Entrants + k] += entrants;
                totals[Totals.Subsidy] += entrants * Subsidy(policy, k);
                totals[Totals.EntryCosts] += paid;
                totals[Totals.NetProfit + k] += entrants * Subsidy(policy, k) - paid;
            }
        }

        (totals[Totals.Potential], totals[Totals.Potential + 1]) = (sizes[0], sizes[1]);
        for (int i = 0; i < chances.Length; i++)
        {
            var (profits, wins, auction) = table.Cells[i];
            double noAward = auction?.NoAwardProbability ?? 1;
            totals[Totals.Fallback] += scaled[i] * noAward * table.FallbackPrice;
            totals[Totals.WorkCost] += scaled[i] * (noAward * table.FallbackCost + (auction?.ExpectedWinnerCost ?? 0));
            if (auction is null)
                continue;
            totals[Totals.Payment] += scaled[i] * auction.ExpectedPayment;
            totals[Totals.AnyEntry] += chances[i];
            totals[Totals.Awards] += chances[i] * (1 - noAward);
            for (int k = 0; k < 2; k++)
            {
                totals[Totals.Wins + k] += chances[i] * wins[k];
                totals[Totals.NetProfit + k] += scaled[i] * profits[k] * (k == 0 ? i % (sizes[0] + 1) : i / (sizes[0] + 1));
            }

            // Like bidders are ranked by cost, and these two measures take longer than the auction.
            if (!costOnly && auction.Auction.Groups.Length > 1 && chances[i] > 1e-7)
            {
                totals[Totals.InefficientAwards] += chances[i] * (1 - noAward) * auction.InefficientShare;
                totals[Totals.InefficiencyCost] += scaled[i] * auction.InefficiencyCost;
            }
        }

        return totals;
    }

    private AuctionTable Table(PreferencePolicy policy)
    {
        if (sameCosts)
            return near!.Table(policy);
        SmallAndLarge<double> discounts = new(policy.SmallFirmDiscount, policy.LargeFirmDiscount);
        var nearest = tables.MinBy(table => Math.Abs(table.Discounts.Small - discounts.Small) + Math.Abs(table.Discounts.Large - discounts.Large));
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
}
