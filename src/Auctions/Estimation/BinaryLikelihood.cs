using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Σ y ln F(x'β) + (n - y) ln F(-x'β), in the <paramref name="free"/> coefficients.</summary>
internal sealed class BinaryLikelihood(BinaryLink link, double[] successes, double[] trials, Matrix<double> x, IReadOnlyList<int> free)
{
    public double Value(Vector<double> beta)
    {
        double[] z = TallMatrix.Times(x, beta);
        double sum = 0;
        for (int i = 0; i < trials.Length; i++)
        {
            sum += successes[i] > 0 ? successes[i] * link.LogProbability(z[i]) : 0;
            sum += successes[i] < trials[i] ? (trials[i] - successes[i]) * link.LogProbability(-z[i]) : 0;
        }

        return sum;
    }

    /// <summary>The Newton step, g'H⁻¹g, each observation's score in its index, and the factored root of the information.</summary>
    public (Vector<double> Step, double Decrement, double[] Scores, Orthogonalization Basis) Newton(Vector<double> beta)
    {
        double[] z = TallMatrix.Times(x, beta);
        double[] scores = new double[trials.Length], roots = new double[trials.Length];
        for (int i = 0; i < trials.Length; i++)
        {
            double failures = trials[i] - successes[i];
            var (up, down) = (successes[i] > 0 ? link.Derivatives(z[i]) : default, failures > 0 ? link.Derivatives(-z[i]) : default);
            scores[i] = successes[i] * up.Score - failures * down.Score;
            roots[i] = Math.Sqrt(successes[i] * up.Information + failures * down.Information);
        }

        var basis = new Orthogonalization(TallMatrix.ScaleRows(x, roots), 1e-14, free);
        var root = basis.InverseRoot();
        var whitened = root * TallMatrix.TransposedTimes(x, scores);
        return (root.TransposeThisAndMultiply(whitened), whitened * whitened, scores, basis);
    }

    /// <summary>
    /// The regressors that make up a direction d, if it separates: x'd ≥ 0 at every success and x'd ≤ 0 at every failure, some strictly. The
    /// likelihood then rises along d for ever, and Newton's steps settle on such a direction.
    /// </summary>
    public int[] Separating(Vector<double> direction)
    {
        double[] move = [.. TallMatrix.Times(x, direction).Select((value, i) => trials[i] > 0 ? value : 0)];
        double longest = move.Max(Math.Abs), slack = 1e-6 * longest;
        bool separates = longest > 1e-3 && Enumerable.Range(0, trials.Length)
            .All(i => (successes[i] == 0 || move[i] >= -slack) && (successes[i] == trials[i] || move[i] <= slack));
        return separates ? [.. free.Where(k => Math.Abs(direction[k]) * x.Column(k).AbsoluteMaximum() > 1e-4 * longest)] : [];
    }
}
