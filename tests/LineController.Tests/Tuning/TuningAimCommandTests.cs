namespace LineController.Tests.Tuning;

[Trait("Tier", "Slow")]
public sealed class TuningAimCommandTests : IDisposable
{
    // The first part takes 20 of the 200 minutes of demand to come out, so at most nine tenths can be filled.
    private const string SlowToStart = """
        line: test
        demand: [{from: 0, rate: 0.5}, {from: 200, rate: 0}]
        machines: [{id: M1, cycleTime: 1}, {id: M2, cycleTime: 1, transport: 18}]
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    private Task<Child> Tune(string yaml, params string[] aim) =>
        Child.RunLinectl([
            "tune",
            folder.Write("line.yaml", yaml),
            "--budget",
            "0.1s",
            "--out",
            folder["out.yaml"],
            .. aim,
        ]);

    // The second order takes 10 minutes, where the schedule allows 13.05.
    [Fact]
    public async Task The_margin_is_reported_and_written()
    {
        var run = await Tune(OnTimeTests.OneOfTwoIsHopeless, "--on-time", "50%", "--json");

        Assert.Equal((0, 0.5), (run.ExitCode, run.Json.Number("orders.onTime.mean")));
        Assert.Equal(-3.05, run.Json.Number("orderMargin"), 0.1);
        Assert.Equal(run.Json.Number("orderMargin"), LineFile.Load(folder["out.yaml"]).Plant.Control.OrderMargin, 1e-9);
    }

    [Theory]
    [InlineData(OnTimeTests.OneOfTwoIsHopeless, "--on-time", "The best share is 50.0%")]
    [InlineData(SlowToStart, "--fill-rate", "They miss the aim of 95.0%")]
    public async Task An_aim_that_is_missed_exits_with_1_and_writes_no_file(string yaml, string aim, string expected)
    {
        var run = await Tune(yaml, aim, "95%");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains(expected, run.Out);
        Assert.False(File.Exists(folder["out.yaml"]));
    }

    [Theory]
    [InlineData(SlowToStart, "--service-level 90% --fill-rate 90%", "Give only one of")]
    [InlineData(SlowToStart, "--service-level 90% --on-time 90%", "Give only one of")]
    [InlineData(SlowToStart, "--on-time 90%", "needs orders that are due")]
    [InlineData(OnTimeTests.OneOfTwoIsHopeless, "--fill-rate 90%", "no demand to fill")]
    public async Task An_aim_that_does_not_fit_is_refused(string yaml, string aims, string expected)
    {
        var run = await Tune(yaml, aims.Split(' '));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(expected, run.Error);
    }
}
