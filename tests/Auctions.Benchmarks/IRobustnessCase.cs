using Auctions.Estimation;
using Auctions.Models;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Benchmarks;

/// <summary>An estimator for <c>study robustness</c>, which finds every class that implements this.</summary>
internal interface IRobustnessCase
{
    /// <summary>The value of <c>--model</c>.</summary>
    string Name { get; }

    /// <summary>The kinds of market, which the study draws in turn.</summary>
    IReadOnlyList<MarketKind> Kinds { get; }
}

/// <summary>One way to draw a market far from a simulator's default.</summary>
/// <param name="Name">What sets it apart.</param>
/// <param name="MeetsAssumptions">Whether the estimator's own model holds, so that it should not be marked.</param>
/// <param name="Run">Draws the parameters and the bids, and estimates from default starts. Runs on any thread.</param>
internal sealed record MarketKind(string Name, bool MeetsAssumptions, Func<SeededRandom, Answer> Run);

/// <summary>A fit's headline number beside its truth.</summary>
/// <param name="Truth">The true value.</param>
/// <param name="Estimate">The fit's value.</param>
/// <param name="Diagnostics">Those of the fit that bear on it.</param>
/// <param name="Slack">An error that is too small to matter even where the truth is 0.</param>
internal sealed record Answer(double Truth, Estimate Estimate, DiagnosticList Diagnostics, double Slack)
{
    private const double NearShare = 0.2;

    /// <summary>Whether it is within a fifth of the truth or within the slack, or its interval holds the truth.</summary>
    public bool IsNear =>
        Math.Abs(Estimate.Value - Truth) <= Math.Max(NearShare * Math.Abs(Truth), Slack) || Estimate.Covers(Truth);

    /// <summary>The first diagnostic that marks it unreliable.</summary>
    public Diagnostic? Mark => Diagnostics.FirstOrDefault(item => item.Severity == Severity.Unreliable);

    public static Answer Of(ModelFit fit, Estimate headline, double truth, double slack = 0) =>
        new(truth, headline, fit.Diagnostics.About(headline.Name), slack);
}
