using Auctions.Numerics;

namespace Auctions.Estimation;

/// <summary>
/// The parameters θ + L y with |y| ≤ z that lie within their bounds. The range of a linear function over the whole ball is
/// its normal interval, so its range over this part is that interval less what the bounds rule out.
/// </summary>
internal sealed class ConfidenceRegion
{
    // Every subset of the bounds is tried, so only the nearest are kept. Leaving one out can only widen an interval.
    private const int MostBounds = 8;

    private const double Slack = 1e-9;

    private readonly double radius;

    // A bound is the half-space normal'y ≤ distance, with a normal of length 1.
    private readonly (double[] Normal, double Distance)[] bounds;

    // For each set of bounds that can bind at once: an orthonormal basis of their normals, and the nearest point on them all.
    private readonly List<(double[][] Normals, double[] Nearest)> faces;

    /// <summary><paramref name="root"/> holds the columns of L.</summary>
    public ConfidenceRegion(double[][] root, Estimates estimates, double radius)
    {
        this.radius = radius;
        bounds = [.. estimates.Items.SelectMany((item, k) =>
        {
            double error = Math.Sqrt(root.Sum(column => column[k] * column[k]));
            (double[], double) Side(int sign, double room) =>
                ([.. root.Select(column => sign * column[k] / error)], room / error);
            return new (double[] Normal,
                double Distance)[] { Side(-1, item.Value - item.Minimum), Side(1, item.Maximum - item.Value) };
        }).Where(bound => bound.Distance >= 0 && bound.Distance < radius).OrderBy(bound => bound.Distance).Take(MostBounds)];

        faces = [([], new double[root.Length])];
        foreach (var (normal, distance) in bounds)
        {
            foreach (var (normals, nearest) in faces.ToArray())
            {
                double[] own = Outside(normals, normal);
                double length = Length(own), step = (distance - TallMatrix.Dot(normal, nearest)) / length;
                double[] unit = [.. own.Select(part => part / length)],
                    point = [.. nearest.Zip(unit, (at, part) => at + step * part)];
                if (length > Slack && Length(point) <= radius)
                    faces.Add(([.. normals, unit], point));
            }
        }
    }

    public bool MeetsBounds => bounds.Length > 0;

    /// <summary>The greatest value of slope'y in the region. It is at least 0, as the estimate lies there.</summary>
    public double Reach(double[] slope) => faces.Max(face =>
    {
        double[] along = Outside(face.Normals, slope);
        double room = Math.Sqrt(radius * radius - TallMatrix.Dot(face.Nearest, face.Nearest));
        double step = Length(along) > Slack * Length(slope) ? room / Length(along) : 0;
        double[] best = [.. face.Nearest.Zip(along, (at, part) => at + step * part)];
        bool inside = bounds.All(bound => TallMatrix.Dot(bound.Normal, best) <= bound.Distance + 1e-6);
        return inside ? Math.Max(0, TallMatrix.Dot(slope, best)) : 0;
    });

    private static double Length(double[] vector) => Math.Sqrt(TallMatrix.Dot(vector, vector));

    private static double[] Outside(double[][] orthonormal, double[] vector)
    {
        double[] rest = [.. vector];
        foreach (double[] unit in orthonormal)
            TallMatrix.AddTo(rest, -TallMatrix.Dot(unit, rest), unit);
        return rest;
    }
}
