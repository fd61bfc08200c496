using System.Text.Json.Nodes;
using Auctions.Models.Competition;
using Auctions.Samples.Common;

namespace Auctions.Samples.Competition;

/// <summary>The model's results as JSON.</summary>
internal static class ResultJson
{
    public static JsonObject Of(Alternative alternative) => new()
    {
        ["structure"] = alternative.Structure.ToString(),
        ["aic"] = alternative.Criterion,
        ["converged"] = alternative.Converged,
        ["candidate"] = alternative.IsCandidate,
        ["winnersMargin"] = FitJson.Of(alternative.WinnersMargin),
        ["parameters"] = Json.List(alternative.Estimates.Items.Select(item => FitJson.Of(item))),
    };

    public static JsonObject Of(Forecast forecast) => new()
    {
        ["auction"] = forecast.Auction,
        ["bidders"] = forecast.Bidders,
        ["noAwardProbability"] = forecast.NoAwardProbability,
        ["winningBid"] = new JsonObject
        {
            ["q10"] = forecast.WinningBid.Quantile(0.1),
            ["q50"] = forecast.WinningBid.Quantile(0.5),
            ["q90"] = forecast.WinningBid.Quantile(0.9),
        },
    };
}
