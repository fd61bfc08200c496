using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// A two-way random-effects regression, by backfitting: log bid = covariates + state + firm effect + project effect +
/// error. It gives the starting types, the residuals that compare firms in pairs, and each auction's project effect.
/// </summary>
internal sealed class RandomEffects
{
    /// <summary>
    /// Rivals' strength alone correlates bids a little, so by default a smaller share of the variance is not taken for a project effect.
    /// </summary>
    public const double LeastProjectShare = 0.05;

    // A set number of backfitting sweeps defines this estimator, so there is no test of convergence.
    private const int Sweeps = 40;

    public RandomEffects(BidSample sample, double[] logs, bool? removeProjectEffects)
    {
        int[] bids = sample.Bids, auction = [.. bids.Select(i => sample.AuctionOf[i])], firm = [.. bids.Select(i => sample.Rows[i].FirmIndex)];
        int[] state = [.. bids.Select(i => sample.State[i])];
        string[] names = ["competition", "competition squared", .. sample.Projects.Covariates.Names];
        var x = Matrix<double>.Build.Dense(bids.Length, names.Length, (t, c) =>
            c >= 2 ? sample.Covariates[auction[t]][c - 2] : Math.Pow(sample.InverseBidders(auction[t]), c + 1));
        var regression = new LinearRegression { FixedEffects = [state], OmitCollinear = true }.Estimate([.. bids.Select(i => logs[i])], x, names);
        if (!(regression.ResidualSd > 1e-6))
        {
            throw new BidDataException("Bids are an exact function of the estimate and the covariates, "
                + "so they say nothing of costs. Check the columns.");
        }

        // The terms of competition are the library's own, and are collinear wherever few numbers of bidders occur.
        Diagnostics = [.. regression.Diagnostics.Where(found => !found.Subjects.Intersect(names[..2]).Any())];

        double[] residuals = [.. regression.Residuals], projects = new double[sample.Auctions], states = new double[sample.States.Count];
        Firms = new double[sample.Panel.History.Firms.Count];
        double[] ofAuction = Counts(auction, projects.Length), ofFirm = Counts(firm, Firms.Length), ofState = Counts(state, states.Length);
        double error = Math.Pow(regression.ResidualSd, 2), project = 0, between = error / 4;
        double[] sums = [];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            Refit(residuals, firm, Firms, ofFirm, error / between);
            between = Enumerable.Range(0, Firms.Length).Where(f => ofFirm[f] > 0)
                .Average(f => Firms[f] * Firms[f] + error / (ofFirm[f] + error / between));
            Refit(residuals, state, states, ofState, 1);

            // Products of two residuals of one auction have the project's variance as their mean.
            double squares = residuals.Select((e, t) => Math.Pow(e + projects[auction[t]], 2)).Sum();
            sums = Refit(residuals, auction, projects, ofAuction, error / project);
            project = Math.Clamp((sums.Sum(sum => sum * sum) - squares) / Math.Max(1, ofAuction.Sum(n => n * (n - 1))),
                0, 0.99 * squares / bids.Length);
            error = squares / bids.Length - project;
        }

        (ProjectShare, ErrorSd) = (project / (project + error), Math.Sqrt(error));
        Removed = removeProjectEffects ?? ProjectShare > LeastProjectShare;
        ProjectSd = Removed ? Math.Sqrt(project) : 0;
        BidSd = Math.Sqrt(error + between + (Removed ? 0 : project));

        // Taking out this share of the mean residual leaves uncorrelated residuals with the error's variance, as in random-effects least squares.
        Projects = [.. sums.Select((sum, a) => Removed && ofAuction[a] > 0
            ? sum / ofAuction[a] * (1 - Math.Sqrt(error / (error + ofAuction[a] * project))) : 0)];
        Comparable = new double[logs.Length];
        for (int t = 0; t < bids.Length; t++)
            Comparable[bids[t]] = residuals[t] + Firms[firm[t]];
        FirmPrecisions = [.. ofFirm.Select(count => count / error)];
    }

    /// <summary>Each firm's effect, shrunk towards 0.</summary>
    public double[] Firms { get; }

    public double[] FirmPrecisions { get; }

    /// <summary>What is taken from each auction's log bids.</summary>
    public double[] Projects { get; }

    /// <summary>For each row with a bid, its firm's effect and its error.</summary>
    public double[] Comparable { get; }

    /// <summary>The correlation between two bids in one auction, given covariates, states and firms.</summary>
    public double ProjectShare { get; }

    public bool Removed { get; }

    public double ProjectSd { get; }

    public double ErrorSd { get; }

    public double BidSd { get; }

    public DiagnosticList Diagnostics { get; }

    private static double[] Counts(int[] labels, int size)
    {
        var counts = new double[size];
        foreach (int label in labels)
            counts[label]++;
        return counts;
    }

    /// <summary>Fits one set of effects again, given the others, and returns each group's sum of its effect and residuals before that.</summary>
    private static double[] Refit(double[] residuals, int[] labels, double[] effects, double[] counts, double shrinkage)
    {
        var sums = new double[effects.Length];
        for (int t = 0; t < residuals.Length; t++)
            sums[labels[t]] += residuals[t] += effects[labels[t]];
        for (int g = 0; g < effects.Length; g++)
            effects[g] = sums[g] / (counts[g] + shrinkage);
        for (int t = 0; t < residuals.Length; t++)
            residuals[t] -= effects[labels[t]];
        return sums;
    }
}
