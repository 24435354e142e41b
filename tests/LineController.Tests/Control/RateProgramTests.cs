using LineController.Core.Control;
using LineController.Twin.Simulation;

namespace LineController.Tests.Control;

public class RateProgramTests
{
    private const string Shared = """
        line: test
        machines: [{id: M1, cycleTime: 0.5}]
        products: [{id: A, demand: 0.6, priority: 1}, {id: B, demand: 0.4, route: [{machine: M1, cycleTime: 1}]}]
        control: {hedgingPoint: {A: 20, B: 20}}
        """;

    [Fact]
    public void The_closed_form_equals_GLOP_in_every_state_that_a_serial_line_gets_into()
    {
        var states = new HashSet<(HedgingSide, bool, bool)>();
        Check.ForAll(120, RandomPlants.Serial, (text, random) =>
        {
            var plant = RandomPlants.Controlled(Lines.Parse(text), random);
            var layout = new Layout(plant);
            var (run, glop) = (new Replication(layout, plant.Control, 1, 0), new GlopRateSolver(new(layout)));
            for (var look = 0; look < 100; look++)
            {
                run.RunUntil(run.Now + 3 * random.NextDouble());
                // Parts that turn up put the machines before them above their hedging points.
                if (look == 80 && layout.Operations.Count > 1)
                    run.Controller!.FoundWaiting(0, 6);
                foreach (
                    var (operation, rate) in run.Controller!.Plant.Operations.Zip(
                        glop.Solve(run.Controller.Plant).Rates
                    )
                )
                {
                    Assert.Equal(rate, operation.Staircase.Rate, 1e-6);
                    states.Add((operation.Staircase.Side, operation.Empty, operation.Full));
                }
            }
        });
        Assert.Superset(
            new HashSet<(HedgingSide, bool, bool)>
            {
                (HedgingSide.Above, false, false),
                (HedgingSide.On, true, false),
                (HedgingSide.On, false, true),
                (HedgingSide.Below, true, false),
                (HedgingSide.Below, false, true),
            },
            states
        );
    }

    [Fact]
    public void Each_product_keeps_pace_and_the_spare_time_goes_to_the_higher_priority()
    {
        var plant = Lines.Parse(Shared);
        var controller = new Controller(new Layout(plant), plant.Control);

        // B takes 0.4 of the machine, which leaves 0.6 for A at 2 parts a minute.
        Assert.Equal(1.2, controller.RateOf(0), 6);
        Assert.Equal(0.4, controller.RateOf(1), 6);
    }

    [Fact]
    public void Operations_on_one_machine_catch_up_in_turn_and_do_not_chatter()
    {
        var plant = Lines.Parse(Shared);
        var run = new Replication(new Layout(plant), plant.Control, 1, 0);
        var history = new List<(double A, double B)>();
        for (var step = 0; step < 20_000; step++)
        {
            run.RunUntil(step * 0.05);
            var rates = (Math.Round(run.Controller!.RateOf(0), 5), Math.Round(run.Controller.RateOf(1), 5));
            if (history.Count == 0 || history[^1] != rates)
                history.Add(rates);
        }
        Assert.Equal([(1.2, 0.4), (0.6, 0.7), (0.6, 0.4)], history);
    }

    [Fact]
    public void An_LP_that_GLOP_has_solved_is_not_solved_again()
    {
        // One machine is the faster at the first step only, so the two cannot be pooled.
        var plant = Lines.Parse(
            """
            line: test
            machines:
              - id: S
                machines: [{id: A, cycleTime: 1, mttf: 20, mttr: 4}, {id: B, cycleTime: 2, mttf: 20, mttr: 4}]
            products: [{id: P, demand: 0.6, route: [S, {machine: S, cycleTime: 1}]}]
            """
        );
        var layout = new Layout(plant);
        var (rates, control) = (new RateProgram(layout), LineController.Planning.Tuning.FirstGuess.For(plant));
        new Replication(layout, control, 1, 0, rates).RunUntil(2_000);
        var solved = rates.Solves;
        new Replication(layout, control, 1, 0, rates).RunUntil(2_000);

        Assert.True(solved > 10);
        Assert.Equal(solved, rates.Solves);
    }

    // A replay that begins at a snapshot has solved other LPs before than the service had.
    [Fact]
    public void An_answer_does_not_depend_on_what_was_solved_before_and_never_overloads_a_machine() =>
        Check.ForAll(
            40,
            random => RandomPlants.Network(random, orders: false),
            (text, random) =>
            {
                var plant = RandomPlants.Controlled(Lines.Parse(text), random);
                var layout = new Layout(plant);
                var (run, used) = (new Replication(layout, plant.Control, 1, 0), new GlopRateSolver(new(layout)));
                for (var look = 1; look <= 25; look++)
                {
                    run.RunUntil(3 * look);
                    var floor = run.Controller!.Plant;
                    var rates = used.Solve(floor).Rates;
                    Assert.Equal(new GlopRateSolver(new(layout)).Solve(floor).Rates, rates);
                    foreach (var machine in floor.Machines)
                    {
                        var own = layout.JobsOf[machine.Index].Where(job => job.Operation.Jobs.Count == 1);
                        Assert.InRange(
                            own.Sum(job => rates[job.Operation.Index] * job.CycleTime.Mean) / machine.BatchSize,
                            0,
                            machine.ServersUp + 1e-5
                        );
                    }
                }
            }
        );
}
