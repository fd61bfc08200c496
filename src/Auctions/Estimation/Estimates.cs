using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Named estimates with their covariance, from which functions of them get standard errors and hypotheses get tests.</summary>
public sealed record Estimates : Reportable
{
    /// <summary>Creates the set from finished estimates and their covariance, row by row.</summary>
    [JsonConstructor]
    public Estimates(ImmutableArray<Estimate> items, ImmutableArray<ImmutableArray<double>> covariance)
    {
        if (items.IsDefault || covariance.IsDefault || covariance.Length != items.Length
            || covariance.Any(row => row.IsDefault || row.Length != items.Length))
        {
            throw new ArgumentException("The covariance needs one row and one column for each estimate.", nameof(covariance));
        }

        if (items.GroupBy(item => item.Name).FirstOrDefault(group => group.Count() > 1) is { } repeated)
            throw new ArgumentException($"The name \"{repeated.Key}\" is used twice.", nameof(items));
        (Items, Covariance) = (items, covariance);
        Names = [.. items.Select(item => item.Name)];
        Values = [.. items.Select(item => item.Value)];
    }

    /// <summary>Creates the set with normal intervals.</summary>
    public Estimates(IReadOnlyList<string> names, IReadOnlyList<double> values, Matrix<double> covariance)
        : this(Normal(names, values, covariance), [.. covariance.EnumerateRows().Select(row => row.ToImmutableArray())])
    {
    }

    /// <summary>
    /// Creates the set from the influence of each cluster on each value, with Student's intervals where clusters are
    /// few.
    /// </summary>
    public Estimates(IReadOnlyList<string> names, IReadOnlyList<double> values, Influence influence)
        : this(names, values, Require.NotNull(influence).Covariance())
    {
        Items = [.. Items.Select((item, k) => item.WithFreedom(FewClusters.Freedom(influence.Support[k].Clusters)))];
    }

    /// <summary>The estimates, in order.</summary>
    public ImmutableArray<Estimate> Items { get; }

    /// <summary>Their covariance, row by row. It is 0 for a fixed parameter and NaN for one that is not identified.</summary>
    public ImmutableArray<ImmutableArray<double>> Covariance { get; }

    /// <summary>The number of estimates.</summary>
    [JsonIgnore]
    public int Count => Items.Length;

    /// <summary>The names, in order.</summary>
    [JsonIgnore]
    public ImmutableArray<string> Names { get; }

    /// <summary>The point estimates, in order.</summary>
    [JsonIgnore]
    public ImmutableArray<double> Values { get; }

    /// <summary>The estimate at a position.</summary>
    public Estimate this[int index] => Items[Require.Between(index, 0, Count - 1)];

    /// <summary>The estimate with a name.</summary>
    public Estimate this[string name] => Items[IndexOf(name)];

    /// <summary>The position of a name. An unknown one is an error that lists the names.</summary>
    public int IndexOf(string name) =>
        Names.IndexOf(name) is >= 0 and var index
            ? index
            : throw new ArgumentException($"There is no estimate \"{name}\". The names are: {string.Join(", ", Names)}.", nameof(name));

    /// <summary>A copy of the covariance as a matrix.</summary>
    public Matrix<double> CovarianceMatrix() => Matrix<double>.Build.Dense(Count, Count, (i, j) => Covariance[i][j]);

    /// <summary>The named estimates alone, in the order given.</summary>
    public Estimates Subset(params IEnumerable<string> names)
    {
        int[] kept = [.. Require.NotNull(names).Select(IndexOf)];
        return new([.. kept.Select(i => Items[i])], [.. kept.Select(i => kept.Select(j => Covariance[i][j]).ToImmutableArray())]);
    }

    /// <summary>The estimates whose names begin with a prefix, such as a formula's coefficients, in order.</summary>
    public ImmutableArray<Estimate> WithPrefix(string prefix) =>
        [.. Items.Where(item => item.Name.StartsWith(Require.NotNull(prefix), StringComparison.Ordinal))];

    /// <summary>The set with the estimate of the same name replaced, as by one with a better interval. The covariance is kept.</summary>
    public Estimates With(Estimate estimate) => new(Items.SetItem(IndexOf(Require.NotNull(estimate).Name), estimate), Covariance);

    /// <summary>The set with every name changed, as by a prefix.</summary>
    public Estimates Rename(Func<string, string> rename) =>
        new([.. Items.Select(item => item with { Name = Require.NotNull(rename)(item.Name) })], Covariance);

    /// <summary>A smooth function of the values, with its delta-method standard error.</summary>
    public Estimate Delta(string name, Func<double[], double> function, CancellationToken cancellation = default)
    {
        Require.NotNull(function);
        return Delta([name], x => [function(x)], cancellation)[0];
    }

    /// <summary>
    /// Smooth functions of the values, with covariance J V J'. The function is called about twice for each estimate, on several threads at
    /// once, and never outside an estimate's bounds. A result that depends on a parameter without a variance gets NaN for its own.
    /// An interval leaves out the values that only parameters beyond their bounds would give.
    /// </summary>
    public Estimates Delta(IReadOnlyList<string> names, Func<double[], double[]> function, CancellationToken cancellation = default)
    {
        var delta = new DeltaMethod(this, Require.NotNull(function), Require.NotNull(names).Count, cancellation);
        var normal =
            new Estimates(names, delta.Values, Matrix<double>.Build.Dense(names.Count, names.Count, delta.Covariance));
        return new([.. delta.WithIntervals(normal.Items)], normal.Covariance);
    }

    /// <summary>The Wald test that the named estimates are all 0.</summary>
    public ChiSquaredTest WaldTest(params IEnumerable<string> names)
    {
        var tested = Subset(names);
        return tested.AllZero(string.Join(" = ", tested.Names) + " = 0");
    }

    /// <summary>
    /// The Wald test that every one of the <paramref name="restrictions"/> is 0. One that others imply adds no degree of freedom.
    /// </summary>
    public ChiSquaredTest WaldTest(string name, Func<double[], double[]> restrictions)
    {
        int count = Require.NotNull(restrictions)([.. Values]).Length;
        return Delta([.. Enumerable.Range(1, count).Select(i => Text.Of($"restriction {i}"))], restrictions).AllZero(name);
    }

    /// <summary>The estimates with standard errors and intervals, and a column of true values where they are known.</summary>
    public ReportTable ToTable(string title = "Estimates", IReadOnlyDictionary<string, double>? truth = null)
    {
        bool marked = Items.Any(item => item.Interval != IntervalKind.Normal);
        List<string> columns = ["Parameter", "Estimate", "Std. error", "95% from", "to"];
        if (marked)
            columns.Add("Interval");
        if (truth is not null)
            columns.Add("Truth");
        return new(title, columns, Items.Select(item =>
        {
            List<Cell> row = item.Interval == IntervalKind.Fixed
                ? [item.Name, item.Value, Cell.Empty, Cell.Empty, Cell.Empty]
                : [item.Name, item.Value, item.StandardError, item.Lower, item.Upper];
            if (marked)
                row.Add(item.Interval.ToString().ToLowerInvariant());
            if (truth is not null)
                row.Add(truth.TryGetValue(item.Name, out double value) ? value : Cell.Empty);
            return row.ToArray();
        }));
    }

    /// <inheritdoc />
    public override Report ToReport() => ToTable().ToReport();

    /// <summary>Whether the estimates and their covariance are the same, number for number.</summary>
    public bool Equals(Estimates? other) =>
        other is not null && Items.SequenceEqual(other.Items)
            && Covariance.Zip(other.Covariance).All(rows => rows.First.SequenceEqual(rows.Second));

    /// <inheritdoc />
    public override int GetHashCode() => Items.Aggregate(0, HashCode.Combine);

    /// <summary>Values whose errors are not known, such as those that a bootstrap is about to give errors.</summary>
    internal static Estimates WithoutErrors(IEnumerable<string> names, IReadOnlyCollection<double> values)
    {
        // The rows share one array, as there may be thousands.
        ImmutableArray<double> unknown = [.. values.Select(_ => double.NaN)];
        return new(
            [.. names.Zip(values, (name, value) => new Estimate(name, value, double.NaN))],
            [.. values.Select(_ => unknown)]);
    }

    /// <summary>The estimate with a name; null if there is none.</summary>
    internal Estimate? Find(string name) => Items.FirstOrDefault(item => item.Name == name);

    /// <summary>The set with each estimate replaced, as by one with a better interval. The covariance is kept.</summary>
    internal Estimates WithEach(Func<Estimate, Estimate> change) => new([.. Items.Select(change)], Covariance);

    /// <summary>The delta method for many unnamed results, without the covariances between them.</summary>
    internal Estimate[] DeltaEach(Func<double[], double[]> function, CancellationToken cancellation)
    {
        var delta = new DeltaMethod(this, function, null, cancellation);
        var normal = delta.Values.Select((value, i) => new Estimate("", value, Math.Sqrt(delta.Covariance(i, i))));
        return [.. delta.WithIntervals(normal)];
    }

    private static ImmutableArray<Estimate> Normal(IReadOnlyList<string> names, IReadOnlyList<double> values, Matrix<double> covariance)
    {
        int count = Require.NotNull(names).Count;
        if (Require.NotNull(values).Count != count || Require.NotNull(covariance).RowCount != count || covariance.ColumnCount != count)
            throw new ArgumentException($"{count} names need {count} values and a {count} by {count} covariance.", nameof(names));

        // Rounding can leave a zero variance just below 0; anything more negative is no variance at all.
        double rounding = 1e-12 * covariance.Diagonal().Where(double.IsFinite).Sum(Math.Abs);
        return [.. names.Select((name, k) =>
            new Estimate(name, values[k], covariance[k, k] is < 0 and var v && v >= -rounding ? 0 : Math.Sqrt(covariance[k, k])))];
    }

    private ChiSquaredTest AllZero(string name)
    {
        if (Count == 0 || Items.Any(item => !(item.StandardError > 0) || !double.IsFinite(item.StandardError + item.Value)))
            return new(name, double.NaN, Count);
        var z = Vector<double>.Build.Dense(Count, k => Items[k].Value / Items[k].StandardError);
        var correlation = Matrix<double>.Build.Dense(Count, Count, (i, j) => Covariance[i][j] / (Items[i].StandardError * Items[j].StandardError));
        var eigen = correlation.Evd(Symmetricity.Symmetric);
        int[] kept = [.. Enumerable.Range(0, Count).Where(k => eigen.EigenValues[k].Real > 1e-11)];
        double statistic = kept.Sum(k => Math.Pow(eigen.EigenVectors.Column(k) * z, 2) / eigen.EigenValues[k].Real);
        double? freedom = FewClusters.Freedom(Items, k => 1 / Items[k].StandardError);

        // A covariance whose rank is capped by the clusters does not show that some restrictions imply others.
        return new(name, statistic, kept.Length >= freedom ? Count : kept.Length) { CovarianceDegreesOfFreedom = freedom };
    }
}
