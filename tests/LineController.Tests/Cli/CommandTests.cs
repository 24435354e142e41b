namespace LineController.Tests.Cli;

/// <summary>Runs linectl as a user does, and checks its output and its exit code.</summary>
[Trait("Tier", "Slow")]
public sealed class CommandTests : IDisposable
{
    private const string WithChangeovers = """
        line: a
        products: [{id: A, demand: 0.3}, {id: B, demand: 0.25}, {id: C, demand: 0.15}]
        machines: [{id: M1, cycleTime: 1, setup: 10}, {id: M2, cycleTime: 1, setup: 10, mttf: 100, mttr: 5}]
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Files.SchemaTests.Examples), MemberType = typeof(Files.SchemaTests))]
    public async Task Every_example_simulates_and_meets_its_demand(string example)
    {
        var line = Repository.Path("config", example);
        if (File.ReadAllText(line) is var text && text.Contains("orders: []"))
        {
            using var idle = await Child.RunLinectl("simulate", line);
            Assert.Contains("makes only orders, and has none", idle.Error);
            var orders = Repository.Path("config", "orders.csv");
            line = folder.Write(example, text.Replace("orders: []", $"orders: '{orders}'"));
        }

        using var run = await Child.RunLinectl("simulate", line, "--budget", "0.2", "--replications", "2", "--json");

        Assert.True(run.ExitCode == 0, run.Error);
        Assert.DoesNotContain("warning", run.Error);
        Assert.True(run.Json.Number("throughput.mean") > 0);
    }

    [Fact]
    public async Task A_study_that_GLOP_failed_in_ends_with_a_warning()
    {
        var line = folder.Write("out-of-scale.yaml", Control.SolverFailureTests.OutOfScale);

        // The first LP fails. A long run would take minutes, because its stages are sized by the shortest cycle.
        using var run = await Child.RunLinectl("simulate", line, "--horizon", "0.001", "--replications", "1");

        Assert.Contains("GLOP could not solve", run.Error);
    }

    [Fact]
    public async Task Simulate_gives_the_keys_of_the_interface_and_the_same_figures_on_any_number_of_threads()
    {
        var line = WriteLine(demand: 1.2, buffers: [8], Lines.HedgingAt(20, 18, 16));
        string[] arguments = ["simulate", line, "--horizon", "2d", "--warmup", "100", "--seed", "5", "--json"];
        string[] estimates =
        [
            "throughput",
            "wip",
            "stock",
            "backlog",
            "cost",
            "machines.M2.bufferLevel",
            "machines.M1.held",
            "products.test.throughput",
        ];

        using var oneThread = await Child.RunLinectl([.. arguments, "--threads", "1"]);
        using var threeThreads = await Child.RunLinectl([.. arguments, "--threads", "3"]);
        using var oneRun = await Child.RunLinectl([.. arguments, "--replications", "1"]);

        Assert.Equal(oneThread.Out, threeThreads.Out);
        Assert.Equal(2_880, oneThread.Json.Number("horizon"));
        foreach (var key in estimates)
        {
            Assert.True(oneThread.Json.Number($"{key}.halfWidth") > 0, key);

            // One run gives no interval, but the key is still there.
            var estimate = oneRun.Json.At(key)!.AsObject();
            Assert.True(estimate.ContainsKey("halfWidth"), key);
            Assert.Null(estimate["halfWidth"]);
        }
    }

    [Fact]
    public async Task Estimate_gives_its_maps_and_warns_that_they_are_unverified()
    {
        using var run = await Child.RunLinectl("estimate", Repository.Path("config", "case8.yaml"), "--json");

        Assert.Equal(0, run.ExitCode);
        Assert.Equal(7.05, run.Json.Number("hedgingPoint.M1"), precision: 2);
        Assert.Equal(
            12.4,
            Enumerable.Range(2, 4).Sum(machine => run.Json.Number($"bufferSize.M{machine}")),
            precision: 2
        );
        Assert.Equal(9.2, run.Json.Number("wip"), precision: 2);
        Assert.Contains("unverified", run.Error);
    }

    [Theory]
    [InlineData("check", 1.7)]
    [InlineData("estimate", 1.7)]
    [InlineData("check", 1.5)]
    [InlineData("simulate", 1.5)]
    [InlineData("tune", 1.5)]
    [InlineData("compare", 1.5)]
    public async Task A_line_that_cannot_meet_its_demand_gets_a_no_with_the_most_it_can_make(
        string command,
        double demand
    )
    {
        using var run = await Child.RunLinectl(command, WriteLine(demand, buffers: [2]), "--json");

        Assert.Equal(1, run.ExitCode);
        Assert.Matches("cannot meet its demand.*bottleneck is M[123].*would help", run.Error);
        Assert.InRange(run.Json.Number("shortfall.most"), 1.2, 1.67);
    }

    [Theory]
    [InlineData("missing.yaml: There is no such file", "check", "missing.yaml")]
    [InlineData("Did you mean '--horizon'?", "simulate", "LINE", "--horizen", "5")]
    [InlineData("--horizon: It leaves no working time", "simulate", "LINE", "--horizon", "5", "--warmup", "5")]
    [InlineData("--replications: It is '0'", "simulate", "LINE", "--replications", "0")]
    [InlineData("--out: There is no folder", "tune", "LINE", "--out", "no/such/folder.yaml")]
    [InlineData("--report: It would write over", "simulate", "LINE", "--report", "LINE")]
    [InlineData("Did you mean '--data'?", "run", "LINE", "--dta", "x")]
    [InlineData("--http: 'eighty' is not an address", "run", "LINE", "--http", "eighty")]
    [InlineData("needs a password", "run", "LINE", "--mqtt-listen", "0.0.0.0:0")]
    [InlineData("cannot be read", "replay", "LINE")]
    [InlineData("Did you mean 'simulate'?", "simulte", "LINE")]
    public async Task Bad_input_exits_with_2_and_says_why(string message, params string[] arguments)
    {
        var line = WriteLine(demand: 1, buffers: [5]);
        var withLine = arguments.Select(argument => argument == "LINE" ? line : argument);

        using var run = await Child.RunLinectl([.. withLine]);

        Assert.Equal(2, run.ExitCode);
        Assert.Equal("", run.Out.Trim());
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public async Task Tune_writes_a_file_that_runs_as_it_reported()
    {
        var line = WriteLine(demand: 1.2, buffers: null);
        var tunedLine = folder["tuned.yaml"];

        using var tune = await Child.RunLinectl("tune", line, "--budget", "1s", "--out", tunedLine, "--json");
        var reported = tune.Json;
        string[] sameRuns = ["--horizon", $"{reported["horizon"]}", "--warmup", $"{reported["warmup"]}"];
        using var simulate = await Child.RunLinectl(["simulate", tunedLine, .. sameRuns, "--json"]);

        var plant = LineFile.Load(tunedLine).Plant;
        Assert.Equal(reported.Number("hedgingPoint.M1"), plant.Control.HedgingPoint["M1"]);
        Assert.Equal(reported.Number("buffers.M3"), plant.Stations[2].Buffer!.Value);
        Assert.Equal(reported.Number("cost.mean"), simulate.Json.Number("cost.mean"));
    }

    [Fact]
    public async Task Tune_says_which_campaigns_it_chose_and_its_file_passes_the_check()
    {
        var line = folder.Write("line.yaml", WithChangeovers);

        using var tune = await Child.RunLinectl("tune", line, "--budget", "0.1s", "--out", folder["tuned.yaml"]);
        using var check = await Child.RunLinectl("check", folder["tuned.yaml"]);

        Assert.Equal((0, 0), (tune.ExitCode, check.ExitCode));
        Assert.Matches("once it is a lot behind|at most one campaign in", tune.Out);
        Assert.True(LineFile.Load(folder["tuned.yaml"]).Plant.Control.HasLineCampaigns);
    }

    [Fact]
    public async Task Tune_gives_a_no_and_writes_no_file_if_its_settings_fall_behind()
    {
        // With a card for each of so few places, a kanban changes over all the time.
        var line = folder.Write("line.yaml", WithChangeovers.Replace("id: M2,", "id: M2, buffer: 3,"));
        string[] arguments = ["--policy", "kanban", "--budget", "0.01s", "--out", folder["tuned.yaml"]];

        using var tune = await Child.RunLinectl(["tune", line, .. arguments, "--json"]);

        Assert.Equal(1, tune.ExitCode);
        Assert.False(File.Exists(folder["tuned.yaml"]));
        Assert.InRange(tune.Json.Number("shortfall.most"), 0, 0.69);
    }

    [Fact]
    public async Task A_deadlock_is_a_no_that_names_its_cycle()
    {
        const string yaml = """
            line: a
            machines: [{id: M1, cycleTime: 1, buffer: 0}, {id: M2, cycleTime: 9, buffer: 0}]
            products: [{id: P, route: [M1, M2, M1]}]
            control: {policy: push}
            """;

        using var run = await Child.RunLinectl("simulate", folder.Write("line.yaml", yaml));

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("M1 → M2 → M1", run.Error);
    }

    /// <summary>Writes the file of a line of three like machines, and returns its path.</summary>
    private string WriteLine(double demand, int[]? buffers, string control = "{}")
    {
        var yaml = Lines.Even(3, "cycleTime: 0.5, mttf: 10, mttr: 2", demand, buffers, control, "calendar");
        return folder.Write("line.yaml", yaml);
    }
}
