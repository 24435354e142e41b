using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Opens the books of a line as it stands. They are only a first guess, which the reconcilers put right as it runs.
/// </summary>
internal static class Takeover
{
    // With no buffer size to go by, two counters further apart than this did not begin together.
    private const int MostWaitingAtStart = 100;

    /// <summary>Whether control is to begin: every PLC has reported, or the missing ones have had their time.</summary>
    public static bool IsDue(LiveLine line) => !MissingMachines(line).Any() || DeadlineOf(line) <= line.State.Now;

    /// <summary>When control begins without the PLCs that are off. Null while none is reporting.</summary>
    public static long? DeadlineOf(LiveLine line)
    {
        // Under older rules a line waited for ever, and its journal has to come to the same totals.
        if (line.State.Rules < LiveLine.Rules || Array.TrueForAll(line.State.Plcs, plc => plc.IsSilent))
            return null;
        return line.State.FirstHeardAt + (long)line.Settings.Silence.TotalMicroseconds;
    }

    /// <summary>Tells a new controller of the parts that are in the line already.</summary>
    public static void OpenBooks(LiveLine line, List<LogMessage> notes)
    {
        foreach (var job in line.Layout.JobsOf.SelectMany(jobs => jobs))
        {
            var counters = line.CountersOf(job);
            counters.InWork = counters.Unfinished(line.Layout.Machines[job.Machine]) ?? 0;
            line.Controller!.FoundInWork(job.Index, counters.InWork);
        }

        foreach (var operation in line.Layout.Operations.Where(operation => operation.Next is not null))
        {
            var report = line.State.Levels[operation.Index];
            var isReported = report.DueAt is not null;
            report.DueAt = null;
            var level = isReported ? report.Reported : LevelByCounters(line, operation, notes);
            line.Controller!.FoundWaiting(operation.Index, level);
            if (!isReported)
                PartSearch.MarkUnchecked(line, operation);
        }

        var missing = string.Join(", ", MissingMachines(line));
        var who = missing.Length == 0 ? "Every machine has reported." : $"{missing} counts as down until it reports.";
        notes.Add(new LogMessage("control", $"{who} Control begins, and demand accrues from now.", IsWarning: false));
    }

    // A machine that no route uses need never report, and nor need a bench.
    private static IEnumerable<string> MissingMachines(LiveLine line) =>
        line
            .Layout.Machines.Zip(line.State.Plcs)
            .Where(machine => machine.Second is { HeardAt: null, Presumed: null, Jobs.Length: > 0 })
            .Select(machine => machine.First.Id);

    private static long LevelByCounters(LiveLine line, Operation operation, List<LogMessage> notes)
    {
        var plcs = operation.Jobs.Concat(operation.Next!.Jobs).Select(job => line.State.Plcs[job.Machine]);
        if (plcs.Any(plc => plc.HeardAt is null || plc.Presumed is not null))
            return line.Layout.InitialWipAfter(operation);

        var arrived = operation.Jobs.Sum(job => PartsBy(line.CountersOf(job).Outputs(), job));
        var taken = operation.Next.Jobs.Sum(job => PartsBy(line.CountersOf(job).Loads(), job));
        var initial = line.Layout.InitialWipAfter(operation);
        var level = initial + arrived - taken + Diverted(line, operation);

        // The reports are from slightly different moments, so the count may be just outside what the buffer holds.
        var most = operation.Output!.IsLimited ? operation.Output.Places + 1 : initial + MostWaitingAtStart;
        if (level >= -1 && level <= most)
            return level;

        var text =
            $"The counters put {level} parts in front of it, so they cannot have begun together. "
            + "Its buffer is taken to be empty until the floor shows otherwise.";
        notes.Add(new LogMessage(line.Layout.Plant.Stations[operation.Next.Station].Id, text));
        return 0;

        long PartsBy(Counter counter, Job job) =>
            (counter.Trusted ?? 0) * line.Layout.Machines[job.Machine].PartsPerCount;
    }

    // The parts that have come to wait after the operation in other ways than through it, less those that have left
    // in other ways than through the next.
    private static long Diverted(LiveLine line, Operation operation)
    {
        var senders = line.Layout.Jobs.Where(job => job.Operation.ReworkTo == operation.Next);
        var sentBack = senders.Sum(job =>
            (line.CountersOf(job).Reworked?.Trusted ?? 0) * line.Layout.Machines[job.Machine].PartsPerCount
        );
        return sentBack + GonePast(operation) - GonePast(operation.Next!);

        long GonePast(Operation step) => line.CountersOf(step.Jobs[0]).Skipped?.Trusted ?? 0;
    }
}
