using Auctions.Estimation;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Intervals that hold better than the normal one for bounded quantities.</summary>
internal static class ContractIntervals
{
    private static readonly string[] Positive =
    [
        ChangeLayout.TransferSdName, ChangeLayout.AdoptionSdName, ChangeLayout.DriftSdName, ChangeLayout.PriceSdName, ContractAverages.NetGain,
        ContractAverages.HoldUp, ContractAverages.HoldUpShare, .. ContractAverages.Markups,
    ];

    /// <summary>
    /// An average, with its interval cut to what it can be. One that is itself beyond that is left to show it.
    /// </summary>
    public static Estimate Bounded(Estimate average)
    {
        bool Is(params string[] endings) => endings.Any(ending => average.Name.EndsWith(ending, StringComparison.Ordinal));
        var range = Is(ContractAverages.Power, ContractAverages.PowerAtOne, ContractAverages.PowerAtZero) ? (0, 1)
            : Is(ContractAverages.FromZeroToOne) ? (-1, 1)
            : (Positive.Contains(average.Name) ? 0 : double.NegativeInfinity, double.PositiveInfinity);
        return average.CutTo(range);
    }

    /// <summary>Normal intervals on an unbounded scale, and profile intervals for what only the unchanged contracts identify.</summary>
    public static Estimates Improve(Estimates estimates, ChangeStage? changes, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        // Near a bound of bargaining power, the hold-up may well be 0.
        bool linear = changes?.Likelihood.Sample.LinearPower == true;
        string[] holdUps = linear ? [ContractAverages.HoldUp, ContractAverages.HoldUpShare] : [];
        foreach (var item in estimates.Items.Where(item => item.StandardError > 0 && !holdUps.Contains(item.Name)))
        {
            double value = item.Value;
            if (Positive.Contains(item.Name) && value > 0)
                estimates = estimates.With(item.OnLogScale());
            else if (item.Name == ContractAverages.Power && value is > 0 and < 1)
                estimates = estimates.With(item.OnScale(SpecialFunctions.Logit(value), 1 / (value * (1 - value)), SpecialFunctions.Logistic));
        }

        if (changes is null)
            return estimates;
        progress?.Report(new("profile intervals", 0));
        if (linear)
            estimates = WithProfiledPower(estimates, changes, cancellation);
        var rho = estimates[ChangeLayout.CorrelationName];
        return estimates.With(rho.StandardError < 0.05
            ? rho.OnScale(Math.Atanh(rho.Value), 1 / (1 - rho.Value * rho.Value), Math.Tanh)
            : changes.Estimator.ProfileInterval(changes.Fit, rho.Name, cancellation));
    }

    private static Estimates WithProfiledPower(Estimates estimates, ChangeStage changes, CancellationToken cancellation)
    {
        var power = changes.Estimator.ProfileInterval(changes.Fit, ConstantPower.Name, cancellation);
        estimates = estimates.With(power).With(power with { Name = ContractAverages.Power });
        if (power.Value > 0)
            return estimates;

        // At 0 the hold-up is the net gain times a power that has only this interval.
        var holdUp = estimates[ContractAverages.HoldUp];
        double most = power.Upper * estimates[ContractAverages.NetGain].Value;
        double price = changes.Likelihood.Sample.Contracts.Average(c => c.Price);
        return estimates.With(holdUp.WithInterval(0, most, power.Interval))
            .With(estimates[ContractAverages.HoldUpShare].WithInterval(0, most / price, power.Interval));
    }
}
