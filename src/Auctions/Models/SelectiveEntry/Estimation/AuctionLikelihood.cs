using Auctions.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>How recorded bids depart from equilibrium bids.</summary>
/// <param name="Error">τ, the s.d. of the error in a log bid.</param>
/// <param name="Outliers">ω, the share of outliers.</param>
/// <param name="HeterogeneitySd">The s.d. of the log of the factor that an auction's amounts share.</param>
internal readonly record struct Recording(double Error, double Outliers, double HeterogeneitySd);

/// <summary>
/// The log-likelihood of one solved auction. A potential bidder does not bid with probability 1 - G(r), and otherwise bids with the density
/// ∫ φ((ln bid - ln b) / τ) / τ dG over its equilibrium bids b. With probability ω its record is an outlier instead: it bids with probability
/// 1/2, and ln(bid / estimate) is then Laplace. All of an auction's amounts may share an unobserved lognormal factor of mean 1, which scales the
/// equilibrium without changing it, and is integrated out. The slopes in the solution are collected on the way, for <see cref="Change"/>.
/// </summary>
internal sealed class AuctionLikelihood
{
    /// <summary>The scale of an outlier's Laplace distribution.</summary>
    public const double OutlierScale = 0.3;

    // Panels of this many points span at most this many τ, which integrates the kernel to 1e-7; it is ignored beyond the reach.
    private const int Order = 6;
    private const double PanelWidth = 2.5, Reach = 8;

    [ThreadStatic]
    private static AuctionLikelihood? own;

    private readonly List<Node> nodes = [];
    private readonly List<Observed> bids = [];
    private Stages[] onMass = [], onBidSlopes = [];
    private double[] onEdgeRooms = [], onLast = [], onTop = [], z = [], kernel = [], logBids = [], masses = [];
    private double onReserve, byError, byOutliers, byHeterogeneitySd, lastBid, logLastBid;
    private ThresholdSystem system = null!;
    private Recording recording;

    public static AuctionLikelihood OfThread => own ??= new();

    /// <summary>The slopes of the last log-likelihood in the three parameters of the recording.</summary>
    public Recording ByRecording => new(byError, byOutliers, byHeterogeneitySd);

    /// <summary>The log-likelihood of one auction of the game that was prepared.</summary>
    public double Of(GroupRecord[] records, bool conditioned, bool slopes)
    {
        if (slopes)
        {
            foreach (var array in (ReadOnlySpan<Array>)[onMass, onBidSlopes, onEdgeRooms, onLast, onTop])
                Array.Clear(array);
            onReserve = byError = byOutliers = byHeterogeneitySd = 0;
        }

        double outliers = recording.Outliers;
        double sum = OfBids(records, slopes), allSilent = 1;
        for (int k = 0; k < records.Length; k++)
        {
            double survival = system.AtReserve(k).Survival, silent = (1 - outliers) * survival + outliers / 2;
            int count = system.Game.Groups[k].Count, absent = count - records[k].Bidders, unknown = records[k].Bidders - records[k].LogBids.Length;
            (sum, allSilent) = (sum + absent * Math.Log(silent) + unknown * Math.Log(1 - silent), allSilent * Math.Pow(silent, count));
            OnSilence(k, absent / silent - unknown / (1 - silent), outliers);
        }

        for (int k = 0; k < records.Length && conditioned; k++)
        {
            OnSilence(k, allSilent / (1 - allSilent) * system.Game.Groups[k]
                .Count / ((1 - outliers) * system.AtReserve(k).Survival + outliers / 2), outliers);
        }

        return conditioned ? sum - Math.Log(1 - allSilent) : sum;
    }

    /// <summary>
    /// The change of the last log-likelihood whose slopes were collected, when the bids respond as given.
    /// </summary>
    public Lanes Change(BidResponse response)
    {
        var change = onReserve * response.Reserve + onEdgeRooms[system.Elements] * response.EdgeRooms[system.Elements];
        for (int e = 0; e < system.Elements; e++)
            change += onBidSlopes[e].Dot(response.BidSlopes[e]) + onEdgeRooms[e] * response.EdgeRooms[e];
        for (int k = 0; k < system.Groups; k++)
            change += onTop[k] * response.Tops[k] + onLast[k] * response.Lasts[k];
        for (int at = 0; at < system.Groups * system.Elements; at++)
            change += onMass[at].Dot(response.Masses[at]);
        return change;
    }

    /// <summary>Lays the quadrature over a solved game's bids.</summary>
    public AuctionLikelihood Prepare(ThresholdSystem solved, Recording how)
    {
        (system, recording) = (solved, how);
        if (onMass.Length < system.Groups * system.Elements || onTop.Length < system.Groups || onEdgeRooms.Length <= system.Elements)
        {
            (onMass, onBidSlopes) = (new Stages[system.Groups * system.Elements], new Stages[system.Elements]);
            (onEdgeRooms, onLast, onTop) = (new double[system.Elements + 1], new double[system.Groups], new double[system.Groups]);
        }

        nodes.Clear();
        var rule = QuadratureRule.Legendre(Order);
        double reserve = system.Game.Reserve;
        for (int e = 0; e < system.Elements; e++)
        {
            var slopes = system.BidSlopes(e);
            double steepest = Math.Max(slopes.A, Math.Max(slopes.B, slopes.C)) / (reserve - system.EdgeRoom(e));
            int panels = 1 + (int)Math.Min(steepest / (PanelWidth * how.Error), 200);
            for (int at = 0; at < panels * Order; at++)
            {
                double t = (at / Order + rule.Nodes[at % Order]) / panels;
                var remainder = Upwind.Remainder(t);
                nodes.Add(new(e, reserve - system.EdgeRoom(e + 1) - remainder.Dot(slopes),
                    Upwind.Basis(t) * (rule.Weights[at % Order] / panels), remainder));
            }
        }

        if (z.Length < nodes.Count)
            (z, kernel, logBids) = (new double[2 * nodes.Count], new double[2 * nodes.Count], new double[2 * nodes.Count]);
        for (int q = 0; q < nodes.Count; q++)
            logBids[q] = Math.Log(nodes[q].Bid);
        if (masses.Length < system.Groups * nodes.Count)
            masses = new double[2 * system.Groups * nodes.Count];
        for (int k = 0; k < system.Groups; k++)
        {
            for (int e = 0, q = 0; e < system.Elements; e++)
            {
                var mass = system.Survival(k, e) * system.Slopes(k, e);
                for (; q < nodes.Count && nodes[q].Element == e; q++)
                    masses[k * nodes.Count + q] = nodes[q].Weights.Dot(mass);
            }
        }

        // The bids beyond the mesh are a mass just under the reserve.
        lastBid = reserve - system.EdgeRoom(system.Elements) / 2;
        logLastBid = Math.Log(lastBid);
        return this;
    }

    private void OnSilence(int k, double slope, double outliers)
    {
        onTop[k] -= slope * (1 - outliers) * system.AtReserve(k).Survival;
        byOutliers += slope * (0.5 - system.AtReserve(k).Survival);
    }

    // The trapezoid rule in the log factor is exact to many digits while its step is no longer than the integrand is wide.
    private double OfBids(GroupRecord[] records, bool slopes)
    {
        bids.Clear();
        foreach (var (k, group) in records.Index())
        {
            double atLast = Math.Exp(-system.Last(k));
            foreach (double log in group.LogBids)
            {
                bids.Add(
                    new(k, log - group.LogUnit, Math.Exp(-Math.Abs(log) / OutlierScale) / (4 * OutlierScale), atLast));
            }
        }

        // One logarithm serves many bids.
        double Given(double logFactor, double weight)
        {
            double sum = 0, product = 1;
            foreach (var bid in bids)
            {
                product *= OfBid(bid, logFactor, weight);
                if (product is < 1e-100 or > 1e100)
                    (sum, product) = (sum + Math.Log(product), 1);
            }

            return sum + Math.Log(product);
        }

        double sd = recording.HeterogeneitySd;
        if (sd == 0)
            return Given(0, slopes ? 1 : 0);
        double narrowest = 1 / Math.Sqrt(1 / (sd * sd)
            + bids.Count / (recording.Error * recording.Error + Math.Pow(system.Game.Scale / 3, 2)));
        double step = Math.Max(Math.Min(recording.Error, narrowest), sd / 60);
        int reach = (int)(5.5 * sd / step) + 1;
        Span<double> logs = stackalloc double[2 * reach + 1];
        double Standard(int j) => (j - reach) * step / sd + sd / 2;
        for (int j = 0; j < logs.Length; j++)
            logs[j] = StandardNormal.LogDensity(Standard(j)) + Math.Log(step / sd) + Given((j - reach) * step, 0);
        double total = Elementary.LogSumExp(logs);
        for (int j = 0; j < logs.Length && slopes; j++)
        {
            if (Math.Exp(logs[j] - total) is > 1e-10 and var posterior)
            {
                Given((j - reach) * step, posterior);
                byHeterogeneitySd += posterior * ((Standard(j) * Standard(j) - 1) / sd - Standard(j));
            }
        }

        return total;
    }

    // The likelihood of one bid. The slopes of its logarithm are added with the weight given.
    private double OfBid(Observed bid, double logFactor, double weight)
    {
        var (k, logBid, wild, atLast) = (bid.Group, bid.LogCounted - logFactor, bid.OutlierDensity, bid.SurvivalAtLast);
        var (error, outliers, _) = recording;
        var mass = masses.AsSpan(k * nodes.Count, nodes.Count);
        int from = Below(logBid - Reach * error), to = Math.Max(from, Below(logBid + Reach * error));
        double perError = 1 / error;
        for (int q = from; q < to; q++)
            z[q] = (logBid - logBids[q]) * perError;
        StandardNormal.Density(z.AsSpan(from..to), kernel.AsSpan(from..to));

        double lastZ = (logBid - logLastBid) * perError,
            lastKernel = Math.Abs(lastZ) < Reach ? StandardNormal.Density(lastZ) : 0;
        double atTop = system.AtReserve(k).Survival, density = (atLast - atTop) * lastKernel;
        for (int q = from; q < to; q++)
            density += kernel[q] * mass[q];

        // A group that makes next to none of these bids can get a density just below 0 from its polynomial.
        double modelled = Math.Max(density, 0) / error,
            likelihood = (1 - outliers) * modelled + outliers * wild + 1e-200;
        if (weight == 0)
            return likelihood;
        double scale = density > 0 ? weight * (1 - outliers) / (error * likelihood) : 0;
        byOutliers += weight * (wild - modelled) / likelihood;
        for (int q = from; q < to; q++)
        {
            var node = nodes[q];
            double part = scale * kernel[q] * mass[q], onBid = part * z[q] / (error * node.Bid);
            onMass[k * system.Elements + node.Element] += node.Weights * (scale * kernel[q]);
            onBidSlopes[node.Element] -= node.Remainder * onBid;
            onEdgeRooms[node.Element + 1] -= onBid;
            (onReserve, byError) = (onReserve + onBid, byError + part * (z[q] * z[q] - 1) / error);
        }

        double lastPart = scale * lastKernel * (atLast - atTop), onLastBid = lastPart * lastZ / (error * lastBid);
        (onLast[k], onTop[k]) = (onLast[k] - scale * lastKernel * atLast, onTop[k] + scale * lastKernel * atTop);
        (onReserve, byError) = (onReserve + onLastBid, byError + lastPart * (lastZ * lastZ - 1) / error);
        onEdgeRooms[system.Elements] -= onLastBid / 2;
        return likelihood;
    }

    // How many nodes have a lower log bid.
    private int Below(double logBid) => logBids.AsSpan(0, nodes.Count).BinarySearch(logBid) is var at && at < 0 ? ~at : at;

    private readonly record struct Observed(int Group, double LogCounted, double OutlierDensity, double SurvivalAtLast);

    private readonly record struct Node(int Element, double Bid, Stages Weights, Stages Remainder);
}
