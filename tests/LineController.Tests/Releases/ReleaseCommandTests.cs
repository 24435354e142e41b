using LineController.Core.Live;
using LineController.Planning.Releases;
using LineController.Tests.Service;
using static LineController.Tests.Releases.TestStudies;

namespace LineController.Tests.Releases;

/// <summary><c>linectl plan releases</c>, run as a process.</summary>
[Trait("Tier", "Slow")]
public sealed class ReleaseCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Saved_functions_plan_a_new_demand_and_the_plan_goes_through_to_live_permits_that_follow_it()
    {
        var study = folder.WriteStudy(Cell, CellStudy);
        var functions = folder["f.json"];
        var page = folder["r.html"];
        using var fitted = await PlanReleases(
            study,
            "--iterations",
            "5",
            "--save-functions",
            functions,
            "--report",
            page
        );
        Assert.True(fitted.Json.Number("cost.mean") > 0);
        Assert.True(fitted.Json.Number("baselineCost.halfWidth") > 0);
        AssertNoticesFasterMachine(functions);

        var demand = folder.Write("d.csv", "A,B\n0,0\n12,2\n0,0\n0,0\n3,10\n");
        var plan = folder["plan.csv"];
        using var planned = await PlanReleases(study, "--functions", functions, "--demand", demand, "--out", plan);
        Assert.Null(planned.Json["cost"]);
        Assert.InRange(planned.Json.At("releases.A")!.AsArray().Sum(lots => (double)lots!), 14, 12 + 3 + 1e-3);

        using var simulated = await Child.RunLinectl("simulate", folder["line.yaml"], "--plan", plan, "--json");
        Assert.Equal(1, simulated.Json.Number("orders.completed.mean"));
        AssertLivePermitsFollow(LineFile.Load(folder["line.yaml"], plan));
    }

    [Fact]
    public async Task Functions_are_fitted_to_a_journal_or_a_log_as_to_the_twin()
    {
        const string SerialLine = """
            line: two
            timeUnit: second
            demand: 0.7
            control: {hedgingPoint: {M1: 30, M2: 5}}
            machines:
              - {id: M1, cycleTime: {distribution: exponential, mean: 1.2}}
              - {id: M2, cycleTime: 1, mttf: 100, mttr: 15}
            """;
        var loop = new ClosedLoop(SerialLine, null, 1);
        loop.Run(1_500);
        var journal = loop.Save(folder["two.db"]);
        var log = folder.Write("log.csv", TwinLog.Csv(TwinLog.Of(Lines.Parse(SerialLine), 1, 6_000)));
        var study = folder.WriteStudy(SerialLine, "period: 30\ndemand: {two: [18, 25, 12]}");

        foreach (var record in new[] { journal, log })
        {
            using var run = await PlanReleases(study, "--data", record, "--method", "least-squares");
            var plannedOutput = run.Json.At("plannedOutput.two")!.AsArray().Sum(lots => (double)lots!);
            Check.Near(18 + 25 + 12, plannedOutput, 0.1);
        }

        using var tooShort = await PlanReleases(study, "--data", journal, "--to", "100s");
        Assert.Contains("It covers 3 whole periods", tooShort.Error);
    }

    private static Task<Child> PlanReleases(params string[] arguments) =>
        Child.RunLinectl(["plan", "releases", .. arguments, "--json"]);

    private static void AssertNoticesFasterMachine(string functionsPath)
    {
        using var scratch = new TempFolder();
        var file = FunctionsFile.Read(functionsPath, scratch.LoadStudy(Cell, CellStudy));
        var fasterStudy = scratch.LoadStudy(Cell.Replace("mean: 0.5", "mean: 0.4"), CellStudy);
        Assert.Equal(["M1"], file.ChangedStations(fasterStudy));
    }

    // The virtual PLCs have raw parts without end, so only the permits hold them to the plan.
    private static void AssertLivePermitsFollow(LineFile file)
    {
        var orders = file.Plant.Orders;
        var firstOperations = new Dictionary<string, int> { ["A"] = 0, ["B"] = 3 };
        var live = new ClosedLoop(file, null, 1, Lines.Parse(Cell));
        for (var second = 10; second <= 260; second += 10)
        {
            // Each check comes just before the next release.
            live.Run(second == 10 ? 9.9 : 10);
            foreach (var (product, operation) in firstOperations)
            {
                var released = orders.Where(order => order.Product == product && order.Release < second);
                var due = released.Sum(order => order.Quantity);
                var loaded = live.Line.Controller!.Plant.Operations[operation].Staircase.Loaded;
                Assert.InRange(loaded, due - 2, due);
            }
        }

        var finished = LineView.Of(live.Line).Finished;
        Assert.InRange(finished, 27, 36);
        Assert.Equal(orders.Sum(order => order.Quantity), finished);
    }
}
