using LineController.Twin.Statistics;

namespace LineController.Twin.Recursion;

/// <summary>Deals replications out to lanes and threads.</summary>
internal static class RunGroups
{
    /// <summary>Runs all of these replications, and gives their results in the order of their numbers.</summary>
    /// <param name="runGroup">Runs no more of them than fit in a vector, and gives a result for each.</param>
    public static T[] Run<T>(RunGroup all, int threads, Func<RunGroup, T[]> runGroup, CancellationToken cancellation)
    {
        // A group with empty lanes is quicker than a full one, so every thread gets as many groups as the others.
        var fewestGroups = DivideRoundingUp(all.Count, LineRecursion.WidestLanes);
        var groups = Math.Min(DivideRoundingUp(fewestGroups, threads) * threads, all.Count);
        var results = ParallelRuns.Times(groups, threads, group => runGroup(GroupAt(group)), cancellation);
        return [.. results.SelectMany(ofGroup => ofGroup)];

        RunGroup GroupAt(int group)
        {
            var first = (int)((long)all.Count * group / groups);
            var end = (int)((long)all.Count * (group + 1) / groups);
            return new RunGroup(all.Seed, all.FirstNumber + first, end - first);
        }
    }

    private static int DivideRoundingUp(int number, int divisor) => (int)Math.Ceiling((double)number / divisor);
}
