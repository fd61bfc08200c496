namespace Auctions.Numerics;

/// <summary>When a search stops, and how it takes derivatives.</summary>
public sealed record MinimizeOptions
{
    /// <summary>The most steps to take. Nelder-Mead, whose steps are small, may take this many for each free variable.</summary>
    public int MaxIterations { get; init => field = Require.AtLeast(value, 0, nameof(MaxIterations)); } = 300;

    /// <summary>
    /// Converged means that a full Newton step within the bounds would gain less than this. For a log-likelihood or a GMM criterion, a gain of
    /// ε is a distance of about √ε standard errors.
    /// </summary>
    public double Tolerance { get; init => field = Require.Positive(value, nameof(Tolerance)); } = 1e-9;

    /// <summary>
    /// The looser tolerance that is accepted when no step improves the objective, as happens when an inner solver makes it noisy.
    /// </summary>
    public double NoiseTolerance { get; init => field = Require.Positive(value, nameof(NoiseTolerance)); } = 1e-4;

    /// <summary>
    /// The step of numerical derivatives, relative to a variable's size. By default it is 1e-5, or less where the objective is sharply
    /// curved. Set about 0.05 for an objective that is a step function, such as a frequency simulator.
    /// </summary>
    public double? DerivativeStep { get; init => field = value is { } step ? Require.Inside(step, 0, 1, nameof(DerivativeStep)) : null; }

    /// <summary>
    /// Whether the columns of a numerical derivative are computed on several threads. The objective must then be safe to call so.
    /// </summary>
    public bool ParallelDerivatives { get; init; }
}
