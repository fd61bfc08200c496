using System.Collections.Immutable;
using Auctions.Estimation;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The bargaining stage's parameters, in order. Scales are in the data's units, so results are free of them.
/// </summary>
internal sealed class ChangeLayout(ContractSample sample, ParameterMap map)
{
    public const string SurplusCurvatureName = "surplusCurvature", CostCurvatureName = "changeCostCurvature", FixedCostName = "fixedChangeCost",
        TransferSdName = "transferErrorSd", AdoptionSdName = "adoptionErrorSd", CorrelationName = "errorCorrelation",
        DriftName = "meanSizeChange", DriftSdName = "sizeChangeSd", PriceSdName = "priceErrorSd",
        SurplusPrefix = "surplus: ", CostPrefix = "changeCost: ", BargainingPrefix = "bargaining: ", PricePrefix = "price: ";

    public ParameterBlock Surplus { get; } = map.Add(SurplusPrefix, sample.ChangeNames, Scaled(sample, c => c.Change));
    public int SurplusCurvature { get; } = map.Add(Curvature(SurplusCurvatureName, sample, 0.1));
    public ParameterBlock Cost { get; } = map.Add(CostPrefix, sample.ChangeNames, Scaled(sample, c => c.Change));
    public int CostCurvature { get; } = map.Add(Curvature(CostCurvatureName, sample, 1));

    /// <summary>-1 where there is none.</summary>
    public int FixedCost { get; } = sample.Model.HasFixedChangeCost ? map.Add(FixedCostName) : -1;
    public ParameterBlock Bargaining { get; } =
        map.Add(BargainingPrefix, sample.BargainingNames, Scaled(sample, c => c.Bargaining));
    public int TransferSd { get; } = map.Add(TransferSdName);
    public int AdoptionSd { get; } = map.Add(AdoptionSdName);
    public int Correlation { get; } = map.Add(new Parameter(CorrelationName, 0) { Lower = -0.99, Upper = 0.99, Scale = 0.5 });
    public int Drift { get; } = map.Add(DriftName);
    public int DriftSd { get; } = map.Add(DriftSdName);

    /// <summary>Empty, and <see cref="PriceSd"/> is -1, where the procurer's condition is not used.</summary>
    public ParameterBlock Price { get; } = map.Add(
        PricePrefix, sample.FitsPrices ? sample.LevelNames : [],
        Scaled(sample, c => c.Level, sample.Reference));
    public int PriceSd { get; } = sample.FitsPrices ? map.Add(PriceSdName) : -1;
    public ImmutableArray<Parameter> Parameters { get; } = map.Parameters;

    public QuadraticChange Change(double[] theta, double[] shifters) => new(
        Surplus.Times(theta, shifters), theta[SurplusCurvature], Cost.Times(theta, shifters), theta[CostCurvature],
        FixedCost < 0 ? 0 : theta[FixedCost], theta[AdoptionSd], theta[Drift], theta[DriftSd], sample.AdoptionUnit);

    public double Power(double[] theta, double[] shifters) => sample.LinearPower
        ? Bargaining.Times(theta, shifters)
        : SpecialFunctions.Logistic(Bargaining.Times(theta, shifters));

    /// <summary>The derivative of bargaining power in its index.</summary>
    public double PowerSlope(double power) => sample.LinearPower ? 1 : power * (1 - power);

    private static Parameter Curvature(string name, ContractSample sample, double size) =>
        Scaled(sample, c => [c.Size], size)(new(name, 0), 0);

    private static Func<Parameter, int, Parameter> Scaled(
        ContractSample sample, Func<Contract, double[]> row, double size = 1) =>
        (parameter, k) => parameter with { Scale = size * Contract.ScaleOf(sample.Contracts.Select(row), k) };
}
