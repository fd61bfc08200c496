using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The payoffs of a <see cref="IncompleteContractsProject"/>.</summary>
internal sealed class ContractGame(IncompleteContractsProject project)
{
    /// <summary>The nodes of a mean over signals: for a solution, and where many are needed.</summary>
    public const int Order = 48, CoarseOrder = 24;

    private const int GridSteps = 32, Hollows = 3;

    public IncompleteContractsProject Project => project;

    /// <summary>The point a share of the way from a to b: in logs where both are positive, as sizes span orders of magnitude.</summary>
    public static double Between(double a, double b, double share) =>
        share >= 1 ? b : a > 0 && b > 0 ? a * Math.Pow(b / a, share) : a + share * (b - a);

    /// <summary>The inverse of <see cref="Between"/>.</summary>
    public static double Share(double a, double b, double point) =>
        Math.Clamp(a > 0 && b > 0 ? Math.Log(point / a) / Math.Log(b / a) : (point - a) / (b - a), 0, 1);

    /// <summary>The renegotiation that someone who takes the signal to be <paramref name="signal"/> expects of each specification.</summary>
    public Func<double, Renegotiation> Outlook(double signal)
    {
        Distribution design = project.NewDesign(signal);
        double[] panels = Renegotiation.Panels(design);
        double sd = project.AdoptionErrorSdAt(signal);
        return x => Renegotiation.Of(project.Surplus, project.ChangeCost, sd, x, design, panels);
    }

    public AdjustedAuction Auction(double x, double netGain) =>
        new(project.Costs(x), project.Bidders, project.BargainingPower * netGain, project.PriceCeiling);

    /// <summary>The chance of an award and the expected payment, when contractors expect this net gain from changes.</summary>
    public (double Award, double Payment) Letting(double x, double netGain)
    {
        var auction = Auction(x, netGain);
        return project.Award == ContractAward.Auction
            ? (auction.AwardProbability, auction.Payment)
            : (1, project.BargainingPower * project.Surplus(x) + (1 - project.BargainingPower) * auction.MeanCost);
    }

    /// <summary>The procurer's payoff at x, when it expects <paramref name="netGain"/> itself.</summary>
    public double Payoff(double x, (double Award, double Payment) letting, double netGain) =>
        letting.Award * (project.Surplus(x) + (1 - project.BargainingPower) * netGain) - letting.Payment;

    /// <summary>The best specification of a procurer whose signal is known.</summary>
    public double BestIfKnown(double signal)
    {
        var outlook = Outlook(signal);
        double At(double share) => Between(project.SmallestSpecification, project.LargestSpecification, share);
        double Loss(double share)
        {
            double x = At(share), gain = outlook(x).NetGain;
            return -Payoff(x, Letting(x, gain), gain);
        }

        // The gain from changes is a narrow peak, whose top the grid may miss by more than it beats an end of the
        // range. So each of the grid's best few hollows is searched.
        double[] losses = [.. Enumerable.Range(0, GridSteps + 1).Select(k =>
            Differences.Try(share => [Loss(share[0])], [(double)k / GridSteps])?[0] ?? double.PositiveInfinity)];
        return At(Enumerable.Range(0, GridSteps + 1)
            .Select(k => (Loss: losses[k], Low: Math.Max(k - 1, 0), High: Math.Min(k + 1, GridSteps)))
            .Where(point => point.Loss <= Math.Min(losses[point.Low], losses[point.High]))
            .OrderBy(point => point.Loss).Take(Hollows).Where((point, rank) => rank == 0 || double.IsFinite(point.Loss))
            .Select(point => Minimize.Scalar(
                Loss, (double)point.Low / GridSteps, (double)point.High / GridSteps, grid: 3,
                    tolerance: 1e-8 * GridSteps / 2))
            .MinBy(found => found.Value).Point);
    }

    /// <summary>The outcome when x is announced at this signal, and contractors infer the signal rightly.</summary>
    public ContractOutcome Outcome(double x, double signal)
    {
        var change = Outlook(signal)(x);
        var (award, payment) = Letting(x, change.NetGain);
        var auction = Auction(x, change.NetGain);
        double holdUp = award * project.BargainingPower * change.NetGain;
        return new(
            x, award, payment, award * change.Probability, holdUp,
            holdUp + (project.UpfrontPayer == UpfrontPayer.Contractor ? award * change.Cost : 0),
            Payoff(x, (award, payment), change.NetGain),
            payment + holdUp - (project.Award == ContractAward.Auction ? auction.WinnerCost : auction.MeanCost))
        { ChangeCost = award * change.Cost };
    }

    /// <summary>The mean outcome over signals, under a rule. Nodes crowd towards both ends, where the rule may rise like a square root.</summary>
    public ContractOutcome Average(Func<double, double> specification, int order, CancellationToken cancellation)
    {
        var rule = QuadratureRule.Legendre(order);
        var outcomes = Cores.Map(order, k =>
        {
            double v = rule.Nodes[k], signal = project.Signal.Quantile(v * v * (3 - 2 * v));
            return (Weight: rule.Weights[k] * 6 * v * (1 - v), Outcome: Outcome(specification(signal), signal));
        }, cancellation);
        double Mean(Func<ContractOutcome, double> of) => outcomes.Sum(node => node.Weight * of(node.Outcome));
        return new(
            Mean(o => o.Specification), Mean(o => o.AwardProbability), Mean(o => o.Price), Mean(o => o.ChangeProbability), Mean(o => o.HoldUp),
            Mean(o => o.Transfer), Mean(o => o.ProcurerSurplus), Mean(o => o.ContractorSurplus))
        { ChangeCost = Mean(o => o.ChangeCost) };
    }

    /// <summary>The measures of an outcome of this game.</summary>
    public MeasureValues Values(ContractOutcome outcome)
    {
        // By default no award is priced without the ceiling, and at specifications that the ceiling does not move.
        var free = new ContractGame(project with { PriceCeiling = null, Bidders = Math.Max(project.Bidders, 2) });
        double noAwardCost = project.NoAwardCost ?? free.Average(free.BestIfKnown, CoarseOrder, default).UsualNoAwardCost;
        return outcome.Values(project.Award == ContractAward.Auction ? project.Bidders : 1, noAwardCost);
    }
}
