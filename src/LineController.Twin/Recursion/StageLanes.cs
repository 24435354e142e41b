using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>The state of one stage in every lane: what its last part left behind, and its totals so far.</summary>
/// <remarks>The recursion reads and writes these for every part, so they are plain fields.</remarks>
internal sealed class StageLanes<TLanes>
    where TLanes : struct, ILanes<TLanes>
{
    /// <summary>Stands for a buffer with no limit.</summary>
    public const int NoLimit = -1;

    internal readonly int PlacesBefore;
    internal readonly int PlacesAfter;
    internal readonly int Cards;
    internal readonly long WipCap;

    /// <summary>The parts that it had finished at time zero, and those that it had loaded.</summary>
    internal readonly long FinishedAtStart;
    internal readonly long LoadedAtStart;

    internal readonly TimeTape<TLanes> CycleTimes;
    internal readonly TimeTape<TLanes>? TransportTimes;

    /// <summary>By lane. It is empty for a machine that never fails.</summary>
    internal readonly FailureTape[] Failures;

    /// <summary>By lane.</summary>
    internal readonly Downtime[] Downtimes = new Downtime[TLanes.Count];

    internal PermitClock Permits;

    /// <summary>When it finished its last part. Before its first, when it is up.</summary>
    internal TLanes FinishedAt;

    /// <summary>When the last part reached it, where there is a transport.</summary>
    internal TLanes ArrivedAt;

    /// <summary>On the calendar clock, when it next fails. On the operating clock, after how much more work.</summary>
    internal TLanes NextFailure = TLanes.All(double.PositiveInfinity);

    /// <summary>The work that was left at time zero on the part that it held.</summary>
    internal TLanes WorkLeftAtStart;

    // The time that it has waited for each reason, whether it was up or down.
    internal TLanes Starved;
    internal TLanes Blocked;
    internal TLanes Held;

    internal TLanes BufferArea;

    public StageLanes(SerialLine line, int index, LineStart start, RunGroup runs, TimeWindow window)
    {
        var stage = line.Stages[index];
        var stageStart = start.Stages[index];
        PlacesBefore = stage.PlacesBefore ?? NoLimit;
        PlacesAfter = line.Stages.ElementAtOrDefault(index + 1)?.PlacesBefore ?? NoLimit;
        Cards = stage.Limits.Cards;
        WipCap = stage.Limits.WipCap;
        FinishedAtStart = start.PartsBeyond(index);
        LoadedAtStart = FinishedAtStart + (stageStart.HoldsPart ? 1 : 0);
        Permits = new PermitClock(line.Layout.Demand[0], stage.Limits.HedgingPoint, start.Surplus);

        var cycleStreams = new RandomStream[runs.Count];
        Failures = new FailureTape[stage.Failures is null ? 0 : runs.Count];
        for (var lane = 0; lane < runs.Count; lane++)
        {
            cycleStreams[lane] = runs.Stream(lane, stage.Machine.Id, StreamPurpose.Cycle);
            if (stageStart.HoldsPart)
                DrawWorkLeft(lane, stage, stageStart, ref cycleStreams[lane]);
            if (stageStart.IsStalled || (stageStart.IsDown && stage.Failures is null))
                BeginDown(lane, double.PositiveInfinity, window);
            else if (stage.Failures is not null)
                BeginFailures(lane, line, stage, stageStart, runs, window);
        }
        CycleTimes = new TimeTape<TLanes>(line, stage.Job.CycleTime, cycleStreams);
        TransportTimes = CreateTransportTimes(line, stage, runs);

        // A lane that is not in use is over before it begins.
        for (var lane = runs.Count; lane < TLanes.Count; lane++)
            FinishedAt = FinishedAt.With(lane, double.PositiveInfinity);
    }

    public StageTotals TotalsOf(int lane, TimeWindow window)
    {
        var downtime = Downtimes[lane];
        var starved = Starved[lane] - downtime.WhileStarved;
        var blocked = Blocked[lane] - downtime.WhileBlocked;
        var held = Held[lane] - downtime.WhileHeld;
        var working = window.Length - starved - blocked - held - downtime.Total;
        return new StageTotals(working, starved, blocked, held, downtime.Total, BufferArea[lane]);
    }

    private static TimeTape<TLanes>? CreateTransportTimes(SerialLine line, Stage stage, RunGroup runs)
    {
        if (stage.Transport is not { } travelTime)
            return null;

        var feeder = stage.Operation.Inputs[0];
        var streams = new RandomStream[runs.Count];
        for (var lane = 0; lane < runs.Count; lane++)
            streams[lane] = runs.Stream(lane, stage.Operation.Name, StreamPurpose.Transport, feeder.Step);
        return new TimeTape<TLanes>(line, travelTime, streams);
    }

    // The start does not say how far a cycle has got, so what is left is a random share of a whole one.
    private void DrawWorkLeft(int lane, Stage stage, StageStart start, ref RandomStream stream)
    {
        var shareLeft = start.IsBlocked ? 0 : stream.Uniform();
        var cycleTime = new Sampler(stage.Job.CycleTime).Draw(ref stream);
        WorkLeftAtStart = WorkLeftAtStart.With(lane, shareLeft * cycleTime);
    }

    private void BeginFailures(
        int lane,
        SerialLine line,
        Stage stage,
        StageStart start,
        RunGroup runs,
        TimeWindow window
    )
    {
        var failures = stage.Failures!;
        var failureStream = runs.Stream(lane, stage.Machine.Id, StreamPurpose.Failure);
        var repairStream = runs.Stream(lane, stage.Machine.Id, StreamPurpose.Repair);
        var timeToFail = new Sampler(failures.TimeToFail);
        var nextFailure = timeToFail.Draw(ref failureStream);
        if (start.IsDown)
        {
            var upAt = new Sampler(failures.TimeToRepair).DrawTimeLeft(ref repairStream);
            BeginDown(lane, upAt, window);
            var wearsFrom = line.Layout.Plant.FailureClock == FailureClock.Calendar ? upAt : 0;
            nextFailure = wearsFrom + timeToFail.Draw(ref failureStream);
        }
        NextFailure = NextFailure.With(lane, nextFailure);
        Failures[lane] = new FailureTape(line, failures, failureStream, repairStream);
    }

    private void BeginDown(int lane, double upAt, TimeWindow window)
    {
        FinishedAt = FinishedAt.With(lane, upAt);
        Downtimes[lane].Total = window.Clamp(upAt) - window.From;
    }
}
