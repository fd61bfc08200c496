using Auctions.Bidding;
using Auctions.Entry;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>A project's auctions at u = 1 under one pair of discounts, for each configuration of entrants at position small + (N + 1) large.</summary>
internal sealed class AuctionTable
{
    private readonly Dictionary<SmallAndLarge<int>, EntrantsAuction> solved;
    private readonly BidPreferenceProject project;
    private readonly SmallAndLarge<int> sizes;

    // A lone large entrant against the government.
    private readonly Equilibrium withoutReserve;

    /// <summary>Solves the auctions, starting from those of a <paramref name="near"/> table with the same plan holders.</summary>
    public AuctionTable(BidPreferenceProject project, SmallAndLarge<double> discounts, AuctionTable? near, CancellationToken cancellation)
    {
        (this.project, Discounts) = (project, discounts);
        sizes = Groups.Each(k => project.Firms[k].PotentialBidders);
        var template = new FirstPriceAuction(Groups.Each(k =>
            new BidderGroup(1, project.Firms[k].Costs) { Preference = discounts[k], Name = Groups.Names[k] }).ToArray())
        {
            Reserve = project.Reserve,
        };
        SmallAndLarge<int>[] entrants = [.. Enumerable.Range(0, (sizes.Small + 1) * (sizes.Large + 1)).Select(at =>
            new SmallAndLarge<int>(at % (sizes.Small + 1), at / (sizes.Small + 1)))];
        SmallAndLarge<int>[] needed = [.. entrants.Skip(1).Append(new(0, 1)).Select(Bidders).Distinct()];

        EntrantsAuction Solve(SmallAndLarge<int> bidders)
        {
            var before = near?.solved[bidders];

            // Without a reserve, a discount does nothing among bidders of one group.
            if (before is not null && ReferenceEquals(near!.project, project) && project.Reserve is null && bidders.Small * bidders.Large == 0)
                return before;
            return new(template, bidders.ToArray(), new() { Tolerance = project.Tolerance, WarmStart = before?.Equilibrium }, cancellation);
        }

        solved = needed.Zip(Cores.Map(needed.Length, i => Solve(needed[i]), cancellation)).ToDictionary();

        Cells = [.. entrants.Select(n =>
        {
            if (n == default)
                return default;
            var (bidders, auction) = (Bidders(n), solved[Bidders(n)]);
            double Paid(int k) =>
                n[k] > 0 ? auction.Equilibrium.ExpectedPayments[bidders.Small > 0 ? k : 0] * n[k] / bidders[k] : 0;
            return new Cell(
                Groups.Each(k => n[k] > 0 ? auction.Profit(k) : 0), Groups.Each(k => n[k] > 0 ? auction.WinProbability(k) * n[k] / bidders[k] : 0),
                Groups.Each(Paid), auction.Equilibrium);
        })];
        Profits = Groups.Each<double[]>(k => [.. Cells.Select(cell => cell.Profits[k])]).ToArray();
        var lone = project.Reserve is null
            ? solved[Bidders(new(0, 1))].Equilibrium
            : near is not null && near.project.Large.Costs == project.Large.Costs ? near.withoutReserve
            : new FirstPriceAuction(new BidderGroup(2, project.Large.Costs))
                .Solve(new() { Tolerance = project.Tolerance }, cancellation);
        double reserve = project.ChargedReserve ?? project.Reserve ?? 0;
        double? stated = project.NoAwardCost ?? (reserve > 0 ? Math.Max(reserve, lone.ExpectedPayment) : null);
        (FallbackPrice, FallbackCost, withoutReserve) =
            (stated ?? lone.ExpectedPayment, stated ?? lone.ExpectedWinnerCost, lone);
    }

    public SmallAndLarge<double> Discounts { get; }

    public Cell[] Cells { get; }

    /// <summary>For each group, an entrant's profit in each configuration.</summary>
    public double[][] Profits { get; }

    /// <summary>What a project with no award is charged.</summary>
    public double FallbackPrice { get; }

    /// <summary>The cost of its work.</summary>
    public double FallbackCost { get; }

    public DiagnosticList Faults => field ??= SolutionCheck.WorstFaults(solved.Values.Select(auction => auction.Equilibrium));

    public double MaxRegret()
    {
        EntrantsAuction[] all = [.. solved.Values];
        return Cores.Map(all.Length, i => all[i].Equilibrium.MaxRegret).Max();
    }

    public Equilibrium Bidding(int small, int large) =>
        Cells[Require.Between(small, 0, sizes.Small) + (sizes.Small + 1) * Require.Between(large, 0, sizes.Large)].Auction
            ?? throw new ArgumentException("There is no auction without entrants.", nameof(small));

    private SmallAndLarge<int> Bidders(SmallAndLarge<int> entrants) =>
        project.Reserve is null ? Groups.WithGovernment(entrants.Small, entrants.Large) : entrants;

    /// <summary>
    /// An entrant's profit, and the chance that its group's firms win and what they are paid, the government apart; no
    /// auction if nobody entered.
    /// </summary>
    public readonly record struct Cell(
        SmallAndLarge<double> Profits, SmallAndLarge<double> Wins, SmallAndLarge<double> Revenues,
            Equilibrium? Auction);
}
