using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Holds the parts that the books have on each machine against what is seen. It has no fewer than none and no more than
/// its places, and a part that others overtake is not on it.
/// </summary>
internal static class MachineReconciler
{
    private const string Overtaken = "Other parts have gone through it, so the one in the books is not there.";
    private const int OverloadsBeforeTest = 3;
    private const int LingeringsBeforeTest = 8;

    public static void Reconcile(LiveLine line)
    {
        for (var machine = 0; machine < line.State.Plcs.Length; machine++)
        {
            if (line.State.Plcs[machine].Presumed is not null)
                continue;

            var jobs = line.Layout.JobsOf[machine];
            for (var i = 0; i < jobs.Count; i++)
            {
                WriteOffAfterReset(line, jobs[i]);
                KeepAboveZero(line, jobs[i]);
                if (jobs.Count > 1)
                    WriteOffLeftBehind(line, jobs[i]);
            }

            KeepWithinPlaces(line, machine);
            BelieveStarved(line, machine);
            TestByEmptying(line, machine);
            WriteOffOvertaken(line, machine);
        }
    }

    // A reset can swallow the count of a part that left. That is likelier than a jam, so there is no need to wait long.
    private static void WriteOffAfterReset(LiveLine line, Job job)
    {
        var counters = line.CountersOf(job);
        if (!counters.IsUnsure || counters.IsInDoubt() || counters.InWork <= 0 || line.PartsUnderWay(job.Machine) == 0)
            return;

        var plc = line.State.Plcs[job.Machine];
        var patience = line.Patience.LongestStay(job.Machine, line.MayBeInSetup(job.Machine)) + line.Patience.Lag;
        var stillFor = plc.HeardAt - Math.Max(plc.LoadedAt, plc.SaidSince);
        var mayFinish = plc.Condition() is ReportedState.Up or ReportedState.Starved;
        if (!mayFinish || stillFor <= patience || line.FreePlacesAfter(job.Operation) <= 0)
            return;

        counters.IsUnsure = false;
        WriteOffs.OfJob(line, job, counters.InWork, "Its part has not been counted out since its counters were reset.");
    }

    private static void KeepAboveZero(LiveLine line, Job job)
    {
        // While it works, a count that is one too low keeps dipping below zero, and never fills the machine.
        var counters = line.CountersOf(job);
        var places = line.Layout.Machines[job.Machine].Places;
        var isLow = counters.InWork < 0 || (counters.InWork < places && counters.BelowZero.Since is not null);
        var reportedAt = line.State.Plcs[job.Machine].Watch.ReportedAt;
        if (!counters.BelowZero.IsBorneOut(isLow, line.State.Worked, line.Patience.Lag, reportedAt))
            return;

        var parts = -counters.InWork;
        if (parts <= 0)
        {
            // A single dip was only two counters that were read at different moments.
            if (line.State.Worked - counters.BelowZero.Since > line.Patience.ToFinish(job.Machine, withSetup: true))
                counters.BelowZero.Clear();
            return;
        }

        counters.BelowZero.Clear();
        if (counters.OutputsSinceLoad < places + StandIns.PartsUntilDead)
        {
            line.Books.CorrectInWork(job, parts, "More parts have come out of it than went in.");
            return;
        }

        counters.Dead = DeadCounters.Started;
        counters.StoodIn = parts;
        var reason = "Its started counter stands still, so its finished counter stands in.";
        line.Books.MoveUncounted(job, new Movement(parts, 0, 0), reason);
    }

    private static void KeepWithinPlaces(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch;
        var excess = line.InWorkOn(machine) - line.Layout.Machines[machine].Places;
        var now = line.State.Worked;
        var parts = watch.Contents.AbovePlaces.Observe(excess, relief: 0, now, line.Patience.Lag, watch.ReportedAt);
        if (parts > 0)
            WriteOffs.OfMachine(line, machine, (int)parts, "The books had more parts on it than it holds.");
    }

    private static void BelieveStarved(LiveLine line, int machine)
    {
        // Some PLCs say starved as soon as their buffer is empty, so the part gets the time to finish.
        var plc = line.State.Plcs[machine];
        var parts = plc.Condition() == ReportedState.Starved ? line.PartsUnderWay(machine) : 0;
        var watch = plc.Watch;
        var now = line.State.Worked;
        var patience = line.Patience.Lag + line.Patience.LongestStay(machine, line.MayBeInSetup(machine));
        var isStill = watch.MovedAt < now && parts > 0 && HasRoomForItsParts(line, machine);
        if (watch.Contents.Starved.IsBorneOut(isStill, now, patience, watch.ReportedAt))
            WriteOffs.OfMachine(line, machine, parts, "It says that it is starved, so it is empty.");
    }

    // A machine that keeps seeming to hold a part too many is held, to see whether it runs empty. So is one that has
    // begun to load again with an overdue part on it.
    private static void TestByEmptying(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch.Contents;
        var now = line.State.Worked;
        var inWork = line.InWorkOn(machine);
        var isOverloaded = inWork > line.Layout.Machines[machine].Places;
        if (!isOverloaded && now - watch.OverloadedSince >= line.Patience.Cycle(machine) / 2)
            watch.Overloads++;
        watch.OverloadedSince = isOverloaded ? watch.OverloadedSince ?? now : null;
        CountLingering(line, machine);

        var isTestOver = now - watch.EmptyingSince > 2 * line.Patience.ToAlarm(machine, withSetup: true);
        if (inWork < watch.HeldWhenOverdue || isTestOver)
            watch.HeldWhenOverdue = null;
        if (inWork <= 0 || isTestOver || !line.IsAvailable(machine))
        {
            if (watch.EmptyingSince is { } since && KeepsHoldingTooMany(watch))
                watch.Backoff.FoundNothing(since, now);
            watch.Overloads = 0;
            watch.Lingerings = 0;
        }

        var keepsOverflowing = KeepsHoldingTooMany(watch) && watch.Backoff.Allows(now);
        var shouldEmpty = line.MayExperiment && (keepsOverflowing || HasLoadedPastOverduePart(watch));
        watch.EmptyingSince = shouldEmpty ? watch.EmptyingSince ?? now : null;
    }

    // A machine with places to spare never overflows. There a part too many shows as one that outstays the others.
    private static void CountLingering(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        var watch = plc.Watch.Contents;
        var now = line.State.Worked;
        if (line.Layout.Machines[machine].Places == 1)
            return;

        // A batch that is being filled would never come out of a machine that is held.
        if (line.InWorkOn(machine) > 0 && line.PartsUnderWay(machine) == 0)
            watch.Lingerings = 0;

        var hasJustMoved = plc.Watch.MovedAt == now;
        if (hasJustMoved && watch.Lingering.ConfirmedAt is not null)
            watch.Lingerings++;

        var isIdle = plc.Condition() is ReportedState.Up or ReportedState.Starved && !hasJustMoved;
        var isLingering = isIdle && line.PartsUnderWay(machine) > 0 && HasRoomForItsParts(line, machine);
        watch.Lingering.IsBorneOut(isLingering, now, line.Patience.LongestStay(machine, withSetup: false), now);
    }

    private static bool KeepsHoldingTooMany(ContentsWatch watch) =>
        watch.Overloads >= OverloadsBeforeTest || watch.Lingerings >= LingeringsBeforeTest;

    private static bool HasLoadedPastOverduePart(ContentsWatch watch) =>
        watch is { HeldWhenOverdue: not null, LoadsSinceOverdue: > 0 };

    // An overdue part is a jam, unless other parts have gone through the machine while the books had it there.
    private static void WriteOffOvertaken(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        var watch = plc.Watch.Contents;

        // A batch that is being filled is never overdue, but one that keeps overflowing has a part too many.
        var hasKeptOverflowing = watch.Overloads >= OverloadsBeforeTest && line.InWorkOn(machine) > 0;
        var parts = Math.Max(line.PartsUnderWay(machine), hasKeptOverflowing ? 1 : 0);
        var now = line.State.Worked;
        var isStill = plc.Watch.MovedAt < now && plc.Condition() is ReportedState.Up or ReportedState.Starved;
        var isOverdue = isStill && parts > 0 && HasRoomForItsParts(line, machine);
        var patience = line.Patience.ToFinish(machine, line.MayBeInSetup(machine));
        if (!watch.Overdue.IsBorneOut(isOverdue, now, patience, plc.Watch.ReportedAt))
            return;

        var isOverdueAgain = HasLoadedPastOverduePart(watch) && watch.EmptyingSince is not null;
        watch.HeldWhenOverdue = line.InWorkOn(machine);
        watch.LoadsSinceOverdue = 0;
        var hasOutstayedOthers = watch.Overloads > 0 || (KeepsHoldingTooMany(watch) && watch.EmptyingSince is not null);
        if (hasOutstayedOthers || (isOverdueAgain && !MayBeBlocked(line, machine)))
            WriteOffs.OfMachine(line, machine, parts, Overtaken);
    }

    // A machine with several jobs may never stand still, while the part of one of them stays in the books.
    private static void WriteOffLeftBehind(LiveLine line, Job job)
    {
        var counters = line.CountersOf(job);
        var plc = line.State.Plcs[job.Machine];
        var figures = line.Layout.Machines[job.Machine];
        var now = line.State.Worked;
        var mayWaitInBatch = figures is { Servers: > 1, Batch.Min: > 1 };
        var isAllUp = plc.ServersUpOutOf(figures.Servers) == figures.Servers && plc.Said != ReportedState.Blocked;
        var isWaiting = counters.InWork > 0 && counters.MovedAt < now && isAllUp && !mayWaitInBatch;
        var hasRoom = line.FreePlacesAfter(job.Operation) > 0;
        var patience = line.Patience.ToFinish(job.Machine, withSetup: true);
        if (counters.LeftBehind.IsBorneOut(isWaiting && hasRoom, now, patience, plc.Watch.FinishedAt))
        {
            counters.LeftBehind.Clear();
            WriteOffs.OfJob(line, job, counters.InWork, Overtaken);
        }
    }

    // A test of the buffer ahead may yet show that it is full.
    private static bool MayBeBlocked(LiveLine line, int machine) =>
        line.Layout.JobsOf[machine].Any(job => line.BufferAfter(job.Operation).Entrance.Test != EndTest.None);

    private static bool HasRoomForItsParts(LiveLine line, int machine)
    {
        var jobs = line.Layout.JobsOf[machine];
        for (var i = 0; i < jobs.Count; i++)
        {
            var isBlockable = line.Layout.Plant.Blocking == Blocking.After && line.CountersOf(jobs[i]).InWork > 0;
            if (isBlockable && line.FreePlacesAfter(jobs[i].Operation) <= 0 && !IsNextWaiting(line, jobs[i].Operation))
                return false;
        }
        return true;
    }

    // With direct hand-over, a next machine that is free to load is as good as a place.
    private static bool IsNextWaiting(LiveLine line, Operation operation) =>
        operation.HandsOverDirectly && BufferEnds.Exit(line, operation).Waiting == Waiting.Says;
}
