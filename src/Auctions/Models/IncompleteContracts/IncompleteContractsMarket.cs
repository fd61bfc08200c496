using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// A market with the primitives of section 5, to simulate. Money is in millions. The defaults follow the paper's Table
/// 1: sizes from 0.3 to 5.9 with a median of 0.93, 4.5 bidders, and about 6% of contracts unchanged. Firms'
/// characteristics move bargaining power but not costs, so that bidders are symmetric.
/// </summary>
public sealed record IncompleteContractsMarket : IMarket
{
    private const double Reference = 1, MajorShare = 0.38, FringeShare = 0.6;
    private static readonly double[] BidderShares = [0.18, 0.2, 0.2, 0.15, 0.1, 0.07, 0.04, 0.04, 0.02];
    private static readonly string[] Shifters = [Design.Constant, "meanFringe", "meanUtilization", "meanDistance", Roles.Bidders, ContractRoles.Job];

    /// <summary>θ₁, the surplus's slope at size 0 for minor work.</summary>
    public double SurplusSlope { get; init => field = Require.Finite(value, nameof(SurplusSlope)); } = 0.7;

    /// <summary>θ₂, what major work adds to that slope.</summary>
    public double SurplusJobSlope { get; init => field = Require.Finite(value, nameof(SurplusJobSlope)); } = 0.03;

    /// <summary>θ₃, the coefficient of x² in the surplus.</summary>
    public double SurplusCurvature { get; init => field = Require.Finite(value, nameof(SurplusCurvature)); } = 0.08;

    /// <summary>θ₄, the slope of the cost of a change for minor work.</summary>
    public double ChangeCostSlope { get; init => field = Require.Finite(value, nameof(ChangeCostSlope)); } = 0.698;

    /// <summary>θ₅, what major work adds to that slope.</summary>
    public double ChangeCostJobSlope { get; init => field = Require.Finite(value, nameof(ChangeCostJobSlope)); } = 0.03;

    /// <summary>θ₆, the coefficient of (x* - x)² in the cost of a change.</summary>
    public double ChangeCostCurvature { get; init => field = Require.Finite(value, nameof(ChangeCostCurvature)); } =
        0.51;

    /// <summary>The part of a change's cost that does not depend on its size.</summary>
    public double FixedChangeCost { get; init => field = Require.Finite(value, nameof(FixedChangeCost)); }

    /// <summary>λ: the constant, then the coefficients of mean fringe, mean utilization, mean distance, bidders and job.</summary>
    public ImmutableArray<double> Bargaining
    {
        get;
        init => field = !value.IsDefault && value.Length == Shifters.Length && value.All(double.IsFinite)
            ? value
            : throw new ArgumentException($"Bargaining needs a finite coefficient for each of {string.Join(", ", Shifters)}.", nameof(Bargaining));
    } = [0.7, -0.8, 0.8, -0.001, 0.12, -0.5];

    /// <summary>σ, the standard deviation of ε.</summary>
    public double TransferErrorSd { get; init => field = Require.Positive(value, nameof(TransferErrorSd)); } = 0.01;

    /// <summary>Whether σ is that at size 1, and proportional to size.</summary>
    public bool TransferErrorScalesWithSize { get; init; }

    /// <summary>The standard deviation of η.</summary>
    public double AdoptionErrorSd { get; init => field = Require.Positive(value, nameof(AdoptionErrorSd)); } = 0.002;

    /// <summary>Whether η's standard deviation is that at size 1, and proportional to size.</summary>
    public bool AdoptionErrorScalesWithSize { get; init; }

    /// <summary>ρ, the correlation of ε and η.</summary>
    public double ErrorCorrelation { get; init => field = Require.Inside(value, -1, 1, nameof(ErrorCorrelation)); } = 0.4;

    /// <summary>ν, the mean of (X* - X) / X.</summary>
    public double MeanSizeChange { get; init => field = Require.Inside(value, -1, 10, nameof(MeanSizeChange)); } = 0.16;

    /// <summary>The standard deviation of (X* - X) / X.</summary>
    public double SizeChangeSd { get; init => field = Require.Positive(value, nameof(SizeChangeSd)); } = 0.075;

    /// <summary>The distribution of engineer's estimates, on a bounded range that starts above 0 and holds 1.</summary>
    public Distribution Sizes
    {
        get;
        init => field = Require.NotNull(value, nameof(Sizes)) is { Lower: > 0 and <= Reference, Upper: >= Reference and < double.PositiveInfinity }
            ? value
            : throw new ArgumentException("Sizes must lie in a bounded range that starts above 0 and holds 1.", nameof(Sizes));
    } = Distribution.LogNormal(-0.4, 1.2).Truncate(0.3, 5.9);

    /// <summary>A positive distribution, of which each firm's cost less the expected hold-up is a multiple.</summary>
    public Distribution CostShape
    {
        get;
        init => field = Require.NotNull(value, nameof(CostShape))
            .Lower >= 0 ? value : throw new ArgumentException("The shape of costs must be positive.", nameof(CostShape));
    } = Distribution.TruncatedNormal(1, 0.2, 1, double.PositiveInfinity);

    /// <summary>The standard deviation of the log of an auction's effect on costs, which bidders see and the procurer does not.</summary>
    public double HeterogeneitySd { get; init => field = Require.Between(value, 0, 1, nameof(HeterogeneitySd)); } = 0.08;

    /// <summary>The true values, under the fit's names. The averages among them come from 100,000 contracts, drawn anew at each call.</summary>
    public IReadOnlyDictionary<string, double> Truth
    {
        get
        {
            var contracts = Draw(new(100_000, long.MinValue));
            var bids = contracts.SelectMany(c => c.Firms.Select(firm => (firm.Bid, firm.Cost, c.HoldUp)));
            var winners = Array.ConvertAll(contracts, c => c.Firms.Select(f => (f.Bid, f.Cost, c.HoldUp)).MinBy(f => f.Bid));
            var truth = new Dictionary<string, double>
            {
                [ContractAverages.Transfer] = contracts.Average(c => c.Transfer),
                [ContractAverages.Power] = contracts.Average(c => c.Power),
                [ContractAverages.NetGain] = contracts.Average(c => c.NetGain),
                [ContractAverages.HoldUp] = contracts.Average(c => c.HoldUp),
                [ContractAverages.HoldUpShare] = winners.Sum(f => f.HoldUp) / winners.Sum(f => f.Bid),
                [ContractAverages.TransferOverCost] =
                    contracts.Average(c => c.Transfer == 0 ? 0 : c.Transfer - Change(c.Job).Cost(c.Size, c.Design)),
                [ContractAverages.Markup] = bids.Average(f => (f.Bid + f.HoldUp) / f.Cost - 1),
                [ContractAverages.WinnerMarkup] = winners.Average(f => (f.Bid + f.HoldUp) / f.Cost - 1),
                [ContractAverages.NaiveMarkup] = bids.Average(f => f.Bid / (f.Cost - f.HoldUp) - 1),
                [ContractAverages.NaiveWinnerMarkup] = winners.Average(f => f.Bid / (f.Cost - f.HoldUp) - 1),
                [ContractAverages.WinnerProfit] = winners.Average(f => f.Bid + f.HoldUp - f.Cost),
                [ChangeLayout.SurplusPrefix + Design.Constant] = SurplusSlope,
                [ChangeLayout.SurplusPrefix + ContractRoles.Job] = SurplusJobSlope,
                [ChangeLayout.SurplusCurvatureName] = SurplusCurvature,
                [ChangeLayout.CostPrefix + Design.Constant] = ChangeCostSlope,
                [ChangeLayout.CostPrefix + ContractRoles.Job] = ChangeCostJobSlope,
                [ChangeLayout.CostCurvatureName] = ChangeCostCurvature,
                [ChangeLayout.TransferSdName] = TransferErrorSd,
                [ChangeLayout.AdoptionSdName] = AdoptionErrorSd,
                [ChangeLayout.CorrelationName] = ErrorCorrelation,
                [ChangeLayout.DriftName] = MeanSizeChange,
                [ChangeLayout.DriftSdName] = SizeChangeSd,
            };
            foreach (var (name, value) in Shifters.Zip(Bargaining))
                truth[ChangeLayout.BargainingPrefix + name] = value;
            if (FixedChangeCost != 0)
                truth[ChangeLayout.FixedCostName] = FixedChangeCost;
            return truth;
        }
    }

    /// <summary>
    /// The game that one kind of contract plays. Solving it shows whether these primitives make the simulated sizes an equilibrium.
    /// </summary>
    public IncompleteContractsProject Project(bool major, int bidders, double bargainingPower) =>
        new CalibratedCosts(Change(major ? 1 : 0), Sizes, Reference)
            .Project(bargainingPower, ReferencePrice(major ? 1 : 0, bidders), Require.AtLeast(bidders, 2), CostShape);

    /// <summary>
    /// Draws contracts, with the default column names. Every contract shows its new design, adopted or not, as the paper's data do.
    /// The column <c>cost</c> is each firm's cost less the expected hold-up, so a bid less it is the expected profit.
    /// </summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var rows = Draw(new(auctions, seed, progress, cancellation))
            .SelectMany((c, j) => c.Firms.Select((firm, i) => (Id: j + 1, Contract: c, Number: i + 1, Firm: firm))).ToArray();
        return Simulation.ToData(
            Column.Of(Roles.Auction, rows.Select(row => row.Id)), Column.Of(Roles.Firm, rows.Select(row => row.Number)),
            Column.Of(Roles.Bid, rows.Select(row => row.Firm.Bid)), Column.Of(Roles.Estimate, rows.Select(row => row.Contract.Size)),
            Column.Of(ContractRoles.FinalSize, rows.Select(row => row.Contract.Design)),
            Column.Of(ContractRoles.Transfer, rows.Select(row => row.Contract.Transfer)),
            Column.Of(ContractRoles.Job, rows.Select(row => row.Contract.Job)), Column.Of(ContractRoles.Fringe, rows.Select(row => row.Firm.Fringe)),
            Column.Of(ContractRoles.Utilization, rows.Select(row => row.Firm.Utilization)),
            Column.Of(ContractRoles.Distance, rows.Select(row => row.Firm.Distance)),
            Column.Of(Simulation.CostColumn, rows.Select(row => row.Firm.Cost - row.Contract.HoldUp)));
    }

    /// <summary>The contracts, with what the data do not show.</summary>
    internal DrawnContract[] Draw(Simulation simulation)
    {
        CalibratedCosts[] placed = [new(Change(0), Sizes, Reference), new(Change(1), Sizes, Reference)];
        var contests = Cores.Map(BidderShares.Length, k => Contest(k + 2), simulation.Cancellation);
        return simulation.Draw((_, random) =>
        {
            int job = random.NextUniform() < MajorShare ? 1 : 0, bidders = 2 + random.NextWeighted(BidderShares);
            DrawnFirm[] firms = [.. Enumerable.Range(0, bidders).Select(_ => new DrawnFirm(
                random.NextUniform() < FringeShare ? 1 : 0, Math.Pow(Math.Max(2 * random.NextUniform() - 1, 0), 3),
                    Math.Round(60 * Math.Exp(random.NextNormal()), 1)))];
            double[] w = [1, firms.Average(firm => firm.Fringe), firms.Average(firm => firm.Utilization),
                firms.Average(firm => firm.Distance), bidders, job];
            double power = SpecialFunctions.Logistic(Contract.Dot(w, [.. Bargaining], 0)), size = Sizes.Draw(random),
                holdUp = power * placed[job].NetGain(size);

            var (bid, unitPrice) = contests[bidders - 2];
            double level = placed[job].Price(size, power, ReferencePrice(job, bidders)) / unitPrice * Math.Exp(
                HeterogeneitySd * (random.NextNormal() - HeterogeneitySd / 2));
            for (int i = 0; i < bidders; i++)
            {
                double score = random.NextNormal();
                firms[i] = firms[i] with { Cost = holdUp + level * CostShape.Quantile(StandardNormal.Cdf(score)), Bid = level * bid.Interpolate(score) };
            }

            // The errors are shocks to the change's surplus and cost, over which the two sides bargain like over the rest.
            var p = placed[job].Change;
            double design = p.NewDesign(size).Draw(random), first = random.NextNormal(),
                eta = p.AdoptionSdAt(size) * first;
            double epsilon = TransferErrorSd * (TransferErrorScalesWithSize ? size : 1)
                * (ErrorCorrelation * first + Math.Sqrt(1 - ErrorCorrelation * ErrorCorrelation) * random.NextNormal());
            double gain = p.Surplus(design) - p.Surplus(size) + epsilon + (1 - power) * eta, cost = p.Cost(size, design) + epsilon - power * eta;
            return new DrawnContract(job, size, design, gain > cost ? cost + power * (gain - cost) : 0, power,
                placed[job].NetGain(size), firms);
        });
    }

    // The expected winning bid at the reference size.
    private static double ReferencePrice(int job, int bidders) => 0.98 + 0.03 * job - 0.01 * bidders;

    private QuadraticChange Change(int job) => new(
        SurplusSlope + job * SurplusJobSlope, SurplusCurvature, ChangeCostSlope + job * ChangeCostJobSlope, ChangeCostCurvature, FixedChangeCost,
        AdoptionErrorSd, MeanSizeChange, SizeChangeSd, AdoptionErrorScalesWithSize ? Reference : null);

    // The equilibrium bid at each normal score of the cost's shape, and the expected winning bid.
    private (CubicSpline Bid, double Price) Contest(int bidders)
    {
        var auction = new AdjustedAuction(CostShape, bidders, 0, null);
        double[] scores = Generate.LinearSpaced(121, -6, 6);
        return (CubicSpline.InterpolateNaturalSorted(
            scores, [.. scores.Select(z => auction.Bid(CostShape.Quantile(StandardNormal.Cdf(z)))!.Value)]), auction.Payment);
    }

    internal readonly record struct DrawnFirm(double Fringe, double Utilization, double Distance, double Cost = 0, double Bid = 0);

    internal sealed record DrawnContract(
        int Job, double Size, double Design, double Transfer, double Power, double NetGain, DrawnFirm[] Firms)
    {
        public double HoldUp => Power * NetGain;
    }
}
