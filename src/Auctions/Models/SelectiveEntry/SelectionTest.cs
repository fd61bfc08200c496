using System.Text.Json.Serialization;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>The test that signals say nothing of costs: Levin and Smith's model against selective entry.</summary>
/// <param name="Method">"likelihood ratio", or "Wald" where the model without selection could not be fitted.</param>
/// <param name="Statistic">The statistic; NaN where it cannot be computed.</param>
public sealed record SelectionTest(string Method, double Statistic) : Reportable
{
    /// <summary>
    /// Whether the ratio was already decisive at a correlation above 0, and is given there. If the likelihood goes on
    /// falling towards 0, the full ratio is larger.
    /// </summary>
    [Stored(Since = 2)]
    public bool IsLowerBound { get; init; }

    /// <summary>
    /// No selection is a bound, so under it the statistic is 0 half of the time, and otherwise chi-squared with one degree of freedom.
    /// </summary>
    [JsonIgnore]
    public double PValue => Statistic == 0 ? 1 : StandardNormal.Cdf(-Math.Sqrt(Statistic));

    /// <inheritdoc />
    public override Report ToReport() =>
        new ReportTable("Test of no selection", ["Method", "Statistic", "p-value"],
            [[IsLowerBound ? Method + ", at least" : Method, Cell.Fixed(Statistic, 2), Cell.Fixed(PValue, 4)]])
                .ToReport();
}
