using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>A quantity at the three Gauss points of an element. Products are point by point. The vector's fourth lane is never read.</summary>
internal readonly struct Stages
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<double> values;

    [MethodImpl(Inline)]
    public Stages(double a, double b, double c) => values = Vector256.Create(a, b, c, c);

    [MethodImpl(Inline)]
    public Stages(double all) => values = Vector256.Create(all);

    [MethodImpl(Inline)]
    private Stages(Vector256<double> values) => this.values = values;

    public double A => values[0];

    public double B => values[1];

    public double C => values[2];

    public double this[int i] => values[i];

    [MethodImpl(Inline)]
    public static Stages operator +(Stages x, Stages y) => new(x.values + y.values);

    [MethodImpl(Inline)]
    public static Stages operator -(Stages x, Stages y) => new(x.values - y.values);

    [MethodImpl(Inline)]
    public static Stages operator *(Stages x, Stages y) => new(x.values * y.values);

    [MethodImpl(Inline)]
    public static Stages operator *(Stages x, double y) => new(x.values * y);

    [MethodImpl(Inline)]
    public static StageLanes operator *(in Stages x, Lanes y) => new(x.A * y, x.B * y, x.C * y);

    [MethodImpl(Inline)]
    public static StageLanes operator *(in Stages x, in StageLanes y) => new(x.A * y.A, x.B * y.B, x.C * y.C);

    [MethodImpl(Inline)]
    public static Stages operator /(Stages x, Stages y) => new(x.values / y.values);

    [MethodImpl(Inline)]
    public static Stages Max(Stages x, Stages y) => new(Vector256.ConditionalSelect(Vector256.GreaterThan(x.values, y.values), x.values, y.values));

    public static Stages Of(Func<int, double> at) => new(at(0), at(1), at(2));

    [MethodImpl(Inline)]
    public double Dot(Stages y)
    {
        var products = values * y.values;
        return products[0] + products[1] + products[2];
    }

    [MethodImpl(Inline)]
    public Lanes Dot(in StageLanes y) => A * y.A + B * y.B + C * y.C;

    /// <summary>A a + B b + C c.</summary>
    [MethodImpl(Inline)]
    public Stages Combine(Stages a, Stages b, Stages c) => new(
        a.values * Vector256.Shuffle(values, Vector256.Create(0L)) + b.values * Vector256.Shuffle(values, Vector256.Create(1L))
        + c.values * Vector256.Shuffle(values, Vector256.Create(2L)));

    [MethodImpl(Inline)]
    public Stages Cross(Stages y) => new(Turn(values * Turn(y.values) - Turn(values) * y.values));

    public Stages Abs() => new(Vector256.Abs(values));

    public Stages Exp() => new(Math.Exp(A), Math.Exp(B), Math.Exp(C));

    [MethodImpl(Inline)]
    private static Vector256<double> Turn(Vector256<double> x) => Vector256.Shuffle(x, Vector256.Create(1L, 2, 0, 0));
}

/// <summary>Changes of a quantity at the three points, along four directions at once.</summary>
internal readonly record struct StageLanes(Lanes A, Lanes B, Lanes C)
{
    [MethodImpl(Stages.Inline)]
    public static StageLanes operator +(in StageLanes x, in StageLanes y) => new(x.A + y.A, x.B + y.B, x.C + y.C);

    [MethodImpl(Stages.Inline)]
    public static StageLanes operator -(in StageLanes x, in StageLanes y) => new(x.A - y.A, x.B - y.B, x.C - y.C);

    /// <summary>The change along one direction.</summary>
    [MethodImpl(Stages.Inline)]
    public Stages Lane(int lane) => new(A[lane], B[lane], C[lane]);
}

/// <summary>A linear map of <see cref="Stages"/>, by rows.</summary>
internal readonly record struct StageMatrix(Stages A, Stages B, Stages C)
{
    [MethodImpl(Stages.Inline)]
    public static StageMatrix operator +(in StageMatrix x, in StageMatrix y) => new(x.A + y.A, x.B + y.B, x.C + y.C);

    [MethodImpl(Stages.Inline)]
    public static StageMatrix operator -(in StageMatrix x, in StageMatrix y) => new(x.A - y.A, x.B - y.B, x.C - y.C);

    [MethodImpl(Stages.Inline)]
    public static StageMatrix operator *(in StageMatrix x, in StageMatrix y) => new(y.Left(x.A), y.Left(x.B), y.Left(x.C));

    [MethodImpl(Stages.Inline)]
    public static Stages operator *(in StageMatrix x, Stages y) => new(x.A.Dot(y), x.B.Dot(y), x.C.Dot(y));

    [MethodImpl(Stages.Inline)]
    public static StageLanes operator *(in StageMatrix x, in StageLanes y) => new(x.A.Dot(y), x.B.Dot(y), x.C.Dot(y));

    [MethodImpl(Stages.Inline)]
    public static StageMatrix Diagonal(Stages d) => new(new(d.A, 0, 0), new(0, d.B, 0), new(0, 0, d.C));

    public static StageMatrix Of(Func<int, int, double> at) => new(Stages.Of(j => at(0, j)), Stages.Of(j => at(1, j)), Stages.Of(j => at(2, j)));

    public Stages Row(int i) => i == 0 ? A : i == 1 ? B : C;

    /// <summary>The row vector times this matrix.</summary>
    [MethodImpl(Stages.Inline)]
    public Stages Left(Stages row) => row.Combine(A, B, C);

    [MethodImpl(Stages.Inline)]
    public StageMatrix ScaleRows(Stages by) => new(A * by.A, B * by.B, C * by.C);

    [MethodImpl(Stages.Inline)]
    public StageMatrix ScaleColumns(Stages by) => new(A * by, B * by, C * by);

    [MethodImpl(Stages.Inline)]
    public StageMatrix Inverse()
    {
        Stages p = B.Cross(C), q = C.Cross(A), r = A.Cross(B);
        double scale = 1 / A.Dot(p);
        return new(new Stages(p.A, q.A, r.A) * scale, new Stages(p.B, q.B, r.B) * scale, new Stages(p.C, q.C, r.C) * scale);
    }
}
