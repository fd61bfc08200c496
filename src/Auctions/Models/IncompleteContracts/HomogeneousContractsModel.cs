using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

/// <summary>What is assumed of the cost of a change, to tell it from the surplus.</summary>
public enum ChangeCostForm
{
    /// <summary>It depends on x* - x alone, so that Assumption 2 holds.</summary>
    ChangeAlone,

    /// <summary>It is homogeneous of degree one in x and x*.</summary>
    ConstantReturns,
}

/// <summary>
/// The constructive identification of section 3, as a series estimator for contracts that differ only in size: the surplus from equation 9,
/// then bargaining power, the cost of changes and the distribution of costs.
/// It assumes no distribution, and needs final sizes only where a contract was changed.
/// It serves for negotiated contracts too, with the agreed price as the bid.
/// </summary>
public sealed record HomogeneousContractsModel : IModel<HomogeneousContractsFit>
{
    /// <summary>The degree of the polynomial for the surplus. Bargaining power is identified by its curvature, so the least is 2.</summary>
    public int SurplusDegree { get; init => field = Require.Between(value, 2, 6, nameof(SurplusDegree)); } = 2;

    /// <summary>The degree of the polynomials for the transfer and for the cost of a change.</summary>
    public int TransferDegree { get; init => field = Require.Between(value, 2, 6, nameof(TransferDegree)); } = 3;

    /// <summary>A function of the change alone, by default.</summary>
    public ChangeCostForm CostForm { get; init; }

    /// <summary>The contractor by default.</summary>
    public UpfrontPayer UpfrontPayer { get; init; }

    /// <summary>The bootstrap by contract that gives the standard errors; null for none.</summary>
    public Bootstrap? Bootstrap { get; init; } = new();

    /// <summary>Estimates the four steps.</summary>
    /// <exception cref="BidDataException">A role is missing, or too few contracts were changed or left unchanged.</exception>
    public HomogeneousContractsFit Estimate(BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        Require.NotNull(data).RequireRoles(ContractRoles.FinalSize);
        data = ContractSample.WithFinalSizes(ContractSample.Awarded(data));
        var (transfers, finals) = (data.AuctionTable[ContractRoles.Transfer].NumbersDespiteDirt(),
            data.AuctionTable[ContractRoles.FinalSize].NumbersDespiteDirt());
        Contract Read(Auction a, int j) =>
            new(a.Estimate!.Value, finals[j], transfers[j], a.Bids.Min(bid => bid.Bid), a.Entrants);
        Contract[] contracts = [.. data.OrderById().Select(j => Read(data.Auctions[j], j))];
        var steps = new SeriesEstimator(this, contracts);
        var (shapes, values) = steps.Run(contracts);
        List<Diagnostic> diagnostics = [.. data.Report.Diagnostics];
        var estimates = Estimates.WithoutErrors(SeriesEstimator.Names, values);
        double[] Replicate(int[] drawn) => steps.Run(Array.ConvertAll(drawn, j => contracts[j])).Values;
        if (Bootstrap?.Resample(estimates, contracts.Length, Replicate, progress, cancellation) is { } result)
        {
            estimates = result.Estimates;
            diagnostics.AddRange(result.Diagnostics);
        }

        if (estimates[0].StandardError > 0.1)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.WeakIdentification,
                Text.Of($"Bargaining power is weakly identified, with a standard error of {estimates[0].StandardError:F2}. ")
                + "Equation 9 divides by the share of contracts left unchanged.", ContractAverages.Power));
        }

        if (contracts.Select(c => c.Bidders).Distinct().Skip(1).Any())
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.DoubtfulAssumption, "The number of bidders varies. "
                + "The estimates hold only if the procurer does not know it when it chooses, and it is independent of size."));
        }

        if (steps.FormTest(contracts).PValue is < ChangeChecks.Level and var p)
        {
            diagnostics.Add(Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                Text.Of($"Transfers are not a share of the surplus plus a cost of the assumed form (p = {p:G2}). ")
                + $"Try the other CostForm, or higher degrees. {ContractDiagnostics.GeneralModel}",
                [.. SeriesEstimator.Names, SeriesCosts.Name]));
        }

        var costs = SeriesCosts.Of(
            data.OrderById().Select(j => data.Auctions[j])
                .Select(a => (steps.U(a.Estimate!.Value), a.Entrants, a.Bids.Select(bid => bid.Bid).Order().ToArray())),
            steps.HoldUp(contracts, shapes.Cost), SurplusDegree + 3, diagnostics);
        diagnostics.Add(Diagnostic.Note(DiagnosticCode.NotComputed,
            "This estimator gives no winners' margin, as it does not allow for what bidders see of a project. "
            + "IncompleteContractsModel does.", ModelFit.WinnersMarginName));

        // Nothing holds the estimate within bounds, so a true power of 0 or 1 puts it outside half of the time.
        bool inside = values[0] is > 0 and < 1, admissible = inside || estimates[0] is { Upper: >= 0, Lower: <= 1 };
        if (admissible && !inside)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.OnBound,
                Text.Of($"Bargaining power, {values[0]:G3}, lies outside its range by no more than chance. ")
                + Text.Of($"Read it as {Math.Clamp(values[0], 0, 1)}."), ContractAverages.Power,
                    ContractAverages.HoldUp));
        }

        string reason = admissible ? "every step has a closed form"
            : Text.Of($"the bargaining power, {values[0]:G3}, is not between 0 and 1, so the data do not fit the model or say too little");
        return new()
        {
            Converged = admissible,
            StopReason = reason,
            AuctionCount = contracts.Length,
            BidCount = data.BidCount,
            Estimates = estimates.WithEach(ContractIntervals.Bounded),
            FitByBidders = ReducedForms.ByBidders(contracts, steps.MeanPrices(contracts)),
            Diagnostics = admissible ? [.. diagnostics] : [ExtremumEstimator.NotConverged(reason), .. diagnostics],
            Model = this with { Bootstrap = Bootstrap?.Whole() },
            SmallestSize = steps.Smallest,
            LargestSize = steps.Largest,
            SurplusCoefficients = [.. shapes.Surplus],
            CostCoefficients = [.. shapes.Cost],
            Costs = costs,
            ChangeRange = [.. steps.ChangeRange],
        };
    }
}
