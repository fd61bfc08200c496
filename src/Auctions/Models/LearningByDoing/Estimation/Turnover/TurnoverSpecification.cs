using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>The rates of one class of firm in one state.</summary>
/// <param name="Visits">λ: the dates in a year on which it appears, when it has no job.</param>
/// <param name="Extras">μ: its mean number of further appearances on such a date.</param>
/// <param name="Exits">x: its yearly rate of exit.</param>
internal readonly record struct Rates(double Visits, double Extras, double Exits)
{
    public double Appearances => Visits * (1 + Extras);
}

/// <summary>
/// How rates depend on a firm's state and on its latent class, and where each parameter lies in the vector. The log of
/// each of the <see cref="Rates"/> is a constant + a trend in wins + an effect of the state + one of the class:
/// a mixed proportional hazard with a discrete frailty. Classes have logit shares, by type and by origin.
/// </summary>
internal sealed class TurnoverSpecification
{
    /// <summary>The rates, in the order of their blocks.</summary>
    public const int Visits = 0, Extras = 1, Exits = 2;

    /// <summary>
    /// The log of how often an old small firm appears while it has a job, relative to when it has none.
    /// </summary>
    public const int Availability = 0;

    // The widths of the ridge penalty, in logs. They hold what the data leave open, such as a class that never exits.
    private const double ConstantSd = 3, StateSd = 1, ClassSd = 1.5, ShareSd = 1.5;

    // This width holds a state's rate to the trend.
    private const double HeldSd = 0.02;

    public TurnoverSpecification(int states, int types, int classes, bool exitsOnTrend = false)
    {
        (States, Types, Classes) = (states, types, classes);

        // The last state is that of censored firms, whose wins are not known.
        double[] Rate(double sd) => [ConstantSd, ConstantSd, .. Enumerable.Repeat(sd, states - 1), StateSd];
        double[] ofClass = [ClassSd, ClassSd, ClassSd, .. Enumerable.Repeat(ShareSd, ClassWidth - 3)];
        double[] widths = [ConstantSd, .. Rate(StateSd), .. Rate(StateSd), .. Rate(exitsOnTrend ? HeldSd : StateSd),
            .. Enumerable.Repeat(ofClass, classes).SelectMany(sds => sds)];
        Terms = [.. widths.Select((sd, j) => new Parameter(Text.Of($"turnover {j}"), 0) { Scale = sd })];
    }

    /// <summary>The number of new and small firms' states.</summary>
    public int States { get; }

    public int Types { get; }

    public int Classes { get; }

    /// <summary>Start and Scale are the centre and width of the ridge penalty.</summary>
    public ImmutableArray<Parameter> Terms { get; }

    /// <summary>The parameters of a class: its three effects, and its log weights by type and by origin.</summary>
    public int ClassWidth => 3 + Types + Spell.Origins;

    public int Constant(int rate) => 1 + rate * (2 + States);

    public int Trend(int rate) => Constant(rate) + 1;

    /// <summary>
    /// Censored firms are a blend of new and old ones, which would pass for classes. Their rates have none.
    /// </summary>
    public bool IsCensored(int state) => state == States - 1;

    /// <summary>
    /// What a trend multiplies: from -1/2 with no wins to 1/2 for an old small firm, and 0 for a censored one.
    /// </summary>
    public double Progress(int state) => IsCensored(state) ? 0 : state / (States - 2.0) - 0.5;

    public int OfState(int rate, int state) => Constant(rate) + 2 + state;

    public int OfClass(int rate, int group) => Constant(3) + group * ClassWidth + rate;

    public int ShareByType(int group, int type) => OfClass(3, group) + type;

    public int ShareByOrigin(int group, int origin) => ShareByType(group, Types) + origin;

    /// <summary>The logs of the rates, by state × classes + class.</summary>
    public Rates[] LogRates(double[] p) =>
    [
        .. Enumerable.Range(0, States * Classes).Select(at =>
        {
            var (state, group) = Math.DivRem(at, Classes);
            double Log(int rate) => p[Constant(rate)] + p[Trend(rate)] * Progress(state) + p[OfState(rate, state)]
                + (IsCensored(state) ? 0 : p[OfClass(rate, group)]);
            return new Rates(Log(Visits), Log(Extras), Log(Exits));
        }),
    ];

    /// <summary>The classes' shares, by origin × types + type.</summary>
    public double[][] Shares(double[] p) =>
    [
        .. Enumerable.Range(0, Spell.Origins * Types).Select(at =>
        {
            double[] logs = [.. Enumerable.Range(0, Classes)
                .Select(c => p[ShareByType(c, at % Types)] + p[ShareByOrigin(c, at / Types)])];
            Elementary.ToShares(logs);
            return logs;
        }),
    ];
}
