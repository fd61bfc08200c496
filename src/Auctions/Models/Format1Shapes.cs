using System.Text.Json;

namespace Auctions.Models;

/// <summary>
/// The lists of a format-1 file that must be equally long, or as long as a count says. That format does not record its
/// lengths, and will not change.
/// </summary>
internal static class Format1Shapes
{
    // In a path, * is every item of a list, and a number is one item. "list:prefix" counts the items whose names start
    // so, and "+1" adds to a length. "=3" is that length itself.
    private static readonly Dictionary<string, string[][]> Equal = new()
    {
        ["BidPreferenceFit"] =
        [
            ["projects", "auctionCount"],
            ["terms", "=3"],
            ["terms.0", "medianTraits.costShifters", "projects.*.costShifters"],
            ["terms.1", "medianTraits.spreadShifters", "projects.*.spreadShifters"],
            ["terms.2", "medianTraits.entryShifters", "projects.*.entryShifters"],
        ],
        ["CostRecoveryFit"] =
        [
            ["bids", "bidCount"],
            ["costs", "lineups.*.bidders"],
            ["costs.*.quantiles", "costs.*.bidQuantiles", "costs.*.draws.*"],
        ],
        ["WinningBidFit"] = [["bids", "auctionCount"]],
        ["IncompleteContractsFit"] = [["contracts", "auctionCount"]],
        ["HomogeneousContractsFit"] =
            [["surplusCoefficients", "model.surplusDegree+1"], ["costCoefficients", "model.transferDegree+1"]],
        ["LearningByDoingFit"] =
        [
            ["costs", "bidCount"],
            ["market.exitRates", "model.rules.experienceCap"],
            ["market.smallCosts", "market.entrantShares"],
        ],
        ["SelectiveEntryFit"] = [["projects", "auctionCount"], ["shifterMeans", "projects.*.firms.*.shifters"]],
        ["WinnersCurseFit"] =
        [
            ["medianTraits.costShifters", "workingEstimates.items:cost: "],
            ["medianTraits.entryShifters+1", "workingEstimates.items:entry: "],
        ],
    };

    /// <exception cref="JsonException">Two that should agree do not.</exception>
    public static void Check(string kind, JsonElement fit)
    {
        foreach (string[] paths in Equal.GetValueOrDefault(kind, []))
        {
            var sizes = paths.SelectMany(path => Sizes(fit, path).Select(size => (Path: path, Size: size)));
            if (sizes.DistinctBy(item => item.Size).ToList() is [var one, var other, ..])
            {
                throw new JsonException(
                    $"The length of \"{one.Path}\" is {one.Size}, but that of \"{other.Path}\" is {other.Size}.");
            }
        }
    }

    private static IEnumerable<int> Sizes(JsonElement fit, string path)
    {
        if (path is ['=', var digit])
            return [digit - '0'];
        if (path.Split('+') is [var shorter, _])
            return Sizes(fit, shorter).Select(size => size + 1);
        string[] parts = path.Split(':', 2);
        IEnumerable<JsonElement> found = [fit];
        foreach (string step in parts[0].Split('.'))
        {
            found = found.SelectMany(element => step == "*" ? element.EnumerateArray()
                : int.TryParse(step, out int index) ? element.EnumerateArray().Skip(index).Take(1)
                : [element.GetProperty(step)]);
        }

        return found.Select(element => element.ValueKind == JsonValueKind.Number ? element.GetInt32()
            : element.EnumerateArray().Count(item =>
                parts is not [_, var prefix]
                    || item.GetProperty("name").ToString().StartsWith(prefix, StringComparison.Ordinal)));
    }
}
