using Auctions.Models.SelectiveEntry;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Benchmarks.SelectiveEntry;

/// <summary>
/// <c>study selective-entry [PROJECTS]</c>: random projects of 2 to 15 unlike firms, against a finer mesh and against the general solver.
/// </summary>
internal sealed class SelectiveAccuracyStudy : IStudy
{
    private static readonly string[] Kinds = ["Signal correlation 0.4 to 0.95", "0 to 0.4", "Perfect selection",
        "A 10% preference for some", "Wide: any bounds and corners"];

    public string Name => "selective-entry";

    public bool Run(string[] args)
    {
        int count = args is [var size] ? int.Parse(size, System.Globalization.CultureInfo.InvariantCulture) : 40;
        var results = Kinds.Select((_, kind) => Cores.Map(count, i => Errors(Draw(kind, new SeededRandom(kind, i))))).ToArray();
        static double Worst(IEnumerable<double> errors) => errors.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Max();
        Console.WriteLine(new ReportTable(
            $"{count} random projects of each kind: largest errors",
            ["Kind", "Unsolved", "Entry on the likelihood's mesh", "Compared", "Lowest bid", "Expected payment", "General solver's regret"],
            results.Select((kind, j) => new Cell[]
            {
                Kinds[j], kind.Count(r => double.IsNaN(r.Mesh)), Worst(kind.Select(r => r.Mesh)), kind.Count(r => double.IsFinite(r.Bid)),
                Worst(kind.Select(r => r.Bid)), Worst(kind.Select(r => r.Payment)), Worst(kind.Select(r => r.Regret)),
            }),
            "Bids and payments are compared, as shares of the reserve, with the general solver's at the same thresholds, "
                + "for about a quarter of the projects."));
        return results[0].All(r => r.Mesh < 2e-3 && !(r.Payment > 1e-4));
    }

    private static (double Mesh, double Bid, double Payment, double Regret) Errors((SelectiveEntryProject Project, bool Compared) drawn)
    {
        double mesh = double.NaN;
        try
        {
            var fine = drawn.Project.Solve(new() { SearchForOthers = false, Tolerance = 2e-5 });
            mesh = fine.EntryProbabilities.Zip(
                ProjectSolver.OnBaseMesh(drawn.Project).EntryProbabilities, (a, b) => Math.Abs(a - b)).Max();
            if (drawn.Compared && fine.BidProbabilities.Count(p => p > 0) > 1
                && fine.BiddingStage().Solve(new() { Tolerance = 1e-6 }) is var general)
            {
                double reserve = drawn.Project.Reserve;
                return (mesh, Math.Abs(fine.BestBid - general.BestBid) / reserve,
                    Math.Abs(fine.ExpectedPayment - general.ExpectedPayment) / reserve, general.MaxRegret);
            }
        }
        catch (SolverException)
        {
            // Counted in the table, as unsolved or as not compared.
        }

        return (mesh, double.NaN, double.NaN, double.NaN);
    }

    private static (SelectiveEntryProject Project, bool Compared) Draw(int kind, SeededRandom random)
    {
        double Uniform(double from, double to) => double.Lerp(from, to, random.NextUniform());
        bool compared = random.NextIndex(4) == 0, wide = kind == 4;
        int firms = 2 + (int)(14 * Math.Pow(random.NextUniform(), 2));
        double sd = wide ? Math.Exp(Uniform(-3, 0.5)) : Uniform(0.06, 0.25), entryCost = Math.Exp(Uniform(Math.Log(0.003), Math.Log(0.08))),
            apart = Uniform(0, 0.6);
        double rho = kind switch { 1 => Uniform(0, 0.4), 2 => 1, 4 => Uniform(0, 1), _ => Uniform(0.4, 0.95) };
        return (new()
        {
            Firms = [.. Enumerable.Range(0, firms).Select(_ => wide
                ? new SelectiveFirm(0.5 + Uniform(-apart, apart), entryCost * Uniform(-0.1, 5))
                : new SelectiveFirm(0.95 + 0.04 * random.NextNormal(), entryCost * Uniform(0.9, 1.1)) { Preference = kind == 3
                    && random.NextUniform() < 0.4 ? 0.1 : 0 })],
            CostSd = sd,
            SignalSd = sd * Math.Sqrt(1 - rho * rho) / rho,
            LowestCost = wide ? 0 : 0.3,
            HighestCost = wide ? 1 : 2,
            Reserve = wide ? Uniform(0.3, 1.2) : 1.5,
        }, compared);
    }
}
