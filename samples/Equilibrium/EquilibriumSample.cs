using System.Text.Json.Nodes;
using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Reporting;
using Auctions.Samples.Common;
using Solution = Auctions.Bidding.Equilibrium;

namespace Auctions.Samples.Equilibrium;

public sealed class EquilibriumSample : SampleProgram
{
    protected override string Description => "Solves asymmetric first-price auctions. With no arguments, prices a 5% preference for small firms.";

    protected override bool SolvesProblems => true;

    protected override SampleResult Execute(SampleContext context)
    {
        var small = new BidderGroup(2, Distribution.TruncatedNormal(1, 0.15, 0.6, 1.5)) { Name = "Small" };
        var large = new BidderGroup(3, Distribution.TruncatedNormal(0.92, 0.12, 0.6, 1.5)) { Name = "Large" };
        Solution At(double preference) => new FirstPriceAuction(small with { Preference = preference }, large).Solve(cancellation: context.Cancellation);

        Solution none = At(0), preferred = At(0.05);
        var effects = new ReportTable(
            "What a preference for small firms does, with entry fixed",
            ["Preference", "Expected payment", "Change", "Small firms win", "Inefficient awards"],
            new[] { none, preferred, At(0.1), At(0.2) }.Select(solution => new Cell[]
            {
                Cell.Percent(solution.Auction.Groups[0].Preference, 0), solution.ExpectedPayment,
                Cell.Percent(solution.ExpectedPayment / none.ExpectedPayment - 1, 2), Cell.Percent(solution.WinProbabilities[0]),
                Cell.Percent(solution.InefficientShare),
            }));
        var report = preferred.ToReport();
        report = report with { Title = "Two small firms with a 5% preference against three large ones", Tables = report.Tables.Add(effects) };
        return new(report, Describe(preferred));
    }

    protected override Func<JsonObject> Solve(Problem problem)
    {
        problem.Only("groups", "reserve", "highBidWins", "bidsAt", "tolerance");
        var auction = new FirstPriceAuction(problem["groups"].Items().Select(ReadGroup))
        {
            Reserve = problem.Find("reserve")?.Number(),
            HighBidWins = problem.Find("highBidWins")?.Flag() ?? false,
        };
        double[]? costs = problem.Find("bidsAt")?.Numbers();
        var solution = auction.Solve(problem.Find("tolerance") is { } tolerance ? new() { Tolerance = tolerance.Number() } : null);
        return () =>
        {
            var keys = Describe(solution);
            if (costs is not null)
                keys["bids"] = Json.List(auction.Groups.Select((_, k) => Json.List(costs.Select(cost => (JsonNode?)solution.Bid(k, cost)))));
            return keys;
        };
    }

    private static BidderGroup ReadGroup(Problem group)
    {
        group.Only("bidders", "distribution", "entryProbability", "preference", "name");
        return new(group["bidders"].Count(), DistributionReader.Read(group["distribution"]))
        {
            EntryProbability = group.Find("entryProbability")?.Number() ?? 1,
            Preference = group.Find("preference")?.Number() ?? 0,
            Name = group.Find("name")?.Text(),
        };
    }

    private static JsonObject Describe(Solution solution) => new()
    {
        ["bestBid"] = solution.BestBid,
        ["expectedPayment"] = solution.ExpectedPayment,
        ["winProbabilities"] = Json.List(solution.WinProbabilities),
        ["expectedProfits"] = Json.List(solution.ExpectedProfits),
        ["noAwardProbability"] = solution.NoAwardProbability,
        ["inefficientShare"] = solution.InefficientShare,
        ["inefficiencyCost"] = solution.InefficiencyCost,
        ["secondPricePayment"] = solution.SecondPrice.ExpectedPayment,
        ["maxRegret"] = solution.MaxRegret,
        ["warnings"] = Json.List(solution.Warnings.Select(warning => (JsonNode?)warning)),
    };
}
