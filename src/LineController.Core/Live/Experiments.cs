using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Carries out what the watches ask for, where looking is not enough. An operation may be held for a moment, or a
/// machine given a trial permit for one part that the controller would not give.
/// </summary>
internal static class Experiments
{
    public static void Arrange(LiveLine line)
    {
        var operations = line.Layout.Operations;
        for (var i = 0; i < operations.Count; i++)
        {
            var isHeld = line.MayExperiment && IsHeld(line, operations[i]);
            if (isHeld != line.Tracked(operations[i]).IsPaused)
                line.Controller!.Pause(i, isHeld);
        }

        for (var machine = 0; machine < line.State.Plcs.Length; machine++)
        {
            var mayTry = line.MayExperiment && line.State.Plcs[machine].Presumed is null;
            var trial = mayTry ? PartSearch.PermitFor(line, machine) ?? TrialIfJammed(line, machine) : null;
            line.State.Plcs[machine].Watch.Trial = trial;
        }

        if (!line.MayExperiment)
            return;

        for (var machine = 0; machine < line.State.Plcs.Length; machine++)
            SendPartIfJammed(line, machine);

        for (var i = 0; i < operations.Count; i++)
        {
            var watch = line.BufferAfter(operations[i]);
            if (watch.Exit.Test == EndTest.Offering && IsItsTurn(line, operations[i]))
                SendOnePart(line, operations[i], watch.Exit.TestedAt);
            if (watch.Entrance.Test == EndTest.Offering)
                FreeOnePlace(line, operations[i].Output!, watch.Entrance.TestedAt, freed: []);
        }
    }

    private static bool IsHeld(LiveLine line, Operation operation)
    {
        if (FeedsBufferUnderTest(line, operation))
            return true;

        // Until a PLC counts its steps apart, a part for a new step would be taken for one of its old job.
        for (var i = 0; i < operation.Jobs.Count; i++)
        {
            var job = operation.Jobs[i];
            if (line.State.Plcs[job.Machine].IsCountingAsOneJob() && line.CountersOf(job).FormerName is null)
                return true;
        }

        for (var i = 0; i < operation.Inputs.Count; i++)
        {
            foreach (var sharer in operation.Inputs[i].Output!.Feeders)
            {
                if (line.BufferAfter(sharer).Entrance.Test == EndTest.Holding)
                    return true;
            }
        }

        foreach (var machine in line.Tracked(operation).Machines)
        {
            if (line.State.Plcs[machine.Index].Watch.Contents.EmptyingSince is not null)
                return true;
        }
        return false;
    }

    // Parts that go past a step do not wait for its permit, so the steps before it have to be held as well.
    private static bool FeedsBufferUnderTest(LiveLine line, Operation operation)
    {
        var watch = line.BufferAfter(operation);
        if (watch.Exit.Test == EndTest.Holding || watch.HeldSince is not null || PartSearch.Holds(line, operation))
            return true;

        return operation.Next is { IsOptional: true } next && FeedsBufferUnderTest(line, next);
    }

    // A jammed machine is planned as if it were down. But its part may have been taken off, and then it can load.
    // The same goes for any machine that the books have as full, once the whole line has stood for long.
    private static Permit? TrialIfJammed(LiveLine line, int machine)
    {
        var tracked = line.Controller!.Plant.Machines[machine];
        var isFullForLong =
            tracked is { HasRoom: false, IsDispatched: true, ServersUp: > 0 } && Standstill.HasLasted(line);
        if (!Progress.IsJammed(line, machine) && !isFullForLong)
            return null;

        var jobs = line.Layout.JobsOf[machine].Where(job => line.IsDue(job.Operation)).ToList();
        if (jobs.Count == 0)
            return null;

        // The books may be wrong about its buffer too, so the jobs take turns.
        var turn = line.State.Worked / line.Patience.ToLoad(machine, withSetup: true);
        return new Permit(1, jobs[(int)(turn % jobs.Count)].Index);
    }

    // The parts in front of it may be gone as well, so it is sent one that is sure to be there.
    private static void SendPartIfJammed(LiveLine line, int machine)
    {
        var watch = line.State.Plcs[machine].Watch.Progress;
        if (!Progress.IsJammed(line, machine))
        {
            watch.PartsSent.Clear();
            return;
        }

        var now = line.State.Worked;
        if (watch.PartsSent.IsDue(now, 2 * line.Patience.ToAlarm(machine, withSetup: true)))
        {
            watch.PartsSent.Note(now);
            watch.ArrivalsBeforeSending = [.. line.State.Buffers.Select(buffer => buffer.Arrivals)];
        }

        var held = line.Layout.JobsOf[machine].FirstOrDefault(job => line.CountersOf(job).InWork > 0)?.Operation;
        foreach (var input in held is not null && line.IsDue(held) ? held.Inputs : [])
        {
            if (line.BufferAfter(input).Arrivals == watch.ArrivalsBeforeSending[input.Index])
                SendOnePart(line, input, watch.PartsSent.TriedAt);
        }
    }

    // An assembly is sent one component at a time, or its load would not show which was missing.
    private static bool IsItsTurn(LiveLine line, Operation operation)
    {
        var exits = operation.Next!.Inputs.Select(input => line.BufferAfter(input).Exit).ToList();
        var isAnotherOnOffer = exits.Exists(exit => exit is { Test: EndTest.Holding, HasLeftThem: true });
        var offered = operation.Next.Inputs.Where(input => line.BufferAfter(input).Exit.Test == EndTest.Offering);

        // No part can come through a machine that is blocked, so its turn is last.
        var first = offered.MinBy(input => input.Jobs.All(job => IsBlocked(line, job)));
        return !isAnotherOnOffer && first == operation;
    }

    private static bool IsBlocked(LiveLine line, Job job) => line.Controller!.Plant.Machines[job.Machine].Blocked;

    // If the operation has nothing to load, the part has to come from further up.
    private static void SendOnePart(LiveLine line, Operation operation, long since)
    {
        if (operation.Jobs.Any(job => HasPartComing(line, job)))
            return;

        // The books may be wrong about that too, so it gets its permit in any case.
        foreach (var input in operation.Inputs.Where(input => line.Tracked(input).Waiting <= 0 || IsInDoubt(input)))
            SendOnePart(line, input, since);
        GiveTrial(line, operation, since);

        // It has long left alone what the books have for it. One more part is enough to show why.
        bool IsInDoubt(Operation input) =>
            Standstill.HasLasted(line)
            && operation.Jobs.Concat(input.Jobs).All(job => line.CountersOf(job).LoadedAt < since);
    }

    // A part that has been in the books for too long may not be there.
    private static bool HasPartComing(LiveLine line, Job job)
    {
        var counters = line.CountersOf(job);
        var isRecent = line.State.Worked - counters.LoadedAt < line.Patience.ToFinish(job.Machine, withSetup: true);
        return counters.InWork > 0 && line.PartsUnderWay(job.Machine) > 0 && isRecent;
    }

    /// <param name="freed">The buffers that have been seen to already, since routes can run in a loop.</param>
    private static void FreeOnePlace(LiveLine line, StationBuffer buffer, long since, HashSet<StationBuffer> freed)
    {
        if (!freed.Add(buffer))
            return;

        // A taker that holds a part may be blocked in its turn, and then the place has to come from further down.
        var takers = buffer.Feeders.Select(feeder => feeder.Next!).ToList();
        if (!line.Layout.IsSerial && Standstill.HasLasted(line))
        {
            var held = line.Layout.JobsOf[takers[0].Jobs[0].Machine].Where(job => line.CountersOf(job).InWork > 0);
            foreach (var ahead in held.Select(job => job.Operation.Output).OfType<StationBuffer>())
                FreeOnePlace(line, ahead, since, freed);
        }

        var known = takers.Find(taker => line.HasInputs(taker) && !taker.Jobs.All(line.IsBoundToOtherProduct));
        if (takers.Count == 1 || known is not null)
            GiveTrial(line, known ?? takers[0], since);
        else
            buffer.Feeders.ForEach(feeder => PartSearch.MarkUnchecked(line, feeder));
    }

    // Once the whole line has stood for long, the part that fills a machine may be in the books alone.
    private static bool MayHaveRoom(LiveLine line, int machine) =>
        line.Controller!.Plant.Machines[machine].CanLoad || (line.IsAvailable(machine) && Standstill.HasLasted(line));

    /// <param name="since">When the trial was first asked for.</param>
    private static void GiveTrial(LiveLine line, Operation operation, long since)
    {
        if (operation.Jobs.Any(job => line.PermitOf(job.Machine).Allows(job.Index) && line.IsAvailable(job.Machine)))
            return;

        var machines = line.Controller!.Plant.Machines;
        var job = operation.Jobs.FirstOrDefault(job =>
            MayHaveRoom(line, job.Machine) && !line.IsBoundToOtherProduct(job)
        );
        if (job is null || line.State.Plcs[job.Machine].Presumed is not null)
            return;

        // A trial that is not taken up must not keep the machine from its other work, so the two take turns.
        var turn = (line.State.Worked - since) / (2 * line.Patience.ToLoad(job.Machine, withSetup: true));
        if (turn % 2 == 0 || machines[job.Machine].Permit.Parts == 0)
            line.State.Plcs[job.Machine].Watch.Trial ??= new Permit(1, job.Index);
    }
}
