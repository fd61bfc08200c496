using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using static Auctions.Models.LearningByDoing.TurnoverSpecification;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// New and small firms' rates of appearance and exit, by state and latent class. Firms that bid often, or last long,
/// reach more wins. Without classes, their higher values would be credited to the wins.
/// </summary>
internal sealed class TurnoverFit
{
    private const int MostClasses = 10, MostParts = 250, MostSteps = 500;

    // Akaike's criterion, at about four free parameters a class. A missed class biases a1, and a needless one only
    // widens its interval, so this is more lenient than Schwarz's.
    private const double LeastGain = 4;
    private const double TrendLevel = 0.05;

    // In log-likelihood, as for the bids.
    private const double Tolerance = 1e-5, RoughTolerance = 0.02;

    // How far from a class, in logs of its rates, its halves start at most.
    private const double StartSpread = 0.8;
    private readonly Spell[] spells;
    private readonly double[] typePosteriors;
    private readonly LearningByDoingModel model;
    private readonly RidgePenalty penalty;

    private TurnoverFit(
        LearningByDoingModel model, Spell[] spells, double[] typePosteriors, TurnoverSpecification specification,
        double[] start, bool rough, CancellationToken cancellation)
    {
        (this.model, this.spells, this.typePosteriors) = (model, spells, typePosteriors);
        (Specification, penalty) = (specification, new(specification.Terms));
        int parts = Math.Min(MostParts, spells.Length);
        var fit = new MaximumLikelihood
        {
            Parameters =
                [.. specification.Terms.Select((term, j) => new Parameter(term.Name, start[j]) { Scale = 0.25 })],
            Errors = StandardErrors.OuterProduct,
            Search = new()
            {
                Tolerance = rough ? RoughTolerance : Tolerance,
                NoiseTolerance = 0.05,
                MaxIterations = Math.Max(MostSteps, model.MaxIterations ?? 0),
            },
            Contributions = p =>
            {
                var likelihood = new TurnoverLikelihood(specification, p);
                double total = spells.Sum(spell => likelihood.Read(spell, typePosteriors));
                return [.. Enumerable.Repeat(total / parts, parts), .. penalty.Terms(p)];
            },
            Scores = p =>
                Matrix<double>.Build.DenseOfRowArrays([.. Scores(p, s => s % parts, parts), .. penalty.Scores(p)]),
        }.Estimate(null, cancellation);
        (Point, Penalised, Failure) =
            ([.. fit.Estimates.Values], fit.LogLikelihood, fit.Converged ? null : fit.StopReason);
    }

    public TurnoverSpecification Specification { get; }

    public int Classes => Specification.Classes;

    public double[] Point { get; }

    public double Penalised { get; }

    /// <summary>Why the search did not converge; null if it did.</summary>
    public string? Failure { get; }

    /// <summary>The paper's model, in which all firms in one state have the same rates.</summary>
    public static TurnoverFit Alike(
        LearningByDoingModel model, BidSample sample, Spell[] spells, FiniteMixture mixture,
        CancellationToken cancellation)
    {
        var specification = new TurnoverSpecification(sample.States.Large(0), mixture.Types, 1);
        var (start, stays) = (new double[specification.Terms.Length], spells.SelectMany(spell => spell.Stays).ToList());
        double visits = 1 + stays.Sum(stay => stay.Visits), years = 1 + stays.Sum(stay => stay.Free + stay.Busy);
        start[specification.Constant(Visits)] = Math.Log(visits / years);
        start[specification.Constant(Extras)] = Math.Log((1 + stays.Sum(stay => stay.Extras)) / visits);
        start[specification.Constant(Exits)] = Math.Log(spells.Length / years);
        return new(model, spells, [.. mixture.Likelihood.Posteriors], specification, start, rough: false, cancellation);
    }

    /// <summary>From a fit with one class, adds classes for as long as each gains enough.</summary>
    public TurnoverFit WithClasses(CancellationToken cancellation)
    {
        var best = this;
        while (best.Classes < MostClasses)
        {
            var wider = new TurnoverSpecification(Specification.States, Specification.Types, best.Classes + 1);
            double[][] starts = [best.SplitByBidding(wider), best.SplitByExit(wider)];
            var next = Cores.Map(starts.Length, s => From(wider, starts[s], rough: true, cancellation), cancellation)
                .MaxBy(fit => fit.Penalised)!;
            if (next.Penalised - best.Penalised < LeastGain)
                break;
            best = next;
        }

        if (best == this)
            return this;

        // Classes leave each state's own rate of exit barely identified, so a trend is used unless it is rejected.
        var trend = From(new(Specification.States, Specification.Types, best.Classes, exitsOnTrend: true),
            best.WithoutExitsByState(), rough: false, cancellation);
        var test =
            new ChiSquaredTest("trend", 2 * Math.Max(0, best.Penalised - trend.Penalised), Specification.States - 3);
        return test.PValue >= TrendLevel ? trend : From(best.Specification, best.Point, rough: false, cancellation);
    }

    /// <summary>
    /// Whether it beats the fit with one class by Schwarz's criterion too, at three parameters a class.
    /// </summary>
    public bool ClearlyBeats(TurnoverFit alike) =>
        Penalised - alike.Penalised > 1.5 * (Classes - 1) * Math.Log(spells.Length)
        && Classes > 1;

    public double[][] ClusterScores(int clusters) => Scores(Point, s => spells[s].Cluster, clusters);

    /// <summary>The gradient of the penalised likelihood.</summary>
    public Vector<double> Gradient(double[] p) =>
        Vector<double>.Build.Dense(Scores(p, _ => 0, 1)[0]) + penalty.Gradient(p);

    /// <summary>Adds each spell to the statistics of its cluster, at the parameters <paramref name="p"/>.</summary>
    public void Count(double[] p, double[] posteriors, double auctionsPerYear,
        Func<int, SufficientStatistics> ofCluster)
    {
        var likelihood = new TurnoverLikelihood(Specification, p);
        double[] horizons = likelihood.Horizons(model.DiscountFactor, 1 / auctionsPerYear);
        foreach (var spell in spells)
        {
            likelihood.Read(spell, posteriors);
            likelihood.AddSums(spell, horizons, ofCluster(spell.Cluster));
        }
    }

    public ReportTable Table(FirmStates states)
    {
        var (likelihood, shares) = (new TurnoverLikelihood(Specification, Point), new double[Classes]);
        Spell[] entrants = Array.FindAll(spells, spell => spell.Origin == 0);
        foreach (var spell in entrants)
        {
            likelihood.Read(spell, typePosteriors);
            TallMatrix.AddTo(shares, 1.0 / entrants.Length, likelihood.Posterior);
        }

        Cell[] Row(int c, int number) =>
        [
            number + 1, Cell.Percent(shares[c]),
            Cell.Fixed(likelihood[0, c].Appearances, 1), Cell.Fixed(likelihood[states.Small, c].Appearances, 1),
            Cell.Fixed(likelihood[0, c].Exits, 2), Cell.Fixed(likelihood[states.Small, c].Exits, 2),
        ];
        return new(
            "Classes of firm, by their yearly rates",
            ["Class", "Share of entrants", "Appearances, 0 wins", "The same, old small", "Exits, 0 wins",
                "The same, old small"],
            Enumerable.Range(0, Classes).OrderBy(c => likelihood[0, c].Appearances).Select(Row),
            "A firm keeps its class for life, so along a row is what experience does to one firm.");
    }

    private TurnoverFit From(TurnoverSpecification specification, double[] start, bool rough,
        CancellationToken cancellation) =>
        new(model, spells, typePosteriors, specification, start, rough, cancellation);

    private double[][] Scores(double[] p, Func<int, int> partOfSpell, int parts)
    {
        var likelihood = new TurnoverLikelihood(Specification, p);
        double[][] gradients = [.. Enumerable.Range(0, parts).Select(_ => new double[p.Length])];
        for (int s = 0; s < spells.Length; s++)
        {
            likelihood.Read(spells[s], typePosteriors);
            likelihood.AddScore(spells[s], gradients[partOfSpell(s)]);
        }

        return gradients;
    }

    private double[] WithoutExitsByState()
    {
        double[] start = [.. Point];
        Array.Clear(start, Specification.OfState(Exits, 0), Specification.States - 1);
        return start;
    }

    // A start that splits the class whose firms' counts of appearances are most overdispersed, by Neyman's C(α)
    // statistic.
    private double[] SplitByBidding(TurnoverSpecification wider)
    {
        var likelihood = new TurnoverLikelihood(Specification, Point);
        var (excess, squares) = (new double[Classes], new double[Classes]);
        foreach (var spell in spells)
        {
            likelihood.Read(spell, typePosteriors);
            for (int c = 0; c < Classes; c++)
            {
                var (seen, expected) = likelihood.Appearances(spell, c);
                excess[c] += likelihood.Posterior[c] * (Math.Pow(seen - expected, 2) - seen);
                squares[c] += likelihood.Posterior[c] * expected * expected;
            }
        }

        int widest = Enumerable.Range(0, Classes).MaxBy(c => excess[c] / Math.Sqrt(1 + squares[c]));
        double spread = Math.Sqrt(Math.Clamp(excess[widest] / (1 + squares[widest]), 0.01, StartSpread * StartSpread));
        return Split(wider, widest, spread, Visits, Extras);
    }

    // A start with the entrants' commonest class split into one that leaves soon and one that lasts.
    private double[] SplitByExit(TurnoverSpecification wider)
    {
        double[][] shares = Specification.Shares(Point)[..Specification.Types];
        return Split(wider, Enumerable.Range(0, Classes).MaxBy(c => shares.Sum(ofType => ofType[c])), StartSpread,
            Exits);
    }

    private double[] Split(TurnoverSpecification wider, int group, double spread, params int[] rates)
    {
        double[] start = [.. Point, .. Point.AsSpan(wider.OfClass(0, group), wider.ClassWidth)];
        foreach (int rate in rates)
        {
            start[wider.OfClass(rate, group)] -= spread;
            start[wider.OfClass(rate, Classes)] += spread;
        }

        return start;
    }
}
