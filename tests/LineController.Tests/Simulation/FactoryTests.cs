using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Tests.Simulation;

/// <summary>Rework, optional steps, failure modes, maintenance and crews, each against a closed form.</summary>
public class FactoryTests
{
    private const string Fitter = "crews: [{id: crew, size: 1}]";
    private const string ByCalendar = "failureClock: calendar";

    /// <summary>The machines, any further section, and what the line makes flat out.</summary>
    public static TheoryData<string, string, double> ClosedForms =>
        new()
        {
            { "{id: M1, cycleTime: 0.9, rework: {share: 20%, to: M1}}", "", 0.8 / 0.9 },
            {
                "{id: M1, cycleTime: 0.1}, {id: M2, cycleTime: 0.9, buffer: 2, rework: {share: 20%, to: M2}}",
                "",
                0.8 / 0.9
            },
            { "{id: M1, cycleTime: 0.1}, {id: M2, cycleTime: 0.9, buffer: 0, rework: 20%}", "", 0.8 / 0.9 },
            {
                "{id: M1, cycleTime: 0.1}, {id: M2, cycleTime: 0.9, buffer: 1, rework: 20%}",
                "blocking: before",
                0.8 / 0.9
            },
            // Of what M1 loads, 0.9 reaches M2 and 0.8 of that passes.
            {
                "{id: M1, cycleTime: 1, yield: 0.9}, {id: M2, cycleTime: 0.1, buffer: 1, rework: {share: 20%, to: M1}}",
                "",
                0.72
            },
            {
                "{id: M1, cycleTime: 0.1}, {id: Gauge, cycleTime: 5, buffer: 50, share: 10%}, {id: M3, cycleTime: 0.1, buffer: 2}",
                "",
                2
            },
            { "{id: M1, cycleTime: 0.1}, {id: Gauge, cycleTime: 5, buffer: 50, share: 10%, yield: 0.5}", "", 1.9 },
            {
                "{id: M1, cycleTime: 1, failures: [{id: jam, mttf: 10, mttr: 1}, {id: motor, mttf: 100, mttr: 20}]}",
                "",
                1 / 1.3
            },
            {
                "{id: M1, cycleTime: 1, failures: [{id: jam, mttf: 10, mttr: 1}, {id: motor, mttf: 100, mttr: 20}]}",
                ByCalendar,
                1 / 1.3
            },
            { "{id: M1, cycleTime: 1, maintenance: [{every: 100, takes: 10}]}", "", 0.9 },
            {
                "{id: M1, cycleTime: 0.7, mttf: 10, mttr: 2, maintenance: [{every: 100, takes: 10}]}",
                ByCalendar,
                0.9 / 1.2 / 0.7
            },
            { "{id: M1, cycleTime: 1, mttf: 10, mttr: 2, maintenance: [{everyParts: 20, takes: 6}]}", "", 1 / 1.5 },
            { "{id: M1, cycleTime: 1, batch: 4, servers: 2, maintenance: [{everyParts: 10, takes: 5}]}", "", 2 / 0.75 },
            // The operator is never idle, and gives each part a quarter of a minute.
            { "{id: M1, cycleTime: 1, servers: 6, operatedBy: crew, operatorTime: 0.25}", Fitter, 4 },
            {
                "{id: M1, cycleTime: 1, operatedBy: crew}, {id: M2, cycleTime: 1.5, buffer: 1, operatedBy: crew}",
                Fitter,
                0.4
            },
        };

    [Theory]
    [MemberData(nameof(ClosedForms))]
    public void The_twin_and_the_capacity_check_give_the_closed_form(string machines, string section, double expected)
    {
        var plant = Pushed(machines, section);

        var throughput = Simulate(plant).Throughput;

        AssertNear(expected, throughput);
        Assert.Equal(expected, new CapacityAnalysis(new Layout(plant)).TopThroughput, 1e-9);
    }

    [Fact]
    public void A_bench_that_only_rework_visits_gets_a_quarter_of_a_part_for_each_good_one()
    {
        var plant = Pushed(
            """
            {id: M1, cycleTime: 1}, {id: Repair, cycleTime: 2, buffer: 0, share: 0},
              {id: Test, cycleTime: 0.1, rework: {share: 20%, to: Repair}}
            """
        );

        var result = Simulate(plant, horizon: 200_000);

        AssertNear(1, result.Throughput);
        AssertNear(0.25 * 2, result.Machines["Repair"].Time[Activity.Working]);
        Assert.Equal(
            [1, 0.5, 0.125],
            new CapacityAnalysis(new Layout(plant)).Loads.Select(load => Math.Round(load, 9))
        );
    }

    [Fact]
    public void Four_servers_and_one_fitter_are_the_machine_repairman_queue()
    {
        var plant = Pushed(
            "{id: M1, cycleTime: 1, servers: 4, mttf: 10, mttr: 5, repairedBy: crew}",
            $"{Fitter}\n{ByCalendar}"
        );

        var result = Simulate(plant, horizon: 200_000);

        // The states with 0 to 4 servers down have the weights 1, 2, 3, 3 and 1.5.
        AssertNear(19 / 10.5, result.Throughput);
        AssertNear(9.5 / 10.5, result.Crews["crew"].Utilisation);
        AssertNear((3 + 2 * 3 + 3 * 1.5) / 10.5, result.Crews["crew"].MachinesWaiting);
    }

    [Fact]
    public void The_check_finds_that_waiting_for_the_fitter_keeps_a_line_below_its_demand()
    {
        var machines = "{id: M1, cycleTime: 1, servers: 4, mttf: 10, mttr: 5, repairedBy: crew}";
        var plant = Pushed(machines, $"{Fitter}\n{ByCalendar}\ndemand: 1.9");

        var shortfall = LineController.Planning.Tuning.Feasibility.Check(plant, threads: 1)!;

        Assert.Equal(19 / 10.5, shortfall.Most, 0.02);
        Assert.Contains("give crew more than its 1", shortfall.Remedies);
    }

    [Fact]
    public void An_operator_leaves_a_machine_that_fails_and_has_to_come_back()
    {
        var machines = "{id: M1, cycleTime: 1, servers: 30, mttf: 3, mttr: 1, operatedBy: crew}";

        var result = Simulate(Pushed(machines, Fitter), horizon: 20_000);

        AssertNear(1, result.Throughput);
        AssertNear(1.0 / 30, result.Machines["M1"].Time[Activity.Working]);
        Assert.Equal(1, result.Machines["M1"].Time.Values.Sum(share => share.Mean), 1e-9);
    }

    [Fact]
    public void Two_machines_that_change_over_together_take_turns_with_their_setter()
    {
        var plant = Lines.Parse(
            $$"""
            line: test
            {{Fitter}}
            machines:
              - {id: M1, cycleTime: 1, setup: 10, setUpBy: crew}
              - {id: M2, cycleTime: 1, setup: 10, setUpBy: crew}
            products: [{id: A, route: [M1]}, {id: B, route: [M1]}, {id: C, route: [M2]}, {id: D, route: [M2]}]
            orders: [{product: A, quantity: 1}, {product: B, quantity: 1}, {product: C, quantity: 1}, {product: D, quantity: 1}]
            """
        );

        var result = Simulator.Simulate(plant, new SimulationOptions { Replications = 1 });

        Assert.Equal(1 + 10 + 10 + 1, result.Orders!.Makespan!.Value.Mean, 1e-9);
    }

    [Theory]
    [InlineData("{from: 2027-01-09 08:00, every: 1w, takes: 8h}", 1)]
    [InlineData("{from: 2027-01-08 12:00, every: 1w, takes: 8h}", 38.0 / 40)]
    public void Maintenance_costs_only_the_working_time_in_it(string maintenance, double share)
    {
        var calendar =
            "calendar: {timeZone: UTC, start: 2027-01-04, shifts: [{days: mon-fri, from: '06:00', to: '14:00'}]}";
        var plant = Pushed($"{{id: M1, cycleTime: 1, maintenance: [{maintenance}]}}", calendar);
        var fourWeeks = new SimulationOptions
        {
            Horizon = 4 * 7 * 24 * 60,
            Warmup = 0,
            Replications = 1,
        };
        var layout = new Layout(plant);

        Assert.Equal(share, Simulator.Simulate(plant, fourWeeks).Throughput.Mean, 1e-3);
        Assert.Equal(share, new CapacityAnalysis(layout).TopThroughput, 1e-9);
        Assert.Equal(share, new CapacityAnalysis(new Layout(layout.Steady())).TopThroughput, 1e-9);
    }

    [Fact]
    public void A_single_stop_pauses_the_part_in_work()
    {
        var plant = Pushed("{id: M1, cycleTime: 4, maintenance: [{from: 6, to: 16}]}");

        Assert.Equal(1, Runs.RunFor(plant, 17.9).TotalDelivered);
        Assert.Equal(2, Runs.RunFor(plant, 18).TotalDelivered);
        Assert.Equal(22, Runs.RunFor(plant, 100).TotalDelivered);
    }

    [Fact]
    public void Each_failure_mode_keeps_its_own_wear_through_the_stops_of_the_other()
    {
        // The tool goes after 3, 6 and 9 minutes of work and the motor after 7, so 10 minutes of work take 18.
        var tool = "{id: tool, mttf: {distribution: constant, mean: 3}, mttr: {distribution: constant, mean: 1}}";
        var motor = "{id: motor, mttf: {distribution: constant, mean: 7}, mttr: {distribution: constant, mean: 5}}";
        var plant = Pushed($"{{id: M1, cycleTime: 10, failures: [{tool}, {motor}]}}");

        Assert.Equal("tool", Runs.RunFor(plant, 7.5).Equipment.Servers[0].StopReason);
        Assert.Equal("motor", Runs.RunFor(plant, 9.5).Equipment.Servers[0].StopReason);
        Assert.Equal(0, Runs.RunFor(plant, 17.9).TotalDelivered);
        Assert.Equal(1, Runs.RunFor(plant, 18).TotalDelivered);
    }

    [Theory]
    [InlineData("push")]
    [InlineData("hedging")]
    public void Initial_wip_comes_out_first_and_counts_towards_the_order(string policy)
    {
        var plant = Lines.Parse(
            $$"""
            line: test
            machines: [{id: M1, cycleTime: 10}, {id: M2, cycleTime: 1}]
            initialWip: {M2: 3}
            orders: [{id: first, quantity: 4}]
            control: {policy: {{policy}}, hedgingPoint: {M1: 4, M2: 4} }
            """
        );

        var run = Runs.RunFor(plant, 100);

        Assert.Equal(3, Runs.RunFor(plant, 3).TotalDelivered);
        Assert.Equal(11, run.Now);
        Assert.Equal(1, run.CountsOfMachine(0).Started);
    }

    [Fact]
    public void Flow_times_under_rework_are_geometric()
    {
        var result = Simulate(Pushed("{id: M1, cycleTime: 2, rework: 30%}")).Products["test"];

        // A part needs at most 1, 2, 3 and 4 passes with the chances 0.7, 0.91, 0.973 and 0.9919.
        var percentiles = result.FlowTimePercentiles!;
        AssertNear(2 / 0.7, result.FlowTime!.Value);
        double[] found = [percentiles.P50.Mean, percentiles.P90.Mean, percentiles.P95.Mean, percentiles.P99.Mean];
        Assert.Equal([2, 4, 6, 8], found.Select(time => Math.Round(time, 6)));
    }

    [Fact]
    public void Flow_times_through_an_exponential_machine_have_its_percentiles()
    {
        var plant = Pushed("{id: M1, cycleTime: {distribution: exponential, mean: 2}}");

        var percentiles = Simulate(plant, horizon: 200_000).Products["test"].FlowTimePercentiles!;

        AssertNear(2 * Math.Log(2), percentiles.P50);
        AssertNear(2 * Math.Log(20), percentiles.P95);
    }

    [Theory]
    [InlineData("fifo", 102, 6)]
    [InlineData("due-date", 106, 4)]
    [InlineData("critical-ratio", 102, 6)]
    public void A_station_takes_parts_by_its_rule(string rule, double doneA, double doneB)
    {
        // A is due later, but has far more work left for its time.
        var plant = Lines.Parse(
            $$"""
            line: test
            machines: [{id: M1, dispatch: {{rule}}}, {id: M2, cycleTime: 100}]
            products:
              - {id: A, route: [{machine: M1, cycleTime: 2}, M2]}
              - {id: B, route: [{machine: M1, cycleTime: 4}]}
            orders: [{product: A, quantity: 1, due: 110}, {product: B, quantity: 1, due: 50}]
            """
        );

        var products = Simulator.Simulate(plant, new SimulationOptions { Replications = 1 }).Products;

        Assert.Equal(doneA - 110, products["A"].Lateness!.Value.Mean, 1e-9);
        Assert.Equal(doneB - 50, products["B"].Lateness!.Value.Mean, 1e-9);
    }

    private static Plant Pushed(string machines, string section = "") =>
        Lines.Parse($"line: test\ncontrol: {{policy: push}}\nmachines: [{machines}]\n{section}");

    private static SimulationResult Simulate(Plant plant, double horizon = 100_000) =>
        Simulator.Simulate(
            plant,
            new SimulationOptions
            {
                Horizon = horizon,
                Warmup = 1_000,
                Replications = 6,
            }
        );

    // Within 1%, and with an interval that is narrow enough for that to mean something.
    private static void AssertNear(double expected, Estimate found)
    {
        Assert.Equal(expected, found.Mean, 0.01 * expected);
        Assert.InRange(found.HalfWidth!.Value, 0, 0.02 * expected);
    }
}
