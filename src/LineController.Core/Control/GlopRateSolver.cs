using Google.OrTools.LinearSolver;
using LineController.Core.Control.Rates;
using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Equations 21 to 25 of Bai and Gershwin on GLOP, for operations that share machines.</summary>
/// <remarks>
/// It takes any plant, with a variable for each rate and a row for each buffer. So it is also the reference that the
/// quicker methods are tested against.
/// </remarks>
internal sealed class GlopRateSolver
{
    private readonly RateCoefficients coefficients;
    private readonly Solver solver;

    // By operation. A product's last operation has no buffer after it.
    private readonly Variable[] pace;
    private readonly Variable[] catchUp;
    private readonly Constraint?[] bufferBalance;

    // By machine: the servers that its jobs keep busy.
    private readonly Constraint[] machineLoad;

    public GlopRateSolver(RateCoefficients coefficients)
    {
        this.coefficients = coefficients;
        var layout = coefficients.Layout;
        solver = Glop.Create(4 * layout.Jobs.Count + layout.Machines.Count, "use_preprocessing: false");
        pace = [.. layout.Operations.Select(_ => solver.MakeNumVar(0, 0, ""))];
        catchUp = [.. layout.Operations.Select(_ => solver.MakeNumVar(0, 0, ""))];
        machineLoad = [.. layout.Machines.Select(_ => solver.MakeConstraint(0, 0))];
        bufferBalance = [.. layout.Operations.Select(o => o.Next is null ? null : solver.MakeConstraint())];

        foreach (var operation in layout.Operations)
        {
            AddToObjective(operation);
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
        return canWork && operation.Staircase.Side != HedgingSide.Above ? operation.Demand.Pace : 0;
    }

    private double OptimalRate(TrackedOperation operation)
    {
        var partsPerCycle = pace[operation.Index].SolutionValue() + catchUp[operation.Index].SolutionValue();
        return coefficients.ToRate(partsPerCycle, operation.Demand.Pace);
    }

    private void SetBounds(TrackedOperation operation)
    {
        var side = operation.Staircase.Side;
        var demand = operation.Demand.Pace * coefficients.TypicalCycle;
        pace[operation.Index].SetUb(side == HedgingSide.Above ? 0 : demand);
        catchUp[operation.Index].SetUb(side == HedgingSide.Below ? double.PositiveInfinity : 0);

        // The balance is the rate into the buffer less the rate out of it.
        var lowest = operation.Empty ? 0 : double.NegativeInfinity;
        var highest = operation.Full ? 0 : double.PositiveInfinity;
        bufferBalance[operation.Index]?.SetBounds(lowest, highest);
    }

    private void AddToObjective(Operation operation)
    {
        var weight = coefficients.Weights[operation.Index];
        solver.Objective().SetCoefficient(pace[operation.Index], RateCoefficients.PaceOverCatchUp * weight);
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
            AddRate(machineLoad[onlyJob.Machine], operation, coefficients.ServerTimePerPart(onlyJob));
            return;
        }

        // Several machines can do the operation. Each takes a share, and the shares add up to its rate.
        var sumOfShares = solver.MakeConstraint(0, 0);
        AddRate(sumOfShares, operation, -1);
        foreach (var job in operation.Jobs)
        {
            var share = solver.MakeNumVar(0, double.PositiveInfinity, "");
            sumOfShares.SetCoefficient(share, 1);
            machineLoad[job.Machine].SetCoefficient(share, coefficients.ServerTimePerPart(job));
        }
    }

    private void AddRate(Constraint row, Operation operation, double coefficient)
    {
        row.SetCoefficient(pace[operation.Index], coefficient);
        row.SetCoefficient(catchUp[operation.Index], coefficient);
    }
}
