using System.Globalization;

namespace Auctions.Data;

/// <summary>
/// Parses formulas by recursive descent. At the top, + lists terms, : multiplies and * crosses; inside a function's brackets the
/// operators are arithmetic. A term is the list of its variables.
/// </summary>
internal sealed class FormulaParser(string text, int maxDepth)
{
    private const int MaxTerms = 2000;
    private const string Functions = "log, log10, log1p, exp, sqrt, abs, year, quarter, month, I and C";

    private static readonly Dictionary<string, Func<double, double, double>>[] Precedence =
    [
        new()
        {
            ["<="] = (a, b) => a <= b ? 1 : 0,
            [">="] = (a, b) => a >= b ? 1 : 0,
            ["=="] = (a, b) => a == b ? 1 : 0,
            ["!="] = (a, b) => a != b ? 1 : 0,
            ["<"] = (a, b) => a < b ? 1 : 0,
            [">"] = (a, b) => a > b ? 1 : 0,
        },
        new() { ["+"] = (a, b) => a + b, ["-"] = (a, b) => a - b },
        new() { ["*"] = (a, b) => a * b, ["/"] = (a, b) => a / b },
    ];

    private int position;
    private int depth;
    private bool constant = true;

    private char Next
    {
        get
        {
            while (position < text.Length && char.IsWhiteSpace(text[position]))
                position++;
            return position < text.Length ? text[position] : '\0';
        }
    }

    public static (bool HasConstant, List<Expression[]> Terms) ParseFormula(string text, int maxDepth)
    {
        var parser = new FormulaParser(text, maxDepth);
        var terms = parser.ToEnd(string.IsNullOrWhiteSpace(text) ? [] : parser.Sum());
        return (parser.constant, terms);
    }

    public static Expression ParseExpression(string text)
    {
        var parser = new FormulaParser(text, Formula.DefaultMaxDepth);
        return parser.ToEnd(parser.Arithmetic());
    }

    /// <summary>The same for any order of a term's variables and any case or spacing that leaves their meaning alone.</summary>
    public static string KeyOf(IEnumerable<Expression> term) =>
        string.Join(':', term.Select(variable => variable.Name.Replace(" ", "", StringComparison.Ordinal)).Order(StringComparer.Ordinal));

    private T ToEnd<T>(T result) => Next == '\0' && position == text.Length ? result : throw Error(Next switch
    {
        '~' => "give the right-hand side alone, without ~",
        '/' or '<' or '>' or '=' => "arithmetic goes inside I(), as in I(a / b)",
        ')' => "this bracket was never opened",
        _ => "an operator such as + is expected; a name with spaces goes in `backticks`",
    });

    private List<Expression[]> Sum()
    {
        var terms = new List<Expression[]>();
        bool minus = Take("-");
        do
        {
            if (Next is '0' or '1' && depth == 0 && text.AsSpan(position + 1).TrimStart() is [] or ['+' or '-', ..])
            {
                constant = (text[position++] == '1') != minus;
            }
            else if (minus)
            {
                throw Error(
                    "only the constant can be removed, with - 1; write a difference as I(a - b), and a name with a hyphen as `a-b` or a_b");
            }
            else
            {
                terms = Distinct(terms.Concat(Crossing()));
            }
        }
        while ((minus = Take("-")) || Take("+"));
        return terms;
    }

    private List<Expression[]> Crossing()
    {
        var terms = Interaction();
        while (Take("*"))
        {
            var right = Interaction();
            terms = Distinct(terms.Concat(right).Concat(Products(terms, right)));
        }
        return terms;
    }

    private List<Expression[]> Interaction()
    {
        var terms = Group();
        while (Take(":"))
            terms = Distinct(Products(terms, Group()));
        return terms;
    }

    private List<Expression[]> Group()
    {
        if (Take("("))
        {
            var terms = Bracketed(Sum);
            return Next == '^' ? throw Error("write the power of a sum as I((a + b)^2), and its interactions as a * b") : terms;
        }
        var variable = Power();
        return variable.Variables.Any()
            ? [[variable]]
            : throw Error($"{Names.Quote(variable.Name)} names no column; a name that starts with a digit goes in `backticks`");
    }

    private IEnumerable<Expression[]> Products(List<Expression[]> left, List<Expression[]> right) =>
        left.Count * right.Count > MaxTerms ? throw TooManyTerms() : left.SelectMany(a => right.Select(b => Product(a, b)));

    // R reads x:x as x and Stata as x squared, so either reading would surprise someone.
    private Expression[] Product(Expression[] left, Expression[] right) => left.Length + right.Length > 16
        ? throw Error("an interaction may have at most 16 variables")
        : left.FirstOrDefault(a => right.Any(b => a.Name == b.Name)) is { } twice
            ? throw Error($"{Names.Quote(twice.Name)} is interacted with itself; write a square as x^2")
            : [.. left, .. right];

    private List<Expression[]> Distinct(IEnumerable<Expression[]> terms) =>
        terms.DistinctBy(KeyOf).ToList() is { Count: <= MaxTerms } distinct ? distinct : throw TooManyTerms();

    private Expression Arithmetic(int level = 0)
    {
        if (level == Precedence.Length)
            return Signed();
        int start = position;
        var first = Arithmetic(level + 1);
        var steps = new List<(Func<double, double, double>, Expression)>();
        while (Precedence[level].Keys.FirstOrDefault(Take) is { } symbol)
            steps.Add((Precedence[level][symbol], Arithmetic(level + 1)));
        return steps.Count == 0 ? first : new Expression.Chain(Since(start), first, steps);
    }

    private Expression Signed()
    {
        int start = position;
        if (!Take("-"))
            return Power();
        var operand = Nested(Signed);
        return new Expression.Call(Since(start), value => -value, operand);
    }

    private Expression Power()
    {
        int start = position;
        var operand = Atom();
        if (!Take("^") && !Take("**"))
            return operand;
        var exponent = Nested(Signed);
        return new Expression.Chain(Since(start), operand, [(Math.Pow, exponent)]);
    }

    private Expression Atom()
    {
        if (Take("("))
            return Bracketed(() => Arithmetic());
        int start = position;
        if (Take("`"))
        {
            position = text.IndexOf('`', position) is var end && end > position
                ? end + 1
                : throw Error("a name and a closing backtick are expected");
            return new Expression.Variable(text[(start + 1)..end]);
        }
        if (char.IsAsciiDigit(Next) || Next == '.')
            return Number();
        while (position < text.Length && (char.IsLetterOrDigit(text[position]) || text[position] is '_' or '.'))
            position++;
        string name = position > start ? Since(start) : throw Error("a column, a number or a function is expected");
        return Take("(") ? Function(name, start) : new Expression.Variable(name);
    }

    private Expression.Constant Number()
    {
        int start = position;
        while (position < text.Length && (char.IsLetterOrDigit(text[position]) || text[position] == '.'
            || (text[position] is '+' or '-' && text[position - 1] is 'e' or 'E')))
        {
            position++;
        }

        return double.TryParse(Since(start), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? new Expression.Constant(Since(start), value)
            : throw Error($"{Names.Quote(Since(start))} is not a number; a name that starts with a digit goes in `backticks`");
    }

    private Expression Function(string function, int start)
    {
        var argument = Bracketed(() => Arithmetic());
        string name = Since(start);
        Expression Call(Func<double, double> apply) => new Expression.Call(name, apply, argument);
        Expression Part(Func<DateOnly, int> part) => argument is Expression.Variable
            ? new Expression.DatePart(name, part, argument.Name)
            : throw Error($"{function}() takes a column of dates");
        return function.ToUpperInvariant() switch
        {
            "LOG" or "LN" => Call(Math.Log),
            "LOG10" => Call(Math.Log10),
            "LOG1P" => Call(value => MathNet.Numerics.SpecialFunctions.Log1p(value)),
            "EXP" => Call(Math.Exp),
            "SQRT" => Call(Math.Sqrt),
            "ABS" => Call(Math.Abs),
            "I" => Call(value => value),
            "YEAR" => Part(date => date.Year),
            "QUARTER" => Part(date => (date.Month + 2) / 3),
            "MONTH" => Part(date => date.Month),
            "C" or "FACTOR" => new Expression.Category(name, argument),
            _ => throw Error($"{Names.Quote(function)} is not a function; the functions are {Functions}"),
        };
    }

    private T Bracketed<T>(Func<T> parse) => Nested(parse) is var inner && Take(")") ? inner : throw Error("a closing bracket is expected");

    private T Nested<T>(Func<T> parse)
    {
        if (++depth > maxDepth)
            throw Error(Text.Of($"it is nested more than {maxDepth} deep, the limit set by the formula's MaxDepth"));
        var result = parse();
        depth--;
        return result;
    }

    private bool Take(string symbol)
    {
        bool found = Next == symbol[0] && text.AsSpan(position).StartsWith(symbol);
        position += found ? symbol.Length : 0;
        return found;
    }

    private string Since(int start) => text[start..position].Trim();

    private BidDataException TooManyTerms() => Error(Text.Of($"it expands to more than {MaxTerms:N0} terms"));

    private BidDataException Error(string problem) =>
        new(Text.Of($"The formula {Names.Quote(text)} cannot be read at character {position + 1}: {problem}."));
}
