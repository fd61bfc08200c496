using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The fits behind the likelihood ratio against no selection. Without selection unlike firms go to corners and have
/// several equilibria, so for them that model is approached by steps, and is not fitted if the ratio is decisive on the
/// way.
/// </summary>
internal sealed class NoSelectionSearch
{
    // A ratio with a p-value of 3e-7.
    private const double Decisive = 25;

    private const double Step = 0.25;

    private readonly List<Peak> points = [];

    public NoSelectionSearch(Searches searches, Peak top)
    {
        bool alike = searches.Sample.Auctions.All(auction => auction.Firms.Length == 1);
        var at = top;
        for (double rho = top.Theta[Correlation] - Step; !alike && rho > Step / 2; rho -= Step)
        {
            if (searches.Holding(at, Correlation, rho) is not { } held)
                continue;
            points.Add(at = held);
            if (at.Converged && 2 * (top.LogLikelihood - at.LogLikelihood) > Decisive)
                return;
        }

        if (top.Theta[Correlation] == 0)
        {
            points.Add(top);
            return;
        }

        // Where entry reaches a corner the likelihood has a kink, with a maximum on each side, and the lower would
        // overstate the ratio. So there are more starts, from alike firms: at the usual values and at the fit's.
        double[] Even(IEnumerable<double> theta) =>
            [.. theta.Select((value, k) => k is Correlation or EntrySlope or >= Slopes ? 0 : value)];
        var fresh = StartingValues.Of(searches.Sample, top.Theta[Reserve], 0).Select(parameter => parameter.Start);
        var unselected = Searches.Best(
            searches.Holding(at, Correlation, 0), searches.Climb(Even(fresh), held: Correlation),
            searches.Climb(Even(at.Theta), held: Correlation));
        if (unselected is not null)
            points.Add(unselected);
    }

    /// <summary>The fits with the correlation held, from the highest correlation.</summary>
    public IReadOnlyList<Peak> Points => points;

    /// <summary>
    /// The test, scaled to agree with the robust standard error. A search that stopped early overstates the ratio, so
    /// the result is null if a rejection would rest on one.
    /// </summary>
    public SelectionTest? Test(Peak top, double designEffect)
    {
        SelectionTest Against(Peak held) => new("likelihood ratio",
            top.Theta[Correlation] == 0
                ? 0
                : Math.Max(2 * (top.LogLikelihood - held.LogLikelihood), 0) / Math.Max(designEffect, 1))
        {
            IsLowerBound = held.Theta[Correlation] > 0,
        };
        return points.AsEnumerable().Reverse().Select(held => (held.Converged, Test: Against(held)))
            .FirstOrDefault(found => found.Test.PValue > 0.05 ? !found.Test.IsLowerBound : found.Converged).Test;
    }
}
