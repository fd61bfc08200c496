using Auctions.Models.LearningByDoing;
using Auctions.Numerics;

namespace Auctions.Tests.Models.LearningByDoing;

public class BacklogShiftsTests
{
    private static readonly (int, int, double)[] Cells =
        [(1, 0, 50), (1, 1, 80), (1, 2, 20), (2, 0, 90), (2, 1, 30), (2, 2, 60)];
    private static readonly double[] Shifted = [0.8, 0.81, 0.85, 0.9, 0.91, 0.95, 0.08, 0.08, 0.08, 0.1, 0.1, 0.1];

    [Theory]
    [InlineData(-1, false)]
    [InlineData(5, true)]
    [InlineData(8, true)]
    public void A_common_shift_is_found_and_another_mean_or_spread_rejects_it(int moved, bool rejected)
    {
        var random = new SeededRandom(1);
        double[] moments = [.. Shifted.Select((value, j) => j == moved ? value + 0.03 : value)];
        double[][] draws =
            [.. Enumerable.Range(0, 199)
                .Select(_ => Array.ConvertAll(moments, value => value + 0.003 * random.NextNormal()))];
        var (shifts, test) = BacklogShifts.Fit(Cells, moments, draws);

        (test!.DegreesOfFreedom, test.PValue < 0.01).Should().Be((6, rejected));
        if (!rejected)
            shifts.Select(shift => shift.Value).Should().Equal([0.01, 0.05], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Without_firms_that_are_free_of_backlog_there_is_no_shift() =>
        BacklogShifts.Fit([(1, 1, 50), (1, 2, 50)], [0.8, 0.9, 0.1, 0.1],
            [new double[4], new double[4]]).Shifts.Should().BeEmpty();
}
