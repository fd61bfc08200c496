using Auctions.Data;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The panel as the estimator reads it: flat arrays with a row for each plan holder, an auction's bidders first. Log bids are standardised,
/// after any project effect is taken out.
/// </summary>
internal sealed class BidSample
{
    /// <summary>The fewest bids from which a mean cost is reported.</summary>
    public const int FewestBids = 10;

    private const int FewestForBenchmark = 50;

    public BidSample(FirmPanel panel, Formula? costShifters, bool? removeProjectEffects)
    {
        (Panel, States, Projects) = (panel, panel.States, new(panel, costShifters));
        List<PanelRow> rows = [];
        Starts = new int[Auctions + 1];
        for (int a = 0; a < Auctions; a++)
        {
            // A bidder that the data count but do not name is still a rival.
            var listed = Projects.Auctions[a];
            var unnamed = new PanelRow { FirmIndex = -1, Kind = FirmKind.OldSmall, Entered = true, Bid = double.NaN };
            rows.AddRange([.. listed.Where(row => row.Entered),
                .. Enumerable.Repeat(unnamed, Entrants(a) - listed.Count(row => row.Entered)), .. listed.Where(row => !row.Entered)]);
            Starts[a + 1] = rows.Count;
        }

        Rows = [.. rows];
        AuctionOf = [.. Enumerable.Range(0, Auctions).SelectMany(a => Enumerable.Repeat(a, Starts[a + 1] - Starts[a]))];
        Bids = [.. Enumerable.Range(0, Rows.Length).Where(i => Rows[i].Bid > 0 && Entrants(AuctionOf[i]) > 1)];
        MergesCensored = Bids.Count(i => States.Of(Rows[i]) == States.Small) < FewestForBenchmark;
        State = [.. Rows.Select(row => Merged(States.Of(row)))];
        foreach (var kind in (FirmKind[])[FirmKind.New, FirmKind.OldSmall])
        {
            if (Bids.Count(i => Rows[i].Kind == kind) is < FewestForBenchmark and var count)
            {
                throw new BidDataException($"There {(count == 1 ? "is" : "are")} {Text.Count(count, "usable bid")} "
                    + $"by {FirmStates.Name(kind)} firms, but learning is measured by "
                    + Text.Of($"comparing new with old small firms, and needs at least {FewestForBenchmark} of each. ")
                    + "Give more data, or change the panel's rules.");
            }
        }

        (Covariates, CovariateMap) = Standardise(Projects.Covariates);
        double[] logs = [.. Rows.Select((_, i) => Entrants(AuctionOf[i]) > 1 ? Math.Log(Ratio(i)) : double.NaN)];
        Effects = new(this, logs, removeProjectEffects);
        double Adjusted(int i) => logs[i] - Effects.Projects[AuctionOf[i]];
        (Centre, Spread) = (Bids.Average(Adjusted), Effects.BidSd);
        Y = [.. Rows.Select((_, i) => (Adjusted(i) - Centre) / Spread)];
        Units = new(this);
    }

    public FirmPanel Panel { get; }

    public FirmStates States { get; }

    public PanelProjects Projects { get; }

    public int Auctions => Projects.Auctions.Length;

    /// <summary>Each auction's first row, and then the number of rows.</summary>
    public int[] Starts { get; }

    public PanelRow[] Rows { get; }

    public int[] AuctionOf { get; }

    public int[] State { get; }

    /// <summary>The rows with a usable bid and a rival.</summary>
    public int[] Bids { get; }

    /// <summary>(ln(bid / estimate) - project effect - <see cref="Centre"/>) / <see cref="Spread"/>; NaN outside <see cref="Bids"/>.</summary>
    public double[] Y { get; }

    public double Centre { get; }

    public double Spread { get; }

    /// <summary>
    /// Each auction's covariates, made uncorrelated and of variance 1, so that a ridge treats all ways of writing them
    /// alike.
    /// </summary>
    public double[][] Covariates { get; }

    /// <summary>Turns coefficients on <see cref="Covariates"/> into those on the user's own, in standard deviations.</summary>
    public Matrix<double> CovariateMap { get; }

    /// <summary>Whether too few small firms are seen to reach the cap, so that censored ones must count as experienced.</summary>
    public bool MergesCensored { get; }

    public RandomEffects Effects { get; }

    public FirmUnits Units { get; }

    public int Entrants(int auction) => Projects.Entrants[auction];

    /// <summary>v = 4 / n - 1, the measure of competition: markups are nearly linear in it, and it is 0 for four bidders.</summary>
    public double InverseBidders(int auction) => 4.0 / Entrants(auction) - 1;

    /// <summary>A row's bid over its estimate.</summary>
    public double Ratio(int row) => Rows[row].Bid / Projects.Estimates[AuctionOf[row]];

    public int Merged(int state) => MergesCensored && state == States.Censored ? States.Small : state;

    private static (double[][] Rows, Matrix<double> Map) Standardise(Design design)
    {
        static double[] Sds(Design of) => [.. of.ToMatrix().EnumerateColumns().Select(Statistics.PopulationStandardDeviation)];
        double[] means = design.Means(), sds = Sds(design);
        if (Enumerable.Range(0, means.Length)
            .FirstOrDefault(c => !(sds[c] > 1e-12 * Math.Abs(means[c])), -1) is >= 0 and var constant)
        {
            throw new BidDataException($"The covariate {design.Names[constant]} is the same in every auction. "
                + "Leave it out; \"1\" is the formula without covariates.");
        }

        var (orthogonal, map) = design.Orthogonal();
        double[] scales = [.. Sds(orthogonal).Select(sd => sd > 0 ? 1 / sd : 0)];
        return ([.. Enumerable.Range(0, design.RowCount)
            .Select(a => scales.Select((scale, c) => scale * orthogonal[a, c]).ToArray())],
            Matrix<double>.Build.Dense(sds.Length, sds.Length, (row, c) => sds[row] * map[row, c] * scales[c]));
    }
}
