using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Books parts that are gone from a machine as scrap, so that they are made again.</summary>
internal static class WriteOffs
{
    // The tally of vanished parts fades by this much with each load, so that only regular losses add up.
    private const double FadePerLoad = 0.01;

    /// <summary>Parts that were written off may come out after all. Call this before the movement is booked.</summary>
    public static void TakeBack(LiveLine line, Job job, Movement movement)
    {
        var counters = line.CountersOf(job);
        var unexpected = movement.Finished + movement.Rejected - movement.Started - counters.InWork;
        var parts = Math.Clamp(unexpected, 0, counters.GivenUp);
        counters.Vanished = Math.Max(counters.Vanished - parts - FadePerLoad * movement.Started, 0);
        counters.GivenUp -= parts;
        if (parts > 0)
            line.Books.CorrectInWork(job, parts, "A part that was taken to be gone has come out after all.");
    }

    /// <summary>The parts that were loaded first are taken to be the ones that are gone.</summary>
    public static void OfMachine(LiveLine line, int machine, int parts, string reason)
    {
        var watch = line.State.Plcs[machine].Watch.Contents;
        watch.Overloads = 0;
        watch.Lingerings = 0;
        watch.HeldWhenOverdue = null;
        watch.EmptyingSince = null;
        watch.OverloadedSince = null;
        watch.Starved.Clear();

        var left = parts;
        foreach (var job in line.Layout.JobsOf[machine].OrderBy(job => line.CountersOf(job).LoadedAt))
        {
            var gone = Math.Clamp(line.CountersOf(job).InWork, 0, left);
            if (gone > 0)
                OfJob(line, job, gone, reason);
            left -= gone;
        }
    }

    public static void OfJob(LiveLine line, Job job, int parts, string reason)
    {
        var counters = line.CountersOf(job);
        var places = line.Layout.Machines[job.Machine].Places;
        if (counters.LoadsSinceOutput < places + StandIns.PartsUntilDead)
        {
            counters.GivenUp = parts;
            counters.Vanished += parts;
            line.Books.CorrectInWork(job, -parts, reason);
            return;
        }

        // Nothing at all has been counted out, so it is the counter that is gone, and the parts are good.
        var writtenOff = (int)Math.Max(counters.LoadsSinceOutput - counters.InWork, 0);
        const string Reason = "Its finished counter stands still, so its started counter stands in.";
        if (writtenOff > 0)
            line.Books.CorrectInWork(job, writtenOff, Reason);

        counters.Dead = DeadCounters.Finished;
        counters.StoodIn = counters.InWork;
        counters.GivenUp = 0;
        counters.Vanished = 0;
        line.Books.MoveUncounted(job, new Movement(0, counters.InWork, 0), Reason);
    }
}
