using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The paper's estimator (20). The probit gives the net surplus in units of η. With that held, the likelihood of the
/// transfers given a change is maximised, less the squared misses of the procurer's condition (17 to 19).
/// </summary>
internal sealed class TwoStageEstimator : IChangeEstimator
{
    private readonly Parameter[] parameters;

    /// <summary>Of <paramref name="joint"/> it takes only the choice of whether η grows with size.</summary>
    public TwoStageEstimator(ContractSample sample, ChangeStage joint, CancellationToken cancellation)
    {
        if (sample.Contracts.Count(c => !c.DesignSeen) is > 0 and var hidden)
        {
            throw new BidDataException("The two-stage estimator's probit needs the design that each unchanged contract "
                + $"turned down, but {hidden} have no final size other than the estimate. Use the joint likelihood.");
        }

        bool? scaled = joint.Likelihood.Sample.Model.AdoptionErrorScalesWithSize;
        Likelihood = new(sample with { Model = sample.Model with { AdoptionErrorScalesWithSize = scaled } });
        var (at, first) = (Likelihood.Layout, new ChangeStarts(Likelihood, cancellation));
        int[] derived =
        [
            .. Enumerable.Range(at.Cost.Start, at.Cost.Length), at.SurplusCurvature, at.CostCurvature, at.FixedCost,
                at.Drift,
            at.DriftSd,
        ];
        var start = ChangeStarts.Parameters(Likelihood, first.All().First())
            .Select((p, k) => p with { Fixed = p.Fixed || derived.Contains(k) });

        // As in the paper, the likelihood alone gives the start.
        parameters = start.StartingAt(Search(Likelihood, first, [.. start], false, cancellation).Theta);
        var (fit, theta) = Search(Likelihood, first, parameters, sample.Model.UseProcurerCondition, cancellation);
        parameters = parameters.StartingAt(theta);

        // The search's own errors would take the first stage as known. A bootstrap replaces them.
        var estimates = Estimates.WithoutErrors([.. fit.Estimates.Names], theta);
        Fit = fit with
        {
            Estimates = parameters[at.AdoptionSd].Fixed ? estimates.With(fit.Estimates[at.AdoptionSd]) : estimates,
            Influence = new(Matrix<double>.Build.Dense(sample.Contracts.Length, theta.Length)),
            Diagnostics = [.. fit.Diagnostics.Where(item => item.Severity == Severity.Unreliable)],
        };
    }

    public ChangeLikelihood Likelihood { get; }

    public LikelihoodFit Fit { get; }

    public double[]? Refit(ChangeLikelihood resampled, CancellationToken cancellation) =>
        Search(resampled, new(resampled, cancellation), parameters, resampled.Sample.Model.UseProcurerCondition,
            cancellation)
            is ({ Converged: true }, var theta) ? theta : null;

    private static (LikelihoodFit Fit, double[] Theta) Search(
        ChangeLikelihood model, ChangeStarts first, Parameter[] parameters, bool condition,
            CancellationToken cancellation)
    {
        var (at, contracts) = (model.Layout, model.Sample.Contracts);
        var drift = contracts.Where(c => c.Changed).Select(c => c.Design / c.Size - 1).MeanStandardDeviation();
        double[] Whole(IEnumerable<double> searched)
        {
            double[] theta = [.. searched];
            (theta[at.Drift], theta[at.DriftSd]) = drift;
            first.SetNetSurplus(theta);
            return theta;
        }

        // The second expectation of equation 19 is proportional to σ_η, so it is found once.
        double[] start = Whole(parameters.Select(p => p.Start)), priceSlopes = ReducedForms.PriceSlopes(contracts);
        double[] gainSlopes = Array.ConvertAll(
            contracts, c => new ChangeMoments(at.Change(start, c.Change), c.Size).Slope / start[at.AdoptionSd]);
        var kinds = Enumerable.Range(0, contracts.Length).GroupBy(j => model.Kinds[j]).ToArray();
        double[] Terms(double[] searched)
        {
            double[] theta = Whole(searched), terms = new double[contracts.Length];
            double[] powers = Array.ConvertAll(contracts, c => at.Power(theta, c.Bargaining));
            foreach (var kind in kinds)
            {
                var (p, share) = (at.Change(theta, contracts[kind.First()].Change), 1 - kind.Average(j => powers[j]));
                foreach (int j in kind)
                {
                    var c = contracts[j];
                    double miss = priceSlopes[j] - p.SurplusSlope - 2 * p.SurplusCurvature * c.Size
                        - share * p.AdoptionSd * gainSlopes[j];
                    terms[j] = condition ? -miss * miss : 0;
                    if (c.Changed)
                        terms[j] += GivenChange(c, p, powers[j], theta[at.TransferSd], theta[at.Correlation]);
                }
            }

            return terms;
        }

        var fit = StageEstimator.Search(model.Sample, parameters, Terms, null, cancellation);
        return (fit, Whole(fit.Estimates.Values));
    }

    // The log density of the transfer, given that the contract was changed.
    private static double GivenChange(Contract c, in QuadraticChange p, double power, double transferSd, double rho)
    {
        double sd = transferSd * c.ErrorScale, e = (c.Transfer - p.Transfer(c.Size, c.Design, power)) / sd;
        double index = p.NetSurplus(c.Size, c.Design) / p.AdoptionSdAt(c.Size);
        return StandardNormal.LogCdf((index + rho * e) / Math.Sqrt(1 - rho * rho)) + StandardNormal.LogDensity(e)
            - Math.Log(sd) - StandardNormal.LogCdf(index);
    }
}
