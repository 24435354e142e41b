using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;

namespace LineController.Planning.Investment.Evaluation;

/// <summary>
/// Runs a sample of one period's demand through one plant on the twin. The sample is either pushed through as orders,
/// or made at a steady rate under hedging control.
/// </summary>
internal sealed class PeriodSimulator
{
    // The first part out is watched for during so many events, as a plant that is stuck may still have failures.
    private const int MaxEventsWatched = 100_000;

    // A throughput above this share of the demand counts as all of it: a few parts either way are only stock moving.
    private const double KeepsUpShare = 0.99;

    // A plant that makes nothing is taken to make this share of the demand, so that its makespan is finite.
    private const double LeastShareMade = 1e-6;

    private readonly CapacityStudy study;
    private readonly Plant plant;
    private readonly long seed;
    private readonly bool isHedged;
    private readonly int[] sampleParts;
    private readonly Layout layout;
    private readonly RateProgram? rateProgram;
    private readonly MachineTypeMeter meter;

    public PeriodSimulator(CapacityStudy study, Plant plant, double[] demand, long seed, bool isHedged)
    {
        this.study = study;
        this.plant = plant;
        this.seed = seed;
        this.isHedged = isHedged;
        sampleParts = study.Operating.SampleParts(demand);
        layout = new Layout(isHedged ? PlantUnderHedging(demand) : PlantWithOrders());
        rateProgram = isHedged ? new RateProgram(layout) : null;
        meter = new MachineTypeMeter(study, layout);
    }

    /// <summary>Whether nothing in the plant is random, so that one run says all.</summary>
    public bool IsDeterministic =>
        new Layout(plant).Jobs.All(job => job.CycleTime is Distribution.Constant && job.Yield == 1)
        && layout.Operations.All(operation => operation is { ReworkTo: null, IsOptional: false })
        && plant.Stations.All(station => IsFixed(station.Transport))
        && plant.Machines.All(machine => machine.Failures is null && HasFixedSetups(machine));

    /// <exception cref="DeadlockException">The plant cannot finish.</exception>
    public OrderRun Run(int replicationNumber)
    {
        var replication = new Replication(layout, layout.Plant.Control, seed, replicationNumber, rateProgram);
        return isHedged ? RunAtSteadyRate(replication) : RunOrders(replication);
    }

    private static bool IsFixed(Distribution? time) => time is null or Distribution.Constant;

    private static bool HasFixedSetups(Machine machine) =>
        IsFixed(machine.Setup) && machine.Setups.All(setup => IsFixed(setup.Time));

    private Plant PlantUnderHedging(double[] demand)
    {
        var steady = study.WithSteadyDemand(plant, demand);
        return steady with { Control = FirstGuess.For(steady) };
    }

    private Plant PlantWithOrders()
    {
        var orders = study.Operating.Schedule == Schedule.Batched ? BatchedOrders() : LevelledOrders();

        // A product with no order at all would be released without end.
        var emptyOrders = plant.Products.Select(product => new Order(product.Id, 0));
        return plant with
        {
            Products = [.. plant.Products.Select(product => product with { Demand = [] })],
            Orders = [.. orders, .. emptyOrders],
        };
    }

    private IEnumerable<Order> BatchedOrders() =>
        study.Operating.Sequence.Select(product => new Order(plant.Products[product].Id, sampleParts[product]));

    /// <summary>One order for each part, with each product's parts spread evenly from the first to the last.</summary>
    private IEnumerable<Order> LevelledOrders()
    {
        var parts = new List<(string ProductId, double Position)>();
        foreach (var product in study.Operating.Sequence)
        {
            for (var i = 0; i < sampleParts[product]; i++)
                parts.Add((plant.Products[product].Id, (i + 0.5) / sampleParts[product]));
        }
        return parts.OrderBy(part => part.Position).Select(part => new Order(part.ProductId, 1));
    }

    private OrderRun RunOrders(Replication replication)
    {
        RunUntilFirstPartIsOut(replication);
        var firstOut = replication.Now;
        var partsFirstOut = replication.TotalDelivered;

        Simulator.Advance(replication, double.PositiveInfinity, default);
        if (!replication.IsDone)
            throw new DeadlockException(new Deadlock([], replication.Now));

        // These totals are times, so they need no scaling.
        var totals = RunTotals.Of(replication);
        return new OrderRun(
            Makespan: replication.Now,
            FirstOut: firstOut,
            Busy: meter.BusyTimes(totals, scale: 1),
            Setups: meter.SetupTimes(totals, scale: 1),
            Shares: meter.Shares(replication),
            Held: 0
        )
        {
            PartsFirstOut = partsFirstOut,
        };
    }

    /// <summary>
    /// The twin notes only when an order is complete, so the first part is watched for event by event.
    /// </summary>
    private static void RunUntilFirstPartIsOut(Replication replication)
    {
        replication.RunUntil(0);
        for (var events = 0; events < MaxEventsWatched; events++)
        {
            if (replication.IsDone || replication.TotalDelivered > 0 || double.IsInfinity(replication.NextEvent))
                return;

            replication.RunUntil(replication.NextEvent);
        }
    }

    /// <summary>
    /// Finds how long the sample takes at the throughput that the controller keeps up once it has settled.
    /// </summary>
    private OrderRun RunAtSteadyRate(Replication replication)
    {
        var parts = sampleParts.Sum();
        var demandRate = layout.Plant.Products.Sum(product => product.Demand[0].Rate);

        // Warm up for the time in which one sample is demanded, and measure for twice that.
        Simulator.Advance(replication, parts / demandRate, default);
        var afterWarmUp = RunTotals.Of(replication);
        Simulator.Advance(replication, 3 * parts / demandRate, default);
        var means = RunTotals.Of(replication).Since(afterWarmUp);

        var measured = means.Delivered.Sum();
        var keepsUp = measured > KeepsUpShare * demandRate;
        var throughput = keepsUp ? demandRate : Math.Max(measured, LeastShareMade * demandRate);
        var makespan = parts / throughput;

        // These means are shares of time, which the makespan turns into times.
        return new OrderRun(
            Makespan: makespan,
            FirstOut: 0,
            Busy: meter.BusyTimes(means, scale: makespan),
            Setups: meter.SetupTimes(means, scale: makespan),
            Shares: meter.Shares(replication),
            Held: means.Wip + means.Stock.Sum()
        );
    }
}
