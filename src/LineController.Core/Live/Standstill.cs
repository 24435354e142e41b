using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// The last guard against a silent stop. It asks for no cause: if nothing moves on a line that has work to do, and no
/// machine has been named, it names one. That catches a deadlock, and whatever else nobody has thought of.
/// </summary>
internal static class Standstill
{
    /// <param name="isAnyNamed">An alarm names a machine already.</param>
    public static void Watch(LiveLine line, bool isAnyNamed)
    {
        var state = line.State;
        var isInControl = !state.Shadow && !state.Held;
        var stranded = isInControl ? FindStrandedBatch(line) : null;
        var isStill =
            isInControl && (stranded is not null || (LastMovedAt(line) < state.Worked && !WaitsForTime(line)));
        var wasBorneOut = state.StandstillAt is not null;
        var hasLasted = state.Standstill.IsBorneOut(isStill, state.Worked, line.Patience.Standstill, state.Worked);

        // The time runs on under another alarm, or one that comes and goes would put this one off for ever.
        if (!hasLasted || isAnyNamed)
        {
            state.StandstillAt = null;
            return;
        }

        state.StandstillAt ??= stranded ?? FindRoot(line);
        state.Plcs[state.StandstillAt.Value].Watch.Progress.Stall = Hindrance.Standstill;

        // Parts that the books do not know of are the one cause that the line can clear by itself.
        if (!wasBorneOut && !line.Layout.IsSerial)
        {
            foreach (var buffer in line.Layout.Buffers)
                PartSearch.Begin(line, buffer);
        }
    }

    /// <summary>Nothing has moved for a long time, for whatever reason.</summary>
    public static bool HasLasted(LiveLine line) => line.State.Worked - LastMovedAt(line) > line.Patience.Standstill;

    private static long LastMovedAt(LiveLine line)
    {
        var movedAt = 0L;
        foreach (var plc in line.State.Plcs)
            movedAt = Math.Max(movedAt, plc.Watch.MovedAt);
        return movedAt;
    }

    // A batch cannot fill if other parts have taken every place in front of it. The machines before it may go on for a
    // long time, into a large buffer, so this does not wait for them to stand.
    private static int? FindStrandedBatch(LiveLine line)
    {
        for (var i = 0; i < line.Layout.Jobs.Count; i++)
        {
            var job = line.Layout.Jobs[i];
            var isFilling = line.CountersOf(job).InWork > 0 && line.PartsUnderWay(job.Machine) == 0;
            if (!isFilling || job.Operation.Inputs is not [{ Output.Places: > 0 } input])
                continue;

            if (line.Tracked(input).Waiting <= 0 && line.FreePlacesAfter(input) <= 0)
                return job.Machine;
        }
        return null;
    }

    // Some machine could load, and is held until demand, a release or the turn of a campaign comes.
    private static bool WaitsForTime(LiveLine line)
    {
        var plant = line.Controller!.Plant;
        var isEmpty = true;
        foreach (var operation in plant.Operations)
            isEmpty &= operation.InWork <= 0 && operation.Waiting <= 0;

        for (var i = 0; i < line.Layout.Jobs.Count; i++)
        {
            var job = line.Layout.Jobs[i];
            var machine = plant.Machines[job.Machine];
            if (!machine.HasRoom || machine.Blocked || !HasSomethingToTake(line, job.Operation))
                continue;

            var tracked = line.Tracked(job.Operation);
            var isReleased = tracked.Inputs.Length > 0 || tracked.PartsLeftToStart > 0;
            var mayComeDue = isReleased || isEmpty || double.IsFinite(tracked.Demand.NextChange);
            if (!line.IsDue(job.Operation) && mayComeDue)
                return true;
            if (machine.Permit.Parts == 0 && machine.Campaigns is not null && AwaitsCampaign(tracked, machine, plant))
                return true;
        }
        return false;
    }

    private static bool AwaitsCampaign(TrackedOperation operation, TrackedMachine machine, TrackedPlant plant) =>
        plant.CampaignDueAt(operation, machine) > plant.Now || plant.Campaigns?.ExpectsMore(machine) == true;

    // With direct hand-over the part is still on the machine before.
    private static bool HasSomethingToTake(LiveLine line, Operation operation)
    {
        foreach (var input in line.Tracked(operation).Inputs)
        {
            if (input.Waiting + (input.Places == 0 ? input.InWork : 0) <= 0)
                return false;
        }
        return true;
    }

    // The machine that was last in trouble. Or else the one furthest along that has parts on it or in front of it.
    private static int FindRoot(LiveLine line)
    {
        var plcs = line.State.Plcs;
        var since = line.State.Standstill.Since;
        var troubled = Enumerable
            .Range(0, plcs.Length)
            .Where(machine =>
                plcs[machine].Watch.Progress.HinderedAt > since + line.Patience.Lag || HasServerDown(machine)
            )
            .ToList();
        if (troubled.Count > 0)
            return troubled.MaxBy(machine => plcs[machine].Watch.Progress.HinderedAt);

        var withParts = line.Layout.Jobs.LastOrDefault(job => line.CountersOf(job).InWork > 0);
        withParts ??= line.Layout.Jobs.LastOrDefault(job =>
            job.Operation.Inputs.Count > 0 && line.HasInputs(job.Operation)
        );

        // Parts that the books have past a bench may never have left it.
        var root = withParts ?? line.Layout.Jobs[0];
        if (line.CountersOf(root).InWork > 0 && root.Operation.Next is { } next && line.PassesUnseen(next))
            return next.Jobs[0].Machine;
        return (root.Operation.Inputs.FirstOrDefault(line.IsByHand)?.Jobs[0] ?? root).Machine;

        bool HasServerDown(int machine) =>
            plcs[machine].Presumed is null && plcs[machine].ServersUp < line.Layout.Machines[machine].Servers;
    }
}
