namespace Auctions.Benchmarks;

/// <summary>Finds the studies and cases of this project, so that a new one needs no registering.</summary>
internal static class Implementations
{
    public static List<T> Of<T>() => [.. typeof(T).Assembly.GetTypes()
        .Where(type => type.IsClass && !type.IsAbstract && type.IsAssignableTo(typeof(T)))
        .Select(type => (T)Activator.CreateInstance(type)!)];
}
