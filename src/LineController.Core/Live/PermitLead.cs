using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>The evidence on whether a machine's permits are too short. Snapshots store it as JSON.</summary>
internal sealed record LeadWatch
{
    public long LoadedAt { get; set; }

    /// <summary>The recent reports which showed that it had used up its permit and stood idle.</summary>
    public int IdleReports { get; set; }

    /// <summary>The shortest time between those.</summary>
    public long Interval { get; set; }

    /// <summary>The parts in the last of them.</summary>
    public int Parts { get; set; }

    /// <summary>Its source says that its counts come later than the longest permit can make up for.</summary>
    public bool IsLagPastLead { get; set; }
}

/// <summary>
/// Fits the length of a machine's permits to how often it reports. A permit builds on the last count, so a machine that
/// reports once a second can load no more in a second than one permit allows.
/// </summary>
internal static class PermitLead
{
    private const int ReportsUntilRaised = 3;
    private const int ReportsUntilAlarm = 10;
    private const int MostReportsKept = 14;

    // A permit has to last from one report until the answer to the next has come.
    private const double Margin = 1.5;

    // A wait of less than this share of a cycle is not worth a longer permit.
    private const double NegligibleCycles = 0.03;

    /// <summary>True if its permits are as long as they may be, and still keep the machine below its demand.</summary>
    public static bool IsHeldBack(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch.Lead;
        if (watch.IdleReports < ReportsUntilAlarm)
            return false;

        var jobs = line.Layout.JobsOf[machine];
        var demand = jobs.Sum(job => line.Tracked(job.Operation).Demand.Pace / job.Operation.Jobs.Count);

        // With one counter, a machine that waits looks like one that is slow, unless its counts are known to come late.
        var areCountsLate = watch.Parts > line.Layout.Machines[machine].Places || watch.IsLagPastLead;
        var isKnownIdle = areCountsLate || jobs.All(job => line.CountersOf(job).ShowsContents());
        return isKnownIdle && watch.Parts * line.UnitMicroseconds < demand * watch.Interval;
    }

    /// <summary>The lead with which a machine never waits for a permit.</summary>
    /// <param name="lagMicroseconds">The longest that one of its counts takes to be heard.</param>
    /// <param name="showsLoads">
    /// False if it counts only what comes out, so that the part in work uses up a permit.
    /// </param>
    public static int Needed(MachineSpeed speed, long lagMicroseconds, bool showsLoads)
    {
        var partsInLag = speed.PartsIn(lagMicroseconds);
        if (partsInLag < NegligibleCycles * speed.Places)
            return 1;

        var needed = Math.Ceiling(Margin * partsInLag) + (showsLoads ? 0 : 1);
        return (int)Math.Min(needed, int.MaxValue);
    }

    /// <summary>
    /// Fits the lead to a source that says how late its counts can be, before the machine has had to wait.
    /// </summary>
    public static void NoteLag(LiveLine line, int machine, long lagMicroseconds, List<LogMessage> notes)
    {
        if (line.Layout.JobsOf[machine] is not [var job, ..] || !line.MayExperiment)
            return;

        var needed = Needed(line.Patience.SpeedOf(machine), lagMicroseconds, line.CountersOf(job).ShowsLoads());
        if (needed > line.Tracked(job.Operation).Lead)
            Raise(line, job, needed, $"Its counts come up to {lagMicroseconds / 1e6:0.##} s late", notes);
        line.State.Plcs[machine].Watch.Lead.IsLagPastLead = needed > line.Tracked(job.Operation).Lead;
    }

    /// <summary>Call this once the loads are booked, and before they are set against the permits.</summary>
    public static void NoteLoads(LiveLine line, Job job, int loads, List<LogMessage> notes)
    {
        var machineWatch = line.State.Plcs[job.Machine].Watch;
        var watch = machineWatch.Lead;
        var interval = line.State.Worked - watch.LoadedAt;
        watch.LoadedAt = line.State.Worked;

        var operation = line.Tracked(job.Operation);
        var couldHaveMade = line.Patience.SpeedOf(job.Machine).PartsIn(interval);
        var hasUsedUpPermit = loads == machineWatch.Obedience.Covered && line.InWorkOn(job.Machine) == 0;
        var hasMoreToDo = operation.Allowed >= operation.Lead && line.HasInputs(job.Operation);
        if (!line.MayExperiment || !hasUsedUpPermit || !hasMoreToDo || couldHaveMade < (1 + NegligibleCycles) * loads)
        {
            // A long run is not undone by one report in which a neighbour held the machine back.
            watch.IdleReports = watch.IdleReports > ReportsUntilRaised ? watch.IdleReports - 2 : 0;
            return;
        }

        watch.Interval = watch.IdleReports == 0 ? interval : Math.Min(watch.Interval, interval);
        watch.Parts = loads;
        watch.IdleReports = Math.Min(watch.IdleReports + 1, MostReportsKept);
        if (watch.IdleReports < ReportsUntilRaised)
            return;

        var needed = Needed(line.Patience.SpeedOf(job.Machine), watch.Interval, showsLoads: true);
        if (Raise(line, job, needed, $"It reports every {watch.Interval / 1e6:0.##} s", notes))
            watch.IdleReports = 0;
    }

    // Returns false if the lead is that long already, or may be no longer.
    private static bool Raise(LiveLine line, Job job, int needed, string reason, List<LogMessage> notes)
    {
        var lead = Math.Min(needed, line.Settings.LongestLead);
        if (lead <= line.Tracked(job.Operation).Lead || line.Controller!.Plant.Machines[job.Machine].IsDispatched)
            return false;

        line.Controller.SetLead(job.Operation.Index, lead);
        var text = $"{reason}, so its permits now run up to {lead} parts ahead.";
        notes.Add(new LogMessage(line.Layout.Machines[job.Machine].Id, text, IsWarning: false));
        return true;
    }
}
