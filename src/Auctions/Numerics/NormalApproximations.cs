// Written by scripts/normal-coefficients.py. Change the script, not this file.
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Auctions.Numerics;

/// <summary>Polynomial and rational fits. Even and odd powers are summed apart, which halves the chain of dependent operations.</summary>
internal static class NormalApproximations
{
    /// <summary>2^-128 exp(-x / 2) / √(2π) for |x| ≤ 0.7. The fit's relative error is 3e-18.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> ScaledExp(Vector<double> x)
    {
        var square = x * x;
        var pEven = Vector.Create(3.163810454681972e-49);
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.13581682702716e-46));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(2.5442404467488725e-44));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(3.053088521575088e-42));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.4654824903626465e-40));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.1723859922901128e-39));
        var pOdd = Vector.Create(-1.4304625290927043e-50);
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(-6.310196126901729e-48));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(-1.8173145546556484e-45));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(-3.0530885216822704e-43));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(-2.4424708172709844e-41));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(-5.861929961450564e-40));
        return Vector.MultiplyAddEstimate(pOdd, x, pEven);
    }

    /// <summary>2 atanh(√x) / √x for 0 ≤ x ≤ 0.0295. The fit's relative error is 1e-18.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> LogRatio(Vector<double> x)
    {
        var square = x * x;
        var pEven = Vector.Create(0.1531218999467393);
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(0.22222196821894377));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(0.3999999999929249));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(2.0));
        var pOdd = Vector.Create(0.14813229881329484);
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.18183644375004349));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.28571428762855006));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.6666666666666766));
        return Vector.MultiplyAddEstimate(pOdd, x, pEven);
    }

    /// <summary>The Mills ratio (1 - Φ(x)) / φ(x) for 0 ≤ x ≤ 39. The fit's relative error is 6e-17.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Mills(Vector<double> x)
    {
        var square = x * x;
        var pEven = Vector.Create(9.327998444968106e-05);
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(0.01024458805001763));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(0.24482871695827962));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.4889018954005535));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.2533141373155001));
        var pOdd = Vector.Create(3.468017175459762e-06);
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.0012283257910227052));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.059188921010706275));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.7251208080663568));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(1.942237984048567));
        var qEven = Vector.Create(3.4680171754697486e-06);
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(0.001231793808393154));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(0.060410311187165805));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(0.781887999994953));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(2.5610587105467504));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(1.0));
        var qOdd = Vector.Create(9.327998444760258e-05);
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(0.010337868023472184));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(0.25488673343881335));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(1.7141702913519647));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(2.34756626168009));
        return Vector.MultiplyAddEstimate(pOdd, x, pEven) / Vector.MultiplyAddEstimate(qOdd, x, qEven);
    }

    /// <summary>Φ⁻¹(1/2 + q) / q at x = (15/32)² - q² ≥ 0. The fit's relative error is 4e-17.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> CentralQuantile(Vector<double> x)
    {
        var square = x * x;
        var pEven = Vector.Create(38685569.69680148);
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(67296688.79038471));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(3820139.1796857617));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(16740.021890024193));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(3.973827983832856));
        var pOdd = Vector.Create(2504732.7709107306);
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(88205682.07230173));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(22622095.738852445));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(344646.1539060596));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(410.57097584519585));
        var qEven = Vector.Create(34719444.51252308);
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(31326785.389775928));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(1305191.0357212678));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(4757.584918894368));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(1.0));
        var qOdd = Vector.Create(5558481.297067849);
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(52837396.84055274));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(8821394.853923865));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(106282.81181505373));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(109.17936003796292));
        return Vector.MultiplyAddEstimate(pOdd, x, pEven) / Vector.MultiplyAddEstimate(qOdd, x, qEven);
    }

    /// <summary>-Φ⁻¹(t) at x = √(-ln t) - 1.75, for 0 ≤ x ≤ 25.6. The fit's relative error is 2e-18.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> TailQuantile(Vector<double> x)
    {
        var square = x * x;
        var pEven = Vector.Create(2.5437964868545053e-07);
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(0.000564777707966657));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(0.08896067095724944));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.9749026424385727));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(6.760541203410195));
        pEven = Vector.MultiplyAddEstimate(pEven, square, Vector.Create(1.6770063262899537));
        var pOdd = Vector.Create(1.1148548367678904e-09);
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(1.7994080070254644e-05));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.009302570279059797));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(0.5256041141932015));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(4.696238790625353));
        pOdd = Vector.MultiplyAddEstimate(pOdd, square, Vector.Create(5.282742679182791));
        var qEven = Vector.Create(7.88320470418106e-10);
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(1.2414340421270371e-05));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(0.005946752867495422));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(0.28849528513138467));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(1.9433995619475852));
        qEven = Vector.MultiplyAddEstimate(qEven, square, Vector.Create(1.0));
        var qOdd = Vector.Create(1.784949668301471e-07);
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(0.00037816472184821917));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(0.05327447116220489));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(0.9646113091306205));
        qOdd = Vector.MultiplyAddEstimate(qOdd, square, Vector.Create(2.1517353223980713));
        return Vector.MultiplyAddEstimate(pOdd, x, pEven) / Vector.MultiplyAddEstimate(qOdd, x, qEven);
    }
}
