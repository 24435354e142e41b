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
        : base(line, runs, window, start, TLanes.Count)
    {
        stages = new StageLanes<TLanes>[line.Stages.Length];
        for (var index = 0; index < stages.Length; index++)
            stages[index] = new StageLanes<TLanes>(line, index, start, runs, window);
        wearsOnlyAtWork = line.Layout.Plant.FailureClock == FailureClock.Operating;
        blocksBeforeService = line.Layout.Plant.Blocking == Blocking.Before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool RunBlock()
    {
        // A part that starts after the window has all its times after it, and so has every later part.
        var lastLoad = Loads.At<TLanes>(BlockStart + BlockLength - 1, stage: 0);
        var allLanes = (1u << TLanes.Count) - 1;
        if (TLanes.WhereLess(TLanes.All(Window.Until), lastLoad) == allLanes)
            return false;

        BlockStart += BlockLength;
        foreach (var stage in stages)
            stage.PrepareBlock(BlockStart);
        for (var part = BlockStart; part < BlockStart + BlockLength; part++)
            RunPart(part);
        return true;
    }

    public override double WipArea(int lane) => wipArea[lane];

    public override StageTotals TotalsOf(int stage, int lane) => stages[stage].TotalsOf(lane, Window);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void RunPart(long part)
    {
        ref var cycle = ref currentCycle.As<Cycle>();
        var allStages = stages;

        // When the stage before finished the part. Raw parts are there from time zero, as are those of the start.
        var finishedAt = default(TLanes);
        for (var index = 0; index < allStages.Length; index++)
        {
            var stage = allStages[index];
            finishedAt =
                part >= stage.LoadedAtStart
                    ? LoadAndProcess(part, index, stage, finishedAt, ref cycle)
                    : FinishPartFromStart(part, index, ref cycle);
        }

        Deliveries.At<TLanes>(part, stage: 0) = finishedAt;
        wipArea += Clamp(finishedAt) - Clamp(Loads.At<TLanes>(part, stage: 0));
    }

    /// <summary>Returns when the stage finishes the part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes LoadAndProcess(long part, int index, StageLanes<TLanes> stage, TLanes offeredAt, ref Cycle cycle)
    {
        ref var times = ref stage.Times;
        var bufferedAt = BufferedAt(part, index, stage, offeredAt);
        var freeAt = FreeAt(part, index, stage, times.FinishedAt);
        var hasPartAt = TLanes.Max(freeAt, ArrivalAt(part, stage, ref times, bufferedAt));
        var hasRoomAt = RoomAt(part, index, stage, hasPartAt);
        var permittedAt = TLanes.Max(hasRoomAt, PermitAt(part, stage));
        if (BooksStages)
        {
            cycle.BufferedAt = bufferedAt;
            cycle.FreeAt = freeAt;
            cycle.HasPartAt = hasPartAt;
            cycle.HasRoomAt = hasRoomAt;
            cycle.PermittedAt = permittedAt;
            BookWaits(ref times, freeAt, hasPartAt, hasRoomAt, permittedAt);
        }

        var finishedAt = Process(stage, ref times, ref cycle, permittedAt, stage.CycleTimes.Of(part));
        var loadedAt = cycle.LoadedAt;
        Loads.At<TLanes>(part, index) = loadedAt;
        Finishes.At<TLanes>(part, index) = finishedAt;
        if (BooksStages && stage.HasBuffer)
            times.BufferArea += Clamp(loadedAt) - Clamp(cycle.BufferedAt);
        return finishedAt;
    }

    // The part was on this stage or beyond it at time zero. It keeps that time for all that it had behind it.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private TLanes FinishPartFromStart(long part, int index, ref Cycle cycle)
    {
        var stage = stages[index];
        if (part < stage.FinishedAtStart)
            return default;

        cycle = default;
        var upAt = stage.Times.FinishedAt;
        var finishedAt = Process(stage, ref stage.Times, ref cycle, upAt, stage.WorkLeftAtStart);
        Finishes.At<TLanes>(part, index) = finishedAt;
        return finishedAt;
    }

    /// <summary>When the stage's last part left it. That needs a place, which the next stage frees by a load.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes FreeAt(long part, int index, StageLanes<TLanes> stage, TLanes lastFinishedAt)
    {
        if (stage.PlacesAfter == NoLimit)
            return lastFinishedAt;
        return TLanes.Max(lastFinishedAt, Loads.At<TLanes>(part - 1 - stage.PlacesAfter, index + 1));
    }

    /// <summary>When the part got its place in front of the stage. With no places it waits where it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes BufferedAt(long part, int index, StageLanes<TLanes> stage, TLanes offeredAt)
    {
        var places = stage.PlacesBefore;
        return places > 0 ? TLanes.Max(offeredAt, Loads.At<TLanes>(part - places, index)) : offeredAt;
    }

    // No part overtakes another on the way.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes ArrivalAt(long part, StageLanes<TLanes> stage, ref StageTimes<TLanes> times, TLanes sentAt)
    {
        if (stage.TransportTimes is not { } transportTimes || part < stage.ArrivedAtStart)
            return sentAt;

        times.ArrivedAt = TLanes.Max(times.ArrivedAt, sentAt + transportTimes.Of(part));
        return times.ArrivedAt;
    }

    // With blocking before service, the buffer and the next machine together must have room for the part.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes RoomAt(long part, int index, StageLanes<TLanes> stage, TLanes notBefore)
    {
        if (!blocksBeforeService || stage.PlacesAfter == NoLimit)
            return notBefore;
        return TLanes.Max(notBefore, Finishes.At<TLanes>(part - 1 - stage.PlacesAfter, index + 1));
    }

    // A card comes back when a later stage loads a part, and room under the cap when a part is delivered.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes PermitAt(long part, StageLanes<TLanes> stage)
    {
        var permitAt = TLanes.All(stage.PermitTimes[(int)part & (BlockLength - 1)]);
        if (stage.Cards > 0)
            permitAt = TLanes.Max(permitAt, Loads.At<TLanes>(part - stage.Cards, stage.CardsFreedAt));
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
        var from = TLanes.All(Window.From);
        var until = TLanes.All(Window.Until);
        var blockedFrom = Clamp(times.FinishedAt, from, until);
        var starvedFrom = Clamp(freeAt, from, until);
        var starvedUntil = Clamp(hasPartAt, from, until);
        var heldFrom = Clamp(hasRoomAt, from, until);
        times.Blocked += starvedFrom - blockedFrom + (heldFrom - starvedUntil);
        times.Starved += starvedUntil - starvedFrom;
        times.Held += Clamp(permittedAt, from, until) - heldFrom;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Clamp(TLanes time, TLanes from, TLanes until) => TLanes.Min(TLanes.Max(time, from), until);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Clamp(TLanes time) => Clamp(time, TLanes.All(Window.From), TLanes.All(Window.Until));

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
