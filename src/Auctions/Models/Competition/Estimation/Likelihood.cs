using Auctions.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.Competition;

/// <summary>One auction as a structure sees it.</summary>
/// <param name="Letting">The project.</param>
/// <param name="Game">The position of its game among the sample's.</param>
/// <param name="Bidders">Who bid, usably or not.</param>
/// <param name="Order">The usable bids' positions in the auction, the best first.</param>
/// <param name="Groups">Their groups.</param>
/// <param name="LogBids">Their logarithms, as they count.</param>
/// <param name="LogOrderings">The log number of ways to pick the bidders among the plan holders.</param>
internal sealed record Observation(
    Letting Letting, int Game, Lineup Bidders, int[] Order, int[] Groups, double[] LogBids, double LogOrderings);

/// <summary>The likelihood of one structure: of the log bids and, with plan holders, of who bid.</summary>
internal sealed class Likelihood
{
    private const int Block = 32;

    // The mixture's values are smooth in the parameters, so central differences over this share of a scale are exact to
    // 1e-9.
    private const double Step = 1e-4;

    private readonly CancellationToken cancellation;

    public Likelihood(Specification specification, IReadOnlyList<RecordedAuction> auctions,
        CancellationToken cancellation)
    {
        (Layout, this.cancellation) = (new(specification), cancellation);
        Games = [.. auctions.Select(auction => specification.Game(auction.Letting)).Distinct()];
        var positions = Games.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        Observations = [.. auctions.Select(auction =>
        {
            var (letting, game) = (auction.Letting, specification.Game(auction.Letting));
            double Counted(int i) => Math.Log(auction.Bids[i].Amount)
                - (specification.IsSmall[auction.Bids[i].Group]
                    ? specification.Sign * Math.Log(1 + game.Rules.Preference)
                    : 0);
            int[] order = [.. Enumerable.Range(0, auction.Bids.Length)
                .OrderBy(i => specification.Sign * Counted(i)).ThenBy(i => auction.Bids[i].Group)];
            return new Observation(
                letting, positions[game], specification.Lineup(letting.Bidders), order,
                [.. order.Select(i => specification.Structure.Groups ? auction.Bids[i].Group : 0)],
                [.. order.Select(Counted)],
                specification.HasEntry ? letting.PlanHolders.Zip(letting.Bidders, SpecialFunctions.BinomialLn).Sum() : 0);
        })];
    }

    public Layout Layout { get; }

    public Game[] Games { get; }

    public Observation[] Observations { get; }

    public double[] Contributions(double[] theta)
    {
        var terms = new double[Observations.Length];
        Visit<NoSlopes>(new(Layout, theta), costs: false, (a, value, _) => terms[a] = value);
        return terms;
    }

    public Matrix<double> Scores(double[] theta) =>
        Layout.Specification.IsWide ? Scores<Slopes48>(theta) : Scores<Slopes12>(theta);

    /// <summary>Each auction's <see cref="AuctionLikelihood{T}.Moments"/>.</summary>
    public double[][] CostMoments(double[] theta)
    {
        var moments = new double[Observations.Length][];
        Visit<NoSlopes>(new(Layout, theta), costs: true, (a, _, auction) => moments[a] = auction.Moments);
        return moments;
    }

    private Matrix<double> Scores<T>(double[] theta)
        where T : unmanaged, ISlopes<T>
    {
        double[][] chain = [.. Layout.Parameters.Select((parameter, k) =>
        {
            double step = Step * parameter.Scale!.Value;
            double[] At(double move) =>
                new Mixture(Layout, [.. theta.Select((value, j) => j == k ? value + move : value)]).Values;
            return At(step).Zip(At(-step), (up, down) => (up - down) / (2 * step)).ToArray();
        })];
        var scores = Matrix<double>.Build.Dense(Observations.Length, theta.Length);
        Visit<T>(new(Layout, theta), costs: false, (a, _, auction) =>
        {
            void Add(ParameterBlock block, ReadOnlySpan<double> row, double slope)
            {
                for (int j = 0; j < block.Length; j++)
                    scores[a, block.Start + j] += slope * row[j];
            }

            for (int k = 0; k < theta.Length; k++)
                scores.At(a, k, TallMatrix.Dot(chain[k], auction.Gradient));
            var letting = Observations[a].Letting;
            Add(Layout.Cost, letting.Cost.AsSpan(), auction.InIndices.Level);
            Add(Layout.Spread, letting.Spread.AsSpan(), auction.InIndices.Spread);
            Add(Layout.Entry, letting.Entry.AsSpan(), auction.InIndices.Entry);
        });
        return scores;
    }

    private void Visit<T>(Mixture mixture, bool costs, Action<int, double, AuctionLikelihood<T>> take)
        where T : unmanaged, ISlopes<T>
    {
        var states = new Equilibria<T>(mixture, cancellation).States(Games);
        Cores.For((Observations.Length + Block - 1) / Block, block =>
        {
            var auction = new AuctionLikelihood<T>(mixture) { WantsCosts = costs };
            for (int a = block * Block; a < Math.Min((block + 1) * Block, Observations.Length); a++)
                take(a, auction.Evaluate(Observations[a], states[Observations[a].Game]), auction);
        }, cancellation);
    }
}
