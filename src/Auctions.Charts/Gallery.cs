using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Charts;

/// <summary>Plots that show as pictures in HTML, and as their numbers in every other form.</summary>
/// <param name="Plots">The plots, in order.</param>
public sealed record Gallery(ImmutableArray<Plot> Plots) : Reportable
{
    /// <inheritdoc />
    public override Report ToReport() => new("", Plots.SelectMany(plot => plot.ToReport().Tables)) { Plots = Plots };

    /// <summary>The plots as inline SVG.</summary>
    public override string ToHtml() => "<div class=\"tex2jax_ignore mathjax_ignore\" style=\"display:flex;flex-wrap:wrap;gap:24px;margin-top:1.5em\">\n"
        + string.Concat(Plots.Select(plot => $"<figure style=\"margin:0;max-width:100%;overflow-x:auto\">{plot.ToSvg()}</figure>\n")) + "</div>\n";
}
