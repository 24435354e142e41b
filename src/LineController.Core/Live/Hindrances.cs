using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Says what keeps a machine from moving at this moment. <see cref="Progress"/> times it.</summary>
internal static class Hindrances
{
    public static Hindrance Of(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        var jobs = line.Layout.JobsOf[machine];
        var said = plc.Condition();
        if (said == ReportedState.Unknown || jobs.Count == 0 || plc.Presumed is not null)
            return Hindrance.None;
        if (said == ReportedState.Down)
            return IsWanted(line, machine) && !line.IsInMaintenance(machine) ? Hindrance.Down : Hindrance.None;
        if (said == ReportedState.Setup)
            return Hindrance.Setup;

        var found = Hindrance.None;
        for (var i = 0; i < jobs.Count; i++)
        {
            if (IsWaitingForRoom(line, jobs[i]))
                return Hindrance.None;
            if (found == Hindrance.None)
                found = OfJob(line, jobs[i], said);
        }
        return found;
    }

    private static bool HoldsPart(LiveLine line, Job job) =>
        line.CountersOf(job).InWork > 0 && line.PartsUnderWay(job.Machine) > 0;

    // The word is about this job if the machine has no other, or holds a part of it.
    private static bool SaysBlocked(LiveLine line, Job job)
    {
        var plc = line.State.Plcs[job.Machine];
        return plc.Said == ReportedState.Blocked && (plc.Jobs.Length == 1 || HoldsPart(line, job));
    }

    private static bool IsWaitingForRoom(LiveLine line, Job job)
    {
        var operation = job.Operation;
        if (SaysBlocked(line, job))
            return operation.Output is not null && !BufferEnds.IsCutOff(line, operation);

        var canBeBlocked = line.Layout.Plant.Blocking == Blocking.After && HoldsPart(line, job);
        var mayWaitForBench = operation.Output is { IsLimited: true } && line.PassesUnseen(operation.Next!);
        var seemsFull = line.FreePlacesAfter(operation) <= 0 && !IsNextFree(line, operation);
        return canBeBlocked && (seemsFull || mayWaitForBench);
    }

    private static Hindrance OfJob(LiveLine line, Job job, ReportedState said)
    {
        if (said == ReportedState.Blocked)
            return SaysBlocked(line, job) ? Hindrance.CannotUnload : Hindrance.None;
        if (HoldsPart(line, job))
            return said == ReportedState.Starved ? Hindrance.None : Hindrance.Jammed;

        var operation = job.Operation;
        var counters = line.CountersOf(job);

        // In shadow mode a machine may stand for any reason of the plant's own. Otherwise its permit counts,
        // even while a trial interrupts it.
        var isPlanned = !line.State.Held && line.Controller!.PermitOf(job.Machine).Allows(job.Index);
        var isPermitted = !line.State.Shadow && (isPlanned || line.PermitOf(job.Machine).Allows(job.Index));
        var hasCounters = counters.Loads().Trusted is not null;
        if (!isPermitted || !hasCounters || !line.IsFree(job.Machine) || !HasRoomToLoad(line, job))
            return Hindrance.None;
        if (operation.Inputs.Count == 0)
            return Hindrance.NoRawParts;
        return said != ReportedState.Starved && IsPartThere(line, operation) ? Hindrance.NotLoading : Hindrance.None;
    }

    private static bool IsWanted(LiveLine line, int machine) =>
        !line.State.Held && line.Layout.JobsOf[machine].Any(job => line.IsDue(job.Operation));

    // With direct hand-over, a next machine that is free to load is as good as a place.
    private static bool IsNextFree(LiveLine line, Operation operation) =>
        operation.HandsOverDirectly && BufferEnds.Exit(line, operation).Waiting is Waiting.Says or Waiting.Seems;

    // A machine that blocks before service, or whose part is not seen, may be waiting for room without saying so.
    private static bool HasRoomToLoad(LiveLine line, Job job)
    {
        var needsNone = line.Layout.Plant.Blocking == Blocking.After && line.CountersOf(job).ShowsContents();
        var isHandOver = job.Operation.Output is { Places: 0 };
        return line.FreePlacesAfter(job.Operation) > 0
            || (isHandOver && (needsNone || IsNextFree(line, job.Operation)));
    }

    private static bool IsPartThere(LiveLine line, Operation operation)
    {
        for (var i = 0; i < operation.Inputs.Count; i++)
        {
            var input = operation.Inputs[i];
            var isHeldOut = line.State.Plcs[input.Jobs[0].Machine].Condition() == ReportedState.Blocked;
            var isOnOffer = input.HandsOverDirectly && isHeldOut && line.Tracked(input).InWork > 0;
            if (line.IsByHand(input) || (!isOnOffer && BufferEnds.Exit(line, input).Available <= 0))
                return false;
        }
        return true;
    }
}
