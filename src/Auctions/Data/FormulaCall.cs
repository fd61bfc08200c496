namespace Auctions.Data;

/// <summary>One call in a formula, such as log(x, base = 10), and what it means.</summary>
/// <param name="function">The function as written.</param>
/// <param name="name">The whole call as written.</param>
/// <param name="arguments">Each argument, with its keyword if it has one.</param>
/// <param name="error">Makes the error for a problem with the call.</param>
internal sealed class FormulaCall(
    string function, string name, List<(string? Keyword, Expression Value)> arguments, Func<string, BidDataException> error)
{
    private const int MaxDegree = 20;
    private const string Functions =
        "log, log2, log10, log1p, exp, sqrt, abs, poly, year, quarter, month, trend, I and C";
    private const string BaseLevel =
        "give the base level itself after ref, as in C(district, ref = 4) or C(kind, ref = \"paving\")";

    private Expression First => arguments[0].Value;

    public Expression ToExpression() => function.ToUpperInvariant() switch
    {
        "LOG" => Logarithm(),
        "LN" => Apply(Math.Log),
        "LOG2" => Apply(Math.Log2),
        "LOG10" => Apply(Math.Log10),
        "LOG1P" => Apply(value => MathNet.Numerics.SpecialFunctions.Log1p(value)),
        "EXP" => Apply(Math.Exp),
        "SQRT" => Apply(Math.Sqrt),
        "ABS" => Apply(Math.Abs),
        "I" => Apply(value => value),
        "POLY" => Polynomial(),
        "TREND" => Part(date => (date.DayNumber - new DateOnly(2000, 1, 1).DayNumber) / 365.25),
        "YEAR" => Part(date => date.Year),
        "QUARTER" => Part(date => (date.Month + 2) / 3),
        "MONTH" => Part(date => date.Month),
        "C" or "FACTOR" or "AS.FACTOR" => Category(byPosition: false),
        "RELEVEL" => Category(byPosition: true),
        "TREATMENT" or "CONTR.TREATMENT" => throw error(BaseLevel),
        "SCALE" or "CENTER" or "STANDARDIZE" => throw error("write the mean and the scale out, as in I((x - 120) / 30)"),
        "BS" or "NS" => throw error("there are no splines; write poly(x, 3), or a kink as I((x - 5) * (x > 5))"),
        "IFELSE" or "COND" => throw error("multiply by the conditions, as in I((x > 2) * a + (x <= 2) * b)"),
        _ => throw error($"{Names.Quote(function)} is not a function; the functions are {Functions}"),
    };

    private Expression.Call Apply(Func<double, double> apply)
    {
        Options($"{function}() takes one argument");
        return new(name, apply, First);
    }

    private Expression.DatePart Part(Func<DateOnly, double> part) => arguments is [(null, Expression.Variable column)]
        ? new(name, part, column.Name)
        : throw error($"{function}() takes a column of dates");

    private Expression.Call Logarithm()
    {
        const string Usage = "the base of a logarithm is a positive number other than 1, as in log(x, 10)";
        return Options(Usage, "base")[0] switch
        {
            null => new(name, Math.Log, First),
            Expression.Constant { Value: 10 } => new(name, Math.Log10, First),
            Expression.Constant { Value: 2 } => new(name, Math.Log2, First),
            Expression.Constant { Value: > 0 and not 1 } radix => new(name, value => Math.Log(value, radix.Value), First),
            _ => throw error(Usage),
        };
    }

    private Expression.Polynomial Polynomial()
    {
        string usage = Text.Of(
            $"poly() takes one variable and a degree from 1 to {MaxDegree}, as in poly(x, 2) or poly(x, 2, raw = TRUE)");
        var options = Options(usage, "degree", "raw");
        bool raw = options[1]?.Name.ToUpperInvariant() switch
        {
            null or "FALSE" or "F" => false,
            "TRUE" or "T" => true,
            _ => throw error(usage),
        };
        return options[0] is Expression.Constant { Value: >= 1 and <= MaxDegree } degree && double.IsInteger(degree.Value)
            ? new(name, First, (int)degree.Value, raw)
            : throw error(usage);
    }

    // R's own C() reads "base = 2" as the second level and a bare second argument as a kind of contrast, so neither is
    // accepted.
    private Expression.Category Category(bool byPosition)
    {
        string? level = Options(BaseLevel, "ref")[0] switch
        {
            null => null,
            _ when arguments[1].Keyword is null && !byPosition => throw error(BaseLevel),
            Expression.Quoted quoted => quoted.Content,
            var bare => bare.Name,
        };
        return First is Expression.Category inner ? new(name, inner.Argument, level ?? inner.Base) : new(name, First, level);
    }

    // The arguments after the first, in the order of their keywords; null where one is not given.
    private Expression?[] Options(string usage, params string[] keywords)
    {
        if (arguments[0].Keyword is not null)
            throw error("a test of equality is written ==");
        var options = new Expression?[keywords.Length];
        foreach (var (position, (keyword, value)) in arguments.Skip(1).Index())
        {
            int place = keyword is null ? position : Array.IndexOf(keywords, keyword);
            if (place < 0 || place >= options.Length || options[place] is not null)
                throw error(usage);
            options[place] = value;
        }
        return options;
    }
}
