using Auctions.Distributions;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Who pays the extra cost of a change as it arises. It moves the transfer, but not what either side gains.</summary>
public enum UpfrontPayer
{
    /// <summary>The transfer repays the cost: y = γ φ + (1 - γ) a.</summary>
    Contractor,

    /// <summary>The transfer is the contractor's share of the net surplus alone: y = γ (φ - a).</summary>
    Procurer,
}

/// <summary>How the initial price is set.</summary>
public enum ContractAward
{
    /// <summary>A first-price auction.</summary>
    Auction,

    /// <summary>Nash bargaining with one contractor, at the price γ π(x) + (1 - γ) E[cost | x].</summary>
    Negotiation,
}

/// <summary>
/// An and Tang's (2015) game. A procurer sees a private signal of the design that will become feasible, and announces a specification x.
/// Contractors bid. A new design x* is then adopted if its net surplus s = π(x*) - π(x) - a(x, x*) is positive, and Nash bargaining gives
/// the winner the share γ of it: the hold-up.
/// </summary>
/// <example><c>fit.MedianProject().WithCompleteContract().Solve().Expected.Price</c></example>
public sealed record IncompleteContractsProject : IProject
{
    /// <summary>π(x), the surplus from a specification. Its level matters only under a price ceiling or in a negotiation.</summary>
    public required Func<double, double> Surplus { get; init => field = Require.NotNull(value, nameof(Surplus)); }

    /// <summary>a(x, x*), the extra cost of changing from x to x*.</summary>
    public required Func<double, double, double> ChangeCost { get; init => field = Require.NotNull(value, nameof(ChangeCost)); }

    /// <summary>The distribution of a contractor's private cost of building the specification x.</summary>
    public required Func<double, Distribution> Costs { get; init => field = Require.NotNull(value, nameof(Costs)); }

    /// <summary>The distribution of the procurer's signal, whose support must be bounded.</summary>
    public required Distribution Signal
    {
        get;
        init => field = double.IsFinite(Require.NotNull(value, nameof(Signal)).Upper - value.Lower)
            ? value
            : throw new ArgumentException("The signal needs a bounded support: truncate its distribution.", nameof(Signal));
    }

    /// <summary>The distribution of the new design x*, given the signal.</summary>
    public required Func<double, Distribution> NewDesign { get; init => field = Require.NotNull(value, nameof(NewDesign)); }

    /// <summary>The least specification that may be announced.</summary>
    public required double SmallestSpecification { get; init => field = Require.Finite(value, nameof(SmallestSpecification)); }

    /// <summary>The greatest specification that may be announced.</summary>
    public required double LargestSpecification { get; init => field = Require.Finite(value, nameof(LargestSpecification)); }

    /// <summary>γ, the contractor's bargaining power.</summary>
    public double BargainingPower { get; init => field = Require.Between(value, 0, 1, nameof(BargainingPower)); } = 0.5;

    /// <summary>The standard deviation of η, a normal shock to the surplus of a change that both sides see before they bargain.</summary>
    public double AdoptionErrorSd { get; init => field = Require.NonNegative(value, nameof(AdoptionErrorSd)); }

    /// <summary>
    /// Whether <see cref="AdoptionErrorSd"/> is that at a signal of 1, and proportional to the signal.
    /// </summary>
    public bool AdoptionErrorScalesWithSignal { get; init; }

    /// <summary>N, the number of bidders in an auction.</summary>
    public int Bidders { get; init => field = Require.Between(value, 1, 500, nameof(Bidders)); } = 4;

    /// <summary>The highest bid allowed. If nobody bids, nothing is built and both sides get 0.</summary>
    public double? PriceCeiling { get; init => field = value is { } ceiling ? Require.Finite(ceiling, nameof(PriceCeiling)) : null; }

    /// <summary>
    /// What a project that nobody bids for adds to the procurement cost. By default it is 1.25 times the price and
    /// transfer that would be paid with no ceiling and a known signal. It does not enter the procurer's choice.
    /// </summary>
    public double? NoAwardCost
    {
        get;
        init => field = value is { } cost ? Require.NonNegative(cost, nameof(NoAwardCost)) : null;
    }

    /// <summary>An auction by default.</summary>
    public ContractAward Award { get; init; }

    /// <summary>The contractor by default.</summary>
    public UpfrontPayer UpfrontPayer { get; init; }

    /// <summary>
    /// The initial condition of the differential equation: what is announced at the signal that contractors fear most, which is the lowest
    /// if hold-up rises with the signal. By default it is that type's best choice when its signal is known, as in Riley's outcome.
    /// </summary>
    public double? InitialSpecification { get; init => field = value is { } x ? Require.Finite(x, nameof(InitialSpecification)) : null; }

    /// <summary>
    /// The project of a fit that this one was made from, whose costs make each procurer announce its own signal.
    /// </summary>
    internal IncompleteContractsProject? Calibrated { get; init; }

    /// <summary>The same project under another bargaining power.</summary>
    public IncompleteContractsProject WithBargainingPower(double power) => this with { BargainingPower = power };

    /// <summary>The same project under a contract that provides for every design: each worthwhile change is made at cost, with no hold-up.</summary>
    public IncompleteContractsProject WithCompleteContract() => this with { BargainingPower = 0, InitialSpecification = null };

    /// <summary>The same project under a price ceiling, or under none.</summary>
    public IncompleteContractsProject WithPriceCeiling(double? ceiling) => this with { PriceCeiling = ceiling };

    /// <summary>The same project, negotiated with one contractor.</summary>
    public IncompleteContractsProject WithNegotiation() => this with
    {
        Award = ContractAward.Negotiation,
        PriceCeiling = null,
        InitialSpecification = null,
    };

    /// <summary>
    /// The transfer after a change from <paramref name="specification"/> to <paramref name="newDesign"/>; 0 if it is not worth making.
    /// </summary>
    /// <param name="specification">x.</param>
    /// <param name="newDesign">x*.</param>
    /// <param name="shock">η, added to the surplus of the change.</param>
    public double Transfer(double specification, double newDesign, double shock = 0)
    {
        double cost = ChangeCost(Require.Finite(specification), Require.Finite(newDesign));
        double net = Surplus(newDesign) - Surplus(specification) - cost + Require.Finite(shock);
        return net <= 0 ? 0 : BargainingPower * net + (UpfrontPayer == UpfrontPayer.Contractor ? cost : 0);
    }

    /// <summary>The monotone perfect Bayesian equilibrium. Check <see cref="ContractEquilibrium.IsEquilibrium"/>.</summary>
    /// <exception cref="SolverException">The procurer's differential equation has no increasing solution within the allowed specifications.</exception>
    public ContractEquilibrium Solve(CancellationToken cancellation = default)
    {
        Require.Inside(LargestSpecification, SmallestSpecification, double.PositiveInfinity);
        if (InitialSpecification is { } initial)
            Require.Between(initial, SmallestSpecification, LargestSpecification, nameof(InitialSpecification));
        if (Award == ContractAward.Negotiation && PriceCeiling is not null)
            throw new ArgumentException("A price ceiling applies to an auction, not to a negotiation.");
        if (Award == ContractAward.Negotiation && BargainingPower == 1)
            throw Require.OutOfRange(nameof(BargainingPower), 1, "below 1 in a negotiation, or the procurer gains nothing from any specification");
        if (Award == ContractAward.Auction && Bidders == 1 && PriceCeiling is null)
            throw new ArgumentException("A lone bidder's price has no bound: set a price ceiling, or negotiate.");
        var game = new ContractGame(this);
        return new(game, SpecificationRule.Solve(game, cancellation), cancellation);
    }

    internal double AdoptionErrorSdAt(double signal) =>
        AdoptionErrorSd * (AdoptionErrorScalesWithSignal ? Math.Abs(signal) : 1);

    IOutcome IProject.Solve(SolveContext context) => FittedProject.Solve(this, context);
}
