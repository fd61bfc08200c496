using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>The descriptive regressions of the paper's section 3.3.</summary>
internal static class PanelRegressions
{
    private const double HalfYear = FirmStates.DaysPerYear / 2;
    private static readonly string[] Windows = ["last 6 months", "6 to 12 months ago", "12 to 18 months ago", "over 18 months ago"];

    public static LinearFit Bids(FirmPanel panel, Formula? costShifters, bool withinAuctions)
    {
        var projects = new PanelProjects(panel, costShifters);
        var rows = Select(projects, row => row.Bid > 0);
        var wins = panel.Rows.Where(row => row.Won).ToLookup(row => row.FirmIndex, row => row.Date.DayNumber);
        double Wins(PanelRow row, int window) =>
            row.Kind != FirmKind.New ? 0 : wins[row.FirmIndex].Where(day => day < row.Date.DayNumber).TakeLast(row.Experience)
            .Count(day => Math.Min(3, (int)((row.Date.DayNumber - day) / HalfYear)) == window);
        List<(string Name, Func<int, PanelRow, double> Value)> terms =
        [
            ("new", (_, row) => row.Kind == FirmKind.New ? 1 : 0),
            .. Windows.Select((window, w) => ($"new x wins, {window}", (Func<int, PanelRow, double>)((_, row) => Wins(row, w)))),
            ("old large", (_, row) => row.Kind == FirmKind.OldLarge ? 1 : 0),
            ("old large x backlog", (_, row) => row.Kind == FirmKind.OldLarge ? row.Backlog : 0),
        ];
        if (!withinAuctions)
        {
            string rivals = panel.HasPlanHolders ? "plan holders" : "bidders";
            terms.AddRange(Covariates(projects));
            terms.Add((rivals, (a, _) => projects.Auctions[a].Length));
            terms.Add(($"new {rivals}", (a, _) => projects.Auctions[a].Count(row => row.Kind == FirmKind.New)));
        }

        int[] Labels(Func<PanelRow, int> label) => [.. rows.Select(item => label(item.Row))];
        return new LinearRegression
        {
            Clusters = Labels(row => row.FirmIndex),
            FixedEffects = withinAuctions ? [Labels(row => row.Auction)] : [Labels(row => row.Date.Year), Labels(row => row.Date.Month)],
            OmitCollinear = true,
        }.Estimate([.. rows.Select(item => Math.Log(item.Row.Bid / projects.Estimates[item.Auction]))],
            Design(rows, terms), [.. terms.Select(term => term.Name)]);
    }

    public static BinaryFit Entry(FirmPanel panel, FirmKind kind, Formula? costShifters)
    {
        var projects = new PanelProjects(panel, costShifters);
        var rows = Select(projects, row => row.Kind == kind);
        if (!rows.Exists(item => !item.Row.Entered))
        {
            throw new BidDataException($"No {FirmStates.Name(kind)} firm is seen to stay out. "
                + "Give plan holders as rows with a firm and an empty bid.");
        }

        List<(string Name, Func<int, PanelRow, double> Value)> terms = [("constant", (_, _) => 1), .. Covariates(projects)];
        foreach (var rival in FirmStates.Kinds)
        {
            terms.Add(($"{FirmStates.Name(rival)} rivals",
                (a, _) => projects.Auctions[a].Count(row => row.Kind == rival) - (rival == kind ? 1 : 0)));
        }

        if (kind != FirmKind.OldSmall)
            terms.Add(kind == FirmKind.New ? ("wins", (_, row) => row.Experience) : ("backlog", (_, row) => row.Backlog));
        return new BinaryRegression { Clusters = [.. rows.Select(item => item.Row.FirmIndex)], OmitCollinear = true }
            .Estimate([.. rows.Select(item => item.Row.Entered ? 1.0 : 0)], Design(rows, terms), [.. terms.Select(term => term.Name)]);
    }

    public static Report Report(FirmPanel panel, Formula? costShifters)
    {
        List<Diagnostic> diagnostics = [];
        ReportTable SideBySide(string title, string note, IEnumerable<(string Name, Func<EstimatorFit> Fit)> columns)
        {
            List<(string Name, Estimates Estimates)> fits = [];
            foreach (var (name, estimate) in columns)
            {
                try
                {
                    var fit = estimate();
                    fits.Add((name, fit is BinaryFit binary ? binary.MarginalEffects : fit.Estimates));
                    diagnostics.AddRange(fit.Diagnostics.Select(found =>
                        found with { Message = $"{title}, {name}: {found.Message}", Subjects = [title] }));
                }
                catch (BidDataException error)
                {
                    diagnostics.Add(Diagnostic.Caution(DiagnosticCode.NotComputed,
                        $"{title}, {name}: left out. {error.Message}", title));
                }
            }

            return new(
                title,
                ["Term", .. fits.SelectMany(fit => new[] { fit.Name, "S.e." })],
                fits.SelectMany(fit => fit.Estimates.Names).Distinct().Select(term => (Cell[])[term, .. fits.SelectMany(fit =>
                    fit.Estimates.Names.Contains(term)
                        ? [Cell.Fixed(fit.Estimates[term].Value, 4), Cell.Fixed(fit.Estimates[term].StandardError, 4)] : new Cell[2])]),
                note + " Errors are clustered by firm.");
        }

        List<ReportTable> tables =
        [
            SideBySide("Experience and bids", "Least squares of log(bid / estimate). It mixes learning with the selection of cheap firms.",
                [("Year and month effects", () => Bids(panel, costShifters, false)), ("Auction effects", () => Bids(panel, costShifters, true))]),
        ];
        if (panel.HasPlanHolders)
        {
            tables.Add(SideBySide("Experience and entry", "Average marginal effects in a probit of bidding, among plan holders.",
                FirmStates.Kinds.Select(kind => (FirmStates.Name(kind), (Func<EstimatorFit>)(() => Entry(panel, kind, costShifters))))));
        }

        return new("", tables) { Diagnostics = [.. diagnostics] };
    }

    private static List<(int Auction, PanelRow Row)> Select(PanelProjects projects, Func<PanelRow, bool> keep) =>
        [.. projects.Auctions.SelectMany((rows, a) => rows.Where(keep).Select(row => (a, row)))];

    private static IEnumerable<(string, Func<int, PanelRow, double>)> Covariates(PanelProjects projects) =>
        projects.Covariates.Names.Select((name, c) => (name, (Func<int, PanelRow, double>)((a, _) => projects.Covariates[a, c])));

    private static Matrix<double> Design(List<(int Auction, PanelRow Row)> rows, List<(string Name, Func<int, PanelRow, double> Value)> terms) =>
        Matrix<double>.Build.Dense(rows.Count, terms.Count, (i, k) => terms[k].Value(rows[i].Auction, rows[i].Row));
}
