using Auctions.Estimation;

namespace Auctions.Models.Competition;

/// <summary>One structure that was fitted, and what it gives.</summary>
/// <param name="Structure">The structure.</param>
/// <param name="Criterion">Akaike's criterion: twice the number of parameters, less twice the log-likelihood.</param>
/// <param name="Estimates">Its parameters. Unless it was chosen, their errors are from the scores' outer product.</param>
/// <param name="WinnersMargin">The winners' margin, taking this structure as true.</param>
/// <param name="Converged">Whether its search reached a maximum.</param>
/// <param name="IsCandidate">
/// False for a fit of pooled firms where groups are required, which serves as a check only.
/// </param>
public sealed record Alternative(
    CompetitionStructure Structure, double Criterion, Estimates Estimates, Estimate WinnersMargin, bool Converged,
    bool IsCandidate);
