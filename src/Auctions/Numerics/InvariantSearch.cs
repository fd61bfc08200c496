namespace Auctions.Numerics;

/// <summary>
/// A search whose answer does not depend on how the variables are written. Before it, and again where it ends, the size of
/// each variable is measured if it was only a guess, and nearly collinear variables are made orthogonal.
/// </summary>
internal static class InvariantSearch
{
    private const int MostRounds = 6;

    // The terms of an estimator's objective are in standard errors. A variable whose whole size moves them by less than the
    // first of these is in other units than was guessed, and its size is raised until it moves them by the second.
    private const double Unfelt = 1e-2, Felt = 0.3;

    private const double WidestUnits = 1e40;

    // No fitted density gives its observations a mean log-likelihood below minus this.
    private const double Hopeless = 1e4;

    public static Minimum Run(Objective objective, double[] start, bool derivativeFree = false)
    {
        var at = objective.At(start);
        if (at.Failed)
            return Descent.FailedStart(objective, start);
        if (objective.Form == ObjectiveForm.Likelihood && at.Value > Hopeless * at.Terms.Length)
            at = Approach(objective, at);
        Slope? SlopeHere() => derivativeFree ? null : objective.SlopeAt(at, null);
        var slope = SlopeHere();
        if (Resize(objective, at, slope))
            slope = SlopeHere();

        var basis = SearchBasis.Find(objective, at, slope);
        for (int round = 1, iterations = 0; ; round++)
        {
            Minimum run;
            if (derivativeFree)
            {
                run = Simplex.Run(objective, at.X);
                at = objective.At([.. run.Point]);
            }
            else if (basis is null)
            {
                (run, at, slope) = Descent.Run(objective, at, slope, iterations);
            }
            else
            {
                var restated = basis.Restate(objective);
                (run, at, _) = Descent.Run(restated, at with { X = basis.FromVariables(at.X) }, null, iterations);
                at = at with { X = basis.ToVariables(at.X) };
                (run, slope) = (run with { Point = [.. at.X], Evaluations = objective.Evaluations }, SlopeHere());
            }

            iterations = run.Iterations;
            if (!derivativeFree && iterations >= objective.Space.Options.MaxIterations)
                return run;
            bool resized = Resize(objective, at, slope), mixed = basis is not null;
            if (resized && round == MostRounds)
                return run with { Converged = false, StopReason = "a variable keeps running off to where the objective ignores it" };
            slope = resized ? SlopeHere() : slope;

            // What suited the start may not suit the end, so a search that needed a basis at either is run once more.
            basis = resized || round == 1 ? SearchBasis.Find(objective, at, slope) : null;
            if (!resized && (round > 1 || (!mixed && basis is null)))
                return run;
        }
    }

    // So far off, derivatives are lost in rounding. Each variable of unknown size moves by growing powers of 10 while
    // that pays.
    private static Trial Approach(Objective objective, Trial at)
    {
        var space = objective.Space;
        foreach (var (k, sign) in space.Guessed.Where(space.IsFree).SelectMany(k => new[] { (k, 1), (k, -1) }))
        {
            var (from, size) = (at.X, space.Size(at.X, k));
            for (double step = size; step < WidestUnits * size; step *= 10)
            {
                var trial = objective.Far(space.Move(from, [.. from.Select((_, j) => j == k ? sign * step : 0)]));
                if (!(trial.Value <= at.Value))
                    break;
                at = trial.Value < at.Value ? trial : at;
            }
        }

        return at;
    }

    /// <summary>
    /// Raises the guessed sizes that are too small to be felt, in the objective's space. Says whether it raised any.
    /// </summary>
    private static bool Resize(Objective objective, Trial at, Slope? slope)
    {
        var (space, raised) = (objective.Space, false);
        foreach (int k in space.Guessed.Where(space.IsFree))
        {
            // NaN where no step of this length can be taken.
            double Effect(double step) =>
                new[] { step, -step }.Where(h => at.X[k] + h >= space.Lower[k] && at.X[k] + h <= space.Upper[k])
                .Select(h => objective.Far([.. at.X.Select((x, j) => j == k ? x + h : x)])).Where(trial => !trial.Failed)
                .Select(trial => Math.Sqrt(trial.Terms.Zip(at.Terms, (a, b) => (a - b) * (a - b)).Sum()))
                .DefaultIfEmpty(double.NaN).Max();
            double size = space.Size(at.X, k);
            if (slope?.Jacobian.Column(k).L2Norm() * size > Unfelt || !(Effect(size) < Unfelt))
                continue;
            double effect, trialSize = size;
            do
                effect = Effect(trialSize *= 10);
            while (effect < Felt && trialSize < WidestUnits * size);

            // A response that sets in suddenly is the edge of a plateau, and no matter of units.
            if (effect >= Felt && effect < 1e3 * Effect(trialSize / 10))
                (space.Typical[k], raised) = (trialSize, true);
        }

        return raised;
    }
}
