using Auctions.Numerics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using MathNet.Numerics.Distributions;

namespace Auctions.Benchmarks.Estimation;

/// <summary>
/// The normal functions, for each value, against MathNet's scalar calls, on uniform probabilities and on normal arguments of s.d. 2.
/// </summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[IterationTime(200)]
public class NormalKernelBenchmarks
{
    private const int Count = 4096;
    private readonly double[] p = [.. Enumerable.Range(0, Count).Select(i => new SeededRandom(1, i).NextUniform())];
    private readonly double[] z = [.. Enumerable.Range(0, Count).Select(i => 2 * new SeededRandom(2, i).NextNormal())];
    private readonly double[] results = new double[Count];

    [Benchmark(Baseline = true, OperationsPerInvoke = Count), BenchmarkCategory("Density")]
    public void DensityMathNet()
    {
        for (int i = 0; i < Count; i++)
            results[i] = Normal.PDF(0, 1, z[i]);
    }

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("Density")]
    public void DensityScalar()
    {
        for (int i = 0; i < Count; i++)
            results[i] = StandardNormal.Density(z[i]);
    }

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("Density")]
    public void DensitySpan() => StandardNormal.Density(z, results);

    [Benchmark(Baseline = true, OperationsPerInvoke = Count), BenchmarkCategory("Cdf")]
    public void CdfMathNet()
    {
        for (int i = 0; i < Count; i++)
            results[i] = Normal.CDF(0, 1, z[i]);
    }

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("Cdf")]
    public void CdfScalar()
    {
        for (int i = 0; i < Count; i++)
            results[i] = StandardNormal.Cdf(z[i]);
    }

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("Cdf")]
    public void CdfSpan() => StandardNormal.Cdf(z, results);

    [Benchmark(Baseline = true, OperationsPerInvoke = Count), BenchmarkCategory("Quantile")]
    public void QuantileMathNet()
    {
        for (int i = 0; i < Count; i++)
            results[i] = Normal.InvCDF(0, 1, p[i]);
    }

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("Quantile")]
    public void QuantileScalar()
    {
        for (int i = 0; i < Count; i++)
            results[i] = StandardNormal.Quantile(p[i]);
    }

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("Quantile")]
    public void QuantileSpan() => StandardNormal.Quantile(p, results);
}
