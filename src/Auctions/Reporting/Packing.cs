namespace Auctions.Reporting;

/// <summary>Divides columns among panels, or rows among pages.</summary>
internal static class Packing
{
    /// <summary>
    /// The items, in order, in as few parts as fit the room and in parts as equal as can be. There is always one part,
    /// and an item larger than the room has its own.
    /// </summary>
    public static List<(int Start, int Count)> Evenly(double[] sizes, double room)
    {
        const int halvings = 12;
        var best = Fill(sizes, room);
        double tooLittle = 0;
        for (int i = 0; i < halvings && best.Count > 1; i++)
        {
            double middle = (tooLittle + room) / 2;
            if (Fill(sizes, middle) is var parts && parts.Count == best.Count)
                (best, room) = (parts, middle);
            else
                tooLittle = middle;
        }

        return best;
    }

    private static List<(int Start, int Count)> Fill(double[] sizes, double room)
    {
        List<(int, int)> parts = [];
        var (start, used) = (0, 0.0);
        for (int i = 0; i < sizes.Length; used += sizes[i++])
        {
            if (i > start && used + sizes[i] > room)
            {
                parts.Add((start, i - start));
                (start, used) = (i, 0);
            }
        }

        return [.. parts, (start, sizes.Length - start)];
    }
}
