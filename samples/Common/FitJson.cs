using System.Text.Json.Nodes;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Reporting;

namespace Auctions.Samples.Common;

/// <summary>The JSON of an estimation.</summary>
public static class FitJson
{
    /// <summary>One estimate, with the ends of its 95% interval.</summary>
    public static JsonObject Of(Estimate estimate) => Of(estimate.Name, estimate);

    /// <summary>The same under another name.</summary>
    public static JsonObject Of(string name, Estimate estimate) => new()
    {
        ["name"] = name,
        ["estimate"] = estimate.Value,
        ["standardError"] = estimate.StandardError,
        ["lower"] = estimate.Lower,
        ["upper"] = estimate.Upper,
    };

    /// <summary>One statistic in the data and in the model.</summary>
    public static JsonObject Of(FitStatistic row) =>
        new() { ["name"] = row.Name, ["data"] = row.Data, ["model"] = row.Model };

    /// <summary>A chi-squared test.</summary>
    public static JsonObject Of(ChiSquaredTest test) => new()
    {
        ["name"] = test.Name,
        ["statistic"] = test.Statistic,
        ["degreesOfFreedom"] = test.DegreesOfFreedom,
        ["pValue"] = test.PValue,
    };

    /// <summary>
    /// The cost of a preference, which is what its removal saves: in money by one measure, and as a share by another. The
    /// table has the removal with entry fixed and then, if entry can respond, with entry free.
    /// </summary>
    public static JsonObject OfPreferenceCost(PolicyTable removal, Measure money, Measure share)
    {
        static JsonObject Saving(string name, Estimate change) => Of(
            new Estimate(name, 0 - change.Value, change.StandardError)
                .WithInterval(0 - change.Upper, 0 - change.Lower, change.Interval));
        var json = new JsonObject { ["scope"] = removal.Scope };
        (string Key, string Name)[] cases = [("entryFixed", "entry fixed"), ("entryFree", "entry free")];
        foreach (var (row, (key, name)) in removal.Policies.Zip(cases))
        {
            json[key] = Saving(name, row[money].Difference);
            json[key + "Share"] = Saving(name + ", share", row[share].RelativeChange);
        }

        return json;
    }

    internal static JsonObject Of(ModelFit fit, IReadOnlyDictionary<string, double>? truth, double seconds, Report report)
    {
        var printed = JsonNode.Parse(report.ToJson())!;
        var json = new JsonObject
        {
            ["converged"] = fit.Converged,
            ["auctions"] = fit.AuctionCount,
            ["bids"] = fit.BidCount,
            ["seconds"] = seconds,
            ["warnings"] = printed["warnings"]!.DeepClone(),
            ["diagnostics"] = printed["diagnostics"]!.DeepClone(),
            ["winnersMargin"] = Of(fit.WinnersMargin),
            ["fitByBidders"] = Json.List(fit.FitByBidders.Select(row => new JsonObject
            {
                ["bidders"] = row.Bidders,
                ["auctions"] = row.Auctions,
                ["data"] = row.Data,
                ["model"] = row.Model,
            })),
            ["parameters"] = Json.List(fit.Estimates.Items.Select(estimate =>
            {
                var parameter = Of(estimate);
                if (truth is not null && truth.TryGetValue(estimate.Name, out double value))
                    parameter["truth"] = value;
                return parameter;
            })),
            ["fit"] = Json.List(fit.Fit.Select(Of)),
            ["tables"] = printed["tables"]!.DeepClone(),
        };
        if (fit.LogLikelihood is { } logLikelihood)
            json["logLikelihood"] = logLikelihood;
        return json;
    }
}
