using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>The auctions as the estimator needs them, checked.</summary>
internal sealed record PreferenceData
{
    // Projects are solved for every configuration of entrants.
    private const int MostConfigurations = 20_000;

    public PreferenceData(BidData data, BidPreferenceModel model)
    {
        data.RequireRoles(Roles.Bid, Roles.Estimate, Roles.Small, Roles.PotentialSmall, Roles.PotentialLarge);
        Formula[] formulas =
            [data.Shifters(model.CostShifters), data.Shifters(model.SpreadShifters), data.Shifters(model.EntryShifters)];
        data = data.Without(a => a.Estimate is null, "without an estimate")
            .WithKnownSizes()
            .Without(a => a.PotentialSmall + a.PotentialLarge == 0, "with no potential bidder")
            .KeepCompleteAuctions(formulas);
        FewestEntrants = model.FewestEntrants
            ?? (data.RecordsEmptyAuctions(a => a.PotentialSmall!.Value + a.PotentialLarge!.Value) ? 0 : 1);
        data = data.Without(a => a.Entrants < FewestEntrants,
            Text.Of($"with fewer than {Text.Count(FewestEntrants, "entrant")}"));

        Design[] designs = [.. formulas.Select(formula => formula.Build(data.AuctionTable))];
        Model = model with { CostShifters = designs[0].Formula, SpreadShifters = designs[1].Formula, EntryShifters = designs[2].Formula };
        var preferences = data.Preferences(model.Preference);

        // Bids respond to the preference, and without a term of its own that would be read as a difference in costs.
        double[] logs = [.. preferences.Select(preference => Math.Log(1 + preference))];
        bool varies = new Orthogonalization(designs[0].ToMatrix().Append(Matrix<double>.Build.DenseOfColumnArrays(logs)), 1e-8).Dependent.Count == 0;
        ImmutableArray<double> CostRow(Design design, int row, double preference) =>
            [.. design.Row(row), .. varies ? [Math.Log(1 + preference)] : Array.Empty<double>()];
        Terms = [varies ? designs[0].Names.Add("log(1 + preference in force)") : designs[0].Names, designs[1].Names, designs[2].Names];
        Layout = new(Terms[0], Terms[1], Terms[2], model.BiddersShiftSpread, model.EntryCostFamily);
        Projects = [.. data.Auctions.Select((a, j) => new BidPreferenceTraits(
            a.Id,
            a.Estimate!.Value,
            new(a.PotentialSmall!.Value, a.PotentialLarge!.Value),
            preferences[j],
            model.TailCut ?? BidPreferenceModel.UsualTailCut,
            CostRow(designs[0], j, preferences[j]),
            [.. designs[1].Row(j)],
            [.. designs[2].Row(j)]))];
        Observations = [.. data.Auctions.Select(a => new Observation(
            new(a.SmallEntrants, a.LargeEntrants),
            Groups.Each<double[]>(k => [.. a.Bids.Where(bid => bid.Small == (k == 0)).Select(bid => Math.Log(bid.Bid / a.Estimate!.Value))])))];
        SizeClasses = ClassesOf(Projects, model.SizeClasses);
        Source = data;
        Check(designs);
        Ties = TiedBids.Check(Observations, preferences.Average(Math.Abs));

        T Middle<T>(Func<BidPreferenceTraits, T> value) => Projects.Select(value).Order().ElementAt((Count - 1) / 2);
        var middle = data.MedianAuction(formulas.SelectMany(formula => formula.Variables()).Append(Roles.Estimate));
        Design[] rows = [.. designs.Select(design => design.Formula.Build(middle))];
        Median = new(
            "at the medians", Middle(p => p.Estimate), Groups.Each(k => Math.Max(1, Middle(p => p.PotentialBidders[k]))), Middle(p => p.Preference),
                Projects[0].TailCut,
            CostRow(rows[0], 0, Middle(p => p.Preference)), [.. rows[1].Row(0)], [.. rows[2].Row(0)]);
    }

    public BidData Source { get; }

    /// <summary>The options, with the formulas that were used.</summary>
    public BidPreferenceModel Model { get; private init; }

    /// <summary>The names of the cost, spread and entry shifters.</summary>
    public ImmutableArray<ImmutableArray<string>> Terms { get; }

    public BidPreferenceTraits Median { get; }

    public ParameterLayout Layout { get; private init; }

    public ImmutableArray<BidPreferenceTraits> Projects { get; init; }

    public Observation[] Observations { get; }

    public int[] SizeClasses { get; }

    public int FewestEntrants { get; }

    /// <summary>Says so if many bids tie.</summary>
    public Diagnostic? Ties { get; }

    public int Count => Projects.Length;

    /// <summary>The same auctions under another family of entry costs.</summary>
    public PreferenceData With(EntryCostFamily family) => this with
    {
        Model = Model with { EntryCostFamily = family },
        Layout = new(Terms[0], Terms[1], Terms[2], Model.BiddersShiftSpread, family),
    };

    /// <summary>Each project's class by estimate, from 0 up. Equal estimates share a class, so there may be fewer than asked.</summary>
    public static int[] ClassesOf(IReadOnlyList<BidPreferenceTraits> projects, int classes)
    {
        double[] sorted = [.. projects.Select(project => project.Estimate).Order()];
        double[] edges = [.. Enumerable.Range(1, classes - 1).Select(c => sorted[c * sorted.Length / classes]).Distinct().Where(edge => edge > sorted[0])];
        return [.. projects.Select(project => edges.Count(edge => project.Estimate >= edge))];
    }

    public static string ClassName(int sizeClass, int classes) =>
        classes == 1 ? "all projects" : classes == 3
            ? $"{(sizeClass == 0 ? "small" : sizeClass == 1 ? "medium" : "large")} projects" : Text.Of($"size class {sizeClass + 1}");

    private void Check(Design[] designs)
    {
        if (Count < 2 * Layout.Count)
        {
            throw new BidDataException($"{Text.Count(Count, "auction")} cannot identify {Layout.Count} parameters: "
                + $"the model needs at least {2 * Layout.Count}, and several hundred to say much.");
        }

        if (Array.Find(designs, design => !design.HasConstant) is { } bare)
            throw new BidDataException($"The formula \"{bare.Formula}\" has no constant, which the bid-preference model needs.");

        static bool IsCrowded(BidPreferenceTraits p) => (p.PotentialBidders.Small + 1.0) * (p.PotentialBidders.Large + 1) > MostConfigurations;
        if (Projects.FirstOrDefault(IsCrowded) is { PotentialBidders: var crowd } crowded)
        {
            throw new BidDataException($"Auction {crowded.Id} has {crowd.Small} small and {crowd.Large} large potential bidders, "
                + "which is too many to solve for. Check the columns.");
        }

        for (int k = 0; k < 2; k++)
        {
            int bids = Observations.Sum(seen => seen.LogBids[k].Length), needed = Layout.Count;
            if (bids < needed)
            {
                throw new BidDataException(
                    $"There are {Text.Count(bids, "bid")} by {Groups.Names[k]} firms, and the model needs at least {needed} from each group.");
            }

            if (Enumerable.Range(0, Count).All(j => Observations[j].Entrants[k] == Projects[j].PotentialBidders[k]))
            {
                throw new BidDataException($"Every {Groups.Names[k]} potential bidder bid, so nothing can be learnt of entry costs. "
                    + $"Map potential-{Groups.Names[k]} to the plan holders.");
            }
        }

        if (Observations.All(seen => seen.LogBids.Small.Length + seen.LogBids.Large.Length < 2))
        {
            throw new BidDataException("No auction has two bids, so the spread of bids cannot be told from that of projects. "
                + "The model needs every bid, not only the winner's.");
        }
    }
}
