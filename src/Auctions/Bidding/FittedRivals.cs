using System.Collections.Immutable;
using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// Fitted bids on the scale x = ±ln(bid as it counts), on which the lowest x wins, truncated below at <see cref="Cut"/>.
/// </summary>
internal sealed class FittedRivals
{
    // A survival function below exp(-Depth) adds nothing to an integral.
    private const double Depth = 36;
    private readonly ImmutableArray<FittedBids> groups;
    private readonly InversionRules rules;
    private readonly double[] centres, logKept;

    public FittedRivals(ImmutableArray<FittedBids> groups, InversionRules rules, double tailCut)
    {
        (this.groups, this.rules, TailCut) = (groups, rules, tailCut);
        centres = [.. groups.Select(group => Sign * group.Location - Elementary.Log1p(group.Preference))];
        logKept = new double[groups.Length];
        Cut = FindCut();
        for (int k = 0; k < groups.Length; k++)
            logKept[k] = Own(k, Cut).LogSurvival;
    }

    public double TailCut { get; }

    public double Cut { get; }

    /// <summary>1 where the low bid wins, otherwise -1.</summary>
    public int Sign => rules.HighBidWins ? -1 : 1;

    public double Position(int group, double bid) => Sign * Math.Log(bid) - Elementary.Log1p(groups[group].Preference);

    public double Bid(int group, double x) => Math.Exp(Sign * (x + Elementary.Log1p(groups[group].Preference)));

    /// <summary>The x beyond which a share exp(<paramref name="logSurvival"/>) of the group's bids lies.</summary>
    public double Quantile(int group, double logSurvival) =>
        centres[group] + groups[group].Scale * groups[group].Score(logSurvival + logKept[group], rules.HighBidWins);

    /// <summary>The log of the chance that one bid of the group lies beyond x, and its hazard in x.</summary>
    public (double LogSurvival, double Hazard) Own(int group, double x)
    {
        var bids = groups[group];
        var (logSurvival, hazard) = bids.Tail((x - centres[group]) / bids.Scale, rules.HighBidWins);
        return (logSurvival - logKept[group], hazard / bids.Scale);
    }

    /// <summary>The chance W that a bid of the group at x wins, and R = -d ln W / dx. <paramref name="parts"/> gets each group's part of R.</summary>
    public (double Win, double Hazard) Against(int group, double x, Span<double> parts = default)
    {
        // W = Π (q + p S)^n. Given a rival, Π q^n is taken from it, and excess is the log of the ratio of the two products.
        double logWin = 0, hazard = 0, excess = 0, logAlone = 0;
        for (int j = 0; j < groups.Length; j++)
        {
            int rivals = groups[j].Bidders - (j == group ? 1 : 0);
            if (rivals <= 0)
                continue;
            var (logSurvival, own) = Own(j, x);
            double p = groups[j].EntryProbability;
            if (p == 1)
            {
                (logWin, excess, logAlone) = (logWin + rivals * logSurvival, double.PositiveInfinity, double.NegativeInfinity);
            }
            else
            {
                double odds = p * Math.Exp(Math.Max(logSurvival, -600)) / (1 - p), gain = Elementary.Log1p(odds), absent = Elementary.Log1p(-p);
                (logWin, excess, logAlone) = (logWin + rivals * (absent + gain), excess + rivals * gain, logAlone + rivals * absent);
                own *= odds / (1 + odds);
            }

            hazard += rivals * own;
            if (!parts.IsEmpty)
                parts[j] = rivals * own;
        }

        if (rules.LoneBidWins)
            return (Math.Exp(logWin), hazard);
        double contested = -Elementary.Expm1(-excess);
        return (Math.Exp(logWin) * contested / -Elementary.Expm1(logAlone), hazard / contested);
    }

    /// <summary>
    /// Nodes, in order, and weights that average over one bid of the group. Panels narrow wherever any group's bids change quickly.
    /// </summary>
    public IEnumerable<(double X, double Weight)> Nodes(int group)
    {
        var rule = QuadratureRule.Legendre(8);
        for (double left = Cut, width; Own(group, left).LogSurvival > -Depth; left += width)
        {
            double total = 0;
            width = double.PositiveInfinity;
            for (int j = 0; j < groups.Length; j++)
            {
                var (logSurvival, hazard) = Own(j, left);
                if (logSurvival <= -Depth || (groups[j].Bidders == 0 && j != group))
                    continue;
                total += hazard * (groups[j].Bidders * logSurvival > -Depth ? Math.Max(groups[j].Bidders, 1) : 1);
                width = Math.Min(width, Math.Max(groups[j].Scale, centres[j] - left - 8 * groups[j].Scale) / 2);
            }

            width = Math.Min(width, 3 / total);
            for (int i = 0; i < rule.Order; i++)
            {
                double x = left + width * rule.Nodes[i];
                var (logSurvival, hazard) = Own(group, x);
                yield return (x, width * rule.Weights[i] * hazard * Math.Exp(logSurvival));
            }
        }
    }

    // Newton's method on the pooled distribution function, kept between the groups' own quantiles.
    private double FindCut()
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        for (int k = 0; k < groups.Length; k++)
        {
            double own = Quantile(k, Elementary.Log1p(-TailCut));
            (low, high) = groups[k].Bidders == 0 ? (low, high) : (Math.Min(low, own), Math.Max(high, own));
        }

        var equation = new PooledShare(this);
        return Roots.Newton(ref equation, low, high, (low + high) / 2, "The bid at the tail cut", width: 1e-14);
    }

    private readonly struct PooledShare(FittedRivals rivals) : INewtonEquation
    {
        public NewtonStep At(double x)
        {
            double excess = 0, slope = 0;
            for (int k = 0; k < rivals.groups.Length; k++)
            {
                var (logSurvival, hazard) = rivals.Own(k, x);
                double weight = rivals.groups[k].Bidders * rivals.groups[k].EntryProbability;
                excess -= weight == 0 ? 0 : weight * (Elementary.Expm1(logSurvival) + rivals.TailCut);
                slope += weight * hazard * Math.Exp(logSurvival);
            }

            double next = x - excess / slope;
            return new(excess, next, Math.Abs(next - x) < 1e-13);
        }
    }
}
