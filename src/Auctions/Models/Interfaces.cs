using Auctions.Data;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>An estimator, as a record of its options. Any of them is an <c>IModel&lt;ModelFit&gt;</c>.</summary>
public interface IModel<out TFit>
    where TFit : ModelFit
{
    /// <summary>Estimates the model. A search that stops early gives its best point, marked.</summary>
    /// <exception cref="BidDataException">The data cannot be used; the message says why.</exception>
    TFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default);
}

/// <summary>A model at known parameters, from which data are simulated.</summary>
public interface IMarket
{
    /// <summary>The true parameters, under the names that a fit's <see cref="ModelFit.Estimates"/> give them.</summary>
    IReadOnlyDictionary<string, double> Truth { get; }

    /// <summary>Simulates auctions. The seed fixes them on any number of threads.</summary>
    BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default);
}

/// <summary>What a buyer lets, with the firms and the rules. A policy is a function from one project to another.</summary>
public interface IProject
{
    /// <summary>Solves for the equilibrium.</summary>
    /// <exception cref="SolverException">None could be found.</exception>
    IOutcome Solve(SolveContext context = default);
}

/// <summary>A project in equilibrium.</summary>
public interface IOutcome
{
    /// <summary>The measures that every model offers, and the model's own.</summary>
    MeasureValues Values { get; }

    /// <summary>
    /// The solver's own measure of its error, without units; 0 for a closed form. It may be computed on first use.
    /// </summary>
    double SolverError { get; }

    /// <summary>What the reader must know of this solution, such as that there are other equilibria.</summary>
    DiagnosticList Diagnostics { get; }
}

/// <summary>What a comparison has solved already, which a project may use to save time. It is free to ignore both.</summary>
/// <param name="Baseline">The project as it is, at the same parameters; null when that is the one being solved.</param>
/// <param name="AtEstimates">
/// This project and policy at the estimates, when it is solved at nearby parameters for an interval. Only the values of such
/// a solve are used, so it may start from this one and skip its checks.
/// </param>
/// <param name="Cancellation">Stops the solve.</param>
public readonly record struct SolveContext(
    IOutcome? Baseline = null, IOutcome? AtEstimates = null, CancellationToken Cancellation = default);
