using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The vector that is searched over, and its meaning. It holds the mean firm's location and entry cost in place of the constants of x and e, which
/// are nearly collinear with the slopes; and σ and ρ in place of the precisions, so that no selection is a point and not a limit.
/// </summary>
internal sealed record ParameterLayout(SelectiveEntryModel Model, ImmutableArray<double> Centres)
{
    public const int Location = 0, EntryCost = 1, EntrySlope = 2, Sd = 3, Correlation = 4, Reserve = 5, BidError = 6,
        Contamination = 7, Heterogeneity = 8, Slopes = 9;
    public const double LeastBidError = 0.004, MostCorrelation = 0.98, LeastOutliers = 1e-5;
    public const string Cost = "cost: ", Firm = "firm: ", CostConstant = Cost + Design.Constant, EntryConstant = "entryCostConstant";
    public const string CostPrecision = "costPrecision", SignalPrecision = "signalPrecision";

    public static ImmutableArray<string> Labels { get; } =
        ["meanLocation", "meanEntryCost", "entryCostSlope", "costSd", "signalCorrelation", "reserve", "bidErrorSd", "outlierShare", "heterogeneitySd"];

    /// <summary>Whether a parameter enters the equilibrium, and not only the way that bids are recorded.</summary>
    public static bool IsStructural(int parameter) => parameter is not (BidError or Contamination or Heterogeneity);

    public static Recording RecordingOf(double[] theta) =>
        new(theta[BidError], theta[Contamination], theta[Heterogeneity]);

    /// <summary>x less the mean firm's.</summary>
    public double Offset(IReadOnlyList<double> theta, FirmTraits firm)
    {
        if (firm.Shifters.Length != Centres.Length)
            throw new ArgumentException($"A firm has {firm.Shifters.Length} shifters, but the fit has {Centres.Length}.", nameof(firm));
        double sum = 0;
        for (int j = 0; j < Centres.Length; j++)
            sum += theta[Slopes + j] * (firm.Shifters[j] - Centres[j]);
        return sum;
    }

    /// <summary>e = α + δ x.</summary>
    public double EntryCostOf(IReadOnlyList<double> theta, FirmTraits firm) => theta[EntryCost] + theta[EntrySlope] * Offset(theta, firm);

    /// <summary>An auction in shares of its estimate, as they count.</summary>
    public ThresholdGame Game(double[] theta, BivariateNormal signal, SelectiveEntryTraits auction) => FirmGrouping.GameOf(
        [.. auction.Firms.Select(firm =>
        {
            double location = theta[Location] + Offset(theta, firm);
            return Math.Abs(location - Math.Clamp(location, Model.LowestCost, Model.HighestCost)) <= FirmGrouping.MostRemote * theta[Sd]
                ? new SignalGroup(firm.Count, location, theta[Sd], Model.LowestCost, Model.HighestCost, EntryCostOf(theta, firm))
                    .Counted(firm.Preference)
                : throw new SolverException($"A firm's cost location in auction {auction.Id} is far outside the bounds of costs.");
        })],
        signal, theta[Reserve]);

    /// <summary>An auction in money, with each firm listed and its cost of no award settled.</summary>
    public SelectiveEntryProject Project(IReadOnlyList<double> theta, SelectiveEntryTraits auction)
    {
        double unit = Require.Positive(auction.Estimate), rho = theta[Correlation];
        return new SelectiveEntryProject
        {
            Firms = [.. auction.Firms.SelectMany(firm => Enumerable.Range(0, firm.Count).Select(j =>
                new SelectiveFirm(unit * (theta[Location] + Offset(theta, firm)), unit * EntryCostOf(theta, firm))
                {
                    Distance = j < firm.Distances.Length && double.IsFinite(firm.Distances[j]) ? firm.Distances[j] : null,
                    Preference = firm.Preference,
                }))],
            CostSd = unit * theta[Sd],
            SignalSd = unit * theta[Sd] * Math.Sqrt(1 - rho * rho) / rho,
            Reserve = unit * theta[Reserve],
            LowestCost = unit * Model.LowestCost,
            HighestCost = unit * Model.HighestCost,
            EntryCostSlope = theta[EntrySlope],
            Estimate = unit,
        }.WithReserve(unit * theta[Reserve]);
    }

    /// <summary>The paper's (β, γ, α, δ, h_c, h_s), with the searched parameters that are easier to read.</summary>
    public Estimates Reported(Estimates searched)
    {
        var slopes = searched.Names[Slopes..];
        var reported = searched.Delta(
            [CostConstant, .. slopes, EntryConstant, Labels[EntrySlope], CostPrecision, SignalPrecision, Labels[Sd], Labels[Correlation],
                Labels[EntryCost], .. Labels[Reserve..]],
            x =>
            [
                x[Location] - Centres.Select((centre, j) => centre * x[Slopes + j]).Sum(), .. x[Slopes..],
                    x[EntryCost] - x[EntrySlope] * x[Location], x[EntrySlope],
                1 / (x[Sd] * x[Sd]), Odds(x[Correlation]) / (x[Sd] * x[Sd]), x[Sd], x[Correlation], x[EntryCost], .. x[Reserve..Slopes],
            ]);
        foreach (var item in searched.Items.Where(item => reported.Names.Contains(item.Name)))
            reported = reported.With(item);

        // Precisions are skewed, so their intervals are carried over. That of h_s = h_c ρ² / (1 - ρ²) joins those of its factors, in logs.
        Estimate sd = searched[Sd], rho = searched[Correlation], signal = reported[SignalPrecision];
        var cost = sd.Transform(CostPrecision, s => 1 / (s * s));
        double bySd = 2 * Estimate.Critical * sd.StandardError / sd.Value,
            byRho = 2 * Estimate.Critical * rho.StandardError / (rho.Value * (1 - rho.Value * rho.Value));
        double link = -searched.Covariance[Sd][Correlation] / (sd.StandardError * rho.StandardError);
        double End(double end, int side)
        {
            double reach = Math.Abs(Math.Log(Odds(end) / Odds(rho.Value)));
            return double.IsFinite(reach + bySd) && byRho > 0
                ? signal.Value * Math.Exp(side * Math.Sqrt(Math.Max(reach * reach + bySd * bySd + 2 * link * reach * bySd, 0)))
                : Odds(end) * (side < 0 ? cost.Lower : cost.Upper);
        }

        return reported.With(cost)
            .With(signal with { Lower = End(rho.Lower, -1), Upper = End(rho.Upper, 1), Interval = IntervalKind.Transformed, Minimum = 0 });
    }

    /// <summary>A diagnostic of searched parameters, naming the reported estimates that rest on them.</summary>
    public static Diagnostic Reported(Diagnostic searched)
    {
        string[] margin = searched.Severity == Severity.Unreliable ? [ModelFit.WinnersMarginName] : [];
        string[] Resting(string name) => Labels.IndexOf(name) switch
        {
            Location => [CostConstant, EntryConstant],
            EntryCost or EntrySlope => [name, EntryConstant],
            Sd => [name, CostPrecision, SignalPrecision],
            Correlation => [name, SignalPrecision],
            _ => [name],
        };
        return searched with { Subjects = [.. searched.Subjects.SelectMany(name => Resting(name).Concat(margin)).Distinct()] };
    }

    private static double Odds(double rho) => rho * rho / (1 - rho * rho);
}
