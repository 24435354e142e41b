using System.Numerics;
using System.Runtime.CompilerServices;

namespace LineController.Twin.Recursion;

// This part runs a cycle, and folds failures into it. Few lanes meet one at a time, so each of those is taken singly.
internal sealed partial class LineRecursion<TLanes>
{
    /// <summary>Sets when the stage finishes the part, and returns when it loads it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Process(StageLanes<TLanes> stage, in Waits waits, TLanes cycleTime)
    {
        var loadedAt = waits.PermittedAt;
        var finishedAt = loadedAt + cycleTime;
        var failsAt = wearsOnlyAtWork ? loadedAt + stage.NextFailure : stage.NextFailure;

        // A failure after the window is left out, or a slow stage could have any number of them to work through.
        var failing = TLanes.WhereLess(failsAt, TLanes.Min(finishedAt, until));
        while (failing != 0)
        {
            var lane = BitOperations.TrailingZeroCount(failing);
            failing &= failing - 1;

            var laneLoadedAt = loadedAt[lane];
            var laneFinishedAt = finishedAt[lane];
            var laneFailsAt = failsAt[lane];
            do
            {
                var (repairTime, upTime) = stage.Failures[lane].Next();
                var upAt = laneFailsAt + repairTime;
                BookDowntime(ref stage.Downtimes[lane], waits, lane, laneFailsAt, upAt);

                // A machine that fails before the load puts it off. One that fails in the cycle resumes it.
                var workLeft = laneFailsAt < laneLoadedAt ? cycleTime[lane] : laneFinishedAt - laneFailsAt;
                var resumesAt = double.MaxNative(laneLoadedAt, upAt);
                laneLoadedAt = laneFailsAt < laneLoadedAt ? resumesAt : laneLoadedAt;
                laneFinishedAt = resumesAt + workLeft;
                laneFailsAt = upAt + upTime;
            } while (laneFailsAt < double.MinNative(laneFinishedAt, Window.Until));

            loadedAt = loadedAt.With(lane, laneLoadedAt);
            finishedAt = finishedAt.With(lane, laneFinishedAt);
            failsAt = failsAt.With(lane, laneFailsAt);
        }

        stage.FinishedAt = finishedAt;
        stage.NextFailure = wearsOnlyAtWork ? failsAt - finishedAt : failsAt;
        return loadedAt;
    }

    // The waits have been booked in full, so what they share with this repair has to come off them again.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BookDowntime(ref Downtime downtime, in Waits waits, int lane, double failsAt, double upAt)
    {
        var repair = new TimeWindow(Window.Clamp(failsAt), Window.Clamp(upAt));
        var freeAt = repair.Clamp(waits.FreeAt[lane]);
        var hasPartAt = repair.Clamp(waits.HasPartAt[lane]);
        var hasRoomAt = repair.Clamp(waits.HasRoomAt[lane]);
        var permittedAt = repair.Clamp(waits.PermittedAt[lane]);
        downtime.Total += repair.Length;
        downtime.WhileBlocked += freeAt - repair.From + (hasRoomAt - hasPartAt);
        downtime.WhileStarved += hasPartAt - freeAt;
        downtime.WhileHeld += permittedAt - hasRoomAt;
    }
}
