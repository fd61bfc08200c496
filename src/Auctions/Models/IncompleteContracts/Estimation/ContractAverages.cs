using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The averages that the paper reports, as ratios of sums over contracts. Their error has two parts: that of the parameters, and that of
/// having drawn these contracts.
/// </summary>
internal sealed class ContractAverages
{
    public const string Power = "bargainingPower", NetGain = "netChangeSurplus", HoldUp = "holdUp", HoldUpShare = "holdUpOverPrice",
        TransferOverCost = "transferLessChangeCost", Markup = "markupOverCost", WinnerMarkup = "winningMarkupOverCost",
        NaiveMarkup = "markupOverCostIgnoringHoldUp", NaiveWinnerMarkup = "winningMarkupOverCostIgnoringHoldUp",
        WinnerProfit = "winnerProfit", Transfer = "meanTransfer";

    /// <summary>What follows a dummy's name in those of its effects.</summary>
    public const string FromZeroToOne = ": from 0 to 1", PowerAtOne = ": power at 1", PowerAtZero = ": power at 0";

    /// <summary>The averages that rest on the bids.</summary>
    public static readonly string[] Markups = [Markup, WinnerMarkup, NaiveMarkup, NaiveWinnerMarkup, WinnerProfit];

    // The one-sided step of the averages' derivatives, in standard errors.
    private const double Step = 1e-5;

    private readonly ContractSample sample;
    private readonly ChangeLikelihood? change;
    private readonly List<(string Name, Func<Terms, (double Sum, double Count)> Of)> ratios = [];

    /// <summary>Which columns are dummies is read from <paramref name="original"/>, so that every bootstrap sample has the same averages.</summary>
    public ContractAverages(ContractSample sample, ContractSample original, ChangeLikelihood? change, bool hasBids)
    {
        (this.sample, this.change) = (sample, change);
        double Cost(Contract c, double[] theta) => change!.Layout.Change(theta, c.Change).Cost(c.Size, c.Design);
        Add(Transfer, t => (t.Contract.Transfer, 1));
        Add(Power, t => (t.Power, 1), change is not null);
        Add(NetGain, t => (t.Gain, 1), change is not null);
        Add(HoldUp, t => (t.HoldUp, 1), change is not null);
        Add(HoldUpShare, t => (t.HoldUp, t.Contract.Price), change is not null);
        Add(TransferOverCost, t => (t.Contract.Changed ? t.Contract.Transfer - Cost(t.Contract, t.Theta) : 0, 1),
            change is not null);
        Add(Markup, t => (t.All.Markup, t.Contract.Bids.Length), hasBids && change is not null);
        Add(WinnerMarkup, t => (t.Won.Markup, t.Won.Count), hasBids && change is not null);
        Add(NaiveMarkup, t => (t.All.Naive, t.Contract.Bids.Length), hasBids);
        Add(NaiveWinnerMarkup, t => (t.Won.Naive, t.Won.Count), hasBids);
        Add(WinnerProfit, t => (t.Won.Profit, t.Won.Count), hasBids);
        Headlines = Names;
        if (change is not null)
            AddEffects(original, change.Layout);

        // Winners that tie share their auction's weight.
        Add(ModelFit.WinnersMarginName, t => t.Won.Count == 0 ? (0, 0)
            : (t.Won.Profit / t.Won.Count / t.Contract.Size, t.Contract.Price / t.Contract.Size), hasBids);
    }

    public ImmutableArray<string> Headlines { get; }

    /// <summary>The headlines, then the effects of Table 4, then the winners' margin.</summary>
    public ImmutableArray<string> Names => [.. ratios.Select(ratio => ratio.Name)];

    /// <summary>A bid's markup over its cost, from its margin as a share of the bid.</summary>
    public static double MarkupOf(double margin, double bid, double holdUp) => margin / (1 - margin + holdUp / bid);

    /// <summary>The averages. <paramref name="own"/>, if given, gets each contract's direct influence on them.</summary>
    public double[] Values(double[] theta, double[][] margins, Matrix<double>? own = null)
    {
        var curves = change?.Curves(theta);
        Terms[] terms =
            [.. sample.Contracts.Select((c, j) => Describe(c, theta, curves?.Invoke(j), margins.ElementAtOrDefault(j)))];
        return [.. ratios.Select((ratio, k) =>
        {
            double count = terms.Sum(t => ratio.Of(t).Count), value = terms.Sum(t => ratio.Of(t).Sum) / count;
            own?.SetColumn(k, [.. terms.Select(ratio.Of).Select(part => (part.Sum - value * part.Count) / count)]);
            return value;
        })];
    }

    /// <summary>The parameters of both stages and then the averages, with their joint covariance.</summary>
    public Estimates Stack(LikelihoodFit? changes, BidStage? bids, double[][] margins, CancellationToken cancellation)
    {
        LikelihoodFit[] fits = [.. changes is null ? [] : new[] { changes }, .. bids?.Fits ?? []];
        Estimate[] parameters = [.. fits.SelectMany(fit => fit.Estimates.Items)];
        double[] theta = [.. changes?.Estimates.Values ?? []], bidTheta = bids?.Values ?? [];
        var own = Matrix<double>.Build.Dense(sample.Contracts.Length, Names.Length);
        double[] values = Values(theta, margins, own);

        var stages = Influence.Join([.. fits.Select(fit => fit.Influence), new Influence(own)]).ToMatrix();
        (double[] Direction, Vector<double> Influence)[] moves =
            [.. Moves(parameters, stages, 0, theta.Length), .. Moves(parameters, stages, theta.Length, bidTheta.Length)];
        double[][] slopes = Cores.Map(moves.Length, m =>
        {
            double[] moved = [.. parameters.Zip(moves[m].Direction, (p, d) => p.Value + Step * d)],
                ofBids = moved[theta.Length..];
            double[] after =
                Values(moved[..theta.Length], ofBids.SequenceEqual(bidTheta) ? margins : bids!.Margins(ofBids));
            return after.Zip(values, (a, b) => (a - b) / Step).ToArray();
        }, cancellation);

        // A parameter that is not identified has a NaN influence, which must reach only the averages that depend on it.
        for (int i = 0; i < values.Length; i++)
        {
            var column = stages.Column(parameters.Length + i);
            foreach (int m in Enumerable.Range(0, moves.Length).Where(m => slopes[m][i] != 0))
                column += slopes[m][i] * moves[m].Influence;
            stages.SetColumn(parameters.Length + i, column);
        }

        var all = new Estimates(
            [.. parameters.Select(p => p.Name), .. Names], [.. parameters.Select(p => p.Value), .. values], TallMatrix.Gram(stages));
        return new([.. parameters, .. all.Items.Skip(parameters.Length).Select(ContractIntervals.Bounded)], all.Covariance);
    }

    // The directions in which to difference one stage, each with the contracts' influences along it. With influences Q
    // R they are the rows of R, which are one standard error long however correlated the estimates, as a constant and a
    // year's slope are. A parameter with bounds or without a standard error moves alone. The price's level enters no
    // average.
    private static IEnumerable<(double[] Direction, Vector<double> Influence)> Moves(
        Estimate[] parameters, Matrix<double> influences, int first, int count)
    {
        int[] free = [.. Enumerable.Range(first, count).Where(k =>
            !parameters[k].Name.StartsWith(ChangeLayout.PricePrefix, StringComparison.Ordinal)
                && influences.Column(k).Exists(x => x != 0))];
        int[] open = [.. free.Where(k =>
            double.IsFinite(parameters[k].StandardError) && double.IsInfinity(parameters[k].Minimum)
                && double.IsInfinity(parameters[k].Maximum))];
        foreach (var (k, p) in free.Except(open).Select(k => (k, parameters[k])))
        {
            double size = double.MinNumber(p.StandardError, Math.Abs(p.Value) > 0 ? Math.Abs(p.Value) : 1);
            size = p.Value + Step * size > p.Maximum ? -size : size;
            yield return ([.. parameters.Select((_, j) => j == k ? size : 0)], influences.Column(k) / size);
        }

        if (open.Length == 0)
            yield break;
        var qr = Matrix<double>.Build.DenseOfColumnVectors(open.Select(influences.Column)).QR(QRMethod.Thin);
        foreach (var (row, q) in qr.R.EnumerateRows().Zip(qr.Q.EnumerateColumns()))
            yield return ([.. parameters.Select((_, k) => Array.IndexOf(open, k) is >= 0 and var at ? row[at] : 0)], q);
    }

    private void Add(string name, Func<Terms, (double, double)> of, bool identified = true) =>
        ratios.AddRange(identified ? [(name, of)] : []);

    private void AddEffects(ContractSample original, ChangeLayout at)
    {
        foreach (var (k, name) in sample.BargainingNames.Index().Where(term => term.Item != Data.Design.Constant))
        {
            bool dummy = original.Contracts.All(c => c.Bargaining[k] is 0 or 1);
            double PowerAt(Terms t, double value) => at.Power(t.Theta, With(t.Contract.Bargaining, k, value));
            Add($"{name}{FromZeroToOne}", t => (PowerAt(t, 1) - PowerAt(t, 0), 1), dummy);
            Add($"{name}{PowerAtOne}", t => (PowerAt(t, 1), 1), dummy);
            Add($"{name}{PowerAtZero}", t => (PowerAt(t, 0), 1), dummy);
            Add($"{name}: slope", t => (at.Bargaining.Of(t.Theta)[k] * at.PowerSlope(t.Power), 1), !dummy);
        }

        Add("job: effect on the transfer, if changed",
            t => t.Contract.Changed
                ? (TransferIfChanged(t.Contract, t.Theta, 1) - TransferIfChanged(t.Contract, t.Theta, 0), 1)
                : (0, 0),
            sample.ChangeNames.Contains(ContractRoles.Job) || sample.BargainingNames.Contains(ContractRoles.Job));
    }

    private static double[] With(double[] row, int column, double value) =>
        column < 0 || row[column] == value ? row : [.. row[..column], value, .. row[(column + 1)..]];

    private Terms Describe(Contract c, double[] theta, SizeCurves? curves, double[]? margins)
    {
        const double Weight = 1.0 / BidLikelihood.Nodes;
        double power = change?.Layout.Power(theta, c.Bargaining) ?? 0, gain = curves?.NetGain(c.Size) ?? 0;
        BidSums all = default, won = default;
        for (int i = 0; i < margins?.Length; i++)
        {
            double bid = c.Bids[i / BidLikelihood.Nodes].Bid, with = MarkupOf(margins[i], bid, power * gain);
            BidSums Plus(BidSums sums) => new(sums.Markup + Weight * with, sums.Naive + Weight * MarkupOf(margins[i], bid, 0),
                sums.Profit + Weight * margins[i] * bid, sums.Count + Weight);
            (all, won) = (Plus(all), bid == c.Price ? Plus(won) : won);
        }

        return new(c, theta, power, gain, power * gain, all, won);
    }

    // The truncated mean of section 5.3, with the job's own columns set.
    private double TransferIfChanged(Contract c, double[] theta, double job)
    {
        var at = change!.Layout;
        var p = at.Change(theta, With(c.Change, sample.ChangeNames.IndexOf(ContractRoles.Job), job));
        double power = at.Power(theta, With(c.Bargaining, sample.BargainingNames.IndexOf(ContractRoles.Job), job));
        return p.Transfer(c.Size, c.Design, power) + theta[at.Correlation] * theta[at.TransferSd] * c.ErrorScale
            * StandardNormal.Hazard(-p.NetSurplus(c.Size, c.Design) / p.AdoptionSdAt(c.Size));
    }

    private readonly record struct BidSums(double Markup, double Naive, double Profit, double Count);

    private sealed record Terms(
        Contract Contract, double[] Theta, double Power, double Gain, double HoldUp, BidSums All, BidSums Won);
}
