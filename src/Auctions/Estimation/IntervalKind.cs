namespace Auctions.Estimation;

/// <summary>How the 95% interval of an <see cref="Estimate"/> was made.</summary>
public enum IntervalKind
{
    /// <summary>The value plus and minus 1.96 standard errors, cut at the parameter's bounds.</summary>
    Normal,

    /// <summary>A normal interval on another scale, such as the logarithm, mapped back.</summary>
    Transformed,

    /// <summary>The values that a likelihood-ratio or GMM criterion-difference test does not reject.</summary>
    Profile,

    /// <summary>Percentiles of bootstrap replicates.</summary>
    Bootstrap,

    /// <summary>The value was set, not estimated.</summary>
    Fixed,

    /// <summary>
    /// As <see cref="Normal"/>, but by Student's t on <see cref="Estimate.DegreesOfFreedom"/>, because clusters are
    /// few.
    /// </summary>
    Student,
}
