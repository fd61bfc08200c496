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
        foreach (var item in estimates.Items.Where(item => item.StandardError > 0))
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
        var rho = estimates[ChangeLayout.CorrelationName];
        return estimates.With(rho.StandardError < 0.05
            ? rho.OnScale(Math.Atanh(rho.Value), 1 / (1 - rho.Value * rho.Value), Math.Tanh)
            : changes.Estimator.ProfileInterval(changes.Fit, rho.Name, cancellation));
    }
}
