using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Works out what each machine of a live line is doing, from what its PLC says and from its counts.</summary>
internal static class MachineStates
{
    // A part that has been on its machine for this many cycles is finished, and is waiting to leave.
    private const double OverdueCycles = 1.25;

    public static MachineActivity ActivityOf(LiveLine line, int machine)
    {
        if (line.State.Plcs[machine] is { Presumed: not null } bench)
            return ActivityOfBench(line, machine, bench);

        var reported = line.State.Plcs[machine].Condition();
        if (reported == ReportedState.Unknown)
            return MachineActivity.Unknown;
        if (reported == ReportedState.Down)
            return MachineActivity.Down;
        if (reported == ReportedState.Setup)
            return MachineActivity.Setup;
        if (line.Controller is not { } controller)
            return MachineActivity.Held;

        // It says up, and it is the reason that nothing moves.
        var stall = line.State.Plcs[machine].Watch.Progress.Stall;
        if (stall is Hindrance.Jammed or Hindrance.NotLoading or Hindrance.NoRawParts && reported == ReportedState.Up)
            return MachineActivity.Down;

        var tracked = controller.Plant.Machines[machine];
        if (tracked.Blocked)
            return MachineActivity.Blocked;
        if (reported == ReportedState.Starved)
            return MachineActivity.Starved;
        if (tracked.InWork > 0)
            return MachineActivity.Working;
        if (LackingInput(controller, machine) is not null)
            return MachineActivity.Starved;
        if (line.PermitOf(machine).Parts == 0 && !line.State.Shadow)
            return MachineActivity.Held;

        if (
            line
                .Layout.JobsOf[machine]
                .Any(job => job.Operation.Inputs.Any(line.IsByHand) && line.CountersOf(job).HasBoth())
        )
            return MachineActivity.Starved;

        // It has a part and a permit. Its load is about to be reported, or it has no counter that would show one.
        return MachineActivity.Working;
    }

    /// <summary>An operation whose part the machine waits for, if it has nothing to load for any of its jobs.</summary>
    public static Operation? LackingInput(Controller controller, int machine)
    {
        Operation? lacking = null;
        foreach (var job in controller.Plant.Layout.JobsOf[machine])
        {
            lacking = job.Operation.Inputs.FirstOrDefault(input => !HasPartToGive(controller, input));
            if (lacking is null)
                return null;
        }
        return lacking;
    }

    /// <summary>Books the working time since the last input to what each machine was doing then.</summary>
    public static void AccountForElapsedTime(LiveLine line)
    {
        if (line.Controller is not { } controller)
            return;

        var plant = line.Layout.Plant;
        var seconds = (line.WorkingTime(line.State.Now) - controller.Now) * plant.TimeUnit.Seconds();
        if (seconds <= 0)
            return;

        // A longer gap between inputs means that the service could not work, and then no machine is to blame.
        var longestGap = line.Settings.PermitTtl.TotalMicroseconds / 3;
        line.State.Worked += (long)Math.Round(Math.Min(seconds * 1e6, longestGap));
        if (seconds * 1e6 > longestGap)
        {
            foreach (var counter in line.State.Plcs.SelectMany(plc => plc.Counters()))
                counter.SkipTime((long)(seconds * 1e6 - longestGap));
        }

        for (var machine = 0; machine < line.State.Plcs.Length; machine++)
        {
            if (line.State.Plcs[machine].Presumed is null)
                line.State.Plcs[machine].Spend(ActivityOf(line, machine), seconds, plant.FailureClock);
        }
    }

    /// <summary>Marks the PLCs that have said nothing for too long.</summary>
    public static void NoticeSilence(LiveLine line, List<LogMessage> notes)
    {
        var silence = line.Settings.Silence;
        for (var machine = 0; machine < line.State.Plcs.Length; machine++)
        {
            var plc = line.State.Plcs[machine];
            if (plc.SilentAt(silence) <= line.State.Now)
            {
                plc.IsSilent = true;
                var text = $"No report for {silence.TotalSeconds} s. Planning as if it were down.";
                if (plc.Presumed is null)
                    notes.Add(new LogMessage(line.Layout.Machines[machine].Id, text));
            }
        }
    }

    /// <summary>Tells the controller of each machine that has gone down or up, or become blocked or free.</summary>
    public static void TellController(LiveLine line)
    {
        if (line.Controller is not { } controller)
            return;

        foreach (var tracked in controller.Plant.Machines)
        {
            var plc = line.State.Plcs[tracked.Index];
            var serversUp = plc.ServersUpOutOf(tracked.Machine.Servers);
            if (Progress.IsJammed(line, tracked.Index))
                serversUp = Math.Max(serversUp - (int)Math.Ceiling((double)tracked.InWork / tracked.BatchSize), 0);
            if (serversUp != tracked.ServersUp)
                controller.SetServersUp(tracked.Index, serversUp);

            var mustGuess = !plc.TellsBlocked && serversUp > 0;
            var isBlocked = plc.Said == ReportedState.Blocked || (mustGuess && SeemsBlocked(line, tracked.Index));
            isBlocked &= plc.Presumed is null;
            if (isBlocked != tracked.Blocked)
                controller.SetBlocked(tracked.Index, isBlocked);
        }
    }

    private static MachineActivity ActivityOfBench(LiveLine line, int machine, PlcState bench)
    {
        if (bench.IsBypassed || line.Controller is not { } controller)
            return MachineActivity.Held;
        if (bench.Watch.Progress.Stall != Hindrance.None)
            return MachineActivity.Down;
        return LackingInput(controller, machine) is null ? MachineActivity.Working : MachineActivity.Starved;
    }

    // A blocked machine holds its part out to the next one.
    private static bool HasPartToGive(Controller controller, Operation operation) =>
        controller.WaitingAfter(operation.Index) > 0 || controller.Plant.Machines[operation.Jobs[0].Machine].Blocked;

    // For a PLC that says only "up": its part is overdue, and there is no room for it.
    private static bool SeemsBlocked(LiveLine line, int machine)
    {
        var sinceLoad = line.State.Now - line.State.Plcs[machine].LoadedAt;
        foreach (var job in line.Layout.JobsOf[machine])
        {
            var operation = line.Controller!.Plant.Operations[job.Operation.Index];
            var isOverdue = sinceLoad > OverdueCycles * job.CycleTime.Mean * line.UnitMicroseconds;
            var mayGoPast = job.Operation.Next is { IsOptional: true };
            var isFull = mayGoPast ? line.FreePlacesAfter(job.Operation) <= 0 : operation.Waiting >= operation.Places;
            if (operation.InWork > 0 && isOverdue && isFull)
                return true;
        }
        return false;
    }
}
