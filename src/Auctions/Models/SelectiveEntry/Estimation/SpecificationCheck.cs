using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using static Auctions.Models.SelectiveEntry.ParameterLayout;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Conditional moment tests (Newey and Tauchen) of the assumptions from which selection is learnt. Each moment has mean
/// 0 under the model, and is purged of the estimated parameters' scores.
/// </summary>
internal sealed class SpecificationCheck
{
    // The level of each test, so that five of them together seldom reject a true model.
    private const double Level = 0.002;

    // A large sample rejects departures that move little. One whose statistic is under this for each auction is a
    // caution.
    private const double Slight = 0.004;

    // A moment that the scores nearly span has too little variance left to bear the error of a finite sample, so this
    // share of its own is added.
    private const double Ridge = 0.01;

    // A stated reserve that the data would move by less than this share is as good as right.
    private const double NearReserve = 0.02;

    private readonly Orthogonalization estimated;
    private readonly List<ChiSquaredTest> tests = [];
    private readonly List<string> failures = [];

    public SpecificationCheck(EntrySample sample, SampleLikelihood likelihood, Estimates searched)
    {
        double[] theta = [.. searched.Values];
        var scores = likelihood.Scores(theta);

        // A score need not have mean 0 on a bound, so such a parameter is taken as known.
        bool Inside(int k) => theta[k] > searched[k].Minimum && theta[k] < searched[k].Maximum;
        estimated = new(scores, RegressionInput.Collinear,
            Enumerable.Range(0, theta.Length).Where(k => searched[k].Interval != IntervalKind.Fixed && Inside(k)));
        var rows = likelihood.EachGame(theta, (auctions, solver) => Rows(sample, auctions, solver.System, theta));
        double centre = rows.Average(row => row.LogPotential);
        double[] Of(Func<Row, double> moment) => Array.ConvertAll(rows, row => moment(row));
        double Size(Row row) => row.LogPotential - centre;

        Add("Shape of bids", "Bids do not have the shape that normal costs give them.",
            [.. Enumerable.Range(0, 4).Select(degree => Of(row => row.Tilts[degree]))]);
        Add("Response to potential bidders",
            "Entry and bids do not respond to the number of potential bidders as they would with one entry cost.",
            Of(row => row.Surplus), Of(row => row.Surplus * Size(row)), Of(row => row.Tilts[0] * Size(row)));
        Add("Bids independent of who entered",
            "Bids move with the number who bid, as when entrants see each other or dear projects draw fewer.",
            Of(row => row.Tilts[0] * row.Surplus / row.Expected));
        Add("Entry independent between firms",
            "The number who bid does not vary as it would if firms entered independently.",
            Of(row => row.ExcessSquare / (1 + row.Variance)));
        if (failures.Count > 0)
        {
            Reject(DiagnosticCode.ModelRejected, $"The data reject the model. {string.Join(' ', failures)} "
                + "Such departures pass for selection, or hide it, so the test of no selection fails too. "
                + "Use the general model, CompetitionModel.");
        }

        if (!sample.Model.EstimatesReserve)
            TestReserve(theta[Reserve], scores.Column(Reserve).ToArray());
    }

    public ImmutableArray<ChiSquaredTest> Tests => [.. tests];

    public List<Diagnostic> Diagnostics { get; } = [];

    private static Row[] Rows(EntrySample sample, int[] auctions, ThresholdSystem system, double[] theta)
    {
        double mean = 0, variance = 0, none = 1, outliers = theta[Contamination];
        foreach (var (k, firm) in sample.Auctions[auctions[0]].Firms.Index())
        {
            double p = (1 - outliers) * (1 - system.AtReserve(k).Survival) + outliers / 2;
            (mean, variance, none) =
                (mean + firm.Count * p, variance + firm.Count * p * (1 - p), none * Math.Pow(1 - p, firm.Count));
        }

        double seen = sample.IsConditioned ? 1 - none : 1, expected = mean / seen;
        variance = (variance + mean * mean) / seen - expected * expected;
        var (likelihood, tilts) =
            (AuctionLikelihood.OfThread.Prepare(system, RecordingOf(theta)), BidResponse.Tilts(system));
        return Array.ConvertAll(auctions, a =>
        {
            likelihood.Of(sample.Records[a], sample.IsConditioned, slopes: true);
            double surplus = sample.Records[a].Sum(group => group.Bidders) - expected;
            return new Row(Math.Log(sample.Auctions[a].PotentialBidders), expected, surplus,
                surplus * surplus - variance, variance, likelihood.Change(tilts));
        });
    }

    private void Add(string name, string meaning, params double[][] moments)
    {
        var test = Test(name, moments);
        if (test.PValue < Level && test.Statistic > Slight * moments[0].Length)
        {
            failures.Add(meaning);
        }
        else if (test.PValue < Level)
        {
            Diagnostics.Add(Diagnostic.Caution(
                DiagnosticCode.PoorFit, $"{meaning} The departure is slight, but clear in so many auctions.",
                Labels[Correlation]));
        }
    }

    // The moments are left holding what the scores do not explain.
    private ChiSquaredTest Test(string name, double[][] moments)
    {
        moments = [.. moments.Where(moment => TallMatrix.Dot(moment, moment) > 1e-12)];
        double[] ridges = [.. moments.Select(moment => Ridge * TallMatrix.Dot(moment, moment))];
        foreach (double[] moment in moments)
            estimated.Regress(moment);
        double[] sums = [.. moments.Select(moment => moment.Sum())];
        var covariance = Cholesky.Factor(
            moments.Length, (i, j) => TallMatrix.Dot(moments[i], moments[j]) + (i == j ? ridges[i] : 0));
        tests.Add(new(name, covariance is null ? double.NaN : TallMatrix.Dot(sums, covariance.Solve([.. sums])),
            moments.Length));
        return tests[^1];
    }

    private void TestReserve(double reserve, double[] score)
    {
        var test = Test("Stated reserve", [score]);
        double step = score.Sum() / TallMatrix.Dot(score, score);
        if (test.PValue < Level && Math.Abs(step) > NearReserve * reserve)
        {
            Reject(DiagnosticCode.DoubtfulAssumption,
                Text.Of($"The bids reject the stated reserve of {reserve:G3} times the estimate, ")
                + $"for a {(step < 0 ? "lower" : "higher")} one. "
                + "Selection, entry costs and markups rest on it: leave it unset, so that it is estimated.");
        }
    }

    private void Reject(DiagnosticCode code, string message) =>
        Diagnostics.Add(Diagnostic.Unreliable(
            code, message, Labels[Correlation], Labels[EntryCost], Labels[EntrySlope], Labels[Sd], Labels[Reserve]));

    // The number of bids, less its expectation, is the surplus. The tilts are the scores of BidResponse.Tilts.
    private sealed record Row(
        double LogPotential, double Expected, double Surplus, double ExcessSquare, double Variance, Lanes Tilts);
}
