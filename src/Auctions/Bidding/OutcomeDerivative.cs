using System.Collections.Immutable;

namespace Auctions.Bidding;

/// <summary>How the outcomes of an <see cref="Equilibrium"/> move along one change of its auction, per unit of the step.</summary>
public sealed class OutcomeDerivative
{
    internal OutcomeDerivative(double[] wins, double[] payments, double[] profits, double noAward, double winnerCost)
    {
        (WinProbabilities, ExpectedPayments, ExpectedProfits) = ([.. wins], [.. payments], [.. profits]);
        (ExpectedPayment, NoAwardProbability, ExpectedWinnerCost) = (payments.Sum(), noAward, winnerCost);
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
}
