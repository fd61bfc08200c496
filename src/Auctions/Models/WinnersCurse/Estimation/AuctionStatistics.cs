using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// The paper's moments, as one smooth function of sums over auctions. The data and the model each supply an auction's terms of those sums, so
/// both sides are the same statistic.
/// </summary>
internal sealed class AuctionStatistics
{
    public const string Correlation = "intraclass correlation";

    // The terms. With n entrants, k bids and b a homogenised bid: k, Σb, Σb², Σb³; k n to k n⁴; n Σb, n² Σb; where k > 1, k, Σb, Σb² and the
    // sum of b b' over ordered pairs divided by k - 1; then n times each regressor of entry.
    private const int Powers = 0, Counts = 4, Products = 8, Pairs = 10, EntryTerms = 14;

    private readonly AuctionSample sample;
    private readonly double[] regressors;
    private readonly int regressorCount, degree;
    private readonly Matrix<double> entryInverse;
    private readonly double decisions;

    public AuctionStatistics(AuctionSample sample)
    {
        this.sample = sample;
        degree = Math.Min(2, sample.Data.Auctions.Where(auction => !auction.Bids.IsEmpty).DistinctBy(auction => auction.Entrants).Count() - 1);
        bool varies = sample.Potential.Distinct().Skip(1).Any();
        var w = sample.OrthogonalEntry;
        string[] entryNames = [Design.Constant, .. varies ? ["potential bidders"] : Array.Empty<string>(), .. w.Names];
        regressorCount = entryNames.Length;
        regressors = [.. Enumerable.Range(0, sample.Count).SelectMany(a => (double[])
            [1, .. varies ? [sample.Potential[a]] : Array.Empty<double>(), .. w.Row(a).ToArray()])];
        var x = Matrix<double>.Build.DenseOfRowMajor(sample.Count, regressorCount, regressors);

        // Run only to name a collinear shifter, and so on the columns as they were written.
        int first = regressorCount - w.ColumnCount;
        var written = x.MapIndexed((a, j, value) => j < first ? value : sample.EntryDesign[a, j - first], Zeros.Include);
        _ = new LinearRegression().Estimate([.. sample.Entrants.Select(n => (double)n)], written, entryNames);

        // Each potential bidder is one observation, so an auction has weight N.
        entryInverse = x.TransposeThisAndMultiply(x.MapIndexed((a, _, value) => sample.Potential[a] * value, Zeros.Include)).Inverse();
        decisions = sample.Potential.Sum(count => (double)count);

        Names =
        [
            "mean of bids", "s.d. of bids", "skewness of bids",
                .. ((string[])["constant", "entrants", "entrants squared"])[..(degree + 1)].Select(term => $"bids on {term}"),
            Correlation, "s.d. of entry", .. entryNames.Select(term => $"entry on {term}"),
        ];

        // The bid regression's constant follows from its slopes and the mean, and the s.d. of a 0-1 decision from the entry regression.
        Weighted = [.. Enumerable.Range(0, Names.Length).Where(l => l != 3 && l != degree + 5)];
    }

    /// <summary>All the moments: 11 with one entry shifter.</summary>
    public string[] Names { get; }

    /// <summary>The positions of those that the others do not imply.</summary>
    public int[] Weighted { get; }

    /// <summary>Each weighted moment's block, for the J test.</summary>
    public IEnumerable<string> Blocks => Weighted.Select(l =>
        l > degree + 4 ? "entry"
        : l > 3 && l <= degree + 3 ? "bids by the number of entrants"
        : l == 2 ? "the skewness of bids"
        : "the level and spread of bids");

    /// <summary>The number of terms.</summary>
    public int Width => EntryTerms + regressorCount;

    /// <summary>Whether a moment scales with the bids: their mean, their s.d. and their regression.</summary>
    public bool IsInBidUnits(int moment) => moment != 2 && moment <= 3 + degree;

    /// <summary>Adds the terms of an auction with these bids.</summary>
    public static void AddBids(Span<double> terms, int entrants, ReadOnlySpan<double> bids)
    {
        double sum = 0, squares = 0, cubes = 0;
        foreach (double bid in bids)
            (sum, squares, cubes) = (sum + bid, squares + bid * bid, cubes + bid * bid * bid);
        AddBids(terms, entrants, bids.Length > 1, bids.Length, sum, squares, cubes, (sum * sum - squares) / (bids.Length - 1));
    }

    /// <summary>Adds the terms of an auction from the sums of its bids' powers and, if it has several bids, their pairs' term.</summary>
    public static void AddBids(Span<double> terms, double entrants, bool several, double bids, double sum, double squares, double cubes, double pairs)
    {
        terms[Powers] += bids;
        terms[Powers + 1] += sum;
        terms[Powers + 2] += squares;
        terms[Powers + 3] += cubes;
        double power = bids;
        for (int j = 0; j < 4; j++)
            terms[Counts + j] += power *= entrants;
        terms[Products] += entrants * sum;
        terms[Products + 1] += entrants * entrants * sum;
        if (!several)
            return;
        terms[Pairs] += bids;
        terms[Pairs + 1] += sum;
        terms[Pairs + 2] += squares;
        terms[Pairs + 3] += pairs;
    }

    /// <summary>Adds the terms of an auction's entry.</summary>
    public void AddEntry(Span<double> terms, int auction, double entrants)
    {
        for (int j = 0; j < regressorCount; j++)
            terms[EntryTerms + j] += entrants * regressors[auction * regressorCount + j];
    }

    /// <summary>The data's terms, a row for each auction.</summary>
    public Matrix<double> Observed(double[] bids) => Rows((a, terms) =>
    {
        AddBids(terms, sample.Entrants[a], bids.AsSpan(sample.Data.BidRange(a)));
        AddEntry(terms, a, sample.Entrants[a]);
    });

    /// <summary>A row for each auction, of the terms that <paramref name="add"/> gives it.</summary>
    public Matrix<double> Rows(Action<int, Span<double>> add)
    {
        var rows = new double[sample.Count * Width];
        for (int a = 0; a < sample.Count; a++)
            add(a, rows.AsSpan(a * Width, Width));
        return Matrix<double>.Build.DenseOfRowMajor(sample.Count, Width, rows);
    }

    /// <summary>All the moments, from the sums of the terms.</summary>
    public double[] Of(double[] sums)
    {
        double k = sums[Powers], mean = sums[Powers + 1] / k, second = sums[Powers + 2] / k, variance = second - mean * mean;
        double skewness = (sums[Powers + 3] / k - 3 * mean * second + 2 * mean * mean * mean) / Math.Pow(variance, 1.5) * Math.Sqrt(k * (k - 1)) / (k - 2);
        var onEntrants = Matrix<double>.Build.Dense(degree + 1, degree + 1, (i, j) => i + j == 0 ? k : sums[Counts + i + j - 1])
            .Solve(Vector<double>.Build.Dense(degree + 1, i => i == 0 ? sums[Powers + 1] : sums[Products + i - 1]));
        double pairedMean = sums[Pairs + 1] / sums[Pairs], rate = sums[EntryTerms] / decisions;
        double correlation = (sums[Pairs + 3] / sums[Pairs] - pairedMean * pairedMean) / (sums[Pairs + 2] / sums[Pairs] - pairedMean * pairedMean);
        return
        [
            mean, Math.Sqrt(variance * k / (k - 1)), skewness, .. onEntrants, correlation,
            Math.Sqrt(Math.Max(0, rate * (1 - rate)) * decisions / (decisions - 1)), .. entryInverse * Vector<double>.Build.Dense(sums[EntryTerms..]),
        ];
    }

    /// <summary>All the moments, with entry's regression restated on w itself.</summary>
    public double[] Shown(double[] sums)
    {
        double[] all = Of(sums);
        int first = all.Length - sample.EntryMeans.Length;
        return [.. all[..first], .. TallMatrix.Times(sample.EntryMap, all[first..])];
    }

    /// <summary>The moments that are weighted.</summary>
    public double[] WeightedOf(double[] sums) => [.. Weighted.Select(Of(sums).ElementAt)];
}
