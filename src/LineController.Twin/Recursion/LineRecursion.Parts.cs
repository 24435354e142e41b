using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Recursion;

/// <summary>The flow-line recursion, with the controller as one more term.</summary>
/// <remarks>
/// <para>
/// A machine loads a part at the latest of four times: its last part has left, this part has arrived, there is room
/// ahead (with blocking before service), and the policy permits it. Each follows from the times of earlier parts, or of
/// this part further upstream. The gaps between them are the times that it is blocked, starved and held.
/// </para>
/// <para>
/// The methods that every part passes through skip the JIT's first tier, in which vectors are very slow. The sums are
/// written as the event twin has them, so that events which coincide there coincide here too.
/// </para>
/// </remarks>
internal sealed partial class LineRecursion<TLanes> : LineRecursion
    where TLanes : struct, ILanes<TLanes>
{
    private const int NoLimit = StageLanes<TLanes>.NoLimit;

    private readonly StageLanes<TLanes>[] stages;
    private readonly bool wearsOnlyAtWork;
    private readonly bool blocksBeforeService;
    private readonly AlignedDoubles currentCycle = AlignedDoubles.For<Cycle>(1);
    private TLanes wipArea;

    public LineRecursion(SerialLine line, RunGroup runs, TimeWindow window, LineStart start)
        : base(line, runs, window, TLanes.Count)
    {
        stages = new StageLanes<TLanes>[line.Stages.Length];
        for (var index = 0; index < stages.Length; index++)
            stages[index] = new StageLanes<TLanes>(line, index, start, runs, window);
        wearsOnlyAtWork = line.Layout.Plant.FailureClock == FailureClock.Operating;
        blocksBeforeService = line.Layout.Plant.Blocking == Blocking.Before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool RunBlock()
    {
        // A part that starts after the window has all its times after it, and so has every later part.
        var lastLoad = Loads.At<TLanes>(BlockStart + BlockLength - 1, stage: 0);
        var allLanes = (1u << TLanes.Count) - 1;
        if (TLanes.WhereLess(TLanes.All(Window.Until), lastLoad) == allLanes)
            return false;

        BlockStart += BlockLength;
        for (var part = BlockStart; part < BlockStart + BlockLength; part++)
            RunPart(part);
        return true;
    }

    public override double WipArea(int lane) => wipArea[lane];

    public override StageTotals TotalsOf(int stage, int lane) => stages[stage].TotalsOf(lane, Window);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunPart(long part)
    {
        ref var cycle = ref currentCycle.As<Cycle>();
        var allStages = stages;
        for (var index = 0; index < allStages.Length; index++)
        {
            var stage = allStages[index];
            if (part >= stage.LoadedAtStart)
                LoadAndProcess(part, index, stage, ref cycle);
            else if (part == stage.FinishedAtStart)
                FinishPartHeldAtStart(part, index, ref cycle);
        }

        var deliveredAt = Finishes.At<TLanes>(part, allStages.Length - 1);
        Deliveries.At<TLanes>(part, stage: 0) = deliveredAt;
        wipArea += Clamp(deliveredAt) - Clamp(Loads.At<TLanes>(part, stage: 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadAndProcess(long part, int index, StageLanes<TLanes> stage, ref Cycle cycle)
    {
        // What may have to call out comes first, because a call makes the JIT keep every live vector in memory.
        ref var times = ref stage.Times;
        cycle.Work = stage.CycleTimes.Next();
        if (stage.TransportTimes is not null)
            Transport(part, index);
        var demandPermitsAt = stage.Permits.TimeOf(part);

        var bufferedAt = BufferedAt(part, index, stage);
        var freeAt = FreeAt(part, index, stage, times.FinishedAt);
        var hasPartAt = TLanes.Max(freeAt, TLanes.Max(bufferedAt, times.ArrivedAt));
        var hasRoomAt = RoomAt(part, index, stage, hasPartAt);
        var permittedAt = TLanes.Max(hasRoomAt, PermitAt(part, index, stage, demandPermitsAt));
        cycle.BufferedAt = bufferedAt;
        cycle.FreeAt = freeAt;
        cycle.HasPartAt = hasPartAt;
        cycle.HasRoomAt = hasRoomAt;
        cycle.PermittedAt = permittedAt;
        BookWaits(ref times, Clamp(freeAt), Clamp(hasPartAt), Clamp(hasRoomAt), Clamp(permittedAt));

        Process(stage, ref times, ref cycle, permittedAt);
        Loads.At<TLanes>(part, index) = cycle.LoadedAt;
        Finishes.At<TLanes>(part, index) = times.FinishedAt;
        if (stage.HasBuffer)
            times.BufferArea += Clamp(cycle.LoadedAt) - Clamp(cycle.BufferedAt);
    }

    // The part keeps the time zero for its load, as do all that were in the line then.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FinishPartHeldAtStart(long part, int index, ref Cycle cycle)
    {
        var stage = stages[index];
        cycle = new Cycle { Work = stage.WorkLeftAtStart };
        Process(stage, ref stage.Times, ref cycle, permittedAt: stage.Times.FinishedAt);
        Finishes.At<TLanes>(part, index) = stage.Times.FinishedAt;
    }

    /// <summary>When the stage's last part left it. That needs a place, which the next stage frees by a load.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes FreeAt(long part, int index, StageLanes<TLanes> stage, TLanes finishedAt)
    {
        if (stage.PlacesAfter == NoLimit)
            return finishedAt;
        return TLanes.Max(finishedAt, Loads.At<TLanes>(part - 1 - stage.PlacesAfter, index + 1));
    }

    /// <summary>When the part got its place in front of the stage, or with no places, when it was on offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes BufferedAt(long part, int index, StageLanes<TLanes> stage)
    {
        if (index == 0)
            return default;

        var finishedAt = Finishes.At<TLanes>(part, index - 1);
        var places = stage.PlacesBefore;
        return places > 0 ? TLanes.Max(finishedAt, Loads.At<TLanes>(part - places, index)) : finishedAt;
    }

    // No part overtakes another on the way. Those that are in the buffer at time zero have arrived.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Transport(long part, int index)
    {
        var stage = stages[index];
        if (part < stages[index - 1].FinishedAtStart)
            return;

        var arrivesAt = stage.TransportTimes!.Next() + BufferedAt(part, index, stage);
        stage.Times.ArrivedAt = TLanes.Max(stage.Times.ArrivedAt, arrivesAt);
    }

    // With blocking before service, the buffer and the next machine together must have room for the part.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes RoomAt(long part, int index, StageLanes<TLanes> stage, TLanes notBefore)
    {
        if (!blocksBeforeService || stage.PlacesAfter == NoLimit)
            return notBefore;
        return TLanes.Max(notBefore, Finishes.At<TLanes>(part - 1 - stage.PlacesAfter, index + 1));
    }

    // A card comes back when the next stage loads a part, and room under the cap when a part is delivered.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes PermitAt(long part, int index, StageLanes<TLanes> stage, double demandPermitsAt)
    {
        var permitAt = TLanes.All(demandPermitsAt);
        if (stage.Cards > 0)
            permitAt = TLanes.Max(permitAt, Loads.At<TLanes>(part - stage.Cards, index + 1));
        if (stage.WipCap > 0)
            permitAt = TLanes.Max(permitAt, Deliveries.At<TLanes>(part - stage.WipCap, stage: 0));
        return permitAt;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BookWaits(
        ref StageTimes<TLanes> times,
        TLanes freeAt,
        TLanes hasPartAt,
        TLanes hasRoomAt,
        TLanes permittedAt
    )
    {
        times.Blocked += freeAt - Clamp(times.FinishedAt) + (hasRoomAt - hasPartAt);
        times.Starved += hasPartAt - freeAt;
        times.Held += permittedAt - hasRoomAt;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Clamp(TLanes time) => TLanes.Min(TLanes.Max(time, TLanes.All(Window.From)), TLanes.All(Window.Until));

    /// <summary>One part on one stage. It is kept in memory, where a failure can look at a single lane.</summary>
    private struct Cycle
    {
        internal TLanes Work;
        internal TLanes BufferedAt;

        // The ends of the waits before the load, in order. None is earlier than the one before it.
        internal TLanes FreeAt;
        internal TLanes HasPartAt;
        internal TLanes HasRoomAt;
        internal TLanes PermittedAt;

        internal TLanes LoadedAt;
        internal TLanes FailsAt;
    }
}
