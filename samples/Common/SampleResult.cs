using System.Text.Json.Nodes;
using Auctions.Models;
using Auctions.Reporting;

namespace Auctions.Samples.Common;

/// <summary>What a sample prints, as a report and as JSON.</summary>
public sealed record SampleResult(Report Report, JsonNode Json, bool Converged = true, ModelFit? Fit = null)
{
    /// <summary>Why some input was refused after the rest had been computed.</summary>
    internal string? Refusal { get; init; }
}
