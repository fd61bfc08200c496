using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Entry;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>The equilibrium of a <see cref="BidPreferenceProject"/>, averaged over u.</summary>
public sealed partial record PreferenceOutcome : Reportable, IOutcome
{
    private readonly AuctionTable auctions;

    internal PreferenceOutcome(AuctionTable auctions, MeasureValues values) => (this.auctions, Values) = (auctions, values);

    /// <inheritdoc />
    public MeasureValues Values { get; }

    /// <summary>The policy in force.</summary>
    public required PreferencePolicy Policy { get; init; }

    /// <summary>The government's cost, entry, win shares, profits and efficiency.</summary>
    public required PreferenceMeasures<double> Measures { get; init; }

    /// <summary>The profit that a firm of each group expects if it enters, before its entry cost and subsidy.</summary>
    public required SmallAndLarge<double> ExpectedProfits { get; init; }

    /// <summary>The entry equilibria at u = 1, with their stability and residuals.</summary>
    public required EntryEquilibria Entry { get; init; }

    /// <summary>Says so if entry has several equilibria at any u, or if many auctions end with no award.</summary>
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings { get => Diagnostics.Messages; init => Diagnostics = Diagnostics.WithMessages(value); }

    /// <summary>The largest <see cref="Equilibrium.MaxRegret"/> over the configurations of entrants. Computed on first use.</summary>
    public double SolverError => auctions.MaxRegret();

    /// <summary>The bidding at u = 1 among these entrants, and the government if one is alone. A group without bidders is left out of it.</summary>
    public Equilibrium Bidding(int small, int large) => auctions.Bidding(small, large);

    /// <inheritdoc />
    public override Report ToReport()
    {
        var table = new ReportTable(
            $"Equilibrium with {Policy}",
            ["Measure", "Value"],
            BidPreferenceMeasure.Each(measure => measure).ToArray()
                .Append(Measure.NoAward).Select(m => new Cell[] { m.Label, Values[m] }),
            $"If it enters, a small firm expects {(Cell)ExpectedProfits.Small} and a large firm {(Cell)ExpectedProfits.Large}, before entry costs.");
        return Report.Of(Diagnostics, table);
    }
}
