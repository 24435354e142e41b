namespace LineController.Core.Estimation;

/// <summary>
/// Joins the best stretches of several solutions of a <see cref="BufferProgram"/>. On a long line no start is the best
/// everywhere. A buffer's cost depends only on its two machines, so the best join is a shortest path.
/// </summary>
internal static class SolutionSplicer
{
    /// <summary>
    /// The cheapest point at which each machine has the fractions that it has in one of the solutions.
    /// </summary>
    public static double[] Splice(BufferProgram program, List<double[]> solutions)
    {
        // By the solution that the latest machine follows: the least cost of the buffers up to that machine.
        var costs = new double[solutions.Count];
        var nextCosts = new double[solutions.Count];
        var choiceBefore = new int[program.MachineCount, solutions.Count];
        for (var machine = 1; machine < program.MachineCount; machine++)
        {
            for (var choice = 0; choice < solutions.Count; choice++)
            {
                nextCosts[choice] = double.PositiveInfinity;
                for (var before = 0; before < solutions.Count; before++)
                {
                    var buffer = program.CostOfBufferAfter(machine - 1, solutions[before], solutions[choice]);
                    if (costs[before] + buffer < nextCosts[choice])
                    {
                        nextCosts[choice] = costs[before] + buffer;
                        choiceBefore[machine, choice] = before;
                    }
                }
            }
            nextCosts.CopyTo(costs, 0);
        }

        var spliced = new double[program.UpperBounds.Length];
        var chosen = Array.IndexOf(costs, costs.Min());
        for (var machine = program.MachineCount - 1; machine >= 0; machine--)
        {
            var blocked = BufferProgram.BlockedIndex(machine);
            var starved = BufferProgram.StarvedIndex(machine);
            spliced[blocked] = solutions[chosen][blocked];
            spliced[starved] = solutions[chosen][starved];
            chosen = choiceBefore[machine, chosen];
        }
        return spliced;
    }
}
