using MathNet.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>The exact covariance of the bid <see cref="Residuals"/>, given the entrants. For one thread.</summary>
/// <remarks>
/// Write e = v + σ z. Each residual is a sum of terms in the z's that are uncorrelated with one another: 1; a group's
/// sum of the Hermite polynomial He_d(z), with variance n d!; and a sum of z z' over distinct pairs, with variance
/// their number. A term's coefficient is a polynomial in v, so it adds its variance times E[a(v) b(v) | entrants] to
/// the covariance of two residuals.
/// </remarks>
internal sealed class BidCovariance(int highestPower, int width)
{
    private readonly double[][] binomials = Residuals.Binomials(highestPower);

    // The residuals that hold the present term, each with its coefficients of 1, v, v², ...
    private readonly List<int> holders = [];
    private readonly double[][] coefficients = [.. Enumerable.Range(0, width).Select(_ => new double[highestPower + 1])];

    /// <summary>E[v^t | entrants] for t from 0 to twice the highest power, to be set before <see cref="Fill"/>.</summary>
    public double[] Common { get; } = new double[2 * highestPower + 1];

    /// <summary>Adds the covariance to a zeroed square matrix of all the residuals.</summary>
    public void Fill(SmallAndLarge<int> entrants, SmallAndLarge<double> sd, Span<double> covariance)
    {
        var (small, large) = (entrants.Small, entrants.Large);
        double share = 1.0 / (small + large), perPair = small * large == 0 ? 0 : 1.0 / (small * large);

        // The term 1: each residual's mean given v.
        for (int k = 0; k < 2; k++)
        {
            Of(Residuals.Mean + k)[1] = share * entrants[k];
            AddPowers(0, sd[k], share * entrants[k]);
        }

        Of(Residuals.PooledMean)[1] = 1;
        Of(Residuals.CrossProduct)[2] = perPair > 0 ? 1 : 0;
        foreach (int residual in holders)
            coefficients[residual][0] -= Mean(coefficients[residual], 0);
        Close(1, covariance);

        for (int k = 0; k < 2; k++)
        {
            int own = entrants[k], others = entrants[1 - k];
            double variance = sd[k] * sd[k];
            for (int degree = 1; own > 0 && degree <= highestPower; degree++)
            {
                if (degree == 1)
                {
                    Of(Residuals.Mean + k)[0] = Of(Residuals.PooledMean)[0] = share * sd[k];
                    Of(Residuals.Contrast)[0] = (k == 0 ? 1 : -1) * share * others * sd[k];
                    Of(Residuals.CrossProduct)[1] = perPair * others * sd[k];
                }
                else if (degree == 2)
                {
                    Of(Residuals.Pairs + 2 * k)[0] = share * (own - 1) * variance;
                    Of(Residuals.Pairs + 1)[0] = share * others * variance;
                }

                AddPowers(degree, sd[k], share);
                Close(own * SpecialFunctions.Factorial(degree), covariance);
            }

            Of(Residuals.Pairs + 2 * k)[0] = -2 * share * variance;
            Close(own * (own - 1) / 2.0, covariance);
        }

        Of(Residuals.Pairs + 1)[0] = -2 * share * sd.Small * sd.Large;
        Of(Residuals.CrossProduct)[0] = perPair * sd.Small * sd.Large;
        Close(small * large, covariance);
    }

    // In (v + σ z)^p, He_d(z) has the coefficient C(p, d) σ^d E[(v + σ z)^(p - d) | v].
    private void AddPowers(int degree, double sd, double factor)
    {
        for (int d = 0; d < degree; d++)
            factor *= sd;
        for (int power = Math.Max(2, degree); power <= highestPower; power++)
        {
            double[] polynomial = Of(Residuals.Powers + power - 2);
            double own = factor * binomials[power][degree];
            for (int j = 0, rest = power - degree; j <= rest; own *= (j + 1) * sd * sd, j += 2)
                polynomial[rest - j] += binomials[rest][j] * own;
        }
    }

    private double[] Of(int residual)
    {
        if (!holders.Contains(residual))
            holders.Add(residual);
        return coefficients[residual];
    }

    // E[v^shift a(v)].
    private double Mean(double[] polynomial, int shift)
    {
        double sum = 0;
        for (int t = 0; t < polynomial.Length; t++)
            sum += polynomial[t] * Common[t + shift];
        return sum;
    }

    // Adds the present term's part, and makes way for the next.
    private void Close(double variance, Span<double> covariance)
    {
        foreach (int a in holders)
        {
            for (int t = 0; t <= highestPower; t++)
            {
                double mean = variance * Mean(coefficients[a], t);
                foreach (int b in holders)
                    covariance[a * width + b] += mean * coefficients[b][t];
            }
        }

        foreach (int residual in holders)
            Array.Clear(coefficients[residual]);
        holders.Clear();
    }
}
