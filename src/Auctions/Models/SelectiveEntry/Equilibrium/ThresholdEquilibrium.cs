using Auctions.Numerics;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.SelectiveEntry;

/// <summary>What one firm of a group expects before its signal. Amounts are as they count.</summary>
/// <param name="Threshold">Its threshold, for the standardised signal.</param>
/// <param name="Entry">The chance that it enters.</param>
/// <param name="Bidding">The chance that it bids: it enters, and its cost is below the reserve.</param>
/// <param name="MeanBid">Its expected bid, given that it bids.</param>
/// <param name="Winning">The chance that it wins.</param>
/// <param name="Payment">Its expected payment.</param>
/// <param name="WinnerCost">The expected cost that it bears by winning.</param>
internal readonly record struct GroupOutcome(
    double Threshold, double Entry, double Bidding, double MeanBid, double Winning, double Payment, double WinnerCost);

/// <summary>A solution of a <see cref="ThresholdGame"/>, copied out of the solver that found it.</summary>
internal sealed class ThresholdEquilibrium
{
    private readonly Lazy<IInterpolation>[] bids;

    public ThresholdEquilibrium(ThresholdSolver solver)
    {
        var system = solver.System;
        (Game, State, BestBid) = (system.Game, system.State, system.BestBid);
        Groups = [.. Game.Groups.Select((_, k) => Outcome(system, k))];
        Stages[] rooms = [.. State.BidSlopes.Select((_, e) => system.Rooms(e))];
        bids = [.. Game.Groups.Select((_, k) => new Lazy<IInterpolation>(() => Interpolate(k, rooms)))];
    }

    public ThresholdGame Game { get; }

    public ThresholdState State { get; }

    public GroupOutcome[] Groups { get; }

    public double BestBid { get; }

    /// <summary>The bid at a cost below the reserve.</summary>
    public double Bid(int group, double cost) => Math.Clamp(bids[group].Value.Interpolate(cost), Math.Max(cost, BestBid), Game.Reserve);

    /// <summary>The largest difference in an entry probability, or in the lowest bid as a share of the range.</summary>
    public double DistanceTo(ThresholdEquilibrium other) =>
        Math.Max(Math.Abs(BestBid - other.BestBid) / Game.Range, Groups.Zip(other.Groups, (a, b) => Math.Abs(a.Entry - b.Entry)).Max());

    /// <summary>Whether the adjustment du/dt = ln(Π / e) returns here after a small shock to the groups' thresholds.</summary>
    public bool IsStable()
    {
        int[] inside = [.. Enumerable.Range(0, Groups.Length).Where(k => Groups[k].Entry is > 0 and < 1)];
        if (inside.Length == 0)
            return true;
        var solver = ThresholdSolver.Shared;
        solver.System.Load(Game, State);
        solver.Linearise();
        var slopes = Matrix<double>.Build.Dense(
            inside.Length, inside.Length, (i, j) => solver.ProfitSlope(inside[i], inside[j]) / solver.System.Profit(inside[i]));

        // MathNet's eigenvalue routine fails on blocks of zeros, so the diagonal is shifted away from 0.
        double shift = 1 + slopes.InfinityNorm();
        return (slopes + shift * Matrix<double>.Build.DenseIdentity(inside.Length)).Evd(Symmetricity.Asymmetric)
            .EigenValues.All(value => value.Real < shift + 1e-9);
    }

    private static GroupOutcome Outcome(ThresholdSystem system, int k)
    {
        var entrants = system.EntrantsOf(k);
        double reserve = system.Game.Reserve, bidding = 0, bids = 0, winning = 0, payment = 0, cost = 0, remaining = 0;
        if (entrants.Probability == 0)
            return new(entrants.Threshold, 0, 0, double.NaN, 0, 0, 0);
        for (int e = 0; e < system.Elements; e++)
        {
            Stages rise = Upwind.Weights * system.Slopes(k, e), bid = new Stages(reserve) - system.Rooms(e), wins = rise * system.Unbeaten(e);
            (bidding, bids) = (bidding + rise.Dot(system.Survival(k, e)), bids + rise.Dot(system.Survival(k, e) * bid));
            (winning, payment, cost) = (winning + wins.Dot(new Stages(1)), payment + wins.Dot(bid), cost + wins.Dot(system.Costs(k, e)));
        }

        for (int j = 0; j < system.Groups; j++)
            remaining += system.Game.Groups[j].Count * Math.Max(system.AtReserve(j).Y - system.Last(j), 1e-300);
        var (last, lastBid, lastCost) = BeyondMesh(system, k);
        double lastWins = -system.UnbeatenAtLast * Elementary.Expm1(-remaining) * Math.Max(system.AtReserve(k).Y - system.Last(k), 0) / remaining;
        return new(
            entrants.Threshold, entrants.Probability, Math.Clamp(system.AtReserve(k).Mass, 0, 1), (bids + last * lastBid) / (bidding + last),
            Math.Max(winning + lastWins, 0), payment + lastWins * lastBid, cost + lastWins * lastCost);
    }

    /// <summary>A firm's bids at the reserve, with their mean cost. They are many only if it has no rival left.</summary>
    public static (double Mass, double Bid, double Cost) BeyondMesh(ThresholdSystem system, int k)
    {
        var (entrants, reserve, top) = (system.EntrantsOf(k), system.Game.Reserve, system.AtReserve(k).Survival);
        double mass = Math.Max(Math.Exp(-system.Last(k)) - top, 0), bid = reserve - system.EdgeRoom(system.Elements) / 2;
        if (mass <= 1e-6)
            return (mass, bid, system.Costs(k, system.Elements - 1).C);
        double floor = reserve - system.Game.Range, level = Math.Max(system.Last(k), entrants.At(floor).Y);
        double from = Roots.Find(c => entrants.At(c).Y - level, floor, reserve);
        return (mass, bid, from + Integral(c => entrants.At(c).Survival - top, from, reserve, system.Game.Scale) / mass);
    }

    /// <summary>The integral of a function that turns over about a scale.</summary>
    public static double Integral(Func<double, double> f, double from, double to, double scale)
    {
        int panels = (int)Math.Clamp(3 * (to - from) / scale, 8, 400);
        double width = (to - from) / panels;
        return width * Enumerable.Range(0, panels).Sum(j => QuadratureRule.Legendre(4).Average(t => f(from + (j + t) * width)));
    }

    private CubicSpline Interpolate(int k, Stages[] rooms)
    {
        double floor = Game.Reserve - Game.Range, gap = 1e-9 * Game.Range;
        List<double> costs = [floor - 2 * gap, floor - gap], values = [BestBid, BestBid];
        for (int at = 0; at < 3 * rooms.Length; at++)
        {
            double cost = State.Costs[k * rooms.Length + at / 3][at % 3];
            if (cost > costs[^1] + gap && cost < Game.Reserve - gap)
            {
                costs.Add(cost);
                values.Add(Game.Reserve - rooms[at / 3][at % 3]);
            }
        }

        return CubicSpline.InterpolatePchipSorted([.. costs, Game.Reserve], [.. values, Game.Reserve]);
    }
}
