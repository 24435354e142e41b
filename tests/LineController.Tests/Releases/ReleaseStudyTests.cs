using LineController.Planning.Releases;
using static LineController.Tests.Releases.TestStudies;

namespace LineController.Tests.Releases;

/// <summary>Reading release studies and their demand.</summary>
public sealed class ReleaseStudyTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("week,A,B\n1,5,1\n2,0,2.5\n3,7,3\n")]
    [InlineData("Forecast\n\nPeriod;b;a\n3;3;7\n2;2,5;\n1;1;5\n")]
    [InlineData("A,B\n5,1\n0,2.5\n7,3\n")]
    [InlineData("week,A,B\n52,5,1\n1,0,2.5\n2,7,3\n")]
    [InlineData("period,product,qty\n1,A,5\n3,A,7\n1,B,1\n2,B,2.5\n3,B,3\n")]
    public void A_demand_table_as_people_save_it_gives_the_same_demand(string table)
    {
        double[] demandOfA = [5, 0, 7];
        double[] demandOfB = [1, 2.5, 3];
        var study = folder.LoadStudy(Cell, CellStudy, folder.Write("demand.csv", table));
        Assert.Equal([demandOfA, demandOfB], study.Demand);
    }

    [Fact]
    public void A_station_has_to_load_what_is_scrapped_there_and_after_it_too()
    {
        var study = folder.LoadStudy(ScrapLine, "period: 10\ndemand: {periods: 4, load: 50%, cv: 10%}");

        Assert.Equal([200, 160], study.LoadsFor(_ => 100).Select(lots => Math.Round(lots, 6)));
    }

    [Fact]
    public void A_plant_that_assembles_branches_is_refused()
    {
        const string Assembly = """
            line: assembly
            machines: [{id: M1, cycleTime: 1}, {id: M2, cycleTime: 1}, {id: M3, cycleTime: 1}]
            products: [{id: A, demand: 0.3, branches: [[M1], [M2]], route: [M3]}]
            """;
        var error = Assert.Throws<InputException>(() => folder.LoadStudy(Assembly, CellStudy));
        Assert.Contains("The plant assembles branches", error.Message);
    }

    // A name such as fab-L-70-highCV gives long or short failures, and the bottleneck's load in percent.
    [Fact]
    public void The_eight_scenarios_load_the_bottleneck_as_their_names_say()
    {
        const int MinutesPerVisit = 40;
        const int BottleneckMinutesPerWeek = 2 * 10_080;
        var paths = Directory.GetFiles(Repository.Path("config", "studies"), "fab-*.yaml");
        Assert.Equal(8, paths.Length);
        Assert.All(paths, path =>
        {
            var nameParts = Path.GetFileName(path).Split('-');
            var repairTime = nameParts[1] == "L" ? 3_600 : 1_800;
            var load = int.Parse(nameParts[2], provider: null) / 100.0;

            var study = ReleaseStudyReader.Load(path, null, [], []);

            var visitsPerWeek = 6 * study.Demand[0].Average() + 4 * study.Demand[1].Average();
            Check.Near(load, MinutesPerVisit * visitsPerWeek / BottleneckMinutesPerWeek, 0.08);
            Assert.Equal(repairTime, study.Layout.Machines[6].Failures!.TimeToRepair.Mean);
        });
    }
}
