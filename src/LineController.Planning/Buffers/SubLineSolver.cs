using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// Finds the <see cref="SubLineBounds"/> for a goal. It solves every sub-line of one buffer on its own, then every one
/// of two buffers, and so on. The shorter ones bound the search of the longer ones.
/// </summary>
internal sealed class SubLineSolver(FlowLine line, AllocationSpace space, AllocationGoal goal, SearchClock clock)
{
    // The bound that says nothing, for a sub-line that was not solved in time.
    private const double NoBound = 0;

    private readonly SubLineBounds bounds = new(line.BufferCount);

    public SubLineBounds Solve(int threads)
    {
        var maxLength = Math.Min(line.BufferCount - 1, line.MaxSubLineLength);
        for (var length = 1; length <= maxLength; length++)
        {
            if (clock.IsTimeUp() || bounds.MinCostOfLine(space) > goal.Budget)
                break;
            SolveAllOfLength(length, threads);
        }
        return bounds;
    }

    private void SolveAllOfLength(int length, int threads)
    {
        // Sub-lines that lie end to end go first, so the line's bound rises even if the time limit cuts this short.
        var subLineCount = line.BufferCount - length + 1;
        var firstBuffers = Enumerable.Range(0, subLineCount).OrderBy(first => first % length).ToList();

        // The threads take a sub-line each if there are enough to keep them busy. Otherwise they share each search.
        var isThreadPerSubLine = subLineCount >= 2 * threads;
        var outerThreads = isThreadPerSubLine ? threads : 1;
        var innerThreads = isThreadPerSubLine ? 1 : threads;
        var startedAt = clock.Elapsed;
        var costs = ParallelRuns.Times(subLineCount, outerThreads, i => MinCost(firstBuffers[i], length, innerThreads));

        foreach (var (first, cost) in firstBuffers.Zip(costs))
            bounds[first, first + length] = cost;
        clock.Foresee((clock.Elapsed - startedAt) / subLineCount, line.BufferCount - length);
    }

    private double MinCost(int firstBuffer, int length, int threads)
    {
        if (clock.IsTimeUp())
            return NoBound;

        var subLine = line.Relax(firstBuffer, length, goal.MaxTotalPlaces(space));
        var subSpace = space.Slice(firstBuffer, length);
        var climbed = new HillClimber(subLine, subSpace, clock.IsTimeUp).ReachTarget(goal.Throughput);
        if (climbed is null)
            return double.PositiveInfinity;

        var search = new BranchAndBound(
            subLine,
            relaxed: subLine,
            subSpace,
            bounds.StartingAt(firstBuffer),
            (places, _) => AllocationGoal.CheaperThan(places, subSpace, goal.Throughput),
            clock.IsTimeUp
        );
        var outcome = search.Run(AllocationGoal.CheaperThan(climbed, subSpace, goal.Throughput), threads);
        return outcome.IsExhausted ? subSpace.CostOf(outcome.Goal.Best!) : NoBound;
    }
}
