using Auctions.Data;
using Auctions.Models.LearningByDoing;

namespace Auctions.Tests.Models.LearningByDoing;

public class PanelChecksTests
{
    [Theory]
    [InlineData(2005, 1)]
    [InlineData(2015, 0)]
    public void A_stray_early_date_is_warned_of(int firstYear, int warnings)
    {
        int[] rows = [.. Enumerable.Range(0, 100)];
        var table = new Table(
            Column.Of("auction", rows.Select(row => row / 2)),
            Column.Of("firm", rows.Select(row => row % 5)),
            Column.Of("bid", rows.Select(row => 100 + row % 7)),
            Column.Of("estimate", rows.Select(_ => 100)),
            Column.Of("date", rows.Select(row => new DateOnly(row < 2 ? firstYear : 2015, 1, 1).AddMonths(row / 2))));
        FirmPanel.Build(BidData.From(table)).Warnings.Count(warning => warning.Contains("no auction between", StringComparison.Ordinal)).Should().Be(warnings);
    }
}
