using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// How a large firm's own backlog and the band of its rivals' mean backlog move, as frequencies in the panel. With two large firms and up
/// to three levels, the band is the rival's level, and nothing is approximated.
/// </summary>
internal sealed class BacklogMoves
{
    private readonly double[] edges;

    public BacklogMoves(IReadOnlyList<LargeDay> days, int levels)
    {
        double[] sorted = [.. days.Select(day => day.Rivals).Order()], distinct = [.. sorted.Distinct()];
        edges = distinct.Length <= Tally.Bands ? distinct[..Math.Max(0, distinct.Length - 1)]
            : [.. Enumerable.Range(1, Tally.Bands - 1).Select(band => sorted[band * sorted.Length / Tally.Bands])];

        Counts own = new(levels), rivals = new(Tally.Bands), ownWin = new(levels), rivalWin = new(Tally.Bands);
        var last = new Dictionary<int, LargeDay>();
        foreach (var day in days)
        {
            // A day may hold several wins, but a step of one level is credited to each.
            ownWin.Add(day.Level, Math.Min(day.Level + 1, levels - 1), day.LevelAfter - day.Level, day.Wins);
            rivalWin.Add(Band(day.Rivals), Band(day.RivalsAfter), day.RivalWins > 0 ? 1 : 0, day.RivalWins);
            if (last.TryGetValue(day.Firm, out var before) && before.Letting == day.Letting - 1)
            {
                own.Add(before.LevelAfter, day.Level, 1, before.Auctions);
                rivals.Add(Band(before.RivalsAfter), Band(day.Rivals), 1, before.Auctions);
            }

            last[day.Firm] = day;
        }

        (OwnWin, RivalWin, Time) = (ownWin.ToMatrix(), rivalWin.ToMatrix(), own.ToMatrix().KroneckerProduct(rivals.ToMatrix()));
        var rising = days.Where(day => day.Level < levels - 1).ToList();
        JobsPerLevel = Math.Max(1, rising.Sum(day => day.Wins) / Math.Max(1.0, rising.Sum(day => day.LevelAfter - day.Level)));
    }

    /// <summary>The firm's level after it wins.</summary>
    public Matrix<double> OwnWin { get; }

    /// <summary>The band after a win by a rival whose backlog can rise.</summary>
    public Matrix<double> RivalWin { get; }

    /// <summary>Both, by level × bands + band, from the end of one auction to the start of the next.</summary>
    public Matrix<double> Time { get; }

    public double JobsPerLevel { get; }

    public int Band(double rivals) => edges.Count(edge => rivals > edge);

    private sealed class Counts(int size)
    {
        private readonly double[,] moves = new double[size, size];
        private readonly double[] chances = new double[size];

        public void Add(int from, int to, double count, double trials)
        {
            moves[from, to] += from == to ? 0 : count;
            chances[from] += trials;
        }

        public Matrix<double> ToMatrix()
        {
            var matrix = Matrix<double>.Build.DenseOfArray(moves);
            var left = matrix.RowSums();
            matrix.MapIndexedInplace((from, _, count) => count / Math.Max(1, Math.Max(chances[from], left[from])));
            return matrix + Matrix<double>.Build.DenseOfDiagonalVector(1 - matrix.RowSums());
        }
    }
}
