using System.Collections.Immutable;
using Auctions.Data;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The user's data as contracts: derived columns added, default formulas chosen, and unusable rows reported and left out.</summary>
internal sealed record ContractSample
{
    private const string Transfer = ContractRoles.Transfer, FinalSize = "final_size";

    private static readonly (string Role, string Mean, string? Rival)[] Derived =
    [
        (ContractRoles.Fringe, "meanFringe", null), (ContractRoles.Utilization, "meanUtilization", "rivalUtilization"),
        (ContractRoles.Distance, "meanDistance", "rivalDistance"),
    ];

    public ContractSample(BidData data, IncompleteContractsModel model)
    {
        data = Awarded(data);
        data = Derived.Where(column => data.Has(column.Role)).Aggregate(data, Derive);
        HasFinalSize = HasFinalSizes(data);
        if (HasFinalSize)
        {
            ContractScreens.RefuseEndogenousShifters(model);
            data = ContractScreens.WithoutWildFinalSizes(WithFinalSizes(data));
        }

        Model = model = WithDefaults(model, data);
        Formula[] levels = [model.BargainingShifters!, model.ChangeShifters!, model.CostShifters ?? ""];
        data = data.KeepCompleteAuctions([.. levels, model.IncompletenessShifters!, model.BidSpreadShifters!]);

        // The price is read before any bid is set aside for a gap in its firm's columns.
        double[] prices = [.. data.Auctions.Select(auction => auction.Bids.Min(bidder => bidder.Bid))];
        data = data.KeepCompleteBids(model.BidShifters!);
        var table = data.AuctionTable;
        Design[] designs = Array.ConvertAll(levels, formula => formula.Build(table));
        Design spread = model.BidSpreadShifters!.Build(table).WithoutConstant(), own = model.BidShifters!.Build(data.BidTable).WithoutConstant();
        if (!designs[1].HasConstant || designs[0].ColumnCount == 0)
            throw new BidDataException("ChangeShifters needs its constant, and BargainingShifters needs at least one term.");
        var level = designs.SelectMany(design => design.Names.Select((name, k) => (Name: name, Design: design, Column: k)))
            .DistinctBy(term => term.Name).OrderBy(term => term.Name != Design.Constant).ToArray();
        ImmutableArray<double> transfers = table.Evaluate(Transfer), finals = HasFinalSize ? table.Evaluate(FinalSize) : [];
        Reference = data.Auctions.Select(auction => auction.Estimate!.Value).Median();

        // The coefficients of the edge are bounded one by one, which means the same for any origin only in orthogonal columns.
        (spread, SpreadMap) = spread.Orthogonal();
        Contracts = [.. data.Auctions.Select((auction, a) =>
        {
            // A contract that was not changed and ends at its estimate does not show the design that was turned down.
            double size = auction.Estimate!.Value, design = HasFinalSize && finals[a] > 0
                && (transfers[a] != 0 || finals[a] != size) ? finals[a] : double.NaN;
            return new Contract(size, design, transfers[a], prices[a], auction.Entrants)
            {
                ErrorScale = model.TransferErrorScalesWithSize ? size / Reference : 1,
                Bargaining = designs[0].Row(a).ToArray(),
                Change = designs[1].Row(a).ToArray(),
                Level = Array.ConvertAll(level, term => term.Design[a, term.Column]),
                Spread = spread.Row(a).ToArray(),
                Bids = auction.Bids.Length < 2 ? [] : Compared(auction, own, data.BidRange(a)),
            };
        })];
        var variances = Contracts.Where(c => c.Bids.Length > 0).Select(c => c.Bids.Select(bid => bid.Gap).Variance());
        BidUnit = 5 * Math.Sqrt(variances.Mean());
        Data = ContractScreens.ScreenBids(data, Contracts, BidUnit);
        Incompleteness = model.IncompletenessShifters!.Build(table);
        MedianChange = designs[1].ColumnCount == 1 ? [1]
            : [.. designs[1].Formula.Build(data.MedianAuction(levels[1].Variables())).Row(0)];
        (BargainingNames, ChangeNames, SpreadNames, BidNames) = (designs[0].Names, designs[1].Names, spread.Names, own.Names);
        LevelNames = [.. level.Select(term => term.Name)];
    }

    public BidData Data { get; }

    /// <summary>The model with every default formula filled in.</summary>
    public IncompleteContractsModel Model { get; init; }

    public Contract[] Contracts { get; init; }

    /// <summary>The median size, at which the price's level is measured.</summary>
    public double Reference { get; }

    /// <summary>The unit of distance between log bids: five standard deviations within an auction, so that one unit spans most bids.</summary>
    public double BidUnit { get; }

    public bool HasFinalSize { get; }

    /// <summary>Whether bargaining power is its index itself, and not the logit's, so that it can be 0 or 1.</summary>
    public bool LinearPower { get; init; }

    /// <summary>Whether the likelihood has a term for the price.</summary>
    public bool FitsPrices => Model.UseProcurerCondition && !Model.TwoStage;

    /// <summary>The size at which η has its stated spread, if that is proportional to size.</summary>
    public double? AdoptionUnit => Model.AdoptionErrorScalesWithSize == true ? Reference : null;

    public Design Incompleteness { get; }

    /// <summary>What turns coefficients of <see cref="Contract.Spread"/> into those of the formula's columns.</summary>
    public Matrix<double> SpreadMap { get; }

    public ImmutableArray<double> MedianChange { get; }

    // The names of the columns of each of a contract's rows of shifters.
    public ImmutableArray<string> ChangeNames { get; }
    public ImmutableArray<string> BargainingNames { get; init; }
    public ImmutableArray<string> LevelNames { get; init; }
    public ImmutableArray<string> SpreadNames { get; }
    public ImmutableArray<string> BidNames { get; }

    /// <summary>The auctions with a bid, an estimate and a transfer.</summary>
    public static BidData Awarded(BidData data)
    {
        Require.NotNull(data).RequireRoles(Roles.Estimate, Transfer);
        var awarded = data.Without(auction => auction.Bids.IsEmpty, "without a usable bid");
        _ = awarded.AuctionTable[Transfer].NumbersDespiteDirt();
        return awarded.KeepCompleteAuctions($"I({Roles.Estimate}) + I({Transfer})");
    }

    /// <summary>Leaves out the changed contracts that lack a final size.</summary>
    public static BidData WithFinalSizes(BidData data)
    {
        // Called for its refusal of a column that differs within auctions. The gaps that matter are those of changed contracts alone.
        _ = data.KeepCompleteAuctions($"I({FinalSize})");
        ImmutableArray<double> transfers = data.AuctionTable.Evaluate(Transfer), finals = data.AuctionTable.Evaluate(FinalSize);
        return data.ExcludeAuctions(a => transfers[a] != 0 && !(finals[a] > 0), "with a transfer but no positive final size");
    }

    private static ContractBid[] Compared(Auction auction, Design shifters, Range rows)
    {
        var (lowest, first) = (auction.Bids.Min(bidder => bidder.Bid), rows.Start.Value);

        // Means are taken about the first row, so that a column that does not vary is centred to exactly 0.
        double[] means = [.. shifters.Names.Select((_, k) =>
            shifters[first, k] + Enumerable.Range(first, auction.Bids.Length)
                .Average(row => shifters[row, k] - shifters[first, k]))];
        return [.. auction.Bids.Select((bidder, i) => new ContractBid(
            bidder.Bid, Math.Log(bidder.Bid / lowest),
            [.. means.Select((mean, k) => shifters[first + i, k] - mean)], first + i))];
    }

    // A column that is empty, or a copy of the estimate, says nothing.
    private static bool HasFinalSizes(BidData data) =>
        data.Has(ContractRoles.FinalSize)
        && data.AuctionTable[ContractRoles.FinalSize].NumbersDespiteDirt().Where((size, a) => size > 0 && size != data.Auctions[a].Estimate).Any();

    private static BidData Derive(BidData data, (string Role, string Mean, string? Rival) column)
    {
        double[] values = data.BidderTable[column.Role].NumbersDespiteDirt(), means = new double[values.Length], least = new double[values.Length];
        for (int a = 0; a < data.Auctions.Length; a++)
        {
            var (first, count) = data.BidderRange(a).GetOffsetAndLength(values.Length);
            int[] known = [.. Enumerable.Range(first, count)
                .Where(row => data.Auctions[a].Bidders[row - first].Entered && double.IsFinite(values[row]))];
            Array.Fill(means, known.Length > 0 ? known.Average(row => values[row]) : double.NaN, first, count);

            // A lone bid has no rival and gets no markup, so its 0 is never used.
            double withoutRivals = data.Auctions[a].Bids.Length < 2 ? 0 : double.NaN;
            for (int row = first; row < first + count; row++)
                least[row] = known.Where(rival => rival != row).Select(rival => values[rival]).DefaultIfEmpty(withoutRivals).Min();
        }

        var derived = data.Has(column.Mean) ? data : data.WithBidderColumn(column.Mean, means);
        return column.Rival is null || data.Has(column.Rival) ? derived : derived.WithBidderColumn(column.Rival, least);
    }

    // The paper's terms, as far as the data have them and they vary.
    private static IncompleteContractsModel WithDefaults(IncompleteContractsModel model, BidData data)
    {
        static string Sum(Table table, params string[] names) => string.Join(" + ", names.Where(name =>
            table.Find(name) is { } column && column.Texts().OfType<string>().Distinct().Skip(1).Any()));
        string job = Sum(data.AuctionTable, ContractRoles.Job);
        bool contestsDiffer = data.Auctions.Where(auction => auction.Bids.Length > 1).Select(auction => auction.Entrants).Distinct().Skip(1).Any();
        return model with
        {
            BargainingShifters = model.BargainingShifters
                ?? Sum(data.AuctionTable, [.. Derived.Select(column => column.Mean), Roles.Bidders, ContractRoles.Job]),
            ChangeShifters = model.ChangeShifters ?? job,
            IncompletenessShifters = model.IncompletenessShifters ?? (job == "" ? "estimate + estimate^2" : "estimate * job + estimate^2"),
            BidShifters = model.BidShifters
                ?? Sum(data.BidTable, [.. Derived.Select(column => column.Role), .. Derived.Select(column => column.Rival).OfType<string>()]),
            BidSpreadShifters = model.BidSpreadShifters ?? (contestsDiffer ? "log(bidders)" : ""),
            Margins = model.Margins
                ?? (model.TailCut == Bidding.BidInversion.UsualCut ? MarginMethod.Gaps : MarginMethod.Hazard),
            Bootstrap = model.Bootstrap ?? (model.NeedsBootstrap ? new() : null),
        };
    }
}
