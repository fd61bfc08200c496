using Auctions.Estimation;

namespace Auctions.Models.Competition;

/// <summary>One structure, fitted.</summary>
internal sealed record Candidate(Likelihood Likelihood, LikelihoodFit Fit, Estimate Margin, Estimate? EntryCost)
{
    // A gain of 1e-3 in log-likelihood is a distance of 0.04 standard errors, and one of 1e-5 a tenth of that.
    private const double Rough = 1e-3, Close = 1e-5;

    private const int UsualIterations = 150;

    public CompetitionStructure Structure => Likelihood.Layout.Specification.Structure;

    /// <summary>Akaike's criterion.</summary>
    public double Criterion => 2 * Fit.Estimates.Count - 2 * Fit.LogLikelihood;

    public Dictionary<string, double> Values => Fit.Estimates.Items.ToDictionary(item => item.Name, item => item.Value);

    /// <summary>Fits from starts given by name: roughly for a comparison, or closely and with sandwich errors.</summary>
    public static Candidate Of(
        Likelihood likelihood, IReadOnlyDictionary<string, double> starts, bool final, int? mostIterations,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var fit = new MaximumLikelihood
        {
            Parameters = [.. likelihood.Layout.Parameters.Select(parameter => parameter with
            {
                Start = Math.Clamp(
                    starts.GetValueOrDefault(parameter.Name, parameter.Start), parameter.Lower, parameter.Upper),
            })],
            Contributions = likelihood.Contributions,
            Scores = likelihood.Scores,

            // Where bids depend on entry, its parameters often end near a bound, and the Hessian is erratic there.
            Errors = final && !likelihood.Layout.Specification.Structure.BidsDependOnEntry
                ? StandardErrors.Robust
                : StandardErrors.OuterProduct,
            Search = new()
            {
                Tolerance = final ? Close : Rough,
                NoiseTolerance = 20 * Rough,
                MaxIterations = mostIterations ?? UsualIterations,
            },
        }.Estimate(progress, cancellation);
        var (margin, entryCost) = Margins.Of(likelihood, fit.Estimates, cancellation);
        return new(likelihood, fit, margin, entryCost);
    }
}
