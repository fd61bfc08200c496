using System.Numerics;
using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The law of one bidder's standardised log bid y. With u = (y - lowest bid) / scale, its cumulative hazard is floor × u + u^shape: a
/// three-parameter Weibull, plus the positive hazard that equilibrium bids have at the lowest bid. The lowest bid, location - scale, is only
/// approximated, so its corner is rounded over a width of blur, which also keeps the likelihood regular.
/// </summary>
internal readonly record struct BidLaw(double Location, double Scale, double Floor, double Shape, double Blur)
{
    /// <summary>A sharper corner would make the likelihood rough.</summary>
    public const double LeastBlur = 0.015;

    /// <summary>The bids that hold all but a negligible share of the law.</summary>
    public (double From, double To) Range => (Location - Scale - 6 * Blur, Location + 2.5 * Scale);
}

/// <summary>Many <see cref="BidLaw"/>s, each at its own bid, evaluated on vectors.</summary>
internal sealed class BidLaws
{
    private const double Far = 30, MostCumulative = 700;
    private readonly double[] y, location, scale, floor, shape, blur, u, inside, logU, power;
    private double[][]? scores;

    public BidLaws(int capacity)
    {
        Capacity = Elementwise.Padded(capacity);

        // Unused places hold a harmless law.
        double[] Ones() => [.. Enumerable.Repeat(1.0, Capacity)];
        (y, location, scale, floor, shape, blur) = (Ones(), Ones(), Ones(), Ones(), Ones(), Ones());
        (u, inside, logU, power, Survivals, Hazards) = (Ones(), Ones(), Ones(), Ones(), Ones(), Ones());
    }

    public int Capacity { get; }

    public double[] Survivals { get; }

    public double[] Hazards { get; }

    public BidLaw this[int at] => new(location[at], scale[at], floor[at], shape[at], blur[at]);

    public void Set(int at, in BidLaw law, double bid) =>
        (y[at], location[at], scale[at], floor[at], shape[at], blur[at]) = (bid, law.Location, law.Scale, law.Floor, law.Shape, law.Blur);

    /// <summary>For laws that were set with the logs of their scales and floors.</summary>
    public void UndoLogs(int count)
    {
        Elementwise.Exp(Elementwise.Vectors(scale, count));
        Elementwise.Exp(Elementwise.Vectors(floor, count));
        scale.AsSpan(count).Fill(1);
        floor.AsSpan(count).Fill(1);
    }

    /// <summary>Computes the first <paramref name="count"/> <see cref="Survivals"/> and <see cref="Hazards"/>.</summary>
    public void Evaluate(int count)
    {
        Span<Vector<double>> Of(double[] values) => Elementwise.Vectors(values, count);
        Span<Vector<double>> ys = Of(y), locations = Of(location), scales = Of(scale), floors = Of(floor), shapes = Of(shape), blurs = Of(blur),
            us = Of(u), insides = Of(inside), logs = Of(logU), powers = Of(power), survivals = Of(Survivals), hazards = Of(Hazards);
        var one = Vector<double>.One;

        // The distance above the lowest bid is blur × ln(1 + e^w), and "inside" is its slope.
        for (int j = 0; j < us.Length; j++)
        {
            us[j] = Width(ys[j], locations[j], scales[j], blurs[j]);
            insides[j] = Vector.MinNative(us[j], new(Far));
        }

        Elementwise.Exp(insides);
        for (int j = 0; j < us.Length; j++)
            logs[j] = one + insides[j];
        Elementwise.Log(logs);
        for (int j = 0; j < us.Length; j++)
        {
            var (e, far) = (insides[j], Vector.GreaterThan(us[j], new(Far)));
            var near = Vector.ConditionalSelect(Vector.LessThan(e, new(1e-5)), e * (one - 0.5 * e), logs[j]);
            logs[j] = us[j] = blurs[j] * Vector.ConditionalSelect(far, us[j], near) / scales[j];
            insides[j] = Vector.ConditionalSelect(far, one, e / (one + e));
        }

        Elementwise.Log(logs);
        for (int j = 0; j < us.Length; j++)
            powers[j] = (shapes[j] - one) * logs[j];
        Elementwise.Exp(powers);
        for (int j = 0; j < us.Length; j++)
        {
            survivals[j] = -Vector.Min((floors[j] + powers[j]) * us[j], new(MostCumulative));
            hazards[j] = (floors[j] + shapes[j] * powers[j]) * insides[j] / scales[j];
        }

        Elementwise.Exp(survivals);
    }

    /// <summary>
    /// After <see cref="Evaluate"/>: the derivatives of the log densities in the location, and in the logs of the scale, the floor, shape - 1
    /// and the blur above its least. The next call overwrites them.
    /// </summary>
    public double[][] Scores(int count)
    {
        scores ??= [.. Enumerable.Range(0, 5).Select(_ => new double[Capacity])];
        Span<Vector<double>> Of(double[] values) => Elementwise.Vectors(values, count);
        Span<Vector<double>> ys = Of(y), locations = Of(location), scales = Of(scale), floors = Of(floor), shapes = Of(shape), blurs = Of(blur),
            us = Of(u), insides = Of(inside), logs = Of(logU), powers = Of(power),
            byLocation = Of(scores[0]), byScale = Of(scores[1]), byFloor = Of(scores[2]), byShape = Of(scores[3]), byBlur = Of(scores[4]);
        var one = Vector<double>.One;
        for (int j = 0; j < us.Length; j++)
        {
            Vector<double> rate = floors[j] + shapes[j] * powers[j], slope = insides[j] / scales[j], bend = (shapes[j] - one) * powers[j];
            Vector<double> byU = shapes[j] * bend / (us[j] * rate) - rate, w = Width(ys[j], locations[j], scales[j], blurs[j]);
            byLocation[j] = -byU * slope - (one - insides[j]) / blurs[j];
            byScale[j] = -byU * us[j] - one - byLocation[j] * scales[j];
            byFloor[j] = floors[j] / rate - floors[j] * us[j];
            byShape[j] = bend * ((one + shapes[j] * logs[j]) / rate - us[j] * logs[j]);
            byBlur[j] = (one - new Vector<double>(BidLaw.LeastBlur) / blurs[j]) * (byU * (us[j] - blurs[j] * w * slope) - (one - insides[j]) * w);
        }

        return scores;
    }

    // w: the distance above the lowest bid, in widths of the blur.
    private static Vector<double> Width(Vector<double> bid, Vector<double> location, Vector<double> scale, Vector<double> blur) =>
        Vector.Max((bid - (location - scale)) / blur, new(-10 * Far));
}
