using Auctions.Distributions;

namespace Auctions.Samples.Common;

/// <summary>Reads a distribution from a problem file. Where bounds are not part of the family, they truncate it.</summary>
public static class DistributionReader
{
    public static Distribution Read(Problem given)
    {
        double? lower = given.Find("lower")?.Number(), upper = given.Find("upper")?.Number();
        double from = lower ?? double.NegativeInfinity, to = upper ?? double.PositiveInfinity;
        Problem With(params string[] keys) => given.Only(["type", "lower", "upper", .. keys]);
        double Number(string key) => given[key].Number();

        return given["type"].Text() switch
        {
            "uniform" => Distribution.Uniform(With()["lower"].Number(), Number("upper")),
            "beta" => Distribution.Beta(With("a", "b")["a"].Number(), Number("b"), lower ?? 0, upper ?? 1),
            "normal" or "truncatedNormal" => Distribution.TruncatedNormal(With("mean", "sd")["mean"].Number(), Number("sd"), from, to),
            "logNormal" or "lognormal" => Distribution.LogNormal(With("mu", "sigma")["mu"].Number(), Number("sigma")).Truncate(from, to),
            "weibull" => Distribution.Weibull(With("shape", "scale")["shape"].Number(), Number("scale")).Truncate(from, to),
            "mixture" => Distribution.Mixture(With("weights", "components")["weights"].Numbers(), given["components"].Items().Select(Read))
                .Truncate(from, to),
            "sample" => Distribution.Smoothed(With("values", "bandwidth")["values"].Numbers(), given.Find("bandwidth")?.Number(), lower, upper),
            var other => throw new BidDataException(
                $"{given.Path}.type is \"{other}\", but must be uniform, beta, normal, truncatedNormal, logNormal, weibull, mixture or sample."),
        };
    }
}
