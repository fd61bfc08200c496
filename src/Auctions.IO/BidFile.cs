using Auctions.Data;

namespace Auctions.IO;

/// <summary>Reads files of bids.</summary>
public static class BidFile
{
    /// <summary>Reads a file into auctions and bids.</summary>
    /// <exception cref="BidDataException">The file is missing, damaged, ambiguous or over a limit, or lacks a column.</exception>
    public static BidData Read(string path, Columns? columns = null, DataRules? rules = null) => BidData.From(ReadTable(path), columns, rules);

    /// <summary>Reads a file into a table.</summary>
    /// <exception cref="BidDataException">The file is missing, damaged or over a limit.</exception>
    public static Table ReadTable(string path)
    {
        if (!File.Exists(path))
            throw new BidDataException($"There is no file \"{path}\".");
        using var reader = nietras.SeparatedValues.SepReaderExtensions.FromFile(new nietras.SeparatedValues.SepReaderOptions { Unescape = true }, path);
        var spelling = new Spelling { Delimiter = ',' };
        var texts = reader.Header.ColNames.Select(_ => spelling.NewColumn()).ToArray();
        foreach (var row in reader)
        {
            for (int i = 0; i < texts.Length; i++)
                texts[i].Add(row[i].Span);
        }
        int[] rows = [.. Enumerable.Range(2, texts[0].Count)];
        return new Table([.. reader.Header.ColNames.Select((name, i) => new Column(name, new Cells(name, null, texts[i], rows)))], rows, []);
    }
}
