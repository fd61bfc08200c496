using System.Text;
using Auctions.Data;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace Auctions.IO.Workbooks;

/// <summary>Reads one worksheet of an .xlsx, .xlsb or .xls workbook, on ExcelDataReader.</summary>
internal static class WorkbookReader
{
    // The library asks for Windows code pages by number, whatever the workbook.
    static WorkbookReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Table Read(Stream stream, bool isZip, ReadOptions options, CancellationToken cancellation)
    {
        try
        {
            if (isZip)
                WorkbookArchive.Check(stream);
            using var mended = isZip ? WorkbookArchive.WithoutMagenta(stream) : null;
            stream.Position = 0;
            using var reader =
                ExcelReaderFactory.CreateReader(mended ?? stream, new ExcelReaderConfiguration { LeaveOpen = true });
            return ReadSheet(reader, options, cancellation);
        }
        catch (InvalidPasswordException error)
        {
            throw new BidDataException("The workbook is protected by a password. Save a copy without one.", error);
        }
        catch (Exception error) when (error is not (BidDataException or OperationCanceledException))
        {
            // On a damaged file the library throws whatever its parsers happen to meet.
            throw new BidDataException($"It is not an Excel workbook, or is damaged: {error.Message}", error);
        }
    }

    private static Table ReadSheet(IExcelDataReader reader, ReadOptions options, CancellationToken cancellation)
    {
        var sheets = new List<(string Name, Preview? Preview)>();
        int[] widths = Widths(reader, options, cancellation);
        do
        {
            bool wanted = options.Sheet is null ? reader.VisibleState is null or "visible" : Names.Key(reader.Name) == Names.Key(options.Sheet);

            // Sheets after the first table are only looked at to say that they were not read, so their size is no reason to refuse.
            bool needed = wanted && !sheets.Any(sheet => IsTable(sheet.Preview));
            if (needed)
            {
                options.CheckColumns(widths[sheets.Count]);
                options.CheckRows(reader.RowCount - 100L);
            }

            bool fits = widths[sheets.Count] <= options.MaxColumns;
            sheets.Add((reader.Name,
                wanted && fits ? new Preview(new SheetRows(reader, widths[sheets.Count]), options) : null));
        }
        while (reader.NextResult());

        int chosen = sheets.FindIndex(sheet => IsTable(sheet.Preview)) is >= 0 and var first
            ? first
            : sheets.FindIndex(sheet => sheet.Preview is { IsEmpty: false });
        if (chosen < 0)
        {
            string problem = options.Sheet is null
                ? "No visible sheet holds any rows"
                : $"No sheet named {Names.Quote(options.Sheet)} holds any rows";
            throw new BidDataException($"{problem}. The sheets are: {Names.List(sheets.Select(sheet => Names.Quote(sheet.Name)), 50)}.");
        }
        reader.Reset();
        for (int i = 0; i < chosen; i++)
            reader.NextResult();
        var rows = new SheetRows(reader, widths[chosen]);
        var table =
            TableAssembler.Read(rows, sheets[chosen].Preview!.HeaderRow, options.NewSpelling(), options, cancellation);
        table = table.WithFindings(
            from column in table.Columns
            where rows.HasDates && DateReader.IsSwapped(column) && options.DateOrder == DateOrder.Detect
            select new DataFinding($"Column {Names.Quote(column.Name)} mixes text and dates",
                $"refused if it is used. {DateReader.SwappedCause} {DateReader.SwappedRemedy.TrimEnd('.')}", []));

        var others = sheets.Where((sheet, i) => i != chosen && sheet.Preview is { IsEmpty: false }).ToList();
        string found = $"{Text.Count(others.Count, "other sheet")} ({Names.List(others.Select(sheet => Names.Quote(sheet.Name)), 10)})";
        var finding = new DataFinding(found, $"only {Names.Quote(sheets[chosen].Name)} is read; Sheet (--sheet) picks another", []);
        return others.Count == 0 ? table : table.WithFindings([finding with { IsWarning = others.Any(sheet => IsTable(sheet.Preview)) }]);
    }

    // A cell with a style and no value counts in a sheet's width, so a wide sheet is measured by its values.
    private static int[] Widths(IExcelDataReader reader, ReadOptions options, CancellationToken cancellation)
    {
        List<int> widths = [];
        do
        {
            bool measure = reader.FieldCount > options.MaxColumns && reader.RowCount <= options.MaxRows;
            int width = measure ? 0 : reader.FieldCount;
            while (measure && width <= options.MaxColumns && reader.Read())
            {
                cancellation.ThrowIfCancellationRequested();
                for (int column = reader.FieldCount - 1; column >= width; column--)
                    width = reader.GetValue(column) is null or "" ? width : column + 1;
            }

            widths.Add(width);
        }
        while (reader.NextResult());
        reader.Reset();
        return [.. widths];
    }

    private static bool IsTable(Preview? preview) => preview is { Width: > 1, HasRows: true };
}
