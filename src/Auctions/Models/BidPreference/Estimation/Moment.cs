namespace Auctions.Models.BidPreference;

/// <summary>One of the <see cref="Residuals"/> times an instrument, which depends on the auction's number and its bidders.</summary>
internal sealed record Moment(string Name, int Residual, Func<int, SmallAndLarge<int>, double> Instrument)
{
    /// <summary>Whether it is part of a group's level: its mean bid, or its entrants in one size class, which add up to all its entrants.</summary>
    public bool IsLevel { get; private init; }

    /// <summary>
    /// The moments of sections 1.4 and 1.5, and three further sets: the gap between the groups' bids within an auction, which is free of u;
    /// bids against plan holders; and entry against its shifters and plan holders, which traces out the distribution of entry costs.
    /// </summary>
    public static List<Moment> All(PreferenceData data)
    {
        (string, Func<int, SmallAndLarge<int>, double>)[] Columns(int design)
        {
            var rows = data.Projects.Select(p => design == 0 ? p.CostShifters : design == 1 ? p.SpreadShifters : p.EntryShifters).ToArray();
            double[] means = [.. data.Terms[design].Select((_, c) => c == 0 ? 0 : rows.Average(row => row[c]))];
            return [.. data.Terms[design].Select((name, c) => Term(c == 0 ? "" : $" x {name}", (j, _) => rows[j][c] - means[c]))];
        }

        static (string, Func<int, SmallAndLarge<int>, double>) Term(string name, Func<int, SmallAndLarge<int>, double> value) => (name, value);
        var bidders = Groups.Each(k => Term($" x {Groups.Names[k]} bidders", (_, n) => n[k])).ToArray();
        var planHolders = Groups.Each(k =>
            Term($" x log(1 + {Groups.Names[k]} plan holders)", (j, _) => Math.Log(1 + data.Projects[j].PotentialBidders[k]))).ToArray();
        var one = Term("", (_, _) => 1);

        List<Moment> moments = [];
        void Add(string name, int residual, params (string Name, Func<int, SmallAndLarge<int>, double> Value)[] instruments) =>
            moments.AddRange(instruments.Select(instrument => new Moment(name + instrument.Name, residual, instrument.Value)));

        for (int k = 0; k < 2; k++)
        {
            moments.Add(new($"{Groups.Names[k]} bids", Residuals.Mean + k, one.Item2) { IsLevel = true });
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
                Term($", {PreferenceData.ClassName(c, classes)}", (j, _) => data.SizeClasses[j] == c ? 1 : 0)).ToArray();
            moments.AddRange(sizes.Select(size => new Moment($"{Groups.Names[k]} entrants{size.Item1}", first, size.Item2) { IsLevel = true }));
            Add($"{Groups.Names[k]} entrants", first, [.. Columns(2).Skip(1), .. planHolders]);
            for (int power = 2; power <= Residuals.EntryPowers; power++)
                Add(Text.Of($"{Groups.Names[k]} entrants^{power}"), first + power - 1, sizes);
        }

        return moments;
    }
}
