namespace Auctions.Data;

/// <summary>The mark between the whole and the fractional part of a number written as text.</summary>
public enum DecimalMark
{
    /// <summary>Decided from the cells; an error where they leave it open.</summary>
    Detect,

    /// <summary>1,234.5</summary>
    Point,

    /// <summary>1.234,5</summary>
    Comma,
}
