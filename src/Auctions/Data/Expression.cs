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

    internal sealed record Constant(string Name, double Value) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [];

        public override double[] Values(Table table) => [.. Enumerable.Repeat(Value, table.RowCount)];
    }

    internal sealed record Variable(string Name) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [Name];

        public override double[] Values(Table table) => table[Name].NumbersDespiteDirt();

        public override Column? Factor(Table table, bool known) => known || table[Name].IsText ? table[Name] : null;
    }

    internal sealed record Call(string Name, Func<double, double> Function, Expression Argument) : Expression(Name)
    {
        public override IEnumerable<string> Variables => Argument.Variables;

        public override double[] Values(Table table) => Array.ConvertAll(Argument.FiniteValues(table), value => Function(value));
    }

    /// <summary>Operations applied from left to right. A chain is flat, so that a long sum needs no deep recursion.</summary>
    internal sealed record Chain(string Name, Expression First, IReadOnlyList<(Func<double, double, double> Apply, Expression Operand)> Steps)
        : Expression(Name)
    {
        public override IEnumerable<string> Variables => First.Variables.Concat(Steps.SelectMany(step => step.Operand.Variables));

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

    internal sealed record DatePart(string Name, Func<DateOnly, int> Part, string Column) : Expression(Name)
    {
        public override IEnumerable<string> Variables => [Column];

        public override double[] Values(Table table) =>
            Array.ConvertAll(table[Column].DaysDespiteDirt(), day => double.IsNaN(day) ? day : Part(DateOnly.FromDayNumber((int)day)));
    }

    internal sealed record Category(string Name, Expression Argument) : Expression(Name)
    {
        public override IEnumerable<string> Variables => Argument.Variables;

        public override double[] Values(Table table) =>
            throw new BidDataException($"{Names.Quote(Name)} is categorical, and cannot be used as a number.");

        public override Column Factor(Table table, bool known) =>
            Argument is Variable ? table[Argument.Name] : Data.Column.Of(Name, Argument.FiniteValues(table));
    }
}
