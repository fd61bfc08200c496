using Auctions.Data;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;

namespace Auctions.Tests.Models.LearningByDoing;

/// <summary>What a firm is for life: its level of costs, its a1, and its yearly rates of bidding and of exit.</summary>
internal sealed record FirmProfile(double Cost, double Premium, double BiddingRate, double ExitRate);

/// <summary>
/// A market on which to check the estimator, with firms that differ in ways that <see cref="LearningByDoingMarket"/>
/// lacks. Bidders see only their number, so each auction is a symmetric one in costs less the value of a win, and its
/// bids have a closed form. A win changes nothing but costs: with no premium, it is a placebo.
/// </summary>
/// <param name="Profiles">Those of arrivals, all equally likely.</param>
internal sealed record AnonymousMarket(FirmProfile[] Profiles)
{
    private const int Cap = 5, Points = 400, Passes = 25, BurnInYears = 30;
    private const double Reach = 4.5, EstimateLogSd = 0.8;

    public double DiscountFactor { get; init; } = 0.9;

    public double AuctionsPerYear { get; init; } = 250;

    /// <summary>The dates in a year on which auctions are held.</summary>
    public double LettingsPerYear { get; init; } = 365;

    public double ArrivalsPerYear { get; init; } = 60;

    public double LearningRate { get; init; } = 0.5;

    public double CostLogSd { get; init; } = 0.1;

    /// <summary>κ: the log of a cost is its s.d. times (exp(κ z) - 1) / κ, for a standard normal z.</summary>
    public double Skew { get; init; }

    public double HeterogeneitySd { get; init; }

    /// <summary>What a lone bidder is paid beyond its cost less the value of a win.</summary>
    public double LoneBidderMargin { get; init; }

    /// <summary>
    /// The share by which a firm's rate of bidding grows in each of its first years. For placebos only.
    /// </summary>
    public double RateGrowth { get; init; }

    /// <summary>
    /// The bids in an auction, on average, of 10 large firms with costs of 0.9 and no backlog effect.
    /// </summary>
    public double LargeBidders { get; init; } = 1;

    private FirmProfile Large => new(0.9, 0, LargeBidders * AuctionsPerYear / 10, 0);

    public BidData Simulate(int years, SeededRandom random)
    {
        var (winValues, grid, above) = Solve();
        Dictionary<int, double[]> markups = [];
        double Bid(double cost, int bidders)
        {
            if (!markups.TryGetValue(bidders, out double[]? markup))
            {
                double[] win = Array.ConvertAll(above, share => Math.Pow(share, bidders - 1));
                markups[bidders] = markup =
                    [.. grid.Tails(win).Zip(win, (profit, chance) => chance > 0 ? profit / chance : 0)];
            }

            return cost + (bidders == 1 ? LoneBidderMargin : grid.At(markup, cost));
        }

        double Wait(double rate) => -Math.Log(random.NextUniform()) / rate;
        List<Firm> firms = [.. Enumerable.Range(1, 10)
            .Select(id => new Firm(id, -1, double.NegativeInfinity, double.PositiveInfinity))];
        List<(int Auction, DateOnly Date, int Firm, double Bid, double Estimate, int Small)> rows = [];
        var (born, arrival, today) = (firms.Count, -BurnInYears + Wait(ArrivalsPerYear), double.NaN);
        for (int a = (int)(-BurnInYears * AuctionsPerYear); a < years * AuctionsPerYear; a++)
        {
            double now = Math.Floor(a / AuctionsPerYear * LettingsPerYear) / LettingsPerYear;
            if (now != today)
            {
                for (today = now; arrival <= now; arrival += Wait(ArrivalsPerYear))
                {
                    int profile = random.NextIndex(Profiles.Length);
                    firms.Add(new(++born, profile, arrival, arrival + Wait(Profiles[profile].ExitRate)));
                }

                firms.RemoveAll(firm => firm.Leaves <= now);
                firms.ForEach(firm => firm.State = Math.Min(firm.Wins, Cap));
            }

            var bidders = firms.FindAll(firm => random.NextUniform() * AuctionsPerYear
                < Of(firm.Profile).BiddingRate * (1 + RateGrowth * Math.Min(now - firm.Born, Cap)));
            double[] costs = [.. bidders.Select(firm => Level(Of(firm.Profile), firm.State) * Shock(random.NextNormal())
                - (firm.Profile < 0 ? 0 : winValues[firm.Profile, firm.State]))];
            if (costs.Length > 0)
                bidders[Array.IndexOf(costs, costs.Min())].Wins++;
            if (a < 0)
                continue;
            double estimate = 1e6 * Math.Exp(EstimateLogSd * random.NextNormal());
            double scale = estimate * Math.Exp(HeterogeneitySd * random.NextNormal());
            var date = new DateOnly(2002, 1, 1).AddDays((int)(now * FirmStates.DaysPerYear));
            rows.AddRange(bidders.Select((firm, i) =>
                (a + 1, date, firm.Id, scale * Bid(costs[i], costs.Length), estimate, firm.Profile < 0 ? 0 : 1)));
        }

        return BidData.From(Table.FromRecords(
            rows.Select(row => new { row.Auction, row.Date, row.Firm, row.Bid, row.Estimate, row.Small })));
    }

    private FirmProfile Of(int profile) => profile < 0 ? Large : Profiles[profile];

    private double Level(FirmProfile firm, int wins) =>
        firm.Cost * (1 + (wins < Cap ? firm.Premium * Math.Exp(-LearningRate * wins) : 0));

    private double Shock(double z) => Math.Exp(CostLogSd * (Skew == 0 ? z : (Math.Exp(Skew * z) - 1) / Skew));

    // The values of a win, and the share of bidders whose cost less that value lies above each point of the grid.
    private (double[,] WinValues, Grid Grid, double[] Above) Solve()
    {
        double[] nodes = MathNet.Numerics.Generate.LinearSpaced(Points, -Reach, Reach),
            shocks = Array.ConvertAll(nodes, Shock);
        double[] masses = Array.ConvertAll(nodes, z => StandardNormal.Density(z) * 2 * Reach / (Points - 1));
        var grid = new Grid(Profiles.Append(Large).Max(firm => Math.Max(firm.Cost, Level(firm, 0))) * shocks[^1]
            / (Points - 1));
        double[,] winValues = new double[Profiles.Length, Cap + 1];
        double[] below = new double[Points], wins = [.. Enumerable.Repeat(0.25, Points)], profits = new double[Points];
        for (int pass = 0; pass < Passes; pass++)
        {
            var bidders = new double[Points + 1];
            void Add(double level, double winValue, double count)
            {
                for (int j = 0; j < Points; j++)
                {
                    var (at, part) = grid.Place(level * shocks[j] - winValue);
                    (bidders[at], bidders[at + 1]) =
                        (bidders[at] + (1 - part) * count * masses[j], bidders[at + 1] + part * count * masses[j]);
                }
            }

            Add(Large.Cost, 0, LargeBidders);
            foreach (var (g, firm) in Profiles.Index())
            {
                // Backwards, a Newton step on (ρ + x) V(s) = rate × profit(cost - V(s + 1) + V(s)). Then the
                // population.
                var (chances, next) = (new double[Cap + 1], 0.0);
                for (int s = Cap; s >= 0; s--)
                {
                    double level = Level(firm, s), winValue = winValues[g, s];
                    double Mean(double[] of) =>
                        shocks.Zip(masses, (shock, mass) => mass * grid.At(of, level * shock - winValue)).Sum();
                    chances[s] = s < Cap ? Mean(wins) : 0;
                    double value = firm.BiddingRate * (Mean(profits) + chances[s] * (next - winValue))
                        / (firm.ExitRate - Math.Log(DiscountFactor) + firm.BiddingRate * chances[s]);
                    (winValues[g, s], next) = (s < Cap ? next - value : 0, value);
                }

                double inflow = ArrivalsPerYear / Profiles.Length;
                for (int s = 0; s <= Cap; s++)
                {
                    double bids = firm.BiddingRate * inflow / (firm.ExitRate + firm.BiddingRate * chances[s]);
                    Add(Level(firm, s), winValues[g, s], bids / AuctionsPerYear);
                    inflow = bids * chances[s];
                }
            }

            // Rivals are Poisson in number, and by revenue equivalence profit is the integral of the chance of winning.
            for (var (i, sum) = (0, 0.0); i < Points; sum += bidders[i++])
                below[i] += (sum + bidders[i] / 2 - below[i]) * (pass == 0 ? 1 : 0.5);
            wins = Array.ConvertAll(below, rivals => Math.Exp(-rivals));
            double alone = wins[^1];
            profits = [.. grid.Tails([.. wins.Select(win => win - alone)]).Select(profit =>
                profit + alone * LoneBidderMargin)];
        }

        return (winValues, grid, Array.ConvertAll(below, rivals => 1 - rivals / below[^1]));
    }

    private readonly record struct Grid(double Step)
    {
        public (int At, double Part) Place(double x)
        {
            double position = Math.Clamp(x / Step, 0, Points - 1.001);
            return ((int)position, position % 1);
        }

        public double At(double[] values, double x)
        {
            var (at, part) = Place(x);
            return (1 - part) * values[at] + part * values[at + 1];
        }

        /// <summary>The integral from each point to the top, by the trapezoid rule.</summary>
        public double[] Tails(double[] values)
        {
            var tails = new double[Points];
            for (int i = Points - 2; i >= 0; i--)
                tails[i] = tails[i + 1] + Step * (values[i] + values[i + 1]) / 2;
            return tails;
        }
    }

    private sealed record Firm(int Id, int Profile, double Born, double Leaves)
    {
        public int Wins { get; set; }

        public int State { get; set; }
    }
}
