using Auctions.Estimation;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class AbsorbedEffectsTests
{
    // Sorted dummies make the rounding errors of a level's total add up instead of cancelling.
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Dummies_of_sorted_years_are_swept_from_60000_bids_in_a_few_cells(int cells)
    {
        const int N = 60_000, Years = 7;
        int[] cell = [.. Enumerable.Range(0, N).Select(i => i / 4 % cells)];
        double[][] years = [.. Enumerable.Range(1, Years - 1).Select(year => Column(N, i => i * Years / N == year ? 1 : 0))];
        double[][] dummies = [.. Enumerable.Range(0, cells).Select(level => Column(N, i => cell[i] == level ? 1 : 0))];
        double[] y = [.. Normals(N, 1).Select((e, i) => 12 + 0.1 * (i * Years / N) + cell[i] + e)];
        var absorbed = new LinearRegression { FixedEffects = [cell] }.Estimate(y, Columns(years), Names(Years - 1));
        var spelled = new LinearRegression().Estimate(y, Columns([.. years, .. dummies]), Names(Years - 1 + cells));
        absorbed.Estimates.Values.ShouldBeNear(spelled.Estimates.Values.Take(Years - 1), 1e-10);
        absorbed.Estimates.Errors().ShouldBeNear(spelled.Estimates.Errors().Take(Years - 1), 1e-10);
    }

    // Firm j bids in auctions j - 1 and j, twice in each. The pairs form a path, so the effects fit each pair's mean exactly.
    [Theory]
    [InlineData(100, false)]
    [InlineData(30_000, false)]
    [InlineData(3_000, true)]
    public void A_chain_of_two_way_effects_leaves_the_differences_within_pairs(int pairs, bool thirdSet)
    {
        int n = 2 * pairs;
        int[] auction = [.. Enumerable.Range(0, n).Select(i => i / 4)],
            firm = [.. Enumerable.Range(0, n).Select(i => (i + 2) / 4)];
        double[] x = [.. Normals(n, 1).Select((e, i) => e + 0.001 * i)], y = [.. Normals(n, 2).Select((e, i) => e + 2 * x[i])];
        double[] spread = Normals(pairs, 3), weights = Column(n, i => Math.Exp(2 * spread[i / 2]));
        double[] absorbed = Column(n, i => 1e6 + Math.Sqrt(auction[i]) + Math.Sin(firm[i]));
        var fit = new LinearRegression
        {
            FixedEffects = thirdSet ? [[.. x.Select((_, i) => i / 2 % 5)], auction, firm] : [auction, firm],
            Weights = weights,
            OmitCollinear = true,
            Errors = StandardErrors.Classical,
        }.Estimate(y, Columns(absorbed, x), ["absorbed", "x"]);

        double[] dx = Column(n, i => (x[i] - x[i ^ 1]) / 2), dy = Column(n, i => (y[i] - y[i ^ 1]) / 2);
        double slope = Column(n, i => weights[i] * dx[i] * dy[i]).Sum() / Column(n, i => weights[i] * dx[i] * dx[i]).Sum();
        fit.Estimates["x"].Value.Should().BeApproximately(slope, 1e-10);
        Column(n, i => Math.Abs(fit.Residuals[i] - (dy[i] - slope * dx[i]))).Max().Should().BeLessThan(1e-7);
        fit.Warnings.Should().ContainSingle().Which.Should().Match("*absorbed is collinear with the fixed effects*");
    }

    [Fact]
    public void A_thin_tail_on_a_dense_core_gives_what_dummies_give()
    {
        // Twenty auctions of twenty firms each, and then a band in which each firm meets only its neighbours.
        (int Auction, int Firm)[] rows =
        [
            .. Enumerable.Range(0, 400).Select(i => (i / 20, i % 20)),
            .. Enumerable.Range(0, 600).Select(i => (20 + i / 3, 19 + i / 3 + (i % 3 == 0 ? 0 : 1))),
        ];
        int[][] sets = [[.. rows.Select(row => row.Auction)], [.. rows.Select(row => row.Firm)]];
        double[][] dummies =
            [.. sets.SelectMany(set => set.Distinct().Select(level => Column(1000, i => set[i] == level ? 1 : 0)))];
        double[] x = Normals(1000, 1), y = Normals(1000, 2);
        var model = new LinearRegression { OmitCollinear = true, Errors = StandardErrors.Classical };
        var spelled = model.Estimate(y, Columns([x, .. dummies]), Names(1 + dummies.Length));
        (model with { FixedEffects = sets }).Estimate(y, Columns(x), ["x"]).Residuals.ShouldBeNear(spelled.Residuals, 1e-9);
    }

    private static double[] Column(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];

    private static string[] Names(int count) => [.. Enumerable.Range(0, count).Select(k => $"x{k}")];
}
