using System.Globalization;

namespace Auctions.Data;

/// <summary>Evaluates a formula's variables on a table, and multiplies them out into columns.</summary>
internal sealed class DesignBuilder
{
    private const int MaxColumns = 2000;

    // Text with this many levels may be numbers or dates in disguise.
    private const int ManyLevels = 12;

    private readonly Formula formula;
    private readonly Table table;
    private readonly Dictionary<string, double[]> numbers = [];
    private readonly Dictionary<string, Column> factors = [];

    public DesignBuilder(Formula formula, Table table)
    {
        (this.formula, this.table) = (formula, table);
        foreach (var variable in Variables)
        {
            if (variable.Factor(table, Fixed(variable.Name) is not null) is { } factor)
            {
                factors[variable.Name] = factor;
            }
            else
            {
                numbers[variable.Name] = (variable is Expression.Polynomial power ? power.Argument : variable)
                    .FiniteValues(table);
            }
        }
    }

    private IEnumerable<Expression> Variables => formula.Terms.SelectMany(term => term).DistinctBy(variable => variable.Name);

    /// <summary>For each variable, which rows lack a finite value.</summary>
    public IEnumerable<(string Variable, Func<int, bool> Lacks)> Gaps() =>
    [
        .. numbers.Select(pair => (pair.Key, (Func<int, bool>)(row => double.IsNaN(pair.Value[row])))),
        .. factors.Select(pair => (pair.Key, (Func<int, bool>)pair.Value.IsMissing)),
    ];

    /// <summary>What reading the variables assumed, and which of them turn into many dummies.</summary>
    public IEnumerable<DataFinding> Findings() => Variables.SelectMany(variable => variable.Findings(table)).Concat(
        from variable in Variables
        where factors.ContainsKey(variable.Name) && Fixed(variable.Name) is null
        let count = factors[variable.Name].Codes().DefaultIfEmpty().Max() + 1
        where count >= ManyLevels && (IsImplicit(variable) || 3 * count > table.RowCount)
        select new DataFinding(
            Text.Of($"{Names.Quote(variable.Name)} is categorical, with {count:N0} levels"),
            $"each but one gets a dummy{(IsImplicit(variable) ? $". {Advice(variable.Name).TrimEnd('.')}" : "")}", []));

    public Design Build()
    {
        int rows = table.RowCount;
        var incomplete = new bool[rows];
        foreach (var (_, lacks) in Gaps())
        {
            for (int row = 0; row < rows; row++)
                incomplete[row] |= lacks(row);
        }
        var coded = Variables.Where(variable => factors.ContainsKey(variable.Name))
            .ToDictionary(variable => variable.Name, variable => Code(variable, incomplete));
        var bases = Variables.OfType<Expression.Polynomial>().Where(power => !power.Raw)
            .ToDictionary(power => power.Name, power => Basis(power, incomplete));
        var columns = Expand(coded, bases);
        if (!formula.KeepsRedundantColumns)
            columns = WithoutRedundant(columns);
        if ((long)rows * columns.Count > 1 << 28)
            throw TooLarge(Text.Of($"{columns.Count:N0} columns of {rows:N0} rows, over 2 GB"));

        var values = new double[rows * columns.Count];
        for (int row = 0, at = 0; row < rows; row++)
        {
            foreach (var parts in columns)
            {
                double product = incomplete[row] ? double.NaN : 1;
                foreach (var part in parts)
                    product *= part.Values is not null ? part.Values[row] : part.Codes![row] == part.Level ? 1 : 0;
                values[at++] = product;
                incomplete[row] |= !double.IsFinite(product);
            }
            if (incomplete[row])
                values.AsSpan(at - columns.Count, columns.Count).Fill(double.NaN);
        }
        return new Design(
            formula with
            {
                Levels = [.. coded.Select(pair => new FactorLevels(pair.Key, [.. pair.Value.Levels]))],
                Polynomials = [.. bases.Values],
            },
            [.. columns.Select(parts => parts.Length == 0 ? Design.Constant : string.Join(':', parts.Select(part => part.Name)))],
            formula.HasConstant,
            rows,
            values,
            [.. Enumerable.Range(0, rows).Where(row => incomplete[row])]);
    }

    private static double SortKey(string level) =>
        double.TryParse(level, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.PositiveInfinity;

    // The base is named by its text, or by its value or code if it has one.
    private static string[] WithBaseFirst(string[] levels, string wanted, string variable, Func<string, double> value)
    {
        string first = levels.FirstOrDefault(level => level == wanted)
            ?? levels.FirstOrDefault(level => double.IsFinite(value(level)) && value(level) == SortKey(wanted))
            ?? throw new BidDataException($"The base level {Names.Quote(wanted)} of {variable} is in no complete row. "
                + $"The levels are {Names.List(levels.Select(Names.Quote), 20)}.");
        return [first, .. levels.Where(level => level != first)];
    }

    // Interactions may share a margin that is no term itself, as a:c and a:e share a. A base level's dummy is 1 less
    // the others, so columns that differ only in such dummies add the same thing to the span. As in R, the term of
    // lowest order keeps it, and then the first.
    private static List<Part[]> WithoutRedundant(List<Part[]> columns)
    {
        static string Key(Part[] parts) => string.Join('\n', parts.Where(part => !part.IsBase)
            .Select(part => Text.Of($"{part.Level} {FormulaParser.KeyOf([part.Variable])}")).Order(StringComparer.Ordinal));
        var kept = columns.OrderBy(parts => parts.Length).DistinctBy(Key).ToHashSet();
        return columns.FindAll(kept.Contains);
    }

    private PolynomialBasis Basis(Expression.Polynomial power, bool[] incomplete) =>
        formula.Polynomials.FirstOrDefault(basis => basis.Variable == power.Name)
        ?? PolynomialBasis.Of(power.Name, [.. numbers[power.Name].Where((_, row) => !incomplete[row])], power.Degree);

    private Part[] NumericParts(Expression variable, Dictionary<string, PolynomialBasis> bases)
    {
        double[] x = numbers[variable.Name];
        if (variable is not Expression.Polynomial power)
            return [new Part(variable, variable.Name, x, null, 0)];
        var columns = power.Raw
            ? Enumerable.Range(1, power.Degree).Select(degree => Array.ConvertAll(x, value => Math.Pow(value, degree)))
            : bases[power.Name].At(x);
        return [.. columns.Select((values, k) => new Part(variable, Text.Of($"{power.Name}[{k + 1}]"), values, null, k))];
    }

    private bool IsImplicit(Expression factor) =>
        factor is Expression.Variable && table.FindAsSpelled(factor.Name) is not null;

    private string Advice(string variable)
    {
        var column = factors[variable];
        string example = column.Texts().FirstOrDefault(text => text is not null) ?? "";
        string other = DateReader.IsDate(example) ? $"For a trend, write trend({variable}). "
            : char.IsAsciiDigit(example.FirstOrDefault())
                ? $"Cells such as {Names.Quote(example)} are numbers only if all have one unit. "
            : "";
        return $"{other}If dummies are meant, write C({variable}).";
    }

    private FactorLevels? Fixed(string variable) => formula.Levels.FirstOrDefault(levels => levels.Variable == variable);

    // Levels are those of the complete rows: one seen only in a row that is left out would give a column of zeros.
    private (int[] Codes, string[] Levels) Code(Expression factor, bool[] incomplete)
    {
        string variable = factor.Name;
        var (codes, texts) = factors[variable].Categories();
        var firstRows = Enumerable.Range(0, codes.Length).Where(row => !incomplete[row]).DistinctBy(row => codes[row])
            .ToDictionary(row => texts[codes[row]]);
        double Value(string level) =>
            firstRows.TryGetValue(level, out int row)
                && factors[variable].StoredNumber(row) is not double.NaN and var code
                ? code
                : SortKey(level);
        string[] levels = Fixed(variable)?.Levels.ToArray()
            ?? [.. firstRows.Keys.OrderBy(Value).ThenBy(level => level, StringComparer.Ordinal)];
        if (Fixed(variable) is null && IsImplicit(factor) && levels.Length is >= 2 * ManyLevels and < MaxColumns
            && 2 * levels.Length > table.RowCount)
        {
            throw new BidDataException(Text.Of($"{Names.Quote(variable)} is text, and would give {levels.Length - 1:N0} ")
                + Text.Of($"dummies for {table.RowCount:N0} rows. {Advice(variable)}"));
        }

        // Fixed labels have their base first already, and new rows need not show the code that named it.
        if (factor.BaseLevel(table) is { } wanted
            && (Fixed(variable) is null || double.IsInfinity(SortKey(wanted))
                || levels.Any(level => SortKey(level) == SortKey(wanted))))
        {
            levels = WithBaseFirst(levels, wanted, variable, Value);
        }

        var index = levels.Index().DistinctBy(level => level.Item).ToDictionary(level => level.Item, level => level.Index);
        int[] place = Array.ConvertAll(texts, text => index.GetValueOrDefault(text, -1));
        int LevelOf(int code, int row) =>
            incomplete[row] ? -1
            : place[code] >= 0 ? place[code]
            : throw new BidDataException(
                Text.Of($"Row {table.RowNumber(row)} has the level {Names.Quote(texts[code])} of {variable}, ")
                + Text.Of($"whose levels are {Names.List(levels.Select(Names.Quote), 20)}."));
        return ([.. codes.Select(LevelOf)], levels);
    }

    // A full set of dummies sums to the rest of its term, so the base level is left out wherever the design spans that already.
    private List<Part[]> Expand(
        Dictionary<string, (int[] Codes, string[] Levels)> coded, Dictionary<string, PolynomialBasis> bases)
    {
        List<Part[]> columns = formula.HasConstant ? [[]] : [];
        var spanned = formula.Terms.Select(FormulaParser.KeyOf).Concat(formula.HasConstant ? [""] : []).ToHashSet();
        foreach (var term in formula.Terms)
        {
            List<Part[]> products = [[]];
            bool allFull = term.Any(variable => coded.ContainsKey(variable.Name));
            foreach (var variable in term)
            {
                Part[] parts;
                if (coded.TryGetValue(variable.Name, out var factor))
                {
                    bool omitBase = spanned.Contains(FormulaParser.KeyOf(term.Where(other => other.Name != variable.Name)));
                    allFull &= !omitBase;
                    parts = [.. factor.Levels.Select(
                        (level, i) => new Part(variable, $"{variable.Name}[{level}]", null, factor.Codes, i))
                        .Skip(omitBase ? 1 : 0)];
                }
                else
                {
                    parts = NumericParts(variable, bases);
                }
                if (columns.Count + (long)products.Count * parts.Length > MaxColumns)
                    throw TooLarge(Text.Of($"more than {MaxColumns:N0} columns, at {Names.Quote(variable.Name)}"));
                products = [.. products.SelectMany(product => parts.Select(part => (Part[])[.. product, part]))];
            }
            bool redundant = allFull && !spanned.Add(FormulaParser.KeyOf(term.Where(variable => !coded.ContainsKey(variable.Name))));
            columns.AddRange(products.Skip(redundant ? 1 : 0));
        }
        return columns;
    }

    private BidDataException TooLarge(string size) =>
        new($"The formula {Names.Quote(formula.Text)} gives {size}. A column of text is categorical; absorb one with many levels as a fixed effect.");

    /// <summary>
    /// One factor of a column's product: a numeric variable, one degree of a polynomial, or the dummy of one level.
    /// </summary>
    private sealed record Part(Expression Variable, string Name, double[]? Values, int[]? Codes, int Level)
    {
        public bool IsBase => Codes is not null && Level == 0;
    }
}
