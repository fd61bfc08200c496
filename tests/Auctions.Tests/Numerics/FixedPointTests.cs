using Auctions.Numerics;

namespace Auctions.Tests.Numerics;

public class FixedPointTests
{
    [Fact]
    public void Solves_a_linear_contraction()
    {
        var result = FixedPoint.Iterate(x => [1 + x[1] / 2, 1 + x[0] / 4], [0, 0], new() { Tolerance = 1e-13 }).OrThrow();
        result.Point[0].Should().BeApproximately(12.0 / 7, 1e-12);
        result.Point[1].Should().BeApproximately(10.0 / 7, 1e-12);
        result.Residual.Should().BeLessThan(1e-13);
    }

    [Fact]
    public void Damping_shortens_until_an_oscillation_dies()
    {
        static double[] Overshoot(double[] x) => [6 - 5 * x[0]];
        FixedPoint.Iterate(Overshoot, [0]).Converged.Should().BeFalse();
        FixedPoint.Iterate(Overshoot, [0], new() { Damping = 0.5 }).OrThrow().Point[0].Should().BeApproximately(1, 1e-9);
    }

    [Fact]
    public void Reports_the_cap()
    {
        var result = FixedPoint.Iterate(x => [x[0] / 2], [1], new() { MaxIterations = 3 });
        (result.Converged, result.Iterations, result.Residual, result.Point[0]).Should().Be((false, 3, 0.125, 0.125));
        result.Invoking(failed => failed.OrThrow("Values did not settle.")).Should().Throw<SolverException>()
            .WithMessage("Values did not settle. The residual was 0.125 after 3 iterations.");
    }

    [Fact]
    public void Stops_at_NaN()
    {
        var result = FixedPoint.Iterate(x => [double.NaN, x[1]], [1, 1]);
        (result.Converged, result.Iterations).Should().Be((false, 1));
    }

    [Fact]
    public void Refuses_bad_input_and_cancels()
    {
        FluentActions.Invoking(() => FixedPoint.Iterate(x => x, [1])).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => FixedPoint.Iterate(_ => [1, 2], [1])).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new FixedPointOptions { Damping = 0 }).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => FixedPoint.Iterate(_ => [1], [0], cancellation: new(canceled: true)))
            .Should().Throw<OperationCanceledException>();
    }
}
