using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.OwnModel;

public sealed class OwnModelSample : ModelSample<UniformFit>
{
    protected override string Description => "A model of your own on the library's public pieces: uniform private costs.";

    protected override int DefaultAuctions => 500;

    protected override IMarket Market(int auctions, SampleContext context) => new UniformMarket();

    protected override UniformModel Model(SampleContext context) => new(Covariates(context));

    protected override IEnumerable<Reportable> Analyse(UniformFit fit, BidData data, JsonObject json, SampleContext context)
    {
        // A saved fit holds all that its policies need.
        string path = Path.GetTempFileName();
        fit.Save(path);
        var loaded = ModelFit.Load<UniformFit>(path);
        File.Delete(path);
        yield return loaded.Compare(
            ("One more bidder", p => p with { Bidders = p.Bidders + 1 }),
            ("Reserve at the mean cost", p => p with { Reserve = (p.LowestCost + p.HighestCost) / 2 }));
    }
}
