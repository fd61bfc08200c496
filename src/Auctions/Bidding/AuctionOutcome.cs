using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Bidding;

/// <summary>Who wins an auction and at what price, on average. An auction with no award counts as 0.</summary>
public sealed record AuctionOutcome : Reportable
{
    internal AuctionOutcome(FirstPriceAuction auction, double[] wins, double[] payments, double[] profits, double noAward)
    {
        (WinProbabilities, ExpectedPayments, ExpectedProfits, NoAwardProbability) = ([.. wins], [.. payments], [.. profits], noAward);
        ExpectedWinnerCost = ExpectedPayment = payments.Sum();
        for (int k = 0; k < profits.Length; k++)
            ExpectedWinnerCost -= auction.Sign * profits[k] * auction.Groups[k].Bidders * auction.Groups[k].EntryProbability;
    }

    /// <summary>The expected amount paid to the winner, or by it in a sale.</summary>
    public double ExpectedPayment { get; }

    /// <summary>The part of <see cref="ExpectedPayment"/> that concerns each group.</summary>
    public ImmutableArray<double> ExpectedPayments { get; }

    /// <summary>The chance that some member of each group wins.</summary>
    public ImmutableArray<double> WinProbabilities { get; }

    /// <summary>The expected profit of one bidder of each group, given that it is present.</summary>
    public ImmutableArray<double> ExpectedProfits { get; }

    /// <summary>The chance that nobody bids.</summary>
    public double NoAwardProbability { get; }

    /// <summary>The expected cost of the winner, or its value in a sale.</summary>
    public double ExpectedWinnerCost { get; }

    /// <inheritdoc />
    public override Report ToReport() => new ReportTable(
        "Outcome",
        ["Group", "Wins", "Payment", "Profit per bidder"],
        WinProbabilities.Select((wins, k) => new Cell[] { k + 1, Cell.Percent(wins, 2), ExpectedPayments[k], ExpectedProfits[k] })
            .Append(["All", Cell.Percent(1 - NoAwardProbability, 2), ExpectedPayment, Cell.Empty])).ToReport();
}
