using System.Collections.Immutable;
using Auctions.Entry;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>The data beside the model, and what a reader must be warned of.</summary>
internal sealed class FitCheck
{
    private const int ProjectsSearched = 100;
    private readonly PreferenceData data;
    private readonly double[] working;
    private readonly CancellationToken cancellation;

    // For each auction: each group's expected entrants and their summed bids as shares of the estimate, the chance of
    // one entrant, and the mean and mean square of ln u given the entrants that it had.
    private readonly (SmallAndLarge<double> Entrants, SmallAndLarge<double> Bids, double Alone, double LogU,
        double Square)[] expected;

    public FitCheck(PreferenceData data, MomentSystem system, double[] working, CancellationToken cancellation)
    {
        (this.data, this.working, this.cancellation) = (data, working, cancellation);
        expected = Cores.Map(data.Count, j =>
        {
            var (indices, nodes, p) = system.Solve(working, j);
            var configurations = new Configurations(data.Projects[j].PotentialBidders.ToArray());
            double[] chances = new double[configurations.Count], scaled = new double[configurations.Count], entrants = new double[2], bids = new double[2];
            var had = data.Observations[j].Entrants;
            var (observed, logU, square) =
                (had.Small + (data.Projects[j].PotentialBidders.Small + 1) * had.Large, 0.0, 0.0);
            for (int q = 0; q < nodes.Count; q++)
            {
                double[] given = configurations.Chances(p.AsSpan(2 * q, 2));
                double u = Math.Exp(indices.HeterogeneitySd * nodes.Scores[q]);
                logU += nodes.Weights[q] * given[observed] * Math.Log(u);
                square += nodes.Weights[q] * given[observed] * Math.Log(u) * Math.Log(u);
                for (int i = 0; i < given.Length; i++)
                    (chances[i], scaled[i]) = (chances[i] + nodes.Weights[q] * given[i], scaled[i] + nodes.Weights[q] * given[i] * u);
            }

            double seen = 0, alone = 0;
            for (int i = 0; i < chances.Length; i++)
            {
                int[] n = configurations.Entrants(i);
                if (n.Sum() < data.FewestEntrants)
                    continue;
                var bidders = Groups.WithGovernment(n[0], n[1]);
                seen += chances[i];
                alone += n.Sum() == 1 ? chances[i] : 0;
                for (int k = 0; k < 2; k++)
                {
                    entrants[k] += chances[i] * n[k];
                    bids[k] += scaled[i] * n[k] * Math.Exp(indices.LogMean(k, bidders) + 0.5 * Math.Pow(indices.Sd(k, bidders), 2));
                }
            }

            return (Groups.Each(k => entrants[k] / seen), Groups.Each(k => bids[k] / seen), alone / seen,
                chances[observed] > 0 ? logU / chances[observed] : 0,
                chances[observed] > 0 ? square / chances[observed] : Math.Pow(indices.HeterogeneitySd, 2));
        }, cancellation);
    }

    public (double Mean, double Variance) LogU(int auction) =>
        (expected[auction].LogU, Math.Max(0, expected[auction].Square - Math.Pow(expected[auction].LogU, 2)));

    /// <summary>The model's side uses nothing of an auction's outcome, only that it had enough entrants to be in the data.</summary>
    public ImmutableArray<FitStatistic> Statistics()
    {
        int[] all = [.. Enumerable.Range(0, data.Count)];
        List<FitStatistic> rows =
        [
            MeanBid("meanBid", all, [0, 1], inMoney: true),
            MeanBid("meanBidOverEstimate", all, [0, 1], inMoney: false),
            EntryRate("entryRate", all, [0, 1]),
            .. Groups.Each(k => EntryRate($"{Groups.Names[k]}EntryRate", all, [k])).ToArray(),
            .. Groups.Each(k => MeanBid($"{Groups.Names[k]}MeanBid", all, [k], inMoney: true)).ToArray(),
            new("singleBidShare", data.Observations.Average(seen => seen.Entrants.Small + seen.Entrants.Large == 1 ? 1.0 : 0),
                expected.Average(e => e.Alone)),
        ];
        int classes = data.SizeClasses.Max() + 1;
        for (int c = 0; classes > 1 && c < classes; c++)
        {
            int[] members = [.. all.Where(j => data.SizeClasses[j] == c)];
            string size = PreferenceData.ClassName(c, classes);
            rows.AddRange(Groups.Each(k => EntryRate($"{Groups.Names[k]}EntryRate: {size}", members, [k])).ToArray());
            rows.AddRange(Groups.Each(k => MeanBid($"{Groups.Names[k]}MeanBidOverEstimate: {size}", members, [k], inMoney: false)).ToArray());
        }

        return [.. rows];
    }

    public IEnumerable<Diagnostic> Diagnostics(BidPreferenceFit fit, double[] lowestCosts)
    {
        if (fit.JTest.PValue < 0.01)
        {
            yield return Diagnostic.Caution(DiagnosticCode.ModelRejected,
                Text.Of($"The J test rejects the model (J = {fit.JTest.Statistic:F1} on {fit.JTest.DegreesOfFreedom} d.f.). ")
                + $"{MomentBlocks.Blame(fit.JTest, fit.BlockTests)} Intervals allow for sampling error, "
                + "not for a wrong model. The general model, CompetitionModel, assumes less.");
        }

        if (data.Model.TailCut is null && data.Projects.Count(project => project.TailCut > BidPreferenceModel.UsualTailCut) is > 0 and var raised)
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                Text.Of($"In {Text.Count(raised, "project")} with dispersed bids, ")
                + Text.Of($"the tail cut was raised above {100 * BidPreferenceModel.UsualTailCut:0}%, ")
                + Text.Of($"to at most {100 * data.Projects.Max(project => project.TailCut):0}%, to keep the recovered costs positive. ")
                + "Profits and entry costs fall as it rises.", ModelFit.WinnersMarginName);
        }

        if (lowestCosts.Count(cost => !(cost > 0)) is > 0 and var impossible)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.ImpossibleCosts,
                $"The lowest recovered costs of {Text.Count(impossible, "project")} are not positive, "
                + "so no policy can be solved for there. Raise TailCut.", ModelFit.WinnersMarginName);
        }

        if (data.FewestEntrants < 2
            && expected.Sum(e => e.Alone) is > 5 and var alone
            && data.Observations.All(seen => seen.Entrants.Small + seen.Entrants.Large != 1))
        {
            yield return Diagnostic.Caution(DiagnosticCode.PoorFit,
                Text.Of($"No auction has a single entrant, where the model expects {alone:F0}. ")
                + "If such auctions were dropped from the data, set FewestEntrants to 2.");
        }

        var searched = ProjectSample.Spread(data.Projects, ProjectsSearched);
        if (Cores.Map(searched.Count, i => HasSeveralEquilibria(searched[i].Project), cancellation)
            .Count(several => several) is > 0 and var count)
        {
            yield return Diagnostic.Caution(DiagnosticCode.SeveralEquilibria,
                $"Entry has several equilibria in {count} of {searched.Count} projects searched. "
                + "The estimator follows one of them as u rises, and the data may come from another.");
        }
    }

    private bool HasSeveralEquilibria(BidPreferenceTraits project)
    {
        var indices = data.Layout.At(working, project);
        var entry = new ProjectEntry(project, indices);
        return ((double[])[-1, 1]).Any(score =>
            entry.Game(Math.Exp(score * indices.HeterogeneitySd)).Solve(new() { Starts = 5, Tolerance = 1e-9 }).All.Length > 1);
    }

    private FitStatistic EntryRate(string name, int[] auctions, int[] groups)
    {
        double Total(Func<int, int, double> value) => auctions.SelectMany(j => groups.Select(k => value(j, k))).Sum();
        double potential = Total((j, k) => data.Projects[j].PotentialBidders[k]);
        return new(name, Total((j, k) => data.Observations[j].Entrants[k]) / potential, Total((j, k) => expected[j].Entrants[k]) / potential);
    }

    private FitStatistic MeanBid(string name, int[] auctions, int[] groups, bool inMoney)
    {
        double Total(Func<int, int, double> value, bool scaled = false) =>
            auctions.SelectMany(j => groups.Select(k => (scaled ? data.Projects[j].Estimate : 1) * value(j, k))).Sum();
        return new(
            name,
            Total((j, k) => data.Observations[j].LogBids[k].Sum(Math.Exp), inMoney) / Total((j, k) => data.Observations[j].LogBids[k].Length),
            Total((j, k) => expected[j].Bids[k], inMoney) / Total((j, k) => expected[j].Entrants[k]));
    }
}
