using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Entry;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>The equilibrium of a <see cref="BidPreferenceProject"/>, averaged over u.</summary>
public sealed record PreferenceOutcome : Reportable
{
    private readonly AuctionTable auctions;

    internal PreferenceOutcome(AuctionTable auctions) => this.auctions = auctions;

    /// <summary>The policy in force.</summary>
    public required PreferencePolicy Policy { get; init; }

    /// <summary>The government's cost, entry, win shares, profits and efficiency.</summary>
    public required PreferenceMeasures<double> Measures { get; init; }

    /// <summary>The profit that a firm of each group expects if it enters, before its entry cost and subsidy.</summary>
    public required SmallAndLarge<double> ExpectedProfits { get; init; }

    /// <summary>The entry equilibria at u = 1, with their stability and residuals.</summary>
    public required EntryEquilibria Entry { get; init; }

    /// <summary>Says so if entry has several equilibria at any u.</summary>
    public required ImmutableArray<string> Warnings { get; init; }

    /// <summary>The largest <see cref="Equilibrium.MaxRegret"/> over the configurations of entrants. Computed on first use.</summary>
    public double MaxRegret => auctions.MaxRegret();

    /// <summary>The bidding at u = 1 among these entrants, and the government if one is alone. A group without bidders is left out of it.</summary>
    public Equilibrium Bidding(int small, int large) => auctions.Bidding(small, large);

    /// <inheritdoc />
    public override Report ToReport()
    {
        var table = new ReportTable(
            $"Equilibrium with {Policy}",
            ["Measure", "Value"],
            Totals.Labels.Zip(Measures.ToArray(), (label, value) => new Cell[] { label, value }),
            $"If it enters, a small firm expects {(Cell)ExpectedProfits.Small} and a large firm {(Cell)ExpectedProfits.Large}, before entry costs.");
        return new("", [table], Warnings);
    }
}
