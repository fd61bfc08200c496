namespace Auctions;

/// <summary>A file, table or formula cannot be used as given. The message names the cause and, where it applies, the row and column.</summary>
public sealed class BidDataException : Exception
{
    /// <summary>Creates the error from a message that names the cause and, where there is one, a remedy.</summary>
    public BidDataException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
