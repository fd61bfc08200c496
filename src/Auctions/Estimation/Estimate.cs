using System.Text.Json.Serialization;
using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Estimation;

/// <summary>One estimated quantity, with its standard error and a 95% interval. A standard error of NaN means that there is none.</summary>
public sealed record Estimate
{
    /// <summary>The 97.5% point of the standard normal distribution.</summary>
    internal const double Critical = 1.959963984540054;

    // Just above the 97.5% point of Student's t on 1 degree of freedom, the fewest that an estimate has.
    private const double CriticalAtOneDegree = 13;

    /// <summary>Creates an estimate with the normal interval.</summary>
    public Estimate(string name, double value, double standardError)
    {
        Name = Require.NotNull(name);
        Value = value;
        StandardError = standardError < 0 ? throw Require.OutOfRange(nameof(standardError), standardError, "at least 0") : standardError;
        Lower = value - Critical * standardError;
        Upper = value + Critical * standardError;
    }

    /// <summary>What was estimated.</summary>
    public string Name { get; init; }

    /// <summary>The point estimate.</summary>
    public double Value { get; }

    /// <summary>Its standard error.</summary>
    public double StandardError { get; }

    /// <summary>The lower end of the 95% interval.</summary>
    public double Lower { get; init; }

    /// <summary>The upper end of the 95% interval.</summary>
    public double Upper { get; init; }

    /// <summary>How the interval was made.</summary>
    public IntervalKind Interval { get; init; }

    /// <summary>The least value that the quantity can take. The delta method never evaluates a function below it.</summary>
    public double Minimum { get; init; } = double.NegativeInfinity;

    /// <summary>The greatest value that the quantity can take.</summary>
    public double Maximum { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Where the estimate rests on few clusters, the degrees of freedom of Student's t, which its interval, its p-value
    /// and functions of it then use. Null for the normal distribution.
    /// </summary>
    [Stored(Since = 2)]
    [JsonInclude]
    public double? DegreesOfFreedom { get; internal init; }

    /// <summary>The 97.5% point of the estimate's own distribution, normal or Student's.</summary>
    internal double CriticalValue => DegreesOfFreedom is { } freedom
        ? Roots.Find(t => StudentTails(t, freedom) - 0.05, Critical, CriticalAtOneDegree, 1e-12)
        : Critical;

    /// <summary>The two-sided p-value of the hypothesis that the quantity is <paramref name="hypothesis"/>.</summary>
    public double PValue(double hypothesis = 0)
    {
        double ratio = StandardError > 0 ? Math.Abs(Value - hypothesis) / StandardError : double.NaN;
        return double.IsNaN(ratio) ? double.NaN
            : DegreesOfFreedom is { } freedom ? StudentTails(ratio, freedom)
            : 2 * StandardNormal.Cdf(-ratio);
    }

    /// <summary>Whether the interval holds <paramref name="value"/>. A missing interval holds nothing.</summary>
    public bool Covers(double value) => Lower <= value && value <= Upper;

    /// <summary>The same estimate with another interval.</summary>
    public Estimate WithInterval(double lower, double upper, IntervalKind kind) =>
        lower > upper
            ? throw Require.OutOfRange(nameof(lower), lower, Text.Of($"at most the upper end, {upper}"))
            : this with { Lower = lower, Upper = upper, Interval = kind };

    /// <summary>
    /// The same estimate for a quantity known to lie in [<paramref name="minimum"/>, <paramref name="maximum"/>], its interval cut there.
    /// </summary>
    public Estimate Within(double minimum, double maximum = double.PositiveInfinity)
    {
        Require.Between(Value, minimum, maximum, Name);
        return this with { Minimum = minimum, Maximum = maximum, Lower = Math.Max(Lower, minimum), Upper = Math.Min(Upper, maximum) };
    }

    /// <summary>
    /// A monotone function of this estimate, such as a standard deviation from its logarithm: the standard error is the delta method's,
    /// and the interval is the image of this one's.
    /// </summary>
    public Estimate Transform(string name, Func<double, double> monotone)
    {
        Require.NotNull(monotone);
        double error = double.IsFinite(StandardError)
            ? new Estimates([this], [[StandardError * StandardError]]).Delta(name, x => monotone(x[0])).StandardError
            : double.NaN;
        double a = double.IsNaN(Lower) ? Lower : monotone(Lower), b = double.IsNaN(Upper) ? Upper : monotone(Upper);
        var kind = Interval is IntervalKind.Normal or IntervalKind.Student ? IntervalKind.Transformed : Interval;
        return new Estimate(name, monotone(Value), error) { DegreesOfFreedom = DegreesOfFreedom }
            .WithInterval(Math.Min(a, b), Math.Max(a, b), kind);
    }

    /// <summary>"name = value (standard error)".</summary>
    public override string ToString() => Text.Of($"{Name} = {Value:G6} ({StandardError:G4})");

    /// <summary>
    /// For a quantity that stays on its side of <paramref name="limit"/>. Where the interval is wide for the distance to that,
    /// it is taken on the scale of the distance's logarithm.
    /// </summary>
    internal Estimate AwayFrom(double limit)
    {
        // Under the first share the two scales agree. Over the second the limit is as good as reached, and is only a cut.
        const double narrow = 0.2, reached = 5;
        double distance = Value - limit, reach = Math.Max(Value - Lower, Upper - Value) / Math.Abs(distance);
        if (Interval is not (IntervalKind.Normal or IntervalKind.Student) || !(reach > narrow) || distance == 0)
            return this;
        double End(double end) => limit + distance * Math.Exp((end - Value) / distance);
        return reach < reached ? WithInterval(End(Lower), End(Upper), IntervalKind.Transformed)
            : distance > 0 ? this with { Lower = Math.Max(Lower, limit) }
            : this with { Upper = Math.Min(Upper, limit) };
    }

    /// <summary><see cref="Within"/> a range, unless the value itself lies outside. It is then left to show that.</summary>
    internal Estimate CutTo((double Least, double Most) range) =>
        Value >= range.Least && Value <= range.Most ? Within(range.Least, range.Most) : this;

    /// <summary>Minus this estimate, with its interval turned round.</summary>
    internal Estimate Negated() => new Estimate(Name, 0 - Value, StandardError) { DegreesOfFreedom = DegreesOfFreedom }
        .WithInterval(0 - Upper, 0 - Lower, Interval);

    /// <summary>With Student's interval, cut at the bounds; unchanged for null.</summary>
    internal Estimate WithFreedom(double? freedom)
    {
        if (freedom is null)
            return this;
        var student = this with { DegreesOfFreedom = freedom };
        double half = student.CriticalValue * StandardError;
        return student.WithInterval(Math.Max(Minimum, Value - half), Math.Min(Maximum, Value + half), IntervalKind.Student);
    }

    /// <summary>With the normal interval of its logarithm, for a positive quantity whose error grows with it.</summary>
    internal Estimate OnLogScale() => OnScale(Math.Log(Value), 1 / Value, Math.Exp);

    /// <summary>With the normal interval on another scale, given the value and the map's slope there, and the map back.</summary>
    internal Estimate OnScale(double centre, double slope, Func<double, double> back)
    {
        double half = CriticalValue * StandardError * slope;
        return WithInterval(Math.Max(Minimum, back(centre - half)), Math.Min(Maximum, back(centre + half)), IntervalKind.Transformed);
    }

    private static double StudentTails(double t, double freedom) =>
        SpecialFunctions.BetaRegularized(freedom / 2, 0.5, freedom / (freedom + t * t));
}
