using Auctions.Bidding.Collocation;
using Auctions.Reporting;

namespace Auctions.Bidding;

/// <summary>
/// Says when a solution's regret is too large. The certificate takes many solves' time, so a screen goes first.
/// </summary>
internal static class SolutionCheck
{
    /// <summary>The largest regret that passes without a diagnostic.</summary>
    public const double Limit = 1e-6;

    // Regret is mostly of second order, so above this bids may be off by a percent.
    private const double Large = 1e-4;

    // A regret of up to this many tolerances is what was asked for.
    private const double AsAsked = 3;

    // The screen's limits, which the study equilibrium-hard tests. The elements control errors as shares of the spread
    // of costs and of all probability, which says little of regret where margins dwarf the spread or the payment, where
    // a group hardly ever bids, or where real probability lies within the rounding of a cost.
    private const double LoosestCleared = 1e-9, LargestMargin = 30, RarestGroup = 1e-4, MostInRounding = 1e-8;

    /// <summary>Whether only the certificate can tell that regret is below <see cref="Limit"/>.</summary>
    public static bool IsSuspect(BidPath path, double tolerance, double payment)
    {
        var contest = path.Contest;
        if (path.Elements.Length == 0)
            return false;
        double stake = Math.Max(contest.Scale, path.Elements.Max(element => element.Margin));
        return tolerance > LoosestCleared
            || contest.Depth < Solver.FullDepth
            || !(stake <= LargestMargin * Math.Min(contest.Scale, Math.Abs(payment)))
            || Array.Exists(contest.Groups, group => group.Whole != group || IsRare(group, contest) || HasPole(group))
            || Array.Exists(path.Elements, element => CrossesGap(element, contest));
    }

    /// <summary>What to say of a regret above <see cref="Limit"/>, given the chance of an award.</summary>
    public static Diagnostic Describe(double regret, double tolerance, double award)
    {
        const DiagnosticCode Code = DiagnosticCode.SolverAccuracy;
        string found = Text.Of($"Some bidder gains {regret:0.0e+0} of the expected payment by changing its bid");
        double givenAward = regret * award;
        if (givenAward <= Limit)
        {
            return Diagnostic.Note(Code, found + Text.Of(
                $". That is only {givenAward:0.0e+0} of the payment at an award, whose chance is {award:G2}."));
        }

        if (givenAward <= AsAsked * tolerance)
        {
            return Diagnostic.Note(
                Code, found + Text.Of($", as a tolerance of {tolerance:0.#e+0} allows. Tighten it for less."));
        }

        string remedy = tolerance > LoosestCleared
            ? "Tighten the tolerance."
            : "Truncate a heavy tail of costs, or leave out a group that hardly ever bids.";
        return givenAward <= Large
            ? Diagnostic.Caution(Code, $"{found}, so some bids are less exact than was asked. {remedy}")
            : Diagnostic.Unreliable(Code, $"{found}, so these bids are not an equilibrium. {remedy}");
    }

    /// <summary>The <see cref="Equilibrium.Faults"/> of the least exact of a model's auctions.</summary>
    public static DiagnosticList WorstFaults(IEnumerable<Equilibrium> auctions) =>
        auctions.Where(auction => auction.Faults.Count > 0).MaxBy(auction => auction.MaxRegret)?.Faults ?? [];

    private static bool IsRare(CostCurve group, Contest contest) =>
        group.Presence * group.Costs.Cdf(contest.Reserve) is > 0 and < RarestGroup;

    // A group that waits between two pieces of its costs: those in the gap are placed by the rivals' bids alone.
    private static bool CrossesGap(Element element, Contest contest)
    {
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            if (!element.IsActive(k) && element.Stages[k] > 0 && element.Stages[k] / 2 < contest.Groups[k].Pieces.Length)
                return true;
        }

        return false;
    }

    private static bool HasPole(CostCurve group)
    {
        double Near(double cost) => double.IsFinite(cost) && CostCurve.Rounding * Math.Abs(cost) is var step
            ? group.Costs.Cdf(cost + step) - group.Costs.Cdf(cost - step)
            : 0;
        return Array.Exists(group.Pieces, piece => Near(piece.LowCost) + Near(piece.HighCost) > MostInRounding);
    }
}
