using System.Text.Json.Nodes;
using Auctions.Estimation;
using Auctions.Models;

namespace Auctions.Samples.Common;

/// <summary>The JSON of an estimation.</summary>
public static class FitJson
{
    /// <summary>One estimate, with the ends of its 95% interval.</summary>
    public static JsonObject Of(Estimate estimate) => new()
    {
        ["name"] = estimate.Name,
        ["estimate"] = estimate.Value,
        ["standardError"] = estimate.StandardError,
        ["lower"] = estimate.Lower,
        ["upper"] = estimate.Upper,
    };

    /// <summary>One statistic in the data and in the model.</summary>
    public static JsonObject Of(FitStatistic row) => new() { ["name"] = row.Name, ["data"] = row.Data, ["model"] = row.Model };

    internal static JsonObject Of(ModelFit fit, IReadOnlyDictionary<string, double>? truth, double seconds, IEnumerable<string> warnings)
    {
        var json = new JsonObject
        {
            ["converged"] = fit.Converged,
            ["auctions"] = fit.AuctionCount,
            ["bids"] = fit.BidCount,
            ["seconds"] = seconds,
            ["warnings"] = Json.List(warnings.Select(warning => (JsonNode)warning)),
            ["parameters"] = Json.List(fit.Estimates.Items.Select(estimate =>
            {
                var parameter = Of(estimate);
                if (truth is not null && truth.TryGetValue(estimate.Name, out double value))
                    parameter["truth"] = value;
                return parameter;
            })),
            ["fit"] = Json.List(fit.Fit.Select(Of)),
        };
        if (fit.LogLikelihood is { } logLikelihood)
            json["logLikelihood"] = logLikelihood;
        return json;
    }
}
