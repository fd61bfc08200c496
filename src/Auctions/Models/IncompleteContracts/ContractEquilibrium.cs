using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The solution of a <see cref="IncompleteContractsProject"/>, with the check that no type of procurer gains by announcing anything else.
/// </summary>
public sealed record ContractEquilibrium : Reportable, IOutcome
{
    private const int CheckedTypes = 41;

    // Types this many grid steps away are tried too, as a wrong slope shows only at close range.
    private static readonly double[] Nearby = [-0.4, -0.1, -0.02, 0.02, 0.1, 0.4];
    private readonly ContractGame game;
    private readonly SpecificationRule rule;
    private readonly double[] signals, chosen;
    private readonly List<Diagnostic> failedChecks = [];
    private readonly Lazy<MeasureValues> values;

    internal ContractEquilibrium(ContractGame game, SpecificationRule rule, CancellationToken cancellation)
    {
        (this.game, this.rule) = (game, rule);
        signals = [.. Enumerable.Range(0, CheckedTypes)
            .Select(k => ContractGame.Between(Project.Signal.Lower, Project.Signal.Upper, k / (CheckedTypes - 1.0)))];
        chosen = Cores.Map(CheckedTypes, k => rule.At(signals[k]), cancellation);
        Expected = game.Average(rule.At, ContractGame.Order, cancellation);
        IsIncreasing = chosen.Zip(chosen.Skip(1)).All(pair => pair.Second >= pair.First - 100 * rule.Error);
        (MaxRegret, double stakes) = Regret(cancellation);
        bool optimal = MaxRegret <= 1e-5 * stakes;
        IsEquilibrium = optimal && (IsIncreasing || rule.WorstSignal is null);
        values = new(() => game.Values(Expected));
        if (!optimal)
        {
            failedChecks.Add(
                Diagnostic.Unreliable(DiagnosticCode.SolverFailed, "NOT AN EQUILIBRIUM: the rule meets the first-order "
                + Text.Of($"condition, but some procurer gains {MaxRegret:G3} by announcing another specification.")));
        }

        if (!IsIncreasing)
        {
            failedChecks.Add(new(DiagnosticCode.DoubtfulAssumption, IsEquilibrium ? Severity.Caution : Severity.Unreliable,
                "The specification does not rise with the signal, as the paper's identification needs."));
        }
    }

    /// <summary>The project that was solved.</summary>
    public IncompleteContractsProject Project => game.Project;

    /// <summary>The outcome, averaged over the procurer's signal.</summary>
    public ContractOutcome Expected { get; }

    /// <summary>An estimate of the largest error in <see cref="Specification"/>.</summary>
    public double SpecificationError => rule.Error;

    /// <summary>Whether the specification never falls as the signal rises.</summary>
    public bool IsIncreasing { get; }

    /// <summary>
    /// The most that any of 41 types of procurer gains by another type's specification, or by one that no type announces. Contractors
    /// meet the latter with their least favourable belief.
    /// </summary>
    public double MaxRegret { get; }

    /// <summary>Whether the rule passed both checks. The differential equation is only a necessary condition.</summary>
    public bool IsEquilibrium { get; }

    /// <summary>The procurement cost is the price plus the transfer. The winner's cost is net of the hold-up.</summary>
    public MeasureValues Values => values.Value;

    /// <summary><see cref="SpecificationError"/> over the range of the allowed specifications.</summary>
    public double SolverError => rule.Error / (Project.LargestSpecification - Project.SmallestSpecification);

    /// <summary>The checks that failed, and whether the cost rests on that of no award.</summary>
    public DiagnosticList Diagnostics => [.. failedChecks, .. Project.PriceCeiling is null ? [] : Values.NoAwardDiagnostics()];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    public ImmutableArray<string> Warnings => Diagnostics.Messages;

    internal int? Steps => rule.Steps;

    /// <summary>α, the specification announced at a signal.</summary>
    public double Specification(double signal) => rule.At(Require.Between(signal, Project.Signal.Lower, Project.Signal.Upper));

    /// <summary>The outcome at one signal.</summary>
    public ContractOutcome Outcome(double signal) => game.Outcome(Specification(signal), signal);

    /// <summary>
    /// β, the bid at a cost, once the announcement has revealed the signal: the usual bid less the expected hold-up. It is null for a cost
    /// too high to bid under the ceiling. In a negotiation it is the agreed price, whatever the cost.
    /// </summary>
    public double? Bid(double cost, double signal) => Bids(Specification(signal), signal).Bid(Require.Finite(cost));

    /// <summary>Contracts drawn from this equilibrium. One that is not changed has a transfer of 0, and its estimate as its final size.</summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        if (!IsEquilibrium)
            throw new SolverException($"There is no equilibrium to simulate. {failedChecks[0].Message}");
        Require.Positive(chosen.Min(), "The smallest specification, which becomes the engineer's estimate,");
        var contracts = new Simulation(auctions, seed, progress, cancellation).Draw((j, random) =>
        {
            double signal = Project.Signal.Draw(random), x = rule.At(signal), design = Project.NewDesign(signal).Draw(random);
            var ((bid, holdUp), costs) = (Bids(x, signal), Project.Costs(x));
            var bids = Enumerable.Range(0, Project.Award == ContractAward.Auction ? Project.Bidders : 1)
                .Select(_ => costs.Draw(random)).Select(cost => (Bid: bid(cost), Cost: cost))
                .Where(firm => firm.Bid is not null).ToArray();
            double shock = Project.AdoptionErrorSdAt(signal) * random.NextNormal();
            bool changed = Project.Surplus(design) - Project.Surplus(x) - Project.ChangeCost(x, design) + shock > 0;
            return bids.Length == 0
                ? [new Row(j + 1, double.NaN, x, double.NaN, double.NaN, double.NaN)]
                : Array.ConvertAll(bids, firm => new Row(
                    j + 1, firm.Bid!.Value, x, changed ? design : x, Project.Transfer(x, design, shock), firm.Cost - holdUp));
        });
        Row[] rows = [.. contracts.SelectMany(contract => contract)];
        return BidData.From(
            new Table(
                Column.Of(Roles.Auction, rows.Select(row => row.Auction)), Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
                Column.Of(Roles.Estimate, rows.Select(row => row.Size)), Column.Of(ContractRoles.FinalSize, rows.Select(row => row.FinalSize)),
                Column.Of(ContractRoles.Transfer, rows.Select(row => row.Transfer)),
                Column.Of(Simulation.CostColumn, rows.Select(row => row.NetCost))),
            rules: new() { OutlierRatio = double.PositiveInfinity, EmptyBidsStayedOut = false });
    }

    /// <inheritdoc />
    public override Report ToReport()
    {
        Cell[][] rows =
        [
            ["Specification", Expected.Specification], ["Chance of an award", Expected.AwardProbability], ["Price", Expected.Price],
            ["Chance of a change", Expected.ChangeProbability], ["Hold-up", Expected.HoldUp], ["Transfer", Expected.Transfer],
            ["Procurer's surplus", Expected.ProcurerSurplus], ["Contractor's surplus", Expected.ContractorSurplus],
            ["Error of the specification", SpecificationError], ["Procurer's largest regret", MaxRegret],
        ];
        var plot = new Plot("The procurer's choice", "Signal", "Specification",
            new PlotSeries("Equilibrium", signals, chosen),
                new PlotSeries("If the signal were known", signals, signals.Select(game.BestIfKnown), PlotStyle.Dashed));
        return Report.Of(Diagnostics, new ReportTable("Incomplete contract", ["Expected outcome", "Value"], rows)) with
        {
            Plots = [plot],
        };
    }

    private (Func<double, double?> Bid, double HoldUp) Bids(double x, double signal)
    {
        double gain = game.Outlook(signal)(x).NetGain;
        return (Project.Award == ContractAward.Auction ? game.Auction(x, gain).Bid : _ => game.Letting(x, gain).Payment,
            Project.BargainingPower * gain);
    }

    // The regret, and the size of the payments against which it is judged.
    private (double Regret, double Stakes) Regret(CancellationToken cancellation)
    {
        var outlooks = Array.ConvertAll(signals, game.Outlook);
        var feared = rule.WorstSignal is { } worst ? game.Outlook(worst) : null;
        double low = chosen.Min(), high = chosen.Max();
        IEnumerable<double> Span(double from, double to) => Enumerable.Range(1, 24).Select(k => ContractGame.Between(from, to, k * k / 576.0));
        double[] others = [.. Span(low, Project.SmallestSpecification), .. Span(high, Project.LargestSpecification)];
        double[] options = [.. chosen, .. others];
        var lettings = Cores.Map(options.Length, k =>
            game.Letting(options[k], (k < CheckedTypes ? outlooks[k] : feared ?? outlooks[0])(options[k]).NetGain), cancellation);
        double[] regrets = Cores.Map(CheckedTypes, k =>
        {
            double[] payoffs = [.. options.Select((x, m) => game.Payoff(x, lettings[m], outlooks[k](x).NetGain))];
            IEnumerable<double> nearby = feared is null ? [] : Nearby.Select(offset =>
            {
                double signal = ContractGame.Between(signals[0], signals[^1], Math.Max(k + offset, 0) / (CheckedTypes - 1)), x = rule.At(signal);
                return game.Payoff(x, game.Letting(x, game.Outlook(signal)(x).NetGain), outlooks[k](x).NetGain);
            });
            return payoffs.Concat(nearby).Max() - payoffs[k];
        }, cancellation);
        return (regrets.Max(), lettings.Take(CheckedTypes).Max(letting => Math.Abs(letting.Payment)) + Expected.HoldUp);
    }

    private readonly record struct Row(
        int Auction, double Bid, double Size, double FinalSize, double Transfer, double NetCost);
}
