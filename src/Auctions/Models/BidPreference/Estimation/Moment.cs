namespace Auctions.Models.BidPreference;

/// <summary>
/// One of the <see cref="Residuals"/> times an instrument. That is a function of the auction's number, times a factor:
/// 1, the number of small bidders, or that of large ones.
/// </summary>
internal sealed record Moment(string Name, int Residual, Func<int, double> OfProject, int Factor = 0)
{
    public const int Factors = 3;

    /// <summary>The block with which it is tested.</summary>
    public string Block => Residual switch
    {
        < Residuals.Pairs => "Levels and slopes of bids",
        >= Residuals.Entrants and < Residuals.Powers => "Entry",
        _ => "Spreads and higher powers of bids",
    };

    /// <summary>Whether it is part of a group's level: its mean bid, or its entrants in one size class, which add up to all its entrants.</summary>
    public bool IsLevel { get; private init; }

    public static double FactorAt(int factor, SmallAndLarge<int> bidders) => factor == 0 ? 1 : bidders[factor - 1];

    public double Instrument(int auction, SmallAndLarge<int> bidders) => OfProject(auction) * FactorAt(Factor, bidders);

    /// <summary>
    /// The moments of sections 1.4 and 1.5, and three further sets: the gap between the groups' bids within an auction, which is free of u;
    /// bids against plan holders; and entry against its shifters and plan holders, which traces out the distribution of entry costs.
    /// </summary>
    public static List<Moment> All(PreferenceData data)
    {
        BidPreferenceTraits[] orthogonal = [.. data.Projects.Select(new ShifterBasis(data).Orthogonal)];
        Term[] Columns(int design)
        {
            var rows = orthogonal.Select(
                p => design == 0 ? p.CostShifters : design == 1 ? p.SpreadShifters : p.EntryShifters).ToArray();
            return [.. data.Terms[design].Select((name, c) => new Term(c == 0 ? "" : $" x {name}", j => rows[j][c]))];
        }

        var bidders = Groups.Each(k => new Term($" x {Groups.Names[k]} bidders", _ => 1, 1 + k)).ToArray();
        var planHolders = Groups.Each(k =>
            new Term($" x log(1 + {Groups.Names[k]} plan holders)",
                j => Math.Log(1 + data.Projects[j].PotentialBidders[k]))).ToArray();
        var one = new Term("", _ => 1);

        List<Moment> moments = [];
        void Add(string name, int residual, params Term[] instruments) =>
            moments.AddRange(instruments.Select(term => new Moment(name + term.Name, residual, term.OfProject, term.Factor)));

        for (int k = 0; k < 2; k++)
        {
            moments.Add(new($"{Groups.Names[k]} bids", Residuals.Mean + k, one.OfProject) { IsLevel = true });
            Add($"{Groups.Names[k]} bids", Residuals.Mean + k, [.. Columns(0).Skip(1), .. bidders]);
        }

        Add("small less large bids", Residuals.Contrast, [.. Columns(0), .. bidders]);
        Add("bids", Residuals.PooledMean, planHolders);
        string[] pairs = ["small-small", "small-large", "large-large"];
        for (int pair = 0; pair < pairs.Length; pair++)
            Add($"squared {pairs[pair]} gaps", Residuals.Pairs + pair, [.. Columns(1), .. data.Model.BiddersShiftSpread ? bidders : []]);
        Add("small times large bids", Residuals.CrossProduct, one);
        for (int power = 2; power <= data.Model.HighestBidMoment; power++)
            Add(Text.Of($"bids^{power}"), Residuals.Powers + power - 2, one);

        int classes = data.SizeClasses.Max() + 1;
        for (int k = 0; k < 2; k++)
        {
            int first = Residuals.Entrants + k * Residuals.EntryPowers;
            var sizes = Enumerable.Range(0, classes).Select(c =>
                new Term($", {PreferenceData.ClassName(c, classes)}", j => data.SizeClasses[j] == c ? 1 : 0)).ToArray();
            moments.AddRange(sizes.Select(
                size => new Moment($"{Groups.Names[k]} entrants{size.Name}", first, size.OfProject) { IsLevel = true }));
            Add($"{Groups.Names[k]} entrants", first, [.. Columns(2).Skip(1), .. planHolders]);
            for (int power = 2; power <= Residuals.EntryPowers; power++)
                Add(Text.Of($"{Groups.Names[k]} entrants^{power}"), first + power - 1, sizes);
        }

        return moments;
    }

    private sealed record Term(string Name, Func<int, double> OfProject, int Factor = 0);
}
