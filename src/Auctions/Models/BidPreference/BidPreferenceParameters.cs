using Auctions.Estimation;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The parameters of Krasnokutskaya and Seim's model. A group's bids obey ln(bid / estimate) = [x, n]'α + ln u + ε, where ε is normal with
/// s.d. exp([y, n]'η), and its entry costs are estimate x Normal(z'γ, σ^G) truncated at 0, or estimate x its
/// exponential.
/// </summary>
/// <param name="Small">The small firms' parameters.</param>
/// <param name="Large">The large firms' parameters.</param>
/// <param name="HeterogeneitySd">σ_u: the s.d. of ln u, the factor in a project's costs that firms see and the data do not.</param>
public sealed record BidPreferenceParameters(GroupParameters<Estimate> Small, GroupParameters<Estimate> Large, Estimate HeterogeneitySd);
