namespace Auctions.Distributions;

/// <summary>Catches a hand-written distribution whose functions disagree, before a solver builds on it.</summary>
internal static class DistributionCheck
{
    public static void Verify(Distribution distribution)
    {
        Distribution.RequireInterval(distribution.Lower, distribution.Upper);
        foreach (double probability in (ReadOnlySpan<double>)[0.137, 0.483, 0.859])
        {
            double x = distribution.Quantile(probability), density = distribution.Density(x);
            double cdf = distribution.Cdf(x), survival = distribution.Survival(x);
            if (!(Math.Abs(cdf - probability) < 1e-6 && Math.Abs(cdf + survival - 1) < 1e-6))
            {
                throw new ArgumentException("The distribution's cdf must rise continuously from 0 to 1, with survival 1 - cdf. "
                    + Text.Of($"Its {probability} quantile is {x}, where they are {cdf} and {survival}."));
            }

            // The density must lie between the slopes on either side, which allows for a kink.
            double step = 1e-4 * Math.Min(distribution.Quantile(probability + 0.01) - x, x - distribution.Quantile(probability - 0.01));
            double left = (cdf - distribution.Cdf(x - step)) / step, right = (distribution.Cdf(x + step) - cdf) / step;
            if (!(density >= 0.99 * Math.Min(left, right) && density <= 1.01 * Math.Max(left, right)))
                throw new ArgumentException(Text.Of($"The distribution's density at {x} is {density}, but the slope of its cdf there is {right}."));
        }
    }
}
