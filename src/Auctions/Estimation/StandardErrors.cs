namespace Auctions.Estimation;

/// <summary>How a covariance is estimated.</summary>
public enum StandardErrors
{
    /// <summary>The sandwich, clustered where clusters are given. It holds under heteroskedasticity and a misspecified likelihood.</summary>
    Robust,

    /// <summary>What the model implies: s² (X'X)⁻¹ for least squares, and the inverse of the Hessian for a likelihood.</summary>
    Classical,

    /// <summary>For a likelihood, the inverse of the scores' outer product (BHHH). It needs no second derivatives.</summary>
    OuterProduct,
}
