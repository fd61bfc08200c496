using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.Competition;

public class CompetitionMarketTests
{
    private const double LogEntryCost = -3.3;

    // One project over and over, at a scale of 1, so that its auctions can be pooled.
    private static readonly CompetitionMarket Groups = new()
    {
        MedianEstimate = 1,
        EstimateLogSd = 0,
        CostConstant = 0,
        HeterogeneitySd = 0,
        EntryConstant = LogEntryCost,
        EntryShockSd = 0,
        PlanHolders = (3, 3),
        SmallPlanHolders = (2, 2),
        Preference = 0.1,
        RecordsEmptyAuctions = true,
    };

    private static readonly CompetitionMarket Alike = Groups with { HasSmallFirms = false, PlanHolders = (4, 4) };
    private static readonly CompetitionMarket Unseen = Alike with { Rivals = Rivals.Unseen };
    private static readonly CompetitionMarket Selective = Alike with { SignalCorrelation = 0.6 };

    private static readonly Dictionary<string, CompetitionMarket> Markets = new()
    {
        ["groups"] = Groups,
        ["groups, always"] = Groups with { StandIn = StandIn.Always },
        ["groups, always, sale"] = Groups with { StandIn = StandIn.Always, HighBidWins = true },
        ["groups, reserve"] = Groups with { Reserve = 1.1 },
        ["groups, floor"] = Groups with { Reserve = 0.95, HighBidWins = true },
        ["alike"] = Alike,
        ["always"] = Alike with { StandIn = StandIn.Always },
        ["one entry cost"] = Alike with { EntryCostLogSd = 0, EntryConstant = -2.8 },
        ["reserve"] = Alike with { Reserve = 1.1 },
        ["other family"] = Alike with
        {
            CostFamily = (m, s) => Distribution.Weibull(2, 2 * s).Shift(Math.Exp(m) - 1.7 * s),
        },
        ["unseen"] = Unseen,
        ["unseen, always"] = Unseen with { StandIn = StandIn.Always },
        ["unseen, reserve"] = Unseen with { Reserve = 1.1 },
        ["selective"] = Selective,
        ["selective, floor"] = Selective with { Reserve = 0.95, HighBidWins = true },
        ["selective, unseen sale"] = Selective with { Rivals = Rivals.Unseen, HighBidWins = true },
        ["perfect selection"] = Unseen with { SignalCorrelation = 1, Reserve = 1.3 },
        ["common"] = Alike with { CostSkew = 0, CostTails = 1, CommonCostSd = 0.2, SignalNoiseSd = 0.15 },
    };

    private static readonly Dictionary<string, Lazy<Letting[]>> Samples = Markets.ToDictionary(
        item => item.Key, item => new Lazy<Letting[]>(() => Draw(item.Value, item.Value.HasSmallFirms ? 20_000 : 8000)));

    public static TheoryData<string> AllMarkets => [.. Markets.Keys];

    public static TheoryData<string> AlikePrivateMarkets =>
        [.. Markets.Where(item => !item.Value.HasSmallFirms && !item.Value.HasSignals).Select(item => item.Key)];

    [Theory]
    [MemberData(nameof(AlikePrivateMarkets))]
    public void The_winner_earns_the_gap_to_the_second_cost(string name)
    {
        var (market, lettings, random) = (Markets[name], Samples[name].Value, new SeededRandom(2));
        double sign = Sign(market);
        double[] pool = [.. lettings.SelectMany(letting => letting.Offers).Select(offer => sign * offer.Cost)];
        ShouldAverage(0, lettings.Where(letting => letting.Offers.Length > 0).Select(letting =>
        {
            var ranked = letting.Offers.OrderBy(offer => sign * offer.Cost).ToList();
            double lowest = sign * ranked[0].Cost;
            double next = NextCost(market, [.. ranked.Skip(1).Select(offer => sign * offer.Cost)], pool, random);
            return next < lowest ? 0 : sign * Winner(market, letting).Bid - next;
        }));
    }

    [Theory]
    [InlineData("groups")]
    [InlineData("groups, reserve")]
    [InlineData("groups, floor")]
    [InlineData("unseen, reserve")]
    [InlineData("selective")]
    [InlineData("selective, floor")]
    [InlineData("common")]
    public void No_group_gains_by_moving_its_bids_against_the_simulated_rivals(string name)
    {
        var market = Markets[name];
        double sign = Sign(market), reserve = sign * market.Reserve ?? double.PositiveInfinity;
        var lettings = Samples[name].Value.Where(letting => letting.Offers.Length > 1 || market.Reserve is not null)
            .ToList();
        double Deviate(Letting letting, Offer own, double factor)
        {
            double counted = Math.Min(factor * Counted(market, own), reserve);
            double bid = own.Bid * counted / Counted(market, own);
            return letting.Offers.All(rival => ReferenceEquals(rival, own) || Counted(market, rival) > counted)
                ? sign * (bid - own.Cost)
                : 0;
        }

        double Profit(bool small, double factor) => lettings.Sum(letting =>
            letting.Offers.Where(own => own.Small == small).Sum(own => Deviate(letting, own, factor)));
        foreach (bool small in market.HasSmallFirms ? [false, true] : new[] { false })
            Profit(small, 1).Should().BeGreaterThan(Math.Max(Profit(small, 0.97), Profit(small, 1.03)));
    }

    [Theory]
    [InlineData("alike")]
    [InlineData("always")]
    [InlineData("one entry cost")]
    [InlineData("unseen")]
    [InlineData("unseen, always")]
    [InlineData("selective")]
    [InlineData("selective, unseen sale")]
    [InlineData("perfect selection")]
    public void The_marginal_entrant_breaks_even_in_a_second_price_auction(string name)
    {
        var (market, random) = (Markets[name], new SeededRandom(3));
        double rho = market.SignalCorrelation, sign = Sign(market);
        double threshold = new MarketGames(market).At(0, 0).Enter(new(0, 4), market.EntryConstant).Large;
        var costs = CostsOf(market, small: false).Scale(sign);
        double Cost(double z) =>
            costs.Quantile(StandardNormal.Cdf(rho * z + Math.Sqrt(1 - rho * rho) * random.NextNormal()));
        double[] Entrants(int holders) =>
            [.. Enumerable.Range(0, holders).Select(_ => random.NextNormal()).Where(z => z < threshold).Select(Cost)];

        double[] pool = Entrants(100_000);
        ShouldAverage(Math.Exp(market.EntryConstant + market.EntryCostLogSd * threshold),
            Enumerable.Range(0, 60_000)
                .Select(_ => Math.Max(0, NextCost(market, Entrants(3), pool, random) - Cost(threshold))));
        ShouldAverage(4 * StandardNormal.Cdf(threshold),
            Samples[name].Value.Select(letting => (double)letting.Offers.Length));
        ShouldAverage(pool.Average(),
            Samples[name].Value.SelectMany(letting => letting.Offers).Select(offer => sign * offer.Cost));
    }

    [Theory]
    [InlineData("groups, reserve", true)]
    [InlineData("groups, reserve", false)]
    [InlineData("groups, floor", true)]
    [InlineData("reserve", false)]
    [InlineData("unseen, reserve", false)]
    public void Under_a_reserve_entrants_earn_the_entry_cost_at_the_threshold(string name, bool small)
    {
        var (market, lettings) = (Markets[name], Samples[name].Value);
        double limit = market.Reserve.Value * Math.Pow(small ? 1 + market.Preference : 1, Sign(market));
        double bids = market.HighBidWins ? CostsOf(market, small).Survival(limit) : CostsOf(market, small).Cdf(limit);
        double holders = small ? 2 : market.PlanHolders.Most;
        double entry = lettings.Average(letting => letting.Offers.Count(offer => offer.Small == small))
            / (holders * bids);
        ShouldAverage(MarginalEntryCost(market, small, entry), lettings.Select(letting =>
            Winner(market, letting) is { } winner && winner.Small == small
                ? Sign(market) * (winner.Bid - winner.Cost) / (holders * entry)
                : 0));
        lettings.SelectMany(letting => letting.Offers).Max(offer => Counted(market, offer))
            .Should().BeLessThan(Sign(market) * market.Reserve.Value + 1e-12);
    }

    [Theory]
    [InlineData("groups", true)]
    [InlineData("groups", false)]
    [InlineData("common", false)]
    public void Entry_counts_a_lone_bidder_as_facing_one_large_firm(string name, bool small)
    {
        var (market, lettings) = (Markets[name], Samples[name].Value);
        int Own(Letting letting) => letting.Offers.Count(offer => offer.Small == small);
        double Earned(Letting letting) =>
            Winner(market, letting) is { } winner && winner.Small == small ? winner.Bid - winner.Cost : 0;
        double alone = lettings.Where(letting => letting.Offers.Length == 2 && Own(letting) == (small ? 1 : 2))
            .Average(Earned) / (small ? 1 : 2);
        double entrants = lettings.Average(Own);
        ShouldAverage(MarginalEntryCost(market, small, entrants / (small ? 2 : market.PlanHolders.Most)),
            lettings.Select(letting => (letting.Offers.Length == 1 ? Own(letting) * alone : Earned(letting)) / entrants));
    }

    [Fact]
    public void Bids_are_those_of_the_project_with_its_own_scale_spread_and_stand_in()
    {
        var market = new CompetitionMarket
        {
            HasPlanHolders = false,
            HeterogeneitySd = 0,
            SpreadElasticity = -0.2,
            LevelPerLogBidder = 0.07,
            StandIn = StandIn.Always,
        };
        foreach (var (estimate, offers) in Draw(market, 20))
        {
            double scale =
                Math.Exp(market.CostConstant) * Math.Pow(estimate, market.CostElasticity) * Math.Pow(offers.Length, 0.07);
            double spread = Math.Pow(estimate / market.MedianEstimate, -0.2);
            var firms = offers.Select(offer => offer.Small).Append(false).Select(small =>
                new BidderGroup(1, CostsOf(market, small, spread).Scale(scale)) { Preference = small ? 0.05 : 0 });
            var equilibrium = new FirstPriceAuction(firms).Solve();
            for (int i = 0; i < offers.Length; i++)
                offers[i].Bid.Should().BeApproximately(equilibrium.Bid(i, offers[i].Cost).Value, 1e-6 * scale);
        }
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData(1.15, false)]
    [InlineData(0.9, true)]
    public void Vanishing_selection_gives_the_margin_of_the_general_solver(double? reserve, bool sale)
    {
        var market = Alike with { Reserve = reserve, HighBidWins = sale, StandIn = StandIn.Always };
        (market with { SignalCorrelation = 1e-9 }).TrueWinnersMargin().Should()
            .BeApproximately(market.TrueWinnersMargin(), 1e-5);
    }

    [Fact]
    public void Unseen_rivals_give_the_bids_of_the_general_solver()
    {
        var market = Markets["unseen, reserve"];
        var auction = new FirstPriceAuction(new BidderGroup(4, CostsOf(market, small: false))) { Reserve = 1.1 };
        var equilibrium =
            new AuctionWithEntry(auction, EntryCostsOf(market, small: false)) { RivalsKnown = false }.Solve().Auctions[0];
        foreach (var offer in Samples["unseen, reserve"].Value.Take(200).SelectMany(letting => letting.Offers))
            offer.Bid.Should().BeApproximately(equilibrium.Bid(0, offer.Cost).Value, 1e-6);
    }

    [Fact]
    public void The_reserve_moves_with_the_estimate_and_a_lone_bidder_bids_it()
    {
        var lone = Draw(new() { HasSmallFirms = false, HeterogeneitySd = 0, Reserve = 1.2 }, 150)
            .Where(letting => letting.Offers.Length == 1);
        lone.Select(letting => letting.Offers[0].Bid / letting.Estimate).Should().NotBeEmpty()
            .And.OnlyContain(x => Math.Abs(x - 1.2) < 1e-9);
    }

    [Fact]
    public void Two_preferred_firms_can_be_solved_however_their_reserve_rounds()
    {
        var market = Groups with { HasPlanHolders = false, SmallShare = 1, BiddersConstant = 0.7, BiddersLogSd = 0 };
        for (int i = 0; i < 60; i++)
            (market with { Reserve = 1.3 + 0.007 * i }).TrueWinnersMargin().Should().BeInRange(0.05, 0.3);
    }

    [Theory]
    [MemberData(nameof(AllMarkets))]
    public void The_true_margin_is_that_of_the_draws(string name) =>
        ShouldHaveItsMargin(Markets[name], Samples[name].Value);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_true_margin_is_that_of_the_draws_when_projects_differ(bool planHolders)
    {
        var market = new CompetitionMarket
        {
            HasSmallFirms = false,
            HasPlanHolders = planHolders,
            HeterogeneitySd = 0.5,
            EntryLoading = 1.2,
            SpreadElasticity = -0.2,
            SpreadFactorSd = 0.3,
            LevelPerLogBidder = planHolders ? 0 : 0.5,
        };
        ShouldHaveItsMargin(market, Draw(market, 15_000));
    }

    [Fact]
    public void The_true_cost_of_the_preference_is_that_of_the_general_entry_game()
    {
        // Everybody can profit at this reserve, so it does not matter whether firms see entrants or bidders.
        var market = Groups with
        {
            CostFamily = (m, s) => Distribution.Uniform(1 + m - 2 * s, 1 + m + 2 * s),
            Reserve = 1.5,
        };
        EntryOutcome Solve(double preference) => new AuctionWithEntry(
            new(new BidderGroup(2, CostsOf(market, true)) { Preference = preference },
                new BidderGroup(3, CostsOf(market, false)))
            { Reserve = 1.5 },
            EntryCostsOf(market, true), EntryCostsOf(market, false)).Solve();
        var (with, without) = (Solve(0.1), Solve(0));
        double[] chances = new Configurations([2, 3]).Chances(with.EntryProbabilities.AsSpan());
        double held = without.Auctions.Select((auction, i) => chances[i + 1] * auction.ExpectedPayment).Sum();
        double Price(EntryOutcome outcome) => outcome.ExpectedPayment / (1 - outcome.NoAwardProbability);

        var (entryFixed, entryFree) = market.TruePreferenceCost();
        entryFixed.Should().BeApproximately(1 - held / with.ExpectedPayment, 1e-6);
        entryFree.Should().BeApproximately(1 - Price(without) / Price(with), 1e-6);
    }

    [Fact]
    public void The_true_cost_of_the_preference_is_that_of_paired_draws()
    {
        var market =
            new CompetitionMarket
            {
                HasPlanHolders = false,
                Preference = 0.2,
                StandIn = StandIn.Always,
                BiddersLogSd = 0.3,
            };
        double[] Prices(CompetitionMarket rules) =>
            [.. Draw(rules, 10_000).Select(letting => Winner(rules, letting).Bid / letting.Estimate)];
        var (entryFixed, entryFree) = market.TruePreferenceCost();
        ShouldAverage(0, Prices(market)
            .Zip(Prices(market with { Preference = 0 }), (with, without) => (1 - entryFixed) * with - without));
        entryFree.Should().Be(entryFixed);
    }

    [Fact]
    public void The_factors_move_costs_and_entry_as_stated()
    {
        var market =
            Alike with { CostSkew = 0, CostTails = 1, HeterogeneitySd = 0.2, SpreadFactorSd = 0.4, EntryLoading = 0.8 };
        var pairs = Draw(market with { HasPlanHolders = false, BiddersConstant = Math.Log(2), BiddersLogSd = 0 }, 20_000)
            .Select(letting => (First: Math.Log(letting.Offers[0].Cost), Second: Math.Log(letting.Offers[1].Cost)))
            .ToList();
        ShouldAverage(0.2 * 0.2, pairs.Select(pair => pair.First * pair.Second));
        ShouldAverage(2 * Math.Pow(market.CostSd, 2) * Math.Exp(2 * 0.4 * 0.4),
            pairs.Select(pair => Math.Pow(pair.First - pair.Second, 2)));

        var offers = Draw(market with { SpreadFactorSd = 0 }, 1000).SelectMany(letting => letting.Offers);
        offers.Average(offer => Math.Log(offer.Cost)).Should().BeLessThan(-0.02, "cheap projects draw more bids");
    }

    [Fact]
    public void Slips_change_only_their_share_of_the_bids()
    {
        var ratios = Draw(Alike with { SlipShare = 0.1 }, 3000).SelectMany(letting => letting.Offers)
            .Zip(Samples["alike"].Value.SelectMany(letting => letting.Offers), (slipped, clean) =>
                slipped.Bid / clean.Bid).ToList();
        ShouldAverage(0.05, ratios.Select(ratio => ratio > 1 ? 1.0 : 0));
        ShouldAverage(0.05, ratios.Select(ratio => ratio < 1 ? 1.0 : 0));
        ratios.Where(ratio => ratio != 1).Select(ratio => Math.Max(ratio, 1 / ratio)).Should()
            .OnlyContain(x => x >= 1.5 && x <= 3);
    }

    [Fact]
    public void The_default_has_about_three_bids_an_auction_on_any_number_of_threads()
    {
        var data = new CompetitionMarket().Simulate(300, 1);
        data.Auctions.Should().HaveCount(300)
            .And.OnlyContain(auction => auction.Entrants > 0 && auction.PotentialLarge >= 2);
        data.Auctions.Average(auction => auction.Entrants).Should().BeInRange(2.6, 3.4);
        using var one = Cores.Limit(1);
        new CompetitionMarket().Simulate(300, 1).Source[Roles.Bid].Numbers().Should()
            .Equal(data.Source[Roles.Bid].Numbers());
    }

    [Fact]
    public void The_truth_names_only_the_parts_of_the_market()
    {
        string[] always = ["cost: constant", "cost: log(estimate)", "heterogeneitySd", "costSd"];
        new CompetitionMarket().Truth.Keys.Should().BeEquivalentTo(
        [
            .. always, "costSkew", "costTails", "costShift: small", "costSdRatio: small", "entry: constant",
            "entry: log(estimate)", "entryShift: small", "entryShockSd", "entryCostLogSd",
        ]);
        var other = new CompetitionMarket { HasSmallFirms = false, HasPlanHolders = false, SlipShare = 0.01 };
        (other with { CostFamily = Distribution.LogNormal }).Truth.Keys.Should()
            .BeEquivalentTo([.. always, "bidders: constant", "bidders: log(estimate)", "biddersLogSd", "slipShare"]);
    }

    [Fact]
    public void What_cannot_be_solved_is_refused_by_name()
    {
        var common = Markets["common"];
        (CompetitionMarket Market, string Message)[] refused =
        [
            (Groups with { SignalCorrelation = 0.5 }, "*SignalCorrelation*HasSmallFirms*"),
            (Groups with { Rivals = Rivals.Unseen }, "*Unseen*HasSmallFirms*"),
            (Groups with { EntryCostLogSd = 0 }, "*EntryCostLogSd*HasSmallFirms*"),
            (Groups with { LevelPerLogBidder = 0.1 }, "LevelPerLogBidder*"),
            (Unseen with { HasPlanHolders = false }, "*Unseen*HasPlanHolders*"),
            (Alike with { CostSd = 0 }, "*CostSd of 0*"),
            (Alike with { EntryConstant = 20, RecordsEmptyAuctions = false }, "Nobody bid*"),
            (common with { HasSmallFirms = true }, "*CommonCostSd*HasSmallFirms*"),
            (common with { CostSkew = 0.1 }, "*CommonCostSd*CostSkew*"),
            (common with { Reserve = 2 }, "*CommonCostSd*Reserve*"),
            (common with { Rivals = Rivals.Unseen }, "*CommonCostSd*Rivals*"),
            (common with { SignalCorrelation = 0.5 }, "*CommonCostSd*SignalCorrelation*"),
            (common with { HighBidWins = true }, "*CommonCostSd*HighBidWins*"),
        ];
        foreach (var (market, message) in refused)
            market.Invoking(m => m.Simulate(1, 1)).Should().Throw<ArgumentException>().WithMessage(message);
        FluentActions.Invoking(() => Groups with { PlanHolders = (4, 3) }).Should().Throw<ArgumentException>()
            .WithMessage("PlanHolders*");
    }

    private static Letting[] Draw(CompetitionMarket market, int auctions)
    {
        var data = market.Simulate(auctions, seed: 1);
        var costs = data.BidTable[Simulation.CostColumn].Numbers();
        return [.. data.Auctions.Select((auction, a) => new Letting(auction.Estimate.Value,
            [.. auction.Bids.Zip(costs[data.BidRange(a)], (bid, cost) => new Offer(bid.Small is true, bid.Bid, cost))]))];
    }

    private static double Sign(CompetitionMarket market) => market.HighBidWins ? -1 : 1;

    // The lowest wins.
    private static double Counted(CompetitionMarket market, Offer offer) =>
        Sign(market) * offer.Bid / Math.Pow(offer.Small ? 1 + market.Preference : 1, Sign(market));

    private static Offer Winner(CompetitionMarket market, Letting letting) =>
        letting.Offers.MinBy(offer => Counted(market, offer));

    // The price in a second-price auction against these rivals, and the reserve or any stand-in from the pool of
    // entrants.
    private static double NextCost(CompetitionMarket market, double[] rivals, double[] pool, SeededRandom random) =>
        rivals.Append(Sign(market) * market.Reserve
            ?? (market.StandIn == StandIn.Always || rivals.Length == 0
                ? pool[random.NextIndex(pool.Length)]
                : double.PositiveInfinity)).Min();

    private static Distribution CostsOf(CompetitionMarket market, bool small, double spread = 1)
    {
        var (median, sd) = small ? (market.SmallCostShift, market.CostSd * market.SmallCostSdRatio) : (0, market.CostSd);
        return market.CostFamily?.Invoke(spread * median, spread * sd)
            ?? Distribution.LogSinhArcsinh(spread * median, spread * sd, market.CostSkew, market.CostTails);
    }

    private static Distribution EntryCostsOf(CompetitionMarket market, bool small) =>
        Distribution.LogNormal(LogEntryCost + (small ? market.SmallEntryShift : 0), market.EntryCostLogSd);

    private static double MarginalEntryCost(CompetitionMarket market, bool small, double entry) =>
        EntryCostsOf(market, small).Quantile(entry);

    private static void ShouldHaveItsMargin(CompetitionMarket market, Letting[] lettings)
    {
        double costShare = 1 - Sign(market) * market.TrueWinnersMargin();
        ShouldAverage(0, lettings.Where(letting => letting.Offers.Length > 1).Select(letting =>
            (costShare * Winner(market, letting).Bid - Winner(market, letting).Cost) / letting.Estimate));
    }

    private static void ShouldAverage(double expected, IEnumerable<double> draws)
    {
        double[] values = [.. draws];
        values.Mean().Should().BeApproximately(expected, 4 * values.StandardDeviation() / Math.Sqrt(values.Length));
    }

    private sealed record Offer(bool Small, double Bid, double Cost);

    private sealed record Letting(double Estimate, Offer[] Offers);
}
