// A first tour, as a program: dotnet run tour.cs
// Outside a clone, replace the two projects with "#:package Auctions.IO@0.1.0" and "#:package Auctions.Charts@0.1.0".
#:project ../../src/Auctions.IO
#:project ../../src/Auctions.Charts
#:property PublishAot=false

using Auctions.Bidding;
using Auctions.Charts;
using Auctions.Distributions;
using Auctions.IO;
using Auctions.Models;
using Auctions.Models.WinnersCurse;
using Auctions.Reporting;

string folder = Directory.CreateTempSubdirectory("auctions-tour-").FullName;

// Solve an auction. Two small firms with higher costs meet three large ones, and get a 5% preference.
var small = new BidderGroup(2, Distribution.Uniform(0.9, 1.5)) { Preference = 0.05 };
var large = new BidderGroup(3, Distribution.Uniform(0.8, 1.4));
var equilibrium = new FirstPriceAuction(small, large).Solve();
Console.WriteLine(equilibrium);

// Read bids. These are simulated; for your own, name the columns: BidFile.Read(path, new Columns { Auction = "ProjectID" }).
string path = Path.Combine(folder, "bids.csv");
new WinnersCurseMarket().Simulate(auctions: 450, seed: 1).Source.WriteCsv(path);
var data = BidFile.Read(path);
Console.WriteLine(data.Report);

// Estimate, and price a policy.
var fit = new WinnersCurseModel { CostShifters = "log(estimate)" }.Estimate(data);
var fee = fit.Compare(("An entry fee", project => project.WithEntrySubsidy(-2_000)));
Console.WriteLine(fit);
Console.WriteLine(fee);

// Take the results away.
File.WriteAllText(Path.Combine(folder, "report.html"), Report.Combine("A first tour", equilibrium, fit, fee, fit.SubsidyCurve()).ToHtmlPage());
File.WriteAllText(Path.Combine(folder, "estimates.tex"), ModelFit.SideBySide("Estimates", ("(1)", fit)).ToLatex());
fit.Save(Path.Combine(folder, "fit.json"));
Console.WriteLine($"A report with charts, a LaTeX table and the saved fit are in {folder}");
