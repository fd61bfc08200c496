using System.Globalization;
using Auctions.Data;
using Auctions.Numerics;

namespace Auctions.Tests.Data;

/// <summary>A random market, and the ways in which an agency might print it.</summary>
internal sealed class Tabulation(long seed)
{
    private static readonly string[] Firms =
    [
        "Acme", "Baker & Sons", "Total", "Delta Road", "Mean Paving", "Fox", "Gray Civil", "Hill", "Colas Est",
        "Budget",
    ];

    private readonly SeededRandom random = new(seed);

    public Columns Columns { get; private set; } = new();

    public DataRules Rules { get; private set; } = new();

    /// <summary>What was chosen, for the message of a failure.</summary>
    public List<string> Choices { get; } = [];

    public static string Describe(BidData data) => string.Join('\n', data.Auctions.Select(auction => Describe(
        auction.Id, auction.Estimate, auction.Entrants, auction.Bids.Select(bid => (bid.Firm, bid.Bid)))));

    public static string Describe(Letting[] market, bool firms) => string.Join('\n', market.Select(letting => Describe(
        letting.Id, letting.Estimate, letting.Bids.Length,
        letting.Bids.Select(bid => (firms ? bid.Firm : null, bid.Amount)))));

    public Letting[] Market(int auctions) =>
    [
        .. Enumerable.Range(101, auctions).Select(id =>
        {
            double estimate = 1000 * Math.Round(Math.Exp(6 + random.NextNormal()));
            return new Letting($"00{id}", estimate,
            [
                .. Firms.OrderBy(_ => random.NextUniform()).Take(1 + random.NextIndex(6))
                    .Select(firm => (firm, Math.Round(estimate * Math.Exp(0.15 * random.NextNormal()), 2))),
            ]);
        }),
    ];

    /// <summary>The market as CSV in a random layout, and whether that names the firms.</summary>
    public (string Text, bool Firms) Print(Letting[] market) =>
        Pick("layout", "rows", "rows", "rows", "wide", "items") switch
        {
            "wide" => Wide(market),
            "items" => (Items(market), true),
            _ => Rows(market),
        };

    private static string Describe(
        string id, double? estimate, int entrants, IEnumerable<(string Firm, double Bid)> bids) =>
        $"{id} {estimate:F2} {entrants} "
        + $"{string.Join(' ', bids.OrderBy(bid => bid.Bid).Select(bid => $"{bid.Firm}={bid.Bid:F2}"))}";

    private static string Csv(IEnumerable<IEnumerable<string>> rows) =>
        string.Concat(rows.Select(row => string.Join(',', row.Select(cell => $"\"{cell}\"")) + "\n"));

    private T Pick<T>(string what, params T[] options)
    {
        var chosen = options[random.NextIndex(options.Length)];
        Choices.Add($"{what}: {chosen}");
        return chosen;
    }

    private Func<double, string> Money()
    {
        string format = Pick("money", "{0:0.00}", "${0:#,0.00}", "{0:#,0.00} PLN", "Rs. {0:#,0.00}", "{0:0.00} dollars");
        return amount => string.Format(CultureInfo.InvariantCulture, format, amount);
    }

    private (string, bool) Rows(Letting[] market)
    {
        var (money, mark, named) = (Money(), Pick("mark", "", "", "*", " (L)"), Pick("firms", true, true, true, false));
        string estimates = named ? Pick("estimates", "column", "both", "row") : Pick("estimates", "column", "both");
        string label = estimates == "row"
            ? Pick("label", "ENGINEER'S ESTIMATE", "State estimate", "Eng. Est.")
            : Pick("label", "Amt", "EE");
        string blocks = Pick("blocks", "none", "first row", "heading");
        (string Name, Func<double[], double> Of)[] all =
            [("Gesamt", bids => bids.Sum()), ("Mittel", bids => bids.Average()), ("Zuschlag", bids => bids.Min())];
        var summaries = all.Where(summary => Pick(summary.Name, true, false, false)).ToList();
        List<string[]> rows = [["auction", "estimate", "firm", "bid"]];
        foreach (var (id, estimate, bids) in market)
        {
            double[] amounts = [.. bids.Select(bid => bid.Amount)];
            (string Firm, string Bid)[] lines =
            [
                .. blocks == "heading" ? [("", "")] : Array.Empty<(string, string)>(),
                .. estimates == "column" ? Array.Empty<(string, string)>() : [(label, money(estimate))],
                .. bids.Select(bid => (bid.Firm, money(bid.Amount) + (bid.Amount == amounts.Min() ? mark : ""))),
                .. summaries.Select(summary => (summary.Name, money(summary.Of(amounts)))),
            ];
            rows.AddRange(lines.Select((line, i) => i > 0 && blocks != "none"
                ? new[] { "", "", line.Firm, line.Bid }
                : [id, money(estimate), line.Firm, line.Bid]));
        }

        return (Csv(rows.Select(row => row.Where((_, j) => (j != 1 || estimates != "row") && (j != 2 || named)))), named);
    }

    private (string, bool) Wide(Letting[] market)
    {
        var (money, headers) = (Money(), Pick("headers", "numbered", "ranked", "pairs", "repeated", "firms"));
        string nothing = Pick("no bid", "", "0");
        Columns = headers == "firms" ? new() { Bid = $"{Firms[0]}..{Firms[^1]}" } : new();
        var places = Enumerable.Range(0, headers == "firms" ? Firms.Length : 6);
        string[] Header(int i) => headers switch
        {
            "numbered" => [$"bid{i + 1}"],
            "ranked" => [i == 0 ? "Low Bid" : $"{i + 1}{i switch { 1 => "nd", 2 => "rd", _ => "th" }} Bid"],
            "pairs" => [$"Firm {i + 1}", $"Bid #{i + 1}"],
            "repeated" => ["Firm", "Bid"],
            _ => [Firms[i]],
        };
        string[] Cells(Letting letting, int i)
        {
            var (firm, amount) = headers == "firms"
                ? letting.Bids.FirstOrDefault(bid => bid.Firm == Firms[i])
                : letting.Bids.ElementAtOrDefault(i);
            return [.. new[] { firm, firm is null ? nothing : money(amount) }.TakeLast(Header(i).Length)];
        }

        return (Csv(market.Select(
            letting => (string[])[letting.Id, money(letting.Estimate), .. places.SelectMany(i => Cells(letting, i))])
            .Prepend(["auction", "estimate", .. places.SelectMany(Header)])), headers is not ("numbered" or "ranked"));
    }

    private string Items(Letting[] market)
    {
        Rules = new() { SumItems = true };
        var (priced, blocks, subtotals) =
            (Pick("amounts", true, false), Pick("blocks", true, false), Pick("subtotals", true, false));
        string total = Pick("total", "", "Bid total");
        bool byItem = Pick("estimates by item", true, false);
        List<string[]> rows = [["auction", "firm", "item", "estimate", "Qty", "Unit Price", "bid"]];
        foreach (var (id, estimate, bids) in market)
        {
            foreach (var (i, (firm, amount)) in bids.Index())
            {
                foreach (var (k, (share, quantity)) in
                    new[] { (0.5, 1), (0.3, 4), (0.2, 10), (1, 1) }.Take(subtotals ? 4 : 3).Index())
                {
                    rows.Add(
                    [
                        blocks && i + k > 0 ? "" : id, blocks && k > 0 ? "" : firm, k < 3 ? $"{k}" : total,
                        $"{(byItem ? share : 1) * estimate:R}",
                        $"{quantity}", $"{share * amount / quantity:R}", priced ? $"{share * amount:R}" : "",
                    ]);
                }
            }
        }

        return Csv(rows);
    }

    public sealed record Letting(string Id, double Estimate, (string Firm, double Amount)[] Bids);
}
