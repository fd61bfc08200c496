namespace Auctions;

/// <summary>Where a long call has got to.</summary>
/// <param name="Stage">What is being done, such as "bootstrap".</param>
/// <param name="Completed">Iterations or replicates done in this stage.</param>
/// <param name="Total">How many there will be, where that is known.</param>
/// <param name="Objective">The value being optimised, where there is one.</param>
public readonly record struct ProgressReport(string Stage, int Completed, int? Total = null, double? Objective = null)
{
    /// <inheritdoc />
    public override string ToString() =>
        Text.Of($"{Stage}: {Completed}")
        + (Total is { } total ? Text.Of($" of {total}") : "")
        + (Objective is { } value ? Text.Of($", objective {value:G6}") : "");
}
