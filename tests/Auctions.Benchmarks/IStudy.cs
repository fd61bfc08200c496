namespace Auctions.Benchmarks;

/// <summary>A measurement that is not a microbenchmark: accuracy, a sweep, the scaling of a whole fit.</summary>
internal interface IStudy
{
    /// <summary>The word after <c>study</c> on the command line.</summary>
    string Name { get; }

    /// <summary>Prints the figures, and returns whether they meet the study's targets.</summary>
    bool Run(string[] args);
}
