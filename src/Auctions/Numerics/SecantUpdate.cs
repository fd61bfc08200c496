using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>Corrections to a model of the Hessian, after a step s changed the gradient by y.</summary>
internal static class SecantUpdate
{
    /// <summary>
    /// BFGS with Powell's damping, which keeps the matrix positive definite. It can first be shrunk to the curvature seen along s.
    /// </summary>
    public static Matrix<double> Bfgs(Matrix<double> b, Vector<double> s, Vector<double> y, bool shrink)
    {
        double sy = s * y;
        if (shrink && sy > 0)
            b *= Math.Min(1, sy / (b * s * s));
        var bs = b * s;
        double sbs = s * bs;
        if (!(sbs > 0))
            return b;
        double mix = sy >= 0.2 * sbs ? 1 : 0.8 * sbs / (sbs - sy);
        y = mix * y + (1 - mix) * bs;
        return b + y.OuterProduct(y) / (s * y) - bs.OuterProduct(bs) / sbs;
    }

    /// <summary>
    /// Dennis, Gay and Welsch's update of the part of the Hessian that Gauss-Newton leaves out, first shrunk to the size now seen.
    /// </summary>
    public static Matrix<double> Structured(Matrix<double> rest, Matrix<double> gaussNewton, Vector<double> s, Vector<double> y)
    {
        Vector<double> rs = rest * s, missing = y - gaussNewton * s;
        double sy = s * y, srs = s * rs, shrink = srs == 0 ? 1 : Math.Min(1, Math.Abs(s * missing / srs));
        var v = missing - shrink * rs;
        return sy > 0 ? shrink * rest + (v.OuterProduct(y) + y.OuterProduct(v)) / sy - v * s / sy / sy * y.OuterProduct(y) : shrink * rest;
    }
}
