using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Equilibrium bids of n bidders with Weibull costs of scale λ and shape 1 / a, in closed form. With s = (n - 1) (cost / λ)^(1/a),
/// cost = λ (n - 1)^-a s^a and bid = λ (n - 1)^-a exp(s) Γ(1 + a, s). A bidder's s is exponential with mean n - 1, the winner's (n - 1) / n.
/// </summary>
internal static class WeibullBids
{
    /// <summary>ln(bid / lowest bid), which is the same for every n.</summary>
    public static double Rise(double s, double a)
    {
        if (s < 60)
            return s + Math.Log(SpecialFunctions.GammaUpperRegularized(1 + a, s));

        // The asymptotic series, as the incomplete gamma function heads for underflow.
        double sum = 1, term = 1;
        for (int k = 0; k < 20; k++)
            sum += term *= (a - k) / s;
        return a * Math.Log(s) + Math.Log(sum) - SpecialFunctions.GammaLn(1 + a);
    }

    /// <summary>(bid - cost) / bid, which falls from 1 as s rises.</summary>
    public static double Markup(double s, double a) => -Elementary.Expm1(a * Math.Log(s) - SpecialFunctions.GammaLn(1 + a) - Rise(s, a));

    /// <summary>The winners' margin with this many bidders. It rises with a.</summary>
    public static double Margin(int bidders, double a) => 1 - Math.Pow(bidders, -a) / MeanWinning(bidders, a);

    /// <summary>The means of ln(second lowest bid / lowest bid) and of ln(highest bid / lowest bid).</summary>
    /// <remarks>
    /// Each is the integral of <see cref="Rise"/> against the densities of two order statistics of n exponentials, by a
    /// trapezoid rule in ln s.
    /// </remarks>
    public static (double Second, double Highest) MeanLogGaps(int bidders, double a)
    {
        const double step = 0.1, first = -20;
        double rivals = bidders - 1, second = 0, highest = 0;
        for (double log = first; log <= Math.Log(50 * rivals); log += step)
        {
            double s = Math.Exp(log), above = Math.Exp(-s / rivals), below = -Elementary.Expm1(-s / rivals);
            double weight = step * s * bidders * above / rivals * Rise(s, a), lowest = Math.Pow(above, rivals);
            second += weight * (rivals * below * Math.Pow(above, rivals - 1) - lowest);
            highest += weight * (Math.Pow(below, rivals) - lowest);
        }

        return (second, highest);
    }

    /// <summary>The lowest bid over the mean cost.</summary>
    public static double Lowest(int bidders, double a) => Math.Pow(bidders - 1, -a);

    /// <summary>The mean winning bid over the mean cost: by revenue equivalence, that of the second lowest cost.</summary>
    public static double MeanWinning(int bidders, double a) => bidders * Math.Pow(bidders - 1, -a) - (bidders - 1) * Math.Pow(bidders, -a);
}
