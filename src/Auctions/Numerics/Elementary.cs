namespace Auctions.Numerics;

/// <summary>Elementary functions that keep their digits near 0, which .NET's own <c>LogP1</c> and <c>ExpM1</c> do not.</summary>
internal static class Elementary
{
    /// <summary>ln(1 + x). The ratio x / (u - 1) undoes the rounding of u = 1 + x.</summary>
    public static double Log1p(double x)
    {
        double u = 1 + x;
        return u == 1 || double.IsPositiveInfinity(u) ? x : Math.Log(u) * (x / (u - 1));
    }

    /// <summary>exp(x) - 1, by the same correction.</summary>
    public static double Expm1(double x)
    {
        double u = Math.Exp(x);
        return u == 1 ? x : Math.Abs(x) > 0.7 ? u - 1 : (u - 1) * (x / Math.Log(u));
    }

    /// <summary>ln of the sum of exp(x), without overflow.</summary>
    public static double LogSumExp(ReadOnlySpan<double> logs)
    {
        double top = double.NegativeInfinity, sum = 0;
        foreach (double x in logs)
            top = Math.Max(top, x);
        if (double.IsInfinity(top))
            return top;
        foreach (double x in logs)
            sum += Math.Exp(x - top);
        return top + Math.Log(sum);
    }

    /// <summary>Turns log weights into shares, and returns the log of their total.</summary>
    public static double ToShares(Span<double> logs)
    {
        double total = LogSumExp(logs);
        foreach (ref double log in logs)
            log = Math.Exp(log - total);
        return total;
    }
}
