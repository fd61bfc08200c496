using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>Those of alike firms who enter and bid.</summary>
/// <param name="Survival">The share of bidders whose cost is above each node of the grid.</param>
/// <param name="Chance">The chance that a plan holder bids.</param>
/// <param name="Out">One less that, with its own digits.</param>
internal sealed record Bidders<T>(Dual<T>[] Survival, Dual<T> Chance, Dual<T> Out)
    where T : unmanaged, ISlopes<T>;

/// <summary>
/// The costs of alike firms on a grid of normal scores that ends at the reserve. A firm enters if its signal, which has
/// correlation ρ with that score, is below a threshold.
/// </summary>
internal sealed class AlikeCosts<T>
    where T : unmanaged, ISlopes<T>
{
    public const int Cells = 128;

    // Keeps the logarithm of the survival function finite where selection leaves no entrant.
    private const double Trace = 1e-12;

    private readonly Dual<T>[] scores = new Dual<T>[Cells + 1], masses = new Dual<T>[Cells + 1];
    private readonly Dual<T> correlation, noise, beyond;

    public AlikeCosts(Primitives<T> primitives, BiddingRules rules)
    {
        Primitives = primitives;
        Dual<T> top = ScoreGrid.Highest;
        if (rules.Reserve is { } multiple)
        {
            var reserve = multiple * primitives.EstimateOverScale;
            var score = primitives.Score(0, reserve).AtLeast(ScoreGrid.Lowest).AtMost(2 * ScoreGrid.Highest);
            (Reserve, top, masses[Cells]) = (Sign * reserve, score.AtMost(ScoreGrid.Highest), (-score).NormalCdf());
            beyond = masses[Cells].Value > 0 ? score.NormalDensity() / masses[Cells] : score;
        }

        var low = (top - 2).AtMost(ScoreGrid.Lowest);
        var width = 1.0 / Cells * (top - low);
        for (int g = 0; g <= Cells; g++)
        {
            scores[g] = low + g * width;
            Costs[g] = primitives.Cost(0, scores[g]);
            if (g < Cells)
                masses[g] = width * (scores[g] + 0.5 * width).NormalDensity();
        }

        correlation = primitives[Input.SignalCorrelation];
        noise = (1 - correlation * correlation).Sqrt();
    }

    public Primitives<T> Primitives { get; }

    public Dual<T>[] Costs { get; } = new Dual<T>[Cells + 1];

    /// <summary>The reserve, with the sign of a cost.</summary>
    public Dual<T>? Reserve { get; }

    public double Sign => Primitives.Specification.Sign;

    public bool StandInAlways => Reserve is null && Primitives.Specification.Structure.StandIn == StandIn.Always;

    /// <summary>The bidders when firms enter below a threshold, or with null when all do.</summary>
    public Bidders<T> Bidders(Dual<T>? threshold)
    {
        Dual<T> Enters(in Dual<T> score) =>
            threshold is { } at ? ((at - correlation * score) / noise).NormalCdf() + Trace : 1;
        var survival = new Dual<T>[Cells + 1];
        for (int g = Cells - 1; g >= 0; g--)
            survival[g] = survival[g + 1] + masses[g] * Enters(0.5 * (scores[g] + scores[g + 1]));
        Dual<T> within = survival[0], above = masses[Cells] * Enters(beyond), scale = 1 / within;
        for (int g = 0; g < Cells; g++)
            survival[g] *= scale;
        var (enters, stays) = threshold is { } z ? (z.NormalCdf(), (-z).NormalCdf()) : (1, 0);
        return new(survival, enters * within / (within + above), stays + enters * above / (within + above));
    }

    /// <summary>
    /// The chance that a bidder at a node beats all of so many plan holders, and the stand-in if it comes.
    /// </summary>
    public Dual<T> WinChance(Bidders<T> bidders, int rivals, int node)
    {
        var above = bidders.Survival[node];
        var beaten = (bidders.Out + bidders.Chance * above).Power(rivals);
        return Reserve is not null ? beaten
            : StandInAlways ? beaten * above : beaten - bidders.Out.Power(rivals) * (1 - above);
    }

    /// <summary>
    /// The expected profit of the firm whose signal is the threshold. By revenue equivalence it is the same whether or
    /// not entrants see each other.
    /// </summary>
    public Dual<T> MarginalProfit(Dual<T> threshold, int planHolders)
    {
        var bidders = Bidders(threshold);
        return Rent(g =>
            WinChance(bidders, planHolders - 1, g) * ((scores[g] - correlation * threshold) / noise).NormalCdf());
    }

    /// <summary>
    /// The envelope theorem's ∫ Q(c) F(c) dc up to the reserve, given at each node the product of Q, the chance of
    /// winning, and F, the distribution of the firm's own cost.
    /// </summary>
    public Dual<T> Rent(Func<int, Dual<T>> product)
    {
        var right = product(Cells);
        var sum = Reserve is { } reserve ? right * (reserve - Costs[Cells]) : 0;
        for (int g = Cells - 1; g >= 0; g--)
        {
            var left = product(g);
            (sum, right) = (sum + 0.5 * (left + right) * (Costs[g + 1] - Costs[g]), left);
        }

        return sum;
    }
}
