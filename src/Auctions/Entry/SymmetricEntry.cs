using Auctions.Distributions;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Entry;

/// <summary>
/// Entry by N like firms, each of which knows its own entry cost, drawn from H (Levin and Smith 1994, with private entry costs):
/// p = H(scale x Σ Binomial(r; N - 1, p) profit[r] + subsidy), where profit[r] is an entrant's expected profit against r rivals.
/// </summary>
public static class SymmetricEntry
{
    private const int MostOnStack = 256;

    // Two equilibria closer than this may be missed; they are then about to merge and vanish.
    private const double FinestInterval = 1.0 / (1 << 16);

    /// <summary>
    /// The equilibrium entry probability, to about 1e-15. Where profit falls with the number of entrants it is unique, and up to
    /// 256 potential bidders nothing is allocated. Otherwise it is the stable equilibrium with the most entry.
    /// </summary>
    /// <param name="profitByEntrants">An entrant's expected profit, before its entry cost, with 1, 2, ..., N entrants in all.</param>
    /// <param name="entryCosts">The distribution H of entry costs.</param>
    /// <param name="subsidy">Paid to each entrant, in the units of the entry costs; negative for a fee.</param>
    /// <param name="scale">Multiplies the profits, so that one table and one distribution serve projects of every size.</param>
    public static double Probability(ReadOnlySpan<double> profitByEntrants, Distribution entryCosts, double subsidy = 0, double scale = 1)
    {
        var game = new Game(profitByEntrants, entryCosts, subsidy, scale);
        return NeverRises(profitByEntrants)
            ? game.Root(0, 1, game.Gap(0, out _), game.Gap(1, out _))
            : Solve(profitByEntrants, entryCosts, subsidy, scale).Selected.Probabilities[0];
    }

    /// <summary>An entrant's expected profit when each of its N - 1 potential rivals enters with the given probability.</summary>
    public static double ExpectedProfit(ReadOnlySpan<double> profitByEntrants, double probability)
    {
        Require.AtLeast(profitByEntrants.Length, 1);
        return Average(profitByEntrants, Require.Between(probability, 0, 1), out _);
    }

    /// <summary>Every equilibrium, corners included, with its stability. The arguments are those of <see cref="Probability"/>.</summary>
    /// <remarks>The search is exhaustive: an interval is dropped only where bounds on the profit prove that it holds no equilibrium.</remarks>
    public static EntryEquilibria Solve(
        ReadOnlySpan<double> profitByEntrants, Distribution entryCosts, double subsidy = 0, double scale = 1,
        EntrySelection rule = EntrySelection.MostEntry, double? start = null)
    {
        var game = new Game(profitByEntrants, entryCosts, subsidy, scale);
        List<double> roots = [];
        Search(game, profitByEntrants.ToArray(), 0, 1, roots);

        // A run of neighbouring roots is one root found twice, or a continuum, of which the ends are kept.
        const double near = 2 * FinestInterval;
        List<EntryEquilibrium> found = [];
        List<Diagnostic> doubts = [];
        for (int first = 0, last; first < roots.Count; first = last + 1)
        {
            for (last = first; last + 1 < roots.Count && roots[last + 1] - roots[last] <= near;)
                last++;
            found.Add(game.Describe(roots[first]));
            if (roots[last] - roots[first] > near)
            {
                found.Add(game.Describe(roots[last]));
                doubts.Add(Diagnostic.Caution(DiagnosticCode.SeveralEquilibria, Text.Of(
                    $"Every entry probability from {roots[first]:G4} to {roots[last]:G4} is an equilibrium; the two ends are listed.")));
            }
        }

        return EntryEquilibria.Choose(found, rule, [profitByEntrants.Length],
            start is { } p ? [Require.Between(p, 0, 1, nameof(start))] : null, doubts);
    }

    // Expected profit is a polynomial in p whose Bernstein coefficients on [low, high] bound it there, and fall if it does.
    private static void Search(Game game, double[] coefficients, double low, double high, List<double> roots)
    {
        const double rounding = 1e-13;
        if (game.Response(coefficients.Max()) < low - rounding || game.Response(coefficients.Min()) > high + rounding)
            return;
        if (NeverRises(coefficients) || high - low <= FinestInterval)
        {
            double atLow = game.Gap(low, out _), atHigh = game.Gap(high, out _);
            if (Math.Sign(atLow) != Math.Sign(atHigh))
                roots.Add(game.Root(low, high, atLow, atHigh));
            else if (Math.Max(Math.Abs(atLow), Math.Abs(atHigh)) < 1e-14)
                roots.AddRange([low, high]);
            return;
        }

        // De Casteljau's halving.
        double[] left = new double[coefficients.Length], right = [.. coefficients];
        for (int level = 0; level < left.Length; level++)
        {
            left[level] = right[0];
            for (int i = 0; i < left.Length - 1 - level; i++)
                right[i] = 0.5 * (right[i] + right[i + 1]);
        }

        Search(game, left, low, 0.5 * (low + high), roots);
        Search(game, right, 0.5 * (low + high), high, roots);
    }

    private static bool NeverRises(ReadOnlySpan<double> values)
    {
        for (int i = 1; i < values.Length; i++)
        {
            if (values[i] > values[i - 1])
                return false;
        }

        return true;
    }

    // Conditioning on the last rival gives the average and its slope in p from one set of weights.
    private static double Average(ReadOnlySpan<double> profits, double p, out double slope)
    {
        int rivals = profits.Length - 1;
        slope = 0;
        if (rivals == 0)
            return profits[0];
        Span<double> weights = rivals <= MostOnStack ? stackalloc double[rivals] : new double[rivals];
        Binomial.Fill(p, weights);
        double without = 0, with = 0;
        for (int r = 0; r < rivals; r++)
        {
            without += weights[r] * profits[r];
            with += weights[r] * profits[r + 1];
        }

        slope = rivals * (with - without);
        return (1 - p) * without + p * with;
    }

    private readonly ref struct Game
    {
        private readonly ReadOnlySpan<double> profits;
        private readonly Distribution costs;
        private readonly double subsidy, scale;

        public Game(ReadOnlySpan<double> profitByEntrants, Distribution entryCosts, double subsidy, double scale)
        {
            if (profitByEntrants.IsEmpty)
            {
                throw new ArgumentException(
                    "profitByEntrants is empty, but needs a profit for each number of entrants from 1 up.", nameof(profitByEntrants));
            }

            foreach (double profit in profitByEntrants)
                Require.Finite(profit, nameof(profitByEntrants));
            profits = profitByEntrants;
            costs = Require.NotNull(entryCosts);
            this.subsidy = Require.Finite(subsidy);
            this.scale = Require.Positive(scale);
        }

        public double Response(double profit) => costs.Cdf(scale * profit + subsidy);

        // R(p) - p, and the slope of R.
        public double Gap(double p, out double slope)
        {
            double threshold = scale * Average(profits, p, out double change) + subsidy;
            var (response, _, density) = costs.At(threshold);
            slope = change == 0 ? 0 : density * scale * change;
            return response - p;
        }

        public EntryEquilibrium Describe(double p) => new([p], Math.Abs(Gap(p, out double slope)), slope);

        public double Root(double low, double high, double atLow, double atHigh)
        {
            if (atLow == 0 || atHigh == 0)
                return atLow == 0 ? low : high;
            double p = low + (high - low) * atLow / (atLow - atHigh);
            var equation = new EntryCondition(this, atLow > 0 ? -1 : 1);
            return Roots.TryNewton(ref equation, low, high, ref p) ? p : throw new SolverException(Text.Of(
                $"No entry equilibrium was found: the entry-cost distribution gave no usable probability near p = {p:G6}."));
        }
    }

    // R(p) = p. The sign makes the gap rise across the bracket.
    private readonly ref struct EntryCondition(Game game, int sign) : INewtonEquation
    {
        private readonly Game game = game;

        public NewtonStep At(double p)
        {
            double gap = game.Gap(p, out double slope), step = gap / (1 - slope);
            bool settled = Math.Abs(step) <= 1e-15 * p && double.IsFinite(slope);
            return gap == 0 ? NewtonStep.Root(p) : new(sign * gap, p + step, settled);
        }
    }
}
