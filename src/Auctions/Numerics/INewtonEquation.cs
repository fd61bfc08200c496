namespace Auctions.Numerics;

/// <summary>What an equation says at one point x.</summary>
/// <param name="Excess">Negative if the root lies above x. Only its sign is used; NaN ends the search as a failure.</param>
/// <param name="Next">Where Newton's step leads, on whatever scale suits the equation. NaN asks for a bisection.</param>
/// <param name="Settled">Whether <paramref name="Next"/> is near enough to the root.</param>
internal readonly record struct NewtonStep(double Excess, double Next, bool Settled)
{
    /// <summary>x itself is near enough.</summary>
    public static NewtonStep Root(double x) => new(0, x, true);
}

/// <summary>
/// An equation for <see cref="Roots"/>' Newton method. As a struct it is compiled into the loop, with no allocation.
/// </summary>
internal interface INewtonEquation
{
    /// <summary>
    /// If positive, every step of this number bisects, in place of the test that steps shrink. That suits a graph with
    /// flat and vertical stretches, where the length of a step says little of progress.
    /// </summary>
    static virtual int BisectionPeriod => 0;

    NewtonStep At(double x);
}
