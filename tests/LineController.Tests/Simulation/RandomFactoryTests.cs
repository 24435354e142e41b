using LineController.Twin.Simulation;

namespace LineController.Tests.Simulation;

/// <summary>
/// What holds for any plant with rework, optional steps, maintenance and crews, however they are combined.
/// </summary>
public class RandomFactoryTests
{
    private const double LongEnough = 20_000;

    [Fact]
    public void The_controller_knows_where_every_part_is_and_no_crew_is_overbooked() =>
        Check.ForAll(200, CsCheck.Gen.OneOf(PlantGenerators.Serial(), PlantGenerators.AnyNetwork()), (text, random) =>
        {
            var plant = RandomFeatures.AddTo(Lines.Parse(text), random);
            var run = Runs.Start(RandomPlants.UnderAnyPolicy(plant, random));
            for (var look = 0; look < 60; look++)
            {
                run.RunUntil(run.Now + 10 * random.NextDouble());
                AssertControllerAgrees(run);
                AssertNobodyIsInTwoPlaces(run);
            }
        });

    [Fact]
    public void A_serial_line_never_locks_and_has_the_flow_time_of_Littles_law() =>
        Check.ForAll(60, PlantGenerators.Serial(), (text, random) =>
        {
            var plant = RandomFeatures.AddTo(Lines.Parse(text.Replace(", yield: 0.9", "")), random) with
            {
                Blocking = random.Pick(Blocking.After, Blocking.Before),
                InitialWip = new Dictionary<string, int>(),
                Orders = [new Order("random", 500)],
            };
            var layout = new Layout(plant);
            var run = new Replication(layout, plant.Control, seed: 3, number: 0, followsParts: true);
            run.BeginFlowTimes();

            run.RunUntil(LongEnough);

            // With the line empty again, the parts' times add up to the area under the WIP.
            var flowTimes = run.FlowTimes()![0];
            Assert.True(run.IsDone);
            Assert.Equal(500, flowTimes.Count);
            Assert.Equal(run.WipArea, 500 * flowTimes.Mean, 1e-6 * run.WipArea);
        });

    [Fact]
    public void Under_push_any_plant_finishes_its_orders_or_reports_a_deadlock_that_is_real() =>
        Check.ForAll(300, PlantGenerators.Network(orders: true, joins: false), (text, random) =>
        {
            var plant = RandomFeatures.AddTo(Lines.Parse(text), random);
            if (new Layout(plant).Operations.Any(DeadlockTests.HasNowhereToGo))
                return;

            var run = Runs.RunFor(plant, 50);
            var wasReportedEarly = !run.IsDone && run.FindDeadlock() is not null;

            run.RunUntil(2_000);

            Assert.False(wasReportedEarly && run.IsDone, "A false alarm.");
            Assert.True(run.IsDone || run.FindDeadlock() is not null, $"Stuck, and no deadlock found:\n{Text(plant)}");
        });

    [Fact]
    public void With_a_place_for_each_operation_no_plant_locks_under_control() =>
        Check.ForAll(200, PlantGenerators.Network(orders: true, joins: false), (text, random) =>
        {
            var plant = RandomFeatures.AddTo(DeadlockTests.WithPlaceForEachOperation(Lines.Parse(text)), random);
            var controlled = RandomPlants.Controlled(plant, random);

            var run = Runs.RunFor(controlled, LongEnough);

            Assert.True(run.IsDone, $"Stuck: {run.FindDeadlock()}\n{Text(controlled)}");
        });

    [Fact]
    public void Each_machine_works_for_the_time_that_the_capacity_check_expects() =>
        Check.ForAll(25, PlantGenerators.Serial(), (text, random) =>
        {
            var plant = RandomFeatures.AddTo(Lines.Parse(text), random) with { Orders = [new Order("random", 20_000)] };
            var layout = new Layout(plant);
            var capacity = new CapacityAnalysis(layout);

            var run = Runs.RunFor(plant, double.PositiveInfinity);

            foreach (var job in layout.Jobs)
            {
                var expected = 20_000 * capacity.StartsOf(job) / capacity.Demand[0];
                Assert.Equal(expected, run.CountsOfJob(job.Index).Started, 6 * Math.Sqrt(expected));
            }
        });

    [Fact]
    public void A_line_file_that_is_written_reads_back_as_the_same_text() =>
        Check.ForAll(100, PlantGenerators.AnyNetwork(), (text, random) =>
        {
            var plant = RandomFeatures.AddTo(Lines.Parse(text), random);

            var readBack = Lines.Parse(Text(plant));

            Assert.Equal(Text(plant), Text(readBack));
            Assert.Equal(new Layout(plant).Features, new Layout(readBack).Features);
        });

    private static string Text(Plant plant) => LineFileWriter.Write(plant, []);

    private static void AssertControllerAgrees(Replication run)
    {
        if (run.Controller is not { } controller)
            return;

        foreach (var operation in run.Layout.Operations.Where(operation => operation.Next is not null))
        {
            var onRack = run.Equipment.Racks[operation.Next!.Index]?.Parts.Value ?? 0;
            var queue = run.Equipment.Outputs[operation.Index]!;
            var waiting = operation.Output!.Places == 0 ? onRack : queue.Ready + queue.InTransit;
            Assert.Equal(waiting, controller.WaitingAfter(operation.Index));
            Assert.Equal(onRack, controller.Plant.Operations[operation.Index].Returned);
        }

        foreach (var last in run.Layout.LastSteps)
            Assert.Equal(run.Delivered(last.Product), controller.Delivered(last.Product));
    }

    private static void AssertNobodyIsInTwoPlaces(Replication run)
    {
        var attended = run.Equipment.Servers.Count(server =>
            server.Activity switch
            {
                MachineActivity.Working => server.Machine is { OperatedBy: not null, OperatorTime: null },
                MachineActivity.Setup => server.Machine.SetUpBy is not null,
                _ => false,
            }
        );
        var operators = run.Layout.Plant.Crews[1].Size;
        var isAnyWaiting = run.Equipment.Servers.Any(server => server.Activity == MachineActivity.Idle);
        Assert.InRange(attended, 0, operators);
        Assert.True(
            !isAnyWaiting || run.Equipment.Crews[1].Busy.Value == operators,
            "A machine waits for somebody who is free."
        );
    }
}
