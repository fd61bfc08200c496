using System.Buffers;
using Auctions.Bidding;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>One cell's log bids, their auctions and lineups, in the order of the homogenised bids, which leaves every resample nearly sorted.</summary>
internal sealed record CellBids(double[] LogBids, int[] Auctions, int[] Lineups);

/// <summary>The homogenised bids with each auction counted a given number of times, and their inversion. The data count each once.</summary>
internal sealed class Resample
{
    private readonly CostRecoveryModel model;
    private readonly BidCells cells;
    private readonly FittedBids?[] fitted;
    private readonly double[,] bidsIn;

    public Resample(CostRecoveryModel model, BidCells cells, CellBids[] bids, int[] counts, double[] shifts)
    {
        (this.model, this.cells) = (model, cells);
        (Ranked, fitted) = (new RankedBids[bids.Length], new FittedBids[bids.Length]);
        (AuctionsIn, bidsIn) = (new double[cells.Lineups.Length], new double[cells.Lineups.Length, cells.Groups.Length]);
        for (int a = 0; a < counts.Length; a++)
            AuctionsIn[cells.LineupOf[a]] += counts[a];
        for (int cell = 0; cell < bids.Length; cell++)
        {
            var (logBids, auctions, lineupOf) = bids[cell];
            int group = cells.Cells[cell].Group, size = 0, sign = model.Sign;
            foreach (int a in auctions)
                size += counts[a];
            if (size < 3)
                throw new SolverException($"The resample has almost no bids of {cells.DescribeCell(cell)}.");
            double[] buffer = ArrayPool<double>.Shared.Rent(size + 2);
            double preference = Elementary.Log1p(cells.Preferences[group]);
            for (int i = 0, at = 0; i < auctions.Length; i++)
            {
                int a = auctions[i], count = counts[a];
                bidsIn[lineupOf[i], group] += count;

                // Most counts are below 3. Writing two copies regardless spares a branch that no processor can predict.
                double value = buffer[at] = buffer[at + 1] = sign * (logBids[i] - shifts[a]) - preference;
                for (int copy = 2; copy < count; copy++)
                    buffer[at + copy] = value;
                at += count;
            }

            BucketSort.Sort(buffer.AsSpan(0, size));
            Ranked[cell] = new(buffer.AsSpan(0, size), cells.UsualBidders[cells.Cells[cell].Stratum]);
            if (model.Family is { } family)
            {
                var sorted = buffer.Take(size).Select(x => sign * (x + preference));
                fitted[cell] = FittedBids.Fit(family, sorted) with { Preference = cells.Preferences[group] };
            }
            ArrayPool<double>.Shared.Return(buffer);
        }
    }

    /// <summary>By cell.</summary>
    public RankedBids[] Ranked { get; }

    /// <summary>By lineup.</summary>
    public double[] AuctionsIn { get; }

    /// <summary>The kernel inversion, with a bandwidth for each cell.</summary>
    public List<CostCurve> Kernel(double[] bandwidths, bool parabola)
    {
        var bids = Array.ConvertAll(cells.Strata, _ => new RankedBids?[cells.Groups.Length]);
        var hazards = Array.ConvertAll(cells.Strata, _ => new double[]?[cells.Groups.Length]);
        foreach (var (cell, (stratum, group)) in cells.Cells.Index())
            (bids[stratum][group], hazards[stratum][group]) = (Ranked[cell], Ranked[cell].InverseHazards(bandwidths[cell], parabola));
        return Curves((stratum, lineups) => (group, _) =>
            KernelInversion.Markups(group, bids[stratum], hazards[stratum], lineups.Select(l => (cells.Lineups[l], AuctionsIn[l]))));
    }

    /// <summary>The inversion of the fitted family. <paramref name="used"/> is told of each situation's.</summary>
    public List<CostCurve> Parametric(double? tailCut, Action<FittedSituation>? used = null) => Curves((stratum, lineups) =>
    {
        FittedBids Group(int bidders, int k) =>
            bidders > 0 ? fitted[Array.IndexOf(cells.Cells, (stratum, k))]! with { Bidders = bidders } : FittedBids.LogNormal(0, 1, 0);
        var situation = new FittedSituation(
            [.. lineups.Where(l => AuctionsIn[l] > 0).Select(l => (cells.Lineups[l].Select(Group).ToArray(), AuctionsIn[l]))],
            new() { HighBidWins = model.HighBidWins, TailCut = tailCut });
        used?.Invoke(situation);
        return (group, bids) => Array.ConvertAll(bids, bid => situation.Markup(group, bid));
    });

    private List<CostCurve> Curves(Func<int, int[], Func<int, double[], double[]>> inverterOf)
    {
        List<CostCurve> curves = [];
        double[][] bids = [.. Ranked.Select((ranked, cell) =>
            Array.ConvertAll(ranked.Nodes, x => Math.Exp(model.Sign * (x + Elementary.Log1p(cells.Preferences[cells.Cells[cell].Group])))))];
        foreach (var (situation, (stratum, lineups)) in cells.Situations.Index().Where(entry => entry.Item.Lineups.Any(l => AuctionsIn[l] > 0)))
        {
            var markupsOf = inverterOf(stratum, lineups);
            for (int group = 0; group < cells.Groups.Length; group++)
            {
                double weight = lineups.Sum(l => bidsIn[l, group]);
                if (weight == 0)
                    continue;
                int cell = Array.IndexOf(cells.Cells, (stratum, group));
                double[] markups = markupsOf(group, bids[cell]);
                curves.Add(new(situation, cell, group, weight, [.. bids[cell].Select(bid => model.Sign * bid)],
                    [.. bids[cell].Select((bid, i) => bid * (model.Sign - markups[i]))]));
            }
        }

        return curves;
    }
}
