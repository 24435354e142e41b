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
    private readonly TLanes from;
    private readonly TLanes until;
    private TLanes wipArea;

    public LineRecursion(SerialLine line, RunGroup runs, TimeWindow window, LineStart start)
        : base(line, runs, window, TLanes.Count)
    {
        stages = new StageLanes<TLanes>[line.Stages.Length];
        for (var index = 0; index < stages.Length; index++)
            stages[index] = new StageLanes<TLanes>(line, index, start, runs, window);
        wearsOnlyAtWork = line.Layout.Plant.FailureClock == FailureClock.Operating;
        blocksBeforeService = line.Layout.Plant.Blocking == Blocking.Before;
        from = TLanes.All(window.From);
        until = TLanes.All(window.Until);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool RunBlock()
    {
        // A part that starts after the window has all its times after it, and so has every later part.
        var lastLoad = Loads.Read<TLanes>(BlockStart + BlockLength - 1, stage: 0);
        var allLanes = (1u << TLanes.Count) - 1;
        if (TLanes.WhereLess(until, lastLoad) == allLanes)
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
        for (var index = 0; index < stages.Length; index++)
        {
            if (part >= stages[index].LoadedAtStart)
                LoadAndProcess(part, index);
            else if (part == stages[index].FinishedAtStart)
                FinishPartHeldAtStart(part, index);
        }

        var deliveredAt = Finishes.Read<TLanes>(part, stages.Length - 1);
        Deliveries.Write(part, stage: 0, deliveredAt);
        wipArea += Clamp(deliveredAt) - Clamp(Loads.Read<TLanes>(part, stage: 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadAndProcess(long part, int index)
    {
        var stage = stages[index];
        var bufferedAt = BufferedAt(part, index);

        Waits waits;
        waits.FreeAt = FreeAt(part, index);
        waits.HasPartAt = TLanes.Max(waits.FreeAt, ArrivalAt(part, index, bufferedAt));
        waits.HasRoomAt = RoomAt(part, index, waits.HasPartAt);
        waits.PermittedAt = TLanes.Max(waits.HasRoomAt, PermitAt(part, index));
        BookWaits(stage, waits);

        var loadedAt = Process(stage, waits, stage.CycleTimes.Next());
        Loads.Write(part, index, loadedAt);
        Finishes.Write(part, index, stage.FinishedAt);
        if (index > 0 && stage.PlacesBefore != 0)
            stage.BufferArea += Clamp(loadedAt) - Clamp(bufferedAt);
    }

    // The part keeps the time zero for its load, as do all that were in the line then.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FinishPartHeldAtStart(long part, int index)
    {
        var stage = stages[index];
        Waits none;
        none.FreeAt = none.HasPartAt = none.HasRoomAt = none.PermittedAt = stage.FinishedAt;
        Process(stage, none, stage.WorkLeftAtStart);
        Finishes.Write(part, index, stage.FinishedAt);
    }

    /// <summary>When the stage's last part left it. That needs a place, which the next stage frees by a load.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes FreeAt(long part, int index)
    {
        var stage = stages[index];
        if (stage.PlacesAfter == NoLimit)
            return stage.FinishedAt;
        return TLanes.Max(stage.FinishedAt, Loads.Read<TLanes>(part - 1 - stage.PlacesAfter, index + 1));
    }

    /// <summary>When the part got its place in front of the stage, or with no places, when it was on offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes BufferedAt(long part, int index)
    {
        if (index == 0)
            return default;

        var finishedAt = Finishes.Read<TLanes>(part, index - 1);
        var places = stages[index].PlacesBefore;
        return places > 0 ? TLanes.Max(finishedAt, Loads.Read<TLanes>(part - places, index)) : finishedAt;
    }

    // No part overtakes another on the way. Those that are in the buffer at time zero have arrived.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes ArrivalAt(long part, int index, TLanes bufferedAt)
    {
        var stage = stages[index];
        if (stage.TransportTimes is null || stage.PlacesBefore == 0 || part < stages[index - 1].FinishedAtStart)
            return bufferedAt;

        stage.ArrivedAt = TLanes.Max(stage.ArrivedAt, bufferedAt + stage.TransportTimes.Next());
        return stage.ArrivedAt;
    }

    // With blocking before service, the buffer and the next machine together must have room for the part.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes RoomAt(long part, int index, TLanes notBefore)
    {
        var places = stages[index].PlacesAfter;
        if (!blocksBeforeService || places == NoLimit)
            return notBefore;
        return TLanes.Max(notBefore, Finishes.Read<TLanes>(part - 1 - places, index + 1));
    }

    // A card comes back when the next stage loads a part, and room under the cap when a part is delivered.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes PermitAt(long part, int index)
    {
        var stage = stages[index];
        var permitAt = TLanes.All(stage.Permits.TimeOf(part));
        if (stage.Cards > 0)
            permitAt = TLanes.Max(permitAt, Loads.Read<TLanes>(part - stage.Cards, index + 1));
        if (stage.WipCap > 0)
            permitAt = TLanes.Max(permitAt, Deliveries.Read<TLanes>(part - stage.WipCap, stage: 0));
        return permitAt;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BookWaits(StageLanes<TLanes> stage, in Waits waits)
    {
        var freeAt = Clamp(waits.FreeAt);
        var hasPartAt = Clamp(waits.HasPartAt);
        var hasRoomAt = Clamp(waits.HasRoomAt);
        stage.Blocked += freeAt - Clamp(stage.FinishedAt) + (hasRoomAt - hasPartAt);
        stage.Starved += hasPartAt - freeAt;
        stage.Held += Clamp(waits.PermittedAt) - hasRoomAt;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Clamp(TLanes time) => TLanes.Min(TLanes.Max(time, from), until);

    /// <summary>The ends of the waits before a load, in order. None is earlier than the one before it.</summary>
    private struct Waits
    {
        internal TLanes FreeAt;
        internal TLanes HasPartAt;
        internal TLanes HasRoomAt;
        internal TLanes PermittedAt;
    }
}
