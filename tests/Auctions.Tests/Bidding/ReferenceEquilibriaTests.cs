using Auctions.Bidding;
using Auctions.Distributions;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

public class ReferenceEquilibriaTests
{
    // The best bid and, where known, the expected payment, the win probabilities and the expected profits.
    private static readonly Dictionary<string, (FirstPriceAuction Auction, double Tolerance, double[] Known)> Cases = new()
    {
        // Closed form.
        ["five alike"] = (
            new(Group(5, Uniform(0, 1))),
            1e-8, [0.2, 0.3333333333333333, 1, 0.03333333333333333]),
        // Independent collocation and shooting agree.
        ["two uniforms, one top"] = (
            new(Group(1, Uniform(0, 1)), Group(1, Uniform(0.5, 1))),
            1e-6, [0.6666667, 0.7704975, 0.6666667, 0.3333333, 0.2534487, 0.0484667]),
        // Kaplan and Zamir's closed form.
        ["two uniforms, different tops"] = (
            new(Group(1, Uniform(0, 1)), Group(1, Uniform(0.5, 1.5))),
            1e-6, [0.78125]),
        // Kaplan and Zamir's closed form.
        ["a lone preferred bidder"] = (
            new(Group(1, Uniform(1, 2), preference: 0.1), Group(1, Uniform(1, 2))),
            1e-6, [1.432900432900433]),
        // Independent collocation and shooting agree.
        ["three truncated normals"] = (
            new(
                Group(1, TruncatedNormal(4, 1.5, 2, 8)),
                Group(1, TruncatedNormal(5, 1.5, 2, 8)),
                Group(1, TruncatedNormal(6, 1.5, 2, 8))),
            2e-6, [4.2417435, 4.9587438, 0.501443, 0.3302909, 0.168266, 0.7085494, 0.3641618, 0.1479379]),
        // Independent collocation and shooting agree.
        ["2 preferred against 3"] = (
            new(Group(2, TruncatedNormal(1, 0.15, 0.6, 1.5), preference: 0.05), Group(3, TruncatedNormal(0.92, 0.12, 0.6, 1.5))),
            1e-6, [0.803439, 0.8850361, 0.3644365, 0.6355635, 0.0164336, 0.0170787]),
        // Independent collocation and shooting agree.
        ["the weak group never bids lowest"] = (
            new(Group(2, Uniform(0, 1)), Group(2, Uniform(0.4, 1))),
            1e-6, [0.4057207, 0.5339984, 0.8114415, 0.1885585, 0.1037228, 0.0109209]),
        // Independent collocation and shooting agree.
        ["twenty bidders"] = (
            new(Group(10, Uniform(0, 1)), Group(10, Beta(2, 1))),
            1e-6, [0.0875794, 0.1552841, 0.8757939, 0.1242061, 0.006581, 0.0007888]),
        // Independent collocation and shooting agree.
        ["unbounded costs"] = (
            new(Group(2, LogNormal(0, 0.15)), Group(2, LogNormal(Math.Log(1.1), 0.25))),
            1e-6, [0.8927425, 0.9867017, 0.5486248, 0.4513752, 0.0323493, 0.0318788]),
        // Independent collocation and shooting agree.
        ["uncertain entry and a reserve"] = (
            new(Group(2, Uniform(0, 1), presence: 0.5), Group(3, Beta(2, 1), presence: 0.7)) { Reserve = 0.9 },
            1e-6, [0.4439676, 0.6152136, 0.4439676, 0.5314746, 0.1321202, 0.05571]),
        // Marshall, Meurer, Richard and Stromquist's closed form.
        ["sale, v against v squared"] = (
            new(Group(1, Uniform(0, 1)), Group(1, Beta(2, 1))) { HighBidWins = true },
            1e-7, [0.578125]),
        // Hubbard and Paarsch's handbook chapter, table 1, example 3.
        ["sale, bid functions that cross"] = (
            new(Group(1, Uniform(0, 1)), Group(1, Mixture([0.1, 0.9], [Uniform(0, 1), Beta(2, 2)]))) { HighBidWins = true },
            1e-5, [0.49762]),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Known_equilibria_are_reproduced(string name)
    {
        var (auction, tolerance, known) = Cases[name];
        var equilibrium = auction.Solve();
        double[] found = [equilibrium.BestBid, equilibrium.ExpectedPayment, .. equilibrium.WinProbabilities, .. equilibrium.ExpectedProfits];
        found[..known.Length].Should().Equal(known, (ours, theirs) => Math.Abs(ours - theirs) < tolerance);
        equilibrium.MaxRegret.Should().BeLessThan(1e-8);
    }

    private static BidderGroup Group(int bidders, Distribution costs, double preference = 0, double presence = 1) =>
        new(bidders, costs) { Preference = preference, EntryProbability = presence };
}
