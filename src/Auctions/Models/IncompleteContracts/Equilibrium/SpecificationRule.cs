using Auctions.Numerics;
using MathNet.Numerics.Interpolation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The procurer's strategy α. With V(x, belief, signal) its payoff, equation B.2 is α' = -V₂ / V₁, which is singular where it starts. It is
/// integrated without derivatives: the type midway between two nodes must be indifferent between them. That step is symmetric, so
/// extrapolation from two meshes gives fourth order.
/// </summary>
/// <param name="At">The specification at a signal.</param>
/// <param name="Error">The largest change in the rule at the last refinement of the mesh.</param>
/// <param name="WorstSignal">The signal that gets the least favourable bids; null where bids do not depend on the belief.</param>
/// <param name="Steps">The finest mesh used.</param>
internal sealed record SpecificationRule(Func<double, double> At, double Error, double? WorstSignal, int? Steps = null)
{
    private const int FewestSteps = 16, MostSteps = 1024;
    private const double Tolerance = 1e-6, Unacceptable = 1e-3;

    /// <summary>Solves to the tolerance, or, for a result that is smooth in the primitives, on a mesh of <paramref name="fixedSteps"/>.</summary>
    public static SpecificationRule Solve(ContractGame game, CancellationToken cancellation, int? fixedSteps = null)
    {
        var project = game.Project;
        if (Start(game) is not var (from, to, first))
            return new(game.BestIfKnown, 1e-8 * (project.LargestSpecification - project.SmallestSpecification), null);

        double[]? coarse = null, best = null;
        double error = double.PositiveInfinity;
        string failure = "";
        for (int steps = fixedSteps / 2 ?? FewestSteps; steps <= (fixedSteps ?? MostSteps); steps *= 2)
        {
            // A coarse mesh can overshoot where a finer one does not.
            double[]? fine = March(game, from, to, first, steps, ref failure, cancellation);
            double[]? extrapolated = fine is null ? null : coarse?.Select((x, k) => (4 * fine[2 * k] - x) / 3).ToArray();
            error = extrapolated is null || best is null ? double.PositiveInfinity : best.Select((x, k) => Math.Abs(extrapolated[2 * k] - x)).Max();
            (coarse, best) = (fine, extrapolated);
            if (best is not null && error <= Tolerance * Math.Abs(best[^1] - best[0]))
                break;
        }

        if (best is null || (fixedSteps is null && double.IsInfinity(error)))
            throw new SolverException($"The procurer's differential equation has no increasing solution: {failure}.");
        if (fixedSteps is null && !(error <= Unacceptable * Math.Abs(best[^1] - best[0])))
        {
            throw new SolverException(
                Text.Of($"The procurer's rule still moves by {error:G2} on a mesh of {MostSteps} steps: the primitives may not be smooth."));
        }

        var spline = Spline(best);
        return new(signal => spline.Interpolate(Math.Sqrt(ContractGame.Share(from, to, signal))),
            error, from, coarse!.Length - 1);
    }

    // The end from which the rule is integrated: that whose signal, if believed, draws the worst bids. Null if beliefs do not matter.
    private static (double From, double To, double First)? Start(ContractGame game)
    {
        var project = game.Project;
        if (project.Award == ContractAward.Negotiation || project.BargainingPower == 0)
            return null;
        double low = project.Signal.Lower, high = project.Signal.Upper;
        (double First, double Gain, double Noise) Probe(double from, double to, double share)
        {
            double x = project.InitialSpecification ?? game.BestIfKnown(from), own = game.Outlook(from)(x).NetGain;
            double believed = game.Outlook(ContractGame.Between(from, to, share))(x).NetGain, honest = game.Payoff(x, game.Letting(x, own), own);
            return (x, game.Payoff(x, game.Letting(x, believed), own) - honest, 1e-12 * (Math.Abs(honest) + own));
        }

        foreach (var (from, to) in new[] { (low, high), (high, low) })
        {
            if (Probe(from, to, 1e-4) is var near && near.Gain > near.Noise)
                return (from, to, near.First);
        }

        return Probe(low, high, 0.5) is var up && Probe(high, low, 0.5) is var down && Math.Abs(up.Gain) <= 1e3 * up.Noise
            && Math.Abs(down.Gain) <= 1e3 * down.Noise
            ? null
            : throw new SolverException("The procurer's differential equation has no increasing solution: "
                + "at neither end of the signals does a type gain by passing for its neighbour.");
    }

    private static double[]? March(
        ContractGame game, double from, double to, double first, int steps, ref string failure, CancellationToken cancellation)
    {
        var project = game.Project;
        int direction = Math.Sign(to - from);
        double bound = direction > 0 ? project.LargestSpecification : project.SmallestSpecification;
        double Signal(double k) => ContractGame.Between(from, to, k / steps * (k / steps));
        var x = new double[steps + 1];
        x[0] = first;
        var letting = game.Letting(first, game.Outlook(from)(first).NetGain);
        for (int k = 1; k <= steps; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            Func<double, Renegotiation> believed = game.Outlook(Signal(k)), own = game.Outlook((Signal(k - 1) + Signal(k)) / 2);
            double stay = game.Payoff(x[k - 1], letting, own(x[k - 1]).NetGain);
            double Gain(double z) => game.Payoff(z, game.Letting(z, believed(z).NetGain), own(z).NetGain) - stay;
            double near = x[k - 1], atNear = Gain(near), step = k > 1 ? 1.1 * Math.Abs(near - x[k - 2]) : 0.01 * Math.Abs(bound - near) / steps;
            if (!(atNear > 0) && k > 1)
            {
                // On a long step, the next type's belief may be worth having only at a specification nearer its own.
                double window = direction * Math.Min(
                    Math.Abs(bound - near), 3 * Math.Max(step, Math.Abs((bound - first) * (Signal(k) - Signal(k - 1)) / (to - from))));
                var (share, loss) = Minimize.Scalar(u => -Gain(x[k - 1] + u * window), 0, 1, grid: 5, tolerance: 1e-2);
                (near, atNear, step) = (near + share * window, -loss, Math.Abs(window) / 6);
            }

            if (!(atNear > 0))
            {
                failure = Text.Of($"near the signal {Signal(k):G4} the expected hold-up stops moving one way with the signal");
                return null;
            }

            for (double far, atFar; ; (near, atNear, step) = (far, atFar, 1.5 * step))
            {
                far = step > 0 && Math.Abs(bound - near) > step ? near + direction * step : bound;
                if ((atFar = Gain(far)) <= 0)
                {
                    x[k] = Roots.Between(Gain, near, atNear, far, atFar, 1e-10 * Math.Abs(far - x[k - 1]));
                    break;
                }

                if (far == bound)
                {
                    failure = Text.Of($"at the signal {Signal(k):G4} it leaves the allowed specifications, at {bound:G4}, where types would pool");
                    return null;
                }
            }

            letting = game.Letting(x[k], believed(x[k]).NetGain);
        }

        return x;
    }

    // In the square root of the distance from the start, where the rule is smooth. End slopes come from one-sided fourth-order differences.
    private static CubicSpline Spline(double[] x)
    {
        int steps = x.Length - 1;
        double Slope(int end, int by) =>
            by * steps * (-25 * x[end] + 48 * x[end + by] - 36 * x[end + 2 * by] + 16 * x[end + 3 * by] - 3 * x[end + 4 * by]) / 12;
        return CubicSpline.InterpolateBoundariesSorted(
            [.. x.Select((_, k) => (double)k / steps)], x,
            SplineBoundaryCondition.FirstDerivative, Slope(0, 1), SplineBoundaryCondition.FirstDerivative, Slope(steps, -1));
    }
}
