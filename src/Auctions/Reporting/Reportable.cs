namespace Auctions.Reporting;

/// <summary>The base of every result. A result says what it shows in <see cref="ToReport"/>, and gets each printed form from here.</summary>
public abstract record Reportable
{
    /// <summary>The result as tables and warnings.</summary>
    public abstract Report ToReport();

    /// <summary>The result as aligned plain text.</summary>
    public sealed override string ToString() => PlainText.Write(ToReport());
}
