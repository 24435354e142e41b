using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Reads the <see cref="EndSignals"/> of the buffer after an operation off the PLCs and the books.</summary>
internal static class BufferEnds
{
    // A prompt PLC answers a permit, or reports a finish, well within this.
    private const long PromptMicroseconds = 100_000;

    // A test gives way to an alarm by this margin.
    private const long BeforeAlarmMicroseconds = 2_000_000;

    /// <summary>The end at which the next operation takes parts.</summary>
    public static EndSignals Exit(LiveLine line, Operation operation)
    {
        var taker = operation.Next!;
        var (job, waiting) = MostTelling(line, taker, WaitsForPart);
        var machine = job.Machine;
        var patience = line.Patience;
        var watch = line.BufferAfter(operation);
        var transport = patience.Transport(taker.Station);

        // With one counter, a machine that is at work looks just as if it were free.
        var showsContents = line.CountersOf(job).ShowsContents();
        var withSetup = line.NeedsSetupFor(job) || (!showsContents && line.MayBeInSetup(machine));
        var toLoad = showsContents ? patience.ToLoad(machine, withSetup) : patience.ToFinish(machine, withSetup);
        var unseenStay = showsContents ? 0 : patience.LongestStay(machine, withSetup) * 5 / 4;
        return new EndSignals
        {
            Available = line.Tracked(operation).Waiting - PartsThatMayNotBeReady(line, operation, machine),
            Waiting = waiting == Waiting.Says && IsCutOff(line, operation) ? Waiting.CannotTell : waiting,
            Taken = watch.Departures,
            Given = watch.Arrivals,
            ReportedAt = line.State.Plcs[machine].Watch.ReportedAt,
            UsualWait = PromptMicroseconds + unseenStay,
            Patience = transport + (waiting == Waiting.Says ? patience.Lag : toLoad),
            MostPatience = transport + patience.ToAlarm(machine, withSetup) - BeforeAlarmMicroseconds,
            UsualPause = TimeBetweenParts(line, operation),
            InTransit = transport == 0 ? 0 : MostPartsIn(line, operation, transport),
            IsHeld = line.Tracked(taker).IsPaused,
            HasOtherJobs = line.Layout.JobsOf[machine].Count > 1,
        };
    }

    /// <summary>The end at which the operation puts its parts down. The buffer must be limited.</summary>
    public static EndSignals Entrance(LiveLine line, Operation operation)
    {
        var (job, waiting) = MostTelling(line, operation, WaitsForPlace);
        var machine = job.Machine;
        var patience = line.Patience;
        var withSetup = line.MayBeInSetup(machine);

        // A buffer in which the next machine finds nothing is not full.
        var isTakerStarved = IsStarved(line, operation.Next!) && operation.Output!.Feeders.Count == 1;
        var departures = 0L;
        foreach (var feeder in operation.Output!.Feeders)
            departures += line.BufferAfter(feeder).Departures;

        return new EndSignals
        {
            Available = line.FreePlacesAfter(operation),
            Waiting = isTakerStarved ? Waiting.CannotTell : waiting,
            Taken = line.BufferAfter(operation).Arrivals,
            Given = departures,
            ReportedAt = line.State.Plcs[machine].Watch.ReportedAt,
            UsualWait = PromptMicroseconds + patience.LongestStay(machine, withSetup) * 5 / 4,
            Patience = waiting == Waiting.Says ? patience.Lag : patience.ToFinish(machine, withSetup),
            MostPatience = patience.ToAlarm(machine, withSetup) - BeforeAlarmMicroseconds,
            UsualPause = TimeBetweenParts(line, operation),
        };
    }

    /// <summary>
    /// The operation's machine says blocked and the next says starved. The buffer cannot be both full and empty, so its
    /// parts are stuck on their way.
    /// </summary>
    public static bool IsCutOff(LiveLine line, Operation operation)
    {
        var isAlone = operation.Output!.Feeders.Count == 1 && !operation.Next!.IsOptional;
        return isAlone
            && IsStarved(line, operation.Next!)
            && MostTelling(line, operation, WaitsForPlace).Waiting == Waiting.Says;
    }

    private static bool IsStarved(LiveLine line, Operation taker) =>
        MostTelling(line, taker, WaitsForPart).Waiting == Waiting.Says;

    // Of several machines, one that says that it waits tells the most, and one that is down the least.
    private static JobWaiting MostTelling(LiveLine line, Operation operation, Func<LiveLine, Job, Waiting> waitingOf)
    {
        var best = new JobWaiting(operation.Jobs[0], Waiting.CannotTell);
        for (var i = 0; i < operation.Jobs.Count; i++)
        {
            var job = operation.Jobs[i];
            var waiting = line.State.Plcs[job.Machine].Condition() switch
            {
                ReportedState.Unknown or ReportedState.Down => Waiting.CannotTell,
                ReportedState.Setup => Waiting.No,
                _ => waitingOf(line, job),
            };
            if (waiting != Waiting.CannotTell && (best.Waiting == Waiting.CannotTell || waiting > best.Waiting))
                best = new JobWaiting(job, waiting);
        }
        return best;
    }

    private static Waiting WaitsForPart(LiveLine line, Job job)
    {
        var said = line.State.Plcs[job.Machine].Said;
        var permit = line.PermitOf(job.Machine);

        // A machine that is told to load one part may say starved although it has others.
        var isToldOtherwise = permit.NamesJob && permit.Job != job.Index && !line.State.Shadow;
        var isAssembly = job.Operation.Inputs.Count > 1;
        if (line.IsBoundToOtherProduct(job))
            return Waiting.No;
        if (said == ReportedState.Starved && !isToldOtherwise && !isAssembly)
            return Waiting.Says;

        // An assembly does not say which component it lacks. And some machines do not load unless they have room ahead.
        var mayLoad = said != ReportedState.Blocked && permit.Allows(job.Index) && line.IsFree(job.Machine);
        var hasAllItNeeds = !isAssembly || line.HasInputs(job.Operation);
        var hasRoomAhead = said == ReportedState.Starved || HasRoomAhead(line, job.Operation);
        return mayLoad && hasAllItNeeds && hasRoomAhead ? Waiting.Seems : Waiting.No;
    }

    private static bool HasRoomAhead(LiveLine line, Operation operation)
    {
        // With direct hand-over there is never a place, and a machine that blocks after service loads all the same.
        var isHandOver = operation.Output?.Places == 0 && line.Layout.Plant.Blocking == Blocking.After;
        return isHandOver || line.FreePlacesAfter(operation) > 0;
    }

    private static Waiting WaitsForPlace(LiveLine line, Job job)
    {
        var plc = line.State.Plcs[job.Machine];
        var inWork = line.CountersOf(job).InWork;

        // A machine that holds parts for several buffers does not say which of them is full.
        var holdsOnlyThese = plc.Jobs.Length == 1 || (inWork > 0 && inWork == line.InWorkOn(job.Machine));
        if (plc.Said == ReportedState.Blocked && holdsOnlyThese)
            return Waiting.Says;

        var mayBeBlocked = plc.Said == ReportedState.Blocked || (plc.Said == ReportedState.Up && !plc.TellsBlocked);
        var holdsPart = inWork > 0 && line.PartsUnderWay(job.Machine) > 0;
        return mayBeBlocked && holdsPart ? Waiting.Seems : Waiting.No;
    }

    // Parts that are rightly in the books, and that the taker rightly leaves where they are.
    private static int PartsThatMayNotBeReady(LiveLine line, Operation operation, int taker)
    {
        var parts = 0;
        for (var i = 0; i < operation.Jobs.Count; i++)
        {
            // With no count of its output, a part is booked out of a machine as it goes in.
            var job = operation.Jobs[i];
            if (!line.CountersOf(job).ShowsOutputs())
                parts += PartsThatMayBeOn(line, job);
        }

        // A machine that is permitted a whole batch at once may wait until that is there.
        var smallestBatch = line.Layout.Machines[taker].Batch.Min;
        return parts + (line.Tracked(operation.Next!).Lead >= smallestBatch ? smallestBatch - 1 : 0);
    }

    // The last parts of an order stay the last, so parts that a dead counter has made up must not be waited for for
    // ever.
    private static int PartsThatMayBeOn(LiveLine line, Job job)
    {
        var machine = line.Layout.Machines[job.Machine];
        var counters = line.CountersOf(job);
        var plc = line.State.Plcs[job.Machine];
        var heldUpAt = Math.Max(counters.LoadedAt, plc.Watch.Progress.OutOfActionAt);
        var hasHadItsTime = line.State.Worked - heldUpAt > line.Patience.ToFinish(job.Machine, withSetup: true);
        var isEmpty = counters.Dead == DeadCounters.Finished && hasHadItsTime;
        return isEmpty && line.Tracked(job.Operation).Demand.IsMadeToOrder ? 0 : machine.Places;
    }

    private static long MostPartsIn(LiveLine line, Operation operation, long microseconds)
    {
        var parts = 0.0;
        for (var i = 0; i < operation.Jobs.Count; i++)
        {
            var speed = line.Patience.SpeedOf(operation.Jobs[i].Machine);
            parts += speed.PartsIn(microseconds) + speed.Places;
        }
        return (long)Math.Min(parts, StationBuffer.Unlimited);
    }

    private static long TimeBetweenParts(LiveLine line, Operation operation)
    {
        var rate = line.Tracked(operation).Demand.Pace;
        return rate > 0 ? (long)Math.Min(line.UnitMicroseconds / rate, 1e15) : 0;
    }

    private readonly record struct JobWaiting(Job Job, Waiting Waiting);
}
