using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Tests.Bidding;

/// <summary>Auctions as a function of parameters, each 0 at the centre and scaled so that a move of 1 is a large one.</summary>
internal sealed record AuctionFamily(int Parameters, Func<double[], FirstPriceAuction> At)
{
    public FirstPriceAuction Centre { get; } = At(new double[Parameters]);

    /// <summary>The auctions that a likelihood meets: log sinh-arcsinh costs, a preference, and perhaps truncation at a reserve.</summary>
    public static AuctionFamily Draw(long seed, int index)
    {
        var random = new SeededRandom(seed, index);
        double Between(double lower, double upper) => lower + (upper - lower) * random.NextUniform();
        int groups = random.NextUniform() < 0.7 ? 2 : 1 + random.NextIndex(5), most = new[] { 1, 3, 8, 40 }[random.NextIndex(4)];
        int[] bidders = [.. Enumerable.Range(0, groups).Select(_ => (groups == 1 ? 2 : 1) + random.NextIndex(most))];
        double sigma = 0.03 * Math.Pow(20, random.NextUniform()), skew = Between(-0.6, 0.6), tails = 0.6 * Math.Pow(2 / 0.6, random.NextUniform());
        double[] sigmas = [.. bidders.Select((_, k) => k == 0 ? sigma : Math.Clamp(sigma * Between(0.6, 1.6), 0.03, 0.6))];
        double[] mus = [.. bidders.Select((_, k) => k == 0 ? 0 : sigma * Between(-1, 1))];
        double preference = random.NextUniform() < 0.5 ? 0 : Between(0, 0.15), cut = Between(0.5, 4);
        bool sale = random.NextUniform() < 0.3, truncated = random.NextUniform() < 0.3, hasReserve = truncated && random.NextUniform() < 0.5;
        return new(6, x =>
        {
            double reserve = Math.Exp((sale ? -sigma : sigma) * (cut + x[5]));
            return new(bidders.Select((count, k) =>
            {
                bool last = k == groups - 1;
                double favour = k == 0 ? preference + sigma * x[4] : 0, spread = sigmas[k] * Math.Exp(last ? x[1] : truncated ? 0 : x[5]);
                var costs = Distribution.LogSinhArcsinh(mus[k] + (last ? sigma * x[0] : 0), spread, skew + x[2], tails * Math.Exp(x[3]));
                costs = !truncated ? costs
                    : sale ? costs.Truncate(reserve / (1 + favour), double.PositiveInfinity) : costs.Truncate(0, reserve * (1 + favour));
                return new BidderGroup(count, costs) { Preference = favour };
            }))
            { HighBidWins = sale, Reserve = hasReserve ? reserve : null };
        });
    }

    public FirstPriceAuction Moved(int parameter, double step)
    {
        double[] x = new double[Parameters];
        x[parameter] = step;
        return At(x);
    }

    public (FirstPriceAuction Moved, double Step)[] Changes(double step = 1e-6) =>
        [.. Enumerable.Range(0, Parameters).Select(j => (Moved(j, step), step))];

    /// <summary>
    /// The largest errors against central differences of tight solves. Those of outcomes are shares of the largest slope of their
    /// kind. Those of bids are shares of the group's largest, among scores up to 3 that win once in 1000 auctions, and among all.
    /// </summary>
    public (double Outcomes, double Bids, double AllBids) Errors(Equilibrium equilibrium, EquilibriumDerivatives derivatives)
    {
        const double Step = 1e-3;
        var tight = new EquilibriumOptions { Tolerance = 1e-10 };
        var pairs = Enumerable.Range(0, Parameters).Select(j => (Up: Moved(j, Step).Solve(tight), Down: Moved(j, -Step).Solve(tight))).ToArray();
        double Slope(int j, Func<Equilibrium, double> read) => (read(pairs[j].Up) - read(pairs[j].Down)) / (2 * Step);
        List<(double Found, double Expected)> money = [], chances = [];
        for (int j = 0; j < Parameters; j++)
        {
            var found = derivatives.Outcomes[j];
            money.Add((found.ExpectedPayment, Slope(j, each => each.ExpectedPayment)));
            money.Add((found.ExpectedWinnerCost, Slope(j, each => each.ExpectedWinnerCost)));
            chances.Add((found.NoAwardProbability, Slope(j, each => each.NoAwardProbability)));
            foreach (int k in Enumerable.Range(0, Centre.Groups.Length))
            {
                money.Add((found.ExpectedProfits[k], Slope(j, each => each.ExpectedProfits[k])));
                chances.Add((found.WinProbabilities[k], Slope(j, each => each.WinProbabilities[k])));
                chances.Add((
                    found.ExpectedPayments[k] / equilibrium.ExpectedPayment, Slope(j, each => each.ExpectedPayments[k]) / equilibrium.ExpectedPayment));
            }
        }

        double bids = 0, allBids = 0;
        double[] slopes = new double[Parameters];
        foreach (int k in Enumerable.Range(0, Centre.Groups.Length))
        {
            List<(double Found, double Expected)> likely = [];
            for (double z = -5; z <= 5; z += 0.25)
            {
                double bid = derivatives.Bid(k, CostAt(Centre, k, z), slopes);
                double BidIn(Equilibrium each) => each.Bid(k, CostAt(each.Auction, k, z)) ?? double.NaN;
                var both = slopes.Select((slope, j) => (Found: slope, Expected: Slope(j, BidIn))).ToList();
                if (double.IsNaN(bid) || both.Exists(pair => double.IsNaN(pair.Expected)))
                    continue;
                allBids = Math.Max(allBids, Worst(both, floor: likely.Select(pair => Math.Abs(pair.Expected)).DefaultIfEmpty().Max()));
                likely.AddRange(Math.Abs(z) <= 3 && equilibrium.WinProbability(k, bid) > 1e-3 ? both : []);
            }

            bids = Math.Max(bids, Worst(likely, floor: 0));
        }

        return (Math.Max(Worst(money, floor: 0), Worst(chances, floor: 0.1)), bids, allBids);
    }

    public static double CostAt(FirstPriceAuction auction, int group, double score) => score < 0
        ? auction.Groups[group].Costs.Quantile(StandardNormal.Cdf(score))
        : auction.Groups[group].Costs.UpperQuantile(StandardNormal.Cdf(-score));

    private static double Worst(List<(double Found, double Expected)> pairs, double floor) =>
        pairs.Aggregate(0.0, (most, pair) => Math.Max(most, Math.Abs(pair.Found - pair.Expected)))
        / pairs.Aggregate(Math.Max(floor, 1e-12), (most, pair) => Math.Max(most, Math.Abs(pair.Expected)));
}
