namespace LineController.Tests.Buffers;

/// <summary><c>linectl plan buffers</c>, run as a process.</summary>
[Trait("Tier", "Slow")]
public sealed class BufferCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    // With capacities 1, 2 and 3 the last part leaves at 11, 9 and 7.
    [Theory]
    [InlineData("--throughput 0.3", 2, 3 / 9.0)]
    [InlineData("--throughput 0.3 --method milp", 2, 3 / 9.0)]
    [InlineData("--throughput 0.4 --method bounds --simulator lp", 3, 3 / 7.0)]
    [InlineData("--space 2", 2, 3 / 9.0)]
    [InlineData("--price 15", 3, 3 / 7.0)]
    [InlineData("--price 5", 1, 3 / 11.0)]
    [InlineData("--capacities 1 --simulator lp", 1, 3 / 11.0)]
    public async Task Each_question_and_method_can_be_chosen_by_name(string options, int capacity, double throughput)
    {
        var table = folder.Write("t.csv", "A,B\n1,4\n1,1\n3,1\n");

        using var run = await PlanBuffers(["--times", table, .. options.Split(' ')]);

        Assert.Equal(capacity, (int)run.Json["capacities"]![0]!);
        Assert.Equal(capacity, run.Json.Number("total"));
        Assert.Equal(throughput, run.Json.Number("throughput"), 1e-9);
    }

    // B is the slowest for every part. One place in front of it and one after it keep it busy.
    [Fact]
    public async Task Space_that_gains_nothing_on_a_table_is_left_out()
    {
        var table = folder.Write("t.csv", "A,B,C\n" + string.Concat(Enumerable.Repeat("1,3,2\n", 40)));

        using var run = await PlanBuffers("--times", table, "--space", "60");

        Assert.Equal([2, 2], run.Json["capacities"]!.AsArray().Select(capacity => (int)capacity!));
        Assert.Equal(40 / (1 + 40 * 3 + 2.0), run.Json.Number("throughput"), 1e-9);
    }

    [Fact]
    public async Task A_target_out_of_reach_gets_the_limit_and_the_bottleneck()
    {
        var line = folder.Write(
            "line.yaml",
            """
            line: test
            demand: 1.3
            machines: [{id: M1, cycleTime: 0.5}, {id: M2, cycleTime: 0.6, mttf: 9, mttr: 3}]
            """
        );

        using var run = await PlanBuffers(line, "--out", folder["out.yaml"]);

        Assert.Equal(1, run.ExitCode);
        Assert.Equal(1.25, run.Json.Number("limit"), precision: 9);
        Assert.Equal("M2", run.Json.Text("bottleneck"));
        Assert.False(File.Exists(folder["out.yaml"]));
    }

    // Two like exponential machines with b places between them make (b + 2) / (b + 3) of their rate.
    [Fact]
    public async Task Two_exponential_machines_get_the_buffer_of_the_closed_form_in_the_line_files_own_meaning()
    {
        const string CycleTime = "cycleTime: {distribution: exponential, mean: 1}";
        var line = folder.Write(
            "line.yaml",
            $$"""
            line: test # kept
            control: {policy: push}
            machines: [{id: M1, {{CycleTime}}}, {id: M2, {{CycleTime}}, buffer: 99}]
            """
        );

        using var run = await PlanBuffers(
            line,
            "--throughput",
            "0.865",
            "--out",
            line,
            "--report",
            folder["plan.html"]
        );

        Assert.Equal(5, run.Json.Number("buffers.M2"));
        Assert.True((bool)run.Json["confirmed"]!);
        Assert.True(run.Json.Number("throughput.mean") > 0.865);
        Assert.Equal(5, LineFile.Load(line).Plant.Stations[1].Buffer);
        Assert.All(run.Json["curve"]!.AsArray(), point =>
        {
            var places = point!.Number("total");
            Check.Near((places + 2) / (places + 3), point!.Number("throughput"), 0.01);
        });
    }

    // By their Markov chain, 36 places make at most 15.49 and 37 make 15.51.
    [Fact]
    public async Task The_output_says_whether_a_proof_is_for_the_line_or_for_a_sample()
    {
        string[] machines = [.. new[] { 17, 17, 16.0 }.Select(rate => SerialLines.Exponential(1 / rate))];
        var line = folder.Write("line.yaml", SerialLines.Text("", machines));
        var table = folder.Write("t.csv", "A,B\n1,4\n1,1\n3,1\n");

        using var ofLine = await PlanBuffers(line, "--throughput", "15.5");
        using var ofTable = await PlanBuffers("--times", table, "--throughput", "0.3");

        Assert.Equal((37, "line"), (ofLine.Json.Number("total"), ofLine.Json.Text("provenFor")));
        Assert.Equal("sample", ofTable.Json.Text("provenFor"));
        Assert.All([ofLine, ofTable], run => Assert.True((bool)run.Json["provenOptimal"]!));
        Assert.All([ofLine, ofTable], run => Assert.InRange(run.Json.Number("chanceOfTarget.mean"), 0.3, 0.95));
    }

    // The place after b others adds 1 / ((b + 3)(b + 4)) to the throughput. At a price of 100 it pays up to b = 6.
    [Fact]
    public async Task With_prices_it_buys_places_for_as_long_as_they_pay()
    {
        var line = folder.Write("line.yaml", SerialLines.Text("", SerialLines.Like(2, SerialLines.Exponential(1))));

        using var run = await PlanBuffers(line, "--price", "100", "--costs", "1");

        Assert.Equal(7, run.Json.Number("total"));
        Assert.Equal(100 * 9 / 10.0 - 7, run.Json.Number("profit.mean"), 1e-6);
        Assert.Equal(0, run.Json["curve"]![0]!.Number("total"));
        Assert.True(run.Json["curve"]!.AsArray()[^1]!.Number("throughput") > 0.98);
    }

    [Fact]
    public async Task A_kept_buffer_that_holds_the_line_back_is_named()
    {
        var machines = SerialLines.Like(3, SerialLines.Exponential(1) + ", buffer: 1");
        var line = folder.Write("line.yaml", SerialLines.Text("", [SerialLines.Exponential(1), .. machines]));

        using var run = await PlanBuffers(line, "--throughput", "0.8", "--keep", "M3");

        Assert.Equal(1, run.ExitCode);
        Assert.False((bool)run.Json["reachable"]!);
        Assert.Equal(3 / 4.0, run.Json.Number("limit"), 0.002);
    }

    // The ranges are those of the paper's tables, a little widened.
    [Theory]
    [InlineData("terminating", 0.95, 1.35, 1.7, 2.1, 5, 9)]
    [InlineData("steady-state", 2.6, 2.72, 5.75, 6, 12, 16)]
    public async Task The_papers_experiments_come_out_as_in_its_tables(
        string study,
        double minAtLower,
        double maxAtLower,
        double minAtUpper,
        double maxAtUpper,
        int minCapacity,
        int maxCapacity
    )
    {
        using var run = await PlanBuffers(Repository.Path("config", "studies", $"buffers-{study}.yaml"));

        Assert.Equal(10, run.Json.Number("paths"));
        Assert.All(run.Json["runs"]!.AsArray(), row =>
        {
            Assert.InRange(row!.Number("atLower"), minAtLower, maxAtLower);
            Assert.InRange(row!.Number("atUpper"), minAtUpper, maxAtUpper);
            Assert.InRange(row!["best"]!.AsArray().Sum(capacity => (int)capacity!), minCapacity, maxCapacity);
        });
    }

    // The default time limit could cut a search short on a busy machine, and so change its answer.
    private static Task<Child> PlanBuffers(params string[] arguments) =>
        Child.RunLinectl(["plan", "buffers", .. arguments, "--time-limit", "1h", "--json"]);
}
