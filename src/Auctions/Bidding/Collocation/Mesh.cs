namespace Auctions.Bidding.Collocation;

/// <summary>Elements in order of Y. Their storage is kept when the mesh is cleared, so that solving again allocates nothing.</summary>
internal sealed class Mesh<T>(Func<T> create)
    where T : Element
{
    private readonly List<T> store = [];

    public int Count { get; set; }

    public int Capacity => store.Count;

    public T this[int index] => store[index];

    /// <summary>The element after the last, which joins the mesh when <see cref="Count"/> is raised.</summary>
    public T Next()
    {
        if (Count == store.Count)
            store.Add(create());
        return store[Count];
    }

    public void CopyFrom<TOther>(Mesh<TOther> other, int groups)
        where TOther : Element
    {
        for (Count = 0; Count < other.Count; Count++)
            Next().CopyFrom(other[Count], groups);
    }

    /// <summary>The first element from <paramref name="from"/> on that reaches Y. A Newton step may have folded some, which are passed over.</summary>
    public int Find(double y, int from)
    {
        while (from < Count - 1 && (store[from].End < y || store[from].Length <= 0))
            from++;
        return from;
    }
}
