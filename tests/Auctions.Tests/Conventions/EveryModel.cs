using Auctions.Data;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Models.Competition;
using Auctions.Models.CostRecovery;
using Auctions.Models.IncompleteContracts;
using Auctions.Models.LearningByDoing;
using Auctions.Models.SelectiveEntry;
using Auctions.Models.WinnersCurse;
using Auctions.Samples.OwnModel;

namespace Auctions.Tests.Conventions;

public class EveryModelTests
{
    // The homogeneous contracts model reads prices alone. It has no market of its own, no margin and no policies.
    [Fact]
    public void Every_fit_of_the_library_is_held_to_the_conventions() =>
        typeof(ModelFit).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(ModelFit)))
            .Except(typeof(EveryModelTests).Assembly.GetTypes().Select(type => type.BaseType)
                .Where(type => type is { IsGenericType: true }
                    && type.GetGenericTypeDefinition() == typeof(ModelConventions<>))
                .Select(type => type.GenericTypeArguments[0]))
            .Should().Equal(typeof(HomogeneousContractsFit));
}

public class CompetitionConventions : ModelConventions<CompetitionFit>
{
    protected override IMarket Market => new CompetitionMarket();

    protected override int Auctions => 400;

    protected override int Replicates => 4;

    protected override IModel<CompetitionFit> Model(Formula shifters, double money) => new CompetitionModel
    {
        CostShifters = shifters,
        EntryShifters = shifters,
        Preference = 0.05,
        FlexibleCosts = true,
        SpreadFactor = false,
        Selection = false,
    };

    protected override PolicyTable Price(CompetitionFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals().Compare([("None", p => p.WithPreference(0))], null, cancellation);

    protected override double Counted(Bidder bidder) => bidder.Bid / (bidder.Small == true ? 1.05 : 1);
}

public class WinnersCurseConventions : ModelConventions<WinnersCurseFit>
{
    protected override IMarket Market => new WinnersCurseMarket();

    protected override int Auctions => 450;

    protected override IModel<WinnersCurseFit> Model(Formula shifters, double money) =>
        new WinnersCurseModel { CostShifters = shifters, EntryShifters = shifters };

    protected override bool DependsOnOrigin(string name) => name == "logCostMean" || base.DependsOnOrigin(name);

    protected override PolicyTable Price(WinnersCurseFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals().Compare([("Fee", p => p.WithEntrySubsidy(-0.02 * p.Estimate.Value))], null, cancellation);
}

public class CostRecoveryConventions : ModelConventions<CostRecoveryFit>
{
    protected override IMarket Market => new CostRecoveryMarket();

    protected override int Auctions => 500;

    protected override IModel<CostRecoveryFit> Model(Formula shifters, double money) =>
        new CostRecoveryModel { CostShifters = shifters, Bootstrap = new() { Replicates = 60 } };

    protected override PolicyTable Price(CostRecoveryFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals().Compare([("Six bidders", p => p.WithBidders(6))], null, cancellation);
}

public class WinningBidConventions : ModelConventions<WinningBidFit>
{
    protected override IMarket Market => new WinningBidMarket { CostCoefficients = [0.3] };

    protected override int Auctions => 300;

    protected override string Shifters => "X1";

    protected override IModel<WinningBidFit> Model(Formula shifters, double money) =>
        new WinningBidModel { CostShifters = shifters ?? Shifters };

    protected override bool DependsOnOrigin(string name) => name == "meanCost" || base.DependsOnOrigin(name);

    protected override PolicyTable Price(WinningBidFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals().Compare([("Nine bidders", p => p.WithBidders(9))], null, cancellation);
}

public class BidPreferenceConventions : ModelConventions<BidPreferenceFit>
{
    protected override IMarket Market => new BidPreferenceMarket { MostPlanHolders = new(3, 4) };

    protected override int Auctions => 900;

    protected override int Replicates => 2;

    // Its market draws lognormal bids, not costs. The model's own tests play those bids out.
    protected override bool HasCosts => false;

    protected override IModel<BidPreferenceFit> Model(Formula shifters, double money) =>
        new BidPreferenceModel { Nodes = 5, CostShifters = shifters };

    protected override PolicyTable Price(BidPreferenceFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals(fit.MedianTraits).Compare([("None", p => p.WithPreference(0))], null, cancellation);

    protected override double Counted(Bidder bidder) => bidder.Bid / (bidder.Small == true ? 1.05 : 1);
}

public class SelectiveEntryConventions : ModelConventions<SelectiveEntryFit>
{
    protected override IMarket Market => new SelectiveEntryMarket();

    protected override int Auctions => 150;

    protected override int Replicates => 2;

    protected override DataRules Rules => base.Rules with { EmptyBidsStayedOut = true };

    protected override IModel<SelectiveEntryFit> Model(Formula shifters, double money) =>
        new SelectiveEntryModel { CostShifters = shifters };

    protected override PolicyTable Price(SelectiveEntryFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals(fit.Projects.Where(auction => auction.PotentialBidders > 3).OrderBy(auction => auction.Id).Take(4))
            .Compare([("Subsidy", p => p.WithEntrySubsidy(0.002 * p.Estimate.Value))], null, cancellation);
}

public class IncompleteContractsConventions : ModelConventions<IncompleteContractsFit>
{
    protected override IMarket Market => new IncompleteContractsMarket();

    protected override int Auctions => 1300;

    protected override int Replicates => 4;

    protected override string Shifters => "1";

    protected override string[] MoneyColumns => [.. base.MoneyColumns, ContractRoles.FinalSize, ContractRoles.Transfer];

    protected override IModel<IncompleteContractsFit> Model(Formula shifters, double money) =>
        new IncompleteContractsModel { CostShifters = shifters };

    protected override PolicyTable Price(IncompleteContractsFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals().Compare([("Complete", p => p.WithCompleteContract())], null, cancellation);
}

public class LearningByDoingConventions : ModelConventions<LearningByDoingFit>
{
    protected override IMarket Market => new LearningByDoingMarket();

    protected override int Auctions => 2000;

    protected override int Replicates => 2;

    protected override bool PricesInMoney => false;

    protected override DataRules Rules => new() { EmptyBidsStayedOut = true };

    protected override IModel<LearningByDoingFit> Model(Formula shifters, double money) => new LearningByDoingModel
    {
        CostShifters = shifters,
        Types = 2,
        Rules = new() { LargeReceipts = money * new PanelRules().LargeReceipts },
    };

    protected override PolicyTable Price(LearningByDoingFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals(39, cancellation).Compare([("5%", market => market.WithPreference(0.05))], null, cancellation);
}

public class OwnModelConventions : ModelConventions<UniformFit>
{
    protected override IMarket Market => new UniformMarket();

    protected override int Auctions => 300;

    protected override IModel<UniformFit> Model(Formula shifters, double money) => new UniformModel(shifters);

    protected override PolicyTable Price(UniformFit fit, CancellationToken cancellation) =>
        fit.Counterfactuals().Compare([("One more", p => p with { Bidders = p.Bidders + 1 })], null, cancellation);
}
