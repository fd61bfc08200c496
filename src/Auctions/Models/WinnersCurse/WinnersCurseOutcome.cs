using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>What a <see cref="WinnersCurseProject"/> gives in equilibrium, in expectation and in the project's money.</summary>
public sealed partial record WinnersCurseOutcome : Reportable, IOutcome
{
    private readonly Lazy<double> error;

    internal WinnersCurseOutcome(WinnersCurseProject project, Func<double> bidError) => (Project, error) = (project, new(bidError));

    /// <summary>The measure of <see cref="MeanBid"/>.</summary>
    public static Measure MeanBidMeasure { get; } = new("meanBid", "Mean bid", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>The measure of <see cref="LowBid"/>. It is the winning bid unless the government may win.</summary>
    public static Measure LowBidMeasure { get; } = new("lowBid", "Low bid", MeasureUnit.Money) { KeepsSign = true };

    /// <summary>The measure of <see cref="EntryFee"/>.</summary>
    public static Measure EntryFeeMeasure { get; } = new("entryFee", "Entry fee", MeasureUnit.Money);

    /// <inheritdoc />
    public MeasureValues Values { get; internal init; } = null!;

    /// <summary>The project that was solved.</summary>
    public WinnersCurseProject Project { get; }

    /// <summary>The chance that a potential bidder enters.</summary>
    public double EntryProbability { get; internal init; }

    /// <summary>The number of entrants.</summary>
    public double Entrants => Project.PotentialBidders * EntryProbability;

    /// <summary>The chance that nobody enters.</summary>
    public double NoEntryProbability => Values[Measure.NoAward];

    /// <summary>An entrant's profit from bidding, before its entry cost and any subsidy or fee.</summary>
    public double ExpectedProfit { get; internal init; }

    /// <summary>The mean over all bids made.</summary>
    public double MeanBid => Values[MeanBidMeasure];

    /// <summary>The lowest entrant's bid, given that somebody enters.</summary>
    public double LowBid => Values[LowBidMeasure];

    /// <summary>What each entrant pays the government: the tax, or the price of a right to bid. It is negative for a subsidy.</summary>
    public double EntryFee => Values[EntryFeeMeasure];

    /// <summary>The entry costs that all entrants together sink.</summary>
    public double EntryCosts => Values[Measure.EntryCosts];

    /// <summary>The winning bid less all entry fees, or the project's cost of no entry where nobody enters.</summary>
    public double ProcurementCost => Values[Measure.ProcurementCost];

    /// <summary>The winner's cost plus <see cref="EntryCosts"/>, or the project's cost of no entry where nobody enters.</summary>
    public double SocialCost => Values[Measure.SocialCost];

    /// <summary>An entrant's profit with 1, 2, ..., N entrants.</summary>
    public ImmutableArray<double> ProfitByEntrants { get; internal init; }

    /// <summary>The mean bid with 1, 2, ..., N entrants.</summary>
    public ImmutableArray<double> MeanBidByEntrants { get; internal init; }

    /// <summary>How far the entry probability is from its own best response; 0 unless entry is free.</summary>
    public double EntryResidual { get; internal init; }

    /// <summary>The largest relative change in a bid when the discretisation is halved, with 1 and with N entrants. Computed on first use.</summary>
    public double SolverError => error.Value;

    /// <summary>Says so if there are several entry equilibria, or if the result rests on the cost of no entry.</summary>
    public DiagnosticList Diagnostics { get; internal init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    /// <inheritdoc />
    public override Report ToReport()
    {
        Cell[][] rows =
        [
            ["Potential bidders", Project.PotentialBidders], ["Entry probability", EntryProbability], ["Entrants", Entrants],
            [Measure.NoAward.Label, NoEntryProbability], ["Profit per entrant", ExpectedProfit],
            ["Entry fee", EntryFee], ["Mean bid", MeanBid],
            ["Low bid", LowBid], ["Entry costs", EntryCosts], ["Procurement cost", ProcurementCost], ["Social cost", SocialCost],
        ];
        return Report.Of(Diagnostics, new ReportTable("Equilibrium outcomes", ["Outcome", "Expected value"], rows));
    }
}
