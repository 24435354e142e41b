using LineController.Core.Live;
using LineController.Twin.Simulation;

namespace LineController.Service.Emulation;

/// <summary>
/// A virtual PLC's counts for one job. They follow the true ones, unless a mishap keeps them from it.
/// </summary>
internal sealed class PlcTally(SimulatedJob job, Equipment floor)
{
    // The true counts when they were last looked at.
    private StepCounts seen;
    private StepCounts counted;

    public SimulatedJob Job { get; } = job;

    /// <summary>Brings the counts up to date, and returns them.</summary>
    /// <param name="mishaps">
    /// Those that are going on at the machine. A doubling is taken out once it has happened.
    /// </param>
    public StepCounters Read(List<MishapKind> mishaps)
    {
        var isFrozen = mishaps.Contains(MishapKind.Freeze);
        var started = Job.Started - seen.Started;
        var finished = Job.Finished - seen.Finished;
        var scrapped = isFrozen ? 0 : Job.Scrapped - seen.Scrapped;
        var reworked = isFrozen ? 0 : Job.Reworked - seen.Reworked;
        seen = new StepCounts(Job.Started, Job.Finished, Job.Scrapped, Job.Reworked);

        if (isFrozen || mishaps.Contains(MishapKind.FreezeStarted))
            started = 0;
        if (isFrozen || mishaps.Contains(MishapKind.FreezeFinished))
            finished = 0;
        if (started > 0 && mishaps.Remove(MishapKind.DoubleStarted))
            started++;
        if (finished > 0 && mishaps.Remove(MishapKind.DoubleFinished))
            finished++;

        counted = new StepCounts(
            counted.Started + started,
            counted.Finished + finished,
            counted.Scrapped + scrapped,
            counted.Reworked + reworked
        );

        var operation = Job.Definition.Operation;
        return new StepCounters(
            counted.Started,
            counted.Finished,
            counted.Scrapped,
            Reworked: operation.ReworkTo is null ? null : counted.Reworked,
            Skipped: Job.Definition.CountsSkips ? floor.Skipped[operation.Index] : null
        );
    }

    /// <summary>The part that is scrapped next leaves the machine unseen.</summary>
    public void OverlookScrap() => seen = seen with { Scrapped = seen.Scrapped + 1 };

    private readonly record struct StepCounts(long Started, long Finished, long Scrapped, long Reworked);
}
