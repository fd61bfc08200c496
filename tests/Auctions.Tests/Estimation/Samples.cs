using System.Globalization;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Estimation;

/// <summary>Small data sets for the estimators' tests.</summary>
internal static class Samples
{
    public static double[] Normals(int count, int seed, double mean = 0, double sd = 1)
    {
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, count).Select(_ => mean + sd * random.NextNormal())];
    }

    public static Matrix<double> Columns(params double[][] columns) => Matrix<double>.Build.DenseOfColumnArrays(columns);

    public static Matrix<double> WithConstant(params double[][] columns) => Columns([[.. columns[0].Select(_ => 1.0)], .. columns]);

    public static Matrix<double> Rows(int count, Func<int, double[]> row) =>
        Matrix<double>.Build.DenseOfRowArrays(Enumerable.Range(0, count).Select(row));

    /// <summary>The variance with divisor N.</summary>
    public static double Variance(double[] values) => values.Average() is var mean ? values.Average(v => (v - mean) * (v - mean)) : 0;

    public static double[] Caltrans(string column)
    {
        string[][] lines = [.. File.ReadLines(SharedData.PathOf("caltrans.csv")).Select(line => line.Replace("\"", "").Split(','))];
        int index = Array.IndexOf(lines[0], column);
        return [.. lines.Skip(1).Select(cells => double.Parse(cells[index], CultureInfo.InvariantCulture))];
    }

    public static double[] Logs(this double[] values) => [.. values.Select(value => Math.Log(value))];

    public static void ShouldBeNear(this IEnumerable<double> actual, IEnumerable<double> expected, double tolerance) =>
        actual.Should().Equal(expected, (a, b) => Math.Abs(a - b) <= tolerance);

    public static IEnumerable<double> Errors(this Auctions.Estimation.Estimates estimates) => estimates.Items.Select(item => item.StandardError);
}
