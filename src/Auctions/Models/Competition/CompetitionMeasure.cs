namespace Auctions.Models.Competition;

/// <summary>What the general model's outcomes offer beside the standard measures.</summary>
public static class CompetitionMeasure
{
    /// <summary>
    /// The mean of winning bid / estimate, given an award. Unlike the winning bid, it weighs all projects alike.
    /// </summary>
    public static Measure WinningBidOverEstimate { get; } = new("winningBidOverEstimate", "Winning bid / estimate",
        MeasureUnit.Share, values => values.PerAward(values[PaymentOverEstimate!]))
    {
        KeepsSign = true,
    };

    /// <summary>The small firms' share of awards. It is offered where the fit has small and large firms.</summary>
    public static Measure SmallShareOfAwards { get; } = new("smallShareOfAwards", "Small firms' awards",
        MeasureUnit.Probability, values => values.PerAward(values[SmallWins!]));

    /// <summary>Their share of the money paid.</summary>
    public static Measure SmallShareOfDollars { get; } = new("smallShareOfDollars", "Small firms' dollars",
        MeasureUnit.Probability, values => values[SmallPayment!] / values[Measure.Payment]);

    internal static Measure PaymentOverEstimate { get; } =
        new("paymentOverEstimate", "Payment / estimate", MeasureUnit.Share);

    internal static Measure SmallWins { get; } = new("smallWins", "A small firm wins", MeasureUnit.Probability);

    internal static Measure SmallPayment { get; } = new("smallPayment", "Payment to small firms", MeasureUnit.Money);
}
