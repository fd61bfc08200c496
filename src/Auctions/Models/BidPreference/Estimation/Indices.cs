using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The few numbers through which the parameters reach one project, with money as a share of its estimate. Each is linear in the
/// working parameters, so a derivative in these gives the derivative in all of those.
/// </summary>
internal readonly struct Indices(double[] values, EntryCostFamily family)
{
    // A group's indices. The mean and the log s.d. are each followed by their slopes in the small and the large bidders.
    // The entry cost's density is proportional to exp(Tilt d - Curvature d^2 / 2). If it is lognormal, its
    // distribution function is Φ(Curvature ln d - Tilt).
    public const int Mean = 0, LogSd = 3, Tilt = 6, Curvature = 7, PerGroup = 8;
    public const int Heterogeneity = 2 * PerGroup, Count = Heterogeneity + 1;

    public double HeterogeneitySd => values[Heterogeneity];

    public bool HasLogNormalEntry => family == EntryCostFamily.LogNormal;

    public static double SdOf(double curvature, EntryCostFamily family) =>
        1 / (family == EntryCostFamily.LogNormal ? curvature : Math.Sqrt(curvature));

    public static double CurvatureOf(double sd, EntryCostFamily family) =>
        1 / (family == EntryCostFamily.LogNormal ? sd : sd * sd);

    public double LogMean(int group, SmallAndLarge<int> bidders) => Linear(group * PerGroup + Mean, bidders);

    public double Sd(int group, SmallAndLarge<int> bidders) => Math.Exp(Linear(group * PerGroup + LogSd, bidders));

    /// <summary>
    /// The lognormals from which costs and profits are read, at u = 1. Cutting their lower tail raises the mean log bid by
    /// <paramref name="cutHazard"/> standard deviations, so both are first lowered by that much.
    /// </summary>
    public SmallAndLarge<TwoGroupProfits.Bids> BidsToCut(SmallAndLarge<int> bidders, double cutHazard)
    {
        double small = Sd(0, bidders), large = Sd(1, bidders),
            shift = cutHazard * (bidders.Small * small + bidders.Large * large) / (bidders.Small + bidders.Large);
        return new(new(bidders.Small, LogMean(0, bidders) - shift, small), new(bidders.Large, LogMean(1, bidders) - shift, large));
    }

    public double EntryLocation(int group) => values[group * PerGroup + Tilt] / values[group * PerGroup + Curvature];

    public double EntrySd(int group) => SdOf(values[group * PerGroup + Curvature], family);

    public Distribution EntryCosts(int group, double estimate = 1) => HasLogNormalEntry
        ? Distribution.LogNormal(Math.Log(estimate) + EntryLocation(group), EntrySd(group))
        : Distribution.TruncatedNormal(estimate * EntryLocation(group), estimate * EntrySd(group), 0,
            double.PositiveInfinity);

    /// <summary>μ + σ λ(-μ / σ), the mean after truncation; or the lognormal's mean.</summary>
    public double MeanEntryCost(int group) => HasLogNormalEntry
        ? EntryCosts(group).Mean
        : EntryLocation(group) + EntrySd(group) * StandardNormal.Hazard(-EntryLocation(group) / EntrySd(group));

    /// <summary>A change in an index that would matter much, from which the steps of differences are set.</summary>
    public double TypicalSize(int index)
    {
        // The tilt is in inverse money and the curvature in its square. A lognormal's have no unit.
        int role = index % PerGroup;
        double inverse = role < Tilt ? 0 : HasLogNormalEntry ? 0.3 : 1 / MeanEntryCost(index / PerGroup);
        return role switch { Tilt => inverse, Curvature => inverse * inverse, Mean => 0.3, LogSd => 1, _ => 0.1 };
    }

    public Indices Moved(int index, double step)
    {
        double[] moved = [.. values];
        moved[index] += step;
        return new(moved, family);
    }

    private double Linear(int at, SmallAndLarge<int> bidders) => values[at] + values[at + 1] * bidders.Small + values[at + 2] * bidders.Large;
}
