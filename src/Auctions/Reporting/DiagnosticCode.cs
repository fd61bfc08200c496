namespace Auctions.Reporting;

/// <summary>What a <see cref="Diagnostic"/> is about. Programs should test this, as messages may be reworded.</summary>
public enum DiagnosticCode
{
    /// <summary>Given as text alone: through <c>Warnings</c>, or in a fit saved in format 1.</summary>
    Unclassified,

    /// <summary>Rows were left out, set aside or read under an assumption.</summary>
    DataFinding,

    /// <summary>Some bidders have no usable bid, and are taken as missing at random.</summary>
    MissingBids,

    /// <summary>A result rests on few observations.</summary>
    SmallSample,

    /// <summary>The search stopped short of an optimum.</summary>
    NotConverged,

    /// <summary>The starts led to different optima.</summary>
    SeveralOptima,

    /// <summary>A parameter is on a bound, where the normal approximation does not hold.</summary>
    OnBound,

    /// <summary>The data do not determine a quantity.</summary>
    NotIdentified,

    /// <summary>The data barely determine a quantity.</summary>
    WeakIdentification,

    /// <summary>A regressor is a combination of others, and was left out.</summary>
    Collinear,

    /// <summary>A moment is constant or a combination of others.</summary>
    RedundantMoment,

    /// <summary>The mean moments are not the means of their contributions.</summary>
    InconsistentMoments,

    /// <summary>Standard errors or intervals are likely to be of the wrong size.</summary>
    RoughIntervals,

    /// <summary>Some replicates of a bootstrap or a study failed.</summary>
    FailedReplicates,

    /// <summary>Some replicates have not been run.</summary>
    MissingReplicates,

    /// <summary>A test of the whole model rejects it.</summary>
    ModelRejected,

    /// <summary>The fitted model misses a feature of the data.</summary>
    PoorFit,

    /// <summary>The data speak against one of the model's assumptions.</summary>
    DoubtfulAssumption,

    /// <summary>Some implied costs are negative, or otherwise cannot be true.</summary>
    ImpossibleCosts,

    /// <summary>A result rests on an approximation or an assumed value, which its interval leaves out.</summary>
    Approximation,

    /// <summary>A result rests on a range that the data do not cover.</summary>
    Extrapolation,

    /// <summary>A part of the result was not computed.</summary>
    NotComputed,

    /// <summary>A game has several equilibria, or may have.</summary>
    SeveralEquilibria,

    /// <summary>The equilibrium used is unstable, or about to vanish.</summary>
    UnstableEquilibrium,

    /// <summary>A solution is less exact than was asked.</summary>
    SolverAccuracy,

    /// <summary>A solver failed on a part of the work.</summary>
    SolverFailed,

    /// <summary>A cost rests much on the stated cost of an auction with no award.</summary>
    NoAward,

    /// <summary>The best policy lies at the edge of the range searched, or none there reaches the target.</summary>
    EdgeOfSearch,
}
