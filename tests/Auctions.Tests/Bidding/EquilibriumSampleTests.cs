using Auctions.Samples.Equilibrium;

namespace Auctions.Tests.Bidding;

public class EquilibriumSampleTests
{
    [Fact]
    public void With_no_arguments_it_prices_a_preference()
    {
        var run = SampleRun.Of(new EquilibriumSample());
        run.ExitCode.Should().Be(0);
        run.Output.Should().Contain("0.8850").And.Contain("What a preference for small firms does");
    }

    [Fact]
    public void It_solves_a_file_and_names_what_is_wrong_with_a_problem()
    {
        var run = SampleRun.Solve(new EquilibriumSample(), """
            [{ "name": "good", "problem": { "reserve": 0.8, "bidsAt": [0.4, 0.9, -1],
                "groups": [{ "bidders": 2, "distribution": { "type": "uniform", "lower": 0, "upper": 1 } }] } },
             { "name": "bad", "problem": { "groups": [{ "bidders": 2, "distribution": { "type": "uniform", "lower": 1, "upper": 1 } }] } }]
            """);
        var bids = run.Json[0]!["bids"]![0]!;
        ((double)bids[0]!).Should().BeApproximately(0.4 + (0.6 * 0.6 - 0.2 * 0.2) / (2 * 0.6), 1e-8);
        (bids[1], bids[2]).Should().Be((null, null));
        ((double)run.Json[0]!["maxRegret"]!).Should().BeLessThan(1e-8);
        run.Json[0]!["warnings"]!.AsArray().Should().BeEmpty();
        ((string)run.Json[1]!["error"]!).Should().Contain("support is empty");
        run.ExitCode.Should().Be(2);
    }
}
