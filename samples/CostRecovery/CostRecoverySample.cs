using System.Collections.Immutable;
using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.CostRecovery;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.CostRecovery;

/// <summary>Costs from all bids by Guerre, Perrigne and Vuong's method, or from winning bids by maximum likelihood.</summary>
public sealed class CostRecoverySample : ModelSample<ModelFit>
{
    private readonly Option<bool> winningBids =
        Cli.Flag("--winning-bids", "Use winning bids and numbers of bidders alone, by maximum likelihood.");
    private readonly Option<bool> robust = Cli.Flag("--robust", "With --winning-bids: robust standard errors.");
    private readonly Option<bool> highBidWins = Cli.Flag("--high-bid-wins", "The highest bid wins: recover values.");
    private readonly Option<bool> uncertainRivals =
        Cli.Flag("--uncertain-rivals", "Bidders do not know how many rivals they face.");
    private readonly Option<bool> oneGroup = Cli.Flag("--one-group", "Ignore the roles group and small.");
    private readonly Option<string[]> preference = Cli.Option<string[]>(
        "--preference", "[group=]0.05", "A group's bid preference; the small one's if none is named. Repeatable.");
    private readonly Option<string> family =
        Cli.Choice<BidFamily>("--family", "Fit this family to the bids, in place of kernels.");
    private readonly Option<string> tailCut =
        Cli.Option<string>("--tail-cut", "SHARE", "With --family: the share of bids cut from the aggressive tail.");
    private readonly Option<string> bandwidth =
        Cli.Option<string>("--bandwidth", "SHARE", "The kernel's reach, as a share of the bids. Default: cross-validated.");
    private readonly Option<int> replicates = Cli.Option("--replicates", "N", 200, "Bootstrap replicates; 0 for none.");
    private readonly Option<string> noAwardCost = Cli.Option<string>(
        "--no-award-cost", "AMOUNT", "What a failed auction of the average project costs, or is worth to a seller.");
    private readonly Option<string> saveCosts =
        Cli.Option<string>("--save-costs", "FILE", "Write each bid's cost and markup as CSV.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();

    protected override string Description => "Recovers costs and markups from the bids of first-price auctions.";

    protected override int DefaultAuctions => 1000;

    protected override IEnumerable<string> ExtraRoles => [CostRecoveryModel.GroupRole];

    private Option[] AllBidsOptions => [highBidWins, uncertainRivals, oneGroup, preference, family, tailCut, bandwidth, replicates, noAwardCost];

    protected override IEnumerable<Option> Options => [.. AllBidsOptions, saveCosts, winningBids, robust, maxIterations];

    protected override DataRules Rules(SampleContext context) => new() { HighBidWins = context.Get(highBidWins) };

    protected override IMarket Market(int auctions, SampleContext context)
    {
        if (context.Get(winningBids))
            return new WinningBidMarket();
        if (context.Get(uncertainRivals))
            throw new BidDataException("--uncertain-rivals needs a FILE: bidders in the simulated market know their rivals.");
        var market = new CostRecoveryMarket { HighBidWins = context.Get(highBidWins) };
        if (Preferences(context) is { IsEmpty: false } preferences)
        {
            market = market with
            {
                Groups =
                [
                    new("large", Distribution.TruncatedNormal(0.9, 0.15, 0.6, 1.3), 2, 3) { Preference = preferences.GetValueOrDefault("large") },
                    new("small", Distribution.TruncatedNormal(0.97, 0.15, 0.65, 1.35), 2, 2) { Preference = preferences.GetValueOrDefault("small") },
                ],
            };
        }

        return market;
    }

    protected override IModel<ModelFit> Model(SampleContext context)
    {
        if (context.Get(winningBids))
        {
            if (AllBidsOptions.FirstOrDefault(context.Has) is { } option)
                throw new BidDataException($"{option.Name} cannot go with --winning-bids, which models like bidders in low-bid auctions.");
            return new WinningBidModel
            {
                CostShifters = Covariates(context) ?? (IsSimulated(context) ? new WinningBidMarket().CostShifters : null),
                Errors = context.Get(robust) ? StandardErrors.Robust : StandardErrors.Classical,
                Search = context.Get(maxIterations) is { } most ? new() { MaxIterations = most } : new(),
            };
        }

        if (context.Has(maxIterations))
            throw new BidDataException("--max-iterations needs --winning-bids. With all bids there is no search.");
        if (context.Has(robust))
            throw new BidDataException("--robust needs --winning-bids. With all bids, errors come from the bootstrap by auction.");
        return new CostRecoveryModel
        {
            CostShifters = Covariates(context),
            HighBidWins = context.Get(highBidWins),
            RivalsKnown = !context.Get(uncertainRivals),
            SeparateGroups = !context.Get(oneGroup),
            Preferences = Preferences(context),
            Family = context.Choice<BidFamily>(family),
            TailCut = Number(tailCut, context.Get(tailCut)),
            Bandwidth = Number(bandwidth, context.Get(bandwidth)),
            Bootstrap = context.Get(replicates) == 0 ? null : new() { Replicates = context.Get(replicates), Seed = Seed(context) },
        };
    }

    protected override IEnumerable<Reportable> Analyse(ModelFit fit, BidData data, JsonObject json, SampleContext context)
    {
        json["medianMarkup"] = fit.Estimates["medianMarkup"].Value;
        if (context.Get(saveCosts) is { } path)
            BidTable(fit).WriteCsv(path);
        if (fit is not CostRecoveryFit recovered)
            yield break;
        json["negativeCostShare"] = recovered.NegativeCostShare;
        json["withinAuctionCorrelation"] = recovered.WithinAuctionCorrelation;
        json["equilibriumTest"] = new JsonObject
        {
            ["statistic"] = recovered.EquilibriumTest.Statistic,
            ["pValue"] = recovered.EquilibriumTest.PValue
        };
        json["costQuantiles"] = Json.List(recovered.Costs.SelectMany(group => group.Bands.Select(band => new JsonObject
        {
            ["group"] = group.Group,
            ["probability"] = band.Probability,
            ["cost"] = band.Cost,
            ["lower"] = band.Lower,
            ["upper"] = band.Upper,
            ["uniformLower"] = band.UniformLower,
            ["uniformUpper"] = band.UniformUpper,
        })));
        var reserves =
            recovered.PriceReserves(Number(noAwardCost, context.Get(noAwardCost)), context.Progress, context.Cancellation);
        json["noAwardCost"] =
            (recovered.Model.HighBidWins ? -1 : 1) * reserves.Baseline[Measure.NoAwardCost].Level.Value + 0.0;
        json["bestReserve"] =
            FitJson.Of(reserves[CostRecoveryFit.BestReservePolicy, CostRecoveryProject.ReserveMeasure].Level);
        yield return reserves;
    }

    // A sale's values also stay under "Cost", where programs written for release 0.1.0 read them.
    private static Table BidTable(ModelFit fit)
    {
        var bids = fit is WinningBidFit winning ? winning.Bids : ((CostRecoveryFit)fit).Bids;
        var table = Table.FromRecords(bids);
        return fit is CostRecoveryFit { Model.HighBidWins: true }
            ? table.With(Column.Of("Value", bids.Select(bid => bid.Cost)))
            : table;
    }

    // Parsed here, so that "0.05" means the same under every culture.
    private static double? Number(Option option, string? text) =>
        text is null ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
        : throw new BidDataException($"{option.Name}: \"{text}\" is not a number.");

    private ImmutableDictionary<string, double> Preferences(SampleContext context) => (context.Get(preference) ?? []).Aggregate(
        ImmutableDictionary<string, double>.Empty,
        (all, text) => all.SetItem(text.LastIndexOf('=') is > 0 and var at ? text[..at] : "small",
            Number(preference, text[(text.LastIndexOf('=') + 1)..])!.Value));
}
