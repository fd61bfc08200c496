using System.Collections.Immutable;
using Auctions.Estimation;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>The estimates of a <see cref="SelectiveEntryFit"/>, by meaning. Amounts are shares of the engineer's estimate.</summary>
public sealed class SelectiveEntryParameters
{
    private readonly Estimates estimates;

    internal SelectiveEntryParameters(Estimates estimates) => this.estimates = estimates;

    /// <summary>β, the coefficients of the project's traits in the location x, the constant first.</summary>
    public ImmutableArray<Estimate> CostCoefficients => estimates.WithPrefix(Cost);

    /// <summary>γ, the coefficients of the firm's traits in x.</summary>
    public ImmutableArray<Estimate> FirmCoefficients => estimates.WithPrefix(Firm);

    /// <summary>α, in the entry cost e = α + δ x.</summary>
    public Estimate EntryCostConstant => estimates[EntryConstant];

    /// <summary>δ.</summary>
    public Estimate EntryCostSlope => estimates[Labels[EntrySlope]];

    /// <summary>The entry cost of the mean potential bidder.</summary>
    public Estimate MeanEntryCost => estimates[Labels[EntryCost]];

    /// <summary>h_c, the precision of a cost before truncation.</summary>
    public Estimate CostPrecision => estimates[ParameterLayout.CostPrecision];

    /// <summary>h_s, the precision of a signal.</summary>
    public Estimate SignalPrecision => estimates[ParameterLayout.SignalPrecision];

    /// <summary>1 / √h_c.</summary>
    public Estimate CostSd => estimates[Labels[Sd]];

    /// <summary>√(h_s / (h_c + h_s)), the correlation of signal and cost: 0 is no selection, and 1 perfect selection.</summary>
    public Estimate SignalCorrelation => estimates[Labels[Correlation]];

    /// <summary>r, stated or estimated.</summary>
    public Estimate Reserve => estimates[Labels[ParameterLayout.Reserve]];

    /// <summary>The s.d. of the error in the log of a recorded bid.</summary>
    public Estimate BidErrorSd => estimates[Labels[BidError]];

    /// <summary>The share of potential bidders whose records owe nothing to the model.</summary>
    public Estimate OutlierShare => estimates[Labels[Contamination]];

    /// <summary>The s.d. of the log of the unobserved factor, of mean 1, that scales all of an auction's amounts.</summary>
    public Estimate HeterogeneitySd => estimates[Labels[Heterogeneity]];

    /// <inheritdoc />
    public override string ToString() => estimates.ToString();
}
