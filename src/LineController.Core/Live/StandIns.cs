using System.Text.Json.Serialization;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Which of a job's counters stand still while its machine works.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<DeadCounters>))]
internal enum DeadCounters
{
    None,
    Started,
    Finished,
    Both,
}

/// <summary>
/// Counts for a counter that has died. A machine's other counter stands in if it lives, and else its neighbours do.
/// </summary>
internal static class StandIns
{
    /// <summary>One counter is dead when the other has counted this many more than the machine holds.</summary>
    public const int PartsUntilDead = 3;

    /// <summary>With only a count of loads, each part is taken to come out as it goes in.</summary>
    public static Movement FromLoads(Movement counted) =>
        counted with
        {
            Finished = counted.Started - counted.Rejected,
        };

    /// <summary>With only a count of output, each part is taken to go in as it comes out.</summary>
    public static Movement FromOutputs(Movement counted) =>
        counted with
        {
            Started = counted.Finished + counted.Rejected,
        };

    /// <summary>What to book for a movement of the job's counters, of which some may be dead.</summary>
    public static Movement Complete(LiveLine line, Job job, Movement counted)
    {
        var counters = line.CountersOf(job);
        var hasOutput = counted.Finished + counted.Rejected > 0;
        counters.LoadsSinceOutput = hasOutput ? 0 : counters.LoadsSinceOutput + counted.Started;
        counters.OutputsSinceLoad = counted.Started > 0 ? 0 : counters.OutputsSinceLoad + counted.Finished;

        switch (counters.Dead)
        {
            case DeadCounters.None:
                return counted;
            case DeadCounters.Finished when counted.Finished == 0:
                counters.StoodIn += counted.Started - counted.Rejected;
                return FromLoads(counted);
            case DeadCounters.Started when counted.Started == 0:
                counters.StoodIn += counted.Finished + counted.Rejected;
                return FromOutputs(counted);
            default:
                return Revive(counters, counted, line.Layout.Machines[job.Machine].Places);
        }
    }

    public static bool AreCountersDead(LiveLine line, Operation operation) =>
        operation.Jobs.Count == 1 && line.CountersOf(operation.Jobs[0]).Dead == DeadCounters.Both;

    /// <summary>
    /// The buffer on one side of the operation is wrong by these parts. If it is likelier that they have gone through
    /// its machine uncounted, this books them so and returns true.
    /// </summary>
    public static bool TryPassThrough(LiveLine line, Operation operation, BufferWatch buffer, long parts)
    {
        var job = operation.Jobs[0];
        var counters = line.CountersOf(job);
        var watch = line.State.Plcs[job.Machine].Watch;
        if (counters.Dead != DeadCounters.Both)
        {
            // One correction beside a machine is a mishap. A second, with no part counted in between, is the machine.
            var isSecond = buffer.CorrectedAt > watch.MovedAt && buffer.HasMovedSinceCorrection();
            var hasNothingComeOut = buffer.CorrectedAt is { } first && HasNextStarvedSince(line, operation, first);
            buffer.CorrectedAt = CouldHaveWorked(line, operation) ? line.State.Worked : null;
            if (!isSecond || hasNothingComeOut || buffer.CorrectedAt is null)
                return false;
        }

        // What the books have on the machine has long come out.
        var passed = (int)Math.Min(parts, int.MaxValue / 2);
        var movement = new Movement(passed, passed + Math.Max(counters.InWork, 0), 0);
        counters.Dead = DeadCounters.Both;
        counters.StoodIn += passed;
        watch.MovedAt = line.State.Worked;
        line.Books.MoveUncounted(job, movement, "Its counters stand still, so those of its neighbours stand in.");
        return true;
    }

    private static bool HasNextStarvedSince(LiveLine line, Operation operation, long since) =>
        operation.Next is { Inputs.Count: 1 } next
        && next.Jobs.All(job =>
            line.State.Plcs[job.Machine] is { Said: ReportedState.Starved } plc && plc.Watch.MovedAt <= since
        );

    private static bool CouldHaveWorked(LiveLine line, Operation operation)
    {
        var job = operation.Jobs[0];
        if (operation.Jobs.Count > 1 || !line.IsAvailable(job.Machine) || line.PassesUnseen(job.Machine))
            return false;

        var plc = line.State.Plcs[job.Machine];
        var wasLetWork = line.State.Shadow || line.PermitOf(job.Machine).Allows(job.Index);
        var lacksRawParts = operation.Inputs.Count == 0 && plc.Said == ReportedState.Starved;
        return (wasLetWork || line.CountersOf(job).InWork > 0) && line.HasInputs(operation) && !lacksRawParts;
    }

    // A counter that comes back may go on from where it stopped, or jump by all the parts that were booked for it.
    private static Movement Revive(JobCounters counters, Movement counted, int places)
    {
        var dead = counters.Dead;
        var stoodIn = (int)Math.Clamp(counters.StoodIn, 0, int.MaxValue);
        counters.Dead = DeadCounters.None;
        counters.StoodIn = 0;

        var bookedLoads = dead != DeadCounters.Finished && counted.Started > places ? stoodIn : 0;
        var hasJumped = counted.Finished > places;
        var bookedOutputs = dead == DeadCounters.Finished || (dead == DeadCounters.Both && hasJumped) ? stoodIn : 0;
        return counted with
        {
            Started = Math.Max(counted.Started - bookedLoads, 0),
            Finished = Math.Max(counted.Finished - bookedOutputs, 0),
        };
    }
}
