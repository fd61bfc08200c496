using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>
/// Forecasts by simulation from the fitted model. Every project has the same random numbers, and the draws of its level,
/// which is most of the variance, are stratified.
/// </summary>
internal sealed class Forecaster(CompetitionFit fit, CancellationToken cancellation)
{
    private const int Count = 4000, Knots = 40;
    private const double LastScore = 3.1;

    private readonly Specification specification = fit.Specification;
    private readonly Draws draws = new(new(new(new(fit.Specification), [.. fit.Searched.Values]), cancellation));

    private readonly double[] groupShares =
        [.. fit.Specification.GroupNames.Select((_, k) => (double)fit.Lettings.Sum(letting => letting.Bidders[k]))];

    private ImmutableArray<int> Nobody => [.. specification.GroupNames.Select(_ => 0)];

    /// <summary>A table with a row for each project as data without bids.</summary>
    public static BidData AsData(Table projects, Columns columns, Specification specification)
    {
        // Without a count, each row would be read as one plan holder.
        string[] counts = !specification.HasEntry ? []
            : specification.BySize ? [Roles.PotentialSmall] : [Roles.Potential, Roles.PotentialSmall];
        if (counts.Length > 0 && counts.All(role => columns[role] is null && projects.Find(role) is null))
        {
            throw new BidDataException("The coming projects need their plan holders, as the data had them: "
                + $"the role \"{counts[0]}\" is missing.");
        }

        // What describes a bid or a bidder is not known yet.
        string[] unknown = [Roles.Bid, Roles.Firm, Roles.Small, Roles.Bidders];
        columns = columns.Mapped.Where(pair => !unknown.Contains(pair.Key))
            .Aggregate(new Columns(), (kept, pair) => kept.With(pair.Key, pair.Value));
        projects = projects.With(Column.Of(Roles.Bid, new double?[projects.RowCount]));
        if (columns.Auction is null && projects.Find(Roles.Auction) is null)
            projects = projects.With(Column.Of(Roles.Auction, Enumerable.Range(1, projects.RowCount)));
        var data = BidData.From(projects, columns, new() { EmptyBidsStayedOut = false });
        return data.Auctions.Length == projects.RowCount ? data : throw new BidDataException(
            $"The {projects.RowCount} rows name {Text.Count(data.Auctions.Length, "auction")}, "
                + "but each coming project needs one row, with its own id.");
    }

    public Forecasts Run(BidData data, IProgress<ProgressReport>? progress)
    {
        var (lettings, done) = (new Lettings(specification, data), 0);
        var forecasts = Cores.Map(data.Auctions.Length, a =>
        {
            var forecast = specification.HasEntry
                ? WithEntry(lettings.At(a, Nobody))
                : WithCounts(bidders => lettings.At(a, bidders));
            progress?.Report(new("forecasting", Interlocked.Increment(ref done), data.Auctions.Length));
            return forecast;
        }, cancellation);
        return new(forecasts, [.. fit.Caveats, .. Limits([.. data.Auctions.Select((_, a) => lettings.At(a, Nobody))])]);
    }

    private Forecast WithEntry(Letting letting)
    {
        var (cells, game) = (draws.Cells(letting), specification.Game(letting));
        if (game.Firms.Total == 0)
            throw new BidDataException($"Auction {letting.Id} has no plan holder, so there is no bid to forecast.");
        double[] awarded = [.. cells.Select(cell => cell.Weight * (1 - cell.State.NoBid.Value))];
        return new(letting.Id,
            cells.Sum(cell =>
                cell.Weight * cell.State.Groups.Select((group, k) => game.Firms[k] * group.Bids.Value).Sum()),
            cells.Sum(cell => cell.Weight * cell.State.NoBid.Value),
            WinningBid(random =>
            {
                var cell = cells[random.NextWeighted(awarded)];
                var bids = draws.Bids(cell.State, Draws.Entrants(cell.State, game.Firms, random),
                    letting.Preference, random);
                return (cell.Level + bids.Winning, cell.LevelSd);
            }));
    }

    private Forecast WithCounts(Func<ImmutableArray<int>, Letting> at)
    {
        var project = at(Nobody);
        double[] chances = fit.Counts!.Chances(project), givenBid = [0, .. chances[1..]];
        var cellsOf = new Cache<Lineup, (EntryState<NoSlopes> State, double Weight, double Level, double LevelSd)[]>(
            lineup => draws.Cells(at([.. Nobody.Select((_, k) => lineup[k])])));
        var weightsOf = new Cache<Lineup, double[]>(lineup => [.. cellsOf[lineup].Select(cell => cell.Weight)]);
        return new(project.Id, (1 - chances[0]) * givenBid.Select((chance, n) => n * chance).Sum() / givenBid.Sum(),
            chances[0],
            WinningBid(random =>
            {
                var counts = new int[specification.Groups];
                for (int left = random.NextWeighted(givenBid); left > 0; left--)
                    counts[counts.Length > 1 ? random.NextWeighted(groupShares) : 0]++;
                var lineup = new Lineup(counts);
                var cell = cellsOf[lineup][random.NextWeighted(weightsOf[lineup])];
                return (cell.Level + draws.Bids(cell.State, lineup, project.Preference, random).Winning, cell.LevelSd);
            }));
    }

    // A draw gives the log winning bid but for the normal part of the level, and that part's standard deviation.
    private Distribution WinningBid(Func<SeededRandom, (double Mean, double Sd)> draw)
    {
        var (random, logs) = (new SeededRandom(0), new double[Count]);
        for (int d = 0; d < Count; d++)
        {
            var (mean, sd) = draw(random);
            double rank = (d + 0.5) / Count;
            logs[d] = mean + (random.NextUniform() < draws.Mixture.Values[Mixture.EstimateSlips]
                ? Slip.Quantile(rank, specification.SlipScale)
                : sd * StandardNormal.Quantile(rank));
        }

        Array.Sort(logs);
        double[] ranks =
        [
            .. Enumerable.Range(0, Knots + 1).Select(k => StandardNormal.Cdf(LastScore * (2.0 * k / Knots - 1))),
        ];
        return Distribution.Tabulated(ranks.Select(rank => Math.Exp(logs[(int)(rank * Count)])), [0, .. ranks[1..^1], 1]);
    }

    private IEnumerable<Diagnostic> Limits(Letting[] upcoming)
    {
        if (specification.FewestRecorded > 0)
        {
            yield return new(DiagnosticCode.Extrapolation, specification.HasEntry ? Severity.Note : Severity.Caution,
                "The file records no auction without a bid, "
                    + "so the chance of no award is extrapolated from those with few.");
        }

        double[] Traits(Letting letting) =>
            [.. letting.Cost.Take(specification.Cost.Covariates), .. letting.Entry, letting.PlanHolders.Sum()];
        double[][] seen = [.. fit.Lettings.Select(Traits)];
        var ranges = seen[0].Select((_, j) => (Low: seen.Min(row => row[j]), High: seen.Max(row => row[j]))).ToArray();
        string[] outside = [.. upcoming.Where(letting => Traits(letting).Zip(ranges)
            .Any(trait => trait.First < trait.Second.Low - 1e-9 || trait.First > trait.Second.High + 1e-9))
                .Select(letting => letting.Id)];
        if (outside.Length > 0)
        {
            yield return Diagnostic.Caution(DiagnosticCode.Extrapolation,
                $"The covariates or plan holders of {Text.Count(outside.Length, "project")} "
                + $"lie outside the range of the data, first those of auction {outside[0]}.", outside);
        }
    }
}
