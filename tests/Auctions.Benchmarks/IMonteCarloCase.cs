using Auctions.Estimation;

namespace Auctions.Benchmarks;

/// <summary>An estimator for <c>study monte-carlo</c>, which finds every class that implements this.</summary>
internal interface IMonteCarloCase
{
    /// <summary>Every case, by name.</summary>
    static SortedDictionary<string, IMonteCarloCase> All => new(Implementations.Of<IMonteCarloCase>().ToDictionary(model => model.Name));

    /// <summary>The value of <c>--model</c>.</summary>
    string Name { get; }

    /// <summary>The default sample size: the paper's.</summary>
    int Auctions { get; }

    /// <summary>The default number of replicates.</summary>
    int Replicates => 200;

    /// <summary>The true values, by their names among the estimates.</summary>
    IEnumerable<KeyValuePair<string, double>> Truth { get; }

    /// <summary>Estimates from a wrong model, shown for contrast. Their coverage is not judged.</summary>
    IEnumerable<string> Misspecified => [];

    /// <summary>
    /// Simulates a market and estimates it from default starts; null if the fit did not converge. It is called on several threads at once.
    /// </summary>
    Estimates? Estimate(int auctions, int seed);
}
