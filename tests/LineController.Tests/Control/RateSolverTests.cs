using LineController.Core.Control;
using LineController.Core.Control.Rates;

namespace LineController.Tests.Control;

/// <summary>The structured simplex against GLOP, in states that are drawn at random and not reached by a run.</summary>
public class RateSolverTests
{
    private const int StatesPerPlant = 30;

    [Fact]
    public void Small_plants_of_every_kind_get_the_optimum_of_GLOP() =>
        Check.ForAll(
            100,
            random => RandomPlants.Network(random, orders: false),
            (text, random) => CompareWithGlop(text, random)
        );

    [Fact]
    public void Job_shops_get_the_optimum_of_GLOP_without_its_help() =>
        Check.ForAll(30, JobShop, (text, random) => Assert.Equal(0, CompareWithGlop(text, random).Solves));

    [Theory]
    [InlineData("{id: A, cycleTime: 1}, {id: B, cycleTime: 2}", "S, S", true)]
    [InlineData("{id: A, cycleTime: 1}, {id: B, cycleTime: 2}", "S, {machine: S, cycleTime: 1}", false)]
    public void Machines_are_pooled_only_if_their_speeds_are_in_proportion(string machines, string route, bool pools)
    {
        var plant = Lines.Parse(
            $$"""
            line: test
            machines: [{id: S, machines: [{{machines}}]}]
            products: [{id: P, demand: 0.1, route: [{{route}}]}]
            """
        );

        Assert.Equal(pools, new RateProgram(new Layout(plant)).Pools is not null);
    }

    // Long routes over few stations, with priorities, branches and banks of servers, from idle to overloaded.
    private static string JobShop(Random random)
    {
        var stations = random.Next(3, 16);
        var machines = Enumerable
            .Range(0, stations)
            .Select(i => $"{{id: S{i}, cycleTime: {random.Pick(0.1, 0.5, 1, 1, 3)}, servers: {random.Pick(1, 2, 3)}}}");
        var products = Enumerable.Range(0, random.Next(1, 5)).Select(Product);
        return $"line: test\nmachines: [{string.Join(", ", machines)}]\nproducts: [{string.Join(", ", products)}]";

        string Product(int number)
        {
            var branches = random.Maybe(0.3, $"branches: [{Route(6)}, {Route(6)}, {Route(3)}], ");
            var priority = random.Maybe(0.3, $"priority: {random.Next(1, 3)}, ");
            var demand = random.Pick(0.02, 0.1, 0.25);
            return $"{{id: P{number}, demand: {demand}, {priority}{branches}route: {Route(25)}}}";
        }

        string Route(int longest)
        {
            var steps = Enumerable.Range(0, random.Next(1, longest + 1)).Select(_ => $"S{random.Next(stations)}");
            return $"[{string.Join(", ", steps)}]";
        }
    }

    /// <summary>Returns the program, which has counted the states that were left to GLOP.</summary>
    private static RateProgram CompareWithGlop(string text, Random random)
    {
        var layout = new Layout(Lines.Parse(text));
        var plant = new TrackedPlant(layout, new ControlSettings { Policy = Policy.Push });
        foreach (var account in plant.Products)
            account.Resume(now: 0, demanded: 0, orderedAhead: 0);

        var program = new RateProgram(layout);
        var glop = new GlopRateSolver(program.Coefficients);
        var carriedOn = new RateSolver(plant, program);
        for (var state = 0; state < StatesPerPlant; state++)
        {
            ChangeState(plant, share: state == 0 ? 1 : random.Pick(0.03, 0.1, 0.5), random);
            var rates = Solve(carriedOn, plant);

            AssertFeasible(plant, rates);
            var optimum = Objective(plant, program, glop.Solve(plant).Rates);
            Check.Near(optimum, Objective(plant, program, rates), share: 2e-7);

            // A replay that begins at a snapshot has solved no state before this one.
            Assert.Equal(Solve(new RateSolver(plant, program), plant), rates);
        }
        return program;
    }

    private static void ChangeState(TrackedPlant plant, double share, Random random)
    {
        foreach (var operation in plant.Operations.Where(_ => random.NextDouble() < share))
        {
            var side = random.Next(30) == 0 ? HedgingSide.Above : HedgingSide.Below;
            side = random.Next(8) == 0 ? HedgingSide.On : side;
            operation.Staircase.Restore(new PlanState(0, 0, 0, 0, side));
            operation.Empty = operation.Next is not null && random.NextDouble() < 0.6;
            operation.Full = operation.Next is not null && random.NextDouble() < 0.2;
        }
        foreach (var machine in plant.Machines.Where(_ => random.NextDouble() < share))
            machine.ServersUp = machine.Machine.Servers - random.Pick(0, 0, 0, 1);

        // Orders raise a product's demand.
        foreach (var account in plant.Products.Where(_ => random.NextDouble() < share))
            account.AddOrdered(now: 0, parts: 1, pace: random.Pick(0.01, 0.05, 0.3));
    }

    private static double[] Solve(RateSolver solver, TrackedPlant plant)
    {
        foreach (var machine in plant.Machines)
            solver.State.SetServersUp(machine.Index, machine.ServersUp);
        foreach (var operation in plant.Operations)
        {
            solver.State.SetLimits(operation.Index, operation.RateLimits);
            solver.State.SetDemand(operation.Index, operation.Demand.Rate);
        }
        solver.Solve();
        return solver.Rates;
    }

    private static void AssertFeasible(TrackedPlant plant, double[] rates)
    {
        const double Rounding = 1 + 1e-6;
        var busyServers = new double[plant.Machines.Length];
        foreach (var operation in plant.Operations)
        {
            var rate = rates[operation.Index];
            var most = operation.Staircase.Side switch
            {
                HedgingSide.Above => 0,
                HedgingSide.On => operation.Demand.Rate,
                _ => double.PositiveInfinity,
            };
            Assert.InRange(rate, 0, most);
            Assert.True(!operation.Empty || rates[operation.Next!.Index] <= rate * Rounding);
            Assert.True(!operation.Full || rate <= rates[operation.Next!.Index] * Rounding);

            if (operation.Operation.Jobs is [var job])
            {
                var loads = rate * job.Operation.LoadsPerPart / plant.Machines[job.Machine].BatchSize;
                busyServers[job.Machine] += loads * job.CycleTime.Mean;
            }
        }
        Assert.All(plant.Machines, machine => Assert.True(busyServers[machine.Index] <= machine.ServersUp * Rounding));
    }

    private static double Objective(TrackedPlant plant, RateProgram program, double[] rates) =>
        plant.Operations.Sum(operation =>
        {
            var pace = Math.Min(rates[operation.Index], operation.Demand.Rate);
            var catchUp = rates[operation.Index] - pace;
            return program.Coefficients.Weights[operation.Index] * (RateCoefficients.PaceOverCatchUp * pace + catchUp);
        });
}
