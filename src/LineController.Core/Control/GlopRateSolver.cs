using Google.OrTools.LinearSolver;
using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Equations 21 to 25 of Bai and Gershwin on GLOP, for operations that share machines.</summary>
/// <remarks>
/// The paper weighs each operation by its distance from the hedging point, and two operations on one machine then
/// chatter as their weights cross. Here a rate has two parts with fixed weights. Any operation that is not above its
/// hedging point may keep pace with demand. Those below it may also catch up, with what capacity is left.
/// </remarks>
internal sealed class GlopRateSolver
{
    // The weights, from the largest: keeping pace before catching up, then priority, then nearness to the customer.
    private const double PaceOverCatchUp = 1e4;
    private const double HighestOverLowestPriority = 1e3;
    private const double BonusOfLastStep = 0.1;

    // A rate this small, in parts per typical cycle, is zero. One within this share of the demand is the demand.
    private const double ZeroTolerance = 1e-9;
    private const double DemandTolerance = 1e-7;

    private readonly Layout layout;
    private readonly Solver solver;

    // By operation. A product's last operation has no buffer after it.
    private readonly Variable[] pace;
    private readonly Variable[] catchUp;
    private readonly Constraint?[] bufferBalance;

    // By machine: the servers that its jobs keep busy.
    private readonly Constraint[] machineLoad;

    // Rates are solved for in parts per typical cycle, so that GLOP's tolerances mean the same in seconds as in weeks.
    private readonly double typicalCycle;

    public GlopRateSolver(Layout layout)
    {
        this.layout = layout;
        typicalCycle = Math.Exp(layout.Jobs.Average(job => Math.Log(job.CycleTime.Mean)));
        solver = Glop.Create(4 * layout.Jobs.Count + layout.Machines.Count, "use_preprocessing: false");
        pace = [.. layout.Operations.Select(_ => solver.MakeNumVar(0, 0, ""))];
        catchUp = [.. layout.Operations.Select(_ => solver.MakeNumVar(0, 0, ""))];
        machineLoad = [.. layout.Machines.Select(_ => solver.MakeConstraint(0, 0))];
        bufferBalance = [.. layout.Operations.Select(o => o.Next is null ? null : solver.MakeConstraint())];

        var priorities = layout.Plant.Products.Select(product => product.Priority).Distinct().Order().ToList();
        foreach (var operation in layout.Operations)
        {
            AddToObjective(operation, priorities);
            AddToBuffer(operation);
            AddToMachines(operation);
        }
        solver.Objective().SetMaximization();
    }

    public RateSolution Solve(TrackedPlant plant)
    {
        foreach (var operation in plant.Operations)
            SetBounds(operation);
        foreach (var machine in plant.Machines)
            machineLoad[machine.Index].SetUb(machine.ServersUp);

        // Where two answers are equally good, a warm start would let history choose, and a replay has another history.
        solver.Reset();
        var status = solver.Solve();
        if (status == Solver.ResultStatus.OPTIMAL)
            return new RateSolution(Array.ConvertAll(plant.Operations, OptimalRate));

        // There is always an optimum, so this is numerical trouble. No line stops for that, but people must know.
        CoreMetrics.RateSolverFailures.Add(1);
        return new RateSolution(Array.ConvertAll(plant.Operations, RateThatKeepsPace), Failure: status.ToString());
    }

    private static double RateThatKeepsPace(TrackedOperation operation)
    {
        var canWork = operation.Machines.Any(machine => machine.ServersUp > 0);
        return canWork && operation.Staircase.Side != HedgingSide.Above ? operation.Demand.Rate : 0;
    }

    private double OptimalRate(TrackedOperation operation)
    {
        var partsPerCycle = pace[operation.Index].SolutionValue() + catchUp[operation.Index].SolutionValue();
        var rate = partsPerCycle / typicalCycle;
        if (rate * typicalCycle < ZeroTolerance)
            return 0;

        var demand = operation.Demand.Rate;
        if (Math.Abs(rate - demand) < DemandTolerance * demand)
            return demand;

        // The last digits are the solver's noise. Without them, the same rate in two states is not taken for a change.
        return (float)rate;
    }

    private void SetBounds(TrackedOperation operation)
    {
        var side = operation.Staircase.Side;
        pace[operation.Index].SetUb(side == HedgingSide.Above ? 0 : operation.Demand.Rate * typicalCycle);
        catchUp[operation.Index].SetUb(side == HedgingSide.Below ? double.PositiveInfinity : 0);

        // The balance is the rate into the buffer less the rate out of it.
        var lowest = operation.Empty ? 0 : double.NegativeInfinity;
        var highest = operation.Full ? 0 : double.PositiveInfinity;
        bufferBalance[operation.Index]?.SetBounds(lowest, highest);
    }

    private void AddToObjective(Operation operation, List<int> priorities)
    {
        var rank = priorities.IndexOf(layout.Plant.Products[operation.Product].Priority);
        var forPriority = Math.Pow(HighestOverLowestPriority, rank / Math.Max(priorities.Count - 1.0, 1));
        var forStep = 1 + BonusOfLastStep * operation.Step / layout.LastSteps[operation.Product].Step;
        var weight = forPriority * forStep;
        solver.Objective().SetCoefficient(pace[operation.Index], PaceOverCatchUp * weight);
        solver.Objective().SetCoefficient(catchUp[operation.Index], weight);
    }

    private void AddToBuffer(Operation operation)
    {
        if (operation.Next is not { } next)
            return;

        var balance = bufferBalance[operation.Index]!;
        AddRate(balance, operation, 1);
        AddRate(balance, next, -1);
    }

    private void AddToMachines(Operation operation)
    {
        if (operation.Jobs is [var onlyJob])
        {
            AddRate(machineLoad[onlyJob.Machine], operation, ServerTimePerPart(onlyJob));
            return;
        }

        // Several machines can do the operation. Each takes a share, and the shares add up to its rate.
        var sumOfShares = solver.MakeConstraint(0, 0);
        AddRate(sumOfShares, operation, -1);
        foreach (var job in operation.Jobs)
        {
            var share = solver.MakeNumVar(0, double.PositiveInfinity, "");
            sumOfShares.SetCoefficient(share, 1);
            machineLoad[job.Machine].SetCoefficient(share, ServerTimePerPart(job));
        }
    }

    // In typical cycles, with full batches.
    private double ServerTimePerPart(Job job) =>
        job.Operation.LoadsPerPart * job.CycleTime.Mean / layout.Machines[job.Machine].Batch.Max / typicalCycle;

    private void AddRate(Constraint row, Operation operation, double coefficient)
    {
        row.SetCoefficient(pace[operation.Index], coefficient);
        row.SetCoefficient(catchUp[operation.Index], coefficient);
    }
}
