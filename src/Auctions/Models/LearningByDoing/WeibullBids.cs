namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The derivatives of a log density in the location, and in the logs of the scale, the floor, shape - 1 and the blur above its least.
/// </summary>
internal readonly record struct BidScore(double Location, double Scale, double Floor, double Shape, double Blur);

/// <summary>
/// One bidder's standardised log bid y. With u = (y - lowest bid) / scale, its cumulative hazard is floor × u + u^shape: a three-parameter
/// Weibull, plus the positive hazard that equilibrium bids have at the lowest bid. The lowest bid, location - scale, is only approximated,
/// so its corner is rounded over a width of blur, which also keeps the likelihood regular.
/// </summary>
internal readonly record struct WeibullBids(double Location, double Scale, double Floor, double Shape, double Blur)
{
    /// <summary>A sharper corner would make the likelihood rough.</summary>
    public const double LeastBlur = 0.015;

    private const double Far = 30;

    public double Lowest => Location - Scale;

    public (double Cumulative, double Hazard) At(double y)
    {
        var (u, inside, _) = Position(y);
        double power = Math.Exp((Shape - 1) * Math.Log(u));
        return ((Floor + power) * u, (Floor + Shape * power) * inside / Scale);
    }

    public double Density(double y, out BidScore score)
    {
        var (u, inside, w) = Position(y);
        double log = Math.Log(u), power = Math.Exp((Shape - 1) * log), rate = Floor + Shape * power;
        double byU = Shape * (Shape - 1) * power / (u * rate) - rate, byLowest = -byU * inside / Scale - (1 - inside) / Blur;
        score = new(
            byLowest,
            -byU * u - 1 - byLowest * Scale,
            Floor / rate - Floor * u,
            (Shape - 1) * power * ((1 + Shape * log) / rate - u * log),
            (1 - LeastBlur / Blur) * (byU * (u - Blur * w * inside / Scale) - (1 - inside) * w));
        return rate * inside / Scale * Math.Exp(-(Floor + power) * u);
    }

    // The distance above the lowest bid is blur × ln(1 + e^w), and "inside" is its slope.
    private (double U, double Inside, double W) Position(double y)
    {
        double w = Math.Max((y - Lowest) / Blur, -10 * Far);
        if (w > Far)
            return (Blur * w / Scale, 1, w);
        double e = Math.Exp(w);
        return (Blur * (e < 1e-5 ? e * (1 - e / 2) : Math.Log(1 + e)) / Scale, e / (1 + e), w);
    }
}
