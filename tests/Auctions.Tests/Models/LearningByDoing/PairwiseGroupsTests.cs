using Auctions.Models.LearningByDoing;
using Auctions.Numerics;

namespace Auctions.Tests.Models.LearningByDoing;

public class PairwiseGroupsTests
{
    [Fact]
    public void No_group_mixes_types_whatever_the_projects_add_to_all_bids()
    {
        // Twelve firms of three types, and a thirteenth that is seen only twice.
        var random = new SeededRandom(4);
        var auctions = Enumerable.Range(0, 1500).Select(a =>
        {
            double project = random.NextNormal();
            return Enumerable.Range(0, 13).Where(firm => firm < 12 ? random.NextUniform() < 0.25 : a < 2)
                .Select(firm => (firm, project + 0.05 * (firm % 3) + 0.1 * random.NextNormal())).ToArray();
        });

        var groups = PairwiseGroups.Find(auctions, errorSd: 0.1);

        groups.Should().HaveCountLessThan(6).And.OnlyContain(group => group.Firms.DistinctBy(firm => firm % 3).Count() == 1);
        groups.SelectMany(group => group.Firms).Select(firm => firm % 3).Should().BeInAscendingOrder().And.HaveCount(12);
    }
}
