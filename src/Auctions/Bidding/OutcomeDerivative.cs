using System.Collections.Immutable;

namespace Auctions.Bidding;

/// <summary>How the outcomes of an <see cref="Equilibrium"/> move along one change of its auction, per unit of the step.</summary>
public sealed class OutcomeDerivative
{
    internal OutcomeDerivative(AuctionOutcome from, AuctionOutcome to, double step)
    {
        ExpectedPayment = (to.ExpectedPayment - from.ExpectedPayment) / step;
        ExpectedWinnerCost = (to.ExpectedWinnerCost - from.ExpectedWinnerCost) / step;
        NoAwardProbability = (to.NoAwardProbability - from.NoAwardProbability) / step;
        ExpectedPayments = Slopes(from.ExpectedPayments, to.ExpectedPayments, step);
        WinProbabilities = Slopes(from.WinProbabilities, to.WinProbabilities, step);
        ExpectedProfits = Slopes(from.ExpectedProfits, to.ExpectedProfits, step);
    }

    /// <summary>The derivative of <see cref="Equilibrium.ExpectedPayment"/>.</summary>
    public double ExpectedPayment { get; }

    /// <summary>The derivative of <see cref="Equilibrium.ExpectedWinnerCost"/>.</summary>
    public double ExpectedWinnerCost { get; }

    /// <summary>The derivative of <see cref="Equilibrium.NoAwardProbability"/>.</summary>
    public double NoAwardProbability { get; }

    /// <summary>The derivatives of <see cref="Equilibrium.ExpectedPayments"/>.</summary>
    public ImmutableArray<double> ExpectedPayments { get; }

    /// <summary>The derivatives of <see cref="Equilibrium.WinProbabilities"/>.</summary>
    public ImmutableArray<double> WinProbabilities { get; }

    /// <summary>The derivatives of <see cref="Equilibrium.ExpectedProfits"/>.</summary>
    public ImmutableArray<double> ExpectedProfits { get; }

    private static ImmutableArray<double> Slopes(ImmutableArray<double> from, ImmutableArray<double> to, double step)
    {
        Span<double> slopes = stackalloc double[from.Length];
        for (int k = 0; k < slopes.Length; k++)
            slopes[k] = (to[k] - from[k]) / step;
        return [.. slopes];
    }
}
