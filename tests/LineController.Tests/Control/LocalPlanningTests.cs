using LineController.Core.Control;
using LineController.Twin.Simulation;

namespace LineController.Tests.Control;

/// <summary>
/// A controller looks only at what an event touches, but one that has just been restored looks at everything, and
/// solves the LP afresh. These tests restore one before every event, and hold the two to the same outcome.
/// </summary>
public class LocalPlanningTests
{
    private const int EventsPerPlant = 250;

    private const string WithDetours = """
        line: test
        machines:
          - {id: M1, cycleTime: 0.5, mttf: 10, mttr: 2, buffer: 4}
          - {id: M2, cycleTime: {distribution: exponential, mean: 0.6}, servers: 2, mttf: 10, mttr: 2, buffer: 4}
          - {id: M3, cycleTime: 0.4, buffer: 3}
        products:
          - {id: A, demand: 0.5, route: [M1, M2, {machine: M3, rework: {share: 0.3, to: M2}}, M1]}
          - {id: B, demand: 0.4, route: [M2, {machine: M1, share: 0.5}, M3]}
        control: {policy: push}
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Looking_at_what_an_event_touches_decides_as_looking_at_everything_does(bool orders) =>
        Check.ForAll(40, random => RandomPlants.Network(random, orders), RunBesideRestored);

    [Fact]
    public void That_holds_with_rework_and_steps_that_parts_go_past() =>
        Check.ForAll(8, _ => WithDetours, RunBesideRestored);

    [Fact]
    public void That_holds_with_campaigns_look_ahead_and_a_bottleneck() =>
        Check.ForAll(
            60,
            random => RandomPlants.Network(random, orders: false),
            (text, random) =>
            {
                var plant = RandomRefinements.WithSetupsAndStop(Lines.Parse(text), random);
                RunBesideRestored(RandomRefinements.Controlled(plant, random), random);
            }
        );

    [Fact]
    public void A_machine_with_more_jobs_than_a_word_has_bits_loads_them_all()
    {
        var route = string.Join(", ", Enumerable.Repeat("M1", 130));
        var plant = Lines.Parse(
            $$"""
            line: test
            machines: [{id: M1, cycleTime: 0.005}]
            products: [{id: A, demand: 1, route: [{{route}}]}]
            """
        );
        var layout = new Layout(plant);
        var hedgingPoint = layout.Operations.ToDictionary(operation => operation.Name, _ => 0.0);
        var settings = new ControlSettings { Policy = Policy.Hedging, HedgingPoint = hedgingPoint };
        var run = new Replication(layout, settings, seed: 1, number: 0);

        // A part is started at each whole minute from 0, and takes 0.65.
        run.RunUntil(9.9);

        Assert.Equal(10, run.Delivered(0));
    }

    private static void RunBesideRestored(string text, Random random) =>
        RunBesideRestored(RandomPlants.UnderAnyPolicy(Lines.Parse(text), random), random);

    private static void RunBesideRestored(Plant plant, Random random)
    {
        var layout = new Layout(plant);
        var controller = new Controller(layout, plant.Control, 0, new RateProgram(layout));
        controller.PutOrders(Controller.OrdersOf(layout));
        var pair = new ControllerPair(controller);
        var run = Replication.UnderControl(layout, new PairControl(pair), seed: 1, number: 0);

        while (pair.Events < EventsPerPlant && !run.IsDone && run.NextEvent < double.PositiveInfinity)
        {
            run.RunUntil(run.NextEvent);
            if (random.Next(10) == 0)
                pair.Report(DrawIntervention(controller, random));
        }
    }

    // What a live line's books do to a controller, and a twin never does.
    private static Action<Controller> DrawIntervention(Controller controller, Random random)
    {
        var operation = random.Next(controller.Plant.Operations.Length);
        var machine = random.Next(controller.Plant.Machines.Length);
        var isPaused = random.Next(4) == 0;
        return random.Next(3) switch
        {
            0 => either => either.Pause(operation, isPaused),
            1 when controller.PermitOf(machine).NamesJob => either => either.PassOver(machine),
            _ => either => either.TryAgain(operation),
        };
    }

    private sealed class ControllerPair(Controller running)
    {
        public Controller Running => running;

        public int Events { get; private set; }

        public void Report(Action<Controller> report)
        {
            var restored = Controller.Restore(running.Plant.Layout, running.Plant.Settings, running.Save());
            report(running);
            report(restored);
            Events++;

            Assert.Equal(restored.Save().Operations, running.Save().Operations);
            Assert.Equal(PermitsOf(restored), PermitsOf(running));
            Assert.Equal(restored.NextWake, running.NextWake);
        }

        public void Advance(double now)
        {
            while (running.NextWake <= now)
            {
                var wakeAt = running.NextWake;
                Report(either => either.Advance(wakeAt));
            }
            running.Advance(now);
        }

        private static Permit[] PermitsOf(Controller controller) =>
            Array.ConvertAll(controller.Plant.Machines, machine => machine.Permit);
    }

    private readonly struct PairControl(ControllerPair pair) : IShopControl
    {
        public double NextWake => pair.Running.NextWake;

        public double PermitDelay => 0;

        public bool Allows(int machine, int job) => pair.Running.PermitOf(machine).Allows(job);

        public int TakeNewlyPermitted() => pair.Running.Plant.TakeNewlyPermitted();

        public void Advance(double now) => pair.Advance(now);

        public void Started(int job) => pair.Report(either => either.Started(job));

        public void Finished(int job) => pair.Report(either => either.Finished(job));

        public void Scrapped(int job) => pair.Report(either => either.Scrapped(job));

        public void Reworked(int job) => pair.Report(either => either.Reworked(job));

        public void Skipped(int operation) => pair.Report(either => either.Skipped(operation));

        public void SetServersUp(int machine, int servers) =>
            pair.Report(either => either.SetServersUp(machine, servers));

        public void SetBlocked(int machine, bool blocked) => pair.Report(either => either.SetBlocked(machine, blocked));
    }
}
