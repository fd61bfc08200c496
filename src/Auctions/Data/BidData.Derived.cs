namespace Auctions.Data;

public sealed partial class BidData
{
    /// <summary>These data with a column that a model derives, given for each row of <see cref="BidderTable"/>. Formulas can then name it.</summary>
    internal BidData WithBidderColumn(string name, IReadOnlyList<double> values)
    {
        var byRow = new double[cleaned.RowCount];
        Array.Fill(byRow, double.NaN);
        foreach (var (at, bidder) in Auctions.SelectMany(auction => auction.Bidders).Index())
            byRow[bidder.Row] = values[at];
        return new(Source, cleaned.With(Column.Of(name, byRow)), Auctions, Report.Findings);
    }
}
