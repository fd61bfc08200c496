using System.Globalization;

namespace Auctions.Data;

/// <summary>
/// Parses formulas by recursive descent. At the top, + lists terms, : multiplies and * crosses; inside a function's brackets the
/// operators are arithmetic. A term is the list of its variables.
/// </summary>
internal sealed class FormulaParser(string text, int maxDepth)
{
    private const int MaxTerms = 2000;

    // The level of Precedence that holds the comparisons. As in R, ! applies to a whole comparison.
    private const int Comparisons = 2;

    private static readonly Dictionary<string, Func<double, double, double>>[] Precedence =
    [
        new() { ["||"] = Or, ["|"] = Or },
        new() { ["&&"] = And, ["&"] = And },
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

    private static double Or(double a, double b) => a != 0 || b != 0 ? 1 : 0;

    private static double And(double a, double b) => a != 0 && b != 0 ? 1 : 0;

    private T ToEnd<T>(T result) => Next == '\0' && position == text.Length ? result : throw Error(Next switch
    {
        '~' => "give the right-hand side alone, without ~",
        ')' => "this bracket was never opened",
        ',' => "terms are joined by +",
        _ => Hint() ?? "an operator such as + is expected; a name with spaces goes in `backticks`",
    });

    // The spelling to use for an operator that cannot stand here.
    private string? Hint() => Next switch
    {
        '=' when !text.AsSpan(position).StartsWith("==") => "a test of equality is written I(a == b)",
        '/' or '<' or '>' or '=' or '!' or '&' =>
            "arithmetic and conditions go inside I(), as in I(a / b) or I(a > 2 & b > 0)",
        '|' => "a condition goes inside I(), as in I(a > 2 | b > 0), and fixed effects are written + C(firm)",
        '#' => "write a:b for Stata's a#b, a * b for a##b, and x^2 for a square",
        '%' => "for %in%, write I(a == 1 | a == 2); there is no remainder",
        _ => null,
    };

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
            : throw Error(
                $"{Names.Quote(variable.Name)} names no column; a name with spaces or a leading digit goes in `backticks`");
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
        if (level == Comparisons && Take("!"))
        {
            var condition = Nested(() => Arithmetic(level));
            return new Expression.Call(Since(start), value => double.IsNaN(value) ? value : value == 0 ? 1 : 0, condition);
        }
        var first = Arithmetic(level + 1);
        var steps = new List<(string Symbol, Expression Operand)>();
        while (Precedence[level].Keys.FirstOrDefault(Take) is { } symbol)
            steps.Add((symbol, Arithmetic(level + 1)));
        return (first, steps) switch
        {
            (_, []) => first,
            (Expression.Variable, [(("==" or "!=") and var symbol, Expression.Quoted quoted)]) =>
                new Expression.Match(Since(start), first.Name, quoted.Content, symbol == "=="),
            (Expression.Quoted quoted, [(("==" or "!=") and var symbol, Expression.Variable column)]) =>
                new Expression.Match(Since(start), column.Name, quoted.Content, symbol == "=="),
            _ => new Expression.Chain(Since(start), first,
                [.. steps.Select(step => (Precedence[level][step.Symbol], step.Operand))]),
        };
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
        if (Next is '"' or '\'')
        {
            position = text.IndexOf(text[start], start + 1) is >= 0 and var end
                ? end + 1
                : throw Error("this quotation is never closed");
            return new Expression.Quoted(Since(start), text[(start + 1)..(position - 1)]);
        }
        if (char.IsAsciiDigit(Next) || Next == '.')
            return Number();
        string name = Word() ?? throw Error(Hint() ?? "a column, a number or a function is expected");
        if (!Take("("))
            return new Expression.Variable(name);
        if (name.EndsWith('.') && StataPrefix.Of(name + "x") is not null)
            throw Error("give each variable its own prefix, as in i.a + i.b, and a base level as C(a, ref = 4)");
        var arguments = Bracketed(Arguments);
        return new FormulaCall(name, Since(start), arguments, Error).ToExpression();
    }

    private string? Word()
    {
        int start = position;
        while (position < text.Length && (char.IsLetterOrDigit(text[position]) || text[position] is '_' or '.'))
            position++;
        return position > start ? Since(start) : null;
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

    private List<(string? Keyword, Expression Value)> Arguments()
    {
        var arguments = new List<(string?, Expression)>();
        do
        {
            int start = position;
            string? keyword = char.IsLetter(Next) && Word() is var word && !Take("==") && Take("=") ? word : null;
            position = keyword is null ? start : position;
            arguments.Add((keyword, Arithmetic()));
        }
        while (Take(","));
        return arguments;
    }

    private T Bracketed<T>(Func<T> parse) =>
        Nested(parse) is var inner && Take(")") ? inner : throw Error(Hint() ?? "a closing bracket is expected");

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
