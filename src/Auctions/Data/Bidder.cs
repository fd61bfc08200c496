namespace Auctions.Data;

/// <summary>One firm in one auction: a row of the data.</summary>
public readonly record struct Bidder
{
    /// <summary>The firm's id, or null where the data do not give it.</summary>
    public string? Firm { get; internal init; }

    /// <summary>The bid; NaN if the firm stayed out or its bid cannot be used.</summary>
    public double Bid { get; internal init; }

    /// <summary>Whether the firm bid, usably or not.</summary>
    public bool Entered { get; internal init; }

    /// <summary>Whether the firm is small, or null where the data do not say.</summary>
    public bool? Small { get; internal init; }

    /// <summary>The row's number in the source.</summary>
    public int RowNumber { get; internal init; }

    /// <summary>Whether there is a usable bid.</summary>
    public bool HasBid => !double.IsNaN(Bid);

    /// <summary>The row's index in the source table.</summary>
    internal int Row { get; init; }
}
