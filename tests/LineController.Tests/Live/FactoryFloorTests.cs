using LineController.Core.Live;
using LineController.Service.Emulation;
using LineController.Service.Lines;
using LineController.Tests.Orders;
using LineController.Tests.Service;
using LineController.Twin.Forecasting;

namespace LineController.Tests.Live;

/// <summary>Rework, optional steps, maintenance and initial WIP on a live line, judged by the physical parts.</summary>
public class FactoryFloorTests
{
    private const string WithRepairBench = """
        line: line
        timeUnit: second
        demand: 0.5
        machines:
          - {id: Build, cycleTime: 1}
          - {id: Repair, cycleTime: 4, buffer: 0, share: 0}
          - {id: Test, cycleTime: 1, buffer: 4, rework: {share: 20%, to: Repair}}
          - {id: Audit, cycleTime: 6, buffer: 3, share: 10%}
          - {id: Pack, cycleTime: 1, buffer: 4}
        initialWip: {Test: 3}
        control: {hedgingPoint: {Build: 16, Repair: 12, Test: 10, Audit: 8, Pack: 6} }
        """;

    [Fact]
    public void The_line_meets_its_demand_and_the_books_equal_the_floor_across_a_restart()
    {
        var loop = new ClosedLoop(WithRepairBench, numbers: null, seed: 1).Run(600);
        loop.StopService();
        loop.Run(4);
        loop.RestartService();

        loop.Run(600);

        Assert.Empty(loop.Corrections);
        Assert.Empty(Alarm.Of(loop.Line));
        Assert.InRange(loop.Delivered, 600, 608);
        Assert.Equal(loop.Delivered, loop.View.Finished);
        AssertBooksEqualFloor(loop);
        Assert.True(loop.Plant.Floor.Jobs[1].Started > 100, "Too few parts were repaired to tell.");
    }

    [Fact]
    public void An_order_is_made_exactly_whatever_goes_back()
    {
        var yaml = WithRepairBench.Replace("demand: 0.5", "orders: []").Replace("initialWip: {Test: 3}", "");
        var loop = new ClosedLoop(yaml, numbers: null, seed: 2).Run(5);

        loop.Place("first", "line", 100);
        loop.Run(600);

        Assert.Equal(100, loop.Delivered);
        Assert.Equal(100, loop.Plant.Floor.Jobs[0].Started);
        Assert.Equal(0, loop.View.OpenOrders);
    }

    [Fact]
    public void Parts_that_are_taken_from_a_buffer_in_a_rework_loop_are_made_again()
    {
        var loop = new ClosedLoop(WithRepairBench, numbers: null, seed: 3).Run(200);

        loop.Suffer(MishapKind.Remove, "Test").Run(600);

        Assert.NotEmpty(loop.Plant.Mishaps);
        Assert.InRange(loop.Delivered, 400, 406);
        AssertBooksEqualFloor(loop);
    }

    [Theory]
    [InlineData("skipped", "counters", "Repair")]
    [InlineData("reworked", "scrap", "Test")]
    public void A_PLC_that_lacks_a_counter_gets_an_alarm_that_names_it(string counter, string kind, string machine)
    {
        var loop = new ClosedLoop(WithRepairBench, numbers: null, seed: 1)
        {
            Gateway = status => counter == "skipped" ? status with { Skipped = null } : status with { Reworked = null },
        };

        loop.Run(600);

        Assert.Contains(Alarm.Of(loop.Line), alarm =>
            alarm.Kind == kind && alarm.Subject == machine && alarm.Text.Contains(counter)
        );
    }

    [Theory]
    [InlineData("{from: 100, to: 300}", true)]
    [InlineData("{from: 100, to: 300}", false)]
    [InlineData("{everyParts: 55, takes: 200}", true)]
    public void Maintenance_is_no_failure_and_raises_no_alarm(string maintenance, bool givesReason)
    {
        var loop = new ClosedLoop(Maintained(maintenance), numbers: null, seed: 1)
        {
            Gateway = status => givesReason ? status : status with { Reason = null },
        };

        var during = loop.Run(280).View.Machines["M1"];
        var alarms = Alarm.Of(loop.Line).ToList();
        var after = loop.Run(50).View.Machines["M1"];

        Assert.StartsWith("Planned maintenance", during.Reason);
        Assert.Empty(alarms);
        Assert.Equal((0, 0), (during.Failures, after.Failures));
        Assert.Equal(ReportedState.Up, after.State);
    }

    [Fact]
    public void Maintenance_that_overruns_gets_an_alarm()
    {
        var loop = new ClosedLoop(
            Maintained("{from: 100, to: 300}"),
            numbers: null,
            seed: 1,
            Maintained("{from: 100, to: 900}")
        );

        var alarm = Assert.Single(Alarm.Of(loop.Run(400).Line));

        Assert.Equal(("down", "M1"), (alarm.Kind, alarm.Subject));
        Assert.Contains("longer than planned", alarm.Text);
    }

    [Theory]
    [InlineData(50, 400, 50 + 150)]
    [InlineData(200, 150, 50)]
    public void The_forecast_knows_what_is_left_of_the_maintenance(double now, double horizon, double secondsUp)
    {
        // The line is far behind, so it makes a part a second whenever it is up.
        var yaml = Maintained("{from: 100, to: 300}").Replace("demand: 0.5", "demand: 5");
        var start = ForecastStart.Capture(new ClosedLoop(yaml, numbers: null, seed: 1).Run(now).Line)!;

        var forecast = Forecaster.From(
            start.Layout,
            start.Settings,
            start.State,
            start.WorkingTime,
            horizon,
            10,
            1,
            default
        );

        Assert.Equal(secondsUp, forecast.Expected.Mean, 2.0);
    }

    private static string Maintained(string maintenance) =>
        $$"""
            line: line
            timeUnit: second
            demand: 0.5
            machines: [{id: M1, cycleTime: 1, maintenance: [{{maintenance}}]}, {id: M2, cycleTime: 0.2, buffer: 3}]
            control: {hedgingPoint: {M1: 4, M2: 3} }
            """;

    private static void AssertBooksEqualFloor(ClosedLoop loop)
    {
        foreach (var operation in loop.Line.Layout.Operations.Where(operation => operation.Next is not null))
            Assert.Equal(
                loop.Plant.Floor.Outputs[operation.Index]!.Ready,
                loop.Line.Controller!.WaitingAfter(operation.Index)
            );
    }
}
