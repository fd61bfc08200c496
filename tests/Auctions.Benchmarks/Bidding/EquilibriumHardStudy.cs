using System.Globalization;
using Auctions.Bidding;
using Auctions.Numerics;
using Auctions.Reporting;
using Auctions.Tests.Bidding;

namespace Auctions.Benchmarks.Bidding;

/// <summary>
/// Solves hard auctions, and holds each one's diagnostics against its certificate. The arguments are the count, 1,400,
/// the seed, 2026, and the tolerance, 1e-9.
/// </summary>
internal sealed class EquilibriumHardStudy : IStudy
{
    private enum Verdict { Solved, Noted, Cautioned, Unreliable, Thrown, Silent, FalseAlarm }

    public string Name => "equilibrium-hard";

    public bool Run(string[] args)
    {
        double Argument(int i, double otherwise) =>
            args.Length > i ? double.Parse(args[i], CultureInfo.InvariantCulture) : otherwise;
        var (count, seed, tolerance) = ((int)Argument(0, 1400), (long)Argument(1, 2026), Argument(2, 1e-9));
        var verdicts = Cores.Map(count, index => Judge(HardAuctions.Draw(seed, index), tolerance));

        Console.WriteLine($"{"",-20}{string.Concat(Enum.GetNames<Verdict>().Select(name => $"{name,12}"))}");
        foreach (var (kind, name) in HardAuctions.Kinds.Index())
            Print(name, [.. verdicts.Where((_, index) => index % HardAuctions.Kinds.Length == kind)]);
        Print("All", verdicts);

        int ordinary = count / 4;
        int suspects = Cores.Map(ordinary, index => IsSuspect(RandomAuctions.Draw(seed, index), tolerance))
            .Count(suspect => suspect);
        Console.WriteLine($"The screen sends {suspects} of {ordinary} auctions of the ordinary sweep to the certificate.");
        return !verdicts.Contains(Verdict.Silent) && !verdicts.Contains(Verdict.FalseAlarm);
    }

    private static void Print(string name, Verdict[] verdicts) => Console.WriteLine(
        $"{name,-20}{string.Concat(Enum.GetValues<Verdict>().Select(verdict => $"{verdicts.Count(v => v == verdict),12}"))}");

    private static Verdict Judge(FirstPriceAuction auction, double tolerance)
    {
        if (TrySolve(auction, tolerance) is not { } equilibrium)
            return Verdict.Thrown;

        // Read first, so that it is the screen that decides whether to certify.
        var worst = equilibrium.Diagnostics.Worst;
        return (equilibrium.MaxRegret <= SolutionCheck.Limit, worst) switch
        {
            (true, null or Severity.Note) => Verdict.Solved,
            (true, _) => Verdict.FalseAlarm,
            (_, null) => Verdict.Silent,
            (_, Severity.Note) => Verdict.Noted,
            (_, Severity.Caution) => Verdict.Cautioned,
            _ => Verdict.Unreliable,
        };
    }

    private static bool IsSuspect(FirstPriceAuction auction, double tolerance) =>
        TrySolve(auction, tolerance) is { } solved && SolutionCheck.IsSuspect(solved.Path, tolerance, solved.ExpectedPayment);

    private static Equilibrium? TrySolve(FirstPriceAuction auction, double tolerance)
    {
        try
        {
            return auction.Solve(new() { Tolerance = tolerance });
        }
        catch (SolverException)
        {
            return null;
        }
    }
}
