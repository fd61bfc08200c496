using Auctions.Estimation;

namespace Auctions.Models.Competition;

/// <summary>
/// Chooses a structure by Akaike's criterion, one feature at a time, each fit starting from the best so far. Features are
/// first tried on pooled firms, whose equilibria are cheap, even where groups are required.
/// </summary>
internal sealed class StructureSearch(
    CompetitionSample sample, CompetitionModel model, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    // A feature whose Wald statistic is above this for each of its parameters is kept without a fit that lacks it.
    private const double Plain = 8;

    // A stand-in in every auction is a rare rule. It lowers the margin by a third and is hard to tell from its absence,
    // so it must gain this much in the criterion.
    private const double RareRule = 10;

    private readonly Dictionary<CompetitionStructure, Candidate?> tried = [];
    private readonly List<Candidate> fitted = [];

    public IReadOnlyList<Candidate> Fitted => fitted;

    /// <summary>The structures whose likelihood could not be computed, with the reason.</summary>
    public List<(CompetitionStructure Structure, string Reason)> Failed { get; } = [];

    private Specification Specification => sample.Specification;

    private bool NeedsGroups => sample.HasPreference || model.Groups == true;

    private Candidate? Best => fitted.OrderBy(candidate => !IsAllowed(candidate.Structure))
        .ThenBy(candidate => candidate.Criterion + (candidate.Structure.StandIn == StandIn.Always ? RareRule : 0))
        .FirstOrDefault();

    /// <summary>Whether a structure may be the answer, and not only a step or a check.</summary>
    public bool IsAllowed(CompetitionStructure structure) =>
        Fixed(structure) == structure && (structure.Groups || !NeedsGroups);

    /// <summary>The chosen structure, fitted closely.</summary>
    public Candidate Run()
    {
        var first = Fixed(new() { LevelMovesWithEntry = true });
        if (Obstacle(first with { Groups = NeedsGroups }) is { } obstacle)
            throw new ArgumentException($"This model cannot be solved: {obstacle}.");
        Try(first);
        Try(first with { FlexibleCosts = true });
        var plain = Current(first);
        if (Specification.HasEntry)
            TryInformation(plain);
        var informed = Current(first);
        if (Specification.GroupNames.Length > 1)
            Try(plain with { Groups = true }, tried.GetValueOrDefault(plain));

        // A spread factor takes seven times the equilibria, so the other structures get it only if it helps the plain
        // one.
        var (without, with) =
            (tried.GetValueOrDefault(plain), Try(plain with { SpreadFactor = true }, tried.GetValueOrDefault(plain)));
        if (with?.Criterion < without?.Criterion)
        {
            foreach (var structure in new[] { informed, plain with { Groups = true } }.Where(tried.ContainsKey))
                Try(structure with { SpreadFactor = true }, tried[structure], with);
        }

        Prune();

        var chosen = Best is { } best && IsAllowed(best.Structure) ? best
            : throw new SolverException($"No structure could be fitted. {Failed.FirstOrDefault().Reason}");
        return fitted[fitted.IndexOf(chosen)] =
            Candidate.Of(chosen.Likelihood, chosen.Values, final: true, model.MaxIterations, Stage(chosen.Structure),
                cancellation);
    }

    private CompetitionStructure Current(CompetitionStructure otherwise) => Best?.Structure ?? otherwise;

    private CompetitionStructure Fixed(CompetitionStructure structure) => structure with
    {
        FlexibleCosts = model.FlexibleCosts ?? structure.FlexibleCosts,
        SpreadFactor = model.SpreadFactor ?? structure.SpreadFactor,
        LevelMovesWithEntry = (model.LevelMovesWithEntry ?? structure.LevelMovesWithEntry)
            && (Specification.HasEntry || Specification.Cost.Names.Length > Specification.Cost.Covariates),
        Selection = model.Selection ?? structure.Selection,
        Rivals = model.Rivals ?? structure.Rivals,
        StandIn = model.StandIn ?? structure.StandIn,
        CommonValues = model.CommonValues ?? structure.CommonValues,
    };

    private string? Obstacle(CompetitionStructure structure) =>
        structure.Obstacle(Specification.HasEntry, Specification.Reserve is not null, Specification.Sign < 0);

    // What firms know. Only plan holders move the number of bidders for outside reasons, so only they can tell these
    // apart.
    private void TryInformation(CompetitionStructure plain)
    {
        var start = tried.GetValueOrDefault(plain);
        Try(plain with { Selection = true }, start);
        if (NeedsGroups)
            return;
        Try(plain with { Rivals = Rivals.Unseen }, start);
        Try(plain with { Rivals = Rivals.Unseen, Selection = true });
        Try(Current(plain) with { StandIn = StandIn.Always });
        foreach (var standIn in Enum.GetValues<StandIn>())
            Try(plain with { CommonValues = true, FlexibleCosts = false, StandIn = standIn }, start);
    }

    // A feature that helped a simpler structure may have stood in for one added later, and the other way round.
    private void Prune()
    {
        bool IsDoubtful(params string[] prefixes)
        {
            var estimates = Best!.Fit.Estimates;
            Estimate[] own =
            [
                .. estimates.Items.Where(
                    item => prefixes.Any(prefix => item.Name.Contains(prefix, StringComparison.Ordinal))),
            ];
            return own.Length > 0
                && !(own.Max(item => Math.Pow((item.Value - (item.Name == Name.Tails ? 1 : 0)) / item.StandardError, 2))
                    > Plain * own.Length);
        }

        if (Best is null)
            return;
        if (!Best.Structure.FlexibleCosts || IsDoubtful(Name.Skew, Name.Tails))
            Try(Best.Structure with { FlexibleCosts = !Best.Structure.FlexibleCosts });
        if (!Best.Structure.Groups || IsDoubtful(Name.EntryLoading, "bidder"))
            Try(Best.Structure with { LevelMovesWithEntry = false });
        if (Specification.HasEntry && !NeedsGroups)
        {
            Try(Best.Structure with
            {
                StandIn = Best.Structure.StandIn == StandIn.Always ? StandIn.ForLoneBidder : StandIn.Always,
            });
        }
    }

    // Each parameter starts from the first of the fits given that has it, and by default from the best so far.
    private Candidate? Try(CompetitionStructure structure, params Candidate?[] from)
    {
        structure = Fixed(structure);
        if (Obstacle(structure) is not null || !tried.TryAdd(structure, null))
            return tried.GetValueOrDefault(structure);
        try
        {
            var likelihood = new Likelihood(Specification with { Structure = structure }, sample.Auctions, cancellation);
            var starts = Starts(structure, [.. from.DefaultIfEmpty(Best).OfType<Candidate>()]);
            var candidate = Candidate.Of(
                likelihood, starts, final: false, model.MaxIterations, Stage(structure), cancellation);
            fitted.Add(candidate);
            tried[structure] = candidate;
        }
        catch (SolverException error)
        {
            Failed.Add((structure, error.Message));
        }

        return tried[structure];
    }

    private Dictionary<string, double> Starts(CompetitionStructure structure, Candidate[] earlier)
    {
        var (starts, from) = (new Dictionary<string, double>(sample.Starts), earlier.FirstOrDefault());
        foreach (var (name, value) in earlier.Reverse().SelectMany(candidate => candidate.Values))
            starts[name] = value;
        if (structure.CommonValues && from?.Structure.CommonValues != true)
        {
            // Half of each variance goes to the new part.
            starts[Name.NoiseSd] = starts[Name.CostSd] *= Math.Sqrt(0.5);
            starts[Name.CommonSd] = starts[Name.HeterogeneitySd] *= Math.Sqrt(0.5);
        }

        if (structure.Groups && Specification.HasEntry && from?.Structure.Groups != true)
        {
            double small = sample.Auctions.Sum(auction => auction.Letting.PlanHolders[1]);
            starts[Name.EntryShift] *= 2 * starts.GetValueOrDefault(Name.EntryLogSd, 0.5);
            starts[Name.EntryConstant] -= starts[Name.EntryShift] * small
                / sample.Auctions.Sum(auction => auction.Letting.PlanHolders.Sum());
        }

        return starts;
    }

    private Staged? Stage(CompetitionStructure structure) => progress is null ? null : new(progress, structure);

    private sealed class Staged(IProgress<ProgressReport> inner, CompetitionStructure structure)
        : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => inner.Report(value with { Stage = $"{value.Stage} ({structure})" });
    }
}
