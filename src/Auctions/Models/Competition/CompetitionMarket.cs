using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;

namespace Auctions.Models.Competition;

/// <summary>
/// A market to simulate from costs and rules. By default small and large plan holders decide whether to enter, see who
/// else did, and bid under a 5% preference.
/// </summary>
/// <remarks>
/// <para>
/// A project has an estimate E and independent standard normals u, v and w, which firms see and the data do not show.
/// Its scale is exp(<see cref="CostConstant"/> + <see cref="CostElasticity"/> ln E + <see cref="HeterogeneitySd"/> u),
/// and its spread is exp(<see cref="SpreadElasticity"/> ln(E / <see cref="MedianEstimate"/>) +
/// <see cref="SpreadFactorSd"/> v). A firm's cost is the scale times a draw whose log median and log spread are both
/// multiplied by the project's spread.
/// </para>
/// <para>
/// A plan holder has a private standard normal z, and enters if z is below its group's equilibrium threshold. Its entry
/// cost is the scale times exp(<see cref="EntryConstant"/> + <see cref="EntryElasticity"/> ln E +
/// <see cref="EntryLoading"/> u + <see cref="EntryShockSd"/> w + <see cref="EntryCostLogSd"/> z). Of several
/// equilibria, the stable one with most entry is played.
/// </para>
/// <para>
/// Every auction is in exact equilibrium, and projects share their solutions by lying on grids. A spread factor moves
/// the log spread in steps of a quarter of its standard deviation, or of 0.01 if that is more. Where the estimate alone
/// moves the spread, or moves the reserve relative to costs, ln E has steps of a fifth of its standard deviation.
/// </para>
/// </remarks>
public sealed record CompetitionMarket : IMarket
{
    /// <summary>The most plan holders in a group, and the most bidders in a market without plan holders.</summary>
    internal const int MostFirms = 100;

    /// <summary>The median of the engineer's estimates, which are lognormal.</summary>
    public double MedianEstimate { get; init => field = Require.Positive(value, nameof(MedianEstimate)); } = 587_300;

    /// <summary>The standard deviation of the log of the estimates.</summary>
    public double EstimateLogSd { get; init => field = Require.Between(value, 0, 5, nameof(EstimateLogSd)); } = 0.83;

    /// <summary>The constant of the log scale.</summary>
    public double CostConstant { get; init => field = Require.Between(value, -100, 100, nameof(CostConstant)); } = 0.318;

    /// <summary>The elasticity of the scale to the estimate.</summary>
    public double CostElasticity { get; init => field = Require.Between(value, -5, 5, nameof(CostElasticity)); } = 0.974;

    /// <summary>The standard deviation of the unseen factor in the log scale.</summary>
    public double HeterogeneitySd { get; init => field = Require.Between(value, 0, 2, nameof(HeterogeneitySd)); } = 0.128;

    /// <summary>The log spread of a large firm's cost; with a common cost, of its private part.</summary>
    public double CostSd { get; init => field = Require.Between(value, 0, 2, nameof(CostSd)); } = 0.153;

    /// <summary>The skew of <see cref="Distribution.LogSinhArcsinh"/>; 0 for a lognormal.</summary>
    public double CostSkew { get; init => field = Require.Between(value, -5, 5, nameof(CostSkew)); } = 0.17;

    /// <summary>
    /// The tails of <see cref="Distribution.LogSinhArcsinh"/>; 1 for a lognormal, and at least 0.6 so that bids are
    /// finite.
    /// </summary>
    public double CostTails { get; init => field = Require.Between(value, 0.6, 10, nameof(CostTails)); } = 1.06;

    /// <summary>
    /// Another family of costs, from the log median and the log spread. It replaces the skew and the tails.
    /// </summary>
    public Func<double, double, Distribution>? CostFamily { get; init; }

    /// <summary>The elasticity of the spread to the estimate.</summary>
    public double SpreadElasticity { get; init => field = Require.Between(value, -1, 1, nameof(SpreadElasticity)); }

    /// <summary>The standard deviation of the unseen factor in the log of the spread.</summary>
    public double SpreadFactorSd { get; init => field = Require.Between(value, 0, 1, nameof(SpreadFactorSd)); }

    /// <summary>
    /// The standard deviation of the part of log cost that bidders share, as in <see cref="SignalModel"/>. The
    /// project's spread multiplies it. It needs alike firms, lognormal costs, seen rivals and a procurement without a
    /// reserve or selection.
    /// </summary>
    public double CommonCostSd { get; init => field = Require.Between(value, 0, 2, nameof(CommonCostSd)); }

    /// <summary>
    /// The standard deviation of the error in a log signal, on the terms of <see cref="CommonCostSd"/>.
    /// </summary>
    public double SignalNoiseSd { get; init => field = Require.Between(value, 0, 2, nameof(SignalNoiseSd)); }

    /// <summary>
    /// Whether there are two groups. If not, all firms are large, and the options for small ones are idle.
    /// </summary>
    public bool HasSmallFirms { get; init; } = true;

    /// <summary>The log median of a small firm's cost, where a large firm's is 0.</summary>
    public double SmallCostShift { get; init => field = Require.Between(value, -2, 2, nameof(SmallCostShift)); } = 0.046;

    /// <summary>The log spread of a small firm's cost over a large firm's.</summary>
    public double SmallCostSdRatio { get; init => field = Require.Positive(value, nameof(SmallCostSdRatio)); } = 1.09;

    /// <summary>What being small adds to the log entry cost.</summary>
    public double SmallEntryShift
    {
        get;
        init => field = Require.Between(value, -30, 30, nameof(SmallEntryShift));
    } = 0.21;

    /// <summary>
    /// Whether plan holders decide to enter. If not, the number of bidders is exp(<see cref="BiddersConstant"/> +
    /// <see cref="BiddersElasticity"/> ln E + <see cref="BiddersLogSd"/> × a standard normal), rounded, and from 1 to
    /// 100.
    /// </summary>
    public bool HasPlanHolders { get; init; } = true;

    /// <summary>
    /// The range of the number of large plan holders, or of all where firms are alike. The number is uniform.
    /// </summary>
    public (int Fewest, int Most) PlanHolders { get; init => field = Range(value, 1, nameof(PlanHolders)); } = (2, 5);

    /// <summary>The range of the number of small plan holders.</summary>
    public (int Fewest, int Most) SmallPlanHolders { get; init => field = Range(value, 0, nameof(SmallPlanHolders)); } =
        (0, 3);

    /// <summary>The constant of the log entry cost, in units of the scale.</summary>
    public double EntryConstant
    {
        get;
        init => field = Require.Between(value, -100, 100, nameof(EntryConstant));
    } = -1.93;

    /// <summary>The elasticity of that entry cost to the estimate.</summary>
    public double EntryElasticity
    {
        get;
        init => field = Require.Between(value, -5, 5, nameof(EntryElasticity));
    } = -0.118;

    /// <summary>The slope of the log entry cost on u. Above 0, costly projects draw fewer bidders.</summary>
    public double EntryLoading { get; init => field = Require.Between(value, -10, 10, nameof(EntryLoading)); }

    /// <summary>The standard deviation of the shock to log entry costs that a project's plan holders share.</summary>
    public double EntryShockSd { get; init => field = Require.Between(value, 0, 10, nameof(EntryShockSd)); } = 0.43;

    /// <summary>The standard deviation of a firm's own part of the log entry cost. Only alike firms may have 0.</summary>
    public double EntryCostLogSd { get; init => field = Require.Between(value, 0, 30, nameof(EntryCostLogSd)); } = 1.14;

    /// <summary>
    /// The correlation of z with the normal score of the firm's cost, for alike firms. In a sale it is with minus the
    /// score of the value, so that entrants are again the stronger firms. A stand-in is as strong as an entrant.
    /// </summary>
    public double SignalCorrelation { get; init => field = Require.Between(value, 0, 1, nameof(SignalCorrelation)); }

    /// <summary>Without plan holders, the constant of the log number of bidders.</summary>
    public double BiddersConstant { get; init => field = Require.Between(value, -100, 100, nameof(BiddersConstant)); } =
        0.23;

    /// <summary>Without plan holders, the elasticity of the number of bidders to the estimate.</summary>
    public double BiddersElasticity { get; init => field = Require.Between(value, -5, 5, nameof(BiddersElasticity)); } =
        0.064;

    /// <summary>Without plan holders, the standard deviation of the log number of bidders.</summary>
    public double BiddersLogSd { get; init => field = Require.Between(value, 0, 2, nameof(BiddersLogSd)); } = 0.44;

    /// <summary>
    /// Without plan holders, the slope of the log scale on the log number of bidders, before a reserve keeps any out.
    /// </summary>
    public double LevelPerLogBidder { get; init => field = Require.Between(value, -2, 2, nameof(LevelPerLogBidder)); }

    /// <summary>Without plan holders, the chance that a bidder is small.</summary>
    public double SmallShare { get; init => field = Require.Between(value, 0, 1, nameof(SmallShare)); } = 0.31;

    /// <summary>A small firm's bid counts as bid / (1 + this), or in a sale as bid × (1 + this).</summary>
    public double Preference { get; init => field = Require.Between(value, 0, 1, nameof(Preference)); } = 0.05;

    /// <summary>Whether bidders know who else bids. Unseen rivals need alike firms and plan holders.</summary>
    public Rivals Rivals { get; init => field = Defined(value, nameof(Rivals)); }

    /// <summary>
    /// The reserve, as bids count, as a multiple of E exp(<see cref="HeterogeneitySd"/> u). An entrant that cannot
    /// profit at it does not bid, and is seen neither by its rivals nor in the data.
    /// </summary>
    public double? Reserve
    {
        get;
        init => field = value is { } multiple ? Require.Positive(multiple, nameof(Reserve)) : null;
    }

    /// <summary>What holds bids down where there is no <see cref="Reserve"/>.</summary>
    public StandIn StandIn { get; init => field = Defined(value, nameof(StandIn)); }

    /// <summary>Whether this is a sale: costs are values, and the reserve is a floor.</summary>
    public bool HighBidWins { get; init; }

    /// <summary>
    /// The share of bids that are recorded too high or too low, by a factor that is uniform from 1.5 to 3.
    /// </summary>
    public double SlipShare { get; init => field = Require.Between(value, 0, 1, nameof(SlipShare)); }

    /// <summary>Whether an auction without a bid has a row. If not, it is replaced by another.</summary>
    public bool RecordsEmptyAuctions { get; init; }

    /// <summary>
    /// The true parameters of the parts that this market has. One that switches its part off is left out.
    /// </summary>
    public IReadOnlyDictionary<string, double> Truth
    {
        get
        {
            bool shaped = CostFamily is null && !HasSignals;
            (string Name, double Value, bool Applies)[] parameters =
            [
                ("cost: constant", CostConstant, true),
                ("cost: log(estimate)", CostElasticity, true),
                ("heterogeneitySd", HeterogeneitySd, HeterogeneitySd > 0),
                ("costSd", CostSd, true),
                ("costSkew", CostSkew, shaped),
                ("costTails", CostTails, shaped),
                ("spread: log(estimate)", SpreadElasticity, SpreadElasticity != 0),
                ("spreadFactorSd", SpreadFactorSd, SpreadFactorSd > 0),
                ("commonCostSd", CommonCostSd, CommonCostSd > 0),
                ("signalNoiseSd", SignalNoiseSd, SignalNoiseSd > 0),
                ("costShift: small", SmallCostShift, HasSmallFirms),
                ("costSdRatio: small", SmallCostSdRatio, HasSmallFirms),
                ("entry: constant", EntryConstant, HasPlanHolders),
                ("entry: log(estimate)", EntryElasticity, HasPlanHolders),
                ("entryShift: small", SmallEntryShift, HasPlanHolders && HasSmallFirms),
                ("entryLoading", EntryLoading, HasPlanHolders && EntryLoading != 0),
                ("entryShockSd", EntryShockSd, HasPlanHolders && EntryShockSd > 0),
                ("entryCostLogSd", EntryCostLogSd, HasPlanHolders && EntryCostLogSd > 0),
                ("signalCorrelation", SignalCorrelation, HasPlanHolders && SignalCorrelation > 0),
                ("bidders: constant", BiddersConstant, !HasPlanHolders),
                ("bidders: log(estimate)", BiddersElasticity, !HasPlanHolders),
                ("biddersLogSd", BiddersLogSd, !HasPlanHolders),
                ("cost: log(bidders)", LevelPerLogBidder, !HasPlanHolders && LevelPerLogBidder != 0),
                ("slipShare", SlipShare, SlipShare > 0),
            ];
            return parameters.Where(item => item.Applies).ToDictionary(item => item.Name, item => item.Value);
        }
    }

    /// <summary>Whether costs are those of a <see cref="SignalModel"/>.</summary>
    internal bool HasSignals => CommonCostSd > 0 || SignalNoiseSd > 0;

    /// <summary>Draws projects, entry and costs, and records the equilibrium bids with the true costs.</summary>
    /// <exception cref="ArgumentException">The options combine parts that cannot be solved together.</exception>
    public BidData Simulate(
        int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new MarketDraws(this).Simulate(new(Require.Between(auctions, 1, 1_000_000), seed, progress, cancellation));

    /// <summary>The population's <see cref="ModelFit.WinnersMargin"/>, by quadrature.</summary>
    internal double TrueWinnersMargin() => new MarketPopulation(this).WinnersMargin();

    /// <summary>
    /// The share by which the mean of winning bid / estimate, over all the population's awards, would fall without the
    /// preference: with each project's entry probabilities held, and with them free. By quadrature.
    /// </summary>
    internal (double EntryFixed, double EntryFree) TruePreferenceCost() => new MarketPopulation(this).PreferenceCost();

    private static (int, int) Range((int Fewest, int Most) range, int least, string name) =>
        (Require.Between(range.Fewest, least, MostFirms, name),
            Require.Between(range.Most, range.Fewest, MostFirms, name));

    private static T Defined<T>(T value, string name)
        where T : struct, Enum => Enum.IsDefined(value)
        ? value
        : throw new ArgumentOutOfRangeException(name,
            $"{name} is {value}, but must be {string.Join(" or ", Enum.GetNames<T>())}.");
}
