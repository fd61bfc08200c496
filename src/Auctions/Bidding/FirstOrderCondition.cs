namespace Auctions.Bidding;

/// <summary>One bidder's rivals, as a model's fitted bids describe them.</summary>
internal interface IRivalHazard
{
    /// <summary>The unit of log bids in which <see cref="At"/> is measured, so that R = At / Unit.</summary>
    double Unit { get; }

    /// <summary>The rivals' hazard, at a position on any scale along which bids become less aggressive.</summary>
    double At(double position);
}

/// <summary>
/// Inverts a first-price bid under any fitted distribution of bids (Guerre, Perrigne and Vuong, 2000). If the bid b wins
/// with chance W(b), then |b - cost| / b = 1 / R, where R = |d ln W / d ln b| is the rivals' hazard in the log bid.
/// </summary>
/// <remarks>
/// A fitted hazard fades to 0 among the most aggressive bids, where an equilibrium's does not. So a bid beyond the tail
/// cut is given the margin at the cut. <see cref="BidInversion"/> applies this to lognormal and Weibull bids.
/// </remarks>
public static class FirstOrderCondition
{
    /// <summary>
    /// The widest margin that the models accept, as a share of the bid: a cost is at least a tenth of its bid.
    /// </summary>
    internal const double WidestMargin = 0.9;

    /// <summary>The margin of a bid over its cost, as a share of the bid.</summary>
    /// <param name="rivalsHazard">R, as a function of position.</param>
    /// <param name="position">
    /// The bid, on a scale on which the lowest wins: ln b, say, or -ln b where the high bid wins.
    /// </param>
    /// <param name="cut">The position of the tail cut; none by default.</param>
    /// <param name="widest">A wider margin is held at this; none by default.</param>
    /// <exception cref="SolverException">The hazard is 0, negative or NaN, so that no cost makes the bid best.</exception>
    public static double Margin(
        Func<double, double> rivalsHazard, double position, double cut = double.NegativeInfinity,
        double widest = double.PositiveInfinity)
    {
        var rivals = new DelegateHazard(Require.NotNull(rivalsHazard));
        return widest > 0
            ? Margin(ref rivals, Require.Finite(position), Require.NotNaN(cut), widest)
            : throw Require.OutOfRange(nameof(widest), widest, "positive");
    }

    internal static double Margin<TRivals>(ref TRivals rivals, double position, double cut, double widest)
        where TRivals : struct, IRivalHazard =>
        Math.Min(Margin(rivals.At(Math.Max(position, cut)), rivals.Unit), widest);

    /// <summary>
    /// The margin where the hazard is already known. One that overflows, far out in a thin tail, gives the limit of 0.
    /// </summary>
    internal static double Margin(double hazard, double unit = 1) => hazard > 0 ? unit / hazard : throw NoCost(hazard);

    private static SolverException NoCost(double hazard) => new(
        Text.Of($"A bid cannot be inverted: its rivals' fitted hazard is {hazard}, and must be positive. ")
        + "A deeper tail cut may help.");

    private readonly struct DelegateHazard(Func<double, double> hazard) : IRivalHazard
    {
        public double Unit => 1;

        public double At(double position) => hazard(position);
    }
}
