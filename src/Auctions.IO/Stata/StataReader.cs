using Auctions.Data;

namespace Auctions.IO.Stata;

/// <summary>Reads the data of a .dta file, with its long strings and value labels. Rows are numbered as observations are, from 1.</summary>
internal sealed class StataReader
{
    private readonly StataInput input;
    private readonly StataLayout layout;
    private readonly Dictionary<(ulong Variable, ulong Row), string> longTexts = new() { [(0, 0)] = "" };
    private readonly Dictionary<string, Dictionary<double, string>> labelSets = [];

    // Long strings and labels may be repeated in every row, so a small file could otherwise fill the memory.
    private long textBudget;

    private StataReader(Stream stream, ReadOptions options)
    {
        input = new StataInput(stream);
        textBudget = (1 << 26) + 200 * input.Remaining;
        layout = new StataLayout(input, options);
    }

    public static Table Read(Stream stream, ReadOptions options, CancellationToken cancellation) =>
        new StataReader(stream, options).Read(options, cancellation);

    private Table Read(ReadOptions options, CancellationToken cancellation)
    {
        // What follows the data is read first: it is needed to decode them, and shows a damaged file before they are allocated.
        long start = input.Position, width = layout.Variables.Sum(variable => (long)variable.Width);
        input.Need((double)width * layout.RowCount);
        input.Skip(width * layout.RowCount);
        layout.Tag("</data>");
        ReadLongTexts();
        ReadLabels();
        (input.Position, input.Part) = (start, "data");

        var spelling = options.NewSpelling();
        var variables = layout.Variables;
        var labels = Array.ConvertAll(variables, variable => labelSets.GetValueOrDefault(variable.Labels));
        var numbers = Array.ConvertAll(variables, variable => variable.IsNumeric ? new double[layout.RowCount] : null);
        TextCells?[] texts = Array.ConvertAll(variables, variable => variable.IsNumeric ? null : spelling.NewColumn());
        for (int row = 0; row < layout.RowCount; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            var bytes = input.Bytes(width);
            for (int i = 0; i < variables.Length; i++)
            {
                var variable = variables[i];
                var cell = bytes[..variable.Width];
                bytes = bytes[variable.Width..];
                double value = variable.IsNumeric ? variable.Number(input.Unsigned(cell)) : double.NaN;
                if (!options.MissingValues.IsEmpty && spelling.IsMissing(Cells.NumberText(value)))
                    value = double.NaN;
                numbers[i]?[row] = value;
                texts[i]?.Add(TextOf(variable, cell));
            }
        }

        foreach (var (i, variable) in variables.Index())
        {
            if (numbers[i] is { } values && (variable.DateUnit is not null || labels[i] is not null))
                texts[i] = Shown(variable, values, labels[i], spelling);
        }

        return ColumnHeaders.ToTable(
            variables.Select((variable, i) => (variable.Name, numbers[i], texts[i])),
            [.. Enumerable.Range(1, layout.RowCount)],
            input.AssumedWestern ? [TextEncodings.WesternAssumed] : []);
    }

    private string TextOf(StataVariable variable, ReadOnlySpan<byte> cell)
    {
        // A long string's cell is the variable and row at which it first occurred, split 4 + 4, 2 + 6 or 3 + 5 bytes.
        int split = layout.Format switch { 117 => 4, 118 => 2, _ => 3 };
        return Budgeted(variable, variable.Type == StataType.FixedText
            ? input.Decode(cell)
            : longTexts.GetValueOrDefault((input.Unsigned(cell[..split]), input.Unsigned(cell[split..])))
                ?? throw input.Damaged($"a long string of {Names.Quote(variable.Name)} is not in the file"));
    }

    // The dates or labels of a variable's values. Two codes must stay two firms, or two levels, though they share a
    // label or the label of one is the number of the other.
    private TextCells Shown(
        StataVariable variable, double[] values, Dictionary<double, string>? labels, Spelling spelling)
    {
        double[] codes = variable.DateUnit is null
            ? [.. values.Where(value => !double.IsNaN(value)).Distinct().Order()]
            : [];
        var named = codes.ToLookup(code => !spelling.IsMissing(labels!.GetValueOrDefault(code)));
        var used = named[false].Select(Cells.NumberText).ToHashSet();
        var shown = named[true].ToDictionary(
            code => code, code => used.Add(labels![code]) ? labels[code] : $"{labels[code]} ({Cells.NumberText(code)})");
        var texts = new TextCells(spelling);
        foreach (double value in values)
        {
            texts.Add(double.IsNaN(value) ? ""
                : Budgeted(variable, variable.DateUnit is null
                    ? shown.GetValueOrDefault(value, "")
                    : variable.DateText(value)));
        }

        return texts;
    }

    private string Budgeted(StataVariable variable, string text) => (textBudget -= text.Length) >= 0
        ? text
        : throw new BidDataException(
            $"Its text repeats to over 200 times the file's size, at {Names.Quote(variable.Name)}. Save it without "
            + "that variable.");

    private void ReadLongTexts()
    {
        const int Binary = 129, Textual = 130;
        input.Part = "long strings";
        layout.Tag("<strls>");
        while (layout.IsTagged && input.Take("GSO"))
        {
            var key = (input.Unsigned(input.Bytes(4)), input.Unsigned(input.Bytes(layout.Format == 117 ? 4 : 8)));
            if (input.Count(1) is not (Binary or Textual))
                throw input.Damaged("a string is of no known kind");
            longTexts[key] = input.Decode(input.Bytes(input.Count(4)));
        }
        layout.Tag("</strls>");
    }

    private void ReadLabels()
    {
        input.Part = "value labels";
        layout.Tag("<value_labels>");
        while (layout.IsTagged ? input.Take("<lbl>") : input.Remaining > 0)
        {
            long length = input.Count(4);
            string name = input.Decode(input.Bytes(layout.NameLength));
            input.Skip(3);
            var labels = LabelSet(input.Bytes(length));
            if (name != "")
                labelSets[name] = labels;
            layout.Tag("</lbl>");
        }
        layout.Tag("</value_labels></stata_dta>");
    }

    // The count n and the length of the text; n offsets into the text; n values; the text.
    private Dictionary<double, string> LabelSet(ReadOnlySpan<byte> table)
    {
        if (table.Length < 8 || 8 + 8 * input.Unsigned(table[..4]) + input.Unsigned(table[4..8]) != (ulong)table.Length)
            throw input.Damaged("the lengths of a set of labels disagree");
        int count = (int)input.Unsigned(table[..4]);
        var text = table[(8 + 8 * count)..];
        var labels = new Dictionary<double, string>();
        for (int i = 0; i < count; i++)
        {
            ulong offset = input.Unsigned(table.Slice(8 + 4 * i, 4));
            int value = (int)input.Unsigned(table.Slice(8 + 4 * (count + i), 4));
            string label = offset < (ulong)text.Length
                ? input.Decode(text[(int)offset..]).Trim()
                : throw input.Damaged("a label lies outside its set");
            if ((textBudget -= label.Length) < 0)
                throw input.Damaged("labels overlap");
            labels[value] = label;
        }
        return labels;
    }
}
