"""Derives the approximations behind StandardNormal, and prints them as C#. Needs mpmath.

    python3 scripts/normal-coefficients.py > src/Auctions/Numerics/NormalApproximations.cs
"""
from mpmath import mp, mpf, matrix, cos, erfc, erfinv, exp, findroot, log, lu_solve, pi, polyval, sqrt

mp.dps = 120
CENTRE = mpf(15) / 32


def fit(f, points, top, bottom):
    """P / Q of the given degrees, Q(0) = 1, by least squares in relative error. Each round divides the linearised error by the last Q."""
    values = [f(x) for x in points]
    q = [mpf(1)]
    for _ in range(8 if bottom else 1):
        weights = [1 / (y * polyval(q, x)) for x, y in zip(points, values)]
        a = matrix([[w * x**k for k in range(top, -1, -1)] + [-w * y * x**k for k in range(bottom, 0, -1)]
                    for x, y, w in zip(points, values, weights)])
        solution = list(lu_solve(a.T * a, a.T * matrix([w * y for y, w in zip(values, weights)])))
        p, q = solution[:top + 1], solution[top + 1:] + [mpf(1)]
    return p, q, max(abs(polyval(p, x) / polyval(q, x) / y - 1) for x, y in zip(points, values))


def nodes(lower, upper, count=100):
    return [lower + (upper - lower) * (1 - cos(pi * (i + mpf(0.5)) / count)) / 2 for i in range(count)]


def log_nodes(upper):
    return [exp(t) - 1 for t in nodes(0, log(1 + upper))]


def tail(x):
    return erfc(x / sqrt(2)) / 2


def central_quantile(x):
    q = sqrt(CENTRE**2 - x)
    return sqrt(2) * erfinv(2 * q) / q


def tail_quantile(x):
    s = x + mpf(1.75)
    return findroot(lambda z: log(tail(z)) + s * s, sqrt(2) * s)


def emit(name, summary, result):
    p, q, error = result
    print(f"\n    /// <summary>{summary} The fit's relative error is {float(error):.0e}.</summary>")
    print("    [MethodImpl(MethodImplOptions.AggressiveInlining)]")
    print(f"    public static Vector<double> {name}(Vector<double> x)\n    {{\n        var square = x * x;")
    for letter, c in [("p", p), ("q", q)][:1 + (len(q) > 1)]:
        for part, terms in [("Even", c[::-1][0::2][::-1]), ("Odd", c[::-1][1::2][::-1])]:
            print(f"        var {letter}{part} = Vector.Create({float(terms[0])!r});")
            for term in terms[1:]:
                print(f"        {letter}{part} = Vector.MultiplyAddEstimate({letter}{part}, square, Vector.Create({float(term)!r}));")
    below = " / Vector.MultiplyAddEstimate(qOdd, x, qEven)" if len(q) > 1 else ""
    print(f"        return Vector.MultiplyAddEstimate(pOdd, x, pEven){below};\n    }}")


print("""// Written by scripts/normal-coefficients.py. Change the script, not this file.
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Auctions.Numerics;

/// <summary>Polynomial and rational fits. Even and odd powers are summed apart, which halves the chain of dependent operations.</summary>
internal static class NormalApproximations
{""", end="")
emit("ScaledExp", "2^-128 exp(-x / 2) / √(2π) for |x| ≤ 0.7.",
     fit(lambda x: exp(-x / 2) / sqrt(2 * pi) / 2**128, nodes(-mpf(0.7), mpf(0.7)), 11, 0))
emit("LogRatio", "2 atanh(√x) / √x for 0 ≤ x ≤ 0.0295.", fit(lambda x: 2 * mp.atanh(sqrt(x)) / sqrt(x), nodes(0, mpf(0.0295)), 7, 0))
emit("Mills", "The Mills ratio (1 - Φ(x)) / φ(x) for 0 ≤ x ≤ 39.", fit(lambda x: tail(x) * sqrt(2 * pi) * exp(x * x / 2), log_nodes(39), 9, 10))
emit("CentralQuantile", "Φ⁻¹(1/2 + q) / q at x = (15/32)² - q² ≥ 0.", fit(central_quantile, nodes(0, CENTRE**2), 9, 9))
emit("TailQuantile", "-Φ⁻¹(t) at x = √(-ln t) - 1.75, for 0 ≤ x ≤ 25.6.", fit(tail_quantile, log_nodes(mpf(25.6)), 11, 10))
print("}")
