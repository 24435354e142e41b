using LineController.Core.Control;
using LineController.Tests.Service;
using LineController.Tests.Simulation;

namespace LineController.Tests.Policies;

/// <summary>Building ahead of peaks and planned stops.</summary>
public class BuildAheadTests
{
    private const string WithPeak = """
        line: line
        timeUnit: second
        demand: [{from: 0, rate: 0.5}, {from: 400, rate: 2}, {from: 450, rate: 0.5}]
        machines: [{id: M1, cycleTime: 1}]
        control: {hedgingPoint: {M1: 3}, lookAhead: 0.9}
        """;

    private const string WithStop = """
        line: line
        timeUnit: second
        demand: 0.5
        machines: [{id: M1, cycleTime: 1}, {id: M2, cycleTime: 1, buffer: 3, maintenance: [{every: 400, takes: 100}]}]
        control: {hedgingPoint: {M1: 4, M2: 4}, lookAhead: 0.9}
        """;

    [Fact]
    public void The_parts_to_build_ahead_are_the_largest_shortage_that_would_ever_come() =>
        Check.ForAll(30, DrawLine, (text, random) =>
        {
            var plant = Lines.Parse(text);
            var layout = new Layout(plant);
            var buildAhead = BuildAhead.For(0, layout, plant.Control)!;
            var stops = plant.Machines.SelectMany(machine => machine.Maintenance).ToList();

            for (var look = 0; look < 20; look++)
            {
                // All changes fall on whole times, so steps of one find the largest exactly.
                var now = random.Next(2_000);
                var (shortage, largest) = (0.0, 0.0);
                for (var time = now; time < now + 3_000; time++)
                {
                    var isStopped = stops.Exists(stop => IsUnderWay(stop, time));
                    shortage += layout.Demand[0].At(time + 1) - layout.Demand[0].At(time) - (isStopped ? 0 : 1);
                    largest = Math.Max(largest, shortage);
                }

                Assert.Equal(largest, buildAhead.PieceAt(now).At(now), 1e-6);
            }
        });

    // The peak lacks 50 * (2 - 0.9) parts, and gaining 0.4 a second on the demand takes 137.5 s for them.
    [Theory]
    [InlineData(260, 0)]
    [InlineData(330, 27)]
    [InlineData(400, 55)]
    [InlineData(450, 0)]
    public void The_stock_for_a_peak_is_built_as_late_as_the_pace_allows(double time, double ahead)
    {
        var run = Runs.RunFor(Lines.Parse(WithPeak), time);

        Assert.Equal(3 + ahead, run.Delivered(0) - run.Demanded(0), 1.0);
    }

    [Theory]
    [InlineData("lookAhead: 0.9", 0)]
    [InlineData("lead: 1", 47)]
    public void It_keeps_a_backlog_from_coming_in_each_planned_stop(string setting, double deepestBacklog)
    {
        var run = Runs.Start(Lines.Parse(WithStop.Replace("lookAhead: 0.9", setting)));
        var deepest = 0.0;

        for (var time = 100; time < 10_000; time++)
        {
            run.RunUntil(time);
            deepest = Math.Max(deepest, run.Demanded(0) - run.Delivered(0));
        }

        Assert.Equal(deepestBacklog, deepest, 1.0);
    }

    [Fact]
    public void A_pace_below_the_lasting_demand_builds_no_stock_without_end()
    {
        var run = Runs.RunFor(Lines.Parse(WithStop.Replace("lookAhead: 0.9", "lookAhead: 0.1")), 20_050);

        Assert.InRange(run.Delivered(0) - run.Demanded(0), 0, 4 + 50);
    }

    [Theory]
    [InlineData(WithPeak, "Building ahead for a peak of demand, which begins in")]
    [InlineData(WithStop, "Building ahead for the maintenance of M2, which begins in")]
    public void A_live_line_says_so_and_carries_on_across_a_restart(string yaml, string reason)
    {
        var loop = new ClosedLoop(yaml, numbers: null, seed: 1).Run(320);
        loop.StopService();
        loop.Run(2);
        loop.RestartService();
        var reasons = new List<string>();

        while (loop.Seconds < 399)
            reasons.Add(loop.Run(0.3).View.Machines["M1"].Reason);

        Assert.Contains(reasons, said => said.StartsWith(reason, StringComparison.Ordinal));
        Assert.Equal(0.5 * 399, loop.View.Demanded, 1.0);
        Assert.InRange(loop.Delivered - loop.View.Demanded, 50, 58);
        Assert.Empty(loop.Run(300).View.Alarms);
        Assert.Empty(loop.Corrections);
    }

    private static bool IsUnderWay(Maintenance stop, int time)
    {
        var since = time - stop.From!.Value;
        return since >= 0 && (stop.Every is { } every ? since % every : since) < stop.Takes;
    }

    private static string DrawLine(Random random)
    {
        var changes = Enumerable
            .Range(0, 6)
            .Select(n => $"{{from: {100 * n + (n > 0 ? random.Next(90) : 0)}, rate: {random.Next(3)}}}");
        var repeated = $"{{from: {random.Next(1, 90)}, every: {random.Next(100, 300)}, takes: {random.Next(1, 30)}}}";
        var once = $"{{from: {random.Next(1, 700)}, takes: {random.Next(1, 90)}}}";
        return $$"""
            line: line
            demand: [{{string.Join(", ", changes)}}, {from: 600, rate: 0.5}]
            machines:
              - {id: M1, cycleTime: 0.5, maintenance: [{{(random.Next(3) > 0 ? repeated : once)}}]}
              - {id: M2, cycleTime: 0.5, maintenance: [{{once}}]}
            control: {hedgingPoint: {M1: 0, M2: 0}, lookAhead: 1}
            """;
    }
}
