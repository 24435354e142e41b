using LineController.Twin.Simulation;

namespace LineController.Tests.Simulation;

/// <summary>On random plants with orders, the twin finds the deadlocks, and the controller prevents them.</summary>
public class DeadlockTests
{
    // This is far longer than any of the plants needs for its orders.
    private const double LongEnough = 20_000;

    [Fact]
    public void Under_push_any_plant_finishes_its_orders_or_reports_a_deadlock_that_is_real()
    {
        var finished = 0;
        var deadlocked = 0;
        Check.ForAll(1_500, PlantGenerators.Network(orders: true), (text, _) =>
        {
            var plant = Lines.Parse(text);
            var run = Runs.Start(plant);
            var wasReportedEarly = ReportsDeadlockEarly(run);
            run.RunUntil(LongEnough);
            if (run.IsDone)
            {
                Assert.False(wasReportedEarly, "A false alarm.");
                Assert.Equal(plant.Orders.Sum(order => order.Quantity), run.TotalDelivered);
                finished++;
            }
            else
            {
                Assert.True(run.FindDeadlock() is not null, "Stuck, and no deadlock found.");
                deadlocked++;
            }
        });
        Assert.True(
            finished > 200 && deadlocked > 200,
            $"{finished} finished and {deadlocked} deadlocked: the cases are one-sided."
        );
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void Under_control_no_plant_deadlocks_that_could_carry_a_single_part()
    {
        var rescued = 0;
        Check.ForAll(500, PlantGenerators.Network(orders: true, joins: false), (text, random) =>
        {
            var plant = Lines.Parse(text);
            if (new Layout(plant).Operations.Any(HasNowhereToGo))
                return;

            var controlled = Runs.RunFor(RandomPlants.Controlled(plant, random), LongEnough);
            Assert.True(controlled.IsDone, $"Stuck: {controlled.FindDeadlock()}");
            if (!Runs.RunFor(plant, LongEnough).IsDone)
                rescued++;
        });
        Assert.True(rescued > 50, $"Only {rescued} of the plants would have deadlocked.");
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void With_a_place_for_each_operation_batches_and_assemblies_do_not_deadlock_either() =>
        Check.ForAll(300, PlantGenerators.Network(orders: true), (text, random) =>
        {
            var roomy = WithPlaceForEachOperation(Lines.Parse(text));
            var run = Runs.RunFor(RandomPlants.Controlled(roomy, random, Policy.Hedging), LongEnough);
            Assert.True(run.IsDone, $"Stuck: {run.FindDeadlock()}");
        });

    private static bool ReportsDeadlockEarly(Replication run)
    {
        for (var time = 10; time <= 100; time += 10)
        {
            run.RunUntil(time);
            if (!run.IsDone && run.FindDeadlock() is not null)
                return true;
        }
        return false;
    }

    // A part that follows itself on a station with no buffer has nowhere to go.
    internal static bool HasNowhereToGo(Operation operation) =>
        operation.Output is { Places: 0 } buffer && buffer.Station == operation.Station;

    internal static Plant WithPlaceForEachOperation(Plant plant)
    {
        var layout = new Layout(plant);
        var limited = layout.Buffers.Where(buffer => buffer.IsLimited);
        var byStation = limited.GroupBy(buffer => plant.Stations[buffer.Station].Id);
        var places = byStation.ToDictionary(buffers => buffers.Key, buffers => buffers.Max(layout.PlacesToKeepIn));
        return plant.WithBuffers(places);
    }
}
