namespace Auctions.Data;

/// <summary>One firm in one auction: a row of the data.</summary>
public readonly record struct Bidder
{
    // A large file has millions of these, so the row's index shares a word with three flags.
    private const int FlagBits = 3;
    private const uint HasEntered = 1, IsSmall = 2, IsLarge = 4;
    private readonly uint rowAndFlags;

    internal Bidder(int row, bool entered, bool? small) =>
        rowAndFlags = checked((uint)row * (1 << FlagBits)) | (entered ? HasEntered : 0) | small switch { true => IsSmall, false => IsLarge, _ => 0 };

    /// <summary>The firm's id, or null where the data do not give it.</summary>
    public string? Firm { get; internal init; }

    /// <summary>The bid; NaN if the firm stayed out or its bid cannot be used.</summary>
    public double Bid { get; internal init; }

    /// <summary>Whether the firm bid, usably or not.</summary>
    public bool Entered => (rowAndFlags & HasEntered) != 0;

    /// <summary>Whether the firm is small, or null where the data do not say.</summary>
    public bool? Small => (rowAndFlags & (IsSmall | IsLarge)) == 0 ? null : (rowAndFlags & IsSmall) != 0;

    /// <summary>The row's number in the source.</summary>
    public int RowNumber { get; internal init; }

    /// <summary>Whether there is a usable bid.</summary>
    public bool HasBid => !double.IsNaN(Bid);

    /// <summary>The row's index in the source table.</summary>
    internal int Row => (int)(rowAndFlags >> FlagBits);
}
