using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The profile of the likelihood over the reserve. It can have several maxima, as the highest bids pass either for bids
/// at the reserve or for errors and outliers, so a search alone will not do.
/// </summary>
internal sealed class ReserveSearch(Searches searches, IProgress<ProgressReport>? progress)
{
    // The grid's reserves are about 12% apart.
    private const int PointsPerDecade = 20;

    // A side ends once it has fallen this far in log-likelihood, or a tenth for each auction if that is more.
    private const double LeastFall = 50, FallPerAuction = 0.1;

    // A point of the grid within this share of a maximum would only repeat it.
    private const double Beside = 0.03;

    private readonly SortedDictionary<double, Peak> points = [];

    /// <summary>The fits with the reserve held, from the lowest.</summary>
    public IEnumerable<Peak> Points => points.Values;

    /// <summary>
    /// Walks both ways from a maximum, each fit starting from the last, and frees the reserve at every other peak of
    /// the profile. Gives the ends of those searches.
    /// </summary>
    public List<Peak> OtherMaxima(Peak from)
    {
        double reserve = from.Theta[Reserve], highest = from.LogLikelihood;
        double fall = Math.Max(LeastFall, FallPerAuction * searches.Sample.Auctions.Length);
        double[] grid = [.. Grid().Where(point => Math.Abs(point / reserve - 1) > Beside)];
        List<Peak> peaks = [];
        foreach (var side in new[] { grid.Where(r => r < reserve).Reverse(), grid.Where(r => r > reserve) })
        {
            List<Peak> path = [from];
            foreach (double next in side.TakeWhile(_ => path[^1].LogLikelihood > highest - fall))
            {
                progress?.Report(new("profile of the reserve", points.Count));
                var found = searches.Holding(path[^1], Reserve, next);
                if (Searches.Best(found, points.GetValueOrDefault(next)) is not { } held)
                    continue;
                path.Add(points[next] = held);
                highest = Math.Max(highest, held.LogLikelihood);
            }

            bool Above(int i, int j) => j == path.Count || path[i].LogLikelihood > path[j].LogLikelihood;
            peaks.AddRange(path.Where((_, i) => i > 0 && Above(i, i - 1) && Above(i, i + 1)));
        }

        return [.. peaks.Select(peak => searches.Climb(peak.Theta, peak)).OfType<Peak>()];
    }

    // Round numbers, evenly spaced in logs between the reserve's bounds.
    private IEnumerable<double> Grid()
    {
        var bounds = searches.Parameters[Reserve];
        for (double decade = Math.Pow(10, Math.Floor(Math.Log10(bounds.Lower))); decade <= bounds.Upper; decade *= 10)
        {
            for (int k = 0; k < PointsPerDecade; k++)
            {
                double point = decade * Math.Round(20 * Math.Pow(10, (double)k / PointsPerDecade)) / 20;
                if (point >= bounds.Lower && point <= bounds.Upper)
                    yield return point;
            }
        }
    }
}
