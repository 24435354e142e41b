using System.Diagnostics;
using Google.OrTools.LinearSolver;

namespace LineController.Planning.Buffers;

/// <summary>
/// Alfieri and Matta's exact optimisation as a MILP: equations 7 to 10. Each size that a buffer may have gets a binary
/// variable, which switches the blocking rows of that size on.
/// </summary>
internal sealed class AllocationMilp
{
    private readonly DepartureModel model;
    private readonly SamplePath path;
    private readonly AllocationSpace space;

    // By buffer, and then by its places above the fewest: whether that size is chosen.
    private readonly Variable[][] sizeChoices;

    private AllocationMilp(DepartureModel model, SamplePath path, AllocationSpace space)
    {
        this.model = model;
        this.path = path;
        this.space = space;
        sizeChoices = [.. space.MinPlaces.Zip(space.MaxPlaces, (min, max) => Solver.MakeBoolVarArray(max - min + 1))];
        AddSizeRows();
    }

    private Solver Solver => model.Solver;

    /// <summary>About how many rows the model would have.</summary>
    public static long CountRows(SamplePath path, AllocationSpace space)
    {
        var sizeCount = space.MinPlaces.Zip(space.MaxPlaces, (min, max) => max - min + 1L).Sum();
        return path.PartCount * (2 * path.MachineCount + sizeCount);
    }

    /// <summary>The cheapest allocation that reaches the target, or at the time limit, the best so far.</summary>
    public static Allocation FindCheapest(
        SamplePath path,
        AllocationSpace space,
        double target,
        TimeSpan timeLimit,
        CancellationToken cancellation = default
    )
    {
        using var model = new DepartureModel(path, "SCIP");
        using var interruption = cancellation.Register(() => model.Solver.InterruptSolve());
        var stopwatch = Stopwatch.StartNew();
        var milp = new AllocationMilp(model, path, space);
        model.AddThroughputTarget(target);
        return milp.Solve(target, () => timeLimit - stopwatch.Elapsed, cancellation);
    }

    private void AddSizeRows()
    {
        // No part leaves later than with the fewest places, or sooner than with the most. That keeps the big M, by
        // which the row of a size that is not chosen is loosened, as small as it can be.
        var latest = path.Departures(space.MinPlaces);
        var earliest = path.Departures(space.MaxPlaces);
        foreach (var (buffer, choices) in sizeChoices.Index())
        {
            Solver.Add(choices.Sum() == 1);
            foreach (var (extraPlaces, isChosen) in choices.Index())
            {
                var places = space.MinPlaces[buffer] + extraPlaces;
                Solver.Objective().SetCoefficient(isChosen, space.Costs[buffer] * places);
                foreach (var pair in model.BlockingPairs(buffer, partsAhead: places + 1L))
                {
                    var bigM = Math.Max(latest[pair.CellAhead] + pair.Gap - earliest[pair.Cell], 0);
                    var row = model.AddPrecedence(pair.Cell, pair.CellAhead, pair.Gap - bigM);
                    row.SetCoefficient(isChosen, -bigM);
                }
            }
        }
    }

    // The solver can meet equation 10 by putting off the end of the warm-up, and any row by its tolerance. So each
    // answer is checked by the recursion, and one that fails is cut off.
    private Allocation Solve(double target, Func<TimeSpan> timeLeft, CancellationToken cancellation)
    {
        using var noGap = new MPSolverParameters();
        noGap.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, 0);
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Solver.SetTimeLimit((long)Math.Clamp(timeLeft().TotalMilliseconds, 1, int.MaxValue));
            var status = Solver.Solve(noGap);
            if (status is not (Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.FEASIBLE))
            {
                var isInfeasible = status == Solver.ResultStatus.INFEASIBLE;
                return new Allocation(Places: null, Throughput: 0, IsProven: isInfeasible, LowerBound: 0);
            }

            int[] places = [.. Enumerable.Range(0, space.BufferCount).Select(ChosenPlaces)];
            var throughput = path.Throughput(places);
            if (throughput >= target)
            {
                var lowerBound = Math.Max(Solver.Objective().BestBound(), 0);
                return new Allocation(places, throughput, status == Solver.ResultStatus.OPTIMAL, lowerBound);
            }
            CutOff(places);
        }
    }

    private int ChosenPlaces(int buffer)
    {
        var extraPlaces = Array.FindIndex(sizeChoices[buffer], isChosen => isChosen.SolutionValue() > 0.5);
        return space.MinPlaces[buffer] + extraPlaces;
    }

    private void CutOff(int[] places)
    {
        Variable[] chosen = [.. places.Select((size, buffer) => sizeChoices[buffer][size - space.MinPlaces[buffer]])];
        Solver.Add(chosen.Sum() <= chosen.Length - 1);
    }
}
