using Auctions.Numerics;
using Auctions.Reporting;
using static Auctions.Models.Competition.CompetitionMeasure;

namespace Auctions.Models.Competition;

/// <summary>
/// The mean outcome of some projects. Equilibria are solved once, with their derivatives, so the outcome at nearby
/// parameters needs no further solve.
/// </summary>
internal sealed record CompetitionOutcome(
    MeasureValues Values, DiagnosticList Diagnostics, object Equilibria, Func<double[], MeasureValues> Near) : IOutcome
{
    // The amounts of one cell. Those before Entrants are money, over the project's scale.
    private const int Payment = 0, WinnerCost = 1, ToSmall = 2, EntryCosts = 3, Transfers = 4;
    private const int Entrants = 5, NoAward = 6, BySmall = 7, Amounts = 8;

    /// <summary>The grids' relative error: a fixed bound, which the tests hold against closed forms.</summary>
    public double SolverError => 2e-3;

    public static CompetitionOutcome Solve<T>(CompetitionProject project, SolveContext context)
        where T : unmanaged, ISlopes<T>
    {
        var equilibria = context.Baseline is CompetitionOutcome { Equilibria: Equilibria<T> solved }
            && solved.Mixture.Theta == project.Theta
            ? solved
            : new Equilibria<T>(new(project.Layout, project.Theta), context.Cancellation);
        var byGame = project.Lettings.GroupBy(project.Game).ToArray();
        var states = equilibria.States([.. byGame.Select(alike => alike.Key)]);
        Dual<T>[][][] cells = Cores.Map(byGame.Length, g => states[g].SelectMany((nodes, c) => nodes.Select((state, m) =>
            Cell(state, byGame[g].Key, project, equilibria.Primitives(c), equilibria.Mixture.EntryNodes[m]))).ToArray(),
                context.Cancellation);
        MeasureValues Near(double[] theta) =>
            Mean(project, byGame, cells, new(project.Layout, theta), equilibria.Mixture);
        return new(Near(project.Theta),
            [.. equilibria.Diagnostics, .. Assumptions(project, byGame.Select(alike => alike.Key))], equilibria, Near);
    }

    public IOutcome At(double[] theta) => new PlainOutcome(Near(theta));

    private static Dual<T>[] Cell<T>(
        EntryState<T> state, Game game, CompetitionProject project, Primitives<T> primitives, double node)
        where T : unmanaged, ISlopes<T>
    {
        var (award, amounts) = (state.MeanAward(project.ExtraBidder), new Dual<T>[Amounts]);
        (amounts[Payment], amounts[WinnerCost]) = (award.Payment, award.WinnerCost);
        (amounts[BySmall], amounts[ToSmall]) = (award.SmallWins, award.SmallPayment);
        (amounts[Entrants], amounts[NoAward]) = project.ExtraBidder is null ? (0, state.NoBid) : (1, (Dual<T>)0);
        foreach (var (k, group) in state.Groups.Index())
        {
            bool hasEntry = project.Specification.HasEntry;
            var entrants = game.Firms[k] * (hasEntry ? group.Threshold.NormalCdf() : group.Bids);
            amounts[Entrants] += entrants;
            amounts[Transfers] += game.SubsidyOf(k) * entrants * primitives.EstimateOverScale;
            amounts[EntryCosts] += hasEntry ? game.Firms[k] * primitives.EntryCostBelow(k, node, group.Threshold) : 0;
        }

        return amounts;
    }

    private static MeasureValues Mean<T>(
        CompetitionProject project, IGrouping<Game, Letting>[] byGame, Dual<T>[][][] cells, Mixture mixture,
        Mixture centre)
        where T : unmanaged, ISlopes<T>
    {
        double[] moves = mixture.MovesFrom(centre), sums = new double[Amounts], own = new double[Amounts];
        double projects = project.Lettings.Sum(letting => letting.Weight), overEstimate = 0, unbuilt = 0, noAwardCost = 0;
        foreach (var (lettings, exact) in byGame.Zip(cells))
        {
            double[][] moved = Array.ConvertAll(exact, cell => Array.ConvertAll(cell, amount => amount.After(moves)));
            foreach (var letting in lettings)
            {
                var weights = mixture.Weights(letting);
                double scale = Math.Exp(mixture.Level(letting)), unit = Math.Exp(centre.LogUnit(letting)),
                    share = letting.Weight / projects;
                double total = weights.OfKinds.Sum() * weights.OfNodes.Sum();
                Array.Clear(own);
                for (int cell = 0; cell < moved.Length; cell++)
                {
                    var (c, m) = Math.DivRem(cell, mixture.EntryNodes.Length);
                    double weight = share * weights.OfKinds[c] * weights.OfNodes[m] / total;
                    double money = scale * mixture.MeanFactor(c, weights.EntryGaps[m]);
                    for (int v = 0; v < Amounts; v++)
                        own[v] += weight * (v < Entrants ? money : 1) * moved[cell][v];
                }

                for (int v = 0; v < Amounts; v++)
                    sums[v] += own[v];
                overEstimate += Math.Abs(own[Payment]) / unit;
                unbuilt += own[NoAward] * project.NoAwardCost * unit;
                noAwardCost += share * project.NoAwardCost * unit;
            }
        }

        var values = new MeasureValues(
                sums[Payment], sums[WinnerCost], sums[Entrants], sums[NoAward], noAwardCost, sums[EntryCosts],
                sums[Transfers])
            .With((Measure.ProcurementCost, sums[Payment] + sums[Transfers] + unbuilt),
                (Measure.SocialCost, sums[WinnerCost] + sums[EntryCosts] + unbuilt), (PaymentOverEstimate, overEstimate))
            .Offering(WinningBidOverEstimate);
        return !project.Specification.HasSmallFirms ? values
            : values.With((SmallWins, sums[BySmall]), (SmallPayment, sums[ToSmall]))
                .Offering(SmallShareOfAwards, SmallShareOfDollars);
    }

    private static IEnumerable<Diagnostic> Assumptions(CompetitionProject project, IEnumerable<Game> games)
    {
        bool hasEntry = project.Specification.HasEntry;
        if (!hasEntry && !project.FixedEntry && games.Any(game => game.Held is not null))
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                "Without plan holders, entry cannot respond: the same firms come.");
        }

        if (!hasEntry && project.ExtraBidder is not null)
        {
            yield return Diagnostic.Caution(DiagnosticCode.NotIdentified,
                "Without plan holders, the data cannot separate the effect of competition from which projects draw it. "
                + "The effect of one more bidder is what the fitted costs imply in theory, and nothing here tests it.");
        }

        if (hasEntry && (project.ExtraBidder ?? project.ExtraPlanHolder) is not null)
        {
            yield return Diagnostic.Note(DiagnosticCode.DoubtfulAssumption,
                "The effect of competition assumes that, given the covariates, "
                    + "plan holders are unrelated to a project's unseen cost.");
        }

        if (project.Specification.Reserve is null && games.Any(game => game.Rules.Reserve is not null))
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                "The reserve moves with the project factor, as if the buyer "
                + "saw what the firms see. One tied to the estimate alone would save less, and fail more often.");
        }
    }
}
