using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>The evidence on whether a machine keeps to its permits. Snapshots store it as JSON.</summary>
internal sealed record ObedienceWatch
{
    /// <summary>How many more loads are covered by permits that have been issued, even if since taken back.</summary>
    public long Covered { get; set; }

    /// <summary>
    /// It gets a flag in place of its permits, which falls only after its last permitted count is heard.
    /// </summary>
    public bool IsPaced { get; set; }

    /// <summary>The reports of loads that no permit covered, and when the first and the last came.</summary>
    public int Breaches { get; set; }

    public long FirstBreachAt { get; set; }

    public long LastBreachAt { get; set; }

    public long LoadsSinceBreach { get; set; }

    /// <summary>Whether it stands idle for want of a permit.</summary>
    public Suspicion Waits { get; set; } = new();
}

/// <summary>
/// Notices a machine that loads without a permit, so that nobody thinks that its line is under control.
/// </summary>
internal static class Obedience
{
    // A single breach can come from a PLC's fallback rule, or from a reset of its counter.
    private const int BreachesUntilAlarm = 3;
    private const int LoadsUntilForgiven = 20;

    public static bool IsDisobeying(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch.Obedience;
        var hasGoneOn = watch.LastBreachAt - watch.FirstBreachAt >= 2 * line.Patience.Lag;
        return watch.Breaches >= BreachesUntilAlarm && hasGoneOn;
    }

    /// <param name="places">How many parts the machine holds.</param>
    public static void NotePermit(PlcState plc, int parts, int places)
    {
        var watch = plc.Watch.Obedience;
        var overrun = watch.IsPaced && parts > 0 ? places : 0;
        watch.Covered = Math.Max(watch.Covered, parts + overrun + Math.Max(plc.Unassigned, 0));
    }

    public static void NoteLoads(LiveLine line, Job job, int loads)
    {
        var watch = line.State.Plcs[job.Machine].Watch.Obedience;
        var counters = line.CountersOf(job);

        // A machine that counts only what comes out fills all its places on one permit.
        var unseen = counters.ShowsLoads() ? 0 : line.Layout.Machines[job.Machine].Places - 1;
        var isBreach = loads > watch.Covered + unseen;
        watch.Covered = Math.Max(watch.Covered - loads, 0);
        watch.LoadsSinceBreach = isBreach ? 0 : watch.LoadsSinceBreach + loads;
        if (!isBreach)
            return;

        if (watch.Breaches == 0)
            watch.FirstBreachAt = line.State.Now;
        watch.LastBreachAt = line.State.Now;
        watch.Breaches++;
    }

    /// <summary>Forgives each machine that has been seen to obey, or that had no permits to go by.</summary>
    public static void Watch(LiveLine line)
    {
        foreach (var (machine, plc) in line.State.Plcs.Index())
        {
            var watch = plc.Watch.Obedience;
            if (watch.Breaches == 0)
                continue;

            var now = line.State.Worked;
            var patience = line.Patience.ToLoad(machine, withSetup: false) + line.Patience.LongestStay(machine, true);
            var isIdle = plc.Watch.MovedAt < now && IsOnlyPermitMissing(line, machine);
            var hasWaited = watch.Waits.IsBorneOut(isIdle, now, patience, plc.Watch.ReportedAt);
            var hadNoPermits = !line.AreOwnPermitsSent || plc.IsSilent;
            if (hasWaited || hadNoPermits || watch.LoadsSinceBreach >= LoadsUntilForgiven)
                watch.Breaches = 0;
        }
    }

    private static bool IsOnlyPermitMissing(LiveLine line, int machine)
    {
        var isIdle = line.State.Plcs[machine].Condition() == ReportedState.Up && line.IsFree(machine);
        var hasWork = line.Layout.JobsOf[machine].Any(job => line.HasInputs(job.Operation));
        return isIdle && hasWork && line.PermitOf(machine).Parts == 0;
    }
}
