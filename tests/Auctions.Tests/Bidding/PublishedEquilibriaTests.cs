using Auctions.Bidding;
using Auctions.Distributions;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

/// <summary>Sales between two bidders whose equilibria are in print.</summary>
public class PublishedEquilibriaTests
{
    // Hubbard, Kirkegaard and Paarsch (2012), table 1, example 2.
    [Fact]
    public void Bid_functions_that_cross_once()
    {
        var sale = Sale(Uniform(0, 1),
            Spline(122, 77, 89, 89, 101, 170, 170, 239, 239, 239, 239, 170, 170, 101, 89, 89, 77, 122));
        Near([sale.ExpectedPayment, sale.InefficientShare, sale.SecondPrice.ExpectedPayment], [0.3432, 0.0338, 0.3445], 1e-4);
        Near(sale.WinProbabilities, [0.5026, 0.4974], 1e-4);
        Near(sale.ExpectedProfits, [0.1634, 0.1481], 1e-4);
    }

    // The same table, example 3. Its revenue, inefficiency and win share (.3328, .0726, .4943) disagree with a separate
    // shooting solver, whose figures are in the last line.
    [Fact]
    public void Bid_functions_that_cross_twice()
    {
        var sale = Sale(Uniform(0, 1), Spline(3, 16, 23, 23, 30, 31, 31, 32, 21, 21, 10, 11, 11, 12, 19, 19, 26, 39));
        Near([sale.SecondPrice.ExpectedPayment, .. sale.ExpectedProfits], [0.3399, 0.1635, 0.1703], 1e-4);
        Near([sale.ExpectedPayment, sale.InefficientShare, sale.WinProbabilities[0]], [0.3390097, 0.0269078, 0.4950442], 1e-4);
    }

    // Griesmer, Levitan and Shubik, in section 2.5 of Hubbard and Paarsch's handbook chapter.
    [Fact]
    public void Two_uniforms()
    {
        var sale = Sale(Uniform(0, 1), Uniform(0, 2));
        double[] values = [0.1, 0.25, 0.5, 0.75, 0.95];
        sale.BestBid.Should().BeApproximately(2.0 / 3, 1e-8);
        Near(Bids(sale, 0, values), [0.050094103219, 0.126500216062, 0.262965816357, 0.426052771045, 0.605697052568], 1e-8);
        Near(Bids(sale, 1, values), [0.049906599923, 0.123568514582, 0.239265962360, 0.342087114260, 0.413953801610], 1e-8);
    }

    // Vickrey's example, in table 2 of Hubbard, Kirkegaard and Paarsch (2012). A narrow uniform stands for the known value.
    [Fact]
    public void A_rival_whose_value_is_known()
    {
        var sale = Sale(Uniform(0, 1), Uniform(0.49999, 0.50001));
        Near([sale.ExpectedPayment, sale.SecondPrice.ExpectedPayment], [0.3833, 0.375], 5e-5);
    }

    // Kaplan and Zamir (2015), equilibrium 1.
    [Fact]
    public void Supports_that_do_not_meet()
    {
        var sale = Sale(Uniform(0, 5), Uniform(6, 7));
        sale.BestBid.Should().BeApproximately(13.0 / 3, 1e-8);
        Near(Bids(sale, 0, 3.5, 4, 4.5, 4.9), [3.428944806695, 3.764315058850, 4.059157549190, 4.279727764131], 1e-8);
        Near(Bids(sale, 1, 6.1, 6.5, 6.9), [3.600409020843, 3.981619944909, 4.266205409787], 1e-8);
        (sale.Bid(0, 6.1), sale.Bid(1, 4.9)).Should().Be((null, null));
    }

    // Kaplan and Zamir (2012): the bids are v / 2 + m / 2 and v / 2 + m / 4, on supports derived from them.
    [Fact]
    public void Linear_bids_with_a_minimum_bid()
    {
        var sale = Sale(Uniform(0, 3), Uniform(3, 4), reserve: 2);
        Near([sale.BestBid, .. Bids(sale, 0, 2.2, 2.8), .. Bids(sale, 1, 3.2, 3.8)], [2.5, 2.1, 2.4, 2.1, 2.4], 1e-8);
        (sale.Bid(0, 3.2), sale.Bid(1, 2.8)).Should().Be((null, null));
    }

    // Cheng (2006), with powers 1 and 3.
    [Fact]
    public void Linear_bids_of_power_distributions()
    {
        var sale = Sale(Beta(1, 1, 0, 2.0 / 3), Beta(3, 1));
        Near([sale.BestBid, .. Bids(sale, 0, 0.2, 0.6), .. Bids(sale, 1, 0.2, 0.6)], [0.5, 0.15, 0.45, 0.1, 0.3], 1e-8);
    }

    // Maskin and Riley (2000).
    [Fact]
    public void A_strong_bidder_shuts_out_a_weak_one()
    {
        var sale = Sale(Uniform(0, 1), Uniform(2, 3));
        Near([sale.ExpectedPayment, sale.SecondPrice.ExpectedPayment], [1, 0.5], 1e-8);
    }

    // Güth, Ivanova-Stenzel and Wolfstetter (2005).
    [Fact]
    public void The_design_of_an_experiment() =>
        Sale(Uniform(50, 150), Uniform(50, 200)).BestBid.Should().BeApproximately(110, 1e-7);

    // Fibich and Gavish (2011).
    [Fact]
    public void A_uniform_against_its_square() =>
        Sale(Uniform(0, 1), Beta(2, 1)).BestBid.Should().BeApproximately(0.578125, 8.5e-10);

    // Marshall, Meurer, Richard and Stromquist (1994), from their closed form.
    [Theory]
    [InlineData(2, 3, 0.7076917426532906)]
    [InlineData(1, 100, 0.7391028775601912)]
    public void Two_coalitions(int first, int second, double bestBid) =>
        Sale(Beta(first, 1), Beta(second, 1)).BestBid.Should().BeApproximately(bestBid, 1e-8);

    private static Equilibrium Sale(Distribution first, Distribution second, double? reserve = null)
    {
        var sale = new FirstPriceAuction(new(1, first), new(1, second)) { HighBidWins = true, Reserve = reserve }.Solve();
        sale.Diagnostics.Should().BeEmpty();
        return sale;
    }

    // A density that is quadratic on each sixth of [0, 1], by the relative weights of its three Bernstein polynomials there.
    private static Distribution Spline(params double[] weights) => Mixture(
        weights.Select(weight => weight / weights.Sum()),
        weights.Select((_, i) => Beta(1 + i % 3, 3 - i % 3, i / 3 / 6.0, (i / 3 + 1) / 6.0)));

    private static double[] Bids(Equilibrium sale, int group, params double[] values) =>
        [.. values.Select(value => sale.Bid(group, value) ?? double.NaN)];

    private static void Near(IEnumerable<double> found, double[] published, double tolerance) =>
        found.Should().Equal(published, (ours, theirs) => Math.Abs(ours - theirs) <= tolerance);
}
