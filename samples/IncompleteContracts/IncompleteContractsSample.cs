using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.IncompleteContracts;

public sealed class IncompleteContractsSample : ModelSample<IncompleteContractsFit>
{
    private readonly Option<string> bargaining =
        FormulaOption("--bargaining-covariates", "Shifters of bargaining power. Default: the auction's means, bidders and job.");
    private readonly Option<string> change = FormulaOption("--change-covariates", "Shifters of the surplus and cost of changes. Default: job.");
    private readonly Option<string> own = FormulaOption("--bid-covariates", "The firm's terms in the bid regression. Default: the paper's.");

    private readonly Option<int?> bootstrap = new("--replicates")
    {
        Description = "Bootstrap every stage B times. Default: analytic standard errors.",
        HelpName = "B",
    };

    private readonly Option<double> tailCut = new("--tail-cut")
    {
        Description = "The share cut from the lower tail of bids.",
        DefaultValueFactory = _ => new IncompleteContractsModel().TailCut,
    };

    private readonly Option<bool> fixedCost = new("--fixed-change-cost")
    {
        Description = "Give changes a fixed cost: a constant in the selection equation.",
    };

    private readonly Option<bool> scaleErrors = new("--scale-errors") { Description = "Make the transfer's error proportional to the estimate." };

    private readonly Option<bool> noCondition = new("--no-procurer-condition")
    {
        Description = "Leave the procurer's first-order condition out of the likelihood.",
    };

    protected override string Description =>
        "Bargaining power, hold-up and markups when contracts are renegotiated (An and Tang). "
        + "Size is in the model already, so --covariates has no default.";

    protected override int DefaultAuctions => 1300;

    protected override IEnumerable<string> ExtraRoles => ContractRoles.All;

    protected override void AddOptions(RootCommand command)
    {
        base.AddOptions(command);
        foreach (var option in new Option[] { bargaining, change, own, bootstrap, tailCut, fixedCost, scaleErrors, noCondition })
            command.Add(option);
    }

    protected override (BidData Data, IReadOnlyDictionary<string, double> Truth) Simulate(int auctions, long seed, SampleContext context)
    {
        var market = new IncompleteContractsMarket();
        return (market.Simulate(auctions, seed, context.Progress, context.Cancellation), market.Truth);
    }

    protected override IncompleteContractsFit Estimate(BidData data, SampleContext context)
    {
        Formula? Read(Option<string> option) => context.Get(option) is { } text ? new Formula(text) : null;
        return new IncompleteContractsModel
        {
            CostShifters = Covariates(context),
            BargainingShifters = Read(bargaining),
            ChangeShifters = Read(change),
            BidShifters = Read(own),
            TailCut = context.Get(tailCut),
            HasFixedChangeCost = context.Get(fixedCost),
            TransferErrorScalesWithSize = context.Get(scaleErrors),
            UseProcurerCondition = !context.Get(noCondition),
            Bootstrap = context.Get(bootstrap) is { } replicates and not 0 ? new Bootstrap { Replicates = replicates, Seed = Seed(context) } : null,
        }.Estimate(data, context.Progress, context.Cancellation);
    }

    protected override IEnumerable<Reportable> Analyse(IncompleteContractsFit fit, BidData data, JsonObject json, SampleContext context)
    {
        json["markups"] = Json.List(fit.Markups.Select(row =>
        {
            var group = new JsonObject { ["group"] = row.Group, ["bids"] = row.Bids, ["ignoringHoldUp"] = Quartiles(row.IgnoringHoldUp) };
            if (row.WithHoldUp is { } quartiles)
                group["withHoldUp"] = Quartiles(quartiles);
            return group;
        }));
        if (!fit.HasBargaining)
            yield break;
        json["marginalEffects"] = Json.List(fit.BargainingEffects?.Items.Select(FitJson.Of) ?? []);
        json["tests"] = Json.List(fit.Tests.Select(test => new JsonObject
        {
            ["name"] = test.Name,
            ["statistic"] = test.Statistic,
            ["degreesOfFreedom"] = test.DegreesOfFreedom,
            ["pValue"] = test.PValue,
        }));
        ContractCounterfactual[] policies =
        [
            fit.CompareCompleteContract(context.Cancellation),
            fit.CompareBargainingPower(0.25, context.Cancellation),
            fit.CompareBargainingPower(0.75, context.Cancellation),
        ];
        json["counterfactuals"] = Json.List(policies.Select(policy => new JsonObject
        {
            ["name"] = policy.Policy,
            ["sameSpecifications"] = Changes(policy.SameSpecifications),
            ["newEquilibrium"] = Changes(policy.NewEquilibrium),
        }));
        yield return ContractCounterfactual.Compare(policies);
    }

    private static Option<string> FormulaOption(string name, string description) => new(name) { Description = description, HelpName = "FORMULA" };

    private static JsonObject Quartiles(MarkupQuartiles q) =>
        new() { ["lowerQuartile"] = q.LowerQuartile, ["median"] = q.Median, ["upperQuartile"] = q.UpperQuartile, ["mean"] = q.Mean };

    private static JsonArray? Changes(ContractChanges? c) =>
        c is null ? null : Json.List(new[] { c.Specification, c.Price, c.HoldUp, c.ProcurerSurplus }.Select(FitJson.Of));
}
