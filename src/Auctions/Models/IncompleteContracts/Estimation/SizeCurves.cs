using MathNet.Numerics.Interpolation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The <see cref="ChangeMoments"/> of one kind of job as splines in its size, so that a contract costs a look-up and not an integral.</summary>
internal sealed class SizeCurves
{
    private readonly CubicSpline gain;
    private readonly CubicSpline[] slopes;
    private readonly double[] atReference;

    public SizeCurves(QuadraticChange change, double[] mesh, double reference, bool derivatives)
    {
        var moments = Array.ConvertAll(mesh, x => new ChangeMoments(change, x));
        CubicSpline Spline(Converter<ChangeMoments, double> of) => CubicSpline.InterpolateNaturalSorted(mesh, Array.ConvertAll(moments, of));
        gain = Spline(m => m.NetGain);
        slopes = [Spline(m => m.Slope), .. Enumerable.Range(0, derivatives ? ChangeMoments.Parameters : 0)
            .Select(k => Spline(m => m.SlopeDerivative(k)))];
        atReference = Array.ConvertAll(slopes, slope => slope.Integrate(reference));
    }

    /// <summary>Sizes about 6% apart, which run past both ends so that the splines' end conditions do no harm.</summary>
    public static double[] Mesh(double smallest, double largest)
    {
        const double Step = 0.06;
        int steps = (int)Math.Ceiling(Math.Log(largest / smallest) / Step);
        return [.. Enumerable.Range(-2, steps + 5).Select(k => smallest * Math.Exp(k * Step))];
    }

    public double NetGain(double x) => Math.Max(gain.Interpolate(x), 0);

    /// <summary>The integral of <see cref="ChangeMoments.Slope"/> from the reference size to x.</summary>
    public double Integral(double x) => slopes[0].Integrate(x) - atReference[0];

    /// <summary>Its derivative in one parameter.</summary>
    public double IntegralDerivative(double x, int parameter) => slopes[parameter + 1].Integrate(x) - atReference[parameter + 1];
}
