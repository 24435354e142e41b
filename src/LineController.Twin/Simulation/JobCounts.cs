namespace LineController.Twin.Simulation;

/// <summary>The parts that a job, or all the jobs of a machine, have handled so far in a run.</summary>
/// <param name="Finished">Good parts that have left the machine.</param>
internal readonly record struct JobCounts(long Started, long Finished, long Scrapped, long Reworked = 0)
{
    /// <summary>Parts that are on the machine now.</summary>
    public long InWork => Started - Finished - Scrapped - Reworked;
}
