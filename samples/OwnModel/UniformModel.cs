using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Samples.OwnModel;

/// <summary>
/// Costs are exp(x'β) (1 + s q), with q uniform on [0, 1], so one of n bidders bids exp(x'β) (1 + s (q + (1 − q) / n)).
/// GMM matches the mean and the variance of bids, and tests the model by how bids move with n.
/// </summary>
public sealed record UniformModel(Formula? CostShifters = null) : IModel<UniformFit>
{
    public UniformFit Estimate(
        BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var formula = data.Shifters(CostShifters);
        data = data.Contested().KeepCompleteAuctions(formula).RequireAuctions(30);
        var (x, auctions) = (formula.Build(data.AuctionTable), data.Auctions);
        var start = new LinearRegression()
            .Estimate([.. auctions.Select(a => Math.Log(a.Bids.Min(b => b.Bid)))], x.ToMatrix(), x.Names);

        // Orthogonal instruments make the first step's weights the same however a shifter is written.
        var instruments = x.Orthogonal().Design;
        var map = new ParameterMap();
        var cost = map.Add("cost: ", x.Names, (parameter, j) => parameter with { Start = start.Estimates[j].Value });
        int spread = map.Add(new Parameter("spread", 0.2) { Lower = 1e-3 });
        double Scale(double[] theta, int a) => Math.Exp(cost.Times(theta, x.Row(a)));
        double[] Moments(double[] theta, int a)
        {
            double n = auctions[a].Entrants, s = theta[spread];
            double[] errors = [.. auctions[a].Bids.Select(b => b.Bid / Scale(theta, a) - (1 + s * (n + 1) / (2 * n)))];
            double mean = errors.Average(), excess = errors.Average(e => e * e) - Math.Pow(s * (n - 1) / n, 2) / 12;
            return [.. instruments.Row(a).ToArray().Select(z => z * mean), mean / n, excess];
        }

        var gmm = new Gmm
        {
            Parameters = map.Parameters,
            Moments = [.. x.Names, "1 / bidders", "variance"],
            Contributions = theta => Matrix<double>.Build.DenseOfRowArrays(auctions.Select((_, a) => Moments(theta, a))),
        }.Estimate(progress, cancellation);

        // The winner's q is the least of n. Its mean is 1 / (n + 1), as is the winner's profit over s.
        double[] found = [.. gmm.Estimates.Values];
        double Unit(int a) => auctions[a].Estimate ?? Scale(found, a);
        double Total(double[] theta, Func<double, double> ofProfit) =>
            auctions.Select(
                (auction, a) => Scale(theta, a) / Unit(a) * ofProfit(theta[spread] / (auction.Entrants + 1))).Sum();
        double LogWinningBid(int n) => QuadratureRule.Legendre(32).Average(
            q => n * Math.Pow(1 - q, n - 1) * Math.Log(1 + found[spread] * (q + (1 - q) / n)));
        DiagnosticList rejected = gmm.JTest.PValue < 0.05
            ? [Diagnostic.Caution(DiagnosticCode.ModelRejected, "The J test rejects uniform costs at the 5% level.")]
            : [];
        return new()
        {
            Converged = gmm.Converged,
            StopReason = gmm.StopReason,
            AuctionCount = auctions.Length,
            BidCount = data.BidCount,
            Estimates = gmm.Estimates,
            WinnersMargin =
                gmm.Estimates.Delta("", theta => Total(theta, p => p) / Total(theta, p => 1 + 2 * p), cancellation),
            FitByBidders = Headline.ByBidders(auctions.Select((auction, a) => (auction.Entrants,
                Math.Log(Headline.WinningBid(auction) / Unit(a)),
                Math.Log(Scale(found, a) / Unit(a)) + LogWinningBid(auction.Entrants)))),
            Diagnostics = [.. data.Report.Diagnostics, .. gmm.Diagnostics, .. rejected],
            MeanShifters = [.. x.Means()],
            UsualBidders = (int)Math.Round(auctions.Average(auction => auction.Entrants)),
        };
    }
}
