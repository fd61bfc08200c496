using Auctions.Reporting;

namespace Auctions.Bidding;

/// <summary>
/// The symmetric equilibrium of a <see cref="SignalModel"/>: β(x) = c(x, x) + ∫ exp(-∫ hazard) dc(y, y), from x up, where c(x, x) is the
/// expected cost when the lowest rival signal equals one's own (Milgrom and Weber's formula, for a low-bid auction).
/// </summary>
public sealed record SymmetricEquilibrium : Reportable
{
    private readonly SignalBids bids;
    private readonly Lazy<double> error;
    private readonly double unit;

    internal SymmetricEquilibrium(SignalModel signals, int bidders)
    {
        Signals = signals;
        bids = SignalBids.Solve(signals, bidders - 1, bidders - 1)[0];
        error = new(bids.Error);
        unit = Math.Exp(signals.LogCostMean);
    }

    /// <summary>The costs and signals that were solved for.</summary>
    public SignalModel Signals { get; }

    /// <summary>The number of bidders.</summary>
    public int Bidders => bids.Rivals + 1;

    /// <summary>The expected bid.</summary>
    public double MeanBid => unit * bids.Mean;

    /// <summary>The expected lowest bid.</summary>
    public double ExpectedPayment => unit * bids.LowBid;

    /// <summary>The winner's expected cost.</summary>
    public double ExpectedWinnerCost => unit * bids.WinnerCost;

    /// <summary>A bidder's expected profit before it sees its signal.</summary>
    public double ExpectedProfit => unit * bids.Profit;

    /// <summary>
    /// The largest relative change in a bid when the discretisation is halved, at signals within 6 standard deviations. Computed on first use.
    /// </summary>
    public double BidError => error.Value;

    /// <summary>The bid at a signal, which may lie up to 20 standard deviations from the mean of log signals.</summary>
    public double Bid(double signal) => Signals.SignalSd > 0 ? unit * bids.At(Standardise(signal)) : Require.Positive(signal);

    /// <summary>
    /// The expected cost of a bidder with this signal, given that it wins.
    /// It exceeds the expected cost given the signal alone: the winner's curse.
    /// </summary>
    public double CostIfWinning(double signal)
    {
        if (Signals.SignalSd == 0)
            return Require.Positive(signal);
        Span<SignalBelief> belief = stackalloc SignalBelief[1];
        new SignalBeliefs(Signals, 1).At(Standardise(signal), bids.Rivals, belief);
        return unit * belief[0].CostIfWinning;
    }

    /// <inheritdoc />
    public override Report ToReport()
    {
        double Signal(double t) => unit * Math.Exp(t * Signals.SignalSd);
        Cell[][] rows =
        [
            ["Bidders", Bidders], ["Mean bid", MeanBid], ["Expected payment", ExpectedPayment], ["Winner's cost", ExpectedWinnerCost],
            ["Expected profit per bidder", ExpectedProfit], ["Relative error of bids", BidError],
        ];
        var plot = new Plot("Bid function", "Signal", "Bid and cost",
            PlotSeries.Of("Bid", Bid, Signal(-2.5), Signal(2.5)),
            PlotSeries.Of("Expected cost if winning", CostIfWinning, Signal(-2.5), Signal(2.5)) with { Style = PlotStyle.Dashed });
        return new("", [new ReportTable("Symmetric equilibrium", ["Outcome", "Value"], rows)]) { Plots = [plot] };
    }

    private double Standardise(double signal)
    {
        double t = (Math.Log(Require.Positive(signal)) - Signals.LogCostMean) / Signals.SignalSd;
        return Math.Abs(t) <= SignalBids.FarthestSignal
            ? t
            : throw Require.OutOfRange(nameof(signal), signal, Text.Of($"within {SignalBids.FarthestSignal} standard deviations of the mean of log signals"));
    }
}
