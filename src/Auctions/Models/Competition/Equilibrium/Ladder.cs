namespace Auctions.Models.Competition;

/// <summary>
/// The lineups at which an entry game's auctions are solved. Up to <see cref="Exact"/> firms a group, every number is;
/// then each rung is half as large again, and what lies between is interpolated in the logarithm of the number.
/// </summary>
internal static class Ladder
{
    private const int Exact = 6;

    /// <summary>The numbers solved for a group of so many plan holders.</summary>
    public static IEnumerable<int> Rungs(int firms)
    {
        yield return 0;
        for (int rung = 0; rung < firms;)
            yield return rung = Next(rung);
    }

    public static (Lineup Lineup, double Weight)[] Around(Lineup bidders)
    {
        (Lineup Lineup, double Weight)[] found = [(bidders, 1)];
        for (int k = 0; k < bidders.Groups; k++)
        {
            var (below, above) = (Exact, Exact);
            while (above < bidders[k])
                (below, above) = (above, Next(above));
            if (bidders[k] <= Exact || bidders[k] == above)
                continue;
            double share = Math.Log((double)bidders[k] / below, (double)above / below);
            found = [.. found.SelectMany(item => new[]
            {
                (item.Lineup.With(k, below), item.Weight * (1 - share)),
                (item.Lineup.With(k, above), item.Weight * share),
            })];
        }

        return found;
    }

    private static int Next(int rung) => rung < Exact ? rung + 1 : rung * 3 / 2;
}
