namespace Auctions.Estimation;

/// <summary>How GMM weights its moments. Every choice begins with a step under <see cref="Gmm.Weight"/>.</summary>
public enum GmmWeighting
{
    /// <summary>A second step under the inverse of the moments' covariance at the first estimate. It is efficient.</summary>
    TwoStep,

    /// <summary>Such steps repeated until the estimates settle, so that they do not depend on the first weight.</summary>
    Iterated,

    /// <summary>
    /// A second step under the inverses of the moments' variances alone. It is less efficient, but steadier with many moments or a rejected
    /// model.
    /// </summary>
    Diagonal,

    /// <summary>The first step alone.</summary>
    OneStep,
}
