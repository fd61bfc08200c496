using System.Collections.Concurrent;
using static Auctions.Models.Competition.ProjectGame;

namespace Auctions.Models.Competition;

/// <summary>
/// The games that a market's projects give rise to. Projects with one spread and one relative reserve share a game.
/// </summary>
internal sealed class MarketGames
{
    private readonly ConcurrentDictionary<(double Spread, double? Reserve), ProjectGame> games = new();
    private readonly CompetitionMarket market;

    /// <summary>Refuses a market whose parts cannot be solved together.</summary>
    public MarketGames(CompetitionMarket market)
    {
        this.market = market;
        if (market.SignalCorrelation > 0)
            RequireAlikePlanHolders("Selection (SignalCorrelation)");
        if (market.Rivals == Rivals.Unseen)
            RequireAlikePlanHolders("Rivals.Unseen");
        if (market.HasSignals)
        {
            const string signals = "A common cost or a noisy signal (CommonCostSd, SignalNoiseSd)";
            Refuse(market.HasSmallFirms, signals, "alike firms: set HasSmallFirms to false");
            Refuse(market is not { CostSkew: 0, CostTails: 1, CostFamily: null }, signals,
                "lognormal costs: set CostSkew to 0, CostTails to 1 and no CostFamily");
            Refuse(market.Rivals == Rivals.Unseen, signals, "Rivals.Seen");
            Refuse(market.Reserve is not null, signals, "a market without a Reserve");
            Refuse(market.SignalCorrelation > 0, signals, "a SignalCorrelation of 0");
            Refuse(market.HighBidWins, signals, "a procurement: set HighBidWins to false");
        }

        Refuse(market is { CostSd: 0, CommonCostSd: 0 }, "A CostSd of 0", "a CommonCostSd above 0");
        Refuse(market is { CostSd: 0, SignalNoiseSd: 0 }, "A CostSd of 0", "a SignalNoiseSd above 0");
        Refuse(market is { HasPlanHolders: true, HasSmallFirms: true, EntryCostLogSd: 0 },
            "One common entry cost (an EntryCostLogSd of 0)", "alike firms: set HasSmallFirms to false");
        Refuse(market is { HasPlanHolders: true, LevelPerLogBidder: not 0 },
            "LevelPerLogBidder", "a market without plan holders; with them, EntryLoading ties the level to entry");
    }

    /// <summary>The log of a project's scale over its estimate, apart from the unseen factor.</summary>
    /// <param name="logEstimate">ln E.</param>
    /// <param name="firms">The plan holders or, in a market without them, the bidders.</param>
    public double LogLevel(double logEstimate, Firms firms) =>
        market.CostConstant + (market.CostElasticity - 1) * logEstimate
        + market.LevelPerLogBidder * Math.Log(firms.Count);

    /// <summary>The game of a project, from the log of its spread and its <see cref="LogLevel"/>.</summary>
    public ProjectGame At(double logSpread, double logLevel) =>
        games.GetOrAdd((Math.Exp(logSpread), market.Reserve * Math.Exp(-logLevel)), key => market switch
        {
            { HasSignals: true } => new CommonCostGame(market, key.Spread),
            { SignalCorrelation: > 0 } or { Rivals: Rivals.Unseen } => new RankGame(market, key.Spread, key.Reserve),
            _ => new PrivateCostGame(market, key.Spread, key.Reserve),
        });

    private static void Refuse(bool refused, string part, string need)
    {
        if (refused)
            throw new ArgumentException($"{part} needs {need}.");
    }

    private void RequireAlikePlanHolders(string part)
    {
        Refuse(market.HasSmallFirms, part, "alike firms: set HasSmallFirms to false");
        Refuse(!market.HasPlanHolders, part, "plan holders: set HasPlanHolders to true");
    }
}
