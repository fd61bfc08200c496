namespace Auctions;

/// <summary>A numerical method could not reach the accuracy asked of it. The message says why, and no numbers are returned.</summary>
public sealed class SolverException : Exception
{
    /// <summary>Creates the error from a message that names the cause and, where there is one, a remedy.</summary>
    public SolverException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
