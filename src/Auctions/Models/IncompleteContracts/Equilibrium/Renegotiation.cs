using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>What is expected of the bargaining after the award, for any surplus, cost and distribution of the new design.</summary>
/// <param name="Probability">The chance that the new design is adopted.</param>
/// <param name="NetGain">E[(s + η)₊], which the two sides share.</param>
/// <param name="Cost">The expected extra cost of the changes that are made.</param>
internal readonly record struct Renegotiation(double Probability, double NetGain, double Cost)
{
    // Normal scores of the quantiles between which a distribution is integrated.
    private static readonly double[] Scores = [0.6, 1.2, 1.8, 2.5, 3.3, 4.2, 5.3, 7];
    private static readonly double[] Tails = [.. Scores.Select(z => StandardNormal.Cdf(-z))];
    private static readonly double[] SmoothLevels = [-6, -2, 2, 6], SharpLevel = [0];

    /// <summary>Increasing points that split a distribution's support into pieces on which its density is tame.</summary>
    public static double[] Panels(Distribution d) =>
    [
        .. Tails.Select(d.Quantile).Concat(Tails.Select(d.UpperQuantile)).Append(d.Quantile(0.5)).Concat(d.Kinks).Distinct().Order(),
    ];

    /// <summary>The expectations at the specification x. The integral is split wherever adoption switches on or off.</summary>
    public static Renegotiation Of(
        Func<double, double> surplus, Func<double, double, double> cost, double sd, double x, Distribution design, double[] panels)
    {
        double before = surplus(x), probability = 0, gain = 0, paid = 0;
        double Net(double z) => surplus(z) - before - cost(x, z);

        // Every change of 0 has a net surplus near 0, so x itself marks a window that the panels might step over.
        List<double> scan = [.. panels];
        double hair = 1e-7 * (panels[^1] - panels[0]);
        if (x - hair > panels[0] && x + hair < panels[^1])
            scan.AddRange(x - hair, x + hair);
        scan.Sort();
        double[] net = [.. scan.Select(Net)];
        List<double> cuts = [.. scan];
        foreach (double multiple in sd > 0 ? SmoothLevels : SharpLevel)
        {
            double level = multiple * sd;
            for (int i = 1; i < scan.Count; i++)
            {
                if ((net[i - 1] - level) * (net[i] - level) < 0)
                    cuts.Add(Roots.Between(z => Net(z) - level, scan[i - 1], net[i - 1] - level, scan[i], net[i] - level, 1e-4 * hair));
            }
        }

        cuts.Sort();
        var rule = QuadratureRule.Legendre(8);
        for (int i = 1; i < cuts.Count; i++)
        {
            double width = cuts[i] - cuts[i - 1];
            for (int k = 0; k < rule.Order; k++)
            {
                double z = cuts[i - 1] + width * rule.Nodes[k], a = cost(x, z), s = surplus(z) - before - a;
                if (!double.IsFinite(s))
                    throw new SolverException(Text.Of($"The net surplus of a change from {x} to {z} is {s}."));
                if (s <= -8 * sd)
                    continue;
                double weight = width * rule.Weights[k] * design.Density(z), adopted = s < 8 * sd ? StandardNormal.Cdf(s / sd) : 1;
                probability += weight * adopted;
                gain += weight * (s * adopted + (s < 8 * sd ? sd * StandardNormal.Density(s / sd) : 0));
                paid += weight * adopted * a;
            }
        }

        return new(Math.Min(probability, 1), gain, paid);
    }
}
