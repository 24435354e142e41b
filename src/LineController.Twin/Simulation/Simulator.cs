using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>Runs replications of a plant under its controller, and puts intervals on what they give.</summary>
public static class Simulator
{
    /// <summary>The runs that it takes to detect a warm-up.</summary>
    internal const int Pilots = 4;

    // The most part-operations in one stage of a run. A network under push is quick to simulate and slow to search for
    // a deadlock, so its stages are longer.
    private const double OperationsPerStage = 5e4;
    private const double OperationsPerStageOfPushedNetwork = 5e5;

    /// <summary>Runs the plant under the settings in <see cref="Plant.Control"/>, which must be complete.</summary>
    /// <exception cref="DeadlockException">A replication came to a standstill.</exception>
    public static SimulationResult Simulate(
        Plant plant,
        SimulationOptions options,
        CancellationToken cancellation = default
    )
    {
        var layout = new Layout(plant);
        var rates = new RateProgram(layout);
        var horizon = options.Horizon ?? DefaultHorizon.For(layout, options.Warmup ?? 0);
        var warmup = options.Warmup ?? WarmupPilots.FindWarmup(layout, horizon, options, rates, cancellation);

        var isOpenEnded = double.IsInfinity(horizon);
        var measureFrom = layout.Clock.WorkedBy(warmup);
        var measureUntil = isOpenEnded ? horizon : layout.Clock.WorkedBy(horizon);
        if (measureUntil <= measureFrom)
            throw new ArgumentException("There is no working time between the end of the warm-up and the horizon.");

        var line = SerialLine.For(layout, plant.Control);
        var runsAtOnce = line is null ? options.Threads : options.Threads * LineRecursion.WidestLanes;
        var outcomes = Replicate(plant, options, runsAtOnce, RunRound);
        var reportedHorizon = isOpenEnded ? outcomes.Max(LastCompletion) : horizon;
        return new SimulationResult(layout, reportedHorizon, warmup, outcomes);

        ReplicationOutcome[] RunRound(int first, int count)
        {
            if (line is null)
                return ParallelRuns.Times(count, options.Threads, offset => RunEvents(first + offset), cancellation);
            return RunGroups.Run(new RunGroup(options.Seed, first, count), options.Threads, RunRecursion, cancellation);
        }

        ReplicationOutcome[] RunRecursion(RunGroup group)
        {
            var recursion = LineRecursion.Begin(line, group, new TimeWindow(measureFrom, measureUntil));
            return RecursionRuns.Measure(recursion, cancellation);
        }

        ReplicationOutcome RunEvents(int number)
        {
            var run = new Replication(layout, plant.Control, options.Seed, number, rates, followsParts: true);
            return Measure(run, measureFrom, measureUntil, cancellation);
        }
    }

    /// <summary>Roughly how many part-operations and failures a unit of working time holds, for sizing runs.</summary>
    internal static double OperationsPerTime(Layout layout)
    {
        var capacity = new CapacityAnalysis(layout);
        var atFullSpeed = layout.Jobs.Sum(capacity.StartsOf) / capacity.HighestLoad;
        return atFullSpeed + FailuresPerTime(layout);
    }

    /// <summary>How many failures a unit of working time holds, if no machine stands idle.</summary>
    internal static double FailuresPerTime(Layout layout) => layout.Machines.Sum(FailureRate);

    /// <summary>
    /// Runs on in stages, and looks after each for a deadlock or a request to stop. With no end given, it runs until
    /// the orders are out or can make no more headway.
    /// </summary>
    internal static void Advance(Replication run, double until, CancellationToken cancellation)
    {
        var isOpenEnded = double.IsInfinity(until);
        var stageLength = StageLength(run);
        var lastChange = LastChangeOfSchedule(run.Layout);
        do
        {
            cancellation.ThrowIfCancellationRequested();

            // Past the last change of the schedule nothing new can happen, so orders that stall then stall for good.
            var mayStall = isOpenEnded && run.Now > lastChange;
            var operationsBefore = mayStall ? run.Operations : 0;
            run.RunUntil(Math.Min(run.Now + stageLength, until));
            run.ThrowIfDeadlocked();
            if (mayStall && HasStalled(run, operationsBefore))
                return;
        } while (run.Now < until && !run.IsDone);
    }

    private static ReplicationOutcome[] Replicate(
        Plant plant,
        SimulationOptions options,
        int runsAtOnce,
        Func<int, int, ReplicationOutcome[]> runRound
    )
    {
        if (options.Precision is not { } precision)
            return runRound(0, options.Replications);

        var least = Math.Max(options.Replications, ParallelRuns.LeastForStopping);
        return ParallelRuns.UntilPreciseInRounds(
            precision,
            Math.Min(least, options.MaxReplications),
            options.MaxReplications,
            runsAtOnce,
            runRound,
            outcome => FigureToBePrecise(plant, outcome.Averages)
        );
    }

    // Push takes no notice of demand, so its stock or backlog, and with them its cost, never settle.
    private static double FigureToBePrecise(Plant plant, RunTotals averages) =>
        plant.Control.Policy == Policy.Push ? averages.Delivered.Sum() : averages.Cost(plant.Costs);

    private static ReplicationOutcome Measure(
        Replication run,
        double from,
        double until,
        CancellationToken cancellation
    )
    {
        Advance(run, from, cancellation);
        var afterWarmup = RunTotals.Of(run);
        run.BeginFlowTimes();
        Advance(run, until, cancellation);
        var averages = RunTotals.Of(run).Since(afterWarmup);

        var clock = run.Layout.Clock;
        var completions = run.Completions();
        var onCalendar = completions.Select(completion => completion with { At = clock.ElapsedBy(completion.At) });
        return new ReplicationOutcome(averages, [.. onCalendar]) { FlowTimes = run.FlowTimes() };
    }

    private static double LastCompletion(ReplicationOutcome outcome) =>
        outcome.Completions.Select(completion => completion.At).DefaultIfEmpty().Max();

    private static double FailureRate(Machine machine)
    {
        if (machine.Failures is not { } failures)
            return 0;
        return machine.Servers / (failures.TimeToFail.Mean + failures.TimeToRepair.Mean);
    }

    private static double StageLength(Replication run)
    {
        var isPushedNetwork = !run.Layout.IsSerial && run.Controller is null;
        var operations = isPushedNetwork ? OperationsPerStageOfPushedNetwork : OperationsPerStage;
        return operations / run.Layout.Jobs.Sum(job => 1 / job.CycleTime.Mean);
    }

    private static double LastChangeOfSchedule(Layout layout)
    {
        var curves = layout.Demand.Concat(layout.Releases);
        return curves.Max(curve => curve?.Pieces[^1].From ?? 0);
    }

    private static bool HasStalled(Replication run, long operationsBefore) =>
        run.Operations == operationsBefore
        && !run.Equipment.Servers.Any(server => server.HasWorkUnderWay || IsKeptFromParts(server));

    private static bool IsKeptFromParts(Server server) =>
        server.IsDown && (server.Holding > 0 || server.Jobs.Any(job => job.Input.Ready > 0 && !job.LacksComponent()));
}
