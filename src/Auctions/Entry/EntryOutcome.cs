using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Reporting;

namespace Auctions.Entry;

/// <summary>An <see cref="AuctionWithEntry"/> at its selected equilibrium. Expectations take an auction with no award as 0.</summary>
public sealed record EntryOutcome : Reportable
{
    /// <summary>Every entry equilibrium found, and the one selected.</summary>
    public required EntryEquilibria Entry { get; init; }

    /// <summary>The chance that a potential bidder of each group enters.</summary>
    public ImmutableArray<double> EntryProbabilities => Entry.Selected.Probabilities;

    /// <summary>What a firm of each group expects if it enters, before its entry cost and subsidy.</summary>
    public required ImmutableArray<double> ExpectedProfits { get; init; }

    /// <summary>The chance that some member of each group wins.</summary>
    public required ImmutableArray<double> WinProbabilities { get; init; }

    /// <summary>The expected payment to the winner, subsidies apart.</summary>
    public required double ExpectedPayment { get; init; }

    /// <summary>The chance that nobody bids.</summary>
    public required double NoAwardProbability { get; init; }

    /// <summary>The bidding equilibria: one for each configuration of entrants, without its absent groups, or just one if rivals are unseen.</summary>
    public required ImmutableArray<Equilibrium> Auctions { get; init; }

    /// <summary>The largest <see cref="Equilibrium.MaxRegret"/> among <see cref="Auctions"/>. Computed on first use.</summary>
    public double MaxRegret => Auctions.Max(auction => auction.MaxRegret);

    /// <summary>Those of the entry game, and of the least exact of <see cref="Auctions"/>.</summary>
    public DiagnosticList Diagnostics =>
    [
        .. Entry.Diagnostics,
        .. Auctions.Select(auction => (auction, auction.Diagnostics)).Where(item => item.Diagnostics.Count > 0)
            .OrderByDescending(item => (item.Diagnostics.Worst, item.auction.MaxRegret))
            .Take(1).SelectMany(item => item.Diagnostics),
    ];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    /// <inheritdoc />
    public override Report ToReport() => Report.Combine("", new ReportTable(
        "Entry and bidding",
        ["Group", "Entry probability", "Profit if it enters", "Chance of winning"],
        EntryProbabilities.Select((p, k) => new Cell[] { k + 1, p, ExpectedProfits[k], WinProbabilities[k] }),
        $"Expected payment {(Cell)ExpectedPayment}; chance of no award {(Cell)NoAwardProbability}."), Entry) with
    {
        Diagnostics = Diagnostics,
    };
}
