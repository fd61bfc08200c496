using Auctions.Data;
using Auctions.Models.Competition;

namespace Auctions.Screens;

/// <summary>
/// Sets each auction, each pair of firms and the whole market beside what competition would look like in that market.
/// It needs no auction known to be rigged. A flag is a reason to look, and no proof.
/// </summary>
/// <example><code>
/// var screened = new CollusionScreen().Run(data);
/// Console.WriteLine(screened.MarketPValue);
/// </code></example>
public sealed record CollusionScreen
{
    /// <summary>The model of competition, with the rules of the auctions.</summary>
    public CompetitionModel Model { get; init => field = Require.NotNull(value, nameof(Model)); } = new();

    /// <summary>
    /// A condition that holds in the auctions taken as competitive, such as "year(date) >= 2020". The model is then
    /// fitted to those alone. By default it is fitted to all, in a way that stands up to a minority of rigged ones.
    /// </summary>
    public string? Clean { get; init; }

    /// <summary>
    /// A condition that holds in the auctions said to be rigged, such as a column of flags. They are left out of the fit,
    /// and their overcharge is estimated. Their scores do not use it.
    /// </summary>
    public string? Rigged { get; init; }

    /// <summary>The first day after a suspected change in conduct. By default the likeliest is searched for.</summary>
    public DateOnly? BreakDate { get; init; }

    /// <summary>The seed of the simulated auctions.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Fits the model of competition, and screens the data against it.</summary>
    /// <exception cref="BidDataException">The data cannot support the model, or a condition cannot be read.</exception>
    public ScreenResult Run(
        BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new ScreenRun(this, Require.NotNull(data), progress, cancellation).Run();
}
