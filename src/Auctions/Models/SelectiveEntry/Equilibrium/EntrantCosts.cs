using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The distribution of a firm's cost given that it entered, for the general solver. It is computed by quadrature, apart from
/// <see cref="Entrants"/>.
/// </summary>
internal static class EntrantCosts
{
    public static Distribution Of(SignalGroup group, BivariateNormal signal, double threshold)
    {
        var prior = Distribution.TruncatedNormal(group.Location, group.Sd, group.Lower, group.Upper);
        if (signal.Correlation == 0 || double.IsInfinity(threshold))
            return prior;
        double cut = group.Location + group.Sd * threshold / signal.Correlation;
        return signal.Correlation == 1 ? prior.Truncate(group.Lower, Math.Min(cut, group.Upper))
            : new Selected(prior, cut, group.Sd * signal.Noise / signal.Correlation, group);
    }

    // The prior density times Φ((cut - c) / blur), integrated from both ends over panels that are short beside either factor's scale.
    private sealed class Selected : JointlyEvaluated
    {
        private readonly Distribution prior;
        private readonly double cut, blur;
        private readonly double[] edges, below, above;

        public Selected(Distribution prior, double cut, double blur, SignalGroup group)
            : base(group.Lower, Math.Min(group.Upper, Math.Max(cut, group.Lower) + 9 * blur))
        {
            (this.prior, this.cut, this.blur) = (prior, cut, blur);
            var turns = Enumerable.Range(-24, 49)
                .SelectMany(j => new[] { cut + j * blur / 2, Math.Clamp(group.Location, Lower, Upper) + j * group.Sd / 2 });
            edges = [Lower, .. turns.Where(c => c > Lower && c < Upper).Distinct().Order(), Upper];
            (below, above) = (new double[edges.Length], new double[edges.Length]);
            for (int j = 1, back = edges.Length - 2; j < edges.Length; j++, back--)
                (below[j], above[back]) = (below[j - 1] + Mass(edges[j - 1], edges[j]), above[back + 1] + Mass(edges[back], edges[back + 1]));
        }

        protected override (double Cdf, double Survival, double Density) Inside(double x)
        {
            int j = Array.BinarySearch(edges, x);
            j = Math.Clamp(j < 0 ? ~j - 1 : j, 0, edges.Length - 2);
            return ((below[j] + Mass(edges[j], x)) / above[0], (above[j + 1] + Mass(x, edges[j + 1])) / above[0], Weight(x) / above[0]);
        }

        private double Weight(double cost) => prior.Density(cost) * StandardNormal.Cdf((cut - cost) / blur);

        private double Mass(double from, double to) => (to - from) * QuadratureRule.Legendre(6).Average(t => Weight(from + t * (to - from)));
    }
}
