using Auctions.Distributions;
using MathNet.Numerics.Interpolation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// Equations 15 and 16 for one kind of job, with a normal relative change in size. With an adoption unit, η has its
/// stated spread at that signal, and is proportional to the signal as the new design is.
/// </summary>
internal readonly record struct QuadraticChange(
    double SurplusSlope, double SurplusCurvature, double CostSlope, double CostCurvature, double FixedCost, double AdoptionSd, double Drift,
        double DriftSd, double? AdoptionUnit = null)
{
    public double AdoptionSdAt(double signal) => AdoptionSd * (signal / AdoptionUnit ?? 1);

    public double Surplus(double x) => x * (SurplusSlope + SurplusCurvature * x);

    public double Cost(double x, double design) => FixedCost + (design - x) * (CostSlope + CostCurvature * (design - x));

    public double NetSurplus(double x, double design) => Surplus(design) - Surplus(x) - Cost(x, design);

    public double Transfer(double x, double design, double power) => Cost(x, design) + power * NetSurplus(x, design);

    public Distribution NewDesign(double signal) => Distribution.Normal(signal * (1 + Drift), signal * DriftSd);
}

/// <summary>
/// The costs under which each procurer announces its own signal, so that a chosen distribution of sizes is the equilibrium's. The first-order
/// condition φ'(x) = π'(x) + μ₁(x, x) is integrated for the expected price, and the costs are scaled to give that price.
/// </summary>
internal sealed class CalibratedCosts
{
    private const int Nodes = 96;
    private readonly Distribution sizes;
    private readonly double reference;
    private readonly CubicSpline gain, slope;

    /// <summary>The price is given at the size <paramref name="reference"/>.</summary>
    public CalibratedCosts(QuadraticChange change, Distribution sizes, double reference)
    {
        (Change, this.sizes, this.reference) = (change, sizes, reference);
        double[] x = [.. Enumerable.Range(-2, Nodes + 5).Select(k => sizes.Lower * Math.Pow(Largest / sizes.Lower, (double)k / Nodes))];
        var points = Array.ConvertAll(x, size =>
        {
            var design = change.NewDesign(size);
            double[] panels = Renegotiation.Panels(design);
            double Gain(double z) =>
                Renegotiation.Of(change.Surplus, change.Cost, change.AdoptionSdAt(size), z, design, panels).NetGain;
            double h = 1e-2 * size * Math.Min(change.DriftSd, 1);
            return (Gain: Gain(size), Slope: (8 * (Gain(size + h) - Gain(size - h)) - Gain(size + 2 * h) + Gain(size - 2 * h)) / (12 * h));
        });
        gain = CubicSpline.InterpolateNaturalSorted(x, [.. points.Select(point => point.Gain)]);
        slope = CubicSpline.InterpolateNaturalSorted(x, [.. points.Select(point => point.Slope)]);
    }

    public QuadraticChange Change { get; }

    // Room for the larger specifications that a policy may bring.
    private double Largest => 1.5 * sizes.Upper;

    /// <summary>E[(s + η)₊] of a contract of size x.</summary>
    public double NetGain(double x) => gain.Interpolate(x);

    /// <summary>The expected winning bid at size x.</summary>
    public double Price(double x, double power, double referencePrice)
    {
        double price = referencePrice + Change.Surplus(x) - Change.Surplus(reference)
            + (1 - power) * slope.Integrate(reference, x);
        return price > 0 ? price
            : throw new SolverException(Text.Of($"The procurer's first-order condition implies a price of {price:G4} at the size {x:G4}."));
    }

    /// <summary>The game, in which costs less the expected hold-up are a multiple of <paramref name="shape"/>.</summary>
    public IncompleteContractsProject Project(double power, double referencePrice, int bidders, Distribution shape)
    {
        double unitPrice = new AdjustedAuction(shape, bidders, 0, null).Payment;
        return new()
        {
            Surplus = Change.Surplus,
            ChangeCost = Change.Cost,
            NewDesign = Change.NewDesign,
            AdoptionErrorSd = Change.AdoptionSdAt(1),
            AdoptionErrorScalesWithSignal = Change.AdoptionUnit is not null,
            Signal = sizes,
            Costs = x => shape.Scale(Price(x, power, referencePrice) / unitPrice).Shift(power * NetGain(x)),
            SmallestSpecification = sizes.Lower,
            LargestSpecification = Largest,
            BargainingPower = power,
            Bidders = bidders,
        };
    }
}
