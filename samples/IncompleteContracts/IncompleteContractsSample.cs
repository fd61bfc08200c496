using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.IncompleteContracts;

public sealed class IncompleteContractsSample : ModelSample<IncompleteContractsFit>
{
    private static readonly Measure[] Reported =
        [ContractOutcome.SpecificationMeasure, Measure.Payment,
            ContractOutcome.HoldUpMeasure, ContractOutcome.ProcurerSurplusMeasure];

    private readonly Option<string> bargaining =
        Cli.Formula("--bargaining-covariates", "Shifters of bargaining power. Default: the auction's means, bidders and job.");
    private readonly Option<string> change =
        Cli.Formula("--change-covariates", "Shifters of the surplus and cost of changes. Default: job.");
    private readonly Option<string> own =
        Cli.Formula("--bid-covariates", "The firm's terms in the bid regression. Default: the paper's.");
    private readonly Option<int?> bootstrap =
        Cli.Option<int?>("--replicates", "B", "Bootstrap every stage B times. Default: analytic standard errors.");
    private readonly Option<double> tailCut =
        Cli.Option("--tail-cut", null, new IncompleteContractsModel().TailCut, "The share cut from the lower tail of bids.");
    private readonly Option<bool> fixedCost =
        Cli.Flag("--fixed-change-cost", "Give changes a fixed cost: a constant in the selection equation.");
    private readonly Option<bool> scaleErrors =
        Cli.Flag("--scale-errors", "Make the errors proportional to the estimate: the transfer's, "
            + "and that of the decision to change if it fits better so.");
    private readonly Option<bool> twoStage =
        Cli.Flag("--two-stage", "Use the paper's two-stage estimator, with a bootstrap.");
    private readonly Option<double?> adoptionSd = Cli.Option<double?>(
        "--adoption-error-sd", "SD", "Fix the spread of the error in the decision to change. Default: estimated.");
    private readonly Option<string> margins = Cli.Choice<MarginMethod>(
        "--margins", "How margins are read from bids; kernel is the paper's. "
            + "Default: gaps, or hazard with another tail cut.");
    private readonly Option<bool> noCondition =
        Cli.Flag("--no-procurer-condition", "Leave the procurer's first-order condition out of the likelihood.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();

    protected override string Description =>
        "Bargaining power, hold-up and markups when contracts are renegotiated (An and Tang). "
        + "Size is in the model already, so --covariates has no default.";

    protected override int DefaultAuctions => 1300;

    protected override IEnumerable<string> ExtraRoles => ContractRoles.All;

    protected override IEnumerable<Option> Options =>
        [bargaining, change, own, bootstrap, tailCut, fixedCost, scaleErrors, noCondition, twoStage, adoptionSd,
            margins, maxIterations];

    protected override IMarket Market(int auctions, SampleContext context) => new IncompleteContractsMarket();

    protected override IncompleteContractsModel Model(SampleContext context) => new()
    {
        CostShifters = Covariates(context),
        BargainingShifters = context.Formula(bargaining),
        ChangeShifters = context.Formula(change),
        BidShifters = context.Formula(own),
        TailCut = context.Get(tailCut),
        HasFixedChangeCost = context.Get(fixedCost),
        TransferErrorScalesWithSize = context.Get(scaleErrors),
        UseProcurerCondition = !context.Get(noCondition),
        TwoStage = context.Get(twoStage),
        FixedAdoptionErrorSd = context.Get(adoptionSd),
        Margins = context.Choice<MarginMethod>(margins),
        MaxIterations = context.Get(maxIterations),
        Bootstrap = context.Get(bootstrap) is { } count and not 0
            ? new Bootstrap { Replicates = count, Seed = Seed(context) } : null,
    };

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
        json["tests"] = Json.List(fit.Tests.Select(FitJson.Of));
        double[] powers = [0, 0.25, 0.75];
        var observed = fit.PriceBargainingPower(powers, chosenAnew: false, context.Cancellation);
        Reportable[] anew = [.. powers.Zip(observed.Policies, (power, row) => ChosenAnew(fit, power, row.Name, context))];
        json["counterfactuals"] = Json.List(observed.Policies.Zip(anew, (row, part) => new JsonObject
        {
            ["name"] = row.Name,
            ["sameSpecifications"] = Changes(row),
            ["newEquilibrium"] = part is PolicyTable table ? Changes(table.Policies[0]) : null,
        }));
        foreach (var part in anew.Prepend(observed))
        {
            yield return part;
            if (part is PolicyTable table)
                yield return table.Details(Reported);
        }
    }

    // One power at a time, so that a game without an equilibrium does not cost the others their tables.
    private static Reportable ChosenAnew(IncompleteContractsFit fit, double power, string name, SampleContext context)
    {
        Report Unsolved(string why) => Report.Of([Diagnostic.Caution(
            DiagnosticCode.NotComputed, $"{name}: the procurer's new choice of specification is not reported. {why}")]);
        if (!fit.Converged)
            return Unsolved("The fit has NOT CONVERGED, so the changes at the observed specifications are not to be trusted either.");
        if (!fit.Model.UseProcurerCondition)
            return Unsolved("It rests on the procurer's first-order condition, which this fit does not use.");
        try
        {
            return fit.PriceBargainingPower([power], chosenAnew: true, context.Cancellation);
        }
        catch (SolverException error)
        {
            return Unsolved(error.Message);
        }
    }

    private static JsonObject Quartiles(MarkupQuartiles q) =>
        new() { ["lowerQuartile"] = q.LowerQuartile, ["median"] = q.Median, ["upperQuartile"] = q.UpperQuartile, ["mean"] = q.Mean };

    private static JsonArray Changes(PolicyRow row) => Json.List(Reported.Select(measure =>
        FitJson.Of(measure == Measure.Payment ? "price" : measure.Name, row[measure].Difference)));
}
