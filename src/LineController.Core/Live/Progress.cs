using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Sees to it that the line never stops in silence. A machine that could move and does not is at the root of a stall,
/// and gets the alarm. One that waits on another, or is held by the controller, gets none.
/// </summary>
internal static class Progress
{
    public static void Watch(LiveLine line)
    {
        var plcs = line.State.Plcs;
        for (var machine = 0; machine < plcs.Length; machine++)
            NoteHindrance(line, machine);

        var isAnyNamed = false;
        for (var machine = 0; machine < plcs.Length; machine++)
        {
            var watch = plcs[machine].Watch.Progress;
            var isStalled = HasLasted(line, machine) && !MayWaitOnAnother(line, machine);
            watch.Stall = isStalled ? watch.Hindrance : Hindrance.None;
            if (watch.Stall is Hindrance.NotLoading or Hindrance.NoRawParts)
                watch.NotLoadingAt = line.State.Worked;
            SearchWhileStalled(line, machine);

            var isSilent = plcs[machine].Jobs.Length > 0 && plcs[machine].Condition() == ReportedState.Unknown;
            isAnyNamed |= isStalled || isSilent || line.IsInMaintenance(machine);
        }

        Standstill.Watch(line, isAnyNamed);
        StoppedProducts.Watch(line, isAnyNamed || line.State.StandstillAt is not null);
    }

    public static bool IsJammed(LiveLine line, int machine) =>
        line.State.Plcs[machine].Watch.Progress.Stall == Hindrance.Jammed;

    // Unknown parts may be what stands in its way, and more of them may come after a search.
    private static void SearchWhileStalled(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch.Progress;
        var now = line.State.Worked;
        if (watch.Stall == Hindrance.None)
        {
            watch.Searches.Clear();
        }
        else if (watch.Searches.IsDue(now, 2 * line.Patience.ToAlarm(machine, withSetup: true)))
        {
            watch.Searches.Note(now);
            PartSearch.MarkAllUnchecked(line);
        }
    }

    private static void NoteHindrance(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        var watch = plc.Watch.Progress;
        var hindrance = Hindrances.Of(line, machine);
        if (line.IsInMaintenance(machine))
            line.State.Standstill.Clear();
        var serversUp = plc.ServersUpOutOf(line.Layout.Machines[machine].Servers);

        // A machine that has moved, or been repaired, set up or freed, needs its time again.
        var wasExcused = watch.Hindrance is Hindrance.Setup or Hindrance.CannotUnload && hindrance != watch.Hindrance;
        var hasJustMoved = plc.Watch.MovedAt == line.State.Worked;
        if (hasJustMoved || serversUp > watch.ServersUp || wasExcused)
            watch.Hindered.Clear();
        if (serversUp > watch.ServersUp && (hindrance != Hindrance.None || watch.Hindrance == Hindrance.Down))
            line.State.Standstill.Clear();

        if (serversUp < line.Layout.Machines[machine].Servers || plc.Said == ReportedState.Blocked)
            watch.OutOfActionAt = line.State.Worked;

        watch.Hindrance = hindrance;
        watch.ServersUp = serversUp;
        if (hindrance != Hindrance.None)
            watch.HinderedAt = line.State.Worked;
    }

    private static bool HasLasted(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch;
        var hindrance = watch.Progress.Hindrance;
        var now = line.State.Worked;
        if (hindrance == Hindrance.Down)
            return watch.Progress.Hindered.IsBorneOut(true, now, line.Patience.ToDownAlarm(machine), reportedAt: now);

        // No setup is due for a part of the same product as the last.
        var isSamePart = hindrance == Hindrance.Jammed && !line.MayBeInSetup(machine);
        var patience = line.Patience.ToAlarm(machine, withSetup: !isSamePart);
        if (hindrance == Hindrance.NotLoading)
            patience += line.Patience.Transport(line.Layout.StationOf[machine]);
        return watch.Progress.Hindered.IsBorneOut(hindrance != Hindrance.None, now, patience, watch.ReportedAt);
    }

    // The books may be wrong, and the neighbour that could show it may be in trouble itself. That one is the root.
    private static bool MayWaitOnAnother(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch.Progress;
        foreach (var job in line.Layout.JobsOf[machine])
        {
            var operation = job.Operation;
            if (watch.Hindrance == Hindrance.NotLoading && operation.Inputs.Any(AwaitsTrialPart))
                return true;

            // A batch that is still being filled has nothing to put down.
            var counters = line.CountersOf(job);
            var holdsPart = (counters.InWork > 0 && line.PartsUnderWay(machine) > 0) || !counters.ShowsContents();
            if (watch.Hindrance != Hindrance.Down && holdsPart && MayBeFull(line, job))
                return true;
        }
        return false;

        bool AwaitsTrialPart(Operation input) =>
            line.BufferAfter(input).Exit.Test == EndTest.Offering
            && line.FreePlacesAfter(input) > 0
            && IsTroubleUpstream(line, input, machine);
    }

    // No part has left the buffer since the machine's own was due, and a file that gives no size does not say more.
    private static bool MayBeFull(LiveLine line, Job job)
    {
        var plc = line.State.Plcs[job.Machine];
        if (job.Operation.NextForAll is not { } next || plc.TellsBlocked || plc.Said != ReportedState.Up)
            return false;
        if (BufferEnds.Exit(line, job.Operation).Waiting == Waiting.Says)
            return false;

        var dueAt = plc.Watch.MovedAt + line.Patience.Lag;
        var takers = next.Jobs.Select(taker => taker.Machine).Where(taker => taker != job.Machine).ToList();
        var hasRoomBeenMade = next.Jobs.Any(taker => line.CountersOf(taker).LoadedAt > dueAt);
        var hasUnknownSize = !job.Operation.Output!.IsLimited && line.Tracked(job.Operation).Waiting > 0;
        return !hasRoomBeenMade && (hasUnknownSize || (takers.Count > 0 && takers.TrueForAll(IsOutOfAction)));

        bool IsOutOfAction(int taker) =>
            line.State.Plcs[taker].Condition() is ReportedState.Down or ReportedState.Unknown;
    }

    private static bool IsTroubleUpstream(LiveLine line, Operation operation, int waiting)
    {
        foreach (var job in operation.Jobs.Where(job => job.Machine != waiting))
        {
            var plc = line.State.Plcs[job.Machine];

            // One that seems jammed and never says blocked may only have filled the buffer.
            var hindrance = plc.Watch.Progress.Hindrance;
            var mayBeBlocked = hindrance == Hindrance.Jammed && !plc.TellsBlocked;
            var hasLasted = line.State.Worked - plc.Watch.Progress.Hindered.Since > line.Patience.RoundTrip;
            if ((hasLasted && !mayBeBlocked) || !line.IsAvailable(job.Machine))
                return true;
        }
        return operation.Inputs.Any(input => IsTroubleUpstream(line, input, waiting));
    }
}
