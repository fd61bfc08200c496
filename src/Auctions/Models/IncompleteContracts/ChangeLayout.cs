using System.Collections.Immutable;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Where each parameter of the bargaining stage lies in its vector, and what it is called.</summary>
internal sealed class ChangeLayout
{
    public const string SurplusCurvatureName = "surplusCurvature", CostCurvatureName = "changeCostCurvature", FixedCostName = "fixedChangeCost",
        TransferSdName = "transferErrorSd", AdoptionSdName = "adoptionErrorSd", CorrelationName = "errorCorrelation",
        DriftName = "meanSizeChange", DriftSdName = "sizeChangeSd", PriceSdName = "priceErrorSd",
        SurplusPrefix = "surplus: ", CostPrefix = "changeCost: ", BargainingPrefix = "bargaining: ", PricePrefix = "price: ";

    public ChangeLayout(ContractSample sample)
    {
        List<string> names = [];
        int Add(params IEnumerable<string> more)
        {
            int first = names.Count;
            names.AddRange(more);
            return first;
        }

        Surplus = Add(sample.ChangeNames.Select(name => SurplusPrefix + name));
        SurplusCurvature = Add(SurplusCurvatureName);
        Cost = Add(sample.ChangeNames.Select(name => CostPrefix + name));
        CostCurvature = Add(CostCurvatureName);
        FixedCost = sample.Model.HasFixedChangeCost ? Add(FixedCostName) : -1;
        Bargaining = Add(sample.BargainingNames.Select(name => BargainingPrefix + name));
        (TransferSd, AdoptionSd, Correlation) = (Add(TransferSdName), Add(AdoptionSdName), Add(CorrelationName));
        (Drift, DriftSd) = (Add(DriftName), Add(DriftSdName));
        (Price, PriceSd) = sample.Model.UseProcurerCondition ? (Add(sample.LevelNames.Select(name => PricePrefix + name)), Add(PriceSdName))
            : (-1, -1);
        Names = [.. names];
    }

    public ImmutableArray<string> Names { get; }

    public int Surplus { get; }

    public int SurplusCurvature { get; }

    public int Cost { get; }

    public int CostCurvature { get; }

    /// <summary>-1 where there is none.</summary>
    public int FixedCost { get; }

    public int Bargaining { get; }

    public int TransferSd { get; }

    public int AdoptionSd { get; }

    public int Correlation { get; }

    public int Drift { get; }

    public int DriftSd { get; }

    /// <summary>-1 where the procurer's condition is not used.</summary>
    public int Price { get; }

    public int PriceSd { get; }

    public QuadraticChange Change(double[] theta, double[] shifters) => new(
        Contract.Dot(shifters, theta, Surplus), theta[SurplusCurvature], Contract.Dot(shifters, theta, Cost), theta[CostCurvature],
        FixedCost < 0 ? 0 : theta[FixedCost], theta[AdoptionSd], theta[Drift], theta[DriftSd]);

    public double Power(double[] theta, double[] shifters) => SpecialFunctions.Logistic(Contract.Dot(shifters, theta, Bargaining));
}
