using System.Collections.Concurrent;

namespace Auctions.Models.Competition;

/// <summary>A pure function's values, each computed once however many threads ask.</summary>
internal sealed class Cache<TKey, TValue>(Func<TKey, TValue> compute)
    where TKey : notnull
{
    private readonly ConcurrentDictionary<TKey, Lazy<TValue>> values = new(concurrencyLevel: 1, capacity: 7);

    public IEnumerable<TValue> Values => values.Values.Where(value => value.IsValueCreated).Select(value => value.Value);

    public TValue this[TKey key] => values.GetOrAdd(key, static (k, f) => new(() => f(k)), compute).Value;
}
