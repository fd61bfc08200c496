using Auctions.Numerics;
using static Auctions.Models.Competition.ProjectGame;

namespace Auctions.Models.Competition;

/// <summary>
/// Means over all the projects of a <see cref="CompetitionMarket"/>, by Gauss-Hermite quadrature and without slips.
/// </summary>
internal sealed class MarketPopulation(CompetitionMarket market)
{
    private const int EstimateNodes = 7, SpreadNodes = 7, EntryNodes = 11;

    // Projects less likely than this are left out.
    private const double Negligible = 1e-8;

    private readonly MarketGames games = new(market);

    public double WinnersMargin()
    {
        Project[] projects = [.. Projects()];
        var total = Total(projects, games, Entry(projects, games));
        return (market.HighBidWins ? -1 : 1) * (1 - total.ContestedCost / total.ContestedPayment);
    }

    public (double EntryFixed, double EntryFree) PreferenceCost()
    {
        Project[] projects = [.. Projects()];
        var without = new MarketGames(market with { Preference = 0 });
        var entry = Entry(projects, games);
        double Price(MarketGames rules, Thresholds[] thresholds)
        {
            var total = Total(projects, rules, thresholds);
            return total.Payment / total.Chance;
        }

        double price = Price(games, entry);
        return (1 - Price(without, entry) / price, 1 - Price(without, Entry(projects, without)) / price);
    }

    private static Awards Total(Project[] projects, MarketGames rules, Thresholds[] thresholds)
    {
        double[] sums = Cores.Sum(projects.Length, 4, (i, sum) =>
        {
            var project = projects[i];
            var awards = rules.At(project.LogSpread, project.LogLevel).Expect(project.Firms, thresholds[i]);
            double money = project.Weight * project.MeanFactor * Math.Exp(project.LogLevel);
            sum[0] += project.Weight * awards.Chance;
            sum[1] += money * awards.Payment;
            sum[2] += money * awards.ContestedPayment;
            sum[3] += money * awards.ContestedCost;
        });
        return new(sums[0], sums[1], sums[2], sums[3]);
    }

    private static IEnumerable<(double Value, double Weight)> Normal(double sd, int nodes)
    {
        var rule = QuadratureRule.Normal(sd > 0 ? nodes : 1);
        return Enumerable.Range(0, rule.Order).Select(i => (sd * rule.Nodes[i], rule.Weights[i]));
    }

    private static IEnumerable<(int Count, double Weight)> Uniform((int Fewest, int Most) range)
    {
        int counts = range.Most - range.Fewest + 1;
        return Enumerable.Range(range.Fewest, counts).Select(count => (count, 1.0 / counts));
    }

    private Thresholds[] Entry(Project[] projects, MarketGames rules) =>
        Cores.Map(projects.Length, i => market.HasPlanHolders
            ? rules.At(projects[i].LogSpread, projects[i].LogLevel).Enter(projects[i].Firms, projects[i].LogEntryCost)
            : Thresholds.Everybody);

    // u and w move entry only through one normal shock, given which the factor in the scale is lognormal.
    private IEnumerable<Project> Projects()
    {
        double shockSd = market.HasPlanHolders ? double.Hypot(market.EntryLoading, market.EntryShockSd) : 0;
        double slope = shockSd > 0 ? market.HeterogeneitySd * market.EntryLoading / (shockSd * shockSd) : 0;
        double residualVariance = Math.Pow(market.HeterogeneitySd, 2) - Math.Pow(slope * shockSd, 2);
        return
            from size in Normal(market.EstimateLogSd, EstimateNodes)
            let logEstimate = Math.Log(market.MedianEstimate) + size.Value
            from spread in Normal(market.SpreadFactorSd, SpreadNodes)
            from shock in Normal(shockSd, EntryNodes)
            from firms in market.HasPlanHolders ? PlanHolders() : Bidders(logEstimate)
            let weight = size.Weight * spread.Weight * shock.Weight * firms.Weight
            where weight > Negligible
            select new Project(
                weight,
                firms.Firms,
                games.LogLevel(logEstimate, firms.Firms),
                market.SpreadElasticity * size.Value + spread.Value,
                market.EntryConstant + market.EntryElasticity * logEstimate + shock.Value,
                Math.Exp(slope * shock.Value + 0.5 * residualVariance));
    }

    private IEnumerable<(Firms Firms, double Weight)> PlanHolders() =>
        from small in Uniform(market.HasSmallFirms ? market.SmallPlanHolders : (0, 0))
        from large in Uniform(market.PlanHolders)
        select (new Firms(small.Count, large.Count), small.Weight * large.Weight);

    private IEnumerable<(Firms Firms, double Weight)> Bidders(double logEstimate)
    {
        double mean = market.BiddersConstant + market.BiddersElasticity * logEstimate, fewer = 0;
        for (int count = 1; count <= CompetitionMarket.MostFirms; count++)
        {
            double atMost = count < CompetitionMarket.MostFirms
                ? StandardNormal.Cdf((Math.Log(count + 0.5) - mean) / market.BiddersLogSd)
                : 1;
            var smalls = new double[count + 1];
            Binomial.Fill(market.HasSmallFirms ? market.SmallShare : 0, smalls);
            for (int small = 0; small <= count; small++)
                yield return (new(small, count - small), (atMost - fewer) * smalls[small]);
            fewer = atMost;
        }
    }

    /// <summary>A node of the quadrature. <c>MeanFactor</c> is the mean of the scale's unseen factor there.</summary>
    private sealed record Project(
        double Weight, Firms Firms, double LogLevel, double LogSpread, double LogEntryCost, double MeanFactor);
}
