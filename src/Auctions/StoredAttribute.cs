namespace Auctions;

/// <summary>The formats of a saved fit that hold a property. One that a format lacks keeps its default.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class StoredAttribute : Attribute
{
    public int Since { get; set; } = 1;

    public int Until { get; set; } = int.MaxValue;
}
