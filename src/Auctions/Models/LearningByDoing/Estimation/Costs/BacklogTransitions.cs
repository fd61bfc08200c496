using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>How a large firm's own backlog and the band of its rivals' mean backlog move.</summary>
/// <param name="OwnWin">The firm's level after it wins.</param>
/// <param name="RivalWin">The band after a win by a rival whose backlog can rise.</param>
/// <param name="Time">Both, by level × bands + band, from the end of one auction to the start of the next.</param>
/// <param name="JobsPerLevel">The wins that it takes, on average, to rise by one level.</param>
internal sealed record BacklogMoves(Matrix<double> OwnWin, Matrix<double> RivalWin, Matrix<double> Time, double JobsPerLevel);

/// <summary>
/// The frequency estimator of backlog's transition matrices, from counts by cluster. With two large firms and up to three
/// levels, the band is the rival's level, and nothing is approximated.
/// </summary>
internal sealed class BacklogTransitions
{
    // Each cluster's counts begin with the wins below the top level and the rises that they led to.
    private const int Wins = 0, Rises = 1;
    private readonly double[] edges;
    private readonly Table own, rivals, ownWin, rivalWin;
    private readonly Dictionary<int, double[]> clusters = [];

    public BacklogTransitions(IReadOnlyList<LargeDay> days, int levels, Func<LargeDay, int> clusterOf)
    {
        double[] sorted = [.. days.Select(day => day.Rivals).Order()], distinct = [.. sorted.Distinct()];
        edges = distinct.Length <= FirmStates.Bands ? distinct[..Math.Max(0, distinct.Length - 1)]
            : [.. Enumerable.Range(1, FirmStates.Bands - 1).Select(band => sorted[band * sorted.Length / FirmStates.Bands])];

        own = new(Rises + 1, levels);
        rivals = new(own.End, FirmStates.Bands);
        ownWin = new(rivals.End, levels);
        rivalWin = new(ownWin.End, FirmStates.Bands);
        var last = new Dictionary<int, LargeDay>();
        foreach (var day in days)
        {
            int cluster = clusterOf(day);
            if (!clusters.TryGetValue(cluster, out double[]? counts))
                clusters[cluster] = counts = new double[rivalWin.End];
            if (day.Level < levels - 1)
                (counts[Wins], counts[Rises]) = (counts[Wins] + day.Wins, counts[Rises] + day.LevelAfter - day.Level);

            // A day may hold several wins, but a step of one level is credited to each.
            ownWin.Add(counts, day.Level, Math.Min(day.Level + 1, levels - 1), day.LevelAfter - day.Level, day.Wins);
            rivalWin.Add(counts, Band(day.Rivals), Band(day.RivalsAfter), day.RivalWins > 0 ? 1 : 0, day.RivalWins);
            if (last.TryGetValue(day.Firm, out var before) && before.Letting == day.Letting - 1)
            {
                own.Add(counts, before.LevelAfter, day.Level, 1, before.Auctions);
                rivals.Add(counts, Band(before.RivalsAfter), Band(day.Rivals), 1, before.Auctions);
            }

            last[day.Firm] = day;
        }
    }

    public int Band(double rivalsBacklog) => edges.Count(edge => rivalsBacklog > edge);

    /// <summary>The frequencies of the moves, with these weights of the clusters.</summary>
    public BacklogMoves Moves(double[] weights)
    {
        var counts = new double[rivalWin.End];
        foreach (var (cluster, its) in clusters)
            TallMatrix.AddTo(counts, weights[cluster], its);
        return new(ownWin.Chances(counts), rivalWin.Chances(counts), own.Chances(counts).KroneckerProduct(rivals.Chances(counts)),
            Math.Max(1, counts[Wins] / Math.Max(1, counts[Rises])));
    }

    /// <summary>Where a square table of moves lies among the counts. Its diagonal holds the trials.</summary>
    private readonly record struct Table(int Start, int Size)
    {
        public int End => Start + Size * Size;

        public void Add(double[] counts, int from, int to, double moves, double trials)
        {
            counts[At(from, to)] += from == to ? 0 : moves;
            counts[At(from, from)] += trials;
        }

        public Matrix<double> Chances(double[] counts)
        {
            var moves = Matrix<double>.Build.DenseOfRowMajor(Size, Size, counts[Start..End]);
            var trials = moves.Diagonal();
            moves.SetDiagonal(new double[Size]);
            var chances = TallMatrix.ScaleRows(moves,
                [.. moves.RowSums().Zip(trials, (left, all) => 1 / Math.Max(1, Math.Max(all, left)))]);
            chances.SetDiagonal(1 - chances.RowSums());
            return chances;
        }

        private int At(int from, int to) => Start + from * Size + to;
    }
}
