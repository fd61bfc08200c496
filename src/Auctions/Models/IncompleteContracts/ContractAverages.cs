using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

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

    private readonly ContractSample sample;
    private readonly ChangeLikelihood? change;
    private readonly bool hasBids;
    private readonly (int Column, bool Dummy)[] effects;
    private readonly int jobInChange, jobInPower;

    /// <summary>Which columns are dummies is read from <paramref name="original"/>, so that every bootstrap sample has the same averages.</summary>
    public ContractAverages(ContractSample sample, ContractSample original, ChangeLikelihood? change, bool hasBids)
    {
        (this.sample, this.change, this.hasBids) = (sample, change, hasBids);
        effects = change is null ? []
            : [.. Enumerable.Range(0, sample.BargainingNames.Length).Where(k => sample.BargainingNames[k] != Data.Design.Constant)
            .Select(k => (k, original.Contracts.All(c => c.Bargaining[k] is 0 or 1)))];
        (jobInChange, jobInPower) = (sample.ChangeNames.IndexOf(ContractRoles.Job), sample.BargainingNames.IndexOf(ContractRoles.Job));
        List<string> names = [Transfer];
        names.AddRange(change is null ? [] : [Power, NetGain, HoldUp, HoldUpShare, TransferOverCost]);
        names.AddRange(!hasBids ? [] : change is null ? [NaiveMarkup, NaiveWinnerMarkup, WinnerProfit]
            : [Markup, WinnerMarkup, NaiveMarkup, NaiveWinnerMarkup, WinnerProfit]);
        Headlines = [.. names];
        foreach (var (k, dummy) in effects)
        {
            string name = sample.BargainingNames[k];
            names.AddRange(dummy ? [$"{name}: from 0 to 1", $"{name}: power at 1", $"{name}: power at 0"] : [$"{name}: slope"]);
        }

        if (HasJobEffect)
            names.Add("job: effect on the transfer, if changed");
        Names = [.. names];
    }

    public ImmutableArray<string> Headlines { get; }

    /// <summary>The headlines, then the effects of Table 4.</summary>
    public ImmutableArray<string> Names { get; }

    private bool HasJobEffect => change is not null && (jobInChange >= 0 || jobInPower >= 0);

    /// <summary>A bid's markup over its cost, from its margin as a share of the bid.</summary>
    public static double MarkupOf(double margin, double bid, double holdUp) => margin / (1 - margin + holdUp / bid);

    /// <summary>The averages. <paramref name="own"/>, if given, gets each contract's direct influence on them.</summary>
    public double[] Values(double[] theta, double[][] margins, Matrix<double>? own = null)
    {
        var curves = change?.Curves(theta);
        double[] sums = new double[Names.Length], counts = new double[Names.Length];
        List<(double Sum, double Count)> row = [];
        void ForEach(Action<int, int, double, double> use)
        {
            for (int j = 0; j < sample.Contracts.Length; j++)
            {
                row.Clear();
                Fill(sample.Contracts[j], theta, curves?.Invoke(j), hasBids ? margins[j] : [], row);
                for (int k = 0; k < row.Count; k++)
                    use(j, k, row[k].Sum, row[k].Count);
            }
        }

        ForEach((_, k, sum, count) => (sums[k], counts[k]) = (sums[k] + sum, counts[k] + count));
        double[] values = [.. sums.Zip(counts, (sum, count) => sum / count)];
        if (own is not null)
            ForEach((j, k, sum, count) => own.At(j, k, (sum - values[k] * count) / counts[k]));
        return values;
    }

    /// <summary>The parameters of both stages and then the averages, with their joint covariance.</summary>
    public Estimates Stack(ChangeStage? changes, BidStage? bids, double[][] margins, CancellationToken cancellation)
    {
        LikelihoodFit[] fits = [.. new[] { changes?.Fit, bids?.Fit }.OfType<LikelihoodFit>()];
        Estimate[] parameters = [.. fits.SelectMany(fit => fit.Estimates.Items)];
        double[] theta = [.. changes?.Fit.Estimates.Values ?? []], bidTheta = [.. bids?.Fit.Estimates.Values ?? []];
        var own = Matrix<double>.Build.Dense(sample.Contracts.Length, Names.Length);
        double[] values = Values(theta, margins, own);

        // One-sided steps of a ten-thousandth of a standard error.
        double[][] slopes = Cores.Map(parameters.Length, k =>
        {
            var p = parameters[k];
            double step = 1e-4 * (p.StandardError >= 0 ? Math.Min(p.StandardError, Math.Max(Math.Abs(p.Value), 1e-3 * p.StandardError))
                : Math.Abs(p.Value));
            if (step == 0 || p.Name.StartsWith(ChangeLayout.PricePrefix, StringComparison.Ordinal))
                return new double[values.Length];
            step = p.Value + step > p.Maximum ? -step : step;
            double[] moved = [.. theta, .. bidTheta];
            moved[k] += step;
            double[] after = Values(moved[..theta.Length], k < theta.Length ? margins : bids!.Likelihood.Margins(moved[theta.Length..]));
            return [.. after.Zip(values, (a, b) => (a - b) / step)];
        }, cancellation);

        // A parameter that is not identified has a NaN influence, which must reach only the averages that depend on it.
        var stages = Influence.Join([.. fits.Select(fit => fit.Influence), new Influence(own)]).ToMatrix();
        for (int i = 0; i < values.Length; i++)
        {
            var column = stages.Column(parameters.Length + i);
            foreach (int k in Enumerable.Range(0, parameters.Length).Where(k => slopes[k][i] != 0))
                column += slopes[k][i] * stages.Column(k);
            stages.SetColumn(parameters.Length + i, column);
        }

        var all = new Estimates(
            [.. parameters.Select(p => p.Name), .. Names], [.. parameters.Select(p => p.Value), .. values], TallMatrix.Gram(stages));
        return new([.. parameters, .. all.Items.Skip(parameters.Length)], all.Covariance);
    }

    private void Fill(Contract c, double[] theta, SizeCurves? curves, double[] margins, List<(double, double)> row)
    {
        double holdUp = 0, power = 0;
        row.Add((c.Transfer, 1));
        if (curves is not null)
        {
            double gain = curves.NetGain(c.Size);
            power = change!.Layout.Power(theta, c.Bargaining);
            holdUp = power * gain;
            row.AddRange((power, 1), (gain, 1), (holdUp, 1), (holdUp, c.Price),
                (c.Changed ? c.Transfer - change.Layout.Change(theta, c.Change).Cost(c.Size, c.Design) : 0, 1));
        }

        if (hasBids)
        {
            double markup = 0, naive = 0, winner = 0, naiveWinner = 0, profit = 0, winners = 0;
            for (int i = 0; i < margins.Length; i++)
            {
                double bid = c.Bids[i / BidLikelihood.Nodes].Bid, weight = 1.0 / BidLikelihood.Nodes;
                double with = weight * MarkupOf(margins[i], bid, holdUp), without = weight * MarkupOf(margins[i], bid, 0);
                (markup, naive) = (markup + with, naive + without);
                if (bid == c.Price)
                    (winner, naiveWinner, profit, winners) = (winner + with, naiveWinner + without, profit + weight * margins[i] * bid, winners + weight);
            }

            if (curves is not null)
                row.AddRange((markup, c.Bids.Length), (winner, winners));
            row.AddRange((naive, c.Bids.Length), (naiveWinner, winners), (profit, winners));
        }

        foreach (var (k, dummy) in effects)
        {
            double slope = theta[change!.Layout.Bargaining + k];
            if (dummy)
            {
                double without = Contract.Dot(c.Bargaining, theta, change.Layout.Bargaining) - slope * c.Bargaining[k];
                double one = SpecialFunctions.Logistic(without + slope), zero = SpecialFunctions.Logistic(without);
                row.AddRange((one - zero, 1), (one, 1), (zero, 1));
            }
            else
            {
                row.Add((slope * power * (1 - power), 1));
            }
        }

        if (HasJobEffect)
            row.Add(c.Changed ? (TransferIfChanged(c, theta, 1) - TransferIfChanged(c, theta, 0), 1) : (0, 0));
    }

    // The truncated mean of section 5.3, with the job's own columns set.
    private double TransferIfChanged(Contract c, double[] theta, double job)
    {
        double[] With(double[] shifters, int column) =>
            column < 0 || shifters[column] == job ? shifters : [.. shifters[..column], job, .. shifters[(column + 1)..]];
        var at = change!.Layout;
        var p = at.Change(theta, With(c.Change, jobInChange));
        double cost = p.Cost(c.Size, c.Design), s = p.Surplus(c.Design) - p.Surplus(c.Size) - cost;
        return cost + at.Power(theta, With(c.Bargaining, jobInPower)) * s
            + theta[at.Correlation] * theta[at.TransferSd] * c.ErrorScale * StandardNormal.Hazard(-s / p.AdoptionSd);
    }
}
