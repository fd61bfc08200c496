namespace Auctions.Bidding;

/// <summary>The symmetric bid function against one number of rivals, and its expectations over the signal. Money is in units of exp(μ).</summary>
internal sealed class SignalBids
{
    // The Hermite coefficients of a smooth bid function fall fast: at σ = 2 the first term left out is below 1e-8 of the sum.
    private const int HermiteTerms = 22;

    /// <summary>Beyond this many standard deviations the densities underflow.</summary>
    public const double FarthestSignal = 20;

    private readonly SignalModel model;
    private readonly SignalMesh mesh;
    private readonly double[] bids, winsOverFewer;

    private SignalBids(SignalModel model, int rivals, SignalMesh mesh, ReadOnlySpan<SignalBelief> beliefs, int stride)
    {
        (this.model, Rivals, this.mesh) = (model, rivals, mesh);
        bids = mesh.Solve(beliefs, stride);
        winsOverFewer = new double[bids.Length];
        for (int i = 0; i < bids.Length; i++)
        {
            var belief = beliefs[i * stride];
            double mass = mesh.Mass[i], bid = bids[i];
            Mean += mass * bid;
            LowBid += (rivals + 1) * mass * bid * belief.Win;
            WinnerCost += (rivals + 1) * mass * belief.Win * belief.CostIfWinning;
            LowBidOfFewer += rivals * mass * bid * belief.WinOverFewer;
            winsOverFewer[i] = rivals * mass * belief.WinOverFewer;
            WinnerCostOfFewer += rivals * mass * belief.WinOverFewer * belief.CostIfWinningOverFewer;
        }
    }

    public int Rivals { get; }

    /// <summary>The expected bid.</summary>
    public double Mean { get; }

    /// <summary>The expected lowest bid of all the bidders.</summary>
    public double LowBid { get; }

    /// <summary>The expected cost of the bidder who makes it.</summary>
    public double WinnerCost { get; }

    /// <summary>The expected lowest bid with one bidder left out of the count.</summary>
    public double LowBidOfFewer { get; }

    /// <summary>The expected cost of the bidder who makes it.</summary>
    public double WinnerCostOfFewer { get; }

    /// <summary>A bidder's expected profit before it sees its signal. Rounding can take an exact 0 just below it.</summary>
    public double Profit => Math.Max(0, LowBid - WinnerCost) / (Rivals + 1);

    /// <summary>The bid functions against <paramref name="fewestRivals"/> to <paramref name="mostRivals"/> rivals, which share their quadrature.</summary>
    public static SignalBids[] Solve(SignalModel model, int fewestRivals, int mostRivals, int refinement = 1) =>
        Solve(model, fewestRivals, mostRivals, SignalMesh.Usual(model.SignalSd, mostRivals, refinement), refinement);

    /// <summary>The bid at the standardised log signal <paramref name="t"/>.</summary>
    public double At(double t) => mesh.Covers(t) ? mesh.ValueAt(t, bids) : Solve(model, Rivals, Rivals, SignalMesh.From(t, model.SignalSd), 1)[0].bids[0];

    /// <summary>The expected logarithm of the bid whose mean is <see cref="LowBidOfFewer"/>.</summary>
    public double LogLowBidOfFewer() => bids.Zip(winsOverFewer, (bid, chance) => chance * Math.Log(bid)).Sum();

    /// <summary>E[bid^<paramref name="power"/>].</summary>
    public double Moment(int power)
    {
        double sum = 0;
        for (int i = 0; i < bids.Length; i++)
        {
            double term = mesh.Mass[i];
            for (int k = 0; k < power; k++)
                term *= bids[i];
            sum += term;
        }

        return sum;
    }

    /// <summary>
    /// The expected product of two bids in one auction. By Mehler's formula it is the sum of ρ^k E[bid × h_k(t)]², with h_k the
    /// orthonormal Hermite polynomials and ρ the correlation of log signals.
    /// </summary>
    public double PairMoment()
    {
        // Term by term over all the nodes, so that no step of the recurrence waits for another.
        Span<double> coefficients = stackalloc double[HermiteTerms], before = stackalloc double[bids.Length], h = stackalloc double[bids.Length];
        double[] nodes = mesh.Nodes;
        for (int i = 0; i < h.Length; i++)
            h[i] = mesh.Mass[i] * (bids[i] - Mean);
        for (int k = 0; k < HermiteTerms; k++)
        {
            double root = Math.Sqrt(k), inverse = 1 / Math.Sqrt(k + 1), sum = 0;
            for (int i = 0; i < h.Length; i++)
                (sum, before[i], h[i]) = (sum + h[i], h[i], (nodes[i] * h[i] - root * before[i]) * inverse);
            coefficients[k] = sum;
        }

        double correlation = model.SignalSd > 0 ? Math.Pow(model.CommonCostSd / model.SignalSd, 2) : 0, covariance = 0;
        for (int k = HermiteTerms - 1; k > 0; k--)
            covariance = correlation * (covariance + coefficients[k] * coefficients[k]);
        return Mean * Mean + covariance;
    }

    /// <summary>The largest relative change in a bid, at signals within 6 standard deviations, when both discretisations are halved.</summary>
    public double Error()
    {
        var finer = Solve(model, Rivals, Rivals, refinement: 2)[0];
        return finer.mesh.Nodes.Zip(finer.bids).Where(node => Math.Abs(node.First) <= 6).Max(node => Math.Abs(At(node.First) / node.Second - 1));
    }

    private static SignalBids[] Solve(SignalModel model, int fewestRivals, int mostRivals, SignalMesh mesh, int refinement)
    {
        int counts = mostRivals - fewestRivals + 1;
        var integrals = new SignalBeliefs(model, refinement);
        var beliefs = new SignalBelief[mesh.Nodes.Length * counts];
        for (int i = 0; i < mesh.Nodes.Length; i++)
            integrals.At(mesh.Nodes[i], fewestRivals, beliefs.AsSpan(i * counts, counts));

        var functions = new SignalBids[counts];
        for (int k = 0; k < counts; k++)
        {
            functions[k] = new(model, fewestRivals + k, mesh, beliefs.AsSpan(k), counts);
            if (!double.IsFinite(functions[k].Mean))
                throw new SolverException(Text.Of($"Bids against {fewestRivals + k} rivals overflow at signals from {mesh.Nodes[0]:G3} standard deviations."));
        }

        return functions;
    }
}
