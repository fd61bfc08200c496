using Auctions.Numerics;

namespace Auctions.Tests.Numerics;

public class CoresTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(10_001)]
    public void Sums_are_right_and_bit_identical_on_any_number_of_threads(int count)
    {
        double[] On(int threads)
        {
            using (Cores.Limit(threads))
                return Cores.Sum(count, 2, (i, total) => (total[0], total[1]) = (total[0] + i, total[1] + Math.Exp(20 * Math.Sin(i))));
        }

        On(1)[0].Should().Be(count * (count - 1.0) / 2);
        On(2).Should().Equal(On(1));
        On(7).Should().Equal(On(1));
    }

    [Fact]
    public void Map_keeps_the_order() => Cores.Map(1000, i => i).Should().Equal(Enumerable.Range(0, 1000));

    [Fact]
    public void The_lowest_failure_is_rethrown_as_it_is()
    {
        using var limit = Cores.Limit(4);
        FluentActions.Invoking(() => Cores.For(100, i =>
        {
            Thread.Sleep(i == 5 ? 30 : 0);
            if (i >= 5)
                throw new SolverException($"index {i}");
        })).Should().ThrowExactly<SolverException>().WithMessage("index 5");
    }

    [Fact]
    public void A_limit_of_one_and_an_inner_loop_stay_on_their_thread()
    {
        static bool StaysHere() => Environment.CurrentManagedThreadId is var own && Cores.Map(20, _ =>
        {
            Thread.Sleep(1);
            return Environment.CurrentManagedThreadId;
        }).All(id => id == own);
        using (Cores.Limit(2))
        {
            using (Cores.Limit(1))
                StaysHere().Should().BeTrue();
            Cores.Map(2, _ => StaysHere()).Should().Equal(true, true);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Cancellation_stops_the_loop(int threads)
    {
        using var stop = new CancellationTokenSource();
        using var limit = Cores.Limit(threads);
        int calls = 0;
        FluentActions.Invoking(() => Cores.For(1000, _ =>
        {
            if (Interlocked.Increment(ref calls) >= 10)
                stop.Cancel();
        }, stop.Token)).Should().Throw<OperationCanceledException>();
        calls.Should().BeLessThan(10 + threads);
    }
}
