using LineController.Tests.Service;
using LineController.Tests.Simulation;

namespace LineController.Tests.Policies;

/// <summary>Releases that go by the bottleneck, while that is stopped from 100 to 300.</summary>
public class BottleneckTests
{
    private const string Points = "hedgingPoint: {M1: 5, M2: 5, M3: 5}";

    // By the end of the stop, 100 more parts have been demanded. A weight of w lets 100 / w of them in.
    [Theory]
    [InlineData(Points, 100)]
    [InlineData(Points + ", bottleneck: M3, bottleneckWeight: 2", 50)]
    [InlineData(Points + ", bottleneck: M3, bottleneckWeight: 4", 25)]
    [InlineData("policy: drum-buffer-rope, bottleneck: M3, rope: 12, cap: 5", 12)]
    public void Parts_wait_as_raw_material_while_the_bottleneck_is_down(string control, double released)
    {
        var run = Runs.RunFor(Lines.Parse(Line(control)), 299.5);

        Assert.Equal(released, run.CountsOfJob(0).Started - run.CountsOfJob(2).Started, 1.5);

        run.RunUntil(1_000);

        Assert.Equal(504, run.Delivered(0), 2.0);
    }

    [Fact]
    public void A_live_line_says_why_it_releases_no_more()
    {
        var loop = new ClosedLoop(Line(Points + ", bottleneck: M3, bottleneckWeight: 4"), numbers: null, seed: 1);
        var reasons = new List<string>();

        for (loop.Run(250); loop.Seconds < 260; loop.Run(1))
            reasons.Add(loop.View.Machines["M1"].Reason);

        Assert.Contains("Held: enough parts are on their way to the bottleneck, M3.", reasons);
        Assert.Empty(loop.View.Alarms);
    }

    private static string Line(string control) =>
        $$"""
            line: line
            timeUnit: second
            demand: 0.5
            machines:
              - {id: M1, cycleTime: 0.5}
              - {id: M2, cycleTime: 0.5}
              - {id: M3, cycleTime: 1, maintenance: [{from: 100, to: 300}]}
            control: { {{control}} }
            """;
}
