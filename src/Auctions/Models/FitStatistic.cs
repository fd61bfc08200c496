namespace Auctions.Models;

/// <summary>One statistic in the data and in the fitted model, conditioned alike on both sides.</summary>
/// <param name="Name">Its name, such as <c>meanBid</c> or <c>entryRate</c>.</param>
/// <param name="Data">Its value in the data.</param>
/// <param name="Model">Its value in the model.</param>
public sealed record FitStatistic(string Name, double Data, double Model);
