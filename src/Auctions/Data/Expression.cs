namespace Auctions.Data;

/// <summary>A parsed variable of a formula, such as log(bid / estimate).</summary>
/// <param name="Name">The text as written, which names the design's column.</param>
internal abstract record Expression(string Name)
{
    /// <summary>The columns that it reads.</summary>
    public abstract IEnumerable<string> Variables { get; }

    /// <summary>The value in each row. The array may be shared.</summary>
    public abstract double[] Values(Table table);

    public double[] FiniteValues(Table table) => Array.ConvertAll(Values(table), value => double.IsFinite(value) ? value : double.NaN);

    /// <summary>The column whose distinct values are the levels, if this is a categorical variable in the table.</summary>
    public virtual Column? Factor(Table table, bool known) => null;

    /// <summary>The base level that was asked for, if this is a categorical variable in the table.</summary>
    public virtual string? BaseLevel(Table table) => null;

    /// <summary>What reading its columns assumed.</summary>
    public virtual IEnumerable<DataFinding> Findings(Table table) => [];

    private BidDataException NotANumber() => new($"{Names.Quote(Name)} is categorical, and cannot be used as a number.");

    internal sealed record Constant(string Name, double Value) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [];

        public override double[] Values(Table table) => [.. Enumerable.Repeat(Value, table.RowCount)];
    }

    internal sealed record Variable(string Name) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [Name];

        public override double[] Values(Table table) =>
            Prefix(table) is { IsCategorical: true } ? throw NotANumber() : table[Name].NumbersDespiteDirt();

        public override Column? Factor(Table table, bool known) =>
            known || (Prefix(table)?.IsCategorical ?? table[Name].IsText) ? table[Name] : null;

        public override string? BaseLevel(Table table) => Prefix(table)?.Base;

        public override IEnumerable<DataFinding> Findings(Table table) =>
            Prefix(table) is { IsCategorical: true } || table[Name].IsText ? [] : table[Name].NumberFindings;

        // A column that is itself named i.x keeps its meaning.
        private StataPrefix? Prefix(Table table) => table.FindAsSpelled(Name) is null ? StataPrefix.Of(Name) : null;
    }

    internal sealed record Quoted(string Name, string Content) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [];

        public override double[] Values(Table table) => throw new BidDataException(
            $"The text {Names.Quote(Content)} can only be compared with a column, by == or !=. A column's name goes in `backticks`.");
    }

    /// <summary>Whether a column holds a text, or does not.</summary>
    internal sealed record Match(string Name, string Column, string Content, bool Equal) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [Column];

        public override double[] Values(Table table) =>
            [.. table[Column].Texts().Select(cell => cell is null ? double.NaN : (cell == Content) == Equal ? 1 : 0)];
    }

    /// <summary>Several columns, which the design makes from the argument.</summary>
    internal sealed record Polynomial(string Name, Expression Argument, int Degree, bool Raw) : Expression(Name)
    {
        public override IEnumerable<string> Variables => Argument.Variables;

        public override IEnumerable<DataFinding> Findings(Table table) => Argument.Findings(table);

        public override double[] Values(Table table) =>
            throw new BidDataException($"{Names.Quote(Name)} gives columns of a design, and cannot be used as a number.");
    }

    internal sealed record Call(string Name, Func<double, double> Function, Expression Argument) : Expression(Name)
    {
        public override IEnumerable<string> Variables => Argument.Variables;

        public override IEnumerable<DataFinding> Findings(Table table) => Argument.Findings(table);

        public override double[] Values(Table table) => Array.ConvertAll(Argument.FiniteValues(table), value => Function(value));
    }

    /// <summary>Operations applied from left to right. A chain is flat, so that a long sum needs no deep recursion.</summary>
    internal sealed record Chain(string Name, Expression First, IReadOnlyList<(Func<double, double, double> Apply, Expression Operand)> Steps)
        : Expression(Name)
    {
        public override IEnumerable<string> Variables => First.Variables.Concat(Steps.SelectMany(step => step.Operand.Variables));

        public override IEnumerable<DataFinding> Findings(Table table) =>
            First.Findings(table).Concat(Steps.SelectMany(step => step.Operand.Findings(table)));

        public override double[] Values(Table table)
        {
            double[] values = First.FiniteValues(table);
            foreach (var (apply, operand) in Steps)
            {
                double[] right = operand.FiniteValues(table);
                for (int row = 0; row < values.Length; row++)
                    values[row] = double.IsFinite(values[row]) && !double.IsNaN(right[row]) ? apply(values[row], right[row]) : double.NaN;
            }
            return values;
        }
    }

    internal sealed record DatePart(string Name, Func<DateOnly, double> Part, string Column) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [Column];

        public override IEnumerable<DataFinding> Findings(Table table) => table[Column].DateFindings;

        public override double[] Values(Table table) =>
            Array.ConvertAll(table[Column].DaysDespiteDirt(), day => double.IsNaN(day) ? day : Part(DateOnly.FromDayNumber((int)day)));
    }

    internal sealed record Category(string Name, Expression Argument, string? Base) : Expression(Name)
    {
        public override IEnumerable<string> Variables => Argument.Variables;

        public override double[] Values(Table table) => throw NotANumber();

        public override IEnumerable<DataFinding> Findings(Table table) =>
            Argument is Variable ? [] : Argument.Findings(table);

        public override string? BaseLevel(Table table) => Base ?? Argument.BaseLevel(table);

        public override Column Factor(Table table, bool known) =>
            Argument is Variable ? table[Argument.Name] : Data.Column.Of(Name, Argument.FiniteValues(table));
    }
}
