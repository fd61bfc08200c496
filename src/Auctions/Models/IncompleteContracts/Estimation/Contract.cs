using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>One bid, its log less that of its auction's lowest, its shifters less the auction's means, and its row of the data's bid table.</summary>
internal readonly record struct ContractBid(double Bid, double Gap, double[] Shifters, int Row);

/// <summary>One contract as the estimator sees it, with its rows of each design. <paramref name="Design"/> is NaN where X* was not seen.</summary>
internal sealed record Contract(double Size, double Design, double Transfer, double Price, int Bidders)
{
    public bool Changed => Transfer != 0;

    public bool DesignSeen => !double.IsNaN(Design);

    /// <summary>What the standard deviation of ε is multiplied by.</summary>
    public double ErrorScale { get; init; } = 1;

    /// <summary>The number of bids known only to lie above all of <see cref="Bids"/>.</summary>
    public int Unlisted { get; init; }

    public double[] Change { get; init; } = [];

    public double[] Bargaining { get; init; } = [];

    public double[] Level { get; init; } = [];

    public double[] Spread { get; init; } = [];

    /// <summary>Empty unless there are two to compare.</summary>
    public ContractBid[] Bids { get; init; } = [];

    public static double Dot(double[] row, double[] theta, int from) => new ParameterBlock(from, row.Length).Times(theta, row);

    public static Matrix<double> Stack(IEnumerable<double[]> rows) => Matrix<double>.Build.DenseOfRowArrays(rows);

    /// <summary>The size of a coefficient that moves its index by about 1.</summary>
    public static double ScaleOf(IEnumerable<double[]> rows, int column) =>
        Math.Sqrt(rows.Average(row => row[column] * row[column])) is > 0 and var size ? 1 / size : 1;
}
