using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>The state of one stage in every lane, set up as the runs begin.</summary>
/// <remarks>The recursion reads and writes these for every part, so they are plain fields.</remarks>
internal sealed class StageLanes<TLanes>
    where TLanes : struct, ILanes<TLanes>
{
    /// <summary>Stands for a buffer with no limit.</summary>
    public const int NoLimit = -1;

    internal readonly bool HasBuffer;
    internal readonly int PlacesBefore;
    internal readonly int PlacesAfter;
    internal readonly int Cards;
    internal readonly int CardsFreedAt;
    internal readonly long WipCap;

    /// <summary>The parts that it had finished at time zero, that it had loaded, and that had reached it.</summary>
    internal readonly long FinishedAtStart;
    internal readonly long LoadedAtStart;
    internal readonly long ArrivedAtStart;

    internal readonly TimeTape<TLanes> CycleTimes;
    internal readonly TimeTape<TLanes>? TransportTimes;

    /// <summary>By lane. It is empty for a machine that never fails.</summary>
    internal readonly FailureTape[] Failures;

    /// <summary>By lane.</summary>
    internal readonly Downtime[] Downtimes = new Downtime[TLanes.Count];

    /// <summary>By part in the block: when its hedging point lets it load.</summary>
    internal readonly double[] PermitTimes = new double[LineRecursion.BlockLength];

    /// <summary>The work that was left at time zero on the part that it held.</summary>
    internal TLanes WorkLeftAtStart;

    private readonly PermitClock permits;
    private readonly AlignedDoubles times = AlignedDoubles.For<StageTimes<TLanes>>(1);

    public StageLanes(SerialLine line, int index, LineStart start, RunGroup runs, TimeWindow window)
    {
        var stage = line.Stages[index];
        var stageStart = start.Stages[index];
        HasBuffer = index > 0 && stage.PlacesBefore != 0;
        PlacesBefore = stage.PlacesBefore ?? NoLimit;
        PlacesAfter = line.Stages.ElementAtOrDefault(index + 1)?.PlacesBefore ?? NoLimit;
        Cards = stage.Limits.Cards;
        CardsFreedAt = stage.Limits.Watches?.Index ?? index + 1;
        WipCap = stage.Limits.WipCap;
        FinishedAtStart = start.PartsBeyond(index);
        LoadedAtStart = FinishedAtStart + (stageStart.HoldsPart ? 1 : 0);
        ArrivedAtStart = index > 0 ? start.PartsBeyond(index - 1) : 0;
        permits = new PermitClock(line.Layout.Demand[0], stage.Limits.HedgingPoint, start.Surplus);

        Times.NextFailure = TLanes.All(double.PositiveInfinity);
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
        CycleTimes = new TimeTape<TLanes>(line, stage.Job.CycleTime, cycleStreams, LoadedAtStart);
        TransportTimes = HasBuffer ? CreateTransportTimes(line, stage, runs, ArrivedAtStart) : null;

        // A lane that is not in use is over before it begins.
        for (var lane = runs.Count; lane < TLanes.Count; lane++)
            Times.FinishedAt = Times.FinishedAt.With(lane, double.PositiveInfinity);
    }

    public ref StageTimes<TLanes> Times
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref times.As<StageTimes<TLanes>>();
    }

    /// <summary>Works out all that the parts of a block need and that does not depend on the other stages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PrepareBlock(long blockStart)
    {
        CycleTimes.DrawBlock(blockStart);
        TransportTimes?.DrawBlock(blockStart);
        permits.Fill(blockStart, PermitTimes);
    }

    public StageTotals TotalsOf(int lane, TimeWindow window)
    {
        var downtime = Downtimes[lane];
        var starved = Times.Starved[lane] - downtime.WhileStarved;
        var blocked = Times.Blocked[lane] - downtime.WhileBlocked;
        var held = Times.Held[lane] - downtime.WhileHeld;
        var working = window.Length - starved - blocked - held - downtime.Total;
        return new StageTotals(working, starved, blocked, held, downtime.Total, Times.BufferArea[lane]);
    }

    private static TimeTape<TLanes>? CreateTransportTimes(SerialLine line, Stage stage, RunGroup runs, long firstPart)
    {
        if (stage.Transport is not { } travelTime)
            return null;

        var feeder = stage.Operation.Inputs[0];
        var streams = new RandomStream[runs.Count];
        for (var lane = 0; lane < runs.Count; lane++)
            streams[lane] = runs.Stream(lane, stage.Operation.Name, StreamPurpose.Transport, feeder.Step);
        return new TimeTape<TLanes>(line, travelTime, streams, firstPart);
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
        Times.NextFailure = Times.NextFailure.With(lane, nextFailure);
        Failures[lane] = new FailureTape(line, failures, failureStream, repairStream);
    }

    private void BeginDown(int lane, double upAt, TimeWindow window)
    {
        Times.FinishedAt = Times.FinishedAt.With(lane, upAt);
        Downtimes[lane].Total = window.Clamp(upAt) - window.From;
    }
}
