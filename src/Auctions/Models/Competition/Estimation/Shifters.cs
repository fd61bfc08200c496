using System.Collections.Immutable;
using Auctions.Data;

namespace Auctions.Models.Competition;

/// <summary>
/// A formula's columns, centred and made orthonormal, so that nothing depends on their origins or units. Terms in the
/// number of bidders come last, and a structure without them uses the first <see cref="Covariates"/> columns alone.
/// </summary>
/// <param name="Formula">The formula, with the levels found.</param>
/// <param name="Names">The columns, without a constant.</param>
/// <param name="Covariates">How many come from the formula.</param>
/// <param name="Means">Their means.</param>
/// <param name="Map">For each orthonormal column, its weights on the centred ones.</param>
internal sealed record Shifters(
    Formula Formula, ImmutableArray<string> Names, int Covariates, ImmutableArray<double> Means,
    ImmutableArray<ImmutableArray<double>> Map)
{
    public const string LogBidders = "log(bidders)", InverseBidders = "1 / bidders", LoneBidder = "lone bidder";

    /// <summary>The columns of a formula, and those of the terms in the number of bidders that add to them.</summary>
    public static Shifters Of(Formula formula, BidData data, string purpose, params string[] bidderTerms)
    {
        var built = formula.Build(data.AuctionTable).WithoutConstant();
        ImmutableArray<string> names = [.. built.Names, .. bidderTerms];
        double[] values = [.. data.Auctions.SelectMany((auction, a) => Raw(names, built.Row(a), auction.Entrants))];
        var design = new Design(built.Formula, names, false, built.RowCount, values, []);
        if (names.IsEmpty)
            return new(built.Formula, [], 0, [], []);

        var (orthogonal, map) = design.Orthogonal();
        double[] sds =
        [
            .. orthogonal.ToMatrix().EnumerateColumns().Select(column => column.L2Norm() / Math.Sqrt(built.RowCount)),
        ];
        int idle = Array.IndexOf(sds, 0);
        if (idle >= built.ColumnCount)
            return Of(formula, data, purpose, [.. bidderTerms.Where(term => term != names[idle])]);
        return idle < 0
            ? new(built.Formula, names, built.ColumnCount, [.. design.Means()],
                [.. sds.Select((sd, k) => (map.Column(k) / sd).ToImmutableArray())])
            : throw new BidDataException(
                $"Among the shifters of {purpose}, \"{names[idle]}\" is constant or a combination "
                + "of those before it. Leave it out.");
    }

    /// <summary>For each row of a table, its orthonormal columns as a function of the number of bidders.</summary>
    public Func<int, int, ImmutableArray<double>> Rows(Table table)
    {
        var built = Formula.Build(table).WithoutConstant();
        if (built.IncompleteRows is [var row, ..])
            throw new BidDataException($"Row {table.RowNumber(row)} lacks a value for \"{Formula}\".");
        return (a, bidders) =>
        {
            double[] raw = Raw(Names, built.Row(a), bidders);
            return [.. Map.Select(weights => raw.Select((value, j) => weights[j] * (value - Means[j])).Sum())];
        };
    }

    /// <summary>
    /// The user's coefficients from those of the first orthonormal columns, and what they add to the constant.
    /// </summary>
    public (double Constant, double[] Slopes) Restate(ReadOnlySpan<double> coefficients)
    {
        var slopes = new double[coefficients.Length];
        for (int k = 0; k < slopes.Length; k++)
        {
            for (int j = 0; j <= k; j++)
                slopes[j] += Map[k][j] * coefficients[k];
        }

        return (-slopes.Select((slope, j) => slope * Means[j]).Sum(), slopes);
    }

    private static double[] Raw(ImmutableArray<string> names, ReadOnlySpan<double> covariates, int bidders) =>
    [
        .. covariates,
        .. names[covariates.Length..].Select(term => term switch
        {
            LogBidders => Math.Log(Math.Max(bidders, 1)),
            InverseBidders => 1.0 / Math.Max(bidders, 1),
            _ => bidders <= 1 ? 1 : 0,
        }),
    ];
}
