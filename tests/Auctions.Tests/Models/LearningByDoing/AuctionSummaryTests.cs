using Auctions.Data;
using Auctions.Models.LearningByDoing;

namespace Auctions.Tests.Models.LearningByDoing;

public class AuctionSummaryTests
{
    [Fact]
    public void Auctions_are_summarised_by_thirds_of_their_estimates()
    {
        var table = new Table(
            Column.Of("auction", [1, 1, 2, 2, 2, 3]), Column.Of("firm", ["a", "b", "a", "b", "c", "a"]),
            Column.Of("bid", [90, 99, 300, 200, 240, 630]), Column.Of("estimate", [100, 100, 200, 200, 200, 600]),
            Column.Of("items", [4, 4, 8, 8, 8, 30]),
            Column.Of("date", ["2010-01-01", "2010-01-01", "2011-07-01", "2011-07-01", "2011-07-01", "2013-01-01"]));
        var panel = FirmPanel.Build(BidData.From(table));
        var summary = panel.AuctionsBySize("items");
        IEnumerable<double> Row(string variable, string statistic) => summary.Rows
            .Single(row => row[0].Text!.StartsWith(variable, StringComparison.Ordinal) && row[1].Text == statistic)
            .Skip(2).Select(cell => Math.Round(cell.Number ?? double.NaN, 3));

        Row("Estimate", "mean").Should().Equal(300, 100, 200, 600);
        Row("items", "median").Should().Equal(8, 4, 8, 30);
        Row("Bidders", "mean").Should().Equal(2, 2, 3, 1);
        Row("Money left", "mean").Should().Equal(15, 10, 20, double.NaN);
        Row("Lowest bid", "median").Should().Equal(0, -10, 0, 5);
        panel.Invoking(it => it.AuctionsBySize("lanes")).Should().Throw<BidDataException>().WithMessage("*lanes*");
    }
}
